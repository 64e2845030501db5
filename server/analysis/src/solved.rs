//! What an engine finds for one failed class at one point of the parameters, before it has the model's names.

use faultnet_markov::{Answers, Estimate};

#[derive(Clone, Debug, Default)]
pub(crate) struct Solved {
    /// The states that were explored, in how many independent parts, and the machines that were not told apart.
    pub(crate) states: usize,
    pub(crate) parts: usize,
    pub(crate) lumped: Vec<Vec<usize>>,
    /// None if nothing counts as failed.
    pub(crate) subject: Option<Answers>,
    /// By machine; the list may be shorter than the model's.
    pub(crate) machines: Vec<SolvedMachine>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct SolvedMachine {
    /// The probability of each state in the long run, if that could be computed.
    pub(crate) long_run: Option<Vec<Estimate>>,
    /// The measures of its own failed states, where they were cheap.
    pub(crate) measures: Option<Answers>,
}
