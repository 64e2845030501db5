//! Explores in rounds of growing work, and solves after each, until the intervals are narrow enough or stay as they are.

use std::time::{Duration, Instant};

use super::explorer::{Explorer, Pause};
use super::generator::Generator;
use super::interval::{Chances, Interval};
use super::mixture::chances_at;
use super::renewal::{Cycle, Renewal};
use super::truncated::{Beyond, Class, Truncated};
use super::watch::{before, if_converged, part_way};
use crate::linear::{METHODS, TOLERANCE};
use crate::passage::Passage;
use crate::{Answer, Control, Effort, Failure, Missing};

pub(super) const METHOD: &str = "likeliest states first";
const FIRST_ROUND: usize = 2000;
/// Up to this many transitions are generated for the chance of an exact answer.
const SMALL_WORK: usize = 3_000_000;
/// Before this many transitions, no narrowing counts as stalled.
const PATIENCE: usize = 8_000_000;
/// Narrowing has stalled if two rounds leave this share of each width.
const STALLED: f64 = 0.9;
/// If the fastest state would be left more often than this, waiting for one transition gains nothing.
const FEW_TRANSITIONS: f64 = 5.0;

/// What is proven by other means.
#[derive(Clone, Copy, Debug, Default)]
pub struct Knowledge<'a> {
    /// An interval for each time, or none at all.
    pub unreliability: &'a [[f64; 2]],
    pub renewal: Option<Renewal>,
}

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct FirstFailureAnswers {
    pub mttf: Answer,
    /// The reliability and the unreliability at each time.
    pub reliability: Vec<[Answer; 2]>,
    /// How many states were explored.
    pub states: usize,
}

/// Bounds the time until a generator that stores no failed state first comes to one.
pub fn bound_first_failure(
    generator: &mut dyn Generator,
    knowledge: Knowledge,
    times: &[f64],
    effort: Effort,
    control: Control,
) -> Result<FirstFailureAnswers, Failure> {
    let mut narrowing = Narrowing::new(generator, false, "unreliability", times, times.len());
    narrowing.renewal = knowledge.renewal;
    for (chances, &[low, high]) in narrowing.chances.iter_mut().zip(knowledge.unreliability) {
        *chances = Chances::of_failed(Interval::widened(low, high, TOLERANCE));
    }
    narrowing.run(effort, control)?;
    narrowing.first_failure(true, effort.deadline, control)
}

pub(super) struct Narrowing<'a> {
    pub(super) explorer: Explorer<'a>,
    measure: &'static str,
    times: &'a [f64],
    /// How many of the times, from the first, must come within the tolerance.
    asked: usize,
    renewal: Option<Renewal>,
    pub(super) chances: Vec<Chances>,
    mttf: Interval,
    pub(super) is_exhausted: bool,
}

