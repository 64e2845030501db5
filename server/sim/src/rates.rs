//! The enabled rates as a tree of sums. Each sum is recomputed from its two parts, so no rounding error builds up.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

/// Node `n` has the parts `2n` and `2n + 1`. The second half are the events.
#[derive(Clone)]
pub(crate) struct Rates(Vec<f64>);

impl Rates {
    pub(crate) fn new(events: usize) -> Rates {
        Rates(vec![0.0; 2 * events.max(1)])
    }

    pub(crate) fn set(&mut self, event: usize, rate: f64) {
        let mut node = self.0.len() / 2 + event;
        self.0[node] = rate;
        while node > 1 {
            node /= 2;
            self.0[node] = self.0[2 * node] + self.0[2 * node + 1];
        }
    }

    pub(crate) fn total(&self) -> f64 {
        self.0[1]
    }

    /// The enabled events with their rates.
    pub(crate) fn enabled(&self) -> impl Iterator<Item = (usize, f64)> {
        self.0[self.0.len() / 2..].iter().copied().enumerate().filter(|(_, rate)| *rate > 0.0)
    }

    /// The delay and the index of the first event, if one comes within the window.
    pub(crate) fn first_within(&self, window: f64, random: &mut ChaCha8Rng) -> Option<(f64, usize)> {
        let rate = Some(self.total()).filter(|it| *it > 0.0)?;
        let delay = Some(random.sample::<f64, _>(rand_distr::Exp1) / rate).filter(|it| *it < window)?;
        let (mut node, mut left) = (1, random.random::<f64>() * rate);
        while node < self.0.len() / 2 {
            node *= 2;
            if left >= self.0[node] && self.0[node + 1] > 0.0 {
                (left, node) = (left - self.0[node], node + 1);
            }
        }
        Some((delay, node - self.0.len() / 2))
    }
}
