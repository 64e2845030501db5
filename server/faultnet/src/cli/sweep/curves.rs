//! One measure along a sweep, with its slopes. Where it is only bounded, so are they.

use faultnet_analysis::{ModelKind, Reading, Results, SubjectMeasures, figures};

/// A measure of the system or of one component, at each value.
#[derive(Clone)]
pub(super) struct Curve {
    pub(super) subject: String,
    pub(super) measure: String,
    /// The pessimistic end where there is only an interval, and NaN where there is nothing.
    pub(super) points: Vec<f64>,
    /// Both ends are the same for an exact point.
    pub(super) intervals: Vec<[f64; 2]>,
}

impl Curve {
    pub(super) fn is_bounded(&self) -> bool {
        self.intervals.iter().any(|[low, high]| low < high)
    }

    /// Between the neighbours of each point.
    pub(super) fn slopes(&self, values: &[f64]) -> Vec<[f64; 2]> {
        let last = values.len() - 1;
        (0..=last).map(|it| self.slope_between(values, it.saturating_sub(1), last.min(it + 1))).collect()
    }

    /// Over the whole range.
    pub(super) fn slope(&self, values: &[f64]) -> [f64; 2] {
        self.slope_between(values, 0, values.len() - 1)
    }

    fn slope_between(&self, values: &[f64], before: usize, after: usize) -> [f64; 2] {
        let ([low_before, high_before], [low_after, high_after]) = (self.intervals[before], self.intervals[after]);
        let run = values[after] - values[before];
        let [least, most] = [rise(high_before, low_after) / run, rise(low_before, high_after) / run];
        if run > 0.0 { [least, most] } else { [most, least] }
    }
}

/// The value of an interval that is one number, and else NaN.
pub(super) fn exact([low, high]: [f64; 2]) -> f64 {
    if low == high { low } else { f64::NAN }
}

/// A difference within the solvers' error is no difference.
fn rise(from: f64, to: f64) -> f64 {
    let rise = to - from;
    if rise.is_finite() && rise.abs() <= 1e-10 * from.abs().max(to.abs()) { 0.0 } else { rise }
}

/// The subject's unavailability, MTTF and unreliabilities, then those of the components that have them.
pub(super) fn curves(results: &[Results]) -> Vec<Curve> {
    let Some(first) = results.first() else { return Vec::new() };
    let components = first.component_measures.keys().filter(|it| Some(*it) != first.component.as_ref());
    let mut curves = Vec::new();
    for path in [None].into_iter().chain(components.map(Some)) {
        let subject = path.or(first.component.as_ref()).map_or("system", String::as_str);
        let mut add = |measure: String, key: &str, time: Option<usize>| {
            let own = results.iter().map(|it| path.map_or(Some(&it.measures), |path| it.component_measures.get(path)));
            let readings: Vec<Option<Reading>> = own.map(|it| reading(it?, key, time)).collect();
            let points: Vec<f64> =
                readings.iter().map(|it| it.and_then(|known| known.value).unwrap_or(f64::NAN)).collect();
            let intervals = readings.iter().map(|it| it.as_ref().and_then(Reading::interval).unwrap_or([f64::NAN; 2]));
            if points.iter().any(|it| it.is_finite()) {
                curves.push(Curve { subject: subject.to_owned(), measure, points, intervals: intervals.collect() });
            }
        };
        add("unavailability".into(), "unavailability", None);
        if path.is_none() {
            add("mttf".into(), "mttf", None);
        }
        for (index, at) in first.measures.at.iter().enumerate() {
            add(format!("unreliability at {}", figures::number(at.time)), "unreliability", Some(index));
        }
    }
    curves
}

/// `time` is a position among the times.
fn reading<'a>(measures: &'a SubjectMeasures, key: &str, time: Option<usize>) -> Option<Reading<'a>> {
    match time {
        Some(index) => measures.at.get(index)?.readings().into_iter().find(|it| it.measure == key),
        None => measures.readings().into_iter().find(|it| it.measure == key),
    }
}

/// The curves that mean something for a model of this kind, with the leading one of each subject first.
pub(super) fn suited(curves: &[Curve], kind: ModelKind) -> Vec<Curve> {
    let of_subject = |own: &[Curve]| -> Vec<Curve> {
        let (long_run, others): (Vec<_>, Vec<_>) = own.iter().cloned().partition(|it| it.measure == "unavailability");
        let named = |measure: &str| long_run.iter().map(|it| Curve { measure: measure.into(), ..it.clone() }).collect();
        match kind {
            ModelKind::Probabilities => named("probability of failure"),
            ModelKind::NotRepaired if others.is_empty() => {
                let curves: Vec<Curve> = named("probability of ending up failed");
                curves.into_iter().filter(|curve| curve.points.iter().any(|it| *it < 1.0)).collect()
            }
            ModelKind::NotRepaired => others.into_iter().rev().collect(),
            _ => own.to_vec(),
        }
    };
    curves.chunk_by(|one, other| one.subject == other.subject).flat_map(of_subject).collect()
}

#[cfg(test)]
mod tests {
    use super::{Curve, exact};

    #[test]
    fn the_slope_between_intervals_is_an_interval() {
        let curve = |intervals: Vec<[f64; 2]>| Curve {
            subject: String::new(),
            measure: String::new(),
            points: intervals.iter().map(|[_, high]| *high).collect(),
            intervals,
        };
        let bounded = curve(vec![[1.0, 2.0], [5.0, 8.0]]);
        assert_eq!(bounded.slope(&[0.0, 2.0]), [1.5, 3.5]);
        assert_eq!(bounded.slope(&[2.0, 0.0]), [-3.5, -1.5]);
        assert!(exact(bounded.slope(&[0.0, 2.0])).is_nan());
        assert_eq!(exact(curve(vec![[1.0; 2], [5.0; 2]]).slope(&[0.0, 2.0])), 2.0);
    }
}
