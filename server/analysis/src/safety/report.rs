//! All parts of an assessment together, with the measures and the unreliability over time.

use faultnet_markov::Times;
use faultnet_model::diagnostics::Diagnostic;
use indexmap::IndexSet;

use super::Assessed;
use super::figure::{as_warning, unless_out_of_reach};
use super::results::SafetyReport;
use super::top::Top;
use super::work::Work;
use crate::engine::Engine;
use crate::model_kind::has_delays;
use crate::question::Question;
use crate::results::{Measured, Results};

/// The steps of the plot of unreliability.
const STEPS: u32 = 24;

impl Work<'_> {
    pub(super) fn report(&mut self) -> Assessed<SafetyReport> {
        let (top, mut diagnostics) = (self.top()?, Vec::new());
        let figure = self.figure(&top)?;
        let results = self.results(&top, &mut diagnostics)?;
        let mean_time = results.as_ref().and_then(|it| it.measures.mttf.flatten());
        let unreliability = self.unreliability(&top, self.time.or(mean_time).filter(|_| results.is_some()))?;
        let (tree, cut_sets) = (self.fault_tree(&top, &figure)?, self.cut_sets(&top, Some(figure))?);
        let (fmea, fha) = (self.fmea(&top)?, self.fha(&Vec::from_iter(0..self.causal.hazards.len()))?);
        diagnostics.extend(
            [&tree.heading, &cut_sets.heading, &fmea.heading, &fha.heading]
                .into_iter()
                .flat_map(|it| it.diagnostics.clone()),
        );
        let mut seen = IndexSet::new();
        diagnostics.retain(|it| seen.insert((it.span, it.message.clone())));
        Ok(SafetyReport { results, unreliability, tree, cut_sets, fmea, fha, diagnostics })
    }

    fn results(&self, top: &Top, warnings: &mut Vec<Diagnostic>) -> Assessed<Option<Results>> {
        let times = Times { all_measures: Vec::from_iter(self.time), reliability: Vec::new() };
        let question = Question { times, is_brief: true, ..top.question.clone().unwrap_or_default() };
        let measured = match top.question {
            Some(_) => top.measured.solve(&question, self.control),
            None => Engine::new(top.measured, &|_, _| {}, self.control).solve_once(&top.class, &question),
        };
        let Some(Measured { results, diagnostics }) = unless_out_of_reach(measured, warnings)? else { return Ok(None) };
        warnings.extend(diagnostics.into_iter().map(as_warning));
        Ok(Some(results))
    }

    /// Empty unless every point has a figure.
    fn unreliability(&self, top: &Top, until: Option<f64>) -> Assessed<Vec<(f64, [f64; 2])>> {
        let has_curve = self.has_values() && has_delays(&top.measured.model) && !top.class.is_empty();
        let Some(until) = until.filter(|it| *it > 0.0 && it.is_finite() && has_curve) else { return Ok(Vec::new()) };
        let times: Vec<f64> = (0..=STEPS).map(|it| until * (f64::from(it) / f64::from(STEPS))).collect();
        let outcome = Engine::new(top.measured, &|_, _| {}, self.control).chances(&top.class, &times, true, 0.5);
        let (answers, _) = unless_out_of_reach(outcome, &mut Vec::new())?.unwrap_or_default();
        let points = times.iter().zip(&answers.at).map(|(&time, at)| Some((time, at.reliability[1].interval()?)));
        Ok(points.collect::<Option<_>>().unwrap_or_default())
    }
}
