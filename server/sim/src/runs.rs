//! Whole runs, by the plain or the rare-event method.

use rand_chacha::ChaCha8Rng;

use crate::walk::{End, Walk};
use crate::{MOST_IN_RUN, Process, Story, Stuck, rare};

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
