//! The probability of each class of a truncated chain at many times, from one run of uniformization.
//!
//! Once a step shrinks the probability of every state that can be left by the same factor, so does every later step,
//! since no step has a negative coefficient. The rest of a long mission then has a closed form.

use super::interval::{Chances, Interval};
use super::truncated::{Class, Truncated};
use super::watch::if_converged;
use crate::linear::{System, TOLERANCE, sum};
use crate::transient::{Transient, poisson};
use crate::{Control, Failure};

const CLASSES: [Class; 3] = [Class::Working, Class::Failed, Class::Unknown];
/// Factors that differ by no more than this count as the same.
const SAME: f64 = 64.0 * f64::EPSILON;
const ERROR_OF_STEP: f64 = 2.0 * SAME;
const MOST_ERROR: f64 = 1e-5;
const MOST_STEPS: usize = 200_000;
/// With a larger mean, an eighth of it is a number of steps whose probability underflows.
const MANY_STEPS: f64 = 2000.0;
/// A probability below this has lost its digits.
const NEGLIGIBLE: f64 = 1e-290;

/// A number for each class.
type Masses = [f64; 3];

/// The probabilities after each step.
struct Steps {
    masses: Vec<Masses>,
    decay: Option<Decay>,
}

/// How the probabilities go on from the last step.
struct Decay {
    moving: Masses,
    absorbed: Masses,
    /// What the next step adds to `absorbed`.
    flow: Masses,
    /// The share of `moving` that each step takes.
    share: f64,
}

impl Decay {
    /// When `moving` has shrunk by `exp(-exponent)`, which takes `steps` steps.
    fn after(&self, exponent: f64, steps: f64) -> Masses {
        let flows = if self.share > 0.0 { -(-exponent).exp_m1() / self.share } else { steps };
        [0, 1, 2].map(|it| self.moving[it] * (-exponent).exp() + self.absorbed[it] + self.flow[it] * flows)
    }

    fn exponent(&self, steps: usize) -> f64 {
        -(-self.share).ln_1p() * steps as f64
    }
}

pub(super) fn chances(masses: Masses, neglected: f64, error: f64) -> Chances {
    let [working, failed, unknown] = masses.map(|it| it.max(0.0));
    let interval = |sure: f64| Interval::widened(sure, sure + unknown + neglected, error);
    Chances { working: interval(working), failed: interval(failed) }
}

pub(super) fn by_class(classes: &[Class], value: impl Fn(usize) -> f64) -> Masses {
    CLASSES.map(|class| sum((0..classes.len()).filter(|&state| classes[state] == class).map(&value)))
}

/// Nothing is known of a time for which no solver converges.
pub(super) fn chances_at(truncated: &Truncated, times: &[f64], control: Control) -> Result<Vec<Chances>, Failure> {
    let chain = truncated.chain();
    let system = System::new(&chain, &(0..chain.len() as u32).collect::<Vec<_>>(), Some);
    let mut start = vec![0.0; chain.len()];
    chain.initial.iter().for_each(|&(state, probability)| start[state as usize] += probability);
    let rate = 1.02 * system.exit.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
    // Beyond this many steps, the solvers for stiff chains are cheaper.
    let affordable = ((3000 + 30_000_000 / system.size()) * times.len()).min(MOST_STEPS);
    let needed = times.iter().map(|time| steps_for(rate * time)).max().unwrap_or(0);
    let steps = Steps::new(&system, &truncated.classes, start.clone(), rate, needed.min(affordable), control)?;
    let sets = CLASSES.map(|it| truncated.is_of(it));
    let stiff = Transient { system: &system, start: &start, sets: &sets, limit: None, needs_outside: false };
    let at = |&time: &f64| {
        control.check()?;
        if let Some(chances) = steps.mixed(rate * time) {
            return Ok(chances);
        }
        let splits = if_converged(stiff.at(&[time], "the bounds", control))?.map(|it| it.concat());
        Ok(splits.map_or(Chances::UNKNOWN, |it| chances([0, 1, 2].map(|set| it[set].inside), NEGLIGIBLE, TOLERANCE)))
    };
    times.iter().map(at).collect()
}

fn steps_for(mean: f64) -> usize {
    (mean + 15.0 * mean.sqrt() + 40.0) as usize
}

impl Steps {
    fn new(
        system: &System,
        classes: &[Class],
        mut now: Vec<f64>,
        rate: f64,
        count: usize,
        control: Control,
    ) -> Result<Steps, Failure> {
        let (mut masses, mut next) = (Vec::new(), vec![0.0; now.len()]);
        let moves = |state: usize| system.exit[state] > 0.0;
        for step in 0..=count {
            control.check()?;
            masses.push(by_class(classes, |state| now[state]));
            for (state, entry) in next.iter_mut().enumerate() {
                *entry = now[state] * ((rate - system.exit[state]) / rate) + system.inflow(state, &now) / rate;
            }
            if step % 16 == 15 {
                let moving = by_class(classes, |state| if moves(state) { now[state] } else { 0.0 });
                let flow =
                    by_class(classes, |state| if moves(state) { 0.0 } else { system.inflow(state, &now) / rate });
                let share = sum(flow) / sum(moving).max(f64::MIN_POSITIVE);
                let follows =
                    |state: usize| (next[state] - now[state] * (1.0 - share)).abs() <= SAME * next[state] + NEGLIGIBLE;
                if (0..now.len()).filter(|&it| moves(it)).all(follows) {
                    let absorbed = by_class(classes, |state| if moves(state) { 0.0 } else { now[state] });
                    return Ok(Steps { masses, decay: Some(Decay { moving, absorbed, flow, share }) });
                }
            }
            std::mem::swap(&mut now, &mut next);
        }
        Ok(Steps { masses, decay: None })
    }

    /// After a Poisson number of steps; nothing if the steps that were taken do not tell.
    fn mixed(&self, mean: f64) -> Option<Chances> {
        let (last, error) = (self.masses.len() - 1, ERROR_OF_STEP * steps_for(mean) as f64);
        if error > MOST_ERROR || self.decay.is_none() && last < steps_for(mean) {
            return None;
        }
        let underflow = 1e20 * NEGLIGIBLE;
        if let Some(decay) = self.decay.as_ref().filter(|_| mean > MANY_STEPS.max(8.0 * last as f64)) {
            let masses = decay.after(mean * decay.share - decay.exponent(last), mean - last as f64);
            return Some(chances(masses, underflow, error));
        }
        let (mut total, mut neglected) = ([0.0; 3], if mean > 0.0 { underflow } else { 0.0 });
        for (step, weight) in poisson(mean).into_iter().enumerate().filter(|(_, weight)| *weight > 0.0) {
            let later = || self.decay.as_ref().map(|it| it.after(it.exponent(step - last), (step - last) as f64));
            match self.masses.get(step).copied().or_else(later) {
                Some(masses) => total.iter_mut().zip(masses).for_each(|(sum, mass)| *sum += weight * mass),
                None => neglected += weight,
            }
        }
        Some(chances(total, neglected, error))
    }
}
