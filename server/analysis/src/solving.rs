//! Puts a question about a model to the engine, and gives what comes back the model's names.

use faultnet_gspn::Net;
use faultnet_logic::with_large_stack;
use faultnet_model::dependability::Parameters;
use faultnet_model::diagnostics::{Diagnostic, no_failed_state, not_quantified};
use indexmap::IndexSet;

use crate::engine::Engine;
use crate::evaluation::Evaluation;
use crate::failed_class::FailedClass;
use crate::observer::{as_states, places};
use crate::question::Question;
use crate::results::{Measured, ModelKind, Sweep};

impl Engine<'_> {
    /// With the project's own parameters.
    pub(crate) fn solve_once(&mut self, class: &FailedClass, question: &Question) -> Result<Measured, Vec<Diagnostic>> {
        let points = std::slice::from_ref(&self.evaluation.settings.parameters);
        let Sweep { mut results, diagnostics, .. } = self.solve_for(class, points, question)?;
        results.pop().map(|results| Measured { results, diagnostics }).ok_or(Vec::new())
    }

    /// The measures of one condition at each point.
    pub(crate) fn solve_for(
        &mut self,
        class: &FailedClass,
        points: &[Parameters],
        question: &Question,
    ) -> Result<Sweep, Vec<Diagnostic>> {
        self.solve_sharing(class, points, question).map(|(sweep, _)| sweep)
    }

    /// [`Engine::solve_for`], and whether points with the same net have shared an exploration.
    pub(crate) fn solve_sharing(
        &mut self,
        class: &FailedClass,
        points: &[Parameters],
        question: &Question,
    ) -> Result<(Sweep, bool), Vec<Diagnostic>> {
        let outcome = with_large_stack(|| self.solve(class, points, question))?;
        let (evaluation, control) = (self.evaluation, self.control);
        let results: Vec<_> = outcome.points.iter().map(|it| evaluation.results(it, class, question)).collect();
        let mut diagnostics = outcome.diagnostics;
        diagnostics.extend(outcome.points.iter().flat_map(|it| evaluation.answer_diagnostics(it, control)));
        let mut seen = IndexSet::new();
        diagnostics.retain(|it| seen.insert((it.span, it.message.clone())));
        if class.is_empty() {
            diagnostics.push(match &class.component {
                Some(path) => no_failed_state::of_component(&evaluation.model, path),
                None => no_failed_state::at(&evaluation.model),
            });
        }
        if results.iter().any(|it| it.headline.kind == ModelKind::NotQuantified) {
            diagnostics.push(not_quantified::at(&evaluation.model));
        }
        Ok((Sweep { results, diagnostics, explorations: outcome.explorations }, outcome.is_shared))
    }
}

impl Evaluation {
    /// The places of the failed class of a question, or why a name in it means nothing. A class with an out
    /// propagation has places only in the net of [`NetView::measuring`](crate::NetView::measuring), and none here.
    pub fn failed_places(&self, net: &Net, question: &Question) -> Result<Vec<usize>, Diagnostic> {
        Ok(places(net, &as_states(&self.failed_class(question)?.condition).unwrap_or_default()))
    }
}
