//! The tangible states of a net, found breadth first on all cores. Their numbering does not depend on the threads.

pub(crate) mod traces;

use faultnet_gspn::{Condition, Net};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
pub(crate) use traces::walk_to;

use crate::chain::{Chain, Edge};
use crate::compiled::{Compiled, Test};
use crate::instant::{Canonical, Instants, Settler, Stuck};
use crate::markings::{ABSENT, MarkingSet, append, has, set, words_for};
use crate::parallel::both;
use crate::values::Lanes;
use crate::{Control, Failure, Progress, Race, Values};

/// How many states one task expands, and how many tasks run between two merges.
const TASK: usize = 256;
const TASKS: usize = 64;
pub(crate) const MOST_RACES: usize = 5;
/// Marks the index of a marking or a rate that a task has and the space does not yet.
const LOCAL: u32 = 1 << 31;

/// The states in which time passes, and the rates between them.
pub struct StateSpace {
    pub(crate) markings: MarkingSet,
    pub(crate) offsets: Vec<usize>,
    pub(crate) edges: Vec<Edge>,
    /// The rate of each label. The first labels are the net's transitions.
    rates: Vec<Lanes>,
    /// For each later label, where it was first met.
    pub(crate) origins: Vec<Origin>,
    pub(crate) initial: Vec<(u32, Lanes)>,
    pub(crate) races: Vec<Race>,
    pub(crate) fired: Vec<u64>,
    /// Why the exploration ended early, if it did.
    pub(crate) cut_short: Option<Failure>,
}

/// One outcome of the instant that follows a timed transition.
#[derive(Clone, Copy)]
pub(crate) struct Origin {
    pub(crate) state: u32,
    pub(crate) timed: u32,
    pub(crate) outcome: u32,
}

#[derive(Default)]
struct Expansion {
    row_lengths: Vec<u32>,
    edges: Vec<Edge>,
    new_markings: Vec<u64>,
    new_rates: Vec<(Lanes, Origin)>,
    /// The state and the timed transition after which something was found, with the rivals of a race.
    races: Vec<(usize, usize, Vec<usize>)>,
    stuck: Option<(usize, usize, Stuck)>,
    fired: Vec<usize>,
}

impl StateSpace {
    /// Explores a net as it is, with no reduction.
    pub fn new(net: &Net, values: &Values, control: Control) -> Result<StateSpace, Failure> {
        StateSpace::explore(&Compiled::new(net, values), None, &Condition::FALSE, control).complete()
    }

    /// Different markings of which each leads to the next, so that the way to the last can be traced.
    pub(crate) fn of_way(markings: MarkingSet) -> StateSpace {
        let edges: Vec<Edge> = (1..markings.len() as u32).map(|state| Edge { state, label: 0 }).collect();
        StateSpace {
            markings,
            offsets: (0..=edges.len()).collect(),
            edges,
            rates: Vec::new(),
            origins: Vec::new(),
            initial: vec![(0, Lanes::new())],
            races: Vec::new(),
            fired: Vec::new(),
            cut_short: None,
        }
    }

    pub(crate) fn complete(mut self) -> Result<StateSpace, Failure> {
        self.cut_short.take().map_or(Ok(self), Err)
    }

    /// States in which `stop_at` holds get no successors.
    pub(crate) fn explore(
        compiled: &Compiled,
        canonical: Canonical,
        stop_at: &Condition<usize>,
        control: Control,
    ) -> StateSpace {
        let mut space = StateSpace {
            markings: MarkingSet::new(compiled.words),
            offsets: vec![0],
            edges: Vec::new(),
            rates: compiled.values.of.clone(),
            origins: Vec::new(),
            initial: Vec::new(),
            races: Vec::new(),
            fired: vec![0; words_for(compiled.rules.len())],
            cut_short: None,
        };
        let instants = Instants::new(compiled, canonical, control);
        space.cut_short = space.start(&instants).and_then(|()| space.grow(&instants, &Test::new(stop_at))).err();
        space
    }

