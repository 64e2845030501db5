//! Gives a solution the model's names.

use faultnet_markov::{Answer, Estimate, Missing};
use faultnet_model::dependability::{Machine, MachineKind};
use faultnet_model::{Key, Name};
use indexmap::IndexMap;

use crate::evaluation::Evaluation;
use crate::failed_class::{FailedClass, components};
use crate::measures::SubjectMeasures;
use crate::question::Question;
use crate::results::{Headline, ModelKind, Results, Unvalued};
use crate::solved::Solved;

impl Evaluation {
    pub(crate) fn results(&self, solved: &Solved, class: &FailedClass, question: &Question) -> Results {
        let (model, times) = (&self.model, &question.times);
        let kind = ModelKind::of(model, solved);
        let is_quantified = kind != ModelKind::NotQuantified;
        let reason = |it: &Missing| self.reason(it, self.settings.limits);
        let probabilities = |index: usize| solved.machines.get(index).and_then(|it| it.long_run.as_deref());
        let law = |index: usize| -> IndexMap<String, f64> {
            let names = model.machines[index].states.iter().map(Name::to_string);
            let known = probabilities(index).filter(|_| is_quantified).unwrap_or_default();
            names.zip(known.iter().map(|it| it.value)).collect()
        };
        let measures = match solved.subject.as_ref().filter(|_| is_quantified) {
            Some(answers) => SubjectMeasures::new(class.names.clone(), answers, times, &reason),
            None => SubjectMeasures { failed_states: class.names.clone(), ..SubjectMeasures::none(times) },
        };
        let of_component = |(index, machine): (usize, &Machine)| {
            let failed_states = machine.failed.iter().map(|&state| machine.states[state].to_string()).collect();
            let measures = match solved.machines.get(index).and_then(|it| it.measures.as_ref()) {
                _ if !is_quantified || machine.failed.is_empty() => {
                    SubjectMeasures { failed_states, ..SubjectMeasures::none(times) }
                }
                Some(answers) => SubjectMeasures::new(failed_states, answers, times, &reason),
                None => long_run(failed_states, machine, probabilities(index)),
            };
            (machine.path.to_string(), measures)
        };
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
            tangible_states: solved.states,
            independent_parts: solved.parts,
            lumped: solved.lumped.iter().map(labels).collect(),
            measures,
            system_states: model.root_machine.map(law).unwrap_or_default(),
            components: components(model).map(|(index, it)| (it.path.to_string(), law(index))).collect(),
            modes: modes.map(|(index, it)| (it.label().to_owned(), law(index))).collect(),
            component_measures: components(model).map(of_component).collect(),
            parameters: self.used_parameters(),
            unvalued: self.unvalued(),
            outlets: IndexMap::new(),
            budgets: Vec::new(),
        }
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
fn long_run(failed_states: Vec<String>, machine: &Machine, probabilities: Option<&[Estimate]>) -> SubjectMeasures {
    let share = |is_failed: bool| {
        let Some(all @ [first, ..]) = probabilities else {
            return Answer::Missing(Missing::NeedsWholeChain { at_least: None });
        };
        let states = all.iter().enumerate().filter(|(state, _)| machine.failed.contains(state) == is_failed);
        Answer::Exact(states.fold(Estimate { value: 0.0, ..*first }, |sum, (_, it)| Estimate {
            value: (sum.value + it.value).min(1.0),
            error: sum.error.max(it.error),
            ..sum
        }))
    };
    let reason = |_: &Missing| "it was not computed beside the main figure. Ask for it with `--component`.".to_owned();
    SubjectMeasures::long_run(failed_states, [share(false), share(true)], &reason)
}
