//! Moments, and sets of them as intervals whose ends may be open.
//!
//! Time is a whole number of attoseconds, so adding up delays loses nothing, however late in a mission a short one comes.

use std::cmp::Ordering;

use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;
use smallvec::SmallVec;

use super::terms::Line;

const TICKS_IN_SECOND: f64 = 1e18;

/// A time, plus `side` times a delay that is shorter than any other. A strict bound is passed, or kept, by one of those.
///
/// Each delay is rounded once, so times that agree to 15 digits are the same time.
#[derive(Clone, Copy, Debug)]
pub(super) struct Moment {
    ticks: i128,
    side: f64,
}

/// A difference of sides, or 0 if it is only rounding.
pub(super) fn rounded(difference: f64) -> f64 {
    if difference.abs() < 1e-6 { 0.0 } else { difference }
}

impl PartialOrd for Moment {
    fn partial_cmp(&self, other: &Moment) -> Option<Ordering> {
        let is_same_time = self.ticks.abs_diff(other.ticks) <= self.blur().max(other.blur());
        if is_same_time {
            rounded(self.side - other.side).partial_cmp(&0.0)
        } else {
            Some(self.ticks.cmp(&other.ticks))
        }
    }
}

impl PartialEq for Moment {
    fn eq(&self, other: &Moment) -> bool {
        self.partial_cmp(other) == Some(Ordering::Equal)
    }
}

impl Moment {
    pub(super) const START: Moment = Moment { ticks: 0, side: 0.0 };
    pub(super) const END: Moment = Moment { ticks: i128::MAX, side: 0.0 };
    const PAST: Moment = Moment { ticks: -(1 << 20), side: 0.0 };

    fn blur(self) -> u128 {
        (self.ticks.unsigned_abs() >> 49) + 16
    }

    /// How far, in seconds, the times that count as this one may lie from it.
    pub(super) fn uncertainty(self) -> f64 {
        self.blur() as f64 / TICKS_IN_SECOND
    }

    pub(super) fn after(self, seconds: f64) -> Moment {
        let ticks = self.ticks.saturating_add((seconds * TICKS_IN_SECOND) as i128);
        Moment { ticks: ticks.max(Moment::PAST.ticks), ..self }
    }

    /// In seconds.
    pub(super) fn since(self, earlier: Moment) -> f64 {
        self.ticks.saturating_sub(earlier.ticks).max(0) as f64 / TICKS_IN_SECOND
    }

    pub(super) fn is_end(self) -> bool {
        self.ticks == Moment::END.ticks
    }

    /// The time itself, on neither side.
    pub(super) fn exact(self) -> Moment {
        Moment { side: 0.0, ..self }
    }

    pub(super) fn sides_since(self, earlier: Moment) -> f64 {
        self.side - earlier.side
    }

    fn shifted(self, by: f64) -> Moment {
        Moment { side: self.side + by, ..self }
    }

    pub(super) fn min(self, other: Moment) -> Moment {
        if other < self { other } else { self }
    }

    pub(super) fn max(self, other: Moment) -> Moment {
        if other > self { other } else { self }
    }
}

/// Disjoint intervals in order, each with its first and its last moment.
#[derive(Clone, Debug, Default)]
pub(super) struct Times(SmallVec<[(Moment, Moment); 1]>);

fn interval(first: Moment, last: Moment) -> Option<(Moment, Moment)> {
    let first = first.max(Moment::START);
    (first <= last && !first.is_end()).then_some((first, last))
}

impl Times {
    pub(super) fn between(first: Moment, last: Moment) -> Times {
        Times(interval(first, last).into_iter().collect())
    }

    pub(super) fn constant(holds: bool) -> Times {
        if holds { Times::between(Moment::START, Moment::END) } else { Times::default() }
    }

    /// When a line is below 0, or with `may_equal` at most 0.
    pub(super) fn negative(now: Moment, line: Line, may_equal: bool) -> Times {
        let crossing = || now.after(-line.value / line.slope).shifted(-line.nudge / line.slope);
        let gap = f64::from(!may_equal);
        match line.slope {
            0.0 => Times::constant(line.sign() < 0.0 || may_equal && line.sign() == 0.0),
            ..0.0 => Times::between(crossing().shifted(gap), Moment::END),
            _ => Times::between(Moment::START, crossing().shifted(-gap)),
        }
    }

    fn overlaps(&self, first: Moment, last: Moment) -> impl Iterator<Item = (Moment, Moment)> {
        self.0.iter().filter_map(move |own| interval(first.max(own.0), last.min(own.1)))
    }

    pub(super) fn within(&self, first: Moment, last: Moment) -> Times {
        Times(self.overlaps(first, last).collect())
    }

    pub(super) fn and(&self, other: &Times) -> Times {
        Times(other.0.iter().flat_map(|&(first, last)| self.overlaps(first, last)).collect())
    }

    pub(super) fn not(&self) -> Times {
        let firsts = [Moment::START].into_iter().chain(self.0.iter().map(|it| it.1.shifted(1.0)));
        let lasts = self.0.iter().map(|it| it.0.shifted(-1.0)).chain([Moment::END]);
        Times(firsts.zip(lasts).filter_map(|(first, last)| interval(first, last)).collect())
    }

    pub(super) fn or(&self, other: &Times) -> Times {
        let (mut all, mut left, mut right) = (Times::default(), &self.0[..], &other.0[..]);
        loop {
            let is_left = right.first().is_none_or(|right| left.first().is_some_and(|left| left.0 <= right.0));
            let Some(&(first, last)) = if is_left { &mut left } else { &mut right }.split_off_first() else {
                return all;
            };
            match all.0.last_mut() {
                Some((_, end)) if first <= end.shifted(1.0) => *end = end.max(last),
                _ => all.0.push((first, last)),
            }
        }
    }

    /// Whether the set holds a moment, and the first and last moment around it with the same answer.
    pub(super) fn around(&self, moment: Moment) -> (bool, Moment, Moment) {
        let next = self.0.iter().position(|it| moment <= it.1).unwrap_or(self.0.len());
        match self.0.get(next) {
            Some(&(first, last)) if first <= moment => (true, first, last),
            later => {
                let first = self.0[..next].last().map_or(Moment::PAST, |it| it.1.shifted(1.0));
                (false, first, later.map_or(Moment::END, |it| it.0.shifted(-1.0)))
            }
        }
    }

    pub(super) fn ends(&self) -> Option<(Moment, Moment)> {
        Some((self.0.first()?.0, self.0.last()?.1))
    }

    /// The last moment up to which the set has no gap from now on; now if it does not hold now.
    pub(super) fn stretch_from(&self, now: Moment) -> Moment {
        self.overlaps(now, Moment::END).next().filter(|it| it.0 == now).map_or(now, |it| it.1)
    }

    pub(super) fn has_length(&self) -> bool {
        self.0.iter().any(|(first, last)| first.exact() != last.exact())
    }

    /// Single instants count only if the set has nothing else. It must be bounded.
    pub(super) fn uniform(&self, random: &mut ChaCha8Rng) -> Option<Moment> {
        let length = |&(first, last): &(Moment, Moment)| {
            if first.exact() == last.exact() { 0.0 } else { last.since(first) }
        };
        match self.0.choose_weighted(random, length) {
            Ok(&it) => Some(it.0.after(length(&it) * random.random::<f64>()).max(it.0).min(it.1)),
            Err(_) => self.0.choose(random).map(|it| it.0),
        }
    }
}
