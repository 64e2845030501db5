//! Measures in the model's names, in the shape of the JSON that `faultnet solve` prints.

use faultnet_model::Span;
use faultnet_model::diagnostics::Diagnostic;
use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use crate::measures::SubjectMeasures;

/// Results, with what solving found. A measure that is missing has a diagnostic that names it.
pub struct Measured {
    pub results: Results,
    pub diagnostics: Vec<Diagnostic>,
}

pub struct Sweep {
    pub results: Vec<Results>,
    pub diagnostics: Vec<Diagnostic>,
    /// More than one only if some value, such as a probability of 0 or 1, changes the shape of the net.
    pub explorations: usize,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Results {
    pub root: String,
    pub iteration: u32,
    /// The component that the measures are about, if not the system.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub component: Option<String>,
    pub time_unit: &'static str,
    pub headline: Headline,
    pub tangible_states: usize,
    pub independent_parts: usize,
    /// Sets of components that were counted and not told apart.
    pub lumped: Vec<Vec<String>>,
    #[serde(flatten)]
    pub measures: SubjectMeasures,
    /// The long-run probability of each state of the root, of each component, and of each mode.
    pub system_states: IndexMap<String, f64>,
    pub components: IndexMap<String, IndexMap<String, f64>>,
    pub modes: IndexMap<String, IndexMap<String, f64>>,
    pub component_measures: IndexMap<String, SubjectMeasures>,
    pub parameters: IndexMap<String, f64>,
    pub unvalued: Vec<Unvalued>,
    /// For a subject with no failed state: the measures of each declared type of each of its out propagations.
    pub outlets: IndexMap<String, SubjectMeasures>,
    pub budgets: Vec<BudgetCheck>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ModelKind {
    /// Failures end, and come again.
    Repairable,
    /// There are rates, and in the long run no failure ends.
    NotRepaired,
    /// There are fixed probabilities only, so time plays no part.
    Probabilities,
    /// No cause has a value.
    NotQuantified,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Headline {
    pub kind: ModelKind,
    /// The one that matters most comes first. There are none if nothing is quantified or counts as failed.
    pub figures: Vec<Figure>,
    pub caveats: Vec<Caveat>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Figure {
    /// The key of the measure in the results, or in their entry for `time`.
    pub measure: &'static str,
    pub time: Option<f64>,
    pub value: Option<f64>,
    /// The interval, if the value is only its pessimistic end.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bounds: Option<[f64; 2]>,
    pub label: String,
    /// The value as people read it, or why there is none.
    pub text: String,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Caveat {
    pub code: &'static str,
    /// A few words of the message.
    pub brief: String,
    pub message: String,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct BudgetCheck {
    pub name: String,
    /// Whether the numbers are per unit of time, and not probabilities.
    pub is_rate: bool,
    pub allowed: Option<f64>,
    pub computed: Option<f64>,
    /// The interval, if `computed` is only its upper end.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bounds: Option<[f64; 2]>,
    /// None if there is no figure, or the interval holds the allowed value.
    pub exceeded: Option<bool>,
    /// What the computed figure is, or why there is none.
    pub basis: String,
    #[serde(skip)]
    pub span: Span,
}

/// A cause or a repair that has no value, and so never happens.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Unvalued {
    pub name: String,
    pub is_repair: bool,
    #[serde(skip)]
    pub span: Span,
}
