//! A machine takes a signal once. It may take it again only while the signal's cause stands.

use std::collections::BTreeMap;

use faultnet_dependability::diagnostics::{Diagnostic, limit};
use faultnet_dependability::{Atom, Cause, Condition, Machine, Reaction, Subject};

use super::{Builder, Rank, Rule, Transition, needed_signals, transition};

/// The most atoms in the condition that the cause of a signal stands, once the guards before it are spelt out.
const LARGEST_CAUSE: usize = 100_000;

/// The place that says that a machine has taken a signal, by machine and signal.
pub(super) type TakenFlags = BTreeMap<(usize, usize), usize>;

/// The moves of a machine that can take no time.
pub(super) struct InstantPaths(Vec<Vec<usize>>);

impl InstantPaths {
    pub(super) fn of(machine: &Machine) -> Self {
        let mut successors = vec![Vec::new(); machine.states.len()];
        machine
            .moves
            .iter()
            .filter(|it| it.occurrence.probability().is_some())
            .for_each(|it| successors[it.from].push(it.to));
        machine.reactions.iter().for_each(|it| successors[it.from].push(it.to));
        InstantPaths(successors)
    }

    /// For each state, whether it is one of `starts` or follows from one in no time.
    pub(super) fn from(&self, starts: &[usize]) -> Vec<bool> {
        let (mut reached, mut pending) = (vec![false; self.0.len()], starts.to_vec());
        while let Some(state) = pending.pop() {
            if !std::mem::replace(&mut reached[state], true) {
                pending.extend(&self.0[state]);
            }
        }
        reached
    }
}

impl Builder<'_> {
    /// A flag is needed only where a machine could want a signal a second time in one instant.
    pub(super) fn add_taken_flags(
        &mut self,
        machine: usize,
        reactions: &[(&Reaction, Condition<Atom>)],
        flags: &mut TakenFlags,
    ) {
        let own = &self.model.machines[machine];
        let paths = InstantPaths::of(own);
        let mut takers: BTreeMap<usize, (Vec<usize>, Vec<usize>)> = BTreeMap::new();
        for (reaction, condition) in reactions {
            for signal in needed_signals(condition) {
                let (sources, destinations) = takers.entry(signal).or_default();
                sources.push(reaction.from);
                destinations.push(reaction.to);
            }
        }
        for (signal, (sources, destinations)) in takers {
            let after = paths.from(&destinations);
            if let Some(place) = self.signal_places[signal].filter(|_| sources.iter().any(|&source| after[source])) {
                let name = format!("{} took what {}", self.net.subnets[machine].name, self.net.places[place].name);
                let label = format!("{} took {}", own.label(), self.model.signals[signal].name);
                flags.insert((machine, signal), self.add_flag(name, label, place, self.model.signals[signal].span));
            }
        }
    }

    /// When the cause of a signal stands. A guard that holds only through a signal that has lost its cause has none
    /// that stands, or a pulse could be taken twice by way of a guard.
    fn standing_causes(&self) -> Vec<Option<Condition<usize>>> {
        let mut stands: Vec<_> = (0..self.model.signals.len()).map(|signal| Some(self.cause(signal))).collect();
        for (signal, _) in self.readings.upstream_first() {
            let Cause::Guard { condition, .. } = &self.model.signals[signal].cause else { continue };
            let mut size = 0usize;
            condition.for_each_atom(&mut |atom, is_positive| {
                if let (Subject::Signal(read), true) = (atom.subject, is_positive) {
                    size = size.saturating_add(stands[read].as_ref().map_or(usize::MAX, Condition::size));
                }
            });
            stands[signal] = (size <= LARGEST_CAUSE).then(|| {
                condition.substitute(&mut |atom, is_positive| match atom.subject {
                    Subject::Signal(read) if is_positive => {
                        self.atom(atom).and(stands[read].clone().unwrap_or(Condition::FALSE))
                    }
                    _ => self.sure_atom(atom, is_positive),
                })
            });
        }
        stands
    }

    pub(super) fn add_take_again(&mut self, flags: &TakenFlags) -> Result<(), Diagnostic> {
        let stands = if flags.is_empty() { Vec::new() } else { self.standing_causes() };
        for (&(machine, signal), &flag) in flags {
            let own = &self.model.signals[signal];
            let too_large = || {
                limit::fixed(own.span, &format!("the guards behind this one expand to more than {LARGEST_CAUSE} atoms"))
            };
            let guard = stands[signal].clone().ok_or_else(too_large)?;
            if !guard.is_false() {
                let description = format!(
                    "`{}` may take {} from `{}` again",
                    self.model.machines[machine].label(),
                    own.name,
                    own.sender
                );
                let again = transition(Rule::TakeAgain, "again", description, self.net.places[flag].subnet, own.span);
                let again = self.add(Transition { inputs: vec![flag], guard, ..again }, Some(Rank::TakeAgain));
                self.later_steps[machine].transitions.push(again);
            }
        }
        Ok(())
    }
}
