//! A part that fails once, after the first of some delays that need not be exponential.

use std::f64::consts::{PI, SQRT_2};

use faultnet_dependability::{Distribution, Machine, Parameters};

#[derive(Clone, Copy)]
pub(crate) enum Delay {
    /// Between two times, which may be equal.
    Uniform { from: f64, to: f64 },
    /// With the shape 1, it is exponential.
    Weibull { shape: f64, scale: f64 },
    /// Given that it is positive.
    Normal { mean: f64, width: f64 },
}

pub(crate) struct Lifetime {
    delays: Vec<Delay>,
    /// The state before the failure, and the one after it.
    pub(crate) states: [usize; 2],
}

impl Delay {
    fn new(distribution: &Distribution, parameters: &Parameters) -> Option<Delay> {
        let values: Vec<f64> =
            distribution.expressions().iter().map(|it| Some(it.value(parameters)?.to_f64())).collect::<Option<_>>()?;
        Delay::of(distribution, &values)
    }

    /// With other values for the distribution's parameters.
    pub(crate) fn of(distribution: &Distribution, values: &[f64]) -> Option<Delay> {
        let name = match distribution {
            Distribution::Nonstandard(name, _) => name.as_str(),
            Distribution::Poisson(_) => "exponential",
            Distribution::Fixed(_) => return None,
        };
        Some(match (name, values) {
            ("exponential", &[rate]) if rate > 0.0 && matches!(distribution, Distribution::Poisson(_)) => {
                Delay::Weibull { shape: 1.0, scale: 1.0 / rate }
            }
            ("weibull", &[shape, scale]) if shape > 0.0 && scale > 0.0 => Delay::Weibull { shape, scale },
            ("deterministic", &[time]) | ("normal" | "gauss", &[time, 0.0]) if time > 0.0 => {
                Delay::Uniform { from: time, to: time }
            }
            ("uniform", &[from, to]) if from <= to && to > 0.0 => Delay::Uniform { from, to },
            ("normal" | "gauss", &[mean, deviation]) if mean > 0.0 => Delay::Normal { mean, width: deviation * SQRT_2 },
            _ => return None,
        })
    }

    /// The probabilities that it has not ended by a time, and that it has.
    fn law(self, time: f64) -> [f64; 2] {
        match self {
            Delay::Uniform { to, .. } if time >= to => [0.0, 1.0],
            Delay::Uniform { from, .. } if time <= from => [1.0, 0.0],
            Delay::Uniform { from, to } => [(to - time) / (to - from), (time - from) / (to - from)],
            Delay::Weibull { shape, scale } => {
                let hazard = (time / scale).powf(shape);
                [(-hazard).exp(), -(-hazard).exp_m1()]
            }
            Delay::Normal { mean, width } => {
                let positive = libm::erfc(-mean / width);
                // For a time that is short beside the spread, the difference would lose its digits.
                let ended = match time * (mean + width) < 1e-5 * width * width {
                    true => time * self.density(time / 2.0).unwrap_or(0.0),
                    false => (libm::erfc((mean - time) / width) - libm::erfc(mean / width)) / positive,
                };
                [libm::erfc((time - mean) / width) / positive, ended]
            }
        }
    }

    fn density(self, time: f64) -> Option<f64> {
        match self {
            Delay::Uniform { from, to } => {
                (from < to).then(|| if (from..to).contains(&time) { 1.0 / (to - from) } else { 0.0 })
            }
            Delay::Weibull { shape, scale } => {
                Some(shape / scale * (time / scale).powf(shape - 1.0) * self.law(time)[0])
            }
            Delay::Normal { mean, width } => {
                Some(2.0 * (-((time - mean) / width).powi(2)).exp() / (width * PI.sqrt() * libm::erfc(-mean / width)))
            }
        }
    }

    /// The derivatives of the probability that it has ended by a time, by the two parameters as they are written.
    fn slopes(self, time: f64) -> [f64; 2] {
        match self {
            Delay::Uniform { from, to } if from < time && time < to => {
                [time - to, from - time].map(|it| it / (to - from).powi(2))
            }
            Delay::Weibull { shape, scale } if time > 0.0 && self.law(time)[0] > 0.0 => {
                [(time / scale).ln(), -shape / scale].map(|it| it * (time / scale).powf(shape) * self.law(time)[0])
            }
            Delay::Normal { mean, width } => {
                let [now, at_start] = [time, 0.0].map(|it| self.density(it).unwrap_or(0.0));
                let cut_off = at_start * self.law(time)[0];
                [cut_off - now, -(now * (time - mean) + cut_off * mean) * SQRT_2 / width]
            }
            Delay::Uniform { .. } | Delay::Weibull { .. } => [0.0; 2],
        }
    }

    /// The times at which its law bends, the last of them near its end.
    fn landmarks(self) -> [f64; 2] {
        match self {
            Delay::Uniform { from, to } => [from, to],
            Delay::Weibull { shape, scale } => [scale, scale * 40f64.powf(1.0 / shape)],
            Delay::Normal { mean, width } => [mean, mean + 7.0 * width],
        }
    }
}

/// The probability that one delay has ended by a time.
pub(crate) fn ended_by(distribution: &Distribution, parameters: &Parameters, time: f64) -> Option<f64> {
    Delay::new(distribution, parameters).map(|it| it.law(time)[1])
}

impl Lifetime {
    /// For a machine that reads nothing, and whose moves all lead from its initial state to states that are not left
    /// and that `are_alike`.
    pub(crate) fn of(
        machine: &Machine,
        parameters: &Parameters,
        are_alike: impl Fn(usize, usize) -> bool,
    ) -> Option<Lifetime> {
        let end = machine.moves.first()?.to;
        let is_plain =
            machine.moves.iter().all(|it| it.from == machine.initial && it.to != it.from && are_alike(it.to, end));
        let delays = machine.moves.iter().map(|it| Delay::new(&it.occurrence.distribution, parameters));
        Some(Lifetime { delays: delays.collect::<Option<_>>().filter(|_| is_plain)?, states: [machine.initial, end] })
    }

    pub(crate) fn of_delays(delays: Vec<Delay>) -> Lifetime {
        Lifetime { delays, states: [0, 1] }
    }

    fn others_go_on(&self, own: usize, time: f64) -> f64 {
        self.delays.iter().enumerate().filter(|(index, _)| *index != own).map(|(_, it)| it.law(time)[0]).product()
    }

    /// For each delay, the derivatives of the probability that the part has failed by a time.
    pub(crate) fn slopes(&self, time: f64) -> impl Iterator<Item = [f64; 2]> {
        self.delays
            .iter()
            .enumerate()
            .map(move |(index, it)| it.slopes(time).map(|it| it * self.others_go_on(index, time)))
    }

    /// Whether its law has no jump and no kink.
    pub(crate) fn is_smooth(&self) -> bool {
        !self.delays.iter().any(|it| matches!(it, Delay::Uniform { .. }))
    }

    /// The probabilities of its two states.
    pub(crate) fn law(&self, time: f64) -> [f64; 2] {
        self.delays.iter().fold([1.0, 0.0], |[lives, ended], delay| {
            let [goes_on, ends] = delay.law(time);
            [lives * goes_on, ended + lives * ends]
        })
    }

    /// Nothing if it can fail at one exact time.
    pub(crate) fn density(&self, time: f64) -> Option<f64> {
        self.delays.iter().enumerate().map(|(index, it)| Some(it.density(time)? * self.others_go_on(index, time))).sum()
    }

    pub(crate) fn landmarks(&self) -> impl Iterator<Item = f64> {
        self.delays.iter().flat_map(|it| it.landmarks())
    }
}
