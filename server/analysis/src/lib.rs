//! Answers a question about a system, for the editor and the command line alike. This crate knows no editor feature,
//! no LSP, no terminal and no file system.
//!
//! An [`Evaluation`] is one iteration of one root. Each kind of answer is a module that adds methods to it.

mod answer;
mod budgets;
mod deadline;
mod engine;
mod error_flows;
mod evaluation;
mod exports;
mod failed_class;
pub mod figures;
mod findings;
mod headline;
#[cfg(test)]
mod inexact_tests;
mod inspection;
mod measures;
mod model_kind;
mod naming;
mod net_view;
mod net_words;
mod observer;
mod parallel;
mod question;
mod results;
pub mod safety;
mod sensitivity;
mod settings;
mod shortfalls;
mod side_figures;
mod simulation;
mod snapshot;
mod solved;
mod solving;
pub mod study;
mod sweeps;
mod traces;
mod whole_chain;

pub use evaluation::Evaluation;
pub use exports::Format;
pub use findings::{Finding, file_findings, findings};
pub use inspection::{Checked, Inspection, Trace};
pub use measures::{Accuracy, AtTime, Inexact, Reading, SubjectMeasures};
pub use net_view::NetView;
pub use question::Question;
pub use results::{BudgetCheck, Caveat, Figure, Headline, Measured, ModelKind, Results, Sweep, Unvalued};
pub use sensitivity::Sensitivity;
pub use settings::{EffortLimits, Project, Settings, TimeUnit};
pub use simulation::{Experiment, Goal, Simulation};
pub use snapshot::{Snapshot, Texts};
