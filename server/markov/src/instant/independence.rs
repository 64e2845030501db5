//! Finds the steps of one rank whose order cannot matter, so that they need not be interleaved.
//!
//! A phase runs until no step of the rank or an earlier one is enabled. A transition of the phase is *contested* if
//! another can disable it. Where nothing is contested, every order ends in the same marking. So only the transitions
//! that can influence a contested one need their order kept, and only among those that influence the same ones.

use std::cell::RefCell;

use faultnet_gspn::{Condition, PlaceRole, Rule, Timing, Transition};
use indexmap::IndexSet;
use petgraph::unionfind::UnionFind;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::compiled::{Compiled, Preconditions};
use crate::markings::has;

/// For each step of a rank, the cluster of steps that it must be interleaved with, if any.
pub(super) struct Clusters {
    first: usize,
    of: Vec<Option<usize>>,
}

impl Clusters {
    pub(super) fn of(&self, step: usize) -> Option<usize> {
        self.of[step - self.first]
    }

    /// The clusters of the rank that starts at step `first`: in one marking, or with none in all.
    pub(super) fn new(compiled: &Compiled, first: usize, marking: Option<&[u64]>) -> Clusters {
        let (rank, transitions) = (compiled.steps[first].rank.clone(), &compiled.net.transitions);
        let mut phase = Phase {
            transitions,
            preconditions: compiled.preconditions(),
            open_atoms: RefCell::default(),
            compiled,
            marking,
            priority: compiled.steps[first].transitions.first().and_then(|&it| transitions[it].priority()),
            may_fire: vec![false; compiled.rules.len()],
            can_change: vec![[false; 2]; compiled.net.places.len()],
            writers: FxHashMap::default(),
            candidates: IndexSet::default(),
            taken_on_entry: FxHashMap::default(),
        };
        phase.close(rank.end);
        // The transitions whose order matters, and their clusters by position.
        let is_contested = |it: &usize| phase.may_fire[*it] && phase.is_contested(*it);
        let mut matter: IndexSet<usize, FxBuildHasher> =
            phase.candidates.iter().copied().filter(is_contested).collect();
        let (mut links, mut next) = (Vec::new(), 0);
        while let Some(&transition) = matter.get_index(next) {
            links.extend(phase.influences(transition).into_iter().map(|cause| (next, matter.insert_full(cause).0)));
            next += 1;
        }
        let (mut clusters, mut of_step) = (UnionFind::new(matter.len()), FxHashMap::default());
        links.into_iter().for_each(|(one, other)| _ = clusters.union(one, other));
        for (position, &transition) in matter.iter().enumerate() {
            if let Timing::Immediate { priority, step, .. } = transitions[transition].timing {
                clusters.union(position, *of_step.entry((priority, step)).or_insert(position));
            }
        }
        let cluster = |step: usize| {
            let position = compiled.steps[step]
                .transitions
                .iter()
                .filter(|&&it| phase.may_fire[it])
                .find_map(|it| matter.get_index_of(it));
            position.map(|it| clusters.find(it))
        };
        Clusters { first, of: rank.map(cluster).collect() }
    }
}

/// An over-approximation of what can happen in a phase.
struct Phase<'a> {
    compiled: &'a Compiled<'a>,
    transitions: &'a [Transition],
    preconditions: &'a Preconditions,
    /// For each transition, the atoms of its precondition that can change, once the phase is closed.
    open_atoms: RefCell<FxHashMap<usize, Vec<(usize, bool)>>>,
    marking: Option<&'a [u64]>,
    /// That of the last rank in the phase.
    priority: Option<u32>,
    may_fire: Vec<bool>,
    /// For each place, whether it may be emptied and whether it may be marked.
    can_change: Vec<[bool; 2]>,
    /// The transitions that may do so.
    writers: FxHashMap<(usize, bool), Vec<usize>>,
    /// Those that are enabled now or read a change. No others need a look, so the work does not grow with the net.
    candidates: IndexSet<usize, FxBuildHasher>,
    /// For a state that may be entered, the signals that its machine has surely taken by then, with their flags.
    taken_on_entry: FxHashMap<usize, Vec<(usize, usize)>>,
}

