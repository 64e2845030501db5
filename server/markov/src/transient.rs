//! The probability of being in a set of states at a time. Three methods cover short times, small chains, and large
//! chains whose fastest rate is huge beside the time.

mod resolvent;
mod squaring;
mod uniformization;

pub(crate) use resolvent::{STRETCH, coefficients};
pub(crate) use squaring::{TERMS, rescale};
pub(crate) use uniformization::{MOST_JUMPS, poisson};

use crate::linear::{Accuracy, System, TOLERANCE, sum};
use crate::{Control, Failure};

/// The probabilities of a set and of the rest, each computed by itself.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Split {
    pub(crate) inside: f64,
    pub(crate) outside: f64,
    pub(crate) accuracy: Accuracy,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Method {
    Uniformization,
    Squaring,
    Resolvent,
}

/// A closed system, where it starts, and the sets that are asked about.
pub(crate) struct Transient<'a> {
    pub(crate) system: &'a System,
    pub(crate) start: &'a [f64],
    pub(crate) sets: &'a [Vec<bool>],
    /// The long-run distribution with its relative error, if it is known.
    pub(crate) limit: Option<(&'a [f64], f64)>,
    /// Whether the probability outside each set must be accurate too.
    pub(crate) needs_outside: bool,
}

impl Transient<'_> {
    /// For each time, a split for each set.
    pub(crate) fn at(&self, times: &[f64], what: &'static str, control: Control) -> Result<Vec<Vec<Split>>, Failure> {
        let at = |&time: &f64| {
            for method in self.methods(time) {
                match self.by_method(method, time, control) {
                    Ok(splits) if splits.iter().all(|it| it.accuracy.error <= TOLERANCE) => return Ok(splits),
                    Ok(_) | Err(Failure::NotConverged(_)) => {}
                    Err(other) => return Err(other),
                }
            }
            Err(Failure::NotConverged(what))
        };
        times.iter().map(at).collect()
    }

    pub(crate) fn by_method(&self, method: Method, time: f64, control: Control) -> Result<Vec<Split>, Failure> {
        match method {
            _ if time * self.fastest() == 0.0 => Ok(self.splits(self.start, Accuracy::EXACT)),
            Method::Uniformization => uniformization::solve(self, time, control),
            Method::Squaring => squaring::solve(self, time, control),
            Method::Resolvent => resolvent::solve(self, time, control),
        }
    }

    /// The methods that can do the job, cheapest first, by a rough count of operations.
    fn methods(&self, time: f64) -> Vec<Method> {
        let (states, size, jumps) = (self.system.len() as f64, self.system.size() as f64, self.fastest() * time);
        let mut costs = vec![(size * 3000.0 + 1e8, Method::Resolvent)];
        costs.extend(
            (jumps <= uniformization::MOST_JUMPS)
                .then_some(((jumps + 10.0 * jumps.sqrt() + 30.0) * size, Method::Uniformization)),
        );
        costs.extend(
            (states <= squaring::MOST_STATES)
                .then_some((states.powi(3) * (jumps + states).log2() / 8.0, Method::Squaring)),
        );
        costs.sort_by(|a, b| a.0.total_cmp(&b.0));
        costs.into_iter().map(|(_, method)| method).collect()
    }

    fn fastest(&self) -> f64 {
        self.system.exit.iter().copied().fold(0.0, f64::max)
    }

    /// For each set, the sums of a vector inside and outside it.
    fn sums(&self, vector: &[f64]) -> Vec<[f64; 2]> {
        let part = |set: &[bool], wanted: bool| {
            sum(vector.iter().zip(set).filter(|(_, is_in)| **is_in == wanted).map(|(it, _)| *it))
        };
        self.sets.iter().map(|set| [part(set, true), part(set, false)]).collect()
    }

    fn splits(&self, vector: &[f64], accuracy: Accuracy) -> Vec<Split> {
        self.sums(vector).into_iter().map(|[inside, outside]| Split { inside, outside, accuracy }).collect()
    }
}
