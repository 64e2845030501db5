//! The rates and weights of a net as numbers, at one or several points of its parameters.

use faultnet_gspn::{Distribution, Expression, Net, Number, Parameters, Timing};
use smallvec::SmallVec;

use crate::Failure;

/// One number for each point. A state space is explored once for all points.
pub(crate) type Lanes = SmallVec<[f64; 1]>;

pub(crate) fn product(a: &Lanes, b: &Lanes) -> Lanes {
    a.iter().zip(b).map(|(a, b)| a * b).collect()
}

/// The rate or weight of every transition. Each is zero at all points or at none.
#[derive(Clone, Debug)]
pub struct Values {
    pub(crate) of: Vec<Lanes>,
    pub(crate) points: usize,
    /// How many of the points are to be solved. They come first.
    pub(crate) solved: usize,
}

impl Values {
    /// The values at one point.
    pub fn new(net: &Net, parameters: &Parameters) -> Result<Values, Failure> {
        Values::evaluate(net, false, |expression| expression.value(parameters))
    }

    /// Stand-ins for what has no value or is not exponential. They give the right states, and no right measure.
    pub fn typical(net: &Net, parameters: &Parameters) -> Result<Values, Failure> {
        Values::evaluate(net, true, |expression| expression.typical_value(parameters))
    }

    fn evaluate(net: &Net, any_delay: bool, value: impl Fn(&Expression) -> Option<Number>) -> Result<Values, Failure> {
        let of = net.transitions.iter().enumerate().map(|(index, transition)| match &transition.timing {
            Timing::Timed(Distribution::Poisson(expression)) | Timing::Immediate { weight: expression, .. } => {
                let value = value(expression).filter(|it| !it.is_negative()).ok_or(Failure::NoValue(index))?;
                Ok(Lanes::from_buf([value.to_f64()]))
            }
            Timing::Timed(_) if any_delay => Ok(Lanes::from_buf([1.0])),
            Timing::Timed(_) => Err(Failure::NotExponential(index)),
        });
        Ok(Values { of: of.collect::<Result<_, _>>()?, points: 1, solved: 1 })
    }

    /// Adds the points of `other`, unless it has its zeros elsewhere and so another state space.
    pub fn join(&mut self, other: &Values) -> bool {
        let fits = self.join_unsolved(other);
        self.solved = self.points;
        fits
    }

    /// [`Values::join`] for points that are not solved, after all that are. What differs at them is not lumped, so a
    /// part of a sweep gets the state space of the whole.
    pub fn join_unsolved(&mut self, other: &Values) -> bool {
        let fits =
            self.of.len() == other.of.len() && (0..self.of.len()).all(|it| self.is_zero(it) == other.is_zero(it));
        if fits {
            self.of.iter_mut().zip(&other.of).for_each(|(own, more)| own.extend_from_slice(more));
            self.points += other.points;
        }
        fits
    }

    /// The rate or weight of a transition at the first point.
    pub fn first(&self, transition: usize) -> f64 {
        self.of[transition][0]
    }

    pub(crate) fn is_zero(&self, transition: usize) -> bool {
        self.first(transition) == 0.0
    }

    pub(crate) fn all(&self, value: f64) -> Lanes {
        Lanes::from_elem(value, self.points)
    }
}
