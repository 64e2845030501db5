//! The bias of the draws in one instant.
//!
//! The goal may need a few unlikely outcomes, about half of them, or all. So an instant follows one of three laws, and
//! its weight is that of their mixture.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

pub(super) struct Tilt {
    /// How far the first law leans toward even odds. Draws that are due together share it.
    bias: f64,
    /// The probability of each law, times how much likelier it has made the outcomes so far.
    likelihoods: [f64; 3],
    law: usize,
}

/// An index, by probabilities that add up to 1.
fn pick(probabilities: impl ExactSizeIterator<Item = f64>, random: &mut ChaCha8Rng) -> usize {
    let (last, mut left) = (probabilities.len().saturating_sub(1), random.random::<f64>());
    let is_reached = |probability: f64| {
        left -= probability;
        left < 0.0
    };
    probabilities.into_iter().position(is_reached).unwrap_or(last)
}

impl Tilt {
    pub(super) fn new(bias: f64, random: &mut ChaCha8Rng) -> Tilt {
        let likelihoods = [1.0 - bias / 2.0, bias / 4.0, bias / 4.0];
        Tilt { bias, likelihoods, law: pick(likelihoods.into_iter(), random) }
    }

    /// One of two or more transitions, which come with their true probabilities. `due` transitions are enabled in all.
    pub(super) fn draw(&mut self, outcomes: &[(usize, f64)], due: usize, random: &mut ChaCha8Rng) -> usize {
        self.bias = self.bias.min(4.0 / due as f64);
        let (bias, count) = (self.bias, outcomes.len() as f64);
        let laws = |it: f64| [(1.0 - bias) * it + bias / count, 1.0 / count, (1.0 - it) / (count - 1.0)];
        let (transition, probability) = outcomes[pick(outcomes.iter().map(|it| laws(it.1)[self.law]), random)];
        self.likelihoods.iter_mut().zip(laws(probability)).for_each(|(all, own)| *all *= own / probability);
        transition
    }

    /// What makes up for the bias.
    pub(super) fn factor(&self) -> f64 {
        1.0 / self.likelihoods.iter().sum::<f64>()
    }
}
