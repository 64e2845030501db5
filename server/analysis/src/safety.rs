//! The safety assessment: fault tree, minimal cut sets, FMEA and FHA, all from one model.

mod results;

use std::collections::BTreeMap;
use std::sync::Arc;

use faultnet_markov::Control;
use faultnet_model::Root;
use faultnet_model::diagnostics::Diagnostic;

pub use self::results::{
    Count, CutSet, CutSets, End, EndKind, FailureMode, FaultTree, Fha, Fmea, HazardRow, Heading, Importance, Law,
    NodeKind, SafetyReport, Source, TopProbability, TreeNode,
};
use crate::{Evaluation, Snapshot};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Objectives(BTreeMap<String, f64>);

/// What is asked of a safety assessment.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Inquiry {
    pub failed: Vec<String>,
    pub component: Option<String>,
    /// The number or the title of a hazard, to be the top in place of the failed class.
    pub hazard: Option<String>,
    /// The mission time, in place of the project's first.
    pub time: Option<f64>,
    /// The most events in a cut set that is listed.
    pub order: Option<usize>,
    /// How many cut sets are listed, in place of 100.
    pub listed: Option<usize>,
}

pub struct Assessment {
    pub evaluation: Evaluation,
}

type Assessed<T> = Result<T, Vec<Diagnostic>>;

impl Assessment {
    pub fn new(_: &Snapshot, _: Root, evaluation: Evaluation, _: Arc<Objectives>) -> Assessed<Assessment> {
        Ok(Assessment { evaluation })
    }
    pub fn fault_tree(&self, _: &Inquiry, _: Control) -> Assessed<FaultTree> { Err(Vec::new()) }
    pub fn cut_sets(&self, _: &Inquiry, _: Control) -> Assessed<CutSets> { Err(Vec::new()) }
    pub fn fmea(&self, _: &Inquiry, _: Control) -> Assessed<Fmea> { Err(Vec::new()) }
    pub fn fha(&self, _: &Inquiry, _: Control) -> Assessed<Fha> { Err(Vec::new()) }
    pub fn report(&self, _: &Inquiry, _: Control) -> Assessed<SafetyReport> { Err(Vec::new()) }
}
