//! Estimates the probability of reaching a condition within a time, by random runs. No state space is built.

mod estimate;
mod hybrid;
mod net;
mod rare;
mod rates;
mod runs;
mod walk;

pub use estimate::{Batch, Estimate, Precision, Process, Source, Tally, estimate, estimate_from, witness};
use faultnet_dependability::Span;
pub use hybrid::{Automata, Strategy};
pub use net::NetProcess;

/// The steps of one run, in the model's names.
pub type Story = Vec<Step>;

#[derive(Clone, Debug, PartialEq)]
pub struct Step {
    pub time: f64,
    pub description: String,
    pub span: Span,
}

/// Why a run cannot go on.
#[derive(Clone, Debug, PartialEq)]
pub enum Stuck {
    /// Steps follow each other for ever, and time does not pass.
    Endless,
    /// An invariant forbids waiting, and no transition is enabled.
    TimeLock,
    /// The variable with this name has left its range, or is no number.
    OutOfRange(String),
    /// The run has more steps than anyone would wait for.
    TooLong,
}

impl Stuck {
    /// No variable has this name.
    const QUOTIENT: &str = "a quotient";

    fn zero_divisor() -> Stuck {
        Stuck::OutOfRange(Stuck::QUOTIENT.into())
    }

    /// Whether the run has divided by zero. The last step of its story says where.
    pub fn is_zero_divisor(&self) -> bool {
        matches!(self, Stuck::OutOfRange(name) if name == Stuck::QUOTIENT)
    }
}

/// The most steps that take no time in a row, beyond some for each transition, and the most steps of one run.
const MOST_IN_INSTANT: usize = 20_000;
const MOST_IN_RUN: u64 = 20_000_000;
