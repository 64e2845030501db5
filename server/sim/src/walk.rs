//! A run in progress, as the plain and the rare-event method see it.

use rand_chacha::ChaCha8Rng;

use crate::rates::Rates;
use crate::{Story, Stuck};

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
