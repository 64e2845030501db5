//! Proven intervals for a chain that is too large to list: its likeliest states are explored, and the rest is counted
//! once as failed and once as working.

mod explorer;
mod generator;
mod interval;
mod markings;
mod mixture;
mod narrowing;
mod of_net;
mod renewal;
#[cfg(test)]
mod tests;
mod truncated;
mod watch;

pub use generator::{Admission, Generator, Successor};
pub use narrowing::{FirstFailureAnswers, Knowledge, bound_first_failure};
pub use of_net::{BoundedSolution, bound};
pub use renewal::Renewal;
