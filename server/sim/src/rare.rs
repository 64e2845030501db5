//! Importance sampling by branching.
//!
//! A branch of a run goes on with no exponential event, weighted with the probability of that. Each event that could
//! have come in a step starts another branch, with its own probability as weight, however short the step is.
//!
//! Branches with like weights and as many faults join: one goes on, drawn by weight, with the sum. So a long mission
//! needs few branches, and an unlikely one is never drowned by likely ones. Only those far below the estimate so
//! far are thinned out.

use std::collections::BTreeMap;

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use crate::walk::{End, Walk};
use crate::{MOST_IN_RUN, Story, Stuck};

/// Below this fraction of the estimate, a branch goes on only with the probability that makes up for it.
const SLIGHT: f64 = 1e-2;
/// The same as a weight, while there is no estimate.
const SLIGHTEST: f64 = 1e-40;
/// A step is rare if it keeps less than this of the weight.
const RARE: f64 = 0.25;

struct Branch<W: Walk> {
    walk: W,
    /// The event that it starts with.
    event: Option<W::Next>,
    weight: f64,
    /// The biased draws since the last rare step. Each spreads the weights, so the bias fades with their number.
    draws: f64,
}

/// Branches with more faults than this are not told apart by their number.
const MOST_FAULTS: usize = 8;

/// The weight to a factor of 4, the heaviest first; the faults; and whether the branch starts with no event.
type Class = (i32, usize, bool);

fn class(weight: f64, faults: usize, has_no_event: bool) -> Class {
    (-((weight.to_bits() >> 53) as i32), faults.min(MOST_FAULTS), has_no_event)
}

struct Search<'a, W: Walk> {
    waiting: BTreeMap<Class, Branch<W>>,
    least: f64,
    sum: f64,
    steps: u64,
    random: &'a mut ChaCha8Rng,
    events: &'a mut u64,
    /// The steps of the first branch that has reached the goal, or of the one that is stuck.
    story: &'a mut Option<Story>,
}

impl<W: Walk> Search<'_, W> {
    /// The weight with which a branch goes on, if it does.
    fn thinned(&mut self, weight: f64) -> Option<f64> {
        (weight >= self.least || self.random.random::<f64>() * self.least < weight).then(|| weight.max(self.least))
    }

    /// Adds weight to a class. The branch is made only if it is the one that goes on.
    fn join(&mut self, class: Class, weight: f64, make: impl FnOnce(&mut ChaCha8Rng) -> Branch<W>) {
        let total = weight + self.waiting.get(&class).map_or(0.0, |it| it.weight);
        match self.waiting.get_mut(&class) {
            Some(other) if self.random.random::<f64>() * total >= weight => other.weight = total,
            _ => _ = self.waiting.insert(class, Branch { weight: total, ..make(self.random) }),
        }
    }

    /// Starts the branches for the events in a delay, and returns the probability that there is none.
    fn branch_off(&mut self, from: &Branch<W>, delay: f64) -> f64 {
        let (total, faults) = (from.walk.rates().total(), from.walk.faults());
        let risk = -(-total * delay).exp_m1();
        for (event, rate) in from.walk.rates().enabled().take_while(|_| risk > 0.0) {
            let Some(weight) = self.thinned(from.weight * risk * (rate / total)) else { continue };
            self.join(class(weight, faults, false), weight, |random| Branch {
                walk: from.walk.clone(),
                event: Some(from.walk.event(-(-risk * random.random::<f64>()).ln_1p() / total, event)),
                weight,
                draws: if risk < RARE || rate < RARE * RARE * total { 0.0 } else { from.draws },
            });
        }
        (-total * delay).exp()
    }

    /// Runs a branch to its end, or until it has lost its class.
    fn follow(&mut self, mut branch: Branch<W>) -> Result<(), Stuck> {
        let start = branch.weight;
        while branch.weight >= RARE * start {
            let (delay, next) = branch.event.take().map_or_else(|| branch.walk.next(self.random), |it| (0.0, it));
            let spared = if delay > 0.0 { self.branch_off(&branch, delay) } else { 1.0 };
            let Some(weight) = self.thinned(branch.weight * spared) else { return Ok(()) };
            self.steps += 1;
            let (bias, is_too_long) = (1.0 / (2.0 + branch.draws), self.steps > MOST_IN_RUN);
            let taken =
                if is_too_long { Err(Stuck::TooLong) } else { branch.walk.take(next, bias, self.random, self.events) };
            let taken = taken.inspect_err(|_| *self.story = branch.walk.story().take())?;
            branch.weight = weight * taken.factor;
            branch.draws = if taken.factor < RARE { 0.0 } else { branch.draws + f64::from(taken.factor != 1.0) };
            if taken.end == Some(End::Goal) {
                if self.sum == 0.0 {
                    *self.story = branch.walk.story().take();
                }
                self.sum += branch.weight;
            }
            if taken.end.is_some() {
                return Ok(());
            }
        }
        if let Some(weight) = self.thinned(branch.weight) {
            self.join(class(weight, branch.walk.faults(), true), weight, |_| branch);
        }
        Ok(())
    }
}

/// The weight of the branches that reach the goal. `scale` is the estimate so far.
pub(crate) fn weigh<W: Walk>(
    walk: W,
    scale: f64,
    random: &mut ChaCha8Rng,
    events: &mut u64,
    story: &mut Option<Story>,
) -> Result<f64, Stuck> {
    let waiting = BTreeMap::from([(class(1.0, 0, true), Branch { walk, event: None, weight: 1.0, draws: 0.0 })]);
    let least = if scale > 0.0 { SLIGHT * scale } else { SLIGHTEST };
    let mut search = Search { waiting, least, sum: 0.0, steps: 0, random, events, story };
    while let Some((_, branch)) = search.waiting.pop_first() {
        search.follow(branch)?;
    }
    Ok(search.sum)
}