impl Phase<'_> {
    fn can_become(&self, place: usize, is_marked: bool) -> bool {
        self.can_change[place][usize::from(is_marked)]
    }

    fn writers(&self, place: usize, is_marked: bool) -> &[usize] {
        self.writers.get(&(place, is_marked)).map_or(&[], Vec::as_slice)
    }

    fn add_writer(&mut self, place: usize, is_marked: bool, index: usize) {
        self.writers.entry((place, is_marked)).or_default().push(index);
        if !std::mem::replace(&mut self.can_change[place][usize::from(is_marked)], true) {
            let readers = self.preconditions.readers[place][usize::from(is_marked)].iter();
            self.candidates.extend(readers.filter(|&&it| self.transitions[it].priority() >= self.priority));
        }
    }

    /// The value that a place keeps through the phase, if it is known to keep one.
    fn constant(&self, place: usize) -> Option<bool> {
        self.marking.map(|marking| has(marking, place)).filter(|&now| !self.can_become(place, !now))
    }

    /// Whether a condition holds if each place that can change has the value that suits it.
    fn can_hold(&self, condition: &Condition<usize>) -> bool {
        match condition {
            Condition::Constant(holds) => *holds,
            Condition::Atom(place) => self.constant(*place) != Some(false),
            Condition::Not(place) => self.constant(*place) != Some(true),
            Condition::AtLeast(count, parts) if *count == parts.len() => parts.iter().all(|it| self.can_hold(it)),
            Condition::AtLeast(count, parts) => {
                parts.iter().filter(|it| self.can_hold(it)).take(*count).count() == *count
            }
        }
    }

    /// The signals that the machine of a transition has taken whenever it is in the transition's source.
    fn surely_taken(&self, transition: &Transition) -> Vec<(usize, usize)> {
        let source =
            transition.inputs.first().filter(|&&place| self.marking.is_some_and(|marking| !has(marking, place)));
        source.and_then(|place| self.taken_on_entry.get(place)).cloned().unwrap_or_default()
    }

    /// What is left of a transition's precondition once the places that keep their value are filled in.
    fn open(&self, index: usize) -> Condition<usize> {
        let mut spent = self.surely_taken(&self.transitions[index]);
        spent.retain(|&(signal, flag)| !self.can_become(signal, true) && !self.can_become(flag, false));
        self.preconditions.of[index].substitute(&mut |place, is_positive| {
            let is_spent = is_positive && spent.iter().any(|&(signal, _)| signal == place);
            if is_spent {
                Condition::FALSE
            } else {
                self.constant(place).map_or(Condition::Atom(place), Condition::Constant)
            }
        })
    }

    /// Whether a transition can be enabled at some time in the phase, priorities and holders aside.
    fn is_possible(&self, index: usize) -> bool {
        let (Some(marking), precondition) = (self.marking, &self.preconditions.of[index]) else { return true };
        self.can_hold(precondition)
            && (precondition.holds(&|place| has(marking, place))
                || self.may_get_its_turn(&self.transitions[index]) && !self.open(index).is_false())
    }

    /// Some transitions follow a condition: after one of them, the way back opens only if the condition turns.
    fn may_get_its_turn(&self, transition: &Transition) -> bool {
        let Some(marking) = self.marking else { return true };
        let turns = || {
            let mut atoms =
                transition.guard.atoms().into_iter().filter(|(place, _)| !transition.outputs.contains(place));
            atoms.any(|(place, is_positive)| self.can_become(place, is_positive))
        };
        match transition.rule {
            Rule::Gate => turns(),
            Rule::DerivedState if self.is_memoryless(transition) && has(marking, transition.outputs[0]) => turns(),
            Rule::DerivedState | Rule::Emptying => turns() || transition.guard.holds(&|place| has(marking, place)),
            _ => true,
        }
    }

    /// Finds what may fire among the steps before `end`.
    fn close(&mut self, end: usize) {
        let members = self.preconditions.tests.iter().take_while(|(step, ..)| *step < end);
        let enabled = members.filter(|(.., test)| self.marking.is_none_or(|marking| test.holds(marking)));
        self.candidates = enabled.map(|(_, index, _)| *index).collect();
        let mut changed = true;
        while std::mem::take(&mut changed) {
            let mut next = 0;
            while let Some(&index) = self.candidates.get_index(next) {
                let transition = &self.transitions[index];
                if !self.may_fire[index] && self.is_possible(index) {
                    (self.may_fire[index], changed) = (true, true);
                    // A flag is reset only with its signal, and then enables nothing until the signal is raised again.
                    transition.inputs.iter().for_each(|&place| self.add_writer(place, false, index));
                    let flags = transition.takes.iter().map(|(_, flag)| flag);
                    transition.outputs.iter().chain(flags).for_each(|&place| self.add_writer(place, true, index));
                }
                if self.may_fire[index] {
                    changed |= self.note_entry(transition) | self.note_resets(index);
                }
                next += 1;
            }
        }
    }

    fn note_resets(&mut self, index: usize) -> bool {
        let transition = &self.transitions[index];
        let is_new = |flag: &usize| !self.writers(*flag, false).contains(&index);
        let counts = transition.resets.first().is_some_and(is_new)
            && transition.inputs.iter().any(|&signal| self.can_become(signal, true));
        transition.resets.iter().filter(|_| counts).for_each(|&flag| self.add_writer(flag, false, index));
        counts
    }

    fn note_entry(&mut self, transition: &Transition) -> bool {
        let is_state = |&&place: &&usize| matches!(self.compiled.net.places[place].role, PlaceRole::State { .. });
        let Some(&entered) = transition.outputs.first().filter(is_state).filter(|_| self.marking.is_some()) else {
            return false;
        };
        let mut taken = self.surely_taken(transition);
        taken.extend(&transition.takes);
        let Some(known) = self.taken_on_entry.get_mut(&entered) else {
            return self.taken_on_entry.insert(entered, taken).is_none();
        };
        let before = known.len();
        known.retain(|it| taken.contains(it));
        known.len() < before
    }

    /// The transitions that can change a precondition towards holding, or towards failing.
    fn movers(&self, index: usize, towards_holding: bool) -> Vec<(usize, usize)> {
        let find = || if self.can_hold(&self.preconditions.of[index]) { self.open(index).atoms() } else { Vec::new() };
        self.open_atoms
            .borrow_mut()
            .entry(index)
            .or_insert_with(find)
            .iter()
            .flat_map(|&(place, is_positive)| {
                self.writers(place, is_positive == towards_holding).iter().map(move |&it| (place, it))
            })
            .collect()
    }

    fn is_contested(&self, index: usize) -> bool {
        let own = &self.transitions[index];
        let comes_late = |&(holder, _): &(usize, Option<usize>)| {
            self.movers(holder, true).iter().any(|(place, _)| !own.inputs.contains(place))
        };
        if own.rule == Rule::Gate {
            return false;
        }
        if own.rule == Rule::DerivedState && self.is_memoryless(own) {
            // It ends the phase up to date, unless a step of a later rank comes to hold it back.
            let is_later =
                |&&(holder, _): &&(usize, Option<usize>)| self.transitions[holder].priority() < self.priority;
            return own.yields_to.iter().filter(is_later).any(comes_late);
        }
        let step = |transition: &Transition| match transition.timing {
            Timing::Immediate { step, .. } => Some(step),
            Timing::Timed(_) => None,
        };
        let is_harmless = |&(place, other): &(usize, usize)| {
            let rival = &self.transitions[other];
            let does_the_same = (&rival.inputs, &rival.outputs) == (&own.inputs, &own.outputs)
                && rival.takes.is_empty()
                && own.takes.is_empty();
            step(rival) == step(own)
                || does_the_same && own.inputs.contains(&place)
                || self.waits_for(index, place, other)
        };
        // What a step marks as taken depends on which of its signals are up by then.
        let takes_what_is_there =
            own.takes.len() > 1 && own.takes.iter().any(|&(signal, _)| self.can_become(signal, true));
        !self.movers(index, false).iter().all(is_harmless)
            || own.yields_to.iter().any(comes_late)
            || takes_what_is_there
    }

    /// A signal waits for the steps that need it; whether they come in time is the lowering's contest.
    fn waits_for(&self, holder: usize, signal: usize, lowering: usize) -> bool {
        let lowering = &self.transitions[lowering];
        lowering.rule == Rule::Emptying
            && lowering.inputs.contains(&signal)
            && lowering.yields_to.iter().any(|&(it, _)| it == holder)
    }

    /// Whether a derived machine ends in the same state whichever it has passed through.
    fn is_memoryless(&self, transition: &Transition) -> bool {
        matches!(self.compiled.net.places[transition.outputs[0]].role, PlaceRole::State { machine } if self.compiled.net.machines[machine].is_memoryless)
    }

    /// The transitions of the phase that can change whether or when this one fires.
    fn influences(&self, index: usize) -> Vec<usize> {
        let own = &self.transitions[index];
        let holders = own.yields_to.iter().map(|&(holder, _)| holder);
        let movers = [index].into_iter().chain(holders).flat_map(|reader| {
            let mut disablers = self.movers(reader, false);
            disablers.retain(|&(place, mover)| !self.waits_for(reader, place, mover) || !self.may_fire[reader]);
            self.movers(reader, true).into_iter().chain(disablers).map(|(_, mover)| mover)
        });
        let flags =
            own.yields_to.iter().filter_map(|(_, flag)| *flag).chain(own.takes.iter().map(|(signal, _)| *signal));
        movers
            .chain(
                flags.flat_map(|place| [false, true].into_iter().flat_map(move |it| self.writers(place, it)).copied()),
            )
            .collect()
    }
}
