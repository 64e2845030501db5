//! A signal goes down when its cause has gone and no enabled step needs it (thesis appendix B).

use faultnet_dependability::{Atom, Cause, Condition};

use super::take_once::TakenFlags;
use super::{Builder, Rank, Rule, Transition, transition};

impl Builder<'_> {
    pub(super) fn written_cause(&self, signal: usize) -> Condition<Atom> {
        match &self.model.signals[signal].cause {
            Cause::Level { machine, state, modes, .. } => Atom::state(*machine, *state).and(modes.clone()),
            Cause::Pulse { .. } => Condition::FALSE,
            Cause::Guard { condition, .. } => condition.clone(),
        }
    }

    /// What keeps a signal up by itself.
    pub(super) fn cause(&self, signal: usize) -> Condition<usize> {
        let written = self.written_cause(signal);
        if self.follows_its_cause(signal) { self.surely(&written) } else { self.over_places(&written) }
    }

    /// Keeps a signal up while a step that needs it waits, unless the signal itself follows from a derived state.
    pub(super) fn hold_while(&mut self, signal: usize, waits: Condition<usize>) {
        if let Some(place) = self.signal_places[signal].filter(|_| !self.readings.can_lag(signal)) {
            self.waiting_holders[signal].push(waits.given(|it| (it == place).then_some(true)));
        }
    }

    pub(super) fn add_emptying(&mut self, flags: &TakenFlags) {
        let mut resets = vec![Vec::new(); self.model.signals.len()];
        flags.iter().for_each(|(&(_, signal), &flag)| resets[signal].push(flag));
        for (index, (signal, resets)) in self.model.signals.iter().zip(resets).enumerate() {
            let Some(place) = self.signal_places[index] else { continue };
            let is_awaited = Condition::any(std::mem::take(&mut self.waiting_holders[index]));
            let guard = (!self.cause(index)).and(!is_awaited);
            let rank = if self.readings.can_lag(index) { Rank::WithdrawSignal } else { Rank::LowerSignal };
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
                self.add(Transition { inputs: vec![place], guard, resets, yields_to, ..lowers }, Some(rank));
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
