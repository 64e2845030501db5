//! Importance sampling by branching.
//!
//! A stretch of a run is simulated with no failure in it, weighted with the probability of that. The other case is a
//! copy that fails at one random point of the stretch, and has the remaining weight. A stretch ends with a repair, so
//! the time in which a fault is open gets a forced failure of its own, however short it is.
//!
//! Branches of like weight join: one goes on, drawn by weight, with the sum. So a long mission needs few branches, and
//! an unlikely one is never drowned by likely ones. Only those far below the estimate so far are thinned out.

use std::collections::BTreeMap;

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use crate::rates::Share;
use crate::walk::{End, Walk};
use crate::{MOST_IN_RUN, Story, Stuck};

/// Below this fraction of the estimate, a branch goes on only with the probability that makes up for it.
const SLIGHT: f64 = 1e-3;
/// The same as a weight, while there is no estimate.
const SLIGHTEST: f64 = 1e-40;
/// A failure is rare if its probability in a stretch is below this.
const RARE: f64 = 0.25;

struct Branch<W> {
    walk: W,
    weight: f64,
    /// The stretches since the last rare step.
    age: f64,
}

/// A delay in which a failure could have come.
struct Opening<W> {
    before: W,
    /// The weight of coming there with no failure, and the probability of then having one.
    reached: f64,
    risk: f64,
}

/// Each biased draw spreads the weights, so the bias fades along a branch on which nothing rare happens.
fn bias_at(age: f64) -> f64 {
    1.0 / (2.0 + age)
}

/// For one of `count` choices that is drawn by its `probability`, or with probability `bias` from all alike.
pub(crate) fn correction(probability: f64, count: f64, bias: f64) -> f64 {
    probability / ((1.0 - bias) * probability + bias / count)
}

struct Search<'a, W> {
    /// The heaviest first. A branch that has just failed is kept apart from one that has not.
    waiting: BTreeMap<(i32, bool), Branch<W>>,
    least: f64,
    sum: f64,
    steps: u64,
    random: &'a mut ChaCha8Rng,
    events: &'a mut u64,
    /// The steps of the first branch that has reached the goal, or of the one that is stuck.
    story: &'a mut Option<Story>,
}

impl<W: Walk> Search<'_, W> {
    fn take(&mut self, walk: &mut W, next: W::Next, bias: f64) -> Result<crate::walk::Taken, Stuck> {
        self.steps += 1;
        let is_too_long = self.steps > MOST_IN_RUN;
        let taken = if is_too_long { Err(Stuck::TooLong) } else { walk.take(next, bias, self.random, self.events) };
        taken.inspect_err(|_| *self.story = walk.story().take())
    }

    fn stretch(&mut self, Branch { mut walk, mut weight, mut age }: Branch<W>) -> Result<(), Stuck> {
        // One opening is drawn by its risk and one from all alike, since a short delay may be the dangerous one.
        let (mut by_risk, mut alike, mut risks, mut count, start) = (None, None, 0.0, 0.0, weight);
        let taken = loop {
            let (delay, next) = walk.next(self.random, false);
            let hazard = walk.rates().totals()[0] * delay;
            let risk = -(-hazard).exp_m1();
            if weight * risk > 0.0 {
                (risks, count) = (risks + weight * risk, count + 1.0);
                for (kept, chance) in [(&mut by_risk, weight * risk / risks), (&mut alike, 1.0 / count)] {
                    if self.random.random::<f64>() < chance {
                        *kept = Some(Opening { before: walk.clone(), reached: weight, risk });
                    }
                }
            }
            let taken = self.take(&mut walk, next, bias_at(age))?;
            (weight, age) = (weight * (-hazard).exp() * taken.factor, age + f64::from(taken.factor != 1.0));
            if taken.end.is_some() || taken.is_repair || weight < 0.5 * start {
                break taken;
            }
        };
        self.go_on(Branch { walk, weight, age: if taken.factor < RARE { 0.0 } else { age + 1.0 } }, taken.end, false);

        let age = if risks < RARE * start { 0.0 } else { age };
        let bias = bias_at(age);
        let opening = if self.random.random::<f64>() < bias { alike } else { by_risk };
        let Some(Opening { before: mut walk, reached, risk }) = opening else { return Ok(()) };
        let [rate, _, failures] = walk.rates().totals();
        let share = if self.random.random::<f64>() < bias { Share::FailuresAlike } else { Share::Failures };
        let (index, own) = walk.rates().pick(share, self.random.random());
        let failure = walk.event(-(-risk * self.random.random::<f64>()).ln_1p() / rate, index);
        let taken = self.take(&mut walk, failure, bias)?;
        let factor =
            correction(reached * risk / risks, count, bias) * correction(own / rate, failures, bias) * taken.factor;
        let age = if factor < RARE { 0.0 } else { age + 1.0 };
        self.go_on(Branch { walk, weight: risks * factor, age }, taken.end, true);
        Ok(())
    }

    fn go_on(&mut self, mut branch: Branch<W>, end: Option<End>, has_failed: bool) {
        if end == Some(End::Goal) {
            if self.sum == 0.0 {
                *self.story = branch.walk.story().take();
            }
            self.sum += branch.weight;
        }
        if end.is_some() || self.random.random::<f64>() * self.least >= branch.weight {
            return;
        }
        branch.weight = branch.weight.max(self.least);
        let class = ((-branch.weight.log2() / 4.0) as i32, !has_failed);
        if let Some(other) = self.waiting.remove(&class) {
            let weight = branch.weight + other.weight;
            branch =
                Branch { weight, ..if self.random.random::<f64>() * weight < other.weight { other } else { branch } };
        }
        self.waiting.insert(class, branch);
    }
}

/// The weight of the branches that reach the goal.
pub(crate) fn weigh<W: Walk>(
    walk: W,
    scale: f64,
    random: &mut ChaCha8Rng,
    events: &mut u64,
    story: &mut Option<Story>,
) -> Result<f64, Stuck> {
    let waiting = BTreeMap::from([((0, true), Branch { walk, weight: 1.0, age: 0.0 })]);
    let least = if scale > 0.0 { SLIGHT * scale } else { SLIGHTEST };
    let mut search = Search { waiting, least, sum: 0.0, steps: 0, random, events, story };
    while let Some((_, branch)) = search.waiting.pop_first() {
        search.stretch(branch)?;
    }
    Ok(search.sum)
}
