//! Delays that are not exponential.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use rand_distr::{Normal, Weibull};

pub(super) enum Delay {
    /// Between two times, which may be equal.
    Uniform(f64, f64),
    Weibull(Weibull<f64>),
    /// Drawn again until it is positive.
    Normal(Normal<f64>),
}

impl Delay {
    /// No value is negative. The error says what cannot be evaluated.
    pub(super) fn new(name: &str, values: &[f64]) -> Result<Delay, String> {
        let delay = match (name, values) {
            ("deterministic", &[time]) if time > 0.0 => Some(Delay::Uniform(time, time)),
            ("uniform", &[from, to]) if from <= to && to > 0.0 => Some(Delay::Uniform(from, to)),
            ("weibull", &[shape, scale]) => Weibull::new(scale, shape).ok().map(Delay::Weibull),
            ("normal" | "gauss", &[mean, deviation]) if mean > 0.0 => {
                Normal::new(mean, deviation).ok().map(Delay::Normal)
            }
            _ => None,
        };
        delay.ok_or_else(|| format!("the delay `{name}` with these values: it knows `deterministic (time)`, `uniform (from, to)`, `weibull (shape, scale)` and `normal (mean, deviation)`, all with a positive mean"))
    }

    pub(super) fn draw(&self, random: &mut ChaCha8Rng) -> f64 {
        match self {
            Delay::Uniform(from, to) => from + (to - from) * random.random::<f64>(),
            Delay::Weibull(law) => random.sample(law),
            Delay::Normal(law) => {
                std::iter::repeat_with(|| random.sample(law)).find(|it| *it > 0.0).unwrap_or(law.mean())
            }
        }
    }
}
