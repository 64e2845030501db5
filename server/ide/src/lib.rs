//! What the editor asks for, as plain functions of a [`Snapshot`]. This crate knows no LSP, no terminal and no file
//! system. Numbers come from `faultnet-analysis`.

mod actions;
mod completion;
mod fixes;
mod hints;
mod hover;
mod lenses;
mod navigation;
mod ratings;
mod reference_page;
mod rename;
mod scratch;
mod structure;
mod tops;

pub use actions::{Regeneration, regenerations};
pub use completion::{Completion, completions};
pub use faultnet_analysis::{
    Accuracy, AtTime, BudgetCheck, Caveat, Checked, EffortLimits, Evaluation, Experiment, Figure, Finding, Format,
    Headline, Inspection, Measured, ModelKind, NetView, Project, Question, Results, Sensitivity, Settings, Simulation,
    Snapshot, SubjectMeasures, Sweep, Texts, TimeUnit, Trace, Unvalued, figures, file_findings, findings,
};
use faultnet_model::File;
use faultnet_syntax::TextSize;
pub use fixes::{Edit, FixTrials, QuickFix, quick_fixes};
pub use hints::inlay_hints;
pub use hover::{hover, hover_with_tree, plain_hover};
pub use lenses::{Lens, lenses};
pub use navigation::{Highlight, definitions, highlights, references};
pub use ratings::Ratings;
pub use reference_page::diagnostics_page;
pub use rename::{Rename, renamable};
pub use scratch::Scratch;
pub use structure::{Symbol, folds, outline, selections, workspace_symbols};
pub use tops::{Top, TopLens, top_lenses};

/// A place in a file.
#[derive(Clone, Copy, Debug)]
pub struct Position {
    pub file: File,
    pub offset: TextSize,
}
