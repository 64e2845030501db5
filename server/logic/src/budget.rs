//! What the work on a decision diagram may take.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use faultnet_markov::Control;

/// The steps between two looks at the clock.
pub(crate) const STRIDE: u64 = 4096;
const MOST_BYTES: usize = 1_500_000_000;
/// A node with its share of the tables, and of the copies that growing and compacting make.
const BYTES_PER_NODE: usize = 44;
pub(crate) const MOST_NODES: usize = MOST_BYTES / BYTES_PER_NODE;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    Cancelled,
    OutOfTime,
    OutOfNodes,
    OutOfSteps,
}

#[derive(Clone, Copy)]
pub(crate) struct Budget<'a> {
    pub(crate) most_nodes: usize,
    pub(crate) deadline: Option<Instant>,
    pub(crate) cancelled: &'a AtomicBool,
}

impl<'a> Budget<'a> {
    pub(crate) fn new(deadline: Instant, control: Control<'a>) -> Budget<'a> {
        let most_nodes = MOST_NODES.min(control.limits.memory / BYTES_PER_NODE);
        Budget { most_nodes, deadline: Some(deadline), cancelled: control.cancelled }
    }

    /// The same, with only a share of the time that is left.
    pub(crate) fn share(self, share: f64) -> Budget<'a> {
        let now = Instant::now();
        Budget { deadline: self.deadline.map(|end| now + end.saturating_duration_since(now).mul_f64(share)), ..self }
    }

    pub(crate) fn check(&self) -> Result<(), Stop> {
        if self.cancelled.load(Ordering::Relaxed) {
            return Err(Stop::Cancelled);
        }
        if self.deadline.is_some_and(|it| Instant::now() >= it) { Err(Stop::OutOfTime) } else { Ok(()) }
    }

    /// Checks once in many turns of a loop.
    pub(crate) fn check_at(&self, turn: usize) -> Result<(), Stop> {
        if (turn as u64 + 1).is_multiple_of(STRIDE) { self.check() } else { Ok(()) }
    }
}
