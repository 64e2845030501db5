//! The enabled rates as a tree of sums. Each sum is recomputed from its two parts, so no rounding error builds up.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

const FAILURES: usize = 0;
const REPAIRS: usize = 1;

/// Node `n` has the parts `2n` and `2n + 1`. The second half are the events.
#[derive(Clone)]
pub(crate) struct Rates(Vec<[f64; 2]>);

impl Rates {
    pub(crate) fn new(events: usize) -> Rates {
        Rates(vec![[0.0; 2]; 2 * events.max(1)])
    }

    pub(crate) fn set(&mut self, event: usize, rate: f64, is_repair: bool) {
        let mut node = self.0.len() / 2 + event;
        self.0[node] = if is_repair { [0.0, rate] } else { [rate, 0.0] };
        while node > 1 {
            node /= 2;
            let (left, right) = (self.0[2 * node], self.0[2 * node + 1]);
            self.0[node] = [left[0] + right[0], left[1] + right[1]];
        }
    }

    pub(crate) fn failure_rate(&self) -> f64 {
        self.0[1][FAILURES]
    }

    /// The enabled failures with their rates.
    pub(crate) fn failures(&self) -> impl Iterator<Item = (usize, f64)> {
        self.0[self.0.len() / 2..].iter().map(|it| it[FAILURES]).enumerate().filter(|(_, rate)| *rate > 0.0)
    }

    /// The delay and the index of the first event, if one comes within the window.
    pub(crate) fn first_within(&self, window: f64, may_fail: bool, random: &mut ChaCha8Rng) -> Option<(f64, usize)> {
        let [failures, repairs] = self.0[1];
        let rate = Some(repairs + if may_fail { failures } else { 0.0 }).filter(|it| *it > 0.0)?;
        let delay = Some(random.sample::<f64, _>(rand_distr::Exp1) / rate).filter(|it| *it < window)?;
        let kind = if random.random::<f64>() < repairs / rate { REPAIRS } else { FAILURES };
        let (mut node, mut left) = (1, random.random::<f64>() * self.0[1][kind]);
        while node < self.0.len() / 2 {
            node *= 2;
            if left >= self.0[node][kind] && self.0[node + 1][kind] > 0.0 {
                (left, node) = (left - self.0[node][kind], node + 1);
            }
        }
        Some((delay, node - self.0.len() / 2))
    }
}
