//! What is kept of the roots that were checked or solved in the background.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use faultnet_analysis::study::{Ranking, Study};
use faultnet_analysis::{Checked, Evaluation, Settings};
use faultnet_model::File;
use faultnet_model::dependability::Model;
use faultnet_model::diagnostics::Diagnostic;
use rustc_hash::FxHashMap;
use tokio::sync::watch;

/// What the state space of a root showed, for as long as its model stays the same.
#[derive(Clone)]
pub(super) struct Explored {
    pub(super) file: File,
    pub(super) root: String,
    pub(super) checked: Checked,
    pub(super) diagnostics: Vec<Diagnostic>,
}

/// A root to be solved.
pub(super) struct Subject {
    pub(super) file: File,
    pub(super) root: String,
    pub(super) evaluation: Evaluation,
}

/// By the file and the name of the root.
pub(super) type Summaries = FxHashMap<(File, String), Arc<Summary>>;

/// By the file and the name of the root.
pub(super) type Rankings = FxHashMap<(File, String), Arc<Ranked>>;

/// The effects of a root's rates on its leading figure, once they are known.
pub(super) struct Ranked {
    pub(super) study: Study,
    pub(super) outcome: watch::Receiver<Option<Option<Ranking>>>,
    pub(super) cancelled: Arc<AtomicBool>,
    /// Whether hints went out without them.
    pub(super) is_late: AtomicBool,
}

/// A root that is solved, or is being solved.
pub(super) struct Summary {
    pub(super) subject: Subject,
    pub(super) outcome: watch::Receiver<Option<Outcome>>,
    pub(super) cancelled: Arc<AtomicBool>,
    /// Whether a lens went out without the figures.
    pub(super) is_late: AtomicBool,
}

#[derive(Default)]
pub(super) struct Outcome {
    /// The headline that `faultnet solve` gives, if the small budget was enough.
    pub(super) line: Option<String>,
    pub(super) mttf: Option<f64>,
    /// The budgets that are exceeded.
    pub(super) excesses: Vec<Diagnostic>,
}

impl Summary {
    pub(super) fn is_abandoned(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed) && self.outcome.borrow().is_none()
    }

    pub(super) fn is_of(&self, evaluation: &Evaluation) -> bool {
        self.subject.evaluation.is_last == evaluation.is_last
            && is_made_of(&self.subject.evaluation, &evaluation.model, &evaluation.settings)
    }
}

/// A model that no edit has touched is known by its address.
pub(super) fn is_made_of(evaluation: &Evaluation, model: &Arc<Model>, settings: &Settings) -> bool {
    *evaluation.settings == *settings && (Arc::ptr_eq(&evaluation.model, model) || evaluation.model == *model)
}
