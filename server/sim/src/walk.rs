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

    /// How many machines have left their initial states.
    fn faults(&self) -> usize;

    /// The step that comes if no exponential event does, and the delay until then.
    fn next(&self, random: &mut ChaCha8Rng) -> (f64, Self::Next);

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
        let (window, next) = walk.next(random);
        let next = walk.rates().first_within(window, random).map_or(next, |(delay, index)| walk.event(delay, index));
        if let Some(end) = walk.take(next, 0.0, random, events)?.end {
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
