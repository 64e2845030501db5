//! Large systems, as logic over small modules.
//!
//! Most of a large system's coupling is logic and not behaviour. A [`System`] proves which machines only follow or latch
//! what they read. What is left falls into modules, each a small Markov chain, and a condition is a decision diagram
//! over their states. The same modules give the cut sets of [`Possibilities`], and the importance of [`Bearings`].

mod budget;
mod chains;
mod classes;
mod components;
mod conditions;
mod cone;
mod cut_sets;
mod diagram;
mod families;
mod formula;
mod functions;
mod importance;
mod inspection;
mod joint;
mod lasting;
mod latches;
mod laws;
mod lifetime;
mod many;
mod measures;
mod modules;
mod parametric;
mod possibilities;
mod quadrature;
mod reads;
mod reduction;
mod runner;
mod samples;
mod scene;
mod search;
mod signature;
mod solution;
mod solutions;
mod stack;
mod submodel;
mod system;
#[cfg(test)]
mod tests;
mod tree;
mod trials;
mod ways;

pub use chains::Refusal;
pub use components::LongRuns;
pub use cone::{Cone, fewest_lumped_states, fewest_states};
pub use cut_sets::MinimalSets;
pub use importance::{Bearing, Bearings};
pub use inspection::LocalFindings;
pub use laws::{Law, Laws};
pub use parametric::{ParametricDiagram, Room};
pub use possibilities::{Ordered, Possibilities};
pub use solution::{Decomposition, Solution};
pub use stack::with_large_stack;
pub use system::System;
pub use tree::{NodeKind, Tree, TreeNode, TreeTop};
pub use trials::{Change, Effects, Scenario};
