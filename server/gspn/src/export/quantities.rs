//! What the writers of net formats share: numbers, and the transitions and arcs that a file can hold.

use crate::{Arc, ArcKind, Distribution, Expression, Parameters, PlainNet, PlainTransition, Timing};

/// Why a net cannot be written in a format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refusal {
    /// This transition of the plain net has a delay that is not exponential.
    NotExponential(usize),
    /// The format has no symbols, and some symbol has no value.
    NoValue,
}

/// With a point and no exponent, which every reader accepts.
pub(super) fn decimal(value: f64) -> String {
    if value.fract() == 0.0 { format!("{value}.0") } else { value.to_string() }
}

/// A transition with its rate or weight.
pub(super) struct Rated<'a> {
    pub(super) transition: &'a PlainTransition,
    /// Its index among the nodes, where the places come first.
    pub(super) node: usize,
    pub(super) expression: &'a Expression,
    pub(super) value: Option<f64>,
    /// None for a timed transition.
    pub(super) priority: Option<u32>,
}

/// Transitions of rate or weight 0 are left out: some tools read a weight of 0 as a free choice.
pub(super) fn rated<'a>(net: &'a PlainNet, parameters: &Parameters) -> Result<Vec<Rated<'a>>, Refusal> {
    let rate = |(index, transition): (usize, &'a PlainTransition)| {
        let (expression, priority) = match &transition.timing {
            Timing::Timed(Distribution::Poisson(rate)) => (rate, None),
            Timing::Timed(_) => return Err(Refusal::NotExponential(index)),
            Timing::Immediate { weight, priority, .. } => (weight, Some(*priority)),
        };
        Ok(Rated {
            transition,
            node: net.places.len() + index,
            expression,
            value: expression.value(parameters).map(|it| it.to_f64()),
            priority,
        })
    };
    net.transitions
        .iter()
        .enumerate()
        .map(rate)
        .filter(|it| it.as_ref().map_or(true, |it| it.value != Some(0.0)))
        .collect()
}

impl Rated<'_> {
    pub(super) fn number(&self) -> Result<String, Refusal> {
        self.value.map(decimal).ok_or(Refusal::NoValue)
    }

    /// No format has test arcs, so each becomes an input and an output. Each arc comes with its two ends.
    pub(super) fn arcs<'a>(&'a self, net: &'a PlainNet) -> impl Iterator<Item = (Arc, &'a str, &'a str)> {
        let split = |&arc: &Arc| match arc.kind {
            ArcKind::Test => vec![Arc { kind: ArcKind::Input, ..arc }, Arc { kind: ArcKind::Output, ..arc }],
            _ => vec![arc],
        };
        self.transition.arcs.iter().flat_map(split).map(|arc| {
            let (place, own) = (net.places[arc.place].id.as_str(), self.transition.id.as_str());
            if arc.kind == ArcKind::Output { (arc, own, place) } else { (arc, place, own) }
        })
    }
}
