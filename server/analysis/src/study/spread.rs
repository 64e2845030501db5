//! How well a value is known.

use std::f64::consts::SQRT_2;
use std::fmt;

use faultnet_model::Key;
use faultnet_model::dependability::Number;
use statrs::function::erf::erfc_inv;
use statrs::function::gamma::{gamma_lr, ln_gamma};

use crate::figures::number;

/// The 95th percentile of the standard normal distribution.
const Z95: f64 = 1.644_853_626_951_472_7;
/// The values that can be computed with.
const RANGE: [f64; 2] = [1e-200, 1e200];
const FORMS: &str = "`lognormal(MEDIAN, ERROR_FACTOR)`, `uniform(A, B)`, `loguniform(A, B)` or `gamma(SHAPE, RATE)`";

/// The distribution of a rate or a probability.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Spread(Law, f64, f64);

#[derive(Clone, Copy, Debug, PartialEq)]
enum Law {
    Lognormal,
    Uniform,
    Loguniform,
    Gamma,
}

/// The spreads that a project or a command gives.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Uncertain {
    pub(super) named: indexmap::IndexMap<Key, (String, Spread)>,
    /// For each rate, and each small probability, that has no spread of its own.
    pub(super) error_factor: Option<f64>,
}

impl Uncertain {
    /// Takes the place of what the name had, and says whether it had anything.
    pub fn set(&mut self, name: &str, spread: Spread) -> bool {
        self.named.insert(Key::new(name), (name.to_owned(), spread)).is_some()
    }

    pub fn set_error_factor(&mut self, factor: f64) -> Result<(), String> {
        Spread::checked(Law::Lognormal, 1.0, factor)?;
        self.error_factor = Some(factor);
        Ok(())
    }
}

fn normal_quantile(share: f64) -> f64 {
    -SQRT_2 * erfc_inv(2.0 * share)
}

/// For the rate 1, by Newton's method on the logarithm, kept within a bracket.
fn gamma_quantile(shape: f64, share: f64) -> f64 {
    let (scale, mut bracket) = (ln_gamma(shape), [RANGE[0].ln(), (shape + 50.0 * shape.sqrt() + 50.0).ln()]);
    let cube = 1.0 - 1.0 / (9.0 * shape) + normal_quantile(share) / (3.0 * shape.sqrt());
    let guess = if cube > 0.3 { shape.ln() + 3.0 * cube.ln() } else { ((share * shape).ln() + scale) / shape };
    let mut log = guess.clamp(bracket[0], bracket[1]);
    for _ in 0..100 {
        // The library takes a value below 1e-15 for 0, where the first term of the series is all there is.
        let below = if log < -30.0 { (shape * log - scale).exp() / shape } else { gamma_lr(shape, log.exp()) };
        bracket[usize::from(below > share)] = log;
        let step = (below - share) / (shape * log - log.exp() - scale).exp();
        if step.abs() < 1e-10 {
            return (log - step).exp();
        }
        log = Some(log - step)
            .filter(|it| (bracket[0]..bracket[1]).contains(it))
            .unwrap_or((bracket[0] + bracket[1]) / 2.0);
    }
    log.exp()
}

impl Spread {
    /// Reads such as `lognormal(1e-5, 3)`. Fails with a phrase that says what is wrong.
    pub fn parse(text: &str) -> Result<Spread, String> {
        let unreadable = || format!("`{text}` is no distribution. Write {FORMS}");
        let (name, rest) = text.trim().strip_suffix(')').and_then(|it| it.split_once('(')).ok_or_else(unreadable)?;
        let numbers: Option<Vec<f64>> = rest.split(',').map(|it| Some(Number::parse(it.trim())?.to_f64())).collect();
        let Some(&[first, second]) = numbers.as_deref() else { return Err(unreadable()) };
        let law = match name.trim().to_lowercase().as_str() {
            "lognormal" => Law::Lognormal,
            "uniform" => Law::Uniform,
            "loguniform" => Law::Loguniform,
            "gamma" => Law::Gamma,
            _ => return Err(unreadable()),
        };
        Spread::checked(law, first, second)
    }

    fn checked(law: Law, first: f64, second: f64) -> Result<Spread, String> {
        let is_positive = |value: f64| (RANGE[0]..=RANGE[1]).contains(&value);
        Err(match law {
            Law::Lognormal if !is_positive(first) => "the median must be above 0",
            Law::Lognormal if !(1.0..=1e6).contains(&second) => {
                "the error factor, which is the 95th percentile over the median, must be from 1 to 1e6"
            }
            Law::Uniform if !(0.0 <= first && first <= second && is_positive(second)) => {
                "the ends must be in rising order, and neither may be negative"
            }
            Law::Loguniform if !(is_positive(first) && first <= second && is_positive(second)) => {
                "the ends must be above 0 and in rising order"
            }
            Law::Gamma if !((1e-2..=1e6).contains(&first) && is_positive(second)) => {
                "the shape must be from 0.01 to 1e6, and the rate above 0"
            }
            _ => return Ok(Spread(law, first, second)),
        }
        .into())
    }

    pub(super) fn lognormal(median: f64, error_factor: f64) -> Spread {
        Spread(Law::Lognormal, median, error_factor)
    }

    /// The lognormal one of a rate whose written number is a mean, with a standard deviation of `ratio` times that. If
    /// that number is a time, the rate is its reciprocal.
    pub(super) fn of_moments(rate: f64, ratio: f64, is_mean_time: bool) -> Spread {
        let variance = (ratio * ratio).ln_1p();
        Spread::lognormal(
            rate * (if is_mean_time { variance } else { -variance } / 2.0).exp(),
            (Z95 * variance.sqrt()).exp(),
        )
    }

    /// The value that a share of all draws is below.
    pub(super) fn quantile(self, share: f64) -> f64 {
        let value = match self {
            Spread(Law::Lognormal, median, factor) => median * (normal_quantile(share) / Z95 * factor.ln()).exp(),
            Spread(Law::Uniform, low, high) => low + share * (high - low),
            Spread(Law::Loguniform, low, high) => low * (share * (high.ln() - low.ln())).exp(),
            Spread(Law::Gamma, shape, rate) => gamma_quantile(shape, share) / rate,
        };
        value.clamp(RANGE[0] * 10.0, RANGE[1] / 10.0)
    }
}

impl fmt::Display for Spread {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Spread(law, first, second) = *self;
        write!(out, "{}({}, {})", format!("{law:?}").to_lowercase(), number(first), number(second))
    }
}

#[cfg(test)]
mod tests {
    use super::Spread;

    #[test]
    fn quantiles_have_their_closed_forms() {
        let quantile = |text: &str, share: f64| Spread::parse(text).unwrap().quantile(share);
        for (got, want) in [
            (quantile("lognormal(2e-5, 3)", 0.95), 6e-5),
            (quantile("LogNormal( 2e-5 , 10 )", 0.05), 2e-6),
            (quantile("uniform(1, 5)", 0.25), 2.0),
            (quantile("loguniform(1e-6, 1e-2)", 0.75), 1e-3),
            (quantile("gamma(1, 1e5)", 0.9), 10f64.ln() / 1e5),
            (quantile("gamma(2, 1)", 1.0 - 4.0 * (-3f64).exp()), 3.0),
            // Half a square of a normal variable, whose density at 0 is known.
            (quantile("gamma(0.5, 1)", 1e-9), std::f64::consts::PI / 4.0 * 1e-18),
        ] {
            assert!((got / want - 1.0).abs() < 1e-8, "{got:e} is not {want:e}");
        }
    }
}
