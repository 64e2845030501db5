//! The measures of one subject: each exact, bounded, missing, or not defined.

use faultnet_markov::{Answer, Answers, Estimate, Missing, Times};
use indexmap::IndexMap;
use serde::Serialize;

use crate::figures;

const HOURS_PER_YEAR: f64 = 8760.0;
const DOWNTIME: &str = "downtime_hours_per_year";

/// A value is null where the measure does not exist or is `missing`, and its key is absent where it was not asked for.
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
    /// The interval at each point of the curve, if some point is only bounded.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub reliability_curve_bounds: Vec<[f64; 2]>,
    pub accuracy: IndexMap<&'static str, Accuracy>,
    #[serde(flatten)]
    pub inexact: Inexact,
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
    #[serde(flatten)]
    pub inexact: Inexact,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Accuracy {
    pub method: &'static str,
    /// For an interval, its width as a share of its upper end.
    pub relative_error: f64,
}

/// What is known of the measures that have no exact value, by their keys.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Inexact {
    /// The measure itself holds the pessimistic end.
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    pub bounds: IndexMap<&'static str, [f64; 2]>,
    /// Why the measure is null.
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    pub missing: IndexMap<&'static str, String>,
    /// What a missing mean time is known to reach.
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    pub at_least: IndexMap<&'static str, f64>,
}

/// All that is known of one measure.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Reading<'a> {
    pub measure: &'static str,
    pub value: Option<f64>,
    pub bounds: Option<[f64; 2]>,
    pub missing: Option<&'a str>,
    pub at_least: Option<f64>,
    pub accuracy: Option<Accuracy>,
}

impl Reading<'_> {
    /// The ends are the same for an exact value.
    pub fn interval(&self) -> Option<[f64; 2]> {
        self.bounds.or(self.value.map(|it| [it; 2]))
    }

    /// As a probability, whose `complement` gives the digits near 1.
    pub fn probability(&self, complement: Option<&Reading>) -> String {
        match (self.bounds, self.value, complement.and_then(Reading::interval)) {
            (Some(bounds), _, rest) => figures::probability_interval(bounds, rest),
            (None, Some(value), Some([_, rest])) => figures::probability(value, rest),
            (None, Some(value), None) => figures::number(value),
            (None, None, _) => figures::NOT_COMPUTED.into(),
        }
    }

    /// As a mean time. `absent` is for one that does not exist.
    pub fn mean_time(&self, unit: &str, absent: &str) -> String {
        match (self.bounds.or(self.at_least.map(|it| [it, f64::INFINITY])), self.missing) {
            (Some(bounds), _) => format!("{} {unit}", figures::interval(bounds)),
            (None, Some(_)) => figures::NOT_COMPUTED.into(),
            (None, None) => figures::mean_time(Some(self.value), unit, absent),
        }
    }
}

impl Inexact {
    fn reading(
        &self,
        accuracy: &IndexMap<&'static str, Accuracy>,
        (measure, value): (&'static str, Option<f64>),
    ) -> Reading<'_> {
        Reading {
            measure,
            value,
            bounds: self.bounds.get(measure).copied(),
            missing: self.missing.get(measure).map(String::as_str),
            at_least: self.at_least.get(measure).copied(),
            accuracy: accuracy.get(measure).copied(),
        }
    }
}

/// Gathers what stands beside the values.
struct Recorder<'a> {
    reason: &'a dyn Fn(&Missing) -> String,
    accuracy: IndexMap<&'static str, Accuracy>,
    inexact: Inexact,
}

impl<'a> Recorder<'a> {
    fn new(reason: &'a dyn Fn(&Missing) -> String) -> Recorder<'a> {
        Recorder { reason, accuracy: IndexMap::new(), inexact: Inexact::default() }
    }

    fn value(&mut self, measure: &'static str, answer: &Answer) -> Option<f64> {
        match *answer {
            Answer::Exact(Estimate { value, method, error }) => {
                self.accuracy.insert(measure, Accuracy { method, relative_error: error });
                Some(value)
            }
            Answer::Bounded { low, high, method } => {
                self.accuracy.insert(measure, Accuracy { method, relative_error: relative_width([low, high]) });
                self.inexact.bounds.insert(measure, [low, high]);
                let is_more_worse = matches!(measure, "unavailability" | "unreliability" | "unsafety" | "mttr");
                Some(if is_more_worse { high } else { low })
            }
            Answer::Undefined => None,
            Answer::Missing(ref missing) => {
                self.inexact.missing.insert(measure, (self.reason)(missing));
                if let Missing::NeedsWholeChain { at_least: Some(time) } = *missing {
                    self.inexact.at_least.insert(measure, time);
                }
                None
            }
        }
    }

    fn downtime(&mut self, unavailability: Option<f64>) -> Option<f64> {
        let Inexact { bounds, missing, .. } = &mut self.inexact;
        bounds.extend(bounds.get("unavailability").map(|ends| (DOWNTIME, ends.map(|it| it * HOURS_PER_YEAR))));
        missing.extend(missing.get("unavailability").map(|it| (DOWNTIME, it.clone())));
        unavailability.map(|it| it * HOURS_PER_YEAR)
    }
}

pub(crate) fn relative_width([low, high]: [f64; 2]) -> f64 {
    if high > low { 1.0 - low / high } else { 0.0 }
}

impl AtTime {
    /// Each of the first six stands beside its complement.
    pub fn readings(&self) -> [Reading<'_>; 7] {
        let values = [
            ("availability", self.availability),
            ("unavailability", self.unavailability),
            ("reliability", self.reliability),
            ("unreliability", self.unreliability),
            ("safety", self.safety),
            ("unsafety", self.unsafety),
            ("maintainability", self.maintainability),
        ];
        values.map(|it| self.inexact.reading(&self.accuracy, it))
    }
}

impl SubjectMeasures {
    /// The mission time is the longest of the times.
    pub fn at_mission_time(&self) -> Option<&AtTime> {
        self.at.iter().max_by(|one, other| one.time.total_cmp(&other.time))
    }

