//! A derived state is *open* from when its mapping gives another state until it is updated. It may turn out either
//! way, so a condition on it, or on a signal that follows from it, counts only if it holds both ways.

use faultnet_dependability::Span;
use faultnet_dependability::{Atom, Cause, Condition, Expression, Subject};

use super::derived_states::winning_conditions;
use super::readings::Reader;
use super::{Builder, Rank, Rule, Transition, transition};

/// A condition with more atoms gets a place, so that nested mappings are not spelt out in each other.
const MOST_ATOMS_SPELT_OUT: usize = 6;

/// How a state or a signal is read if it can be open. Between instants, all of these are the same as its place.
pub(super) struct Outlook {
    /// It holds however the open states turn out.
    surely: Condition<usize>,
    /// It holds for some way in which they can turn out.
    perhaps: Condition<usize>,
    /// It holds if they stay as they are.
    so_far: Condition<usize>,
}

impl Builder<'_> {
    pub(super) fn add_outlooks(&mut self) {
        for reader in self.readings.lagging() {
            match reader {
                Reader::Machine(machine) => self.add_state_outlooks(machine),
                Reader::Signal(signal) => self.add_signal_outlook(signal),
            }
        }
    }

    fn add_state_outlooks(&mut self, machine: usize) {
        let own = &self.model.machines[machine];
        let mut may_win = Vec::new();
        for (state, wins) in winning_conditions(own).iter().enumerate() {
            let name = format!("{} may turn out {}", own.label(), own.states[state]);
            may_win.push(self.abbreviated(self.perhaps(wins), name, self.state_place(machine, state), own.span));
        }
        for state in 0..own.states.len() {
            let place = self.state_place(machine, state);
            let rivals = may_win.iter().enumerate().filter(|&(other, _)| other != state);
            let stays = Condition::all(rivals.map(|(_, rival)| !rival.clone()));
            let name = format!("{} can only turn out {}", own.label(), own.states[state]);
            let outlook = Outlook {
                surely: Condition::Atom(place).and(self.abbreviated(stays, name, place, own.span)),
                perhaps: Condition::any([Condition::Atom(place), may_win[state].clone()]),
                so_far: Condition::Atom(place),
            };
            self.outlooks.insert(Subject::State { machine, state }, outlook);
        }
    }

    /// A signal is withdrawn while its cause is open, so its place says whether it surely is up.
    fn add_signal_outlook(&mut self, signal: usize) {
        let Some(place) = self.signal_places[signal] else { return };
        let own = &self.model.signals[signal];
        let cause = self.written_cause(signal);
        let so_far = cause.substitute(&mut |atom, _| self.outlook(atom, |it| &it.so_far));
        let (coming, so_far) = match &own.cause {
            _ if self.follows_its_cause(signal) => (self.perhaps(&cause), so_far),
            Cause::Level { occurrence, .. } if occurrence.probability().is_some() => {
                (self.perhaps(&cause).and(!so_far), Condition::FALSE)
            }
            _ => return,
        };
        let mut or_up = |condition, verb: &str| {
            let name = format!("{} {verb} {}", own.sender, own.name);
            Condition::any([Condition::Atom(place), self.abbreviated(condition, name, place, own.span)])
        };
        let (perhaps, so_far) = (or_up(coming, "may come to show"), or_up(so_far, "has so far shown"));
        self.outlooks.insert(Subject::Signal(signal), Outlook { surely: Condition::Atom(place), perhaps, so_far });
    }

    /// Whether a signal is up whenever its cause stands, with no draw and no delay that a withdrawal would repeat.
    pub(super) fn follows_its_cause(&self, signal: usize) -> bool {
        match &self.model.signals[signal].cause {
            Cause::Level { occurrence, .. } => occurrence.probability() == Some(&Expression::from(1)),
            Cause::Pulse { .. } => false,
            Cause::Guard { .. } => true,
        }
    }

    /// The condition itself if it is small, or else a place that follows it before anything else happens.
    fn abbreviated(&mut self, holds: Condition<usize>, name: String, beside: usize, span: Span) -> Condition<usize> {
        if holds.size() <= MOST_ATOMS_SPELT_OUT {
            return holds;
        }
        let flag = self.add_flag(name.clone(), "holds".into(), beside, span);
        let subnet = self.net.places[flag].subnet;
        let sets = transition(Rule::Gate, "set", format!("note that {name}"), subnet, span);
        let resets = transition(Rule::Gate, "reset", format!("forget that {name}"), subnet, span);
        let guard = holds.clone().and(Condition::Not(flag));
        self.add(Transition { outputs: vec![flag], guard, ..sets }, Some(Rank::Gate));
        self.add(Transition { inputs: vec![flag], guard: !holds, ..resets }, Some(Rank::Gate));
        Condition::Atom(flag)
    }

    fn outlook(&self, atom: Atom, view: impl Fn(&Outlook) -> &Condition<usize>) -> Condition<usize> {
        self.outlooks.get(&atom.subject).map_or_else(|| self.atom(atom), |it| view(it).clone())
    }

    /// What stands for an atom in a condition that must hold however the open states turn out.
    pub(super) fn sure_atom(&self, atom: Atom, is_positive: bool) -> Condition<usize> {
        self.outlook(atom, |it| if is_positive { &it.surely } else { &it.perhaps })
    }

    pub(super) fn possible_atom(&self, atom: Atom, is_positive: bool) -> Condition<usize> {
        self.sure_atom(atom, !is_positive)
    }

    /// What stands for an atom in the condition of a step that waits for an open state and keeps its signals up. As
    /// with any step, a signal that is yet to be raised is no reason to keep another.
    pub(super) fn awaited_atom(&self, atom: Atom, is_positive: bool) -> Condition<usize> {
        let is_guard = |signal: usize| matches!(self.model.signals[signal].cause, Cause::Guard { .. });
        match atom.subject {
            Subject::State { .. } => self.possible_atom(atom, is_positive),
            Subject::Signal(signal) if is_positive && is_guard(signal) => self.atom(atom),
            Subject::Signal(_) => self.outlook(atom, |it| &it.so_far),
        }
    }

    pub(super) fn surely(&self, condition: &Condition<Atom>) -> Condition<usize> {
        condition.substitute(&mut |atom, is_positive| self.sure_atom(atom, is_positive))
    }

    fn perhaps(&self, condition: &Condition<Atom>) -> Condition<usize> {
        condition.substitute(&mut |atom, is_positive| self.possible_atom(atom, is_positive))
    }
}
