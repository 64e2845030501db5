//! Compares a budget with the figure that the model gives for it.

use faultnet_model::dependability::{Budget, Distribution};
use faultnet_model::diagnostics::{Diagnostic, budget_exceeded};

use crate::evaluation::Evaluation;
use crate::figures;
use crate::results::{BudgetCheck, ModelKind, SubjectMeasures};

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
        let (computed, basis) = figure.map_or_else(|why| (None, why.to_owned()), |(value, basis)| (Some(value), basis));
        let both = computed.zip(allowed);
        let exceeded = both.map(|(computed, allowed)| computed > allowed * (1.0 + ROUNDING));
        let span = budget.allowed.span;
        let excess = both.filter(|_| exceeded == Some(true)).map(|(computed, allowed)| {
            budget_exceeded::at(span, &budget.name, &basis, &figures::number(computed), &figures::number(allowed))
        });
        (BudgetCheck { name: budget.name.to_string(), is_rate, allowed, computed, exceeded, basis, span }, excess)
    }
}

/// The figure that a budget bounds, with what it is; or why there is none.
fn comparable(
    measures: &SubjectMeasures,
    kind: ModelKind,
    is_rate: bool,
    unit: &str,
) -> Result<(f64, String), &'static str> {
    if kind == ModelKind::Probabilities && !is_rate {
        return Ok((measures.unavailability.ok_or(figures::NOT_COMPUTED)?, "probability".into()));
    }
    match measures.at_mission_time().filter(|it| !is_rate || it.time > 0.0) {
        Some(at) => {
            let probability = at.unreliability.ok_or(figures::NOT_COMPUTED)?;
            let within = format!("probability within {} {unit}", figures::number(at.time));
            Ok(if is_rate { (probability / at.time, format!("{within}, per {unit}")) } else { (probability, within) })
        }
        None if is_rate => {
            let mttf = measures.mttf.ok_or(figures::NOT_COMPUTED)?.filter(|it| *it > 0.0).ok_or(NO_MISSION_TIME)?;
            Ok((1.0 / mttf, format!("1/MTTF, per {unit}")))
        }
        None => Err(NO_MISSION_TIME),
    }
}
