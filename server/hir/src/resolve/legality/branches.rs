//! The probabilities of a transition's branches. Those that are negative, or come from a property, are checked in the
//! instance.

use faultnet_dependability::Number;

use crate::db::Db;
use crate::def::{Item, ItemKind, RuleKind};
use crate::diagnostics::{Diagnostic, branch_probabilities};
use crate::items::Declaration;
use crate::scope;

pub(super) fn check<'db>(db: &'db Db, from: Declaration<'db>, item: &'db Item) -> Option<Diagnostic> {
    let ItemKind::Rule(RuleKind::Transition, rule) = &item.kind else { return None };
    if let Some((second, _)) = rule.branches.iter().filter(|(_, weight)| weight.is_none()).nth(1) {
        return Some(branch_probabilities::second_others(second.span));
    }
    let (mut total, mut span) = (Number::from(0), rule.branches.first().map(|(target, _)| target.span)?);
    for (_, weight) in &rule.branches {
        let weight = weight.as_ref()?;
        let (_, value, is_negated) = scope::follow_constants(db, from, weight);
        total = total + value.literal().filter(|it| !is_negated && !it.is_negative())?;
        span = span.cover(weight.span);
    }
    (!total.is_zero() && total != Number::from(1)).then(|| branch_probabilities::wrong_sum(span, &total))
}
