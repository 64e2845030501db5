//! A signal that has lost its cause stays up while a step needs it. So a step can fire when its formula does not hold.

use faultnet_dependability::{Atom, Cause, Condition, Model, Subject};

use super::Lasting;
use crate::conditions::{Conditions, is_certain};

/// What is known of the formula of a condition when a step finds the condition true.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Lag {
    Holds,
    HasHeld,
    /// It may join what was with what is.
    Unknown,
}

impl Lasting {
    /// Of a condition, or of its negation.
    pub(crate) fn lag(
        &mut self,
        model: &Model,
        conditions: &mut Conditions,
        condition: &Condition<Atom>,
        is_positive: bool,
    ) -> Lag {
        let lag = match condition {
            Condition::Constant(_) => Lag::Holds,
            Condition::Atom(atom) | Condition::Not(atom) => match atom.subject {
                Subject::State { .. } => Lag::Holds,
                Subject::Signal(signal) => {
                    self.signal_lag(model, conditions, signal, is_positive == matches!(condition, Condition::Atom(_)))
                }
            },
            Condition::AtLeast(count, parts) => {
                let is_any = if is_positive { *count <= 1 } else { *count >= parts.len() };
                match parts.iter().map(|it| self.lag(model, conditions, it, is_positive)).max().unwrap_or(Lag::Holds) {
                    Lag::HasHeld if !is_any => Lag::Unknown,
                    lag => lag,
                }
            }
        };
        if lag != Lag::HasHeld {
            return lag;
        }
        let formula = conditions.of(model, condition).negated_if(!is_positive);
        if self.lasts(model, conditions, formula) { Lag::Holds } else { lag }
    }

    pub(crate) fn signal_lag(
        &mut self,
        model: &Model,
        conditions: &mut Conditions,
        signal: usize,
        is_positive: bool,
    ) -> Lag {
        if let Some(&known) = self.lags.get(&(signal, is_positive)) {
            return known;
        }
        self.lags.insert((signal, is_positive), Lag::Unknown);
        let own = if is_positive { Lag::HasHeld } else { Lag::Holds };
        let lag = match &model.signals[signal].cause {
            Cause::Guard { condition, .. } => self.lag(model, conditions, condition, is_positive).max(own),
            Cause::Level { occurrence, .. } if is_certain(occurrence) => own,
            // Such a signal is a variable of its own.
            Cause::Level { .. } | Cause::Pulse { .. } => Lag::Holds,
        };
        self.lags.insert((signal, is_positive), lag);
        lag
    }

    pub(crate) fn reaction_lag(
        &mut self,
        model: &Model,
        conditions: &mut Conditions,
        machine: usize,
        reaction: usize,
    ) -> Lag {
        self.lag(model, conditions, &model.machines[machine].reactions[reaction].condition, true)
    }
}
