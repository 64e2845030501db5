//! The linear systems of a Markov chain: the time spent in each of some states, given the flow into them.
//!
//! All unknowns and coefficients are positive and nothing is subtracted, so each entry has a small relative error,
//! however small it is itself.

mod direct;
mod iterative;

use direct::Factors;
use iterative::Censored;

use crate::chain::{Chain, Edge};
use crate::parallel::{BLOCK, both};
use crate::{Control, Failure};

/// The relative error that every result must stay below.
pub(crate) const TOLERANCE: f64 = 1e-9;

/// How a result was obtained, and a bound or estimate of its relative error.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Accuracy {
    pub(crate) method: &'static str,
    pub(crate) error: f64,
}

impl Accuracy {
    pub(crate) const EXACT: Accuracy = Accuracy { method: "graph analysis", error: 0.0 };

    /// For a result that is built from both.
    pub(crate) fn and(self, other: Accuracy) -> Accuracy {
        Accuracy {
            method: if other.error > self.error { other.method } else { self.method },
            error: self.error + other.error,
        }
    }
}

/// Some states of a chain, renumbered, with the edges into each.
#[derive(Clone)]
pub(crate) struct System {
    offsets: Vec<usize>,
    edges: Vec<Edge>,
    rates: Vec<f64>,
    /// The total rate out of each state.
    pub(crate) exit: Vec<f64>,
    /// The part of it that leaves the system.
    pub(crate) leak: Vec<f64>,
    has_source_in_block: Vec<bool>,
}

impl System {
    /// `index` gives the position in `states` of a state of the chain.
    pub(crate) fn new(chain: &Chain, states: &[u32], index: impl Fn(u32) -> Option<u32> + Sync) -> System {
        let rows = || states.iter().map(|&state| chain.row(state as usize)).enumerate();
        let count = || {
            let mut offsets = vec![0; states.len() + 1];
            rows().for_each(|(_, row)| {
                row.iter().filter_map(|it| index(it.state)).for_each(|to| offsets[to as usize + 1] += 1)
            });
            (1..offsets.len()).for_each(|it| offsets[it] += offsets[it - 1]);
            offsets
        };
        let total = || {
            let (mut exit, mut leak, mut is_near) =
                (vec![0.0; states.len()], vec![0.0; states.len()], vec![false; states.len()]);
            for (from, row) in rows() {
                exit[from] = row.iter().fold(0.0, |sum, it| sum + chain.rates[it.label as usize]);
                for edge in row {
                    match index(edge.state) {
                        Some(to) if to as usize / BLOCK == from / BLOCK => is_near[to as usize] = true,
                        Some(_) => {}
                        None => leak[from] += chain.rates[edge.label as usize],
                    }
                }
            }
            (exit, leak, is_near)
        };
        let (offsets, (exit, leak, has_source_in_block)) = both(states.len(), count, total);
        let fill = |targets: std::ops::Range<usize>, edges: &mut [Edge]| {
            let mut next: Vec<usize> = offsets[targets.clone()].iter().map(|it| it - offsets[targets.start]).collect();
            for (from, row) in rows() {
                for edge in row {
                    if let Some(slot) =
                        index(edge.state).and_then(|to| next.get_mut((to as usize).wrapping_sub(targets.start)))
                    {
                        edges[*slot] = Edge { state: from as u32, label: edge.label };
                        *slot += 1;
                    }
                }
            }
        };
        let (mut edges, middle) = (vec![Edge::default(); offsets[states.len()]], states.len() / 2);
        let (first, second) = edges.split_at_mut(offsets[middle]);
        both(states.len(), || fill(0..middle, first), || fill(middle..states.len(), second));
        System { offsets, edges, rates: chain.rates.clone(), exit, leak, has_source_in_block }
    }

    /// Adds a last state that takes in all that leaks, and is never left.
    pub(crate) fn with_sink(mut self) -> System {
        for (state, leak) in self.leak.iter_mut().enumerate().filter(|(_, leak)| **leak > 0.0) {
            self.edges.push(Edge { state: state as u32, label: self.rates.len() as u32 });
            self.rates.push(std::mem::take(leak));
        }
        self.offsets.push(self.edges.len());
        self.exit.push(0.0);
        self.leak.push(0.0);
        self.has_source_in_block.push(true);
        self
    }

    /// Lets every state leak at `rate` as well.
    pub(crate) fn leaking(mut self, rate: f64) -> System {
        self.exit.iter_mut().chain(&mut self.leak).for_each(|it| *it += rate);
        self
    }

    pub(crate) fn len(&self) -> usize {
        self.exit.len()
    }

    /// The work of one pass over the system.
    pub(crate) fn size(&self) -> usize {
        self.len() + self.edges.len()
    }

