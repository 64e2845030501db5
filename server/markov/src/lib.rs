//! From a net to a Markov chain and its measures. This crate knows nets, not AADL.
//!
//! No small number is computed as the difference of two large ones, and no iterate is returned without a bound on
//! its error.

mod chain;
mod compiled;
mod control;
mod explore;
mod instant;
mod linear;
mod long_run;
mod markings;
mod measures;
mod parts;
mod passage;
mod solution;
mod symmetry;
mod traces;
mod transient;
mod values;

pub use control::{Control, Failure, Limits, Progress};
pub use explore::StateSpace;
pub use measures::{Estimate, FirstFailure, Measures, MeasuresAt, Subject, Times};
pub use solution::{Point, Reductions, Request, Solution, solve};
pub use traces::{EndlessInstant, Race, Validation, validate};
pub use values::Values;
