//! For a large and stiff chain: exp(tQ) as a Chebyshev series in W = (I - hQ)^-1. Each term is one linear solve,
//! and their number does not depend on how fast the fastest rate is. The error is estimated from the last terms.

use super::{Split, Transient};
use crate::linear::{Accuracy, METHODS, Solver, TOLERANCE};
use crate::{Control, Failure};

const NAME: &str = "Chebyshev series of the resolvent";
const TERMS: usize = 40;
/// The size of a system times the stretches that it is advanced in.
const MOST_WORK: usize = 20_000_000;
/// An error below this is below what a float can hold of the result.
const UNDERFLOW: f64 = 1e-290;
/// t / h, near its best value for this many terms.
pub(crate) const STRETCH: f64 = 26.0;

/// The coefficients of exp(STRETCH * (1 - 1/w)) on 0..1.
pub(crate) fn coefficients() -> Vec<f64> {
    const NODES: usize = 512;
    let angle = |node: usize| std::f64::consts::PI * (node as f64 + 0.5) / NODES as f64;
    let value = |node: usize| (-STRETCH * (angle(node) / 2.0).tan().powi(2)).exp();
    let coefficient = |term: usize| {
        crate::linear::sum((0..NODES).map(|node| value(node) * (term as f64 * angle(node)).cos())) / NODES as f64
    };
    (0..TERMS).map(|term| coefficient(term) * if term == 0 { 1.0 } else { 2.0 }).collect()
}

pub(super) fn solve(problem: &Transient, time: f64, control: Control) -> Result<Vec<Split>, Failure> {
    let mut previous: Option<Sums> = None;
    // Oscillating parts of the solution slow the series down, and have died out by a second stretch of time. A
    // probability that decays to almost nothing keeps its digits only if each stretch takes a modest bite of it.
    for stretches in [1, 2, 3, 12, 50, 200] {
        if stretches > 3 && problem.system.size() * stretches > MOST_WORK {
            break;
        }
        let (sums, own_errors) = advance(problem, time, stretches, control)?;
        let largest = |error: &dyn Fn(usize, usize) -> f64| {
            let sides =
                (0..sums.len()).flat_map(|set| (0..=usize::from(problem.needs_outside)).map(move |side| (set, side)));
            let relative = |(set, side): (usize, usize)| {
                if error(set, side) < UNDERFLOW { 0.0 } else { error(set, side) / sums[set][side].max(0.0) }
            };
            sides.map(relative).fold(1e-12, f64::max)
        };
        let own = largest(&|set, side| own_errors[set][side] * stretches as f64);
        let error =
            previous.map_or(own, |before| own.min(largest(&|set, side| (sums[set][side] - before[set][side]).abs())));
        if error <= TOLERANCE {
            let accuracy = Accuracy { method: NAME, error };
            return Ok(sums.into_iter().map(|[inside, outside]| Split { inside, outside, accuracy }).collect());
        }
        previous = Some(sums);
    }
    Err(Failure::NotConverged(NAME))
}

type Sums = Vec<[f64; 2]>;

/// The sums over the sets at `time`, reached in equal stretches, and the absolute error of the last stretch.
fn advance(problem: &Transient, time: f64, stretches: usize, control: Control) -> Result<(Sums, Sums), Failure> {
    let rate = STRETCH * stretches as f64 / time;
    let system = problem.system.clone().leaking(rate);
    let mut solver = Solver::new(&system, &METHODS, control);
    let mut apply = |vector: &[f64]| -> Result<Vec<f64>, Failure> {
        let ([positive, negative], _) =
            solver.solve_signed(&Vec::from_iter(vector.iter().map(|it| it * rate)), NAME)?;
        Ok(positive
            .iter()
            .zip(negative)
            .zip(vector)
            .map(|((positive, negative), own)| 2.0 * (positive - negative) - own)
            .collect())
    };
    let (mut distribution, mut errors) = (problem.start.to_vec(), Vec::new());
    for _ in 0..stretches {
        let (mut older, mut term) =
            (vec![0.0; system.len()], std::mem::replace(&mut distribution, vec![0.0; system.len()]));
        errors = vec![[0.0; 2]; problem.sets.len()];
        for (index, coefficient) in coefficients().into_iter().enumerate() {
            if index > 0 {
                let factor = if index == 1 { 1.0 } else { 2.0 };
                let next = apply(&term)?.iter().zip(&older).map(|(applied, older)| factor * applied - older).collect();
                older = std::mem::replace(&mut term, next);
            }
            distribution.iter_mut().zip(&term).for_each(|(sum, term)| *sum += coefficient * term);
            let share = if index + 4 >= TERMS { coefficient.abs().max(1e-15) } else { 1e-13 * coefficient.abs() };
            errors
                .iter_mut()
                .flatten()
                .zip(problem.sums(&term).iter().flatten())
                .for_each(|(error, part)| *error += share * part.abs());
        }
    }
    Ok((problem.sums(&distribution), errors))
}
