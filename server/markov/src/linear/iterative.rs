//! Gauss-Seidel iteration with a bound on its error.
//!
//! Some states are held fixed, and the iteration over the others starts from zero. It then rises to the solution, and
//! after K sweeps of which the last changed no entry by more than a fraction D, no entry lacks more than about K * D
//! of its value. A slow iteration cannot pass this test, since its D stays near 1/K.
//!
//! The held states are those that the chain keeps coming back to. The small chain among them is solved by elimination,
//! so rates that differ by many orders of magnitude do not slow the iteration down.

use rayon::prelude::*;

use super::direct::Factors;
use super::{Accuracy, System, TOLERANCE};
use crate::parallel::BLOCK;
use crate::{Control, Failure};

const METHOD: &str = "Gauss-Seidel with an error bound";
const AIM: f64 = 1e-11;
const MOST_HELD: usize = 24;
/// The most edges that one iteration may visit, which is about a minute.
const MOST_WORK: usize = 10_000_000_000;
/// Entries below this have lost digits to underflow, and are no part of any result.
const NEGLIGIBLE: f64 = 1e-280;

/// One sweep over the states that are not held, and one back: faults lead to later states and repairs to earlier ones.
/// Returns a bound on the largest relative change.
fn sweep(system: &System, is_held: &[bool], inflow: Option<&[f64]>, times: &mut [f64]) -> f64 {
    let time = |state: usize, times: &[f64]| {
        (system.inflow(state, times) + inflow.map_or(0.0, |it| it[state])) / system.exit[state]
    };
    let mut ahead = vec![0.0; if system.len() > BLOCK { BLOCK } else { 0 }];
    let mut update = |largest: f64, (first, is_back): (usize, bool)| {
        // States with no source in their own block do not wait for each other, so all cores work on them first.
        let states = first..system.len().min(first + BLOCK);
        let is_ahead = |state: usize| system.len() > BLOCK && !system.has_source_in_block[state];
        if system.len() > BLOCK {
            let slots = ahead.par_iter_mut().zip(states.clone()).with_min_len(BLOCK / 16);
            slots.filter(|(_, state)| is_ahead(*state)).for_each(|(slot, state)| *slot = time(state, times));
        }
        let step = |largest: f64, state: usize| {
            let time = if is_ahead(state) { ahead[state - first] } else { time(state, times) };
            let change = (time - std::mem::replace(&mut times[state], time)).abs();
            if change > largest * time && time > NEGLIGIBLE { change / time } else { largest }
        };
        let free = states.filter(|&state| !is_held[state]);
        if is_back { free.rev().fold(largest, step) } else { free.fold(largest, step) }
    };
    let blocks = || (0..system.len()).step_by(BLOCK);
    let mut both_ways = || {
        blocks().map(|it| (it, false)).fold(0.0, &mut update)
            + blocks().rev().map(|it| (it, true)).fold(0.0, &mut update)
    };
    // From outside the pool, each block would put this thread to sleep and wake it again.
    if system.len() > BLOCK { rayon::scope(|_| both_ways()) } else { both_ways() }
}

fn most_sweeps(system: &System) -> usize {
    (MOST_WORK / system.size()).min(20_000)
}

/// Iterates from zero, and returns the bound on the relative error; nothing if that stays too large.
fn rise(
    system: &System,
    is_held: &[bool],
    inflow: Option<&[f64]>,
    times: &mut [f64],
    sweeps: usize,
    control: Control,
) -> Result<Option<f64>, Failure> {
    for done in 1..=sweeps {
        control.check()?;
        let change = sweep(system, is_held, inflow, times);
        let error = done as f64 * (change + 4.0 * f64::EPSILON);
        if error <= AIM || change <= 4.0 * f64::EPSILON {
            return Ok(Some(error));
        }
    }
    Ok(None)
}

/// A system, reduced to the chain among its held states.
pub(super) struct Censored {
    held: Vec<usize>,
    is_held: Vec<bool>,
    /// For each held state, the time in every state for a unit of time in it, until a held state is entered.
    excursions: Vec<Vec<f64>>,
    reduced: Factors,
    error: f64,
}

impl Censored {
    pub(super) fn new(system: &System, control: Control) -> Result<Option<Censored>, Failure> {
        if let Some(censored) = Censored::holding(system, vec![0], 40, control)? {
            return Ok(Some(censored));
        }
        let held = recurrent_states(system, control)?;
        let sweeps = most_sweeps(system) / held.len();
        Censored::holding(system, held, sweeps, control)
    }