    pub(crate) fn sources(&self, state: usize) -> impl Iterator<Item = (usize, f64)> {
        self.edges[self.offsets[state]..self.offsets[state + 1]]
            .iter()
            .map(|edge| (edge.state as usize, self.rates[edge.label as usize]))
    }

    #[inline]
    pub(crate) fn inflow(&self, state: usize, vector: &[f64]) -> f64 {
        // Two sums, so that one addition need not wait for the other.
        let (pairs, rest) = self.edges[self.offsets[state]..self.offsets[state + 1]].as_chunks::<2>();
        let flow = |edge: &Edge| vector[edge.state as usize] * self.rates[edge.label as usize];
        let (even, odd) = pairs.iter().fold((0.0, 0.0), |(even, odd), [a, b]| (even + flow(a), odd + flow(b)));
        even + odd + rest.first().map_or(0.0, flow)
    }
}

/// The ways to solve a system, in the order in which they are tried.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Method {
    /// Elimination, if it stays cheap.
    QuickDirect,
    Iterative,
    /// Elimination, even if it takes a minute.
    SlowDirect,
    /// For a closed system whose probability is spread thin.
    FreeIteration,
}

pub(crate) const METHODS: [Method; 4] =
    [Method::QuickDirect, Method::Iterative, Method::SlowDirect, Method::FreeIteration];

enum Prepared {
    Direct(Factors),
    Iterative(Censored),
}

/// Solves one system for any number of inflows, moving on to the next method when one gives up.
pub(crate) struct Solver<'a> {
    system: &'a System,
    control: Control<'a>,
    methods: &'a [Method],
    prepared: Option<Prepared>,
}

impl<'a> Solver<'a> {
    pub(crate) fn new(system: &'a System, methods: &'a [Method], control: Control<'a>) -> Self {
        Solver { system, control, methods, prepared: None }
    }

    /// The time spent in each state before the system is left, which it must be from every state. With no inflow,
    /// the stationary distribution of a system that is closed and strongly connected.
    pub(crate) fn solve(
        &mut self,
        inflow: Option<&[f64]>,
        what: &'static str,
    ) -> Result<(Vec<f64>, Accuracy), Failure> {
        let (system, control) = (self.system, self.control);
        while let Some((&method, later)) = self.methods.split_first() {
            if self.prepared.is_none() {
                self.prepared = match method {
                    Method::QuickDirect => Factors::new(system, direct::QUICK, control)?.map(Prepared::Direct),
                    Method::SlowDirect => Factors::new(system, direct::SLOW, control)?.map(Prepared::Direct),
                    Method::Iterative => Censored::new(system, control)?.map(Prepared::Iterative),
                    Method::FreeIteration => None,
                };
            }
            let solution = match &self.prepared {
                Some(Prepared::Direct(factors)) => Some((factors.solve(inflow), factors.accuracy())),
                Some(Prepared::Iterative(censored)) => censored.solve(system, inflow, control)?,
                None if method == Method::FreeIteration && inflow.is_none() => iterative::free(system, control)?,
                None => None,
            };
            if let Some((mut times, accuracy)) = solution {
                let total = sum(times.iter().copied());
                if total.is_finite() && accuracy.error <= TOLERANCE {
                    times.iter_mut().filter(|_| inflow.is_none()).for_each(|time| *time /= total);
                    return Ok((times, accuracy));
                }
            }
            (self.methods, self.prepared) = (later, None);
        }
        Err(Failure::NotConverged(what))
    }

    /// For an inflow of either sign: the times of its positive and of its negative part, and their relative error.
    pub(crate) fn solve_signed(&mut self, inflow: &[f64], what: &'static str) -> Result<([Vec<f64>; 2], f64), Failure> {
        let mut error: f64 = 0.0;
        let mut part = |sign: f64| -> Result<Vec<f64>, Failure> {
            let own: Vec<f64> = inflow.iter().map(|it| (sign * it).max(0.0)).collect();
            if own.iter().all(|it| *it == 0.0) {
                return Ok(own);
            }
            let (times, accuracy) = self.solve(Some(&own), what)?;
            error = error.max(accuracy.error);
            Ok(times)
        };
        Ok(([part(1.0)?, part(-1.0)?], error))
    }
}

/// A sum with Kahan's compensation, whose error does not grow with the number of terms.
pub(crate) fn sum(terms: impl IntoIterator<Item = f64>) -> f64 {
    let step = |(total, lost): (f64, f64), term: f64| {
        let next = total + (term - lost);
        (next, (next - total) - (term - lost))
    };
    terms.into_iter().fold((0.0, 0.0), step).0
}
