//! `Guard_Out` rules and `Guard_Event`s, which raise a signal while a condition holds (thesis IV.4.2, IV.5.1).

use faultnet_model::dependability::{Cause, Condition, Model, Subject};

use super::{Builder, Rank, Rule, Transition, needed_signals, transition};

impl Builder<'_> {
    pub(super) fn add_guard_signals(&mut self) {
        for (index, guards_upstream) in upstream_first(self.model) {
            let signal = &self.model.signals[index];
            let (Cause::Guard { condition, dependency, is_event }, Some(place)) =
                (&signal.cause, self.signal_places[index])
            else {
                continue;
            };
            let (rule, verb) = if *is_event { (Rule::GuardEvent, "raises") } else { (Rule::GuardOut, "sends") };
            let (description, subnet) =
                (format!("`{}` {verb} {}", signal.sender, signal.name), self.dependency_subnet(*dependency));
            let guard = self.over_places(condition).and(Condition::Not(place));
            if !guard.is_false() {
                let raise = Transition {
                    outputs: vec![place],
                    guard,
                    ..transition(rule, signal.name.text.as_str(), description, subnet, signal.span)
                };
                let raise = self.add(raise, Some(Rank::RaiseGuardSignal { guards_upstream }));
                needed_signals(condition).into_iter().for_each(|needed| self.holders[needed].push((raise, None)));
            }
        }
    }
}

/// The signals of guards, each with the length of the longest chain of guards before it, shortest first.
pub(super) fn upstream_first(model: &Model) -> Vec<(usize, usize)> {
    let is_guard = |signal: usize| matches!(model.signals[signal].cause, Cause::Guard { .. });
    let (mut waiting, mut readers) = (vec![0; model.signals.len()], vec![Vec::new(); model.signals.len()]);
    for (reader, signal) in model.signals.iter().enumerate() {
        let Cause::Guard { condition, .. } = &signal.cause else { continue };
        condition.for_each_atom(&mut |atom, _| {
            if let Subject::Signal(read) = atom.subject
                && is_guard(read)
            {
                waiting[reader] += 1;
                readers[read].push(reader);
            }
        });
    }
    let mut order: Vec<(usize, usize)> =
        (0..waiting.len()).filter(|&it| is_guard(it) && waiting[it] == 0).map(|it| (it, 0)).collect();
    let mut next = 0;
    while let Some(&(signal, depth)) = order.get(next) {
        for &reader in &readers[signal] {
            waiting[reader] -= 1;
            order.extend((waiting[reader] == 0).then_some((reader, depth + 1)));
        }
        next += 1;
    }
    order
}
