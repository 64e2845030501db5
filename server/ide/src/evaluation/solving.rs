//! Puts a question about a model to the solver, and names its answer.

use faultnet_gspn::Net;
use faultnet_markov::{
    Control, Estimate, Failure, Point, Reductions, Request, Solution, Subject, Times, Values, solve,
};
use faultnet_model::dependability::{Machine, MachineKind};
use faultnet_model::diagnostics::{Diagnostic, limit, no_failed_state, unresolved_name};
use faultnet_model::{Key, Name};
use indexmap::IndexMap;

use super::{Evaluation, Results, SubjectMeasures, inspection};

#[derive(Clone, Debug, Default)]
pub struct Question {
    pub times: Times,
    /// The states that count as failed, in place of the usual ones.
    pub failed: Vec<String>,
    /// The component to measure in place of the system.
    pub component: Option<String>,
    pub reductions: Reductions,
    /// Whether components get only their long-run measures, which cost nothing.
    pub is_brief: bool,
}

/// Results, with what solving found. A measure that is missing has a diagnostic that names it.
pub struct Measured {
    pub results: Results,
    pub diagnostics: Vec<Diagnostic>,
}

/// A machine and its failed states.
#[derive(Clone)]
pub(super) struct Focus {
    machine: usize,
    failed: Vec<usize>,
}

impl Evaluation {
    /// Fails with no diagnostic if it is cancelled.
    pub fn solve(&self, question: &Question, control: Control) -> Result<Measured, Vec<Diagnostic>> {
        let net = self.numeric_net()?;
        let values = Values::new(&net, &self.settings.parameters)
            .map_err(|it| Vec::from_iter(self.explain(&net, &it, control.limits)))?;
        let (mut results, diagnostics) = self.solve_at(&net, &values, question, control)?;
        results.pop().map(|results| Measured { results, diagnostics }).ok_or(Vec::new())
    }

    /// The failed states, each with its machine; nothing if there are none.
    pub(crate) fn failed_class(&self) -> Result<Option<faultnet_gspn::Condition<(usize, usize)>>, Diagnostic> {
        use faultnet_gspn::Condition;
        let states = |focus: Focus| Condition::any(focus.failed.iter().map(|&it| Condition::Atom((focus.machine, it))));
        Ok(self.focus(&Question::default())?.map(states))
    }

    /// The results at each point of `values`.
    pub(super) fn solve_at(
        &self,
        net: &Net,
        values: &Values,
        question: &Question,
        control: Control,
    ) -> Result<(Vec<Results>, Vec<Diagnostic>), Vec<Diagnostic>> {
        let focus = self.focus(question).map_err(|it| vec![it])?;
        let components = self.component_foci();
        let request = Request {
            subject: focus.as_ref().map(|it| self.subject(net, it)),
            components: components.iter().filter(|_| !question.is_brief).map(|it| self.subject(net, it)).collect(),
            times: question.times.clone(),
            reductions: question.reductions,
        };
        let solution = solve(net, values, &request, control)
            .map_err(|it| Vec::from_iter(self.explain(net, &it, control.limits)))?;
        let mut diagnostics: Vec<Diagnostic> =
            solution.races.iter().map(|race| inspection::raced(net, race, self.model.root.span)).collect();
        diagnostics.extend(focus.is_none().then(|| no_failed_state::at(&self.model)));
        if let Some(failure) =
            solution.points.iter().find_map(|point| point.subject.as_ref()?.first_failure.as_ref().err())
        {
            let mut diagnostic = self.explain(net, failure, control.limits).ok_or(Vec::new())?;
            diagnostic.message = format!("the MTTF and the reliability are missing: {}", diagnostic.message);
            diagnostics.push(diagnostic);
        }
        let mut subjects = solution.points.iter().filter_map(|it| it.subject.as_ref());
        if let Some((measures, failure)) = subjects.find_map(|it| Some((it, it.outages_missing.as_ref()?))) {
            let missing = match (measures.mttr, question.times.all_measures.is_empty()) {
                (Some(_), _) => "the maintainability is missing",
                (None, true) => "the MTTR and the MTBF are missing",
                (None, false) => "the MTTR, the MTBF and the maintainability are missing",
            };
            let mut diagnostic = match failure {
                Failure::TooManyStates => limit::joint_chain(&self.model.root),
                other => self.explain(net, other, control.limits).ok_or(Vec::new())?,
            };
            diagnostic.message = format!("{missing}: {}", diagnostic.message);
            diagnostics.push(diagnostic);
        }
        Ok((
            solution
                .points
                .iter()
                .map(|point| self.results(net, &solution, point, question, &focus, &components))
                .collect(),
            diagnostics,
        ))
    }