impl<'a> Narrowing<'a> {
    pub(super) fn new(
        generator: &'a mut dyn Generator,
        passes_failures: bool,
        measure: &'static str,
        times: &'a [f64],
        asked: usize,
    ) -> Narrowing<'a> {
        let horizon = times[..asked].iter().copied().filter(|&it| it > 0.0).reduce(f64::max).unwrap_or(f64::INFINITY);
        Narrowing {
            explorer: Explorer::new(generator, passes_failures, horizon),
            measure,
            times,
            asked,
            renewal: None,
            chances: vec![Chances::UNKNOWN; times.len()],
            mttf: Interval::TIME,
            is_exhausted: false,
        }
    }

    pub(super) fn run(&mut self, effort: Effort, control: Control) -> Result<(), Failure> {
        before(effort.deadline, control, |control| self.rounds(effort, control))
    }

    fn rounds(&mut self, effort: Effort, control: Control) -> Result<(), Failure> {
        let (mut history, mut solving) = (Vec::new(), Duration::ZERO);
        let latest = part_way(effort.deadline, 0.85);
        loop {
            // The next solution takes about twice as long as the last, and the one for the answers as long again.
            let until = effort.deadline.checked_sub(4 * solving).map_or(latest, |it| it.min(latest));
            let work = self.explorer.work;
            let pause = self.explorer.explore(FIRST_ROUND.max(2 * work), until, control)?;
            self.is_exhausted = pause == Pause::Exhausted;
            if self.explorer.work > work {
                let began = Instant::now();
                self.solve(effort.tolerance, control)?;
                solving = began.elapsed();
                self.report(effort);
            }
            history.push(self.figures());
            if pause != Pause::RoundIsOver || !self.is_worth_more(&history, effort.tolerance) {
                return Ok(());
            }
        }
    }

    /// The intervals that are to come within the tolerance.
    fn figures(&self) -> Vec<Interval> {
        let wants_mttf = self.renewal.is_some() && self.asked == 0;
        self.chances[..self.asked].iter().map(|it| it.failed).chain(wants_mttf.then_some(self.mttf)).collect()
    }

    fn is_worth_more(&self, history: &[Vec<Interval>], tolerance: f64) -> bool {
        let is_early = self.explorer.work < PATIENCE;
        let earlier = history.iter().nth_back(2).filter(|_| !is_early);
        let narrows = |(index, now): (usize, Interval)| {
            !now.is_within(tolerance) && earlier.is_none_or(|it| now.width() < STALLED * it[index].width())
        };
        let mttf_is_near = self.renewal.is_some() && !self.mttf.is_within(tolerance) && self.explorer.work < SMALL_WORK;
        self.figures().into_iter().enumerate().any(narrows)
            || mttf_is_near
            || self.explorer.work_in_sight() <= SMALL_WORK
    }

    fn report(&self, effort: Effort) {
        let share = |it: &Interval| it.width() / it.high.max(f64::MIN_POSITIVE);
        let widest =
            self.figures().into_iter().filter(|it| it.high.is_finite()).max_by(|a, b| share(a).total_cmp(&share(b)));
        if let Some(Interval { low, high }) = widest {
            (effort.narrowed)(if self.asked == 0 { "mttf" } else { self.measure }, [low, high]);
        }
    }

    fn solve(&mut self, tolerance: f64, control: Control) -> Result<(), Failure> {
        let fastest = self.explorer.generator.fastest_exit();
        let (short, long): (Vec<usize>, Vec<usize>) =
            (0..self.times.len()).partition(|&it| fastest * self.times[it] <= FEW_TRANSITIONS);
        for (beyond, indices) in [(Beyond::Waits, short), (Beyond::Unknown, long)] {
            self.narrow(&indices, |explorer, times| chances_at(&Truncated::new(explorer, beyond), times, control))?;
        }
        let cycle = self.renewal.map(|it| Cycle::new(&self.explorer, it, control)).transpose()?;
        if let Some(cycle) = cycle.flatten() {
            self.mttf.narrow(cycle.mttf());
            let is_wide = |&index: &usize| !self.chances[index].failed.is_within(tolerance);
            let wide: Vec<usize> = (0..self.times.len()).filter(is_wide).collect();
            self.narrow(&wide, |explorer, times| cycle.chances_at(explorer, times, control))?;
        }
        Ok(())
    }

    fn narrow(
        &mut self,
        indices: &[usize],
        solve: impl FnOnce(&Explorer, &[f64]) -> Result<Vec<Chances>, Failure>,
    ) -> Result<(), Failure> {
        if !indices.is_empty() {
            let times: Vec<f64> = indices.iter().map(|&it| self.times[it]).collect();
            indices.iter().zip(solve(&self.explorer, &times)?).for_each(|(&it, found)| self.chances[it].narrow(found));
        }
        Ok(())
    }

    /// The answers of an exploration that ends at failures.
    pub(super) fn first_failure(
        &self,
        wants_mttf: bool,
        deadline: Instant,
        control: Control,
    ) -> Result<FirstFailureAnswers, Failure> {
        let at_least = |low: f64| Answer::Missing(Missing::NeedsWholeChain { at_least: (low > 0.0).then_some(low) });
        let is_bounded = self.mttf.high.is_finite();
        let mut mttf = if is_bounded { self.mttf.answer(METHOD) } else { at_least(self.mttf.low) };
        let mut reliability: Vec<[Answer; 2]> = self.chances.iter().map(|it| it.answers(METHOD)).collect();
        let finish = |control: Control| {
            let truncated = Truncated::new(&self.explorer, Beyond::Unknown);
            let chain = truncated.chain();
            let is_end = |state: usize| truncated.classes[state] != Class::Working;
            let passage = Passage::new(&chain, &chain.initial, &Vec::from_iter((0..chain.len()).map(is_end)));
            let methods = if self.is_exhausted { &METHODS[..] } else { &METHODS[..2] };
            match wants_mttf.then(|| if_converged(passage.mean(methods, "the MTTF", control))).transpose()?.flatten() {
                // Some explored states lead neither to a failure nor to a state that is left out.
                Some(None) => mttf = Answer::Undefined,
                Some(Some((mean, accuracy))) if self.is_exhausted => mttf = Answer::Exact(accuracy.of(mean)),
                Some(Some((mean, accuracy))) => {
                    mttf = at_least(Interval::widened(mean, mean, accuracy.error).low.max(self.mttf.low))
                }
                None => {}
            }
            for (answers, &time) in reliability.iter_mut().zip(self.times).filter(|_| self.is_exhausted) {
                for split in if_converged(passage.by(&[time], true, "the reliability", control))?.unwrap_or_default() {
                    *answers = split.estimates().map(Answer::Exact);
                }
            }
            Ok(())
        };
        if self.is_exhausted || !is_bounded {
            before(deadline, control, finish)?;
        }
        Ok(FirstFailureAnswers { mttf, reliability, states: self.explorer.rows.len() })
    }
}
