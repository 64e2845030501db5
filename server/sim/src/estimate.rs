//! From runs to an estimate. Runs come in blocks, each with its own random stream, and blocks are summed in order, so
//! the result depends on the seed, and not on the threads or the machines that run them.

use std::collections::VecDeque;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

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
/// Weighted runs are given the estimate so far. It is kept once it has this many runs and hits, so that later blocks do
/// not depend on each other.
const PILOT: [u64; 2] = [2048, 30];
/// Unweighted runs are cut into at most this many tasks.
const MOST_TASKS: u64 = 4096;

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

/// Blocks that can run anywhere and in any order, as tasks.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Batch {
    first: u64,
    blocks_in_task: u64,
    tasks: u64,
    scale: f64,
}

/// What the runs of one task add up to.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Tally {
    runs: u64,
    hits: u64,
    events: u64,
    sums: [f64; 2],
    first_hit: Option<Block>,
    /// The block with a run that cannot go on. No later one was run.
    stuck: Option<Block>,
}

/// Gives the tally of each task of a batch, in order; nothing if it cannot, which ends the estimate.
pub type Source<'a> = &'a mut dyn FnMut(&Batch) -> Option<Vec<Tally>>;

impl Batch {
    pub fn tasks(&self) -> usize {
        self.tasks as usize
    }

    /// Runs some of its tasks on all cores.
    pub fn run(
        &self,
        tasks: std::ops::Range<usize>,
        process: &dyn Process,
        precision: &Precision,
        goes_on: &(dyn Fn() -> bool + Sync),
    ) -> Vec<Tally> {
        tasks.into_par_iter().map(|task| self.tally(task as u64, process, precision, goes_on)).collect()
    }

    fn tally(
        &self,
        task: u64,
        process: &dyn Process,
        precision: &Precision,
        goes_on: &(dyn Fn() -> bool + Sync),
    ) -> Tally {
        let (mut sum, first) = (Tally::default(), self.first + task * self.blocks_in_task);
        for block in first..(first + self.blocks_in_task).min(precision.most_runs().div_ceil(BLOCK)) {
            let mut random = precision.stream(block);
            for _ in (0..BLOCK.min(precision.most_runs() - block * BLOCK)).take_while(|_| goes_on()) {
                let Ok(weight) = process.run(&mut random, self.scale, &mut sum.events, &mut None) else {
                    return Tally { stuck: Some((block, self.scale)), ..sum };
                };
                (sum.runs, sum.hits) = (sum.runs + 1, sum.hits + u64::from(weight > 0.0));
                sum.sums = [sum.sums[0] + weight, sum.sums[1] + weight * weight];
                sum.first_hit = sum.first_hit.or((weight > 0.0).then_some((block, self.scale)));
            }
        }
        sum
    }
}

impl Precision {
    fn most_runs(&self) -> u64 {
        if self.is_relative { MOST_WEIGHTED_RUNS } else { self.runs() }
    }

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
    fn add(&mut self, more: &Tally) {
        (self.runs, self.hits, self.events) = (self.runs + more.runs, self.hits + more.hits, self.events + more.events);
        (self.first_hit, self.sums) =
            (self.first_hit.or(more.first_hit), [0, 1].map(|it| self.sums[it] + more.sums[it]));
    }

