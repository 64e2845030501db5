//! Measures in the model's names, in the shape of the JSON that `faultnet solve` prints.

use faultnet_markov::{Estimate, Measures, Times};
use faultnet_model::Span;
use faultnet_model::diagnostics::Diagnostic;
use indexmap::IndexMap;
use serde::Serialize;

const HOURS_PER_YEAR: f64 = 8760.0;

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

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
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

/// A value is null where the measure does not exist, and its key is absent where it was not computed.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct SubjectMeasures {
    pub failed_states: Vec<String>,
    pub availability: Option<f64>,
    pub unavailability: Option<f64>,
    pub downtime_hours_per_year: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mttf: Option<Option<f64>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mttr: Option<Option<f64>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mtbf: Option<Option<f64>>,
    pub at: Vec<AtTime>,
    /// Pairs of a time and the reliability, if a curve was asked for.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub reliability_curve: Vec<[f64; 2]>,
    pub accuracy: IndexMap<&'static str, Accuracy>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct AtTime {
    pub time: f64,
    pub availability: Option<f64>,
    pub unavailability: Option<f64>,
    pub reliability: Option<f64>,
    pub unreliability: Option<f64>,
    pub safety: Option<f64>,
    pub unsafety: Option<f64>,
    pub maintainability: Option<f64>,
    pub accuracy: IndexMap<&'static str, Accuracy>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Accuracy {
    pub method: &'static str,
    pub relative_error: f64,
}

fn noted(
    accuracy: &mut IndexMap<&'static str, Accuracy>,
    name: &'static str,
    estimate: Option<Estimate>,
) -> Option<f64> {
    estimate.map(|Estimate { value, method, error }| {
        accuracy.insert(name, Accuracy { method, relative_error: error });
        value
    })
}

impl SubjectMeasures {
    /// The mission time is the longest of the times.
    pub fn at_mission_time(&self) -> Option<&AtTime> {
        self.at.iter().max_by(|one, other| one.time.total_cmp(&other.time))
    }

    /// For a subject with no failed class, or a model with no values.
    pub(crate) fn none(times: &Times) -> SubjectMeasures {
        let at = times.all_measures.iter().map(|&time| AtTime { time, ..AtTime::default() }).collect();
        SubjectMeasures { mttf: Some(None), mttr: Some(None), mtbf: Some(None), at, ..SubjectMeasures::default() }
    }

    pub(crate) fn long_run(
        failed_states: Vec<String>,
        availability: Estimate,
        unavailability: Estimate,
    ) -> SubjectMeasures {
        let mut own = SubjectMeasures {
            failed_states,
            downtime_hours_per_year: Some(unavailability.value * HOURS_PER_YEAR),
            ..SubjectMeasures::default()
        };
        own.availability = noted(&mut own.accuracy, "availability", Some(availability));
        own.unavailability = noted(&mut own.accuracy, "unavailability", Some(unavailability));
        own
    }

    pub(crate) fn new(failed_states: Vec<String>, measures: &Measures, times: &Times) -> SubjectMeasures {
        let mut own = SubjectMeasures::long_run(failed_states, measures.availability, measures.unavailability);
        let first = measures.first_failure.as_ref().ok();
        own.mttf = first.map(|first| noted(&mut own.accuracy, "mttf", first.mttf));
        own.mttr = Some(noted(&mut own.accuracy, "mttr", measures.mttr));
        own.mtbf = Some(noted(&mut own.accuracy, "mtbf", measures.mtbf));
        for (index, (&time, at)) in times.all_measures.iter().zip(&measures.at).enumerate() {
            let (reliability, safety) =
                (first.map(|it| it.reliability[index]), first.and_then(|it| it.safety.get(index)));
            let mut accuracy = IndexMap::new();
            own.at.push(AtTime {
                time,
                availability: noted(&mut accuracy, "availability", Some(at.availability)),
                unavailability: noted(&mut accuracy, "unavailability", Some(at.unavailability)),
                reliability: noted(&mut accuracy, "reliability", reliability.map(|it| it[0])),
                unreliability: noted(&mut accuracy, "unreliability", reliability.map(|it| it[1])),
                safety: noted(&mut accuracy, "safety", safety.map(|it| it[0])),
                unsafety: noted(&mut accuracy, "unsafety", safety.map(|it| it[1])),
                maintainability: noted(&mut accuracy, "maintainability", at.maintainability),
                accuracy,
            });
        }
        let curve = first.iter().flat_map(|it| &it.reliability[times.all_measures.len()..]);
        own.reliability_curve =
            times.reliability.iter().zip(curve).map(|(&time, [reliability, _])| [time, reliability.value]).collect();
        own
    }
}
