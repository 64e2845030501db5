//! What happens in one instant: from a marking, through the immediate transitions, to where the net comes to rest.

mod arithmetic;
mod branching;
mod elimination;
mod independence;

use std::sync::OnceLock;

pub(crate) use arithmetic::Recording;
use faultnet_gspn::Slot;
use independence::Clusters;

use crate::compiled::Compiled;
use crate::markings::{MarkingSet, append, clear, has, ones, set, words_for};
use crate::values::{Lanes, product};
use crate::{Control, Failure};

/// With this many steps in one cluster, it pays to look at the marking for a finer split.
const WORTH_ANALYSING: usize = 8;

/// Rewrites a marking as the representative of those that are equivalent to it.
pub(crate) type Canonical<'a> = Option<&'a (dyn Fn(&mut [u64], &mut Vec<u64>) + Sync)>;

/// What all threads share.
pub(crate) struct Instants<'a> {
    pub(crate) compiled: &'a Compiled<'a>,
    pub(crate) canonical: Canonical<'a>,
    pub(crate) control: Control<'a>,
    /// For the first step of each rank, the clusters that hold in every marking.
    clusters: Vec<OnceLock<Clusters>>,
}

/// Why an instant has no outcome. `cycle` repeats for ever after `path`; both are filled only when tracing.
pub(crate) enum Stuck {
    Failure(Failure),
    Endless { path: Vec<usize>, cycle: Vec<usize> },
}

/// A marking where the instant branches or ends.
struct Node {
    marking: Vec<u64>,
    awake: Vec<u64>,
    /// The steps to choose from; none at rest.
    steps: Vec<usize>,
    /// For each of them its outcomes: the transition, and the node that it leads to.
    branches: Vec<Vec<(usize, usize)>>,
    path: Vec<usize>,
}

/// Where an instant can end.
pub(crate) struct Rest {
    /// Representatives, with their probabilities.
    pub(crate) outcomes: Vec<(Vec<u64>, Lanes)>,
    /// When tracing: for each outcome a way to it, and the marking that this very way gives.
    pub(crate) ways: Vec<(Vec<usize>, Vec<u64>)>,
    /// The way to a race if tracing, and two transitions whose order matters.
    pub(crate) race: Option<(Vec<usize>, Vec<usize>)>,
    nodes: Vec<Node>,
}

/// One thread's workspace.
pub(crate) struct Settler<'a> {
    shared: &'a Instants<'a>,
    pub(crate) marking: Vec<u64>,
    /// The steps that may be enabled; all others are known not to be.
    awake: Vec<u64>,
    pub(crate) fired: Vec<u64>,
    /// The transitions fired so far, if they are wanted.
    pub(crate) log: Option<Vec<usize>>,
    choices: Vec<usize>,
    nodes: MarkingSet,
    scratch: Vec<u64>,
}

impl<'a> Instants<'a> {
    pub(crate) fn new(compiled: &'a Compiled<'a>, canonical: Canonical<'a>, control: Control<'a>) -> Self {
        Instants { compiled, canonical, control, clusters: compiled.steps.iter().map(|_| OnceLock::new()).collect() }
    }

    pub(crate) fn settler(&'a self) -> Settler<'a> {
        let compiled = self.compiled;
        let (awake, fired) = (vec![0; words_for(compiled.steps.len())], vec![0; words_for(compiled.rules.len())]);
        Settler {
            shared: self,
            marking: compiled.initial(),
            awake,
            fired,
            log: None,
            choices: Vec::new(),
            nodes: MarkingSet::new(compiled.words),
            scratch: Vec::new(),
        }
    }

    fn clusters_of(&self, step: usize) -> &Clusters {
        let first = self.compiled.steps[step].rank.start;
        self.clusters[first].get_or_init(|| Clusters::new(self.compiled, first, None))
    }
}

impl Settler<'_> {
    /// Starts from the initial marking, in which any step may be enabled.
    pub(crate) fn start(&mut self) {
        self.marking = self.shared.compiled.initial();
        (0..self.shared.compiled.steps.len()).for_each(|step| set(&mut self.awake, step));
    }

    /// Starts from a marking at rest by firing a timed transition.
    #[inline]
    pub(crate) fn leave(&mut self, rest: &[u64], timed: usize) -> Result<(), Stuck> {
        self.marking.clear();
        append(&mut self.marking, rest);
        if let [word] = &mut self.awake[..] {
            *word = 0
        } else {
            self.awake.fill(0)
        }
        self.fire(timed)
    }

    #[inline(always)]
    pub(crate) fn fire(&mut self, transition: usize) -> Result<(), Stuck> {
        set(&mut self.fired, transition);
        if let Some(log) = &mut self.log {
            log.push(transition);
        }
        let is_safe = self.shared.compiled.rules[transition].fire(&mut self.marking, &mut self.awake);
        if is_safe { Ok(()) } else { Err(Stuck::Failure(Failure::Unbounded(transition))) }
    }

