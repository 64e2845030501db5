//! From runs to an estimate. Runs come in blocks, each with its own random stream, and blocks are summed in order, so
//! the result depends on the seed and not on the threads.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;
use serde::Serialize;

use crate::{Story, Stuck};

const BLOCK: u64 = 64;
const BLOCKS_IN_ROUND: u64 = 64;
/// A variance is trusted only after this many runs have reached the goal.
const FEWEST_HITS: u64 = 300;
/// Weighted runs go on at least this long, so that a seldom but heavy way to the goal shows in the variance.
const FEWEST_WEIGHTED_RUNS: u64 = 6000;
const MOST_WEIGHTED_RUNS: u64 = 20_000_000;
/// With no hit in this many weighted runs, the goal is taken to be out of reach.
const MOST_BLIND_RUNS: u64 = 200_000;

pub trait Process: Sync {
    /// The run's contribution to the estimate: 0 if it misses the goal, and 1 if it reaches it with no bias.
    /// `scale` is the estimate so far. The steps are told if there is a `story`.
    fn run(
        &self,
        random: &mut ChaCha8Rng,
        scale: f64,
        events: &mut u64,
        story: &mut Option<Story>,
    ) -> Result<f64, Stuck>;
}

/// The true value lies within `epsilon` of the estimate, except with probability `delta`.
#[derive(Clone, Copy, Debug)]
pub struct Precision {
    pub epsilon: f64,
    pub delta: f64,
    /// Whether runs are weighted, and `epsilon` is relative.
    pub is_relative: bool,
    pub seed: u64,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Estimate {
    /// None if weighted runs never reached the goal.
    pub probability: Option<f64>,
    pub low: f64,
    pub high: f64,
    pub runs: u64,
    pub seed: u64,
    pub hits: u64,
    pub events: u64,
    /// Whether the interval is as narrow as was asked.
    pub converged: bool,
    #[serde(skip)]
    first_hit: Option<Block>,
    #[serde(skip)]
    sums: [f64; 2],
}

/// The number of a block, and the estimate that its runs were given.
type Block = (u64, f64);

impl Precision {
    /// The number of unweighted runs that the Chernoff-Hoeffding bound asks for.
    pub fn runs(&self) -> u64 {
        ((2.0 / self.delta).ln() / (2.0 * self.epsilon * self.epsilon)).ceil() as u64
    }

    fn stream(&self, block: u64) -> ChaCha8Rng {
        let mut random = ChaCha8Rng::seed_from_u64(self.seed);
        random.set_stream(block);
        random
    }
}

impl Estimate {
    fn add(&mut self, more: &Estimate) {
        (self.runs, self.hits, self.events) = (self.runs + more.runs, self.hits + more.hits, self.events + more.events);
        (self.first_hit, self.sums) =
            (self.first_hit.or(more.first_hit), [0, 1].map(|it| self.sums[it] + more.sums[it]));
    }

    /// For weighted runs the variance takes the place of Hoeffding's 1/4. That bound is wider than the normal one, and
    /// so leaves room for the skew of the weights.
    fn conclude(&mut self, precision: &Precision) {
        let (runs, mean) = (self.runs as f64, self.sums[0] / self.runs as f64);
        let variance = if precision.is_relative { (self.sums[1] / runs - mean * mean).max(0.0) } else { 0.25 };
        let width = (2.0 * (2.0 / precision.delta).ln() * variance / runs).sqrt() + mean * 1e-12;
        let is_blind = precision.is_relative && self.hits < FEWEST_HITS;
        self.probability = (self.hits > 0 || !precision.is_relative).then_some(mean.min(1.0));
        (self.low, self.high) =
            if is_blind { (0.0, 1.0) } else { ((mean - width).clamp(0.0, 1.0), (mean + width).min(1.0)) };
        self.converged = if precision.is_relative {
            !is_blind && self.runs >= FEWEST_WEIGHTED_RUNS && width <= precision.epsilon * mean
        } else {
            self.runs >= precision.runs()
        };
    }
}

/// The first run of a block that reaches the goal or is stuck, told step by step.
fn replay(process: &dyn Process, precision: &Precision, (block, scale): Block, wants_stuck: bool) -> Story {
    let mut random = precision.stream(block);
    let told = (0..BLOCK).find_map(|_| {
        let mut story = Some(Story::new());
        let outcome = process.run(&mut random, scale, &mut 0, &mut story);
        outcome.map_or(true, |weight| weight > 0.0 && !wants_stuck).then_some(story)
    });
    told.flatten().unwrap_or_default()
}

/// One run that reaches the goal, if the estimate saw any.
pub fn witness(process: &dyn Process, precision: &Precision, estimate: &Estimate) -> Option<Story> {
    estimate.first_hit.map(|block| replay(process, precision, block, false))
}

/// `watch` sees the estimate after each round. If `goes_on` says no, the estimate so far is returned.
pub fn estimate(
    process: &dyn Process,
    precision: &Precision,
    goes_on: &(dyn Fn() -> bool + Sync),
    watch: &mut dyn FnMut(&Estimate),
) -> Result<Estimate, (Stuck, Story)> {
    let most = if precision.is_relative { MOST_WEIGHTED_RUNS } else { precision.runs() };
    let block = |index: u64, scale: f64| {
        let (mut random, mut sum) = (precision.stream(index), Estimate::default());
        for _ in (0..BLOCK.min(most - index * BLOCK)).take_while(|_| goes_on()) {
            let weight =
                process.run(&mut random, scale, &mut sum.events, &mut None).map_err(|stuck| (stuck, (index, scale)))?;
            let (hits, first_hit) = (u64::from(weight > 0.0), (weight > 0.0).then_some((index, scale)));
            sum.add(&Estimate { runs: 1, hits, first_hit, sums: [weight, weight * weight], ..Estimate::default() });
        }
        Ok(sum)
    };
    let mut total = Estimate { seed: precision.seed, ..Estimate::default() };
    let is_hopeless = |total: &Estimate| precision.is_relative && total.hits == 0 && total.runs >= MOST_BLIND_RUNS;
    while !total.converged && total.runs < most && !is_hopeless(&total) && goes_on() {
        let (first, scale) = (total.runs / BLOCK, total.probability.unwrap_or(0.0));
        // Weighted runs are dear until there is an estimate, so the first rounds are short.
        let length = if precision.is_relative { (3 * first).clamp(2, BLOCKS_IN_ROUND) } else { BLOCKS_IN_ROUND };
        let round = (first..(first + length).min(most.div_ceil(BLOCK))).into_par_iter();
        let blocks: Vec<Result<Estimate, (Stuck, Block)>> = round.map(|it| block(it, scale)).collect();
        for block in blocks {
            total.add(&block.map_err(|(stuck, index)| (stuck, replay(process, precision, index, true)))?);
        }
        total.conclude(precision);
        watch(&total);
    }
    Ok(total)
}
