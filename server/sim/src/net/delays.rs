//! Delays that are not exponential.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use rand_distr::{Normal, Weibull};

pub(super) enum Delay {
    /// Between two times, which may be equal.
    Uniform(f64, f64),
    /// With its shape and its scale.
    Weibull(Weibull<f64>, f64, f64),
    /// Drawn again until it is positive.
    Normal(Normal<f64>),
}

impl Delay {
    /// No value is negative. The error says what cannot be evaluated.
    pub(super) fn new(name: &str, values: &[f64]) -> Result<Delay, String> {
        let delay = match (name, values) {
            ("deterministic", &[time]) if time > 0.0 => Some(Delay::Uniform(time, time)),
            ("uniform", &[from, to]) if from <= to && to > 0.0 => Some(Delay::Uniform(from, to)),
            ("weibull", &[shape, scale]) => {
                Weibull::new(scale, shape).ok().map(|law| Delay::Weibull(law, shape, scale))
            }
            ("normal" | "gauss", &[mean, 0.0]) if mean > 0.0 => Some(Delay::Uniform(mean, mean)),
            ("normal" | "gauss", &[mean, deviation]) if mean > 0.0 => {
                Normal::new(mean, deviation).ok().map(Delay::Normal)
            }
            _ => None,
        };
        delay.ok_or_else(|| format!("the delay `{name}` with these values: it knows `deterministic (time)`, `uniform (from, to)`, `weibull (shape, scale)` and `normal (mean, deviation)`, all with a positive mean"))
    }

    /// A delay that is seldom within the time `left` is, with probability `bias`, drawn evenly from that time.
    /// Returns the factor that makes up for it as well.
    pub(super) fn draw_biased(&self, left: f64, bias: f64, random: &mut ChaCha8Rng) -> (f64, f64) {
        let (earliest, usual) = match self {
            Delay::Uniform(from, to) => (*from, from + 0.25 * (to - from)),
            Delay::Weibull(_, _, scale) => (0.0, *scale),
            Delay::Normal(law) => (0.0, law.mean()),
        };
        if bias == 0.0 || left.min(usual) <= earliest {
            return (self.draw(random), 1.0);
        }
        if left >= usual {
            return self.draw_early(earliest, usual - earliest, bias / 4.0, random);
        }
        let window = left - earliest;
        let delay =
            if random.random::<f64>() < bias { left - window * random.random::<f64>() } else { self.draw(random) };
        (delay, 1.0 / (1.0 - bias + if delay <= left { bias / (window * self.density(delay)) } else { 0.0 }))
    }

    /// A delay may also have to beat a fast rival, or leave time for a later one. How early it must end is not known,
    /// so each order of magnitude of `window` is tried equally often.
    fn draw_early(&self, earliest: f64, window: f64, bias: f64, random: &mut ChaCha8Rng) -> (f64, f64) {
        const SHORTEST: f64 = 1e-6;
        let is_forced = random.random::<f64>() < bias;
        let delay = if is_forced { earliest + window * SHORTEST.powf(random.random()) } else { self.draw(random) };
        let (late, is_inside) = (delay - earliest, (SHORTEST * window..=window).contains(&(delay - earliest)));
        let forced = if is_forced || is_inside { bias / (late * -SHORTEST.ln() * self.density(delay)) } else { 0.0 };
        (delay, 1.0 / (1.0 - bias + forced))
    }

    fn density(&self, time: f64) -> f64 {
        match self {
            Delay::Uniform(from, to) => 1.0 / (to - from),
            Delay::Weibull(_, shape, scale) => {
                shape / scale * (time / scale).powf(shape - 1.0) * (-(time / scale).powf(*shape)).exp()
            }
            Delay::Normal(law) => {
                let (mean, width) = (law.mean(), law.std_dev() * std::f64::consts::SQRT_2);
                let positive = 0.5 * libm::erfc(-mean / width);
                (-((time - mean) / width).powi(2)).exp() / (width * std::f64::consts::PI.sqrt() * positive)
            }
        }
    }

    fn draw(&self, random: &mut ChaCha8Rng) -> f64 {
        match self {
            Delay::Uniform(from, to) => from + (to - from) * random.random::<f64>(),
            Delay::Weibull(law, ..) => random.sample(law),
            Delay::Normal(law) => {
                std::iter::repeat_with(|| random.sample(law)).find(|it| *it > 0.0).unwrap_or(law.mean())
            }
        }
    }
}
