//! Studies: how a figure depends on the values of a model. Its structure is built once, with the values as formulas.

mod design;
mod inputs;
mod names;
mod ranking;
mod regimes;
mod sampler;
mod spread;
mod structure;
mod summary;
mod sweeper;
mod variables;

use std::sync::Arc;

use faultnet_model::Root;
use faultnet_model::dependability::Statements;

pub use self::names::short_name;
pub use self::ranking::{Ranked, Ranking};
pub use self::sampler::{MEASURES, Sampler, Sampling};
pub use self::spread::{Spread, Uncertain};
pub use self::summary::{Driver, Errors, Histogram, Statistics, Uncertainty};
pub use self::sweeper::{Derivative, SweepPoint, Sweeper};
use crate::evaluation::Evaluation;
use crate::snapshot::Snapshot;

/// One iteration of one root, with the way in which its values are written. Once made it needs no snapshot.
///
/// Each method fails with no diagnostic if it is cancelled.
#[derive(Clone, Debug, PartialEq)]
pub struct Study {
    pub evaluation: Evaluation,
    statements: Arc<Statements>,
}

impl Study {
    pub fn new(snapshot: &Snapshot, root: Root, evaluation: Evaluation) -> Study {
        Study { statements: root.statements(snapshot.db(), evaluation.iteration.number), evaluation }
    }

    /// With each value taken as the model holds it.
    pub(crate) fn plain(evaluation: &Evaluation) -> Study {
        Study { evaluation: evaluation.clone(), statements: Arc::default() }
    }

    /// Whether the project or the model gives some value a spread.
    pub fn is_uncertain(&self, uncertain: &Uncertain) -> bool {
        *uncertain != Uncertain::default() || self.statements.values().any(|it| it.deviation.is_some())
    }
}
