//! The markings of a net at rest, made one state at a time.

use faultnet_gspn::{Condition, Net};

use super::generator::{Admission, Generator, Successor};
use crate::compiled::{Compiled, Test};
use crate::explore::{MOST_RACES, traces};
use crate::instant::{Instants, Settler};
use crate::markings::{ABSENT, MarkingSet};
use crate::{Control, Failure, Race, StateSpace};

/// The races that have been met, each once.
#[derive(Default)]
pub(super) struct Races {
    pub(super) found: Vec<Race>,
    /// The rivals of each.
    seen: Vec<Vec<usize>>,
}

impl Races {
    /// Rivals that are written at the same places are the same race.
    fn is_new(&mut self, net: &Net, rivals: Vec<usize>) -> bool {
        let span = |&transition: &usize| net.transitions[transition].span;
        let is_new = self.seen.len() < MOST_RACES
            && !self.seen.iter().any(|known| known.iter().map(span).eq(rivals.iter().map(span)));
        self.seen.extend(is_new.then_some(rivals));
        is_new
    }
}

pub(super) struct Markings<'a> {
    instants: &'a Instants<'a>,
    settler: Settler<'a>,
    store: Store,
    /// The initial markings that have not been taken, the likeliest last. Each has its probability, and that of itself
    /// and all before it.
    starts: Vec<(Vec<u64>, [f64; 2])>,
    races: &'a mut Races,
    fastest_exit: f64,
}

struct Store {
    markings: MarkingSet,
    /// The state from which each was first reached.
    parents: Vec<Option<u32>>,
    failed: Test,
    passes_failures: bool,
    found: Vec<u32>,
}

impl Store {
    fn place(&mut self, marking: &[u64], parent: Option<u32>, admits: impl FnOnce() -> bool) -> Successor {
        self.markings.find_all(marking, &mut self.found);
        if let Some(&state) = self.found.first().filter(|&&it| it != ABSENT) {
            return Successor::Stored(state);
        }
        let is_failed = self.failed.holds(marking);
        if (self.passes_failures || !is_failed) && admits() {
            self.parents.push(parent);
            let (state, _) = self.markings.insert(marking);
            return Successor::Stored(state);
        }
        if is_failed { Successor::Failed } else { Successor::LeftOut }
    }

    /// The states from an initial one to this one, and its number among them.
    fn way_to(&self, state: usize, words: usize) -> (StateSpace, usize) {
        let back: Vec<u32> = std::iter::successors(Some(state as u32), |&it| self.parents[it as usize]).collect();
        let mut way = MarkingSet::new(words);
        for &state in back.iter().rev() {
            way.insert(self.markings.get(state as usize));
        }
        (StateSpace::of_way(way), back.len() - 1)
    }
}

impl<'a> Markings<'a> {
    pub(super) fn new(
        instants: &'a Instants<'a>,
        failed: &Condition<usize>,
        passes_failures: bool,
        races: &'a mut Races,
    ) -> Result<Markings<'a>, Failure> {
        let (compiled, mut settler) = (instants.compiled, instants.settler());
        let nowhere = StateSpace::of_way(MarkingSet::new(compiled.words));
        settler.start();
        let mut outcomes = match settler.settle().map_err(|it| traces::failure(&nowhere, instants, None, it))? {
            None => vec![(settler.marking.clone(), 1.0)],
            Some(rest) => {
                if rest.race.is_some_and(|(_, rivals)| races.is_new(compiled.net, rivals)) {
                    races.found.extend(traces::race(&nowhere, instants, None));
                }
                rest.outcomes.into_iter().map(|(marking, probability)| (marking, probability[0])).collect()
            }
        };
        outcomes.sort_by(|(_, first), (_, second)| first.total_cmp(second));
        let mut total = 0.0;
        let with_total = |(marking, probability): (Vec<u64>, f64)| {
            total += probability;
            (marking, [probability, total])
        };
        let store = Store {
            markings: MarkingSet::new(compiled.words),
            parents: Vec::new(),
            failed: Test::new(failed),
            passes_failures,
            found: Vec::new(),
        };
        let starts = outcomes.into_iter().map(with_total).collect();
        Ok(Markings { instants, settler, store, starts, races, fastest_exit: fastest_exit(compiled) })
    }
}

/// Each timed transition needs a place, and of the places of a machine only one is marked.
fn fastest_exit(compiled: &Compiled) -> f64 {
    let total = |timed: &[usize]| timed.iter().map(|&it| compiled.values.first(it)).sum::<f64>();
    let mut of_place: Vec<f64> = compiled.timed.iter().map(|it| total(it)).collect();
    let fastest = |places: &mut [f64]| places.iter_mut().map(std::mem::take).fold(0.0, f64::max);
    let of_machines: f64 = compiled.net.machines.iter().map(|it| fastest(&mut of_place[it.places.clone()])).sum();
    of_machines + of_place.iter().sum::<f64>()
}

impl Generator for Markings<'_> {
    fn starts_left(&self) -> Option<[f64; 2]> {
        self.starts.last().map(|&(_, probabilities)| probabilities)
    }

    fn take_start(&mut self) -> Successor {
        self.starts.pop().map_or(Successor::LeftOut, |(marking, _)| self.store.place(&marking, None, || true))
    }

    fn expand(
        &mut self,
        state: usize,
        admission: &mut Admission,
        row: &mut Vec<(Successor, f64)>,
        control: Control,
    ) -> Result<(), Failure> {
        let Markings { instants, settler, store, races, .. } = self;
        let (compiled, from) = (instants.compiled, store.markings.get(state).to_vec());
        for timed in compiled.enabled_timed(&from, Vec::new()) {
            control.check()?;
            let mut add = |marking: &[u64], rate: f64| {
                if rate > 0.0 {
                    row.push((store.place(marking, Some(state as u32), || admission.admits(rate)), rate));
                }
            };
            match settler.leave(&from, timed).and_then(|()| settler.settle()) {
                Ok(None) => add(&settler.marking, compiled.values.first(timed)),
                Ok(Some(rest)) => {
                    rest.rates(&compiled.values.of[timed]).for_each(|(marking, rate)| add(marking, rate[0]));
                    if rest.race.is_some_and(|(_, rivals)| races.is_new(compiled.net, rivals)) {
                        let (way, last) = store.way_to(state, compiled.words);
                        races.found.extend(traces::race(&way, instants, Some((last, timed))));
                    }
                }
                Err(stuck) => {
                    let (way, last) = store.way_to(state, compiled.words);
                    return Err(traces::failure(&way, instants, Some((last, timed)), stuck));
                }
            }
        }
        Ok(())
    }

    fn is_failed(&self, state: usize) -> bool {
        self.store.passes_failures && self.store.failed.holds(self.store.markings.get(state))
    }

    fn states(&self) -> usize {
        self.store.markings.len()
    }

    /// A vector that grows is held twice for a moment.
    fn bytes(&self) -> usize {
        2 * self.store.markings.bytes()
    }

    fn fastest_exit(&self) -> f64 {
        self.fastest_exit
    }
}
