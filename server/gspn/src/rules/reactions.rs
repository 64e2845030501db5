//! In propagations by name matching and by `Guard_In`, mode transitions, and `activate` and `deactivate`
//! (thesis IV.3.3, IV.4.1, IV.5, IV.7). Each moves a machine at once when a condition holds.

use faultnet_dependability::{Atom, Cause, Condition, Reaction, ReactionKind, Subject};

use super::take_once::TakenFlags;
use super::{Builder, Rank, Rule, Transition, needed_signals};

impl Builder<'_> {
    pub(super) fn add_reactions(&mut self) -> TakenFlags {
        let mut flags = TakenFlags::default();
        for (machine, own) in self.model.machines.iter().enumerate() {
            // A machine knows its own state when it leaves it.
            let at_source = |reaction: &Reaction| {
                reaction.condition.given(|atom| match atom.subject {
                    Subject::State { machine: read, state } if read == machine => Some(state == reaction.from),
                    _ => None,
                })
            };
            let possible = own.reactions.iter().filter(|it| !self.lasts(machine, it.from).is_false());
            let reactions: Vec<(&Reaction, Condition<Atom>)> =
                possible.map(|it| (it, at_source(it))).filter(|(_, it)| !it.is_false()).collect();
            self.add_taken_flags(machine, &reactions, &mut flags);
            reactions.iter().for_each(|(reaction, condition)| self.add_reaction(machine, reaction, condition, &flags));
        }
        flags
    }

    fn add_reaction(&mut self, machine: usize, reaction: &Reaction, condition: &Condition<Atom>, flags: &TakenFlags) {
        let flag = |signal: usize| flags.get(&(machine, signal)).copied();
        let enabled = |with_pulses: bool, read: fn(&Self, Atom, bool) -> Condition<usize>| {
            let available = condition.substitute(&mut |atom, is_positive| match atom.subject {
                Subject::Signal(signal) if is_positive => {
                    let counts = with_pulses || !matches!(self.model.signals[signal].cause, Cause::Pulse { .. });
                    Condition::all([
                        Condition::Constant(counts),
                        read(self, atom, true),
                        flag(signal).map_or(Condition::TRUE, Condition::Not),
                    ])
                }
                _ => read(self, atom, is_positive),
            });
            available.and(self.lasts(machine, reaction.from))
        };
        let (always, without_pulses) = (enabled(true, Self::sure_atom), enabled(false, Self::sure_atom));
        let needed = needed_signals(condition);
        if self.readings.reads_what_can_lag(condition) {
            let at_source = Condition::Atom(self.state_place(machine, reaction.from));
            let may_be_enabled = at_source.clone().and(enabled(true, Self::possible_atom));
            let waits = at_source.and(enabled(true, Self::awaited_atom));
            self.later_steps[machine].waiting.push((condition.clone(), may_be_enabled));
            for &signal in &needed {
                self.hold_while(signal, waits.clone().and(flag(signal).map_or(Condition::TRUE, Condition::Not)));
            }
        }
        let (rule, variants) = match reaction.kind {
            ReactionKind::Activation => (Rule::Activation, vec![(always, Rank::Activation)]),
            ReactionKind::ModeTransition => (Rule::ModeTransition, vec![(always, Rank::ModeTransition)]),
            kind => {
                let needs_pulse =
                    if always == without_pulses { Condition::FALSE } else { always.and(!without_pulses.clone()) };
                let rule = if kind == ReactionKind::GuardIn { Rule::GuardIn } else { Rule::NameMatching };
                (rule, vec![(needs_pulse, Rank::PulseReaction), (without_pulses, Rank::OtherReaction)])
            }
        };
        let takes: Vec<(usize, usize)> =
            needed.iter().filter_map(|&signal| self.signal_places[signal].zip(flag(signal))).collect();
        let subnet = reaction.dependency.map_or(machine, |dependency| self.dependency_subnet(dependency));
        for (guard, rank) in variants.into_iter().filter(|(guard, _)| !guard.is_false()) {
            let mut change =
                self.state_change(rule, machine, (reaction.from, reaction.to), &reaction.name.text, reaction.span);
            if let (Rule::NameMatching, [signal]) = (rule, &needed[..]) {
                change.description += &format!(" from `{}`", self.model.signals[*signal].sender);
            }
            let added = self.add(Transition { guard, subnet, takes: takes.clone(), ..change }, Some(rank));
            self.later_steps[machine].transitions.push(added);
            needed.iter().for_each(|&signal| self.holders[signal].push((added, flag(signal))));
        }
    }
}
