//! Importance sampling for a network, whose own steps decide how long a fault stays dangerous.
//!
//! A stretch of the run is simulated with no failure in it, weighted with the probability of that. The other case is a
//! copy that fails at one random point of the stretch, and has the remaining weight. A stretch ends with a repair, so
//! the time in which a fault is open gets a forced failure of its own, however short it is.
//!
//! Branches then join again: one of them goes on, drawn by weight, with the sum of their weights. So the weights stay
//! as tame in a long mission as in a short one.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::run::{End, Next, Run};
use crate::rates::Share;
use crate::{MOST_IN_RUN, Story, Stuck};

/// Only a branch that is less likely than this is biased in full.
const SLIGHT: f64 = 4e-3;
/// A branch joins the others after this many stretches at the latest.
const MOST_STRETCHES: u32 = 8;
/// The share of slight branches that go on alone after a repair, for goals that take several faults in a row.
const KEPT_APART: f64 = 0.25;

struct Branch<'n> {
    run: Run<'n>,
    weight: f64,
    stretches: u32,
}

/// A delay in which a failure could have come.
struct Opening<'n> {
    before: Run<'n>,
    /// The probability of coming there with no failure, and that of then having one.
    reached: f64,
    risk: f64,
}

impl Opening<'_> {
    /// With probability `bias`, all enabled failures are equally likely. Returns the factor that makes up for it.
    fn fail(&mut self, bias: f64, random: &mut ChaCha8Rng, events: &mut u64) -> Result<(f64, Option<End>), Stuck> {
        let [rate, _, count] = self.before.rates.totals();
        let delay = -(-self.risk * random.random::<f64>()).ln_1p() / rate;
        let share = if random.random::<f64>() < bias { Share::FailuresAlike } else { Share::Failures };
        let (channel, own) = self.before.rates.pick(share, random.random());
        let end = self.before.take((self.before.now().after(delay), Next::Event(channel)), random, events)?;
        Ok((correction(own / rate, count, bias), end))
    }
}

/// For one of `count` choices that is drawn by its `probability`, or with probability `bias` from all alike.
fn correction(probability: f64, count: f64, bias: f64) -> f64 {
    probability / ((1.0 - bias) * probability + bias / count)
}

struct Search<'a, 'n> {
    apart: Vec<Branch<'n>>,
    joined: Option<Branch<'n>>,
    sum: f64,
    steps: u64,
    random: &'a mut ChaCha8Rng,
    events: &'a mut u64,
    /// The steps of a branch that has reached the goal or is stuck.
    story: &'a mut Option<Story>,
}

impl<'n> Search<'_, 'n> {
    fn stretch(&mut self, Branch { mut run, weight, stretches }: Branch<'n>) -> Result<(), Stuck> {
        // One opening is drawn by its risk and one from all alike, since a short delay may be the dangerous one.
        let (mut by_risk, mut alike, mut risks, mut count, mut spared, mut end) = (None, None, 0.0, 0.0, 1.0, None);
        run.is_restored = false;
        while end.is_none() && !run.is_restored && spared > 0.5 {
            let next = run.next(self.random, false);
            let hazard = run.rates.totals()[0] * next.0.since(run.now());
            let risk = -(-hazard).exp_m1();
            if risk > 0.0 {
                (risks, count) = (risks + spared * risk, count + 1.0);
                for (kept, chance) in [(&mut by_risk, spared * risk / risks), (&mut alike, 1.0 / count)] {
                    if self.random.random::<f64>() < chance {
                        *kept = Some(Opening { before: run.clone(), reached: spared, risk });
                    }
                }
                spared *= (-hazard).exp();
            }
            self.steps += 1;
            let is_too_long = self.steps > MOST_IN_RUN;
            let taken = if is_too_long { Err(Stuck::TooLong) } else { run.take(next, self.random, self.events) };
            end = taken.inspect_err(|_| *self.story = run.story.take())?;
        }
        self.go_on(Branch { run, weight: weight * spared, stretches: stretches + 1 }, end, false);

        let bias = 0.5 * (SLIGHT / (weight * risks)).min(1.0);
        if let Some(mut opening) = if self.random.random::<f64>() < bias { alike } else { by_risk } {
            let failed = opening.fail(bias, self.random, self.events);
            let (factor, end) = failed.inspect_err(|_| *self.story = opening.before.story.take())?;
            let weight = weight * risks * factor * correction(opening.reached * opening.risk / risks, count, bias);
            self.go_on(Branch { run: opening.before, weight, stretches: stretches + 1 }, end, true);
        }
        Ok(())
    }

    fn go_on(&mut self, mut branch: Branch<'n>, end: Option<End>, has_failed: bool) {
        let may_stay_apart = branch.stretches < MOST_STRETCHES;
        match end {
            _ if branch.weight == 0.0 => {}
            Some(End::Goal) => (self.sum, *self.story) = (self.sum + branch.weight, branch.run.story),
            Some(End::TimeUp) => {}
            None if may_stay_apart && has_failed => self.apart.push(branch),
            None if may_stay_apart && branch.weight < SLIGHT => {
                branch.weight /= KEPT_APART;
                self.apart.extend((self.random.random::<f64>() < KEPT_APART).then_some(branch));
            }
            None => {
                let weight = branch.weight + self.joined.as_ref().map_or(0.0, |it| it.weight);
                let other = self.joined.take().filter(|it| self.random.random::<f64>() * weight < it.weight);
                self.joined = Some(Branch { weight, stretches: 0, run: other.unwrap_or(branch).run });
            }
        }
    }

    /// A slight trunk goes on only with the probability that makes up for it, so that the search ends.
    fn trunk(&mut self) -> Option<Branch<'n>> {
        let trunk = self.joined.take().filter(|it| self.random.random::<f64>() * SLIGHT < it.weight)?;
        Some(Branch { weight: trunk.weight.max(SLIGHT), ..trunk })
    }
}

/// The weight of the branches that reach the goal.
pub(super) fn weigh(
    run: Run,
    random: &mut ChaCha8Rng,
    events: &mut u64,
    story: &mut Option<Story>,
) -> Result<f64, Stuck> {
    let apart = vec![Branch { run, weight: 1.0, stretches: 0 }];
    let mut search = Search { apart, joined: None, sum: 0.0, steps: 0, random, events, story };
    while let Some(branch) = search.apart.pop().or_else(|| search.trunk()) {
        search.stretch(branch)?;
    }
    Ok(search.sum)
}
