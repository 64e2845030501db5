//! What the editor and the command line ask for, as plain functions of a [`Snapshot`]. This crate knows no LSP, no
//! terminal and no file system.

mod actions;
mod completion;
mod evaluation;
pub mod figures;
mod findings;
mod fixes;
mod hints;
mod hover;
mod lenses;
mod navigation;
mod net_view;
mod reference_page;
mod rename;
mod scratch;
mod settings;
mod simulation;
mod structure;

use std::path::Path;
use std::sync::Arc;

pub use actions::{Regeneration, regenerations};
pub use completion::{Completion, completions};
pub use evaluation::{
    Accuracy, AtTime, BudgetCheck, Caveat, Checked, Evaluation, Figure, Format, Headline, Inspection, Measured,
    ModelKind, Question, Results, Sensitivity, SubjectMeasures, Sweep, Trace, Unvalued,
};
use faultnet_model::{Database, Db, File};
use faultnet_syntax::TextSize;
pub use findings::{Finding, file_findings, findings};
pub use fixes::{Edit, QuickFix, quick_fixes};
pub use hints::inlay_hints;
pub use hover::hover;
pub use lenses::{Lens, lenses};
pub use navigation::{Highlight, definitions, highlights, references};
pub use net_view::NetView;
pub use reference_page::diagnostics_page;
pub use rename::{Rename, renamable};
pub use scratch::{Scratch, Texts};
pub use settings::{Project, Settings, TimeUnit};
pub use simulation::{Experiment, Simulation};
pub use structure::{Symbol, folds, outline, selections, workspace_symbols};

/// The workspace at one moment. The next change to the database cancels the work on it, and waits until it is dropped.
#[derive(Clone)]
pub struct Snapshot {
    pub database: Database,
    pub projects: Arc<Vec<Project>>,
}

/// A place in a file.
#[derive(Clone, Copy, Debug)]
pub struct Position {
    pub file: File,
    pub offset: TextSize,
}

impl Snapshot {
    pub fn db(&self) -> &Db {
        &self.database
    }

    /// The innermost project that holds a path, else one that uses it as a library.
    pub fn project(&self, path: &Path) -> Option<&Project> {
        let holding = self.projects.iter().filter(|project| path.starts_with(&project.folder));
        let using =
            || self.projects.iter().find(|project| project.settings.libraries.iter().any(|it| path.starts_with(it)));
        holding.max_by_key(|project| project.folder.as_os_str().len()).or_else(using)
    }

    pub fn settings(&self, file: File) -> Arc<Settings> {
        self.project(file.path(self.db())).map(|project| project.settings.clone()).unwrap_or_default()
    }

    /// Runs `work`; nothing if a change to the database cancelled it.
    pub fn unless_cancelled<T>(&self, work: impl FnOnce(&Snapshot) -> T) -> Option<T> {
        salsa::Cancelled::catch(std::panic::AssertUnwindSafe(|| work(self))).ok()
    }
}
