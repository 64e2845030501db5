//! The measures of one condition, from its diagram and the laws of the modules.

use std::time::Instant;

use faultnet_markov::{Answer, Answers, AnswersAt, Control, Effort, Estimate, Failure, Missing, Times};

use crate::diagram::{Diagram, Flow};
use crate::joint::{JointModule, KnownBounds, first_failure, maintainability};
use crate::modules::{Behaviour, Modules};
use crate::quadrature::{Integral, mean_life};

pub(crate) const DIAGRAM: &str = "decision diagram";
const TRUNCATED: &str = "truncated decision diagram";
const QUADRATURE: &str = "decision diagram and quadrature";
const COUNTED: &str = "expected number of failures";
/// The flows at a time need the probability of each single state, which costs the square of their number.
const MOST_STATES_FOR_FLOWS: usize = 200;
/// A mean time needs the law of each module at hundreds of times. With a larger one, a joint chain may be quicker.
const MOST_STATES_FOR_QUICK_LAWS: usize = 32;
const NEEDS_CHAIN: Answer = Answer::Missing(Missing::NeedsWholeChain { at_least: None });

pub(crate) struct Measurer<'a> {
    pub(crate) modules: &'a Modules,
    pub(crate) diagram: &'a Diagram,
    pub(crate) effort: Effort<'a>,
    pub(crate) control: Control<'a>,
}

fn both(answer: Answer) -> [Answer; 2] {
    [answer.clone(), answer]
}

