//! The dependability measures of one subject, from the chain that holds it.

use crate::chain::Chain;
use crate::linear::{Accuracy, METHODS, System, sum};
use crate::long_run::LongRun;
use crate::passage::Passage;
use crate::transient::{Split, Transient};
use crate::{Control, Failure, StateSpace};

/// A number, how it was computed, and a bound or an estimate of its relative error.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Estimate {
    pub value: f64,
    pub method: &'static str,
    pub error: f64,
}

impl Accuracy {
    pub(crate) fn of(self, value: f64) -> Estimate {
        Estimate { value, method: self.method, error: self.error }
    }

    /// Rounding may carry a sum of probabilities just past 1.
    pub(crate) fn probability(self, value: f64) -> Estimate {
        self.of(value.clamp(0.0, 1.0))
    }
}

/// The system or a component, by the places of its failed and its catastrophic states.
#[derive(Clone, Debug, Default)]
pub struct Subject {
    pub failed: Vec<usize>,
    pub catastrophic: Vec<usize>,
}

/// The times at which measures are wanted.
#[derive(Clone, Debug, Default)]
pub struct Times {
    pub all_measures: Vec<f64>,
    /// For a curve, which needs only the reliability.
    pub reliability: Vec<f64>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Measures {
    pub availability: Estimate,
    pub unavailability: Estimate,
    /// None if failures do not recur in the long run.
    pub mttr: Option<Estimate>,
    pub mtbf: Option<Estimate>,
    pub at: Vec<MeasuresAt>,
    /// Why the maintainability is missing although failures recur, and with it the MTTR and the MTBF if they are none.
    pub outages_missing: Option<Failure>,
    /// These can need a larger chain than the others, and then fail by themselves.
    pub first_failure: Result<FirstFailure, Failure>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct MeasuresAt {
    pub availability: Estimate,
    pub unavailability: Estimate,
    /// None if failures do not recur in the long run.
    pub maintainability: Option<Estimate>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct FirstFailure {
    /// None if the subject may never fail.
    pub mttf: Option<Estimate>,
    /// The reliability and the unreliability at each time: those for all measures, then those of the curve.
    pub reliability: Vec<[Estimate; 2]>,
    /// The safety and its complement at each time for all measures; empty if no state is catastrophic.
    pub safety: Vec<[Estimate; 2]>,
}

/// The measures of the outages in the long run. There are none if failures do not recur.
#[derive(Default)]
pub(crate) struct Outages {
    pub(crate) mttr: Option<Estimate>,
    pub(crate) mtbf: Option<Estimate>,
    pub(crate) maintainability: Vec<Estimate>,
}

impl Outages {
    /// Joins the maintainability at each time to the availability and the unavailability.
    pub(crate) fn beside(&self, availabilities: impl IntoIterator<Item = [Estimate; 2]>) -> Vec<MeasuresAt> {
        let at = |(index, [availability, unavailability]): (usize, [Estimate; 2])| MeasuresAt {
            availability,
            unavailability,
            maintainability: self.maintainability.get(index).copied(),
        };
        availabilities.into_iter().enumerate().map(at).collect()
    }
}

impl Times {
    pub(crate) fn for_reliability(&self) -> Vec<f64> {
        [&self.all_measures[..], &self.reliability[..]].concat()
    }
}

impl Split {
    /// The probability of the rest, then that of the set.
    pub(crate) fn estimates(&self) -> [Estimate; 2] {
        [self.outside, self.inside].map(|value| self.accuracy.probability(value))
    }
}

/// For each time, the split of each set.
pub(crate) fn distributions_at(
    chain: &Chain,
    long_run: Option<&LongRun>,
    sets: &[Vec<bool>],
    times: &[f64],
    control: Control,
) -> Result<Vec<Vec<Split>>, Failure> {
    if times.is_empty() {
        return Ok(Vec::new());
    }
    let system = System::new(chain, &(0..chain.len() as u32).collect::<Vec<_>>(), Some);
    let start = chain.start();
    let limit = long_run.map(|it| (&it.probabilities[..], it.accuracy.error));
    Transient { system: &system, start: &start, sets, limit, needs_outside: true }.at(
        times,
        "the availability at a time",
        control,
    )
}

pub(crate) fn time_to_failure(
    chain: &Chain,
    is_failed: &[bool],
    times: &Times,
    control: Control,
) -> Result<FirstFailure, Failure> {
    let passage = Passage::new(chain, &chain.initial, is_failed);
    let mttf = passage.mean(&METHODS, "the MTTF", control)?.map(|(mean, accuracy)| accuracy.of(mean));
    let reliability =
        passage.by(&times.for_reliability(), true, "the reliability", control)?.iter().map(Split::estimates).collect();
    Ok(FirstFailure { mttf, reliability, safety: Vec::new() })
}

pub(crate) fn safety(
    chain: &Chain,
    is_catastrophic: &[bool],
    times: &Times,
    control: Control,
) -> Result<Vec<[Estimate; 2]>, Failure> {
    Ok(Passage::new(chain, &chain.initial, is_catastrophic)
        .by(&times.all_measures, true, "the safety", control)?
        .iter()
        .map(Split::estimates)
        .collect())
}

pub(crate) fn outages(
    chain: &Chain,
    long_run: &LongRun,
    is_failed: &[bool],
    times: &[f64],
    control: Control,
) -> Result<Outages, Failure> {
    let (probabilities, accuracy) = (&long_run.probabilities, long_run.accuracy);
    // Only closed classes that both fail and recover have a time between failures.
    let is_mixed =
        |class: &&Vec<u32>| class.iter().any(|&state| is_failed[state as usize] != is_failed[class[0] as usize]);
    let cycling = || long_run.classes.iter().filter(is_mixed).flatten().map(|&state| state as usize);
    let mut entries: std::collections::BTreeMap<u32, f64> = Default::default();
    for from in cycling().filter(|&state| !is_failed[state]) {
        chain
            .successors(from)
            .filter(|(to, _)| is_failed[*to])
            .for_each(|(to, rate)| *entries.entry(to as u32).or_default() += probabilities[from] * rate);
    }
    let frequency = sum(entries.values().copied());
    let per_failure = |time: f64| (frequency > 0.0).then(|| accuracy.and(accuracy).of(time / frequency));
    let mut repairs = Vec::new();
    if frequency > 0.0 && !times.is_empty() {
        let mix: Vec<(u32, f64)> = entries.into_iter().map(|(state, flow)| (state, flow / frequency)).collect();
        let is_working: Vec<bool> = is_failed.iter().map(|it| !it).collect();
        repairs = Passage::new(chain, &mix, &is_working).by(times, false, "the maintainability", control)?;
    }
    Ok(Outages {
        mttr: per_failure(sum(cycling().filter(|&state| is_failed[state]).map(|state| probabilities[state]))),
        mtbf: per_failure(sum(cycling().map(|state| probabilities[state]))),
        maintainability: repairs.iter().map(|it| it.accuracy.and(accuracy).probability(it.inside)).collect(),
    })
}

pub(crate) fn of_subject(
    space: &StateSpace,
    chain: &Chain,
    long_run: &LongRun,
    subject: &Subject,
    times: &Times,
    control: Control,
) -> Result<Measures, Failure> {
    let is_catastrophic = (!subject.catastrophic.is_empty()).then(|| space.marked_any(&subject.catastrophic));
    of_chain(chain, long_run, &space.marked_any(&subject.failed), is_catastrophic.as_deref(), times, control)
}

pub(crate) fn of_chain(
    chain: &Chain,
    long_run: &LongRun,
    is_failed: &[bool],
    is_catastrophic: Option<&[bool]>,
    times: &Times,
    control: Control,
) -> Result<Measures, Failure> {
    let (probabilities, accuracy) = (&long_run.probabilities, long_run.accuracy);
    let share = |wanted: bool| {
        accuracy.probability(sum(probabilities
            .iter()
            .zip(is_failed)
            .filter(|(_, it)| **it == wanted)
            .map(|(it, _)| *it)))
    };
    let outages = outages(chain, long_run, is_failed, &times.all_measures, control)?;
    let at = distributions_at(chain, Some(long_run), &[is_failed.to_vec()], &times.all_measures, control)?;
    let first_failure = time_to_failure(chain, is_failed, times, control).and_then(|mut first| {
        if let Some(is_catastrophic) = is_catastrophic {
            first.safety = safety(chain, is_catastrophic, times, control)?;
        }
        Ok(first)
    });
    Ok(Measures {
        availability: share(false),
        unavailability: share(true),
        mttr: outages.mttr,
        mtbf: outages.mtbf,
        at: outages.beside(at.iter().map(|splits| splits[0].estimates())),
        outages_missing: None,
        first_failure,
    })
}
