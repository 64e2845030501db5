//! The choice of engine. Every figure comes from here.
//!
//! A small system is solved as one chain, which gives every measure of every component. Any other is logic over modules
//! if it can be. What is coupled throughout is one chain again, of the part that matters, or else is bounded.

mod bounded;
mod chances;
mod components;
mod in_modules;

use std::sync::Arc;
use std::time::{Duration, Instant};

use faultnet_logic::{Refusal, System, fewest_lumped_states, fewest_states};
use faultnet_markov::{Control, Effort, Limits, Reductions};
use faultnet_model::dependability::{Atom, Condition, Distribution, Model, Parameters, Subject};
use faultnet_model::diagnostics::{Diagnostic, limit};

use crate::evaluation::Evaluation;
use crate::failed_class::FailedClass;
use crate::question::Question;
use crate::solved::SolvedMachine;
use crate::whole_chain::{Outcome, Stopped};
use crate::{deadline, traces};

/// A system is small if the guess at its states from below is at most the first, and that from above at most the second.
const SMALL: [f64; 2] = [512.0, 200_000.0];
/// The most states of a module at the first try, and at the last one before bounds.
pub(crate) const MODULE_STATES: [usize; 2] = [20_000, 300_000];

/// A time limit beyond this is none.
const MOST_SECONDS: f64 = 1e9;

