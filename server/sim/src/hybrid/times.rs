//! Sets of delays from now, as intervals whose ends may be open.

use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

/// A time, or with `side` -1 or 1 the instant just before or after it.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(super) struct Moment {
    pub(super) time: f64,
    side: i8,
}

impl Moment {
    const NOW: Moment = Moment::at(0.0);
    const END: Moment = Moment::at(f64::INFINITY);

    pub(super) const fn at(time: f64) -> Moment {
        Moment { time, side: 0 }
    }

    fn shifted(self, by: i8) -> Moment {
        Moment { side: self.side + by, ..self }
    }
}

/// Disjoint intervals in order, each with its first and its last moment.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Times(Vec<(Moment, Moment)>);

impl Times {
    pub(super) const NEVER: Times = Times(Vec::new());

    fn between(first: Moment, last: Moment) -> Times {
        let first = if first < Moment::NOW { Moment::NOW } else { first };
        Times(Vec::from_iter((first <= last && first.time.is_finite()).then_some((first, last))))
    }

    pub(super) fn until(last: Moment) -> Times {
        Times::between(Moment::NOW, last)
    }

    pub(super) fn constant(holds: bool) -> Times {
        if holds { Times::until(Moment::END) } else { Times::NEVER }
    }

    /// When `value + slope * t` is below 0, or with `may_equal` at most 0.
    pub(super) fn negative(value: f64, slope: f64, may_equal: bool) -> Times {
        let (crossing, gap) = (Moment::at(-value / slope + 0.0), i8::from(!may_equal));
        match slope {
            0.0 => Times::constant(value < 0.0 || may_equal && value == 0.0),
            ..0.0 => Times::between(crossing.shifted(gap), Moment::END),
            _ => Times::until(crossing.shifted(-gap)),
        }
    }

    pub(super) fn and(&self, other: &Times) -> Times {
        let overlap = |&(a, b): &(Moment, Moment), &(c, d): &(Moment, Moment)| {
            Times::between(if a < c { c } else { a }, if b < d { b } else { d }).0
        };
        Times(self.0.iter().flat_map(|own| other.0.iter().flat_map(move |it| overlap(own, it))).collect())
    }

    pub(super) fn not(&self) -> Times {
        let firsts = [Moment::NOW].into_iter().chain(self.0.iter().map(|it| it.1.shifted(1)));
        let lasts = self.0.iter().map(|it| it.0.shifted(-1)).chain([Moment::END]);
        Times(firsts.zip(lasts).flat_map(|(first, last)| Times::between(first, last).0).collect())
    }

    pub(super) fn or(&self, other: &Times) -> Times {
        if self.0.is_empty() { other.clone() } else { self.not().and(&other.not()).not() }
    }

    pub(super) fn contains(&self, moment: Moment) -> bool {
        self.0.iter().any(|&(first, last)| first <= moment && moment <= last)
    }

    pub(super) fn ends(&self) -> Option<(Moment, Moment)> {
        Some((self.0.first()?.0, self.0.last()?.1))
    }

    /// The last moment up to which the set has no gap; now if it does not hold now.
    pub(super) fn first_stretch(&self) -> Moment {
        self.0.first().filter(|it| it.0.time == 0.0).map_or(Moment::NOW, |it| it.1)
    }

    /// Single instants count only if the set has nothing else. It must be bounded.
    pub(super) fn uniform(&self, random: &mut ChaCha8Rng) -> Option<Moment> {
        match self.0.choose_weighted(random, |(first, last)| last.time - first.time) {
            Ok((first, last)) => Some(Moment::at(first.time + (last.time - first.time) * random.random::<f64>())),
            Err(_) => self.0.choose(random).map(|it| it.0),
        }
    }
}
