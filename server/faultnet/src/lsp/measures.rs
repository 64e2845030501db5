//! The requests behind the measures view. docs/protocol.md describes their JSON.

use faultnet_analysis::{Evaluation, Measured, Question, Results, SubjectMeasures};
use faultnet_markov::{Control, Times};
use faultnet_model::dependability::Assumption;
use faultnet_model::diagnostics::{Diagnostic, Severity};
use indexmap::IndexMap;
use serde::Deserialize;
use serde_json::{Value, json};
use tower_lsp::jsonrpc::Result;

use super::progress::Reporter;
use super::state::Server;
use super::systems::{Prepared, Target};

const CURVE_POINTS: usize = 40;
/// For a model with no mission time and no MTTF.
const USUAL_HORIZON: f64 = 10_000.0;

#[derive(Deserialize)]
pub(super) struct Solving {
    #[serde(flatten)]
    target: Target,
    /// Whether to go past the editor's small budget, up to the project's limits.
    #[serde(default)]
    unlimited: bool,
    #[serde(default)]
    vary: String,
    #[serde(default)]
    values: Vec<f64>,
}

/// The model with the project's limits, or with the editor's small ones.
fn budget<'a>(evaluation: &Evaluation, unlimited: bool, control: Control<'a>) -> (Evaluation, Control<'a>) {
    let evaluation = if unlimited { evaluation.clone() } else { evaluation.unasked() };
    let limits = evaluation.settings.limits;
    (evaluation, Control { limits, ..control })
}

fn brief() -> Question {
    Question { is_brief: true, ..Question::default() }
}

fn figures_of_parts(results: &Results) -> Value {
    let each = |subjects: &IndexMap<String, SubjectMeasures>| -> Value {
        let failing = subjects.iter().filter(|(_, it)| !it.failed_states.is_empty());
        failing.map(|(name, it)| (name.clone(), json!(results.figures_of(it)))).collect()
    };
    json!({"outlets": each(&results.outlets), "components": each(&results.component_measures)})
}

type Iteration = std::result::Result<Evaluation, Vec<Diagnostic>>;
type SolvedIteration = std::result::Result<(Measured, Vec<Assumption>), Vec<Diagnostic>>;

impl Server {
    /// All curves share one horizon: the project's longest mission, else three times the first MTTF from the end. An
    /// iteration is solved beforehand, without a curve, only to find that MTTF where no lens has it.
    fn solve_each(
        &self,
        iterations: &[Iteration],
        solve: impl Fn(&Iteration, &Question) -> SolvedIteration,
    ) -> Vec<SolvedIteration> {
        let all_measures = iterations.iter().flatten().next().map(|it| it.settings.times.clone()).unwrap_or_default();
        let mut horizon = all_measures.iter().copied().reduce(f64::max);
        // What has failed, as past the budget, or can have no curve, is not solved a second time.
        let mut settled: Vec<Option<SolvedIteration>> = iterations.iter().map(|_| None).collect();
        for (iteration, settled) in iterations.iter().zip(&mut settled).rev() {
            horizon = horizon.or_else(|| Some(3.0 * self.known_mttf(iteration.as_ref().ok()?)?));
            if horizon.is_some() {
                break;
            }
            match solve(iteration, &brief()) {
                Ok((Measured { results, .. }, _)) if !results.headline.figures.is_empty() => {
                    let [_, _, _, mttf, ..] = results.measures.readings();
                    let unknown = mttf.missing.map(|_| USUAL_HORIZON);
                    horizon = mttf.value.or(mttf.at_least).map(|it| 3.0 * it).or(unknown);
                }
                outcome => *settled = Some(outcome),
            }
        }
        let horizon = horizon.filter(|it| *it > 0.0).unwrap_or(USUAL_HORIZON);
        let reliability = (0..=CURVE_POINTS).map(|point| horizon * point as f64 / CURVE_POINTS as f64).collect();
        let question = Question { times: Times { all_measures, reliability }, ..brief() };
        iterations.iter().zip(settled).map(|(it, settled)| settled.unwrap_or_else(|| solve(it, &question))).collect()
    }

    pub(super) async fn measures(&self, solving: Solving) -> Result<Value> {
        let server = self.clone();
        let compute = move |it: &Prepared, control: Control, reporter: &Reporter| {
            let solve = |iteration: &Iteration, question: &Question| {
                let (evaluation, control) = budget(iteration.as_ref().map_err(Vec::clone)?, solving.unlimited, control);
                let subject = format!("iteration {}", evaluation.iteration.number);
                let narrowed = |measure, ends| reporter.say_bounds(&subject, measure, ends);
                Ok((evaluation.solve_watched(question, control, &narrowed)?, evaluation.assumptions().to_vec()))
            };
            Ok(it.list.iter().cloned().zip(server.solve_each(&it.iterations, solve)).collect::<Vec<_>>())
        };
        self.evaluate_reporting(solving.target, "Solving", compute, |view, solved| {
            let entries = solved.into_iter().map(|(iteration, result)| {
                let (results, diagnostics, assumed) = match result {
                    Ok((measured, assumed)) => (Some(measured.results), measured.diagnostics, assumed),
                    Err(errors) => (None, errors, Vec::new()),
                };
                let assumed = assumed.iter().map(|it| json!({"message": it.text, "source": view.source(it.span)}));
                json!({
                    "number": iteration.number,
                    "title": iteration.title,
                    "figures": results.as_ref().map(figures_of_parts),
                    "results": results,
                    "findings": view.messages(diagnostics, Severity::Warning),
                    "assumptions": assumed.collect::<Value>(),
                })
            });
            Ok(json!({"iterations": entries.collect::<Vec<_>>()}))
        })
        .await
    }

    pub(super) async fn sensitivities(&self, solving: Solving) -> Result<Value> {
        let compute = move |it: &Prepared, control: Control| {
            let (evaluation, control) = budget(it.chosen()?, solving.unlimited, control);
            evaluation.sensitivities(&brief(), control)
        };
        self.evaluate(solving.target, "Ranking the rates", compute, |view, (ranked, measure)| {
            let entry = |it: &faultnet_analysis::Sensitivity| {
                json!({
                    "name": it.name,
                    "label": faultnet_analysis::study::short_name(&it.name),
                    "value": it.value,
                    "is_probability": it.is_probability,
                    "elasticity": it.elasticity,
                    "source": view.source(it.span),
                })
            };
            Ok(json!({"measure": measure, "ranking": ranked.iter().map(entry).collect::<Vec<_>>()}))
        })
        .await
    }

    pub(super) async fn sweep(&self, solving: Solving) -> Result<Value> {
        let Solving { target, unlimited, vary, values } = solving;
        let compute = move |it: &Prepared, control: Control| {
            let (evaluation, control) = budget(it.chosen()?, unlimited, control);
            evaluation.sweep(&vary, &values, &brief(), control)
        };
        self.evaluate(target, "Sweeping", compute, |_, sweep| Ok(json!({"results": sweep.results}))).await
    }
}
