//! What the explorer needs of a system.

use crate::{Control, Failure};

/// Where a transition leads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Successor {
    Stored(u32),
    /// A failed state that is not stored.
    Failed,
    /// A working state that is not stored.
    LeftOut,
}

/// Decides which new states are stored.
pub struct Admission {
    pub(super) least_rate: f64,
    pub(super) room: usize,
    pub(super) has_overflowed: bool,
}

impl Admission {
    /// Whether to store a new state that is entered at this rate. If so, it must be stored.
    pub fn admits(&mut self, rate: f64) -> bool {
        if rate < self.least_rate {
            return false;
        }
        self.has_overflowed |= self.room == 0;
        self.room = self.room.saturating_sub(1);
        !self.has_overflowed
    }
}

/// Makes the states of a chain, and numbers from 0 those that it stores.
pub trait Generator {
    /// The probability of the likeliest initial state that has not been taken, and that of all of them together.
    fn starts_left(&self) -> Option<[f64; 2]>;

    /// Takes that state, and stores it unless the exploration ends there.
    fn take_start(&mut self) -> Successor;

    /// Adds every transition of a stored state to `row`, with its rate.
    fn expand(
        &mut self,
        state: usize,
        admission: &mut Admission,
        row: &mut Vec<(Successor, f64)>,
        control: Control,
    ) -> Result<(), Failure>;

    /// Whether a stored state is failed. None is, where the question is the first failure.
    fn is_failed(&self, _state: usize) -> bool {
        false
    }

    /// How many states are stored.
    fn states(&self) -> usize;

    /// The memory that they take.
    fn bytes(&self) -> usize;

    /// No state, stored or not, is left at a higher rate.
    fn fastest_exit(&self) -> f64;
}
