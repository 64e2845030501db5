//! Limits, progress and cancellation of long work.

use std::sync::atomic::{AtomicBool, Ordering};

use crate::EndlessInstant;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    /// The most tangible states, and the most markings within one instant.
    pub states: usize,
    /// The most bytes for the states and the transitions between them.
    pub memory: usize,
}

#[derive(Clone, Copy, Debug)]
pub enum Progress {
    Exploring { states: usize },
    Solving { states: usize },
}

/// How a caller bounds, watches and stops the work.
#[derive(Clone, Copy)]
pub struct Control<'a> {
    pub limits: Limits,
    pub cancelled: &'a AtomicBool,
    pub progress: &'a (dyn Fn(Progress) + Sync),
}

/// Why there is no result.
#[derive(Clone, Debug, PartialEq)]
pub enum Failure {
    Cancelled,
    TooManyStates,
    /// One instant has more markings than the limit on states.
    TooManyOutcomes,
    TooMuchMemory,
    Endless(EndlessInstant),
    /// This transition puts a second token on a place.
    Unbounded(usize),
    /// This transition has a delay that is not exponential.
    NotExponential(usize),
    /// This transition's rate or weight has no value, or a negative one.
    NoValue(usize),
    NotConverged(&'static str),
}

impl Control<'_> {
    pub(crate) fn check(&self) -> Result<(), Failure> {
        if self.cancelled.load(Ordering::Relaxed) { Err(Failure::Cancelled) } else { Ok(()) }
    }

    /// No limits, no progress and no way to cancel.
    pub fn unlimited() -> Control<'static> {
        static NEVER: AtomicBool = AtomicBool::new(false);
        Control { limits: Limits { states: usize::MAX, memory: usize::MAX }, cancelled: &NEVER, progress: &|_| {} }
    }
}
