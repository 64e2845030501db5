//! The measures of one coupled net that has too many states.

use faultnet_gspn::{Condition, Net};

use super::interval::{Chances, Interval};
use super::markings::{Markings, Races};
use super::mixture::{by_class, chances};
use super::narrowing::{METHOD, Narrowing};
use super::truncated::{Beyond, Class, Truncated};
use super::watch::{before, if_converged, part_way};
use crate::compiled::Compiled;
use crate::instant::Instants;
use crate::linear::METHODS;
use crate::long_run::long_run;
use crate::measures::of_chain;
use crate::{Answer, Answers, AnswersAt, Control, Effort, Failure, Limits, Missing, Race, Subject, Times, Values};

/// However few states may be stored, one instant may have this many markings.
const LEAST_OUTCOMES: usize = 1 << 16;
/// The share of the time left that an exploration gets when another is to follow.
const SHARE_OF_TIME: f64 = 0.6;
const NEEDS_WHOLE_CHAIN: Answer = Answer::Missing(Missing::NeedsWholeChain { at_least: None });

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BoundedSolution {
    pub answers: Answers,
    /// The most states of any one exploration.
    pub states: usize,
    /// Those that were met among the explored states.
    pub races: Vec<Race>,
}

/// Bounds what can be bounded, at the first point of `values`. `is_lasting` says that a failed subject stays failed.
pub fn bound(
    net: &Net,
    values: &Values,
    subject: &Subject,
    is_lasting: bool,
    times: &Times,
    effort: Effort,
    control: Control,
) -> Result<BoundedSolution, Failure> {
    let (computed, _) = net.computed_places();
    let compiled = Compiled::without(net, values, computed);
    let unknown = || Chances::UNKNOWN.answers(METHOD);
    let of_outages = if is_lasting { Answer::Undefined } else { NEEDS_WHOLE_CHAIN };
    let at = AnswersAt {
        availability: unknown(),
        reliability: unknown(),
        safety: if subject.catastrophic.is_empty() { Default::default() } else { unknown() },
        maintainability: of_outages.clone(),
    };
    let answers = Answers {
        availability: [NEEDS_WHOLE_CHAIN; 2],
        mttf: NEEDS_WHOLE_CHAIN,
        mttr: of_outages.clone(),
        mtbf: of_outages,
        at: vec![at; times.all_measures.len()],
        curve: vec![Interval::PROBABILITY.answer(METHOD); times.reliability.len()],
    };
    let mut work = Work { subject, is_lasting, times, answers, states: 0, races: Races::default() };
    // The instants get a control that knows the deadline, since one of them alone can take long.
    before(effort.deadline, control, |timed| {
        let limits = Limits { states: control.limits.states.max(LEAST_OUTCOMES), ..control.limits };
        work.run(&Instants::new(&compiled, None, Control { limits, ..timed }), effort, control)
    })?;
    Ok(BoundedSolution { answers: work.answers, states: work.states, races: work.races.found })
}

fn any_marked(net: &Net, places: &[usize]) -> Condition<usize> {
    let (computed, wins) = net.computed_places();
    let is_marked = |&place: &usize| {
        if computed.contains(&place) { wins[place - computed.start].clone() } else { Condition::Atom(place) }
    };
    Condition::any(places.iter().map(is_marked))
}

struct Work<'a> {
    subject: &'a Subject,
    is_lasting: bool,
    times: &'a Times,
    answers: Answers,
    states: usize,
    races: Races,
}

