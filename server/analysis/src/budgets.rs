//! Compares a budget with the figure that the model gives for it.

use faultnet_model::dependability::{Budget, Distribution};
use faultnet_model::diagnostics::{Diagnostic, budget_exceeded};

use crate::evaluation::Evaluation;
use crate::figures;
use crate::measures::{Reading, SubjectMeasures};
use crate::results::{BudgetCheck, ModelKind};

/// A figure that is larger than its budget by no more than this share differs only by rounding.
const ROUNDING: f64 = 1e-6;
const NO_MISSION_TIME: &str = "needs a mission time";

impl Evaluation {
    /// `measures` are those of the budget's condition, if they could be computed.
    pub(crate) fn check_budget(
        &self,
        budget: &Budget,
        kind: ModelKind,
        measures: Option<&SubjectMeasures>,
    ) -> (BudgetCheck, Option<Diagnostic>) {
        let (value, is_rate) = match &budget.allowed.distribution {
            Distribution::Fixed(probability) => (Some(probability), false),
            Distribution::Poisson(rate) => (Some(rate), true),
            Distribution::Nonstandard(..) => (None, false),
        };
        let allowed = value.and_then(|it| it.value(&self.settings.parameters)).map(|it| it.to_f64());
        let figure = match measures {
            _ if kind == ModelKind::NotQuantified => Err("nothing was quantified"),
            _ if allowed.is_none() => Err("neither a rate nor a probability"),
            Some(measures) => comparable(measures, kind, is_rate, self.settings.time_unit.symbol),
            None => Err("too large to compute here; ask with `--component` and `--failed`"),
        };
        let (interval, basis) = figure.map_or_else(|why| (None, why.to_owned()), |(ends, basis)| (Some(ends), basis));
        let (computed, bounds) = (interval.map(|[_, high]| high), interval.filter(|[low, high]| low < high));
        let both = interval.zip(allowed);
        let exceeded = both.and_then(|(ends, allowed)| {
            let [at_best, at_worst] = ends.map(|it| it > allowed * (1.0 + ROUNDING));
            (at_best == at_worst).then_some(at_best)
        });
        let span = budget.allowed.span;
        let excess = both.filter(|_| exceeded == Some(true)).map(|([_, high], allowed)| {
            let shown = bounds.map_or_else(|| figures::number(high), figures::interval);
            budget_exceeded::at(span, &budget.name, &basis, &shown, &figures::number(allowed))
        });
        let name = budget.name.to_string();
        (BudgetCheck { name, is_rate, allowed, computed, bounds, exceeded, basis, span }, excess)
    }
}

/// The interval of the figure that a budget bounds, with what it is; or why there is none.
fn comparable(
    measures: &SubjectMeasures,
    kind: ModelKind,
    is_rate: bool,
    unit: &str,
) -> Result<([f64; 2], String), &'static str> {
    let interval = |it: Reading| it.interval().ok_or(figures::NOT_COMPUTED);
    let [_, unavailability, _, mttf, ..] = measures.readings();
    if kind == ModelKind::Probabilities && !is_rate {
        return Ok((interval(unavailability)?, "probability".into()));
    }
    match measures.at_mission_time().filter(|it| !is_rate || it.time > 0.0) {
        Some(at) => {
            let [_, _, _, unreliability, ..] = at.readings();
            let ends = interval(unreliability)?;
            let within = format!("probability within {} {unit}", figures::number(at.time));
            Ok(if is_rate { (ends.map(|it| it / at.time), format!("{within}, per {unit}")) } else { (ends, within) })
        }
        None if is_rate && (measures.mttf.is_none() || mttf.missing.is_some()) => Err(figures::NOT_COMPUTED),
        None if is_rate => {
            let [shortest, longest] = mttf.interval().filter(|[_, high]| *high > 0.0).ok_or(NO_MISSION_TIME)?;
            Ok(([1.0 / longest, 1.0 / shortest], format!("1/MTTF, per {unit}")))
        }
        None => Err(NO_MISSION_TIME),
    }
}
