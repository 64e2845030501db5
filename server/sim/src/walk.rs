//! A run in progress, as the plain and the rare-event method see it.

use rand_chacha::ChaCha8Rng;

use crate::rates::Rates;
use crate::{MOST_IN_RUN, Process, Story, Stuck, rare};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum End {
    Goal,
    TimeUp,
}

/// What a step has led to.
pub(crate) struct Taken {
    pub(crate) end: Option<End>,
    /// Makes up for the bias of the draws in the step.
    pub(crate) factor: f64,
}

pub(crate) trait Walk: Clone {
    type Next;

    /// The exponential events that are enabled.
    fn rates(&self) -> &Rates;

    /// The delay to the next step, and that step. Without `may_fail`, the only exponential events are repairs.
    fn next(&self, random: &mut ChaCha8Rng, may_fail: bool) -> (f64, Self::Next);

    /// The step in which one of the `rates` fires after a delay.
    fn event(&self, delay: f64, index: usize) -> Self::Next;

    /// With probability `bias`, a draw in the step favours what is unlikely.
    fn take(&mut self, next: Self::Next, bias: f64, random: &mut ChaCha8Rng, events: &mut u64) -> Result<Taken, Stuck>;

    /// The steps so far, if they are wanted.
    fn story(&mut self) -> &mut Option<Story>;
}

/// The runs from one start.
pub(crate) struct Runs<W> {
    pub(crate) start: Result<W, Stuck>,
    pub(crate) is_rare: bool,
}

fn finish(walk: &mut impl Walk, random: &mut ChaCha8Rng, events: &mut u64) -> Result<f64, Stuck> {
    for _ in 0..MOST_IN_RUN {
        if let Some(end) = walk.take(walk.next(random, true).1, 0.0, random, events)?.end {
            return Ok(f64::from(end == End::Goal));
        }
    }
    Err(Stuck::TooLong)
}

impl<W: Walk + Sync> Process for Runs<W> {
    fn run(
        &self,
        random: &mut ChaCha8Rng,
        scale: f64,
        events: &mut u64,
        story: &mut Option<Story>,
    ) -> Result<f64, Stuck> {
        let mut walk = self.start.clone()?;
        *walk.story() = story.take();
        if self.is_rare {
            return rare::weigh(walk, scale, random, events, story);
        }
        let weight = finish(&mut walk, random, events);
        *story = walk.story().take();
        weight
    }
}

/// For the moves of some machines: whether each leads back to a state that every way to its source has passed.
///
/// Being nearer to the start is not enough: a common cause makes the failed state near, and is no repair.
pub(crate) fn leads_back(states: usize, starts: impl Iterator<Item = usize>, moves: &[(usize, usize)]) -> Vec<bool> {
    let edges = starts.map(|it| (states, it)).chain(moves.iter().copied()).chain([(states, states)]);
    let graph = petgraph::graph::DiGraph::<(), (), usize>::from_edges(edges);
    let passed = petgraph::algo::dominators::simple_fast(&graph, states.into());
    let is_back = |&(from, to): &(usize, usize)| {
        passed.strict_dominators(from.into()).is_some_and(|mut all| all.any(|it| it.index() == to))
    };
    moves.iter().map(is_back).collect()
}

/// Whether a move back at this rate is likely enough within the time bound to need no forcing.
pub(crate) fn comes_unforced(rate: f64, within: f64) -> bool {
    rate * within > 0.1
}
