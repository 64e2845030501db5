//! Runs of a network of hybrid automata. A strategy picks each delay from the times that the constraints allow.

mod agenda;
mod divisions;
mod index;
mod run;
mod state;
mod strategy;
mod terms;
mod times;

use faultnet_dependability::hybrid::{Edge, Network, Term};
use index::Index;
use run::Run;
pub use strategy::Strategy;

use crate::Process;
use crate::runs::Runs;

/// An automaton and one of its edges.
type Move<'n> = (usize, &'n Edge);

/// A network with a time bound in seconds, made ready for runs.
pub struct Automata<'n> {
    index: Index<'n>,
    within: f64,
}

impl<'n> Automata<'n> {
    /// The longest time bound.
    pub const LONGEST: f64 = 1e19;

    pub fn new(network: &'n Network, within: f64) -> Self {
        Automata { index: Index::new(network), within }
    }

    pub fn runs(&self, goal: &'n Term, strategy: Strategy, is_rare: bool) -> impl Process {
        Runs { start: Run::new(&self.index, goal, self.within, strategy), is_rare }
    }
}
