//! What is kept of a root whose state space was checked in the background.

use faultnet_analysis::Checked;
use faultnet_model::File;
use faultnet_model::diagnostics::Diagnostic;

/// What the state space of a root showed, for as long as its model stays the same.
#[derive(Clone)]
pub(super) struct Explored {
    pub(super) file: File,
    pub(super) root: String,
    /// Whether no other root extends it.
    pub(super) is_finished: bool,
    pub(super) checked: Checked,
    pub(super) diagnostics: Vec<Diagnostic>,
    /// The text of the root's code lens.
    pub(super) summary: Option<String>,
}