/// Is told the key of the measure that is being bounded, and its interval so far.
pub(crate) type Narrowed<'a> = &'a (dyn Fn(&'static str, [f64; 2]) + Sync);

pub(crate) struct Engine<'a> {
    pub(crate) evaluation: &'a Evaluation,
    pub(crate) effort: Effort<'a>,
    pub(crate) control: Control<'a>,
    /// Whether the long run of each component is wanted beside the failed class.
    pub(crate) solves_components: bool,
    /// Further points that are not solved, but that a chain must hold for as well.
    pub(crate) beside: &'a [Parameters],
    system: Option<System>,
}

/// The part of a system that can affect a failed class, as an evaluation of its own.
pub(crate) struct Part {
    pub(crate) evaluation: Evaluation,
    pub(crate) class: FailedClass,
    /// The number of each of its machines in the whole system.
    machines: Vec<usize>,
}

pub(crate) fn is_exponential(model: &Model) -> bool {
    !model.occurrences().any(|(.., it)| matches!(it.distribution, Distribution::Nonstandard(..)))
}

fn catastrophe(class: &FailedClass) -> Condition<Atom> {
    Condition::any(class.catastrophic.iter().map(|&(machine, state)| Atom::state(machine, state)))
}

impl<'a> Engine<'a> {
    pub(crate) fn new(evaluation: &'a Evaluation, narrowed: Narrowed<'a>, control: Control<'a>) -> Engine<'a> {
        let limits = &evaluation.settings.effort;
        let deadline = Instant::now() + Duration::from_secs_f64(limits.seconds_or_default().clamp(0.0, MOST_SECONDS));
        let effort = Effort { tolerance: limits.tolerance, deadline, narrowed };
        Engine { evaluation, effort, control, solves_components: true, beside: &[], system: None }
    }

    pub(crate) fn system(&mut self) -> &mut System {
        self.system.get_or_insert_with(|| System::new(&self.evaluation.model))
    }

    pub(crate) fn with_states(&self, states: usize) -> Control<'a> {
        Control {
            limits: Limits { states: states.min(self.control.limits.states), ..self.control.limits },
            ..self.control
        }
    }

    /// The effort, with only a share of the time that is left.
    fn share(&self, share: f64) -> Effort<'a> {
        let now = Instant::now();
        Effort { deadline: now + self.effort.deadline.saturating_duration_since(now).mul_f64(share), ..self.effort }
    }

    pub(crate) fn solve(
        &mut self,
        class: &FailedClass,
        points: &[Parameters],
        question: &Question,
    ) -> Result<Outcome, Vec<Diagnostic>> {
        let evaluation = self.evaluation;
        let outcome = match question.reductions {
            Reductions::WhenLarge => {
                points.iter().try_for_each(|it| evaluation.check_values(it))?;
                self.choose(class, points, question)
            }
            Reductions::Always | Reductions::Never => self.chain(evaluation, class, points, question, self.control),
        };
        let is_cancelled = self.control.cancelled.load(std::sync::atomic::Ordering::Relaxed);
        match outcome {
            _ if is_cancelled => Err(Vec::new()),
            outcome => outcome.map_err(|(Stopped::TooLarge(diagnostics) | Stopped::Failed(diagnostics))| diagnostics),
        }
    }

    fn choose(&mut self, class: &FailedClass, points: &[Parameters], question: &Question) -> Result<Outcome, Stopped> {
        let (evaluation, [fewest, most]) = (self.evaluation, SMALL);
        if fewest_states(&evaluation.model) <= fewest
            && self.system().most_states() <= most
            && is_exponential(&evaluation.model)
        {
            match self.chain(evaluation, class, points, question, self.control) {
                Err(Stopped::TooLarge(_)) => {}
                outcome => return outcome,
            }
        }
        if class.is_empty() {
            return self.components_only(class, points, question);
        }
        let [small, medium] = MODULE_STATES;
        if let Some(outcome) = self.in_modules(class, points, question, small)? {
            return Ok(outcome);
        }
        let part = self.part(class);
        if fewest_lumped_states(&part.evaluation.model) <= self.control.limits.states as f64 {
            match self.chain_of_part(class, &part, points, question) {
                Err(Stopped::TooLarge(_)) => {}
                outcome => return outcome,
            }
        }
        match self.in_modules(class, points, question, medium)? {
            Some(outcome) => Ok(outcome),
            None => self.bounds(class, &part, points, question),
        }
    }

    /// A time limit that the user has set holds for a chain too, and leaves some time for bounds.
    fn chain(
        &self,
        of: &Evaluation,
        class: &FailedClass,
        points: &[Parameters],
        question: &Question,
        control: Control,
    ) -> Result<Outcome, Stopped> {
        let solve = |control: Control| of.solve_chain(class, [points, self.beside], question, control);
        let Some(seconds) = of.settings.effort.seconds else { return solve(control) };
        let share = if question.reductions == Reductions::WhenLarge { 0.6 } else { 1.0 };
        deadline::until(self.share(share).deadline, control, solve).unwrap_or_else(|| {
            let root = &of.model.root;
            let what = format!("the chain of `{root}` takes more than {seconds} s");
            Err(Stopped::TooLarge(vec![limit::raisable(root.span, &what, "seconds", "")]))
        })
    }

    pub(crate) fn part(&mut self, class: &FailedClass) -> Part {
        let cone = self.system().cone(&[class.condition.clone(), catastrophe(class)]);
        let state = |(atom, _): (Atom, bool)| {
            if let Subject::State { machine, state } = atom.subject { Some((machine, state)) } else { None }
        };
        let mut catastrophic: Vec<(usize, usize)> = cone.conditions[1].atoms().into_iter().filter_map(state).collect();
        catastrophic.sort_unstable();
        let class =
            FailedClass { names: class.names.clone(), catastrophic, ..FailedClass::of(cone.conditions[0].clone()) };
        Part {
            evaluation: Evaluation { model: Arc::new(cone.model), ..self.evaluation.clone() },
            class,
            machines: cone.machines,
        }
    }

    fn chain_of_part(
        &mut self,
        class: &FailedClass,
        part: &Part,
        points: &[Parameters],
        question: &Question,
    ) -> Result<Outcome, Stopped> {
        let evaluation = self.evaluation;
        let is_nearly_all = fewest_states(&evaluation.model) <= fewest_states(&part.evaluation.model);
        if is_nearly_all && is_exponential(&evaluation.model) {
            return self.chain(evaluation, class, points, question, self.control);
        }
        let mut outcome = self.chain(&part.evaluation, &part.class, points, question, self.control)?;
        for (solved, parameters) in outcome.points.iter_mut().zip(points) {
            let mut machines = vec![SolvedMachine::default(); evaluation.model.machines.len()];
            part.machines.iter().zip(solved.machines.drain(..)).for_each(|(&index, it)| machines[index] = it);
            solved.machines = machines;
            solved
                .lumped
                .iter_mut()
                .for_each(|set| *set = set.iter().filter_map(|&it| part.machines.get(it).copied()).collect());
            self.add_components(solved, class, parameters, question, &mut outcome.diagnostics)?;
        }
        Ok(outcome)
    }

    pub(crate) fn refused(&self, refusal: Refusal) -> Stopped {
        match refusal {
            Refusal::TooCoupled => Stopped::TooLarge(Vec::new()),
            Refusal::Cancelled => Stopped::Failed(Vec::new()),
            Refusal::Diagnostic(diagnostic) => Stopped::Failed(vec![diagnostic]),
            Refusal::Failure(net, failure) => self.evaluation.stopped(&net, &failure, self.control),
        }
    }

    fn raced(&self, found: &[(faultnet_gspn::Net, Vec<faultnet_markov::Race>)]) -> Vec<Diagnostic> {
        let root = self.evaluation.model.root.span;
        found.iter().flat_map(|(net, races)| races.iter().map(move |it| traces::raced(net, it, root))).collect()
    }
}
