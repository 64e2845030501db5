//! What is asked about a system.

use faultnet_markov::{Reductions, Times};

#[derive(Clone, Debug, Default)]
pub struct Question {
    pub times: Times,
    /// What counts as failed, in place of the usual: states, and out propagations such as `feed` or `feed{Loss}`.
    pub failed: Vec<String>,
    /// The component to measure in place of the system.
    pub component: Option<String>,
    pub reductions: Reductions,
    /// Whether components get only their long-run measures, which cost nothing.
    pub is_brief: bool,
}
