//! The probability of a failed class and nothing else, which is much less work than all its measures.

use faultnet_markov::{Answer, Answers, Times};
use faultnet_model::diagnostics::Diagnostic;

use super::{Engine, MODULE_STATES};
use crate::failed_class::FailedClass;
use crate::question::Question;
use crate::whole_chain::Stopped;

impl Engine<'_> {
    /// The availabilities, with the reliabilities if they are wanted, and the races on the way. Every value of the
    /// model must have been checked. It takes only a share of the time that is left.
    pub(crate) fn chances(
        &mut self,
        class: &FailedClass,
        times: &[f64],
        wants_reliability: bool,
        share: f64,
    ) -> Result<(Answers, Vec<Diagnostic>), Vec<Diagnostic>> {
        let times = Times { all_measures: times.to_vec(), reliability: Vec::new() };
        let (question, effort) = (Question { times, is_brief: true, ..Question::default() }, self.share(share));
        let (class, parameters) =
            (FailedClass { catastrophic: Vec::new(), ..class.clone() }, &self.evaluation.settings.parameters);
        match self.diagram(&class.condition, parameters, &question, MODULE_STATES[0], 0.9 * share) {
            Ok(solution) => {
                let answers = solution.availabilities(&question.times.all_measures, effort, self.control);
                if !wants_reliability || !answers.at.iter().any(|it| matches!(it.reliability, [_, Answer::Missing(_)]))
                {
                    return Ok((answers, self.raced(solution.decomposition().races())));
                }
            }
            Err(Stopped::Failed(diagnostics)) => return Err(diagnostics),
            Err(Stopped::TooLarge(_)) => {}
        }
        let part = self.part(&class);
        let mut engine = Engine {
            evaluation: &part.evaluation,
            effort,
            control: self.control,
            solves_components: false,
            beside: &[],
            system: None,
        };
        let mut outcome = engine.solve(&part.class, std::slice::from_ref(parameters), &question)?;
        Ok((outcome.points.pop().and_then(|it| it.subject).unwrap_or_default(), outcome.diagnostics))
    }
}
