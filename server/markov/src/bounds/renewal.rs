//! Bounds for a system that keeps coming back to the one state that it starts in, so that its life is a row of
//! independent cycles.

use super::explorer::Explorer;
use super::interval::{Chances, Interval};
use super::mixture::chances_at;
use super::truncated::{Beyond, Truncated};
use super::watch::if_converged;
use crate::linear::{Method, Solver, System, TOLERANCE, sum};
use crate::{Control, Failure};

/// The long run of a system that has one initial state and returns to it from everywhere, if it goes on after failures.
#[derive(Clone, Copy, Debug)]
pub struct Renewal {
    /// The probability of the initial state.
    pub probability: f64,
    /// The relative error of that.
    pub error: f64,
    /// The number of failures in a unit of time.
    pub frequency: Option<f64>,
}

/// From one entry into the initial state to the next.
pub(super) struct Cycle {
    /// The rate at which the initial state is left.
    exit: f64,
    /// The mean length up to any failure: from the time among the explored states to that of the whole cycle.
    length: Interval,
    /// The probability of a failure that comes before any state that is left out.
    seen: Interval,
    /// The most probability of any other failure.
    unseen: f64,
}

impl Cycle {
    pub(super) fn new(explorer: &Explorer, renewal: Renewal, control: Control) -> Result<Option<Cycle>, Failure> {
        let Some(exit) = explorer.rows.first().map(|it| it.exit).filter(|&it| it > 0.0) else { return Ok(None) };
        let (truncated, count) = (Truncated::new(explorer, Beyond::Unknown), explorer.rows.len() as u32);
        let (chain, states) = (truncated.chain(), Vec::from_iter(0..count));
        let system = System::new(&chain, &states, |state| (1..count).contains(&state).then_some(state));
        let inflow: Vec<f64> = states.iter().map(|&state| f64::from(state == 0)).collect();
        let mut solver = Solver::new(&system, &[Method::Iterative, Method::QuickDirect], control);
        let Some((times, accuracy)) = if_converged(solver.solve(Some(&inflow), "a cycle"))? else { return Ok(None) };
        let widened = |value: f64| Interval::widened(value, value, accuracy.error);
        let flow_into = |target: usize| {
            let rate = |state: usize| sum(chain.successors(state).filter(|(to, _)| *to == target).map(|(_, it)| it));
            widened(sum(times.iter().enumerate().map(|(state, time)| time * rate(state))))
        };
        let (seen, lost) = (flow_into(count as usize), flow_into(count as usize + 2));
        let whole = Interval::widened(0.0, 1.0 / (renewal.probability * exit), renewal.error).high;
        // A cycle fails no more often than the mean number of failures in it.
        let failures = renewal.frequency.map_or(1.0, |it| it * whole * (1.0 + TOLERANCE)).min(1.0);
        Ok(Some(Cycle {
            exit,
            length: Interval { low: widened(sum(times.iter().copied())).low, high: whole },
            seen,
            unseen: lost.high.min(failures - seen.low).max(0.0),
        }))
    }

    /// The mean length of a cycle up to any failure, over the probability of one.
    pub(super) fn mttf(&self) -> Interval {
        Interval::widened(self.length.low / (self.seen.high + self.unseen), self.length.high / self.seen.low, 0.0)
    }

    /// Bounds that do not lose the probability of all the cycles that pass through a state that is left out.
    ///
    /// They compare the system with one that restarts at once in place of entering such a state. Cycles begin at a rate
    /// of at most `exit`. So by a time t, one with an unseen failure has begun with a probability of at most
    /// `exit * t * unseen`, and the time that restarts have skipped has a mean of at most `exit * t` times the width of
    /// `length`. A seen failure is late only if its cycle begins within that time, and those begin at `exit * seen`.
    pub(super) fn chances_at(
        &self,
        explorer: &Explorer,
        times: &[f64],
        control: Control,
    ) -> Result<Vec<Chances>, Failure> {
        let restarting = chances_at(&Truncated::new(explorer, Beyond::Restarts), times, control)?;
        let at = |(&time, Chances { working, failed }): (&f64, Chances)| {
            let cycles = self.exit * time;
            let (late, unseen) = (cycles * self.length.width() * self.exit * self.seen.high, cycles * self.unseen);
            // The time spent in the initial state before the first failure is exponential.
            let exponent = cycles * (self.seen.high + self.unseen);
            let (least_working, most_failed) = ((-exponent).exp(), -(-exponent).exp_m1());
            Chances {
                working: Interval::widened(least_working.max(working.low - unseen), working.high + late, TOLERANCE),
                failed: Interval::widened(failed.low - late, most_failed.min(failed.high + unseen), TOLERANCE),
            }
        };
        Ok(times.iter().zip(restarting).map(at).collect())
    }
}
