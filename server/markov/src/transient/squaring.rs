//! The transition matrix of a very short time, squared until the time is reached. Its cost grows only with the
//! logarithm of the time, and every entry stays a sum of positive terms.

use super::{Split, Transient};
use crate::linear::Accuracy;
use crate::{Control, Failure};

pub(super) const MOST_STATES: f64 = 2500.0;
/// In the short time, more jumps than this have no weight even for the rarest paths.
pub(crate) const TERMS: usize = 18;

pub(super) fn solve(problem: &Transient, time: f64, control: Control) -> Result<Vec<Split>, Failure> {
    let (system, size, rate) = (problem.system, problem.system.len(), problem.fastest());
    let squarings = (8.0 * (rate * time + size as f64)).log2().ceil();
    if squarings > 900.0 {
        return Err(Failure::NotConverged("squaring"));
    }
    let short = time / squarings.exp2();
    let mut matrix = vec![0.0; size * size];
    for (start, row) in matrix.chunks_exact_mut(size).enumerate() {
        let mut term = vec![0.0; size];
        term[start] = 1.0;
        for jumps in 1..=TERMS {
            row.iter_mut().zip(&term).for_each(|(entry, more)| *entry += more);
            let onward = |state: usize| term[state] * (rate - system.exit[state]) + system.inflow(state, &term);
            term = (0..size).map(|state| onward(state) * short / jumps as f64).collect();
        }
    }
    let mut square = vec![0.0; size * size];
    for _ in 0..squarings as usize {
        control.check()?;
        rescale(&mut matrix, size);
        multiply(&matrix, &mut square, size);
        std::mem::swap(&mut matrix, &mut square);
    }
    rescale(&mut matrix, size);
    let end: Vec<f64> =
        (0..size).map(|to| (0..size).map(|from| problem.start[from] * matrix[from * size + to]).sum()).collect();
    // A probability as small as exp(-x) has gone through about x halvings of its error's headroom.
    let depth = problem.sums(&end).iter().flatten().filter(|it| **it > 0.0).map(|it| -it.ln()).fold(1.0, f64::max);
    let error = 4.0 * f64::EPSILON * squarings * ((size as f64).sqrt() + depth);
    Ok(problem.splits(&end, Accuracy { method: "scaling and squaring", error }))
}

/// An error in the sum of a row would double with every squaring.
pub(crate) fn rescale(matrix: &mut [f64], size: usize) {
    for row in matrix.chunks_exact_mut(size) {
        let total = crate::linear::sum(row.iter().copied());
        row.iter_mut().for_each(|entry| *entry = if *entry < f64::MIN_POSITIVE { 0.0 } else { *entry / total });
    }
}

fn multiply(matrix: &[f64], square: &mut [f64], size: usize) {
    use ndarray::{ArrayView2, ArrayViewMut2, linalg::general_mat_mul};
    if let (Ok(factor), Ok(mut product)) =
        (ArrayView2::from_shape((size, size), matrix), ArrayViewMut2::from_shape((size, size), square))
    {
        general_mat_mul(1.0, &factor, &factor, 0.0, &mut product);
    }
}
