//! `Guard_Out` rules and `Guard_Event`s, which raise a signal while a condition holds (thesis IV.4.2, IV.5.1).

use faultnet_dependability::{Cause, Condition};

use super::{Builder, Rank, Rule, Transition, needed_signals, transition};

impl Builder<'_> {
    pub(super) fn add_guard_signals(&mut self) {
        for (index, guards_upstream) in self.readings.upstream_first() {
            let signal = &self.model.signals[index];
            let (Cause::Guard { condition, dependency, is_event }, Some(place)) =
                (&signal.cause, self.signal_places[index])
            else {
                continue;
            };
            let (rule, verb) = if *is_event { (Rule::GuardEvent, "raises") } else { (Rule::GuardOut, "sends") };
            let (description, subnet) =
                (format!("`{}` {verb} {}", signal.sender, signal.name), self.dependency_subnet(*dependency));
            let guard = self.surely(condition).and(Condition::Not(place));
            if !guard.is_false() {
                let raise = Transition {
                    outputs: vec![place],
                    guard,
                    ..transition(rule, signal.name.text.as_str(), description, subnet, signal.span)
                };
                let raise = self.add(raise, Some(Rank::RaiseGuardSignal { guards_upstream }));
                needed_signals(condition).into_iter().for_each(|needed| self.holders[needed].push((raise, None)));
                if self.readings.reads_what_can_lag(condition) {
                    let awaited = condition.substitute(&mut |atom, is_positive| self.awaited_atom(atom, is_positive));
                    let waits = awaited.and(Condition::Not(place));
                    needed_signals(condition).into_iter().for_each(|needed| self.hold_while(needed, waits.clone()));
                }
            }
        }
    }
}
