//! Finds the steps of one rank whose order cannot matter, so that they need not be interleaved.
//!
//! A phase runs until no step of the rank or an earlier one is enabled. A transition of the phase is *contested* if
//! another can disable it. Where nothing is contested, every order ends in the same marking. So only the transitions
//! that can influence a contested one need their order kept, and only among those that influence the same ones.

use faultnet_gspn::{Condition, PlaceRole, Rule, Timing, Transition};
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use crate::compiled::Compiled;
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
        let rank = compiled.steps[first].rank.clone();
        let members: Vec<usize> =
            compiled.steps[..rank.end].iter().flat_map(|step| &step.transitions).copied().collect();
        let mut phase = Phase {
            transitions: &compiled.net.transitions,
            compiled,
            marking,
            priority: members.last().and_then(|&it| compiled.net.transitions[it].priority()),
            may_fire: vec![false; compiled.rules.len()],
            writers: vec![Default::default(); compiled.net.places.len()],
            taken_on_entry: FxHashMap::default(),
        };
        phase.close(&members);
        let mut clusters = UnionFind::new(compiled.rules.len());
        let mut matters = vec![false; compiled.rules.len()];
        let mut pending: Vec<usize> =
            members.iter().copied().filter(|&it| phase.may_fire[it] && phase.is_contested(it)).collect();
        pending.iter().for_each(|&it| matters[it] = true);
        while let Some(transition) = pending.pop() {
            for cause in phase.influences(transition) {
                clusters.union(transition, cause);
                if !std::mem::replace(&mut matters[cause], true) {
                    pending.push(cause);
                }
            }
        }
        let relevant = |step: usize| {
            compiled.steps[step].transitions.iter().copied().filter(|&it| matters[it]).collect::<Vec<_>>()
        };
        (0..rank.end).for_each(|step| relevant(step).windows(2).for_each(|pair| _ = clusters.union(pair[0], pair[1])));
        Clusters { first, of: rank.map(|step| relevant(step).first().map(|&it| clusters.find(it))).collect() }
    }
}

/// An over-approximation of what can happen in a phase.
struct Phase<'a> {
    compiled: &'a Compiled<'a>,
    transitions: &'a [Transition],
    marking: Option<&'a [u64]>,
    /// That of the last rank in the phase.
    priority: Option<u32>,
    may_fire: Vec<bool>,
    /// For each place, the transitions that may empty it and those that may mark it.
    writers: Vec<[Vec<usize>; 2]>,
    /// For a state that may be entered, the signals that its machine has surely taken by then, with their flags.
    taken_on_entry: FxHashMap<usize, Vec<(usize, usize)>>,
}

impl Phase<'_> {
    fn can_become(&self, place: usize, is_marked: bool) -> bool {
        !self.writers[place][usize::from(is_marked)].is_empty()
    }

    /// The value that a place keeps through the phase, if it is known to keep one.
    fn constant(&self, place: usize) -> Option<bool> {
        self.marking.map(|marking| has(marking, place)).filter(|&now| !self.can_become(place, !now))
    }

    fn is_enabled_now(&self, transition: &Transition) -> bool {
        self.marking.is_none_or(|marking| transition.precondition().holds(&|place| has(marking, place)))
    }

    /// The signals that the machine of a transition has taken whenever it is in the transition's source.
    fn surely_taken(&self, transition: &Transition) -> Vec<(usize, usize)> {
        let source =
            transition.inputs.first().filter(|&&place| self.marking.is_some_and(|marking| !has(marking, place)));
        source.and_then(|place| self.taken_on_entry.get(place)).cloned().unwrap_or_default()
    }

    /// What is left of a transition's precondition once the places that keep their value are filled in.
    fn open(&self, transition: &Transition) -> Condition<usize> {
        let mut spent = self.surely_taken(transition);
        spent.retain(|&(signal, flag)| !self.can_become(signal, true) && !self.can_become(flag, false));
        transition.precondition().substitute(&mut |place, is_positive| {
            let is_spent = is_positive && spent.iter().any(|&(signal, _)| signal == place);
            if is_spent {
                Condition::FALSE
            } else {
                self.constant(place).map_or(Condition::Atom(place), Condition::Constant)
            }
        })
    }

    /// Whether a transition can be enabled at some time in the phase, priorities and holders aside.
    fn is_possible(&self, transition: &Transition) -> bool {
        self.is_enabled_now(transition) || !self.open(transition).is_false() && self.may_get_its_turn(transition)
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

    fn close(&mut self, members: &[usize]) {
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for &index in members {
                let transition = &self.transitions[index];
                if !self.may_fire[index] && self.is_possible(transition) {
                    (self.may_fire[index], changed) = (true, true);
                    // A flag is reset only with its signal, and then enables nothing until the signal is raised again.
                    transition.inputs.iter().for_each(|&place| self.writers[place][0].push(index));
                    let flags = transition.takes.iter().map(|(_, flag)| flag);
                    transition.outputs.iter().chain(flags).for_each(|&place| self.writers[place][1].push(index));
                }
                if self.may_fire[index] {
                    changed |= self.note_entry(transition) | self.note_resets(index);
                }
            }
        }
    }

    fn note_resets(&mut self, index: usize) -> bool {
        let transition = &self.transitions[index];
        let is_new = |flag: &usize| !self.writers[*flag][0].contains(&index);
        let counts = transition.resets.first().is_some_and(is_new)
            && transition.inputs.iter().any(|&signal| self.can_become(signal, true));
        transition.resets.iter().filter(|_| counts).for_each(|&flag| self.writers[flag][0].push(index));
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
    fn movers(&self, transition: &Transition, towards_holding: bool) -> Vec<(usize, usize)> {
        let atoms = self.open(transition).atoms().into_iter();
        atoms
            .flat_map(|(place, is_positive)| {
                self.writers[place][usize::from(is_positive == towards_holding)].iter().map(move |&it| (place, it))
            })
            .collect()
    }

    fn is_contested(&self, index: usize) -> bool {
        let own = &self.transitions[index];
        let comes_late = |&(holder, _): &(usize, Option<usize>)| {
            let holder = &self.transitions[holder];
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
        !self.movers(own, false).iter().all(is_harmless) || own.yields_to.iter().any(comes_late) || takes_what_is_there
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
            let mut disablers = self.movers(&self.transitions[reader], false);
            disablers.retain(|&(place, mover)| !self.waits_for(reader, place, mover) || !self.may_fire[reader]);
            self.movers(&self.transitions[reader], true).into_iter().chain(disablers).map(|(_, mover)| mover)
        });
        let flags =
            own.yields_to.iter().filter_map(|(_, flag)| *flag).chain(own.takes.iter().map(|(signal, _)| *signal));
        movers.chain(flags.flat_map(|place| self.writers[place].iter().flatten().copied())).collect()
    }
}
