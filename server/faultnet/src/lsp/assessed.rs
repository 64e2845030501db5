//! What is kept of the roots whose safety was assessed in the background.

use std::sync::{Arc, Mutex, OnceLock};

use faultnet_analysis::safety::Objectives;
use faultnet_analysis::{Settings, Snapshot};
use faultnet_ide::Ratings;
use faultnet_model::dependability::{CausalModel, Model};
use faultnet_model::diagnostics::Diagnostic;
use faultnet_model::{File, Root};
use rustc_hash::FxHashMap;

/// By the file and the name of the root.
pub(super) type Assessments = FxHashMap<(File, String), Arc<Assessed>>;

/// It holds for as long as all that it was made from stays the same.
pub(super) struct Assessed {
    pub(super) model: Arc<Model>,
    /// A hazard record is no part of the plain model.
    causes: Option<Arc<CausalModel>>,
    settings: Arc<Settings>,
    pub(super) objectives: Arc<Objectives>,
    /// What the check of the objectives found.
    pub(super) diagnostics: OnceLock<Vec<Diagnostic>>,
    pub(super) ratings: Mutex<Ratings>,
}

fn causes(snapshot: &Snapshot, root: Root) -> Option<Arc<CausalModel>> {
    root.may_have_hazards(snapshot.db()).then(|| root.causes(snapshot.db(), u32::MAX).ok()).flatten()
}

fn settings(snapshot: &Snapshot, root: Root) -> Arc<Settings> {
    snapshot.settings(root.name(snapshot.db()).span.file())
}

/// What no edit has touched is known by its address.
fn is_same<T: PartialEq>(one: &Arc<T>, other: &Arc<T>) -> bool {
    Arc::ptr_eq(one, other) || one == other
}

impl Assessed {
    /// With nothing worked out yet.
    pub(super) fn new(snapshot: &Snapshot, root: Root, objectives: Arc<Objectives>) -> Assessed {
        let (model, causes, settings) = (root.model(snapshot.db()), causes(snapshot, root), settings(snapshot, root));
        Assessed { model, causes, settings, objectives, diagnostics: OnceLock::new(), ratings: Mutex::default() }
    }

    pub(super) fn has_findings(&self) -> bool {
        self.diagnostics.get().is_some_and(|it| !it.is_empty())
    }

    /// The causes are compared last, since only they may have to be worked out.
    pub(super) fn is_of(&self, snapshot: &Snapshot, root: Root, objectives: &Arc<Objectives>) -> bool {
        is_same(&self.objectives, objectives)
            && is_same(&self.settings, &settings(snapshot, root))
            && is_same(&self.model, &root.model(snapshot.db()))
            && match (&self.causes, causes(snapshot, root)) {
                (Some(kept), Some(now)) => is_same(kept, &now),
                (kept, now) => kept.is_none() && now.is_none(),
            }
    }
}
