//! Intervals that only get narrower.

use crate::Answer;

/// What rounding may add to the error that a solver states.
const ROUNDING: f64 = 1e-12;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Interval {
    pub(super) low: f64,
    pub(super) high: f64,
}

impl Interval {
    pub(super) const PROBABILITY: Interval = Interval { low: 0.0, high: 1.0 };
    pub(super) const TIME: Interval = Interval { low: 0.0, high: f64::INFINITY };

    /// From ends that have a relative error.
    pub(super) fn widened(low: f64, high: f64, error: f64) -> Interval {
        Interval { low: low * (1.0 - error - ROUNDING), high: high * (1.0 + error + ROUNDING) }
    }

    /// An end that is not a number tells nothing.
    pub(super) fn narrow(&mut self, other: Interval) {
        let (low, high) = (self.low.max(other.low), self.high.min(other.high));
        *self = Interval { low: low.min(high), high: high.max(low) };
    }

    fn complement(self) -> Interval {
        Interval { low: (1.0 - self.high).next_down(), high: (1.0 - self.low).next_up() }
    }

    pub(super) fn width(self) -> f64 {
        self.high - self.low
    }

    pub(super) fn is_within(self, tolerance: f64) -> bool {
        self.high.is_finite() && self.width() <= tolerance * self.high + 1e-250
    }

    pub(super) fn answer(self, method: &'static str) -> Answer {
        Answer::Bounded { low: self.low, high: self.high, method }
    }
}

/// The probabilities of working and of having failed. Each is kept by itself, since either may be tiny.
#[derive(Clone, Copy, Debug)]
pub(super) struct Chances {
    pub(super) working: Interval,
    pub(super) failed: Interval,
}

impl Chances {
    pub(super) const UNKNOWN: Chances = Chances { working: Interval::PROBABILITY, failed: Interval::PROBABILITY };

    pub(super) fn of_failed(failed: Interval) -> Chances {
        let mut chances = Chances::UNKNOWN;
        chances.narrow(Chances { failed, ..Chances::UNKNOWN });
        chances
    }

    pub(super) fn narrow(&mut self, other: Chances) {
        self.working.narrow(other.working);
        self.failed.narrow(other.failed);
        self.working.narrow(self.failed.complement());
        self.failed.narrow(self.working.complement());
    }

    pub(super) fn answers(self, method: &'static str) -> [Answer; 2] {
        [self.working, self.failed].map(|it| it.answer(method))
    }
}