    /// The measures that are of no one time.
    pub fn readings(&self) -> [Reading<'_>; 6] {
        let values = [
            ("availability", self.availability),
            ("unavailability", self.unavailability),
            (DOWNTIME, self.downtime_hours_per_year),
            ("mttf", self.mttf.flatten()),
            ("mttr", self.mttr.flatten()),
            ("mtbf", self.mtbf.flatten()),
        ];
        values.map(|it| self.inexact.reading(&self.accuracy, it))
    }

    /// Every measure but the curve, with its time if it has one.
    pub fn all_readings(&self) -> impl Iterator<Item = (Option<f64>, Reading<'_>)> {
        let timed = self.at.iter().flat_map(|at| at.readings().map(|it| (Some(at.time), it)));
        self.readings().into_iter().map(|it| (None, it)).chain(timed)
    }

    /// For a subject with no failed class, or a model with no values.
    pub(crate) fn none(times: &Times) -> SubjectMeasures {
        let at = times.all_measures.iter().map(|&time| AtTime { time, ..AtTime::default() }).collect();
        SubjectMeasures { mttf: Some(None), mttr: Some(None), mtbf: Some(None), at, ..SubjectMeasures::default() }
    }

    pub(crate) fn new(
        failed_states: Vec<String>,
        answers: &Answers,
        times: &Times,
        reason: &dyn Fn(&Missing) -> String,
    ) -> SubjectMeasures {
        let at = times.all_measures.iter().zip(&answers.at).map(|(&time, at)| {
            let mut recorder = Recorder::new(reason);
            AtTime {
                time,
                availability: recorder.value("availability", &at.availability[0]),
                unavailability: recorder.value("unavailability", &at.availability[1]),
                reliability: recorder.value("reliability", &at.reliability[0]),
                unreliability: recorder.value("unreliability", &at.reliability[1]),
                safety: recorder.value("safety", &at.safety[0]),
                unsafety: recorder.value("unsafety", &at.safety[1]),
                maintainability: recorder.value("maintainability", &at.maintainability),
                accuracy: recorder.accuracy,
                inexact: recorder.inexact,
            }
        });
        let mut recorder = Recorder::new(reason);
        if let Some(gap) = answers.curve.iter().find(|it| matches!(it, Answer::Missing(_))) {
            recorder.value("reliability_curve", gap);
        }
        let curve =
            || times.reliability.iter().zip(&answers.curve).filter_map(|(&time, it)| Some((time, it.interval()?)));
        let is_curve_bounded = answers.curve.iter().any(|it| matches!(it, Answer::Bounded { .. }));
        let availability = recorder.value("availability", &answers.availability[0]);
        let unavailability = recorder.value("unavailability", &answers.availability[1]);
        SubjectMeasures {
            failed_states,
            availability,
            unavailability,
            downtime_hours_per_year: recorder.downtime(unavailability),
            mttf: Some(recorder.value("mttf", &answers.mttf)),
            mttr: Some(recorder.value("mttr", &answers.mttr)),
            mtbf: Some(recorder.value("mtbf", &answers.mtbf)),
            at: at.collect(),
            reliability_curve: curve().map(|(time, [low, _])| [time, low]).collect(),
            reliability_curve_bounds: curve().map(|(_, ends)| ends).filter(|_| is_curve_bounded).collect(),
            accuracy: recorder.accuracy,
            inexact: recorder.inexact,
        }
    }

    /// For a component of which only the long run was asked.
    pub(crate) fn long_run(
        failed_states: Vec<String>,
        availability: [Answer; 2],
        reason: &dyn Fn(&Missing) -> String,
    ) -> SubjectMeasures {
        let answers = Answers { availability, ..Answers::default() };
        let all = SubjectMeasures::new(failed_states, &answers, &Times::default(), reason);
        SubjectMeasures { mttf: None, mttr: None, mtbf: None, ..all }
    }
}
