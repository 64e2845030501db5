//! Intervals for a system that is coupled throughout and too large for its chain.

use faultnet_markov::Answer;
use faultnet_model::dependability::Parameters;

use super::{Engine, MODULE_STATES, Part};
use crate::failed_class::FailedClass;
use crate::question::Question;
use crate::whole_chain::{Outcome, Stopped};

const BY_WAYS: &str = "sum over the ways to fail";

/// Narrows an availability and an unavailability by an interval for the second.
fn narrow(pair: &mut [Answer; 2], [low, high]: [f64; 2]) {
    let works = [(1.0 - high - f64::EPSILON).max(0.0), (1.0 - low + f64::EPSILON).min(1.0)];
    for (answer, [low, high]) in pair.iter_mut().zip([works, [low, high]]) {
        *answer = match *answer {
            Answer::Missing(_) => Answer::Bounded { low, high, method: BY_WAYS },
            Answer::Bounded { low: known_low, high: known_high, method } => {
                let method = if high - low < known_high - known_low { BY_WAYS } else { method };
                Answer::Bounded { low: low.max(known_low), high: high.min(known_high), method }
            }
            Answer::Exact(_) | Answer::Undefined => continue,
        };
    }
}

impl Engine<'_> {
    pub(super) fn bounds(
        &mut self,
        class: &FailedClass,
        part: &Part,
        points: &[Parameters],
        question: &Question,
    ) -> Result<Outcome, Stopped> {
        let (is_lasting, mut outcome) = (self.system().is_lasting(&class.condition), Outcome::default());
        for (index, parameters) in points.iter().enumerate() {
            let effort = self.share(0.95 / (points.len() - index) as f64);
            let (deadline, small) =
                (self.share(0.5 / (points.len() - index) as f64).deadline, self.with_states(MODULE_STATES[0]));
            let times = &question.times.all_measures;
            let by_ways = (!is_lasting)
                .then(|| self.system().bound_by_ways(&class.condition, times, parameters, deadline, small));
            let (mut solved, races) =
                part.evaluation.bound_chain(&part.class, parameters, is_lasting, question, effort, self.control)?;
            if let (Some(answers), Some(intervals)) = (&mut solved.subject, by_ways.flatten()) {
                let pairs =
                    [&mut answers.availability].into_iter().chain(answers.at.iter_mut().map(|it| &mut it.availability));
                pairs.zip(intervals).for_each(|(pair, interval)| narrow(pair, interval));
            }
            outcome.diagnostics.extend(races);
            self.add_components(&mut solved, class, parameters, question, &mut outcome.diagnostics)?;
            outcome.points.push(solved);
        }
        Ok(Outcome { explorations: points.len(), ..outcome })
    }
}
