//! One measure along a sweep, with its slopes.

use faultnet_analysis::ModelKind;

use super::point::{Point, Reading};

/// A measure of the system or of one component, at each value.
#[derive(Clone, Default)]
pub(super) struct Curve {
    pub(super) subject: String,
    pub(super) measure: String,
    /// The pessimistic end where there is only an interval, and NaN where there is nothing.
    pub(super) points: Vec<f64>,
    /// Both ends are the same for an exact point.
    pub(super) intervals: Vec<[f64; 2]>,
    /// The derivative at each point, or NaN.
    pub(super) slopes: Vec<f64>,
    /// Whether some of those are central differences.
    pub(super) has_differences: bool,
}

impl Curve {
    pub(super) fn is_bounded(&self) -> bool {
        self.intervals.iter().any(|[low, high]| low < high)
    }

    /// The slope between the neighbours of each point, which is all that intervals can bound.
    pub(super) fn secants(&self, values: &[f64]) -> Vec<[f64; 2]> {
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
pub(super) fn curves(points: &[Point]) -> Vec<Curve> {
    let curve = |(index, first): (usize, &Reading)| {
        let mut curve = Curve { subject: first.subject.clone(), measure: first.measure.clone(), ..Curve::default() };
        for reading in points.iter().filter_map(|it| it.readings.get(index)) {
            let [value, low, high, slope] = reading.numbers();
            curve.points.push(value);
            curve.intervals.push([low, high]);
            curve.slopes.push(slope);
            curve.has_differences |= reading.is_difference;
        }
        curve
    };
    let all = points.first().into_iter().flat_map(|it| it.readings.iter().enumerate()).map(curve);
    all.filter(|curve| curve.points.iter().any(|it| it.is_finite())).collect()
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
            points: intervals.iter().map(|[_, high]| *high).collect(),
            intervals,
            ..Curve::default()
        };
        let bounded = curve(vec![[1.0, 2.0], [5.0, 8.0]]);
        assert_eq!(bounded.slope(&[0.0, 2.0]), [1.5, 3.5]);
        assert_eq!(bounded.slope(&[2.0, 0.0]), [-3.5, -1.5]);
        assert!(exact(bounded.slope(&[0.0, 2.0])).is_nan());
        assert_eq!(exact(curve(vec![[1.0; 2], [5.0; 2]]).slope(&[0.0, 2.0])), 2.0);
    }
}
