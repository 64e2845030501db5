//! The requests behind the measures view. docs/protocol.md describes their JSON.

use faultnet_analysis::{Evaluation, Question, Results, SubjectMeasures};
use faultnet_markov::{Control, Times};
use faultnet_model::diagnostics::{Diagnostic, Severity};
use indexmap::IndexMap;
use serde::Deserialize;
use serde_json::{Value, json};
use tower_lsp::jsonrpc::Result;

use super::state::Server;
use super::systems::{Prepared, Target};

const CURVE_POINTS: usize = 40;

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

fn budget<'a>(evaluation: &Evaluation, unlimited: bool, control: Control<'a>) -> Control<'a> {
    let limits = if unlimited { evaluation.settings.limits } else { evaluation.check_limits() };
    Control { limits, ..control }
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

impl Server {
    /// All curves share one horizon: the project's longest mission, else three times the first MTTF from the end.
    pub(super) async fn measures(&self, solving: Solving) -> Result<Value> {
        let compute = move |it: &Prepared, control: Control| {
            let solve = |iteration: &std::result::Result<Evaluation, Vec<Diagnostic>>, question: &Question| {
                let evaluation = iteration.as_ref().map_err(Vec::clone)?;
                let measured = evaluation.solve(question, budget(evaluation, solving.unlimited, control))?;
                Ok::<_, Vec<Diagnostic>>((measured, evaluation.assumptions().to_vec()))
            };
            let mission =
                it.iterations.iter().flatten().flat_map(|it| it.settings.times.iter().copied()).reduce(f64::max);
            // An iteration that has failed once, as past the budget, is not explored a second time.
            let mut failures = vec![None; it.iterations.len()];
            let typical = || {
                it.iterations.iter().zip(&mut failures).rev().find_map(|(iteration, failure)| {
                    let (measured, _) = solve(iteration, &brief()).map_err(|errors| *failure = Some(errors)).ok()?;
                    Some(3.0 * measured.results.measures.mttf??)
                })
            };
            let horizon = mission.or_else(typical).filter(|it| *it > 0.0).unwrap_or(10_000.0);
            let reliability = (0..=CURVE_POINTS).map(|point| horizon * point as f64 / CURVE_POINTS as f64).collect();
            let all_measures =
                it.iterations.iter().flatten().next().map(|it| it.settings.times.clone()).unwrap_or_default();
            let question = Question { times: Times { all_measures, reliability }, ..brief() };
            let solved = it
                .iterations
                .iter()
                .zip(failures)
                .map(|(iteration, failure)| failure.map_or_else(|| solve(iteration, &question), Err));
            Ok(it.list.iter().cloned().zip(solved).collect::<Vec<_>>())
        };
        self.evaluate(solving.target, "Solving", compute, |view, solved| {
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
            it.chosen()?.sensitivities(&brief(), budget(it.chosen()?, solving.unlimited, control))
        };
        self.evaluate(solving.target, "Ranking the rates", compute, |view, (ranked, measure)| {
            let entry = |it: &faultnet_analysis::Sensitivity| {
                json!({
                    "name": it.name,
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
            it.chosen()?.sweep(&vary, &values, &brief(), budget(it.chosen()?, unlimited, control))
        };
        self.evaluate(target, "Sweeping", compute, |_, sweep| Ok(json!({"results": sweep.results}))).await
    }
}
