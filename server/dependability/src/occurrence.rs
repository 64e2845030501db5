//! How often an event or a propagation happens.

use std::fmt;

use smol_str::SmolStr;

use crate::{Expression, Number, Parameters, Span};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Occurrence {
    pub distribution: Distribution,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Distribution {
    /// At once, with a probability.
    Fixed(Expression),
    /// After an exponential delay with a rate.
    Poisson(Expression),
    /// After another delay, by its name in lower case and its parameters.
    Nonstandard(SmolStr, Vec<Expression>),
}

impl Distribution {
    pub fn named(name: &str, parameters: Vec<Expression>) -> Distribution {
        Distribution::Nonstandard(name.to_lowercase().into(), parameters)
    }

    /// The probability, the rate, or the parameters of the delay.
    pub fn expressions(&self) -> &[Expression] {
        match self {
            Distribution::Fixed(value) | Distribution::Poisson(value) => std::slice::from_ref(value),
            Distribution::Nonstandard(_, parameters) => parameters,
        }
    }
}

impl Occurrence {
    pub fn certain(span: Span) -> Occurrence {
        Occurrence { distribution: Distribution::Fixed(Expression::from(1)), span }
    }

    /// The probability of an occurrence that takes no time.
    pub fn probability(&self) -> Option<&Expression> {
        match &self.distribution {
            Distribution::Fixed(probability) => Some(probability),
            _ => None,
        }
    }
}

/// The probabilities of the fixed moves out of one state.
pub struct Choice {
    /// None for a move that is never made.
    pub weights: Vec<Option<Expression>>,
    /// The probability of making none of them, if that can happen.
    pub stay: Option<Expression>,
}

impl Choice {
    /// Takes each move's probability and whether it is a pulse. With P the sum over the pulses and Q that over the
    /// events: if P + Q >= 1, choose by weight. Otherwise each pulse keeps its probability, and the events share
    /// 1 - P; with none, the machine stays.
    pub fn among(moves: &[(Expression, bool)], parameters: &Parameters) -> Choice {
        let sum =
            |of_pulses: bool| moves.iter().filter(|it| it.1 == of_pulses).map(|it| it.0.clone()).sum::<Expression>();
        let value = |expression: &Expression| expression.typical_value(parameters).unwrap_or(Number::from(0));
        let (pulses, events) = (sum(true), simplified(sum(false)));
        let (total, rest) = (simplified(pulses.clone() + events.clone()), Expression::from(1) - pulses);
        let (is_full, has_events) = (value(&total) >= Number::from(1), !value(&events).is_zero());
        let weight = |(probability, is_pulse): &(Expression, bool)| match is_pulse {
            _ if is_full => Some(probability.clone() / total.clone()),
            true => Some(probability.clone()),
            false => has_events.then(|| rest.clone() * probability.clone() / events.clone()),
        };
        Choice { weights: moves.iter().map(weight).collect(), stay: (!is_full && !has_events).then(|| rest.clone()) }
    }
}

/// 1 for a sum such as `p + (1-p)`, which is recognised by its exact value at two unrelated points.
fn simplified(sum: Expression) -> Expression {
    let is_one_at = |seed: i32| {
        let value = |index: i32| Number::from(seed + 7 * (index % 1000).pow(2)).checked_div(&Number::from(1_000_003));
        let point =
            sum.symbols().into_iter().zip(1..).filter_map(|(symbol, index)| Some((symbol.key.clone(), value(index)?)));
        sum.value(&point.collect()) == Some(Number::from(1))
    };
    if is_one_at(104_729) && is_one_at(611_953) { Expression::from(1) } else { sum }
}

/// Whether a state with these moves is vanishing. Each comes with whether it is a pulse.
pub fn always_leaves<'a>(moves: impl Iterator<Item = (&'a Occurrence, bool)>, parameters: &Parameters) -> bool {
    let mut pulses: Option<Number> = None;
    for (occurrence, is_pulse) in moves {
        let Some(probability) = occurrence.probability().and_then(|it| it.typical_value(parameters)) else { continue };
        if is_pulse {
            pulses = Some(pulses.map_or(probability.clone(), |sum| sum + probability));
        } else if !probability.is_zero() {
            return true;
        }
    }
    pulses.is_some_and(|sum| sum >= Number::from(1))
}

impl fmt::Display for Distribution {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Distribution::Fixed(probability) => write!(out, "probability {probability}"),
            Distribution::Poisson(rate) => write!(out, "rate {rate}"),
            Distribution::Nonstandard(name, parameters) => {
                let parameters: Vec<String> = parameters.iter().map(Expression::to_string).collect();
                write!(out, "{name} delay ({})", parameters.join(", "))
            }
        }
    }
}