    /// The machine that the measures are about and its failed states; none if nothing counts as failed.
    pub(super) fn focus(&self, question: &Question) -> Result<Option<Focus>, Diagnostic> {
        let (model, root) = (&self.model, &self.model.root);
        let usual = match &question.component {
            None => model.root_machine.map(|machine| Focus { machine, failed: model.machines[machine].failed.clone() }),
            Some(path) => {
                let all = self.component_foci();
                let label = |focus: &Focus| model.machines[focus.machine].path.as_str();
                let found = all.iter().find(|it| Key::new(label(it)) == Key::new(path)).cloned();
                Some(found.ok_or_else(|| {
                    unresolved_name::asked_for(
                        root,
                        path,
                        "a component with an error model",
                        all.iter().map(label).collect(),
                    )
                })?)
            }
        };
        let names = if question.failed.is_empty() && question.component.is_none() {
            &self.settings.failed
        } else {
            &question.failed
        };
        let states: &[Name] = usual.as_ref().map_or(&[], |it| &model.machines[it.machine].states);
        let state = |name: &String| {
            let found = states.iter().position(|it| it.key == Key::new(name));
            found.ok_or_else(|| {
                unresolved_name::asked_for(
                    root,
                    name,
                    "a state that can count as failed",
                    states.iter().map(|it| it.text.as_str()).collect(),
                )
            })
        };
        let named: std::collections::BTreeSet<usize> = names.iter().map(state).collect::<Result<_, _>>()?;
        Ok(usual
            .map(|it| if named.is_empty() { it } else { Focus { failed: named.into_iter().collect(), ..it } })
            .filter(|it| !it.failed.is_empty()))
    }

    /// The places of the failed class of a question.
    pub fn failed_places(&self, net: &Net, question: &Question) -> Result<Vec<usize>, Diagnostic> {
        Ok(self.focus(question)?.map(|focus| self.subject(net, &focus).failed).unwrap_or_default())
    }

    fn component_foci(&self) -> Vec<Focus> {
        let is_component = |(index, it): &(usize, &Machine)| {
            matches!(it.kind, MachineKind::ErrorModel | MachineKind::Derived { .. })
                && Some(*index) != self.model.root_machine
        };
        self.model
            .machines
            .iter()
            .enumerate()
            .filter(is_component)
            .map(|(machine, it)| Focus { machine, failed: it.failed_or_faulty_states() })
            .collect()
    }

    fn subject(&self, net: &Net, focus: &Focus) -> Subject {
        let first = net.machines[focus.machine].places.start;
        let catastrophic = self.model.machines[focus.machine].catastrophic.iter().map(|state| first + state);
        Subject {
            failed: focus.failed.iter().map(|state| first + state).collect(),
            catastrophic: catastrophic.collect(),
        }
    }

    fn results(
        &self,
        net: &Net,
        solution: &Solution,
        point: &Point,
        question: &Question,
        focus: &Option<Focus>,
        components: &[Focus],
    ) -> Results {
        let machines = &self.model.machines;
        let probabilities = |machine: usize| &point.places[net.machines[machine].places.clone()];
        let law = |machine: usize| {
            machines[machine]
                .states
                .iter()
                .map(Name::to_string)
                .zip(probabilities(machine).iter().copied())
                .collect::<IndexMap<_, _>>()
        };
        let names = |focus: &Focus| {
            focus.failed.iter().map(|&state| machines[focus.machine].states[state].to_string()).collect()
        };
        let component = |(index, focus): (usize, &Focus)| {
            let share = |is_failed: bool| {
                let parts = probabilities(focus.machine)
                    .iter()
                    .enumerate()
                    .filter(|(state, _)| focus.failed.contains(state) == is_failed);
                let value = parts.fold(0.0, |sum: f64, (_, it)| sum + it).min(1.0);
                point.accuracy.map_or(Estimate { value, method: "", error: 0.0 }, |it| Estimate { value, ..it })
            };
            let measures = point
                .components
                .get(index)
                .and_then(Option::as_ref)
                .map(|it| SubjectMeasures::new(names(focus), it, &question.times));
            (
                machines[focus.machine].path.to_string(),
                measures.unwrap_or_else(|| SubjectMeasures::long_run(names(focus), share(false), share(true))),
            )
        };
        let measures = focus
            .as_ref()
            .zip(point.subject.as_ref())
            .map(|(focus, it)| SubjectMeasures::new(names(focus), it, &question.times));
        let symbols =
            self.model.occurrences().flat_map(|(.., it)| it.distribution.expressions()).flat_map(|it| it.symbols());
        let symbols: IndexMap<&Key, &Name> = symbols.map(|it| (&it.key, it)).collect();
        let modes = (0..machines.len()).filter(|&it| machines[it].kind == MachineKind::Modes);
        Results {
            root: self.model.root.to_string(),
            iteration: self.iteration.number,
            component: question.component.as_ref().and(focus.as_ref()).map(|it| machines[it.machine].path.to_string()),
            time_unit: self.settings.time_unit.symbol,
            tangible_states: solution.states,
            independent_parts: solution.parts,
            lumped: solution
                .lumped
                .iter()
                .map(|set| set.iter().map(|&it| machines[it].label().to_owned()).collect())
                .collect(),
            measures: measures.unwrap_or_else(|| SubjectMeasures::none(&question.times)),
            system_states: self.model.root_machine.map(law).unwrap_or_default(),
            components: components.iter().map(|it| (machines[it.machine].path.to_string(), law(it.machine))).collect(),
            modes: modes.map(|it| (machines[it].label().to_owned(), law(it))).collect(),
            component_measures: components.iter().enumerate().map(component).collect(),
            parameters: symbols
                .into_iter()
                .filter_map(|(key, name)| Some((name.to_string(), self.settings.parameters.get(key)?.to_f64())))
                .collect(),
        }
    }
}
