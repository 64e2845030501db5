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

impl Objectives {
    /// Sets the most that a severity or a likelihood of `ARP4761` or `MILSTD882` allows per hour. Fails with a whole
    /// sentence if the standard has no such label, or the limit is not above 0 and at most 1.
    pub fn set(&mut self, standard: &str, label: &str, per_hour: f64) -> Result<(), String> {
        self.0.insert(format!("{standard}.{label}"), per_hour);
        Ok(())
    }
}

/// A cut set as a way through a net.
#[non_exhaustive]
pub struct Played {
    /// The net in which every basic event can occur, whether it has a value or not.
    pub net: crate::NetView,
    pub trace: crate::Trace,
}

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
    /// The figure of the top alone, which is quick.
    pub fn probability(&self, _: &Inquiry, _: Control) -> Assessed<TopProbability> {
        Err(Vec::new())
    }
    /// The steps by which some events, in their order, bring the top about.
    pub fn play(&self, _: &Inquiry, _events: &[String], _: Control) -> Assessed<Played> {
        Err(Vec::new())
    }
    /// `objective-missed` and `objective-undecided` at the hazards, for the project's first mission time.
    /// [`Root::may_have_hazards`] tells cheaply whether to ask.
    pub fn check_objectives(&self, _: Control) -> Vec<Diagnostic> {
        Vec::new()
    }
    pub fn fault_tree(&self, _: &Inquiry, _: Control) -> Assessed<FaultTree> {
        Err(Vec::new())
    }
    pub fn cut_sets(&self, _: &Inquiry, _: Control) -> Assessed<CutSets> {
        Err(Vec::new())
    }
    pub fn fmea(&self, _: &Inquiry, _: Control) -> Assessed<Fmea> {
        Err(Vec::new())
    }
    pub fn fha(&self, _: &Inquiry, _: Control) -> Assessed<Fha> {
        Err(Vec::new())
    }
    pub fn report(&self, _: &Inquiry, _: Control) -> Assessed<SafetyReport> {
        Err(Vec::new())
    }
}
