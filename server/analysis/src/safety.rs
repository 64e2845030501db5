//! The safety assessment: fault tree, minimal cut sets, FMEA and FHA, all from one model.

mod cut_sets;
mod fha;
mod figure;
mod findings;
mod fmea;
mod objectives;
mod report;
mod results;
mod root_causes;
mod top;
mod tree;
mod work;

use std::sync::Arc;
use std::time::{Duration, Instant};

pub use faultnet_logic::{Law, NodeKind, TreeNode};
use faultnet_markov::Control;
use faultnet_model::Root;
use faultnet_model::dependability::{Atom, CausalModel, Condition};
use faultnet_model::diagnostics::Diagnostic;

pub use self::objectives::Objectives;
pub use self::results::{
    Count, CutSet, CutSets, End, EndKind, FailureMode, FaultTree, Fha, Fmea, HazardRow, Heading, Importance, Played,
    SafetyReport, Source, TopProbability,
};
pub use self::root_causes::{RootCause, RootCauses};
use self::work::Work;
use crate::deadline::until;
use crate::evaluation::Evaluation;
use crate::snapshot::Snapshot;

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

/// One iteration of one root with all its causes. Once made it needs no snapshot.
///
/// Each method may take the project's time limit, and fails with no diagnostic if it is cancelled.
#[derive(Clone, Debug, PartialEq)]
pub struct Assessment {
    pub evaluation: Evaluation,
    causal: Arc<CausalModel>,
    objectives: Arc<Objectives>,
}

type Assessed<T> = Result<T, Vec<Diagnostic>>;

impl Assessment {
    pub fn new(
        snapshot: &Snapshot,
        root: Root,
        evaluation: Evaluation,
        objectives: Arc<Objectives>,
    ) -> Assessed<Assessment> {
        Ok(Assessment { causal: root.causes(snapshot.db(), evaluation.iteration.number)?, evaluation, objectives })
    }

    /// The model that [`Assessment::root_causes`] takes its condition from.
    pub fn causes(&self) -> &CausalModel {
        &self.causal
    }

    /// The figure of the top alone, which is quick.
    pub fn probability(&self, inquiry: &Inquiry, control: Control) -> Assessed<TopProbability> {
        Work::run(self, inquiry, control, |work| Ok(work.figure(&work.top()?)?.top))
    }

    /// The same for the tops of several inquiries, at the project's first mission time and within one time limit.
    pub fn probabilities(&self, inquiries: &[Inquiry], control: Control) -> Assessed<Vec<Option<TopProbability>>> {
        Work::run(self, &Inquiry::default(), control, |work| Ok(work.figures(inquiries)))
    }

    pub fn fault_tree(&self, inquiry: &Inquiry, control: Control) -> Assessed<FaultTree> {
        Work::run(self, inquiry, control, |work| {
            let top = work.top()?;
            work.fault_tree(&top, &work.figure(&top)?)
        })
    }

    pub fn cut_sets(&self, inquiry: &Inquiry, control: Control) -> Assessed<CutSets> {
        Work::run(self, inquiry, control, |work| work.cut_sets(&work.top()?, None))
    }

    pub fn fmea(&self, inquiry: &Inquiry, control: Control) -> Assessed<Fmea> {
        Work::run(self, inquiry, control, |work| work.fmea(&work.top()?))
    }

    /// The rows of the inquiry's hazard, or of its component and all inside that, or else all.
    pub fn fha(&self, inquiry: &Inquiry, control: Control) -> Assessed<Fha> {
        Work::run(self, inquiry, control, |work| work.fha(&work.chosen_hazards()?))
    }

    pub fn report(&self, inquiry: &Inquiry, control: Control) -> Assessed<SafetyReport> {
        Work::run(self, inquiry, control, |work| work.report())
    }

    /// The events behind a condition of the causal model. Nothing if they are not found within a moment.
    pub fn root_causes(&self, condition: &Condition<Atom>) -> Option<RootCauses> {
        // A build without optimisation is to give the same answers, only later.
        const PATIENCE: Duration = Duration::from_millis(if cfg!(debug_assertions) { 10_000 } else { 600 });
        let limits = self.evaluation.settings.limits;
        let control = Control { limits, ..Control::unlimited() };
        let work = |control: Control| {
            Work::run(self, &Inquiry::default(), control, |work| Ok(work.root_causes(condition, PATIENCE)))
        };
        until(Instant::now() + 4 * PATIENCE, control, work)?.ok()?
    }

    /// The steps by which some events, in their order if that will do, bring the top about.
    pub fn play(&self, inquiry: &Inquiry, events: &[String], control: Control) -> Assessed<Played> {
        Work::run(self, inquiry, control, |work| work.play(&work.top()?, events))
    }

    /// `objective-missed` and `objective-undecided` at the hazards, for the project's first mission time.
    /// [`Root::may_have_hazards`] tells cheaply whether to ask.
    pub fn check_objectives(&self, control: Control) -> Vec<Diagnostic> {
        Work::run(self, &Inquiry::default(), control, |work| work.check_objectives())
            .unwrap_or_else(|reasons| findings::unchecked(self, &reasons))
    }
}
