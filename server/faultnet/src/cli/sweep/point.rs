//! What the formats need of one point of a sweep. It comes through JSON unchanged, so it can be solved anywhere.

use faultnet_analysis::study::{Derivative, SweepPoint};
use faultnet_analysis::{ModelKind, figures};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::cli::notes;

#[derive(Serialize, Deserialize)]
pub(super) struct Point {
    /// As `solve` prints them, if they are wanted.
    pub(super) results: Value,
    pub(super) exploration: usize,
    pub(super) kind: ModelKind,
    pub(super) is_bounded: bool,
    pub(super) caveats: String,
    /// The same measures at every point.
    pub(super) readings: Vec<Reading>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Reading {
    pub(super) subject: String,
    pub(super) measure: String,
    /// The bits of the value, of the two ends of its interval and of its slope, since JSON has no NaN and no infinity.
    numbers: [u64; 4],
    pub(super) is_difference: bool,
}

impl Reading {
    pub(super) fn numbers(&self) -> [f64; 4] {
        self.numbers.map(f64::from_bits)
    }
}

impl Point {
    pub(super) fn new(point: &SweepPoint, keeps_results: bool) -> Point {
        let results = &point.results;
        let reading = |it: &Derivative| {
            let (known, time) = (it.reading(results), it.time.and_then(|index| results.measures.at.get(index)));
            let [low, high] = known.and_then(|it| it.interval()).unwrap_or([f64::NAN; 2]);
            let [value, slope] = [known.and_then(|it| it.value), it.value].map(|it| it.unwrap_or(f64::NAN));
            Reading {
                subject: it.component.as_ref().or(results.component.as_ref()).map_or("system".into(), String::clone),
                measure: time.map_or(it.measure.into(), |at| format!("{} at {}", it.measure, figures::number(at.time))),
                numbers: [value, low, high, slope].map(f64::to_bits),
                is_difference: it.is_difference,
            }
        };
        Point {
            results: if keeps_results { json!(results) } else { Value::Null },
            exploration: point.exploration,
            kind: results.headline.kind,
            is_bounded: results.headline.figures.iter().any(|it| it.bounds.is_some()),
            caveats: notes::caveats(&results.headline.caveats),
            readings: point.derivatives.iter().map(reading).collect(),
        }
    }
}
