//! A signal goes down when its cause has gone and no enabled step needs it (thesis appendix B).

use faultnet_model::dependability::{Cause, Condition};

use super::take_once::TakenFlags;
use super::{Builder, Rank, Rule, Transition, transition};

impl Builder<'_> {
    /// What keeps a signal up by itself.
    pub(super) fn cause(&self, signal: usize) -> Condition<usize> {
        match &self.model.signals[signal].cause {
            Cause::Level { machine, state, modes, .. } => {
                Condition::Atom(self.state_place(*machine, *state)).and(self.over_places(modes))
            }
            Cause::Pulse { .. } => Condition::FALSE,
            Cause::Guard { condition, .. } => self.over_places(condition),
        }
    }

    pub(super) fn add_emptying(&mut self, flags: &TakenFlags) {
        let mut resets = vec![Vec::new(); self.model.signals.len()];
        flags.iter().for_each(|(&(_, signal), &flag)| resets[signal].push(flag));
        for (index, (signal, resets)) in self.model.signals.iter().zip(resets).enumerate() {
            let (Some(place), guard) = (self.signal_places[index], !self.cause(index)) else { continue };
            let description = format!("`{}` withdraws {}", signal.sender, signal.name);
            let lowers = transition(
                Rule::Emptying,
                format!("end {}", signal.name),
                description,
                self.net.places[place].subnet,
                signal.span,
            );
            let yields_to = std::mem::take(&mut self.holders[index]);
            if !guard.is_false() {
                self.add(
                    Transition { inputs: vec![place], guard, resets, yields_to, ..lowers },
                    Some(Rank::LowerSignal),
                );
            }
        }
    }

    /// Empties the flag of a draw when the stay that it was made for is over.
    pub(super) fn forget_draw(&mut self, flag: usize, stay: Condition<usize>) {
        let place = &self.net.places[flag];
        let forgets =
            transition(Rule::Emptying, "forget", format!("forget that {}", place.name), place.subnet, place.span);
        self.add(Transition { inputs: vec![flag], guard: !stay, ..forgets }, Some(Rank::ForgetDraw));
    }
}
