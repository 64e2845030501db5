//! The request behind the uncertainty view. docs/protocol.md describes its JSON.

use faultnet_analysis::safety::{Assessment, Fha};
use faultnet_analysis::study::{Sampling, Study, Uncertain, Uncertainty};
use faultnet_analysis::{Evaluation, Question};
use faultnet_markov::Control;
use faultnet_model::diagnostics::{Diagnostic, Severity};
use faultnet_model::{File, Root};
use serde::Deserialize;
use serde_json::{Value, json};
use tower_lsp::jsonrpc::{Error, Result};

use super::convert::View;
use super::progress::Reporter;
use super::state::Server;
use super::systems::{Target, iterations_json};

const USUAL_SAMPLES: usize = 1000;

#[derive(Deserialize)]
pub(super) struct Drawing {
    #[serde(flatten)]
    target: Target,
    /// Whether to go past the editor's small budget, up to the project's limits.
    #[serde(default)]
    unlimited: bool,
    error_factor: Option<f64>,
    samples: Option<usize>,
}

/// A system with the spreads of its project.
pub(super) struct Draws {
    study: Study,
    sampling: Sampling,
}

impl View {
    fn uncertain(&self, file: File) -> Uncertain {
        self.config_path(file).and_then(|it| self.uncertain.get(&it)).map(|it| Uncertain::clone(it)).unwrap_or_default()
    }

    pub(super) fn draws(&self, root: Root, evaluation: Evaluation) -> Draws {
        let uncertain = self.uncertain(root.name(self.db()).span.file());
        let mut sampling = Sampling::new(uncertain, evaluation.settings.times.first().copied(), None);
        sampling.samples = USUAL_SAMPLES;
        Draws { study: Study::new(&self.snapshot, root, evaluation), sampling }
    }
}

impl Draws {
    /// Gives the hazards their chances if rates are uncertain. What keeps those back is a warning.
    pub(super) fn judge(&self, assessment: &Assessment, fha: &mut Fha, control: Control) {
        if fha.hazards.is_empty() || !self.study.is_uncertain(&self.sampling.uncertain) {
            return;
        }
        let sampler = self.study.sampler(&self.sampling, Some(assessment), control);
        let judged =
            sampler.and_then(|it| it.run(0..it.tasks(), &|| {}, control).map(|results| it.judge(&results, fha)));
        fha.heading
            .diagnostics
            .extend(judged.err().into_iter().flatten().map(|it| Diagnostic { severity: Severity::Warning, ..it }));
    }

    fn summary(&self, control: Control) -> std::result::Result<Option<Uncertainty>, Vec<Diagnostic>> {
        if !self.study.is_uncertain(&self.sampling.uncertain) {
            return Ok(None);
        }
        let sampler = self.study.sampler(&self.sampling, None, control)?;
        Ok(sampler
            .summary(&sampler.run(0..sampler.tasks(), &|| {}, control)?, control)?
            .filter(|it| !it.drivers.is_empty()))
    }
}

impl Server {
    pub(super) async fn uncertainty(
        &self,
        Drawing { target, unlimited, error_factor, samples }: Drawing,
    ) -> Result<Value> {
        let prepare = move |view: &View| {
            let root = view.root(&target)?;
            let settings = view.snapshot.settings(root.name(view.db()).span.file());
            let mut draws = match Evaluation::new(&view.snapshot, root, target.iteration, &settings) {
                Ok(evaluation) => view.draws(root, if unlimited { evaluation } else { evaluation.unasked() }),
                Err(errors) => return Ok(Err(errors)),
            };
            error_factor
                .map(|it| draws.sampling.uncertain.set_error_factor(it))
                .transpose()
                .map_err(Error::invalid_params)?;
            (draws.sampling.question, draws.sampling.samples) =
                (Some(Question::default()), samples.unwrap_or(USUAL_SAMPLES));
            Ok(Ok((draws, root.iterations(view.db()))))
        };
        let work = |(draws, iterations): (Draws, _), control: Control, _: &Reporter| {
            let Evaluation { settings, iteration, .. } = &draws.study.evaluation;
            Ok((draws.summary(Control { limits: settings.limits, ..control })?, iteration.number, iterations))
        };
        self.run_apart(
            "Sampling the rates",
            prepare,
            work,
            |view, (found, number, iterations): (Option<Uncertainty>, u32, Vec<_>)| {
                let mut answer =
                    found.as_ref().map_or(json!({"is_certain": true}), |it| it.to_json(&|span| view.source(span)));
                answer["findings"] = view.messages(found.map(|it| it.diagnostics).unwrap_or_default(), Severity::Info);
                (answer["iteration"], answer["iterations"]) = (json!(number), iterations_json(&iterations));
                Ok(answer)
            },
        )
        .await
    }
}
