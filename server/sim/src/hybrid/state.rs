//! The modes and data of a network, and how edges change them.

use std::collections::BTreeSet;

use faultnet_dependability::hybrid::{Mode, Term};

use super::Move;
use super::index::{Index, Reader};
use super::terms::Line;
use super::times::{Moment, rounded};
use crate::Stuck;

/// A stored value as a line through time, so that waiting touches no variable.
#[derive(Clone, Copy)]
struct Course {
    line: Line,
    since: Moment,
}

#[derive(Clone)]
pub(super) struct State<'n> {
    pub(super) index: &'n Index<'n>,
    pub(super) now: Moment,
    modes: Vec<usize>,
    is_active: Vec<bool>,
    courses: Vec<Course>,
}

/// What a step has touched.
#[derive(Default)]
pub(super) struct Changes {
    /// The automata whose windows, deadline or error events may differ now.
    pub(super) retimed: Vec<usize>,
    pub(super) activated: Vec<usize>,
    pub(super) variables: BTreeSet<usize>,
    /// In rising order, a component is decided before those inside it.
    undecided: BTreeSet<usize>,
}

impl Changes {
    fn tell(&mut self, index: &Index, readers: &[Reader]) {
        for &reader in readers {
            match reader {
                Reader::Variable(it) => self.touch(index, it),
                Reader::Activity(it) => _ = self.undecided.insert(it),
                Reader::Timing(it) => self.retimed.push(it),
            }
        }
    }

    fn touch(&mut self, index: &Index, variable: usize) {
        if self.variables.insert(variable) {
            self.tell(index, &index.of_variable[variable]);
        }
    }
}

impl<'n> State<'n> {
    pub(super) fn new(index: &'n Index<'n>) -> Result<Self, Stuck> {
        let (automata, variables) = (&index.network.automata, &index.network.variables);
        let mut state = State {
            index,
            now: Moment::START,
            modes: automata.iter().map(|it| it.initial).collect(),
            is_active: vec![false; automata.len()],
            courses: variables
                .iter()
                .map(|it| Course { line: Line::constant(it.initial), since: Moment::START })
                .collect(),
        };
        let (variables, undecided) = ((0..variables.len()).collect(), (0..automata.len()).collect());
        state.settle(Changes { variables, undecided, ..Changes::default() })?;
        Ok(state)
    }

    pub(super) fn mode_of(&self, automaton: usize) -> usize {
        self.modes[automaton]
    }

    /// The mode of an automaton, if it is active.
    pub(super) fn active_mode(&self, automaton: usize) -> Option<&'n Mode> {
        self.is_active[automaton].then(|| &self.index.network.automata[automaton].modes[self.modes[automaton]])
    }

    /// A variable as it is now, before flows and fault effects.
    pub(super) fn stored(&self, variable: usize) -> Line {
        let Course { mut line, since } = self.courses[variable];
        if line.slope != 0.0 {
            line.value += line.slope * self.now.since(since);
            line.nudge += line.slope * rounded(self.now.sides_since(since));
        }
        line
    }

    /// The event ports and propagations that an event reaches, its own included.
    pub(super) fn reached_from(&self, channel: usize) -> BTreeSet<usize> {
        let (mut reached, mut pending) = (BTreeSet::from([channel]), vec![channel]);
        while let Some(from) = pending.pop() {
            let open = self.index.network.channels[from].iter().filter(|(_, when)| self.holds(when));
            pending.extend(open.map(|(to, _)| *to).filter(|&to| reached.insert(to)));
        }
        reached
    }

    /// Takes edges together, with effects that read the old values.
    pub(super) fn take(&mut self, moves: &[Move]) -> Result<Changes, Stuck> {
        let effects = moves.iter().flat_map(|(_, edge)| &edge.effects);
        let effects: Vec<(usize, Line)> = effects.map(|(variable, term)| (*variable, self.line(term))).collect();
        let mut changes = Changes::default();
        effects.into_iter().for_each(|(variable, value)| self.assign(variable, value, &mut changes));
        for &(owner, edge) in moves {
            self.assign(self.index.network.automata[owner].clock, Line::default(), &mut changes);
            self.enter(owner, edge.to, &mut changes);
        }
        self.settle(changes)
    }

    fn assign(&mut self, variable: usize, value: Line, changes: &mut Changes) {
        self.courses[variable] =
            Course { line: Line { slope: self.courses[variable].line.slope, ..value }, since: self.now };
        changes.touch(self.index, variable);
    }

    fn enter(&mut self, automaton: usize, mode: usize, changes: &mut Changes) {
        let index = self.index;
        if std::mem::replace(&mut self.modes[automaton], mode) != mode {
            changes.tell(index, &index.of_mode[automaton]);
        }
        changes.retimed.push(automaton);
        for &variable in &index.owned[automaton] {
            let slope = self.active_mode(automaton).map_or(0.0, |mode| {
                let given = mode.slopes.iter().rfind(|it| it.0 == variable);
                given.map_or(index.network.variables[variable].slope, |it| it.1)
            });
            if slope != self.courses[variable].line.slope {
                self.assign(variable, self.stored(variable), changes);
                self.courses[variable].line.slope = slope;
            }
        }
    }

    /// Follows the changes through to what is active, and checks the data that they reach.
    fn settle(&mut self, mut changes: Changes) -> Result<Changes, Stuck> {
        let (index, network) = (self.index, self.index.network);
        while let Some(own) = changes.undecided.pop_first() {
            let (automaton, mut mode) = (&network.automata[own], self.modes[own]);
            let is_active = self.holds(&automaton.active);
            if std::mem::replace(&mut self.is_active[own], is_active) == is_active {
                continue;
            }
            changes.activated.extend(is_active.then_some(own));
            if is_active && automaton.restarts {
                mode = automaton.initial;
                index.owned[own]
                    .iter()
                    .for_each(|&it| self.assign(it, Line::constant(network.variables[it].initial), &mut changes));
            }
            self.enter(own, mode, &mut changes);
        }
        for &own in &changes.variables {
            let (variable, value) = (&network.variables[own], self.line(&Term::Variable(own)).value);
            let is_outside = variable.range.is_some_and(|(low, high)| !(low..=high).contains(&value));
            if (is_outside || !value.is_finite()) && !self.is_undefined(&Term::Variable(own)) {
                return Err(Stuck::OutOfRange(variable.name.to_string()));
            }
        }
        changes.retimed.sort_unstable();
        changes.retimed.dedup();
        Ok(changes)
    }
}