    fn start<'a>(&mut self, instants: &'a Instants<'a>) -> Result<(), Failure> {
        let mut settler = instants.settler();
        settler.start();
        match settler.settle() {
            Ok(None) => {
                self.initial.push((self.markings.insert(&settler.marking).0, instants.compiled.values.all(1.0)))
            }
            Ok(Some(rest)) => {
                self.races.extend(rest.race.and_then(|_| traces::race(self, instants, None)));
                self.initial
                    .extend(rest.outcomes.into_iter().map(|(marking, it)| (self.markings.insert(&marking).0, it)));
            }
            Err(stuck) => return Err(traces::failure(self, instants, None, stuck)),
        }
        settler.fired_transitions().for_each(|it| set(&mut self.fired, it));
        Ok(())
    }

    fn grow<'a>(&mut self, instants: &'a Instants<'a>, stop_at: &Test) -> Result<(), Failure> {
        let control = instants.control;
        let mut labels: FxHashMap<Vec<u64>, u32> = FxHashMap::default();
        let mut reported = Vec::new();
        while self.offsets.len() - 1 < self.len() {
            let waiting = self.offsets.len() - 1..self.len();
            // Wide markings come with many transitions, so fewer states make a task.
            let task = (TASK / instants.compiled.words).clamp(1, waiting.len().div_ceil(4));
            let tasks: Vec<_> =
                waiting.clone().step_by(task).take(TASKS).map(|first| first..waiting.end.min(first + task)).collect();
            let expand =
                |states: &std::ops::Range<usize>| self.expand(instants.settler(), instants, states.clone(), stop_at);
            let is_small = waiting.len() * instants.compiled.words < 64;
            let mut expansions: Vec<Expansion> =
                if is_small { tasks.iter().map(expand).collect() } else { tasks.par_iter().map(expand).collect() };
            // The rows after one that is stuck would get the wrong states.
            expansions.truncate(expansions.iter().position(|it| it.stuck.is_some()).map_or(usize::MAX, |it| it + 1));
            self.merge(&mut expansions, &mut labels);
            for expansion in expansions {
                for (state, timed, rivals) in expansion.races {
                    let places: Vec<_> = rivals.iter().map(|&it| instants.compiled.net.transitions[it].span).collect();
                    if reported.len() < MOST_RACES && !reported.contains(&places) {
                        reported.push(places);
                        self.races.extend(traces::race(self, instants, Some((state, timed))));
                    }
                }
                if let Some((state, timed, stuck)) = expansion.stuck {
                    return Err(traces::failure(self, instants, Some((state, timed)), stuck));
                }
            }
            control.check()?;
            if self.len() > control.limits.states.min(LOCAL as usize / 2) {
                return Err(Failure::TooManyStates);
            }
            // Solving needs the edges once more, by their targets, and a few vectors.
            if self.markings.bytes() + self.edges.len() * 16 + self.len() * 64 + self.rates.len() * 64
                > control.limits.memory
            {
                return Err(Failure::TooMuchMemory);
            }
            (control.progress)(Progress::Exploring { states: self.len() });
        }
        Ok(())
    }

    fn expand(
        &self,
        mut settler: Settler,
        instants: &Instants,
        states: std::ops::Range<usize>,
        stop_at: &Test,
    ) -> Expansion {
        let compiled = instants.compiled;
        let mut out = Expansion::default();
        // Successors are gathered first and looked up afterwards, so that the cache misses of the look-ups overlap.
        let (mut successors, mut labels): (Vec<u64>, Vec<u32>) = (Vec::new(), Vec::new());
        let (mut found, mut enabled, mut next_local) = (Vec::new(), Vec::new(), LOCAL);
        'states: for state in states {
            let from = self.markings.get(state);
            successors.clear();
            labels.clear();
            if !stop_at.holds(from) {
                enabled = compiled.enabled_timed(from, enabled);
            }
            for timed in enabled.drain(..) {
                match settler.leave(from, timed).and_then(|()| settler.settle()) {
                    Ok(None) => {
                        append(&mut successors, &settler.marking);
                        labels.push(timed as u32);
                    }
                    Ok(Some(rest)) => {
                        for ((marking, rate), outcome) in rest.rates(&compiled.values.of[timed]).zip(0..) {
                            successors.extend_from_slice(marking);
                            labels.push(LOCAL | out.new_rates.len() as u32);
                            out.new_rates.push((rate, Origin { state: state as u32, timed: timed as u32, outcome }));
                        }
                        let is_new = |(_, rivals): &(_, Vec<usize>)| {
                            out.races.len() < 50 && out.races.iter().all(|it| it.2 != *rivals)
                        };
                        out.races.extend(rest.race.filter(is_new).map(|(_, rivals)| (state, timed, rivals)));
                    }
                    Err(stuck) => {
                        out.stuck = Some((state, timed, stuck));
                        break 'states;
                    }
                }
            }
            let first = out.edges.len();
            self.markings.find_all(&successors, &mut found);
            for (index, (&label, mut target)) in labels.iter().zip(found.iter().copied()).enumerate() {
                if target == ABSENT {
                    append(&mut out.new_markings, &successors[index * compiled.words..][..compiled.words]);
                    (target, next_local) = (next_local, next_local + 1);
                }
                if target as usize != state {
                    out.edges.push(Edge { state: target, label });
                }
            }
            out.row_lengths.push((out.edges.len() - first) as u32);
        }
        out.fired = settler.fired_transitions().collect();
        out
    }

    /// Only numbering the new markings must be done in order, so the other core makes room for the edges meanwhile.
    fn merge(&mut self, expansions: &mut [Expansion], labels: &mut FxHashMap<Vec<u64>, u32>) {
        let (start, added) = (self.edges.len(), expansions.iter().map(|it| it.edges.len()).sum::<usize>());
        let (mut key, mut end) = (Vec::new(), start);
        let mut label = |(rate, origin): (Lanes, Origin)| {
            key.clear();
            key.extend(rate.iter().map(|it| it.to_bits()));
            labels.get(&key).copied().unwrap_or_else(|| {
                self.rates.push(rate);
                self.origins.push(origin);
                *labels.entry(key.clone()).or_insert(self.rates.len() as u32 - 1)
            })
        };
        let number = |it: &mut Expansion| -> [Vec<u32>; 2] {
            it.fired.iter().for_each(|&transition| set(&mut self.fired, transition));
            self.offsets.extend(it.row_lengths.iter().map(|&length| {
                end += length as usize;
                end
            }));
            [self.markings.insert_all(&it.new_markings), it.new_rates.drain(..).map(&mut label).collect()]
        };
        let (numbers, ()): (Vec<_>, _) = both(
            added / 8,
            || expansions.iter_mut().map(number).collect(),
            || self.edges.resize(start + added, Edge::default()),
        );
        let fill = |expansions: &[Expansion], numbers: &[[Vec<u32>; 2]], mut room: &mut [Edge]| {
            let global =
                |index: u32, table: &[u32]| if index & LOCAL == 0 { index } else { table[(index ^ LOCAL) as usize] };
            for (expansion, [states, rates]) in expansions.iter().zip(numbers) {
                let slots = room.split_off_mut(..expansion.edges.len()).unwrap_or_default();
                for (slot, edge) in slots.iter_mut().zip(&expansion.edges) {
                    *slot = Edge { state: global(edge.state, states), label: global(edge.label, rates) };
                }
            }
        };
        let (first, second) = expansions.split_at(expansions.len() / 2);
        let (front, back) = self.edges[start..].split_at_mut(first.iter().map(|it| it.edges.len()).sum());
        both(added / 8, || fill(first, &numbers, front), || fill(second, &numbers[first.len()..], back));
    }

    /// The number of states.
    #[expect(clippy::len_without_is_empty, reason = "a net has an initial state")]
    pub fn len(&self) -> usize {
        self.markings.len()
    }

    pub fn is_marked(&self, state: usize, place: usize) -> bool {
        has(self.markings.get(state), place)
    }

    /// For each state, whether one of the places is marked.
    pub fn marked_any(&self, places: &[usize]) -> Vec<bool> {
        (0..self.len()).map(|state| places.iter().any(|&place| self.is_marked(state, place))).collect()
    }

    /// The initial states with their probabilities, at the first point.
    pub fn initial(&self) -> Vec<(usize, f64)> {
        self.initial.iter().map(|(state, probability)| (*state as usize, probability[0])).collect()
    }

    /// The successors of a state with the total rate to each, at the first point, by rising number.
    pub fn successors(&self, state: usize) -> Vec<(usize, f64)> {
        let mut totals = std::collections::BTreeMap::new();
        for edge in &self.edges[self.offsets[state]..self.offsets[state + 1]] {
            *totals.entry(edge.state as usize).or_insert(0.0) += self.rates[edge.label as usize][0];
        }
        totals.into_iter().collect()
    }

    pub fn races(&self) -> &[Race] {
        &self.races
    }

    pub(crate) fn chain(&self, point: usize) -> Chain<'_> {
        let initial = self.initial.iter().map(|(state, probability)| (*state, probability[point])).collect();
        Chain {
            offsets: &self.offsets,
            edges: &self.edges,
            rates: self.rates.iter().map(|rate| rate[point]).collect(),
            initial,
        }
    }
}
