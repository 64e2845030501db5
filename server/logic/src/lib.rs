//! Large systems, as logic over small modules.
//!
//! Most of a large system's coupling is logic and not behaviour. A [`System`] proves which machines only follow or latch
//! what they read. What is left falls into modules, each a small Markov chain, and a condition is a decision diagram
//! over their states.

mod chains;
mod components;
mod conditions;
mod cone;
mod diagram;
mod formula;
mod functions;
mod inspection;
mod joint;
mod lasting;
mod latches;
mod lifetime;
mod measures;
mod modules;
mod quadrature;
mod reads;
mod reduction;
mod samples;
mod signature;
mod solution;
mod stack;
mod submodel;
mod system;
#[cfg(test)]
mod tests;
mod ways;

pub use chains::Refusal;
pub use components::LongRuns;
pub use cone::{Cone, fewest_lumped_states, fewest_states};
pub use inspection::LocalFindings;
pub use solution::{Decomposition, Solution};
pub use stack::with_large_stack;
pub use system::System;
