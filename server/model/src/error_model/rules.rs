//! The targets and conditions of the rules that guards and state mappings are made of.

use faultnet_dependability::{Condition, Name};
use faultnet_hir::checks::feature_kind;
use faultnet_hir::def::{self, ErrorFeatureKind, Formula, Rule};
use faultnet_hir::resolve::{feature_candidates, feature_symbol};

use super::readings::Purpose;
use super::{Applied, ErrorModelLowering};
use crate::builder::{When, condition_of};
use crate::diagnostics::{Fix, limit, misplaced};

/// The most atoms in the conditions of one guard, once `others` and `mask` are spelt out.
const LARGEST_GUARD: usize = 200_000;

/// What the target of a rule must be.
#[derive(Clone, Copy)]
pub(super) enum Wanted {
    In,
    Out,
    State,
}

impl<'db> ErrorModelLowering<'_, '_, 'db> {
    /// The features of the actor's error model that the target of a rule stands for in this iteration.
    pub(super) fn rule_targets(&mut self, actor: usize, rule: &Rule, wanted: Wanted) -> Vec<Name> {
        let (Some(target), own) = (&rule.target, &self.actors[actor]) else { return Vec::new() };
        let (db, findings) = (self.builder.db, &mut self.builder.out.findings);
        let Some(view) = own.running.as_ref().map(|running| running.view) else {
            findings.diagnostics.extend(own.models.is_empty().then(|| misplaced::no_model(target)));
            return Vec::new();
        };
        let (noun, fits, words): (_, fn(ErrorFeatureKind) -> bool, _) = match wanted {
            Wanted::In => ("an in propagation", ErrorFeatureKind::is_in, "in error propagation"),
            Wanted::Out => ("an out propagation", ErrorFeatureKind::is_out, "out error propagation"),
            Wanted::State => ("a state", ErrorFeatureKind::is_state, "error state"),
        };
        match view.features.get(&target.key) {
            Some(feature) => {
                findings.refer(target, feature.name.span, feature_symbol(feature.kind));
                if fits(feature.kind) {
                    return view
                        .standing_for(&target.key, self.builder.iteration)
                        .into_iter()
                        .map(|it| it.name.clone())
                        .collect();
                }
                findings.report(feature_kind::wrong_kind(target, feature.kind, noun));
            }
            None if view.lineage.is_incomplete => {}
            None => {
                let owner = view
                    .lineage
                    .declarations
                    .iter()
                    .find(|it| !def::error_model(db, **it).is_implementation)
                    .map(|it| it.defining_name(db));
                let place = owner.as_ref().map_or("the error model".into(), |it| format!("`{it}`"));
                let diagnostic =
                    findings.unresolved(target, &format!("{noun} of {place}"), feature_candidates(view, fits));
                diagnostic.fixes.extend(owner.map(|owner| Fix::declare(&owner, format!("{target}: {words};"))));
            }
        }
        Vec::new()
    }

    pub(super) fn condition(
        &mut self,
        actor: usize,
        applied: &Applied<'db>,
        formula: &Formula,
        others: &When,
        purpose: Purpose,
    ) -> When {
        condition_of(formula, others, &mut |reading, is_counted| {
            self.read(actor, applied, reading, purpose, is_counted)
        })
        .or_refused(self.builder)
    }

    /// The condition of each rule as it is written. `others` means that no rule without `others` holds.
    pub(super) fn rule_conditions(
        &mut self,
        actor: usize,
        applied: &Applied<'db>,
        rules: &[Rule],
        purpose: Purpose,
    ) -> Vec<When> {
        fn has_others(formula: &Formula) -> bool {
            match formula {
                Formula::Others => true,
                Formula::Atom(_) => false,
                Formula::Not(inner) => has_others(inner),
                Formula::And(parts)
                | Formula::Or(parts)
                | Formula::OrMore(_, parts)
                | Formula::OrLess(_, parts)
                | Formula::AllBut(_, parts) => parts.iter().any(has_others),
            }
        }
        let plain: Vec<Option<When>> = rules
            .iter()
            .map(|rule| {
                (!has_others(&rule.condition))
                    .then(|| self.condition(actor, applied, &rule.condition, &Condition::TRUE, purpose))
            })
            .collect();
        if plain.iter().flatten().map(Condition::size).sum::<usize>().saturating_mul(rules.len()) > LARGEST_GUARD {
            self.builder.out.findings.report(limit::fixed(
                applied.property.span,
                &format!("these rules expand to more than {LARGEST_GUARD} atoms"),
            ));
            return vec![Condition::FALSE; rules.len()];
        }
        let others = !Condition::any(plain.iter().flatten().cloned());
        rules
            .iter()
            .zip(plain)
            .map(|(rule, plain)| {
                plain.unwrap_or_else(|| self.condition(actor, applied, &rule.condition, &others, purpose))
            })
            .collect()
    }
}
