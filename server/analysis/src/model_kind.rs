//! Tells what kind of model a result is of, which decides the figures that lead.

use faultnet_markov::{Answer, Answers};
use faultnet_model::dependability::{Cause, Machine, Model};

use crate::results::ModelKind;
use crate::shortfalls::named;
use crate::solved::{Solved, SolvedMachine};

pub(crate) fn has_delays(model: &Model) -> bool {
    model.occurrences().any(|(.., it)| it.probability().is_none())
}

/// Whether anything that has a value can happen to a sound system.
pub(crate) fn has_first_cause(model: &Model) -> bool {
    let starts = |machine: &Machine| machine.moves.iter().any(|it| it.from == machine.initial);
    let is_sent_at_once = |cause: &Cause| matches!(*cause, Cause::Level { machine, state, .. } if model.machines[machine].initial == state);
    model.machines.iter().any(starts) || model.signals.iter().any(|it| is_sent_at_once(&it.cause))
}

fn has_repair(model: &Model) -> bool {
    let mends = |machine: &Machine| {
        let mut timed = machine.moves.iter().filter(|it| it.occurrence.probability().is_none());
        timed.any(|it| !machine.sound.contains(&it.from) && machine.sound.contains(&it.to))
    };
    model.machines.iter().any(mends)
}

/// Whether the results show that time or chance plays a part, as they can after a guard that holds from the start.
fn shows_chance(model: &Model, solved: &Solved) -> bool {
    let is_left_to_chance = |(machine, solved): (&Machine, &SolvedMachine)| {
        let Some(law) = &solved.long_run else { return false };
        let is_held = |state: usize| law.get(state).is_some_and(|it| it.value > 0.0);
        let mut timed = machine.moves.iter().filter(|it| it.occurrence.probability().is_none());
        law.iter().filter(|it| it.value > 0.0).count() > 1
            || timed.any(|it| is_held(it.to) && it.to != machine.initial && !machine.sound.contains(&it.to))
    };
    let mut intervals = solved.subject.iter().flat_map(named).filter_map(|(_, it)| it.interval());
    model.machines.iter().zip(&solved.machines).any(is_left_to_chance)
        || intervals.any(|it| it != [0.0; 2] && it != [1.0; 2])
}

/// What the subject does decides, since parts that are repaired can still make a system that ends up failed.
fn recovers(model: &Model, answers: &Answers) -> bool {
    let [availability, unavailability] = answers.availability.each_ref().map(Answer::interval);
    match (&answers.mttr, availability) {
        (Answer::Exact(_) | Answer::Bounded { .. }, _) => true,
        (Answer::Missing(_), Some([_, 0.0])) => false,
        (Answer::Missing(_), _) => has_repair(model) || answers.mtbf.interval().is_some() || has_cycle(model),
        (Answer::Undefined, _) => {
            let fails = unavailability.is_some_and(|[_, high]| high > 0.0) || answers.mttf.interval().is_some();
            !fails && has_repair(model)
        }
    }
}

/// Whether some machine comes back to its initial state, as one does whose errors pass by themselves.
fn has_cycle(model: &Model) -> bool {
    let returns = |machine: &Machine| machine.moves.iter().any(|it| it.to == machine.initial && it.from != it.to);
    model.machines.iter().any(returns)
}

impl ModelKind {
    pub(crate) fn of(model: &Model, solved: &Solved) -> ModelKind {
        if !has_first_cause(model) && !shows_chance(model, solved) {
            return ModelKind::NotQuantified;
        }
        if !has_delays(model) {
            return ModelKind::Probabilities;
        }
        let is_repairable = solved.subject.as_ref().map_or_else(|| has_repair(model), |it| recovers(model, it));
        if is_repairable { ModelKind::Repairable } else { ModelKind::NotRepaired }
    }
}
