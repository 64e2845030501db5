//! Measures that may be exact, bounded or missing, whatever the method, and how hard to try for them.

use std::time::Instant;

use crate::Failure;
use crate::measures::{Estimate, Measures, Times};

/// One measure.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum Answer {
    Exact(Estimate),
    /// The interval holds the true value.
    Bounded {
        low: f64,
        high: f64,
        method: &'static str,
    },
    /// There is no such value, as for the MTTF of what may never fail.
    #[default]
    Undefined,
    Missing(Missing),
}

/// Why a measure is neither computed nor bounded.
#[derive(Clone, Debug, PartialEq)]
pub enum Missing {
    Failure(Failure),
    OutOfTime,
    /// It needs the whole chain, which is too large. A mean time may still be known to be at least this long.
    NeedsWholeChain {
        at_least: Option<f64>,
    },
}

/// The measures of one subject. In each pair, the good outcome comes first.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Answers {
    /// The availability and the unavailability in the long run.
    pub availability: [Answer; 2],
    pub mttf: Answer,
    pub mttr: Answer,
    pub mtbf: Answer,
    /// One for each of [`Times::all_measures`].
    pub at: Vec<AnswersAt>,
    /// The reliability at each of [`Times::reliability`].
    pub curve: Vec<Answer>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct AnswersAt {
    pub availability: [Answer; 2],
    pub reliability: [Answer; 2],
    pub safety: [Answer; 2],
    pub maintainability: Answer,
}

/// When to stop narrowing an interval.
#[derive(Clone, Copy)]
pub struct Effort<'a> {
    /// The width that is good enough, as a share of the upper end.
    pub tolerance: f64,
    pub deadline: Instant,
    /// Is told the name of the measure that is being narrowed, and its interval so far.
    pub narrowed: &'a (dyn Fn(&'static str, [f64; 2]) + Sync),
}

impl Answer {
    /// The ends of the interval, which are the same for an exact value.
    pub fn interval(&self) -> Option<[f64; 2]> {
        match *self {
            Answer::Exact(Estimate { value, .. }) => Some([value; 2]),
            Answer::Bounded { low, high, .. } => Some([low, high]),
            Answer::Undefined | Answer::Missing(_) => None,
        }
    }
}

impl Answers {
    /// What a whole chain gives.
    pub fn of_chain(measures: &Measures, times: &Times) -> Answers {
        let optional = |it: Option<Estimate>| it.map_or(Answer::Undefined, Answer::Exact);
        let of_outages = |estimate: Option<Estimate>| match (estimate, &measures.outages_missing) {
            (None, Some(Failure::TooManyStates)) => Answer::Missing(Missing::NeedsWholeChain { at_least: None }),
            (None, Some(failure)) => Answer::Missing(Missing::Failure(failure.clone())),
            _ => optional(estimate),
        };
        let first = measures.first_failure.as_ref().map_err(|it| Answer::Missing(Missing::Failure(it.clone())));
        let pair = |pair: Result<Option<&[Estimate; 2]>, Answer>| match pair {
            Ok(pair) => [0, 1].map(|side| optional(pair.map(|it| it[side]))),
            Err(missing) => [missing.clone(), missing],
        };
        let reliability = |index: usize| pair(first.clone().map(|it| it.reliability.get(index)));
        let at = measures.at.iter().enumerate().map(|(index, at)| AnswersAt {
            availability: [at.availability, at.unavailability].map(Answer::Exact),
            reliability: reliability(index),
            safety: pair(Ok(first.as_ref().ok().and_then(|it| it.safety.get(index)))),
            maintainability: of_outages(at.maintainability),
        });
        let curve = (0..times.reliability.len()).map(|index| {
            let [reliability, _] = reliability(times.all_measures.len() + index);
            reliability
        });
        Answers {
            availability: [measures.availability, measures.unavailability].map(Answer::Exact),
            mttf: first.clone().map_or_else(|missing| missing, |it| optional(it.mttf)),
            mttr: of_outages(measures.mttr),
            mtbf: of_outages(measures.mtbf),
            at: at.collect(),
            curve: curve.collect(),
        }
    }
}