    /// How many blocks it may take in all, with a margin. That is more than it has.
    fn likely_blocks(&self, precision: &Precision) -> u64 {
        if !precision.is_relative {
            return precision.runs().div_ceil(BLOCK);
        }
        let runs = self.runs as f64;
        let relative_variance = self.sums[1] / self.sums[0] * runs / self.sums[0] - 1.0;
        let by_variance = 2.0 * (2.0 / precision.delta).ln() * relative_variance / precision.epsilon.powi(2);
        let needed =
            by_variance.max(runs * FEWEST_HITS as f64 / self.hits as f64).max(runs).max(FEWEST_WEIGHTED_RUNS as f64);
        ((1.5 * needed).min(2.0 * MOST_WEIGHTED_RUNS as f64) as u64).div_ceil(BLOCK)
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
fn replay(
    process: &dyn Process,
    precision: &Precision,
    (block, scale): Block,
    wants_stuck: bool,
) -> (Option<Stuck>, Story) {
    let mut random = precision.stream(block);
    let told = (0..BLOCK).find_map(|_| {
        let mut story = Some(Story::new());
        let outcome = process.run(&mut random, scale, &mut 0, &mut story);
        let is_wanted = outcome.as_ref().map_or(true, |weight| *weight > 0.0 && !wants_stuck);
        is_wanted.then(|| (outcome.err(), story.unwrap_or_default()))
    });
    told.unwrap_or_default()
}

/// One run that reaches the goal, if the estimate saw any.
pub fn witness(process: &dyn Process, precision: &Precision, estimate: &Estimate) -> Option<Story> {
    estimate.first_hit.map(|block| replay(process, precision, block, false).1)
}

/// `watch` sees the estimate after each round. If `goes_on` says no, the estimate so far is returned.
pub fn estimate(
    process: &dyn Process,
    precision: &Precision,
    goes_on: &(dyn Fn() -> bool + Sync),
    watch: &mut dyn FnMut(&Estimate),
) -> Result<Estimate, (Stuck, Story)> {
    estimate_from(process, precision, None, goes_on, watch)
}

/// [`estimate`], to the same result, with all but the first few weighted runs left to a source. That is asked for as
/// many blocks as are likely to be needed, and again if they were too few.
pub fn estimate_from(
    process: &dyn Process,
    precision: &Precision,
    mut source: Option<Source>,
    goes_on: &(dyn Fn() -> bool + Sync),
    watch: &mut dyn FnMut(&Estimate),
) -> Result<Estimate, (Stuck, Story)> {
    let blocks = precision.most_runs().div_ceil(BLOCK);
    let blocks_in_task = if precision.is_relative || source.is_none() { 1 } else { blocks.div_ceil(MOST_TASKS) };
    let (mut total, mut ahead) = (Estimate { seed: precision.seed, ..Estimate::default() }, VecDeque::new());
    let mut kept_scale = (!precision.is_relative).then_some(0.0);
    let is_hopeless = |total: &Estimate| precision.is_relative && total.hits == 0 && total.runs >= MOST_BLIND_RUNS;
    while !total.converged && total.runs < precision.most_runs() && !is_hopeless(&total) && goes_on() {
        let (first, is_piloted) = (total.runs / BLOCK, total.runs >= PILOT[0] && total.hits >= PILOT[1]);
        kept_scale = kept_scale.or(total.probability.filter(|_| is_piloted));
        // Weighted runs are dear until there is an estimate, so the first rounds are short.
        let length = if precision.is_relative { (3 * first).clamp(2, BLOCKS_IN_ROUND) } else { BLOCKS_IN_ROUND };
        let (left, scale) =
            ((blocks - first).div_ceil(blocks_in_task), kept_scale.or(total.probability).unwrap_or(0.0));
        let round = Batch { first, blocks_in_task, tasks: length.min(left), scale };
        match source.as_mut().filter(|_| kept_scale.is_some()) {
            _ if !ahead.is_empty() => {}
            Some(source) => {
                let tasks = (total.likely_blocks(precision) - first).next_multiple_of(BLOCKS_IN_ROUND).min(left);
                let Some(tallies) = source(&Batch { tasks, ..round }) else { break };
                ahead.extend(tallies);
            }
            None => ahead.extend(round.run(0..round.tasks(), process, precision, goes_on)),
        }
        for tally in ahead.drain(..round.tasks().min(ahead.len())) {
            if let Some((stuck, story)) = tally.stuck.map(|block| replay(process, precision, block, true)) {
                return Err((stuck.unwrap_or(Stuck::TooLong), story));
            }
            total.add(&tally);
        }
        total.conclude(precision);
        watch(&total);
    }
    Ok(total)
}
