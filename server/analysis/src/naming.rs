//! Gives a solution the model's names.

use faultnet_gspn::Net;
use faultnet_markov::{Estimate, Point, Solution};
use faultnet_model::dependability::{Machine, MachineKind};
use faultnet_model::{Key, Name};
use indexmap::IndexMap;

use crate::evaluation::Evaluation;
use crate::failed_class::{FailedClass, components};
use crate::question::Question;
use crate::results::{Headline, ModelKind, Results, SubjectMeasures, Unvalued};

impl Evaluation {
    /// `net` may have an observer, which is left out.
    pub(crate) fn results(
        &self,
        net: &Net,
        solution: &Solution,
        point: &Point,
        class: &FailedClass,
        question: &Question,
    ) -> Results {
        let (model, times) = (&self.model, &question.times);
        let kind = ModelKind::of(model, solution, point.subject.as_ref());
        let is_quantified = kind != ModelKind::NotQuantified;
        let law = |index: usize| -> IndexMap<String, f64> {
            let names = model.machines[index].states.iter().map(Name::to_string);
            names.zip(self.probabilities(net, point, index)).filter(|_| is_quantified).collect()
        };
        let measures = match point.subject.as_ref().filter(|_| is_quantified) {
            Some(measures) => SubjectMeasures::new(class.names.clone(), measures, times),
            None => SubjectMeasures { failed_states: class.names.clone(), ..SubjectMeasures::none(times) },
        };
        let mut component_measures: IndexMap<String, SubjectMeasures> =
            components(model).map(|(_, it)| (it.path.to_string(), SubjectMeasures::none(times))).collect();
        for (position, (index, machine)) in self.failing_components().enumerate() {
            let failed_states = machine.failed.iter().map(|&state| machine.states[state].to_string()).collect();
            let measures = match point.components.get(position) {
                _ if !is_quantified => SubjectMeasures { failed_states, ..SubjectMeasures::none(times) },
                Some(Some(measures)) => SubjectMeasures::new(failed_states, measures, times),
                _ => long_run(failed_states, machine, &self.probabilities(net, point, index), point),
            };
            component_measures.insert(machine.path.to_string(), measures);
        }
        let modes = model.machines.iter().enumerate().filter(|(_, it)| it.kind == MachineKind::Modes);
        let labels = |set: &Vec<usize>| {
            set.iter().filter_map(|&index| model.machines.get(index)).map(|it| it.label().to_owned()).collect()
        };
        Results {
            root: model.root.to_string(),
            iteration: self.iteration.number,
            component: class.component.clone(),
            time_unit: self.settings.time_unit.symbol,
            headline: Headline::new(self, kind, class, &measures),
            tangible_states: solution.states,
            independent_parts: solution.parts,
            lumped: solution.lumped.iter().map(labels).collect(),
            measures,
            system_states: model.root_machine.map(law).unwrap_or_default(),
            components: components(model).map(|(index, it)| (it.path.to_string(), law(index))).collect(),
            modes: modes.map(|(index, it)| (it.label().to_owned(), law(index))).collect(),
            component_measures,
            parameters: self.used_parameters(),
            unvalued: self.unvalued(),
            outlets: IndexMap::new(),
            budgets: Vec::new(),
        }
    }

    /// The long-run probability of each state of a machine. A state that an observer has split is one again.
    fn probabilities(&self, net: &Net, point: &Point, machine: usize) -> Vec<f64> {
        let (places, count) = (net.machines[machine].places.clone(), self.model.machines[machine].states.len());
        let of_state = |state: usize| point.places[places.clone()].iter().skip(state).step_by(count).sum::<f64>();
        (0..count).map(|state| of_state(state).min(1.0)).collect()
    }

    pub(crate) fn unvalued(&self) -> Vec<Unvalued> {
        let causes = self.model.unvalued.iter();
        causes.map(|it| Unvalued { name: it.name.to_string(), is_repair: it.is_repair, span: it.span }).collect()
    }

    fn used_parameters(&self) -> IndexMap<String, f64> {
        let symbols =
            self.model.occurrences().flat_map(|(.., it)| it.distribution.expressions()).flat_map(|it| it.symbols());
        let symbols: IndexMap<&Key, &Name> = symbols.map(|it| (&it.key, it)).collect();
        let valued = |(key, name): (&Key, &Name)| Some((name.to_string(), self.settings.parameters.get(key)?.to_f64()));
        symbols.into_iter().filter_map(valued).collect()
    }
}

/// The measures that follow from the probabilities of a machine's states.
fn long_run(failed_states: Vec<String>, machine: &Machine, probabilities: &[f64], point: &Point) -> SubjectMeasures {
    let share = |is_failed: bool| {
        let states = (0..probabilities.len()).filter(|state| machine.failed.contains(state) == is_failed);
        let value = states.fold(0.0, |sum: f64, state| sum + probabilities[state]).min(1.0);
        point.accuracy.map_or(Estimate { value, method: "", error: 0.0 }, |it| Estimate { value, ..it })
    };
    SubjectMeasures::long_run(failed_states, share(false), share(true))
}