    fn holding(
        system: &System,
        held: Vec<usize>,
        sweeps: usize,
        control: Control,
    ) -> Result<Option<Censored>, Failure> {
        let mut is_held = vec![false; system.len()];
        held.iter().for_each(|&state| is_held[state] = true);
        let excursion = |&start: &usize| {
            let mut times = vec![0.0; system.len()];
            times[start] = 1.0;
            rise(system, &is_held, None, &mut times, sweeps, control)?
                .map(|error| (times, error))
                .ok_or(Failure::NotConverged(METHOD))
        };
        let (excursions, errors): (Vec<Vec<f64>>, Vec<f64>) = match held.par_iter().map(excursion).collect() {
            Err(Failure::NotConverged(_)) => return Ok(None),
            other => other?,
        };
        let rates = excursions.iter().map(|times| held.iter().map(|&to| system.inflow(to, times)).collect()).collect();
        let leak = excursions
            .iter()
            .map(|times| super::sum(times.iter().zip(&system.leak).map(|(time, leak)| time * leak)))
            .collect();
        // Relative errors in the rates of a chain of n states move its solution by at most 2n times as much.
        let error = 2.0 * errors.iter().sum::<f64>() + errors.iter().copied().fold(0.0, f64::max);
        Ok(Some(Censored { reduced: Factors::of_matrix(rates, leak, control)?, held, is_held, excursions, error }))
    }

    pub(super) fn solve(
        &self,
        system: &System,
        inflow: Option<&[f64]>,
        control: Control,
    ) -> Result<Option<(Vec<f64>, Accuracy)>, Failure> {
        let (mut times, mut error) = (vec![0.0; system.len()], self.error);
        if inflow.is_some() {
            let Some(own) = rise(system, &self.is_held, inflow, &mut times, most_sweeps(system), control)? else {
                return Ok(None);
            };
            error += own;
        }
        let entering = inflow.map(|inflow| {
            self.held.iter().map(|&state| inflow[state] + system.inflow(state, &times)).collect::<Vec<_>>()
        });
        for (weight, excursion) in self.reduced.solve(entering.as_deref()).into_iter().zip(&self.excursions) {
            times.iter_mut().zip(excursion).for_each(|(time, more)| *time += weight * more);
        }
        Ok(Some((times, Accuracy { method: METHOD, error })))
    }
}

/// Pours flow into every state, and holds the state where most of it stays, until it drains quickly.
fn recurrent_states(system: &System, control: Control) -> Result<Vec<usize>, Failure> {
    let (mut held, mut is_held) = (Vec::new(), vec![false; system.len()]);
    let mut times: Vec<f64> = system.exit.iter().map(|exit| 1.0 / exit).collect();
    let flow = |times: &[f64], state: usize| times[state] * system.exit[state];
    let mut next = Some(0);
    while let Some(state) = next.filter(|_| held.len() < MOST_HELD.min((1 << 27) / system.len()).max(1)) {
        (is_held[state], times[state]) = (true, 0.0);
        held.push(state);
        let (mut total, mut kept) = (0.0, 0.0);
        for _ in 0..6 {
            control.check()?;
            sweep(system, &is_held, None, &mut times);
            let now: f64 = (0..system.len()).map(|state| flow(&times, state)).sum();
            (kept, total) = (now / total, now);
        }
        let busiest = (0..system.len()).max_by(|&a, &b| flow(&times, a).total_cmp(&flow(&times, b)));
        next = busiest.filter(|&state| kept > 0.5 && flow(&times, state) > 1e-3 * total);
    }
    Ok(held)
}

/// Holds no state, which converges fast where no state is visited often. The bound comes afterwards: if k sweeps from
/// zero, with the likeliest state held, give every entry a fraction F of its value, the error is at most D * k / F.
pub(super) fn free(system: &System, control: Control) -> Result<Option<(Vec<f64>, Accuracy)>, Failure> {
    let mut is_held = vec![false; system.len()];
    let mut times = vec![1.0; system.len()];
    for _ in 0..most_sweeps(system) / 2 {
        control.check()?;
        if sweep(system, &is_held, None, &mut times) <= 8.0 * f64::EPSILON {
            break;
        }
    }
    let flow = |state: &usize| times[*state] * system.exit[*state];
    let Some(busiest) = (0..system.len()).max_by(|a, b| flow(a).total_cmp(&flow(b))) else { return Ok(None) };
    is_held[busiest] = true;
    let change = sweep(system, &is_held, None, &mut times).max(f64::EPSILON);
    let mut rising = vec![0.0; system.len()];
    rising[busiest] = times[busiest];
    for done in 1..most_sweeps(system).min(400) {
        control.check()?;
        sweep(system, &is_held, None, &mut rising);
        let fraction = rising
            .iter()
            .zip(&times)
            .filter(|(_, time)| **time > NEGLIGIBLE)
            .map(|(low, time)| low / time)
            .fold(1.0, f64::min);
        let error = 2.0 * change * done as f64 / fraction;
        if error <= TOLERANCE {
            return Ok(Some((times, Accuracy { method: METHOD, error })));
        }
    }
    Ok(None)
}