impl Work<'_> {
    fn run<'i>(&mut self, instants: &'i Instants<'i>, effort: Effort, control: Control) -> Result<(), Failure> {
        let has_times = !self.times.all_measures.is_empty();
        let wants_safety = has_times && !self.subject.catastrophic.is_empty();
        let share = |is_followed: bool| match is_followed {
            true => Effort { deadline: part_way(effort.deadline, SHARE_OF_TIME), ..effort },
            false => effort,
        };
        let is_exhausted = self.reliability(instants, share(wants_safety || has_times && !self.is_lasting), control)?;
        if wants_safety {
            self.safety(instants, share(!self.is_lasting), control)?;
        }
        if !self.is_lasting && (has_times || is_exhausted) {
            self.availability(instants, effort, control)?;
        }
        Ok(())
    }

    /// True if every state before the first failure was explored.
    fn reliability<'i>(
        &mut self,
        instants: &'i Instants<'i>,
        effort: Effort,
        control: Control,
    ) -> Result<bool, Failure> {
        let failed = any_marked(instants.compiled.net, &self.subject.failed);
        let mut markings = Markings::new(instants, &failed, false, &mut self.races)?;
        let (times, count) = (self.times.for_reliability(), self.times.all_measures.len());
        let asked = if count == 0 { times.len() } else { count };
        let mut narrowing = Narrowing::new(&mut markings, false, "unreliability", &times, asked);
        narrowing.run(effort, control)?;
        let first = narrowing.first_failure(true, effort.deadline, control)?;
        (self.states, self.answers.mttf) = (first.states, first.mttf);
        self.answers.curve = first.reliability[count..].iter().map(|[reliability, _]| reliability.clone()).collect();
        for (at, reliability) in self.answers.at.iter_mut().zip(first.reliability) {
            if self.is_lasting {
                at.availability = reliability.clone();
            }
            at.reliability = reliability;
        }
        if self.is_lasting {
            self.answers.availability = ever_failing(&narrowing, effort, control)?;
        }
        Ok(narrowing.is_exhausted)
    }

    fn safety<'i>(&mut self, instants: &'i Instants<'i>, effort: Effort, control: Control) -> Result<(), Failure> {
        let Subject { failed, catastrophic } = self.subject;
        if failed == catastrophic {
            self.answers.at.iter_mut().for_each(|it| it.safety = it.reliability.clone());
            return Ok(());
        }
        let catastrophic = any_marked(instants.compiled.net, catastrophic);
        let mut markings = Markings::new(instants, &catastrophic, false, &mut self.races)?;
        let times = &self.times.all_measures;
        let mut narrowing = Narrowing::new(&mut markings, false, "unsafety", times, times.len());
        narrowing.run(effort, control)?;
        let first = narrowing.first_failure(false, effort.deadline, control)?;
        self.states = self.states.max(first.states);
        self.answers.at.iter_mut().zip(first.reliability).for_each(|(at, safety)| at.safety = safety);
        Ok(())
    }

    /// Explores beyond the failures too, and gives every measure if that comes to an end.
    fn availability<'i>(
        &mut self,
        instants: &'i Instants<'i>,
        effort: Effort,
        control: Control,
    ) -> Result<(), Failure> {
        let failed = any_marked(instants.compiled.net, &self.subject.failed);
        let mut markings = Markings::new(instants, &failed, true, &mut self.races)?;
        let (times, answers) = (&self.times.all_measures, &mut self.answers);
        let mut narrowing = Narrowing::new(&mut markings, true, "unavailability", times, times.len());
        for (chances, at) in narrowing.chances.iter_mut().zip(&answers.at) {
            // What is failed at a time has failed by then.
            let [_, unreliability] = &at.reliability;
            let [_, high] = unreliability.interval().unwrap_or([0.0, 1.0]);
            *chances = Chances::of_failed(Interval::widened(0.0, high, crate::linear::TOLERANCE));
        }
        narrowing.run(effort, control)?;
        self.states = self.states.max(narrowing.explorer.rows.len());
        answers.at.iter_mut().zip(&narrowing.chances).for_each(|(at, it)| at.availability = it.answers(METHOD));
        if !narrowing.is_exhausted {
            return Ok(());
        }
        before(effort.deadline, control, |control| {
            let truncated = Truncated::new(&narrowing.explorer, Beyond::Unknown);
            let (chain, times) = (truncated.chain(), Times { all_measures: times.clone(), reliability: Vec::new() });
            let is_failed = truncated.is_of(Class::Failed);
            let measures = long_run(&chain, &METHODS, control)
                .and_then(|it| of_chain(&chain, &it, &is_failed, None, &times, control));
            if let Some(whole) = if_converged(measures)?.map(|it| Answers::of_chain(&it, &times)) {
                (answers.availability, answers.mttr, answers.mtbf) = (whole.availability, whole.mttr, whole.mtbf);
                for (at, exact) in answers.at.iter_mut().zip(whole.at) {
                    (at.availability, at.maintainability) = (exact.availability, exact.maintainability);
                }
            }
            Ok(())
        })
    }
}

/// The probabilities of never failing and of failing at some time.
fn ever_failing(narrowing: &Narrowing, effort: Effort, control: Control) -> Result<[Answer; 2], Failure> {
    let low = narrowing.chances.iter().map(|it| it.failed.low).fold(0.0, f64::max);
    let mut known = Chances::of_failed(Interval { low, high: 1.0 });
    let mut exact = None;
    before(effort.deadline, control, |control| {
        let truncated = Truncated::new(&narrowing.explorer, Beyond::Unknown);
        let methods = if narrowing.is_exhausted { &METHODS[..] } else { &METHODS[..2] };
        if let Some(end) = if_converged(long_run(&truncated.chain(), methods, control))? {
            let masses @ [working, failed, _] = by_class(&truncated.classes, |state| end.probabilities[state]);
            known.narrow(chances(masses, 0.0, end.accuracy.error));
            exact = narrowing.is_exhausted.then(|| [working, failed].map(|it| end.accuracy.probability(it)));
        }
        Ok(())
    })?;
    Ok(exact.map_or(known.answers(METHOD), |it| it.map(Answer::Exact)))
}
