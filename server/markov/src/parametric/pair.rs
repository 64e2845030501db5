//! A chain of two states, in closed form.

use faultnet_gspn::Slope;

use super::backward::Slopes;
use crate::chain::Chain;

pub(super) struct Pair {
    /// Out of each state. One of them is above 0.
    rates: [f64; 2],
    start: [f64; 2],
    /// 0 for the long run, where it is only ever multiplied by `kept`.
    time: f64,
    /// The share of the start that is left, and the rest over the sum of the rates.
    kept: f64,
    mixed: f64,
}

impl Pair {
    pub(super) fn new(rates: [f64; 2], start: [f64; 2], time: Option<f64>) -> Pair {
        let (total, exponent) = (rates[0] + rates[1], -(rates[0] + rates[1]) * time.unwrap_or(f64::INFINITY));
        let gone = -exponent.exp_m1();
        let kept = if gone < 0.5 { 1.0 - gone } else { exponent.exp() };
        Pair { rates, start, time: time.unwrap_or(0.0), kept, mixed: gone / total }
    }

    pub(super) fn law(&self) -> [f64; 2] {
        [0, 1].map(|state| self.start[state] * self.kept + self.rates[1 - state] * self.mixed)
    }

    /// `gain` is what the second state is worth beyond the first.
    pub(super) fn slopes(&self, chain: &Chain, gain: f64) -> Slopes {
        let Pair { rates, start, time, kept, mixed } = *self;
        let (total, jumps) = (rates[0] + rates[1], (rates[0] + rates[1]) * time);
        // How fast `mixed` falls with the sum of the rates. For a short time the difference would lose its digits.
        let fall = match jumps > 0.0 && jumps < 1e-3 {
            true => time * time * (0.5 - jumps / 3.0 + jumps * jumps / 8.0 - jumps.powi(3) / 30.0),
            false => (mixed - time * kept) / total,
        };
        let mut slopes = Slopes::new(chain).starting_with(&[0.0, gain * kept], 0.0);
        for (state, sign) in [(0, gain), (1, -gain)] {
            let value = sign * (rates[1 - state] * fall + time * kept * start[state]);
            let own = Slope { value, doubt: 1e-12 * value.abs() };
            chain.row(state).iter().for_each(|edge| slopes.rates[edge.label as usize].add(1.0, own));
        }
        slopes
    }
}
