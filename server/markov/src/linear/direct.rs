//! State elimination after Grassmann, Taksar and Heyman: each pivot is the sum of the rates that remain.
//! Sparse while that pays, in the order of least fill; dense after that.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Accuracy, System};
use crate::{Control, Failure};

/// How much work elimination may take: sparse updates, and the size of the dense rest.
#[derive(Clone, Copy)]
pub(super) struct Budget {
    edges: usize,
    updates: usize,
    dense: usize,
}

pub(super) const QUICK: Budget = Budget { edges: 200_000, updates: 3_000_000, dense: 1000 };
pub(super) const SLOW: Budget = Budget { edges: 5_000_000, updates: 100_000_000, dense: 5_000 };

/// One eliminated state, with its edges to and from the states that were still there.
struct Pivot {
    state: usize,
    exit: f64,
    /// Probabilities.
    onward: Vec<(u32, f64)>,
    /// Rates.
    incoming: Vec<(u32, f64)>,
}

pub(super) struct Factors {
    pivots: Vec<Pivot>,
}

impl Factors {
    /// Nothing if the budget does not suffice. State 0 is eliminated last: it is the likeliest as a rule, which keeps
    /// the numbers in range.
    pub(super) fn new(system: &System, budget: Budget, control: Control) -> Result<Option<Factors>, Failure> {
        if system.size() > budget.edges && system.len() > budget.dense {
            return Ok(None);
        }
        let mut rows: Vec<FxHashMap<u32, f64>> = vec![FxHashMap::default(); system.len()];
        let mut columns: Vec<FxHashSet<u32>> = vec![FxHashSet::default(); system.len()];
        for (to, column) in columns.iter_mut().enumerate() {
            for (from, rate) in system.sources(to) {
                *rows[from].entry(to as u32).or_default() += rate;
                column.insert(from as u32);
            }
        }
        let (mut leak, mut is_left) = (system.leak.clone(), vec![true; system.len()]);
        let fill = |rows: &[FxHashMap<u32, f64>], columns: &[FxHashSet<u32>], state: usize| {
            rows[state].len() * columns[state].len()
        };
        let mut queue: BinaryHeap<_> =
            (1..system.len()).map(|state| (Reverse(fill(&rows, &columns, state)), state)).collect();
        let (mut pivots, mut updates) = (Vec::with_capacity(system.len()), 0);
        while let Some((Reverse(cost), state)) = queue.pop() {
            let (actual, left) = (fill(&rows, &columns, state), system.len() - pivots.len());
            if actual > cost {
                queue.push((Reverse(actual), state));
                continue;
            }
            updates += actual;
            if updates > budget.updates || left <= budget.dense && actual * 100 > left * left {
                break;
            }
            control.check()?;
            let mut onward: Vec<(u32, f64)> = std::mem::take(&mut rows[state]).into_iter().collect();
            let exit = onward.iter().map(|(_, rate)| rate).sum::<f64>() + leak[state];
            onward.iter_mut().for_each(|(to, rate)| {
                *rate /= exit;
                columns[*to as usize].remove(&(state as u32));
            });
            let mut incoming = Vec::new();
            for from in std::mem::take(&mut columns[state]) {
                let row = &mut rows[from as usize];
                let rate = row.remove(&(state as u32)).unwrap_or(0.0);
                incoming.push((from, rate));
                leak[from as usize] += rate * (leak[state] / exit);
                for &(to, probability) in onward.iter().filter(|(to, _)| *to != from) {
                    *row.entry(to).or_default() += rate * probability;
                    columns[to as usize].insert(from);
                }
            }
            is_left[state] = false;
            pivots.push(Pivot { state, exit, onward, incoming });
        }
        let rest: Vec<usize> = (0..system.len()).filter(|&state| is_left[state]).collect();
        if rest.len() > budget.dense {
            return Ok(None);
        }
        let row = |&from: &usize| rest.iter().map(|&to| rows[from].get(&(to as u32)).copied().unwrap_or(0.0)).collect();
        pivots.extend(dense(
            &rest,
            rest.iter().map(row).collect(),
            rest.iter().map(|&it| leak[it]).collect(),
            control,
        )?);
        Ok(Some(Factors { pivots }))
    }

    /// The factors of a small system given by its rates.
    pub(super) fn of_matrix(rates: Vec<Vec<f64>>, leak: Vec<f64>, control: Control) -> Result<Factors, Failure> {
        Ok(Factors { pivots: dense(&(0..leak.len()).collect::<Vec<_>>(), rates, leak, control)? })
    }

    pub(super) fn accuracy(&self) -> Accuracy {
        Accuracy { method: "GTH elimination", error: 4.0 * f64::EPSILON * self.pivots.len() as f64 }
    }

    pub(super) fn solve(&self, inflow: Option<&[f64]>) -> Vec<f64> {
        const TOO_LARGE: f64 = 1e150;
        let mut times = inflow.map_or(vec![0.0; self.pivots.len()], <[f64]>::to_vec);
        for pivot in self.pivots.iter().filter(|_| inflow.is_some()) {
            let entering = times[pivot.state];
            pivot.onward.iter().for_each(|&(to, probability)| times[to as usize] += entering * probability);
        }
        for (index, pivot) in self.pivots.iter().rev().enumerate() {
            let entering = times[pivot.state]
                + pivot.incoming.iter().map(|&(from, rate)| times[from as usize] * rate).sum::<f64>();
            times[pivot.state] = if index == 0 && inflow.is_none() { 1.0 } else { entering / pivot.exit };
            if inflow.is_none() && times[pivot.state] > TOO_LARGE {
                times.iter_mut().for_each(|time| *time /= TOO_LARGE);
            }
        }
        times
    }
}

/// Eliminates from the last state to the first. The diagonal is never read.
fn dense(
    states: &[usize],
    mut rates: Vec<Vec<f64>>,
    mut leak: Vec<f64>,
    control: Control,
) -> Result<Vec<Pivot>, Failure> {
    let mut pivots = Vec::new();
    while let (Some(mut row), Some(leaving)) = (rates.pop(), leak.pop()) {
        control.check()?;
        let last = rates.len();
        row.truncate(last);
        let exit = row.iter().sum::<f64>() + leaving;
        row.iter_mut().for_each(|rate| *rate /= exit);
        let mut incoming = Vec::new();
        for (from, other) in rates.iter_mut().enumerate().filter(|(_, other)| other[last] > 0.0) {
            let rate = other[last];
            incoming.push((states[from] as u32, rate));
            leak[from] += rate * (leaving / exit);
            other.iter_mut().zip(&row).for_each(|(onward, probability)| *onward += rate * probability);
        }
        let onward = row
            .iter()
            .zip(states)
            .filter(|(it, _)| **it != 0.0)
            .map(|(&probability, &to)| (to as u32, probability))
            .collect();
        pivots.push(Pivot { state: states[last], exit, onward, incoming });
    }
    Ok(pivots)
}
