//! Ranks the rates and probabilities of a model by how much each moves its long run.

use faultnet_markov::Control;
use faultnet_model::Span;
use faultnet_model::diagnostics::Diagnostic;

use crate::evaluation::Evaluation;
use crate::question::Question;
use crate::study::Study;

/// How much one rate or probability moves the result.
#[derive(Clone, Debug, PartialEq)]
pub struct Sensitivity {
    /// A name that [`Evaluation::sweep`] takes.
    pub name: String,
    pub span: Span,
    pub value: f64,
    pub is_probability: bool,
    /// The relative change of the result for a relative change of the value.
    pub elasticity: f64,
}

impl Evaluation {
    /// The symbols and the numeric occurrences, those that move the result most first, and the name of that result:
    /// the unavailability, or the MTTF of a system that ends up failed.
    pub fn sensitivities(
        &self,
        question: &Question,
        control: Control,
    ) -> Result<(Vec<Sensitivity>, &'static str), Vec<Diagnostic>> {
        let ranking = Study::plain(self).long_run_ranking(question, control)?;
        let entries = ranking.entries.into_iter().map(|it| Sensitivity {
            name: it.name,
            span: it.span,
            value: it.value,
            is_probability: it.kind == "probability",
            elasticity: it.elasticity,
        });
        Ok((entries.collect(), ranking.measure))
    }
}
