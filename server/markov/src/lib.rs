//! From a net to a Markov chain and its measures. This crate knows nets, not AADL.
//!
//! No small number is computed as the difference of two large ones, and no iterate is returned without a bound on
//! its error.

mod answers;
mod bounds;
mod chain;
mod compiled;
mod control;
mod defects;
mod explicit;
mod explore;
mod explored;
mod instant;
mod linear;
mod long_run;
mod markings;
mod measures;
mod parallel;
mod parametric;
mod parts;
mod passage;
mod solution;
mod symmetry;
mod transient;
mod validation;
mod values;
mod walker;

pub use answers::{Answer, Answers, AnswersAt, Effort, Missing};
pub use bounds::{
    Admission, BoundedSolution, FirstFailureAnswers, Generator, Knowledge, Renewal, Successor, bound,
    bound_first_failure,
};
pub use control::{Control, Failure, Limits, Progress};
pub use defects::{EndlessInstant, Race};
pub use explicit::ExplicitChain;
pub use explore::StateSpace;
pub use measures::{Estimate, FirstFailure, Measures, MeasuresAt, Subject, Times};
pub use parametric::ParametricChain;
pub use solution::{Point, Reductions, Request, Solution, solve};
pub use validation::{Validation, validate};
pub use values::Values;
pub use walker::{Landing, Marking, Walker};
