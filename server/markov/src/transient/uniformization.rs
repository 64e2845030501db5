//! Jensen's method: a Poisson mixture of the steps of a discrete chain. The series is cut relative to the smallest
//! result, so a probability of 1e-20 gets all its digits.

use rayon::prelude::*;

use super::{Split, Transient};
use crate::linear::Accuracy;
use crate::{Control, Failure};

/// Each step adds a rounding error, so more of them would pass the tolerance.
pub(crate) const MOST_JUMPS: f64 = 2e6;
const TRUNCATION: f64 = 1e-13;
const CHUNK: usize = 1 << 14;

/// The Poisson probabilities from 0 to where they underflow, computed outward from the mode.
pub(crate) fn poisson(mean: f64) -> Vec<f64> {
    let mode = mean as usize;
    let mut weights = vec![0.0; mode + 1];
    weights[mode] = 1.0;
    for count in (0..mode).rev() {
        weights[count] = weights[count + 1] * (count + 1) as f64 / mean;
        if weights[count] < f64::MIN_POSITIVE {
            break;
        }
    }
    while let Some(&last) = weights.last().filter(|&&it| it > f64::MIN_POSITIVE) {
        weights.push(last * mean / weights.len() as f64);
    }
    let total = crate::linear::sum(weights.iter().copied());
    weights.iter().map(|weight| weight / total).collect()
}

pub(super) fn solve(problem: &Transient, time: f64, control: Control) -> Result<Vec<Split>, Failure> {
    let (system, rate) = (problem.system, problem.fastest() * 1.02);
    let weights = poisson(rate * time);
    let mut tails = vec![0.0; weights.len() + 1];
    (0..weights.len()).rev().for_each(|count| tails[count] = tails[count + 1] + weights[count]);
    let (mut now, mut next) = (problem.start.to_vec(), vec![0.0; system.len()]);
    let mut totals = vec![[0.0; 2]; problem.sets.len()];
    let mut add = |vector: &[f64], weight: f64| {
        totals
            .iter_mut()
            .flatten()
            .zip(problem.sums(vector).iter().flatten())
            .for_each(|(total, part)| *total += weight * part);
        totals.iter().flatten().copied().fold(1.0, f64::min)
    };
    let mut error = TRUNCATION;
    for (count, &weight) in weights.iter().enumerate() {
        control.check()?;
        // A distribution within a fraction of the limit, entry by entry, stays so.
        if let Some((limit, own)) = problem.limit.filter(|_| count % 16 == 15)
            && now.iter().zip(limit).all(|(now, limit)| (now - limit).abs() <= (1e-10 + 2.0 * own) * limit)
        {
            add(limit, tails[count]);
            error += 1e-10 + 3.0 * own;
            break;
        }
        if weight > 0.0 && tails[count + 1] <= TRUNCATION * add(&now, weight) {
            break;
        }
        let step = |(chunk, entries): (usize, &mut [f64])| {
            for (entry, state) in entries.iter_mut().zip(chunk * CHUNK..) {
                *entry = (now[state] * (rate - system.exit[state]) + system.inflow(state, &now)) / rate;
            }
        };
        if system.len() > CHUNK {
            next.par_chunks_mut(CHUNK).enumerate().for_each(step)
        } else {
            step((0, &mut next))
        }
        std::mem::swap(&mut now, &mut next);
        error += 2.0 * f64::EPSILON;
    }
    let accuracy = Accuracy { method: "uniformization", error };
    Ok(totals.into_iter().map(|[inside, outside]| Split { inside, outside, accuracy }).collect())
}
