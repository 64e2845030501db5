//! The enabled rates as a tree of sums. Each sum is recomputed from its two parts, so no rounding error builds up.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

#[derive(Clone, Copy)]
pub(crate) enum Share {
    Failures,
    Repairs,
    /// Every enabled failure counts 1.
    FailuresAlike,
}

/// Node `n` has the parts `2n` and `2n + 1`. The second half are the transitions.
#[derive(Clone)]
pub(crate) struct Rates(Vec<[f64; 3]>);

impl Rates {
    pub(crate) fn new(transitions: usize) -> Rates {
        Rates(vec![[0.0; 3]; 2 * transitions.max(1)])
    }

    pub(crate) fn totals(&self) -> [f64; 3] {
        self.0[1]
    }

    pub(crate) fn set(&mut self, transition: usize, rate: f64, is_repair: bool) {
        let mut node = self.0.len() / 2 + transition;
        self.0[node] = if is_repair { [0.0, rate, 0.0] } else { [rate, 0.0, f64::from(rate > 0.0)] };
        while node > 1 {
            node /= 2;
            let (left, right) = (self.0[2 * node], self.0[2 * node + 1]);
            self.0[node] = [left[0] + right[0], left[1] + right[1], left[2] + right[2]];
        }
    }

    /// The delay and the index of the first event, if one comes within the window.
    pub(crate) fn first_within(&self, window: f64, may_fail: bool, random: &mut ChaCha8Rng) -> Option<(f64, usize)> {
        let [failures, repairs, _] = self.totals();
        let rate = Some(repairs + if may_fail { failures } else { 0.0 }).filter(|it| *it > 0.0)?;
        let delay = Some(random.sample::<f64, _>(rand_distr::Exp1) / rate).filter(|it| *it < window)?;
        let share = if random.random::<f64>() < repairs / rate { Share::Repairs } else { Share::Failures };
        Some((delay, self.pick(share, random.random()).0))
    }

    /// The transition at a fraction of a total that is not 0, and its rate.
    pub(crate) fn pick(&self, share: Share, fraction: f64) -> (usize, f64) {
        let (mut node, mut left, sum) =
            (1, fraction * self.0[1][share as usize], |node: usize| self.0[node][share as usize]);
        while node < self.0.len() / 2 {
            node *= 2;
            if left >= sum(node) && sum(node + 1) > 0.0 {
                (left, node) = (left - sum(node), node + 1);
            }
        }
        (node - self.0.len() / 2, self.0[node][0] + self.0[node][1])
    }
}
