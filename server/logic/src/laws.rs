//! How likely each basic event is by itself.

use faultnet_dependability::{CausalModel, Distribution, Expression, Parameters};
use serde::Serialize;

use crate::lifetime::ended_by;

/// How the probability of a leaf depends on time.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Law {
    Fixed {
        probability: f64,
    },
    /// `repair_rate` is 0 for what is not repaired.
    Exponential {
        rate: f64,
        repair_rate: f64,
    },
    Weibull {
        shape: f64,
        scale: f64,
    },
    /// Only the probability at the mission time is known.
    Other,
}

/// The laws of the basic events. Where a time is asked for, the long run is an infinite one.
pub struct Laws<'a> {
    causal: &'a CausalModel,
    parameters: &'a Parameters,
    /// Whether what has no value gets the stand-in that the causal model gives it.
    has_stand_ins: bool,
    repair_rates: Vec<f64>,
}

impl<'a> Laws<'a> {
    pub fn new(causal: &'a CausalModel, parameters: &'a Parameters) -> Laws<'a> {
        let mut repair_rates = vec![0.0; causal.events.len()];
        for (index, machine) in causal.model.machines.iter().enumerate() {
            for (step, event) in machine.moves.iter().filter_map(|it| Some((it, causal.event_named(&it.name)?))) {
                let repairs = machine
                    .moves
                    .iter()
                    .enumerate()
                    .filter(|(position, it)| it.from == step.to && causal.repairs.contains(&(index, *position)));
                let rates = repairs.filter_map(|(_, it)| {
                    if let Distribution::Poisson(rate) = &it.occurrence.distribution {
                        rate.value(parameters)
                    } else {
                        None
                    }
                });
                repair_rates[event] = rates.map(|it| it.to_f64()).sum::<f64>().max(repair_rates[event]);
            }
        }
        Laws { causal, parameters, has_stand_ins: false, repair_rates }
    }

    pub(crate) fn with_stand_ins(self) -> Laws<'a> {
        Laws { has_stand_ins: true, ..self }
    }

    pub(crate) fn value(&self, expression: &Expression) -> Option<f64> {
        expression.value(self.parameters).map(|it| it.to_f64())
    }

    /// Nothing if the event has no value.
    pub fn of(&self, event: usize) -> Option<Law> {
        let repair_rate = self.repair_rates[event] + 0.0;
        let Some(occurrence) = &self.causal.events[event].occurrence else {
            return self.has_stand_ins.then_some(Law::Exponential { rate: 1.0, repair_rate });
        };
        let values: Vec<f64> =
            occurrence.distribution.expressions().iter().map(|it| self.value(it)).collect::<Option<_>>()?;
        Some(match (&occurrence.distribution, &values[..]) {
            (Distribution::Fixed(_), &[probability]) => Law::Fixed { probability },
            (Distribution::Poisson(_), &[rate]) => Law::Exponential { rate, repair_rate },
            (Distribution::Nonstandard(name, _), &[shape, scale]) if name == "weibull" => Law::Weibull { shape, scale },
            _ => Law::Other,
        })
    }

    /// With no time, only a fixed probability is known.
    pub fn probability(&self, event: usize, time: Option<f64>) -> Option<f64> {
        match self.of(event)? {
            Law::Fixed { probability } => Some(probability),
            Law::Exponential { rate: 0.0, .. } => Some(0.0),
            Law::Exponential { rate, repair_rate } => {
                Some(rate / (rate + repair_rate) * -(-(rate + repair_rate) * time?).exp_m1())
            }
            Law::Weibull { .. } | Law::Other => {
                ended_by(&self.causal.events[event].occurrence.as_ref()?.distribution, self.parameters, time?)
            }
        }
    }

    /// A time by which about one of some events has occurred.
    pub fn typical_time(&self, events: impl IntoIterator<Item = usize>) -> f64 {
        let rate = |event: usize| match self.of(event) {
            Some(Law::Exponential { rate, .. }) => rate,
            Some(Law::Weibull { scale, .. }) => scale.recip(),
            _ => 0.0,
        };
        Some(events.into_iter().map(rate).sum::<f64>().recip()).filter(|it| it.is_finite() && *it > 0.0).unwrap_or(1.0)
    }
}
