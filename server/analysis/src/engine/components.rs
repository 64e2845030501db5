//! The figures of the components of a large system, each from only what it depends on.

use faultnet_logic::{fewest_lumped_states, fewest_states};
use faultnet_markov::Answer;
use faultnet_model::dependability::{Atom, Condition, MachineKind, Parameters};
use faultnet_model::diagnostics::Diagnostic;

use super::{Engine, is_exponential};
use crate::failed_class::FailedClass;
use crate::question::Question;
use crate::solved::{Solved, SolvedMachine};
use crate::whole_chain::{Outcome, Stopped};

/// Components get all their measures if there are at most this many; or the second number, in a model with no rates.
const MOST_COMPONENTS: [usize; 2] = [250, 20];
/// The most states for the measures of one component, and of all.
const MOST_STATES: [usize; 2] = [3000, 30_000];

impl<'a> Engine<'a> {
    pub(super) fn components_only(
        &mut self,
        class: &FailedClass,
        points: &[Parameters],
        question: &Question,
    ) -> Result<Outcome, Stopped> {
        let (evaluation, mut outcome) = (self.evaluation, Outcome { explorations: points.len(), ..Outcome::default() });
        for parameters in points {
            let mut solved = Solved::default();
            self.add_components(&mut solved, class, parameters, question, &mut outcome.diagnostics)?;
            outcome.points.push(solved);
        }
        let is_open = |solved: &Solved| {
            self.shown_machines().any(|it| solved.machines.get(it).is_none_or(|it| it.long_run.is_none()))
        };
        if outcome.points.iter().any(is_open)
            && fewest_lumped_states(&evaluation.model) <= self.control.limits.states as f64
        {
            match self.chain(evaluation, class, points, question, self.control) {
                Err(Stopped::TooLarge(_)) => {}
                whole => return whole,
            }
        }
        Ok(outcome)
    }

    fn shown_machines(&self) -> impl Iterator<Item = usize> + use<'a> {
        let machines = &self.evaluation.model.machines;
        (0..machines.len()).filter(|&it| machines[it].kind != MachineKind::Auxiliary)
    }

    /// Adds the figures of the machines that lack them.
    pub(super) fn add_components(
        &mut self,
        solved: &mut Solved,
        class: &FailedClass,
        parameters: &Parameters,
        question: &Question,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Result<(), Stopped> {
        if !self.solves_components {
            return Ok(());
        }
        solved.machines.resize(self.evaluation.model.machines.len(), SolvedMachine::default());
        let wanted: Vec<usize> = self.shown_machines().filter(|&it| solved.machines[it].long_run.is_none()).collect();
        let known = match solved.subject.as_ref().map(|it| &it.availability) {
            Some([Answer::Exact(works), Answer::Exact(is_failed)]) => Some((&class.condition, [*works, *is_failed])),
            _ => None,
        };
        let control = self.control;
        let found = self.system().long_runs(&wanted, known, parameters, control).map_err(|it| self.refused(it))?;
        diagnostics.extend(self.raced(&found.races));
        solved
            .machines
            .iter_mut()
            .zip(found.machines)
            .filter(|(_, it)| it.is_some())
            .for_each(|(own, it)| own.long_run = it);
        if !question.is_brief {
            self.add_own_measures(solved, parameters, question);
        }
        Ok(())
    }

    /// All the measures of each component whose own chain is small.
    fn add_own_measures(&mut self, solved: &mut Solved, parameters: &Parameters, question: &Question) {
        let (evaluation, [most_states, mut states_left]) = (self.evaluation, MOST_STATES);
        let is_timeless = evaluation.model.occurrences().all(|(.., it)| it.probability().is_some());
        if evaluation.failing_components().count() > MOST_COMPONENTS[usize::from(is_timeless)] {
            return;
        }
        let brief = Question { is_brief: true, ..question.clone() };
        for (index, machine) in evaluation.failing_components() {
            if solved.machines[index].measures.is_some() || states_left == 0 {
                continue;
            }
            let part = self.part(&FailedClass {
                catastrophic: machine.catastrophic.iter().map(|&state| (index, state)).collect(),
                ..FailedClass::of(Condition::any(machine.failed.iter().map(|&state| Atom::state(index, state))))
            });
            let model = &part.evaluation.model;
            if is_exponential(model) && fewest_states(model) <= most_states as f64 {
                let (control, points) = (self.with_states(most_states), std::slice::from_ref(parameters));
                let own = part
                    .evaluation
                    .solve_chain(&part.class, [points, &[]], &brief, control)
                    .ok()
                    .and_then(|mut it| it.points.pop());
                states_left = states_left.saturating_sub(own.as_ref().map_or(most_states, |it| it.states));
                solved.machines[index].measures = own.and_then(|it| it.subject);
            }
        }
    }
}