    /// Runs the instant to its end. Nothing is returned if it has one outcome, which is then left in `marking`.
    #[inline(always)]
    pub(crate) fn settle(&mut self) -> Result<Option<Rest>, Stuck> {
        // Most timed steps enable nothing, and then the call of `run` is saved.
        if self.first_enabled().is_some() && self.run()? {
            return self.branch().map(Some);
        }
        if let (Some(canonical), None) = (self.shared.canonical, &self.log) {
            canonical(&mut self.marking, &mut self.scratch);
        }
        Ok(None)
    }

    /// The first step that is enabled, with its outcome if it has only one.
    #[inline(always)]
    fn first_enabled(&mut self) -> Option<(usize, Option<usize>)> {
        for word in 0..self.awake.len() {
            while self.awake[word] != 0 {
                let step = word * 64 + self.awake[word].trailing_zeros() as usize;
                let (compiled, mut found) = (self.shared.compiled, None);
                if compiled.steps[step].needs.hold(&self.marking) {
                    for &outcome in &compiled.steps[step].transitions {
                        if compiled.rules[outcome].test.holds(&self.marking) {
                            found = Some((step, found.is_none().then_some(outcome)));
                        }
                    }
                }
                if found.is_some() {
                    return found;
                }
                self.awake[word] &= self.awake[word] - 1;
            }
        }
        None
    }

    /// Fires while there is no choice to make. True if it stops at one, whose steps are then in `choices`.
    fn run(&mut self) -> Result<bool, Stuck> {
        let (mut fired, mut earlier, mut earlier_at) = (0usize, Vec::new(), 0);
        let mut refined: Option<(usize, Clusters)> = None;
        while let Some((step, mut only)) = self.first_enabled() {
            let first_of_rank = self.shared.compiled.steps[step].rank.start;
            // Clusters found for a marking hold until a step of a later rank fires.
            refined = refined.filter(|(rank, _)| first_of_rank <= *rank);
            if only.is_none() || self.shared.clusters_of(step).of(step).is_some() {
                self.choose(step, &mut refined);
                let [chosen] = self.choices[..] else { return Ok(true) };
                let mut outcomes = self.shared.compiled.outcomes(chosen, &self.marking);
                only = outcomes.next().filter(|_| outcomes.next().is_none());
            }
            let Some(transition) = only else { return Ok(true) };
            self.fire(transition)?;
            // Brent's method: a run that never ends comes back to a marking that was kept at a power of two.
            fired += 1;
            if fired > 64 && earlier == self.marking {
                let mut path = self.log.clone().unwrap_or_default();
                let cycle = path.split_off(earlier_at);
                return Err(Stuck::Endless { path, cycle });
            }
            if fired >= 64 && fired.is_power_of_two() {
                self.shared.control.check().map_err(Stuck::Failure)?;
                (earlier, earlier_at) = (self.marking.clone(), self.log.as_ref().map_or(0, Vec::len));
            }
        }
        Ok(false)
    }

    /// Collects the enabled steps whose order with `first` can matter.
    fn choose(&mut self, first: usize, refined: &mut Option<(usize, Clusters)>) {
        let (compiled, always) = (self.shared.compiled, self.shared.clusters_of(first));
        let rank = compiled.steps[first].rank.clone();
        self.choices.clear();
        self.choices.push(first);
        let known = refined.as_ref().filter(|(start, _)| *start == rank.start);
        if always.of(first).is_none() || known.is_some_and(|(_, clusters)| clusters.of(first).is_none()) {
            return;
        }
        for step in first + 1..rank.end {
            if has(&self.awake, step) && always.of(step) == always.of(first) {
                if compiled.outcomes(step, &self.marking).next().is_some() {
                    self.choices.push(step)
                } else {
                    clear(&mut self.awake, step)
                }
            }
        }
        if self.choices.len() >= WORTH_ANALYSING {
            let clusters = Clusters::new(compiled, rank.start, Some(&self.marking));
            self.choices.retain(|&step| {
                step == first || clusters.of(first).is_some() && clusters.of(step) == clusters.of(first)
            });
            if refined.as_ref().is_none_or(|(start, _)| *start == rank.start) {
                *refined = Some((rank.start, clusters));
            }
        }
    }

    /// The transitions that have fired in this workspace.
    pub(crate) fn fired_transitions(&self) -> impl Iterator<Item = usize> {
        ones(self.fired.iter().copied())
    }
}

impl Rest {
    /// The probability of each outcome as a formula.
    pub(crate) fn record(&self, recording: &mut Recording, control: Control) -> Result<Vec<Slot>, Failure> {
        match elimination::laws(&self.nodes, recording, control) {
            Ok(laws) => Ok(laws[0].iter().map(|(_, probability)| *probability).collect()),
            Err(elimination::Unsolved::Failure(failure)) => Err(failure),
            Err(elimination::Unsolved::Trap(_)) => Err(Failure::TooManyOutcomes),
        }
    }

    /// The outcomes, each with the rate at which `timed` leads to it.
    pub(crate) fn rates<'a>(&'a self, timed: &'a Lanes) -> impl Iterator<Item = (&'a [u64], Lanes)> {
        self.outcomes.iter().map(move |(marking, probability)| (&marking[..], product(timed, probability)))
    }
}