impl Measurer<'_> {
    fn goes_on(&self) -> Result<(), Missing> {
        if self.control.cancelled.load(std::sync::atomic::Ordering::Relaxed) {
            return Err(Missing::Failure(Failure::Cancelled));
        }
        if Instant::now() > self.effort.deadline { Err(Missing::OutOfTime) } else { Ok(()) }
    }

    fn answer(&self, [low, high]: [f64; 2], method: &'static str, error: f64) -> Answer {
        if low == high {
            return Answer::Exact(Estimate { value: low, method, error });
        }
        Answer::Bounded { low: low * (1.0 - error), high: high * (1.0 + error), method: TRUNCATED }
    }

    /// The probabilities that the condition does not hold, and that it does.
    fn probability(&self, laws: &[Vec<f64>], error: f64) -> [Answer; 2] {
        self.diagram.probability(laws).map(|interval| {
            match self.answer(interval.map(|it| it.min(1.0)), DIAGRAM, error) {
                Answer::Bounded { low, high, method } => Answer::Bounded { low, high: high.min(1.0), method },
                exact => exact,
            }
        })
    }

    fn at(&self, time: f64, laws: &mut [Vec<f64>]) -> [Answer; 2] {
        match self.modules.laws_at(time, laws, self.control) {
            Ok(error) => self.probability(laws, error),
            Err(failure) => both(Answer::Missing(Missing::Failure(failure))),
        }
    }

    fn landmarks(&self) -> Vec<f64> {
        let lifetimes = self
            .modules
            .all
            .iter()
            .filter_map(|it| if let Behaviour::Lifetime(it) = &it.behaviour { Some(it) } else { None });
        let mut all: Vec<f64> = lifetimes.flat_map(|it| it.landmarks()).collect();
        all.sort_by(f64::total_cmp);
        all.dedup();
        all
    }

    fn rates(&self) -> impl Iterator<Item = f64> {
        let chains = self.modules.all.iter().filter_map(|it| it.chain());
        chains.flat_map(|chain| (0..chain.states()).flat_map(|it| chain.successors(it))).map(|(_, rate)| rate)
    }

    /// For a condition that lasts once it holds, with the long-run probability that it never does.
    fn mean_time(&self, [surely_never, perhaps_never]: [f64; 2], laws: &mut [Vec<f64>]) -> Answer {
        if surely_never > 0.0 {
            return Answer::Undefined;
        } else if perhaps_never > 0.0 {
            return NEEDS_CHAIN;
        }
        let landmarks = self.landmarks();
        let horizon = self.rates().map(f64::recip).chain(landmarks.last().copied()).sum::<f64>().max(f64::MIN_POSITIVE);
        let mut worst: f64 = 0.0;
        let mut end = |side: usize| {
            let mut reliability = |time: f64| {
                self.goes_on()?;
                worst = worst.max(self.modules.laws_at(time, laws, self.control).map_err(Missing::Failure)?);
                let [works, _] = self.diagram.probability(laws);
                Ok(works[side])
            };
            mean_life(&mut reliability, horizon, &landmarks)
        };
        let ends = end(0).and_then(|low| Ok([low, if self.diagram.is_exact() { low } else { end(1)? }]));
        match ends {
            Ok([low, high]) => self.answer(
                [low.value, high.value],
                QUADRATURE,
                worst + low.error.max(high.error) / low.value.max(f64::MIN_POSITIVE),
            ),
            Err(missing) => Answer::Missing(missing),
        }
    }

    /// The rate at which the condition comes to hold at a time.
    fn frequency_at(&self, time: f64, laws: &mut [Vec<f64>]) -> Result<f64, Missing> {
        self.goes_on()?;
        let too_large = || Missing::NeedsWholeChain { at_least: None };
        let mut flows = Vec::new();
        for (module, law) in self.modules.all.iter().zip(laws.iter_mut()) {
            module.law_at(time, law, self.control).map_err(Missing::Failure)?;
            flows.push(match &module.behaviour {
                Behaviour::Lifetime(it) => module.flows(&[], it.density(time).ok_or_else(too_large)?),
                Behaviour::Chain(it) if it.chain.states() > MOST_STATES_FOR_FLOWS => return Err(too_large()),
                Behaviour::Chain(it) => {
                    let (each, mut states) = (Vec::from_iter(0..it.chain.states()), vec![0.0; it.chain.states()]);
                    it.chain.classes_at(time, &each, &mut states, self.control).map_err(Missing::Failure)?;
                    module.flows(&states, 0.0)
                }
            });
        }
        self.diagram.frequency(laws, &flows).ok_or_else(too_large)
    }

    /// A system that is failed at a time has failed by then, and it is no likelier to have failed than the number of
    /// failures that are expected.
    fn unreliability_bounds(&self, times: &[f64], laws: &mut [Vec<f64>]) -> Vec<[f64; 2]> {
        const SLACK: f64 = 1e-7;
        let mut failed_at = |time: f64| self.at(time, laws)[1].interval().unwrap_or([0.0, 1.0]);
        let [_, at_start] = failed_at(0.0);
        let mut bounds: Vec<[f64; 2]> = times.iter().map(|&it| [failed_at(it)[0] * (1.0 - SLACK), 1.0]).collect();
        let mut order = Vec::from_iter(0..times.len());
        order.sort_by(|&one, &other| times[one].total_cmp(&times[other]));
        // The frequency changes first at the pace of the fastest rate.
        let quickest = self.rates().fold(f64::MIN_POSITIVE, f64::max).recip();
        let last = order.last().map_or(0.0, |&it| times[it]);
        let mut landmarks = self.landmarks();
        landmarks.extend(std::iter::successors(Some(quickest), |it| Some(it * 4.0)).take_while(|&it| it < last));
        landmarks.sort_by(f64::total_cmp);
        let (mut count, mut reached) = (Integral { value: at_start, error: 0.0 }, 0.0);
        for index in order {
            let (stretch, so_far) = ([reached, times[index]], count.value);
            let is_good = |error: f64, value: f64| error <= SLACK * (value + so_far);
            if reached < times[index]
                && count.add(&mut |time| self.frequency_at(time, laws), stretch, &landmarks, is_good).is_err()
            {
                break;
            }
            (bounds[index][1], reached) = (((count.value + count.error) * (1.0 + SLACK)).min(1.0), times[index]);
        }
        bounds
    }

    /// Nothing if a module is no chain.
    fn joint(&self) -> Option<Vec<JointModule<'_>>> {
        self.modules.all.iter().map(|it| Some(JointModule { chain: it.chain()?, class_of: &it.class_of })).collect()
    }

    /// The MTTF and the reliabilities of a condition that can end again.
    fn first_failure(
        &self,
        times: &[f64],
        frequency: Option<f64>,
        laws: &mut [Vec<f64>],
    ) -> Result<(Answer, Vec<[Answer; 2]>), Failure> {
        let known = KnownBounds { unreliability: self.unreliability_bounds(times, laws), frequency };
        let Some(joint) = self.joint() else {
            let bounded = |&[low, high]: &[f64; 2]| {
                [[1.0 - high, 1.0 - low], [low, high]].map(|[low, high]| Answer::Bounded { low, high, method: COUNTED })
            };
            return Ok((NEEDS_CHAIN, known.unreliability.iter().map(bounded).collect()));
        };
        let found = first_failure(
            &self.modules.formulas,
            self.modules.tops[0],
            &joint,
            &known,
            times,
            self.effort,
            self.control,
        )?;
        Ok((found.mttf, found.reliability))
    }

    /// Only the availabilities, and the reliabilities if they are the same.
    pub(crate) fn availabilities(&self, times: &[f64], is_permanent: bool) -> Answers {
        let (mut laws, error) = self.modules.long_run();
        let availability = self.probability(&laws, error);
        let at = |&time: &f64| {
            let availability = self.at(time, &mut laws);
            let reliability = if is_permanent { availability.clone() } else { both(NEEDS_CHAIN) };
            AnswersAt { availability, reliability, ..AnswersAt::default() }
        };
        Answers { availability, at: times.iter().map(at).collect(), ..Answers::default() }
    }

    /// All measures but the safety. Without `explores`, those that take long are missing.
    pub(crate) fn answers(&self, times: &Times, is_permanent: bool, explores: bool) -> Result<Answers, Failure> {
        let (mut laws, error) = self.modules.long_run();
        let mut answers = Answers { availability: self.probability(&laws, error), ..Answers::default() };
        let [works, is_failed] = self.diagram.probability(&laws);
        let flows: Vec<Vec<Flow>> =
            self.modules.all.iter().map(|it| it.flows(it.chain().map_or(&[], |it| it.long_run().0), 0.0)).collect();
        let frequency = if is_permanent || flows.iter().all(Vec::is_empty) {
            Some(0.0)
        } else {
            self.diagram.frequency(&laws, &flows)
        };
        let is_ergodic = self.modules.all.iter().all(|it| it.chain().is_none_or(|it| it.has_one_closed_class()));
        let per_failure = |share: f64| match frequency {
            Some(0.0) => Answer::Undefined,
            Some(frequency) if is_ergodic => self.answer([share / frequency; 2], DIAGRAM, 2.0 * error),
            _ => NEEDS_CHAIN,
        };
        (answers.mttr, answers.mtbf) = (per_failure(is_failed[0]), per_failure(1.0));

        let availabilities: Vec<[Answer; 2]> = times.all_measures.iter().map(|&it| self.at(it, &mut laws)).collect();
        let (count, top) = (times.all_measures.len(), self.modules.tops[0]);
        let maintainabilities = match (frequency, (explores && is_ergodic && count > 0).then(|| self.joint()).flatten())
        {
            (Some(0.0), _) => vec![Answer::Undefined; count],
            (Some(frequency), Some(joint)) => {
                // The first failure matters more, and gets most of the time.
                let now = Instant::now();
                let effort =
                    Effort { deadline: now + self.effort.deadline.saturating_duration_since(now) / 5, ..self.effort };
                maintainability(
                    &self.modules.formulas,
                    top,
                    &joint,
                    frequency,
                    &times.all_measures,
                    effort,
                    self.control,
                )?
            }
            _ => vec![NEEDS_CHAIN; count],
        };
        let all_times = [&times.all_measures[..], &times.reliability].concat();
        let (mttf, mut reliabilities) = if is_permanent {
            let curve: Vec<[Answer; 2]> = times.reliability.iter().map(|&it| self.at(it, &mut laws)).collect();
            let is_cheap =
                works[0] > 0.0 || self.modules.all.iter().all(|it| it.class_of.len() <= MOST_STATES_FOR_QUICK_LAWS);
            let mttf = if explores || is_cheap { self.mean_time(works, &mut laws) } else { NEEDS_CHAIN };
            (mttf, [availabilities.clone(), curve].concat())
        } else if explores {
            self.first_failure(&all_times, frequency.filter(|_| is_ergodic), &mut laws)?
        } else {
            (NEEDS_CHAIN, vec![both(NEEDS_CHAIN); all_times.len()])
        };
        answers.mttf = mttf;
        answers.curve =
            reliabilities.split_off(times.all_measures.len()).into_iter().map(|[reliability, _]| reliability).collect();
        let at = |((availability, reliability), maintainability)| AnswersAt {
            availability,
            reliability,
            maintainability,
            ..AnswersAt::default()
        };
        answers.at = availabilities.into_iter().zip(reliabilities).zip(maintainabilities).map(at).collect();
        Ok(answers)
    }
}
