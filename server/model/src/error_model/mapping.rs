//! The state mapping of a derived error model.

use faultnet_dependability::{Condition, MappingRule};
use faultnet_hir::def::{AnnexValue, Formula};
use faultnet_hir::markers::LAST_ITERATION;

use super::ErrorModelLowering;
use super::readings::Purpose;
use super::rules::Wanted;
use crate::diagnostics::{incomplete_state_mapping, misplaced, unresolved_name};

impl<'db> ErrorModelLowering<'_, '_, 'db> {
    /// A mapping for some modes comes before the general one, so it wins in those modes.
    pub(super) fn add_mapping(&mut self, actor: usize) {
        let Some(running) = self.actors[actor].running.clone().filter(|running| running.is_derived) else { return };
        let (mut mapping, mut replaced) = (Vec::new(), Condition::FALSE);
        let mappings = self.actors[actor].mappings.clone();
        let errors_before = self.builder.out.findings.diagnostics.len() + self.readings.failures();
        for applied in mappings.iter().rev() {
            let AnnexValue::StateMapping(rules) = &applied.property.value else { continue };
            let in_modes = self.in_force(actor, applied);
            let in_force = in_modes.clone().and(!replaced.clone());
            replaced = Condition::any([replaced, in_modes]);
            let conditions = self.rule_conditions(actor, applied, rules, Purpose::Mapping);
            for (index, (rule, condition)) in rules.iter().zip(conditions).enumerate() {
                self.builder
                    .out
                    .findings
                    .diagnostics
                    .extend(rule.target.is_none().then(|| misplaced::mask_in_mapping(rule.span)));
                let targets = self.rule_targets(actor, rule, Wanted::State);
                if let (Some(target), true) = (&rule.target, targets.len() > 1) {
                    self.builder.out.findings.report(unresolved_name::refined_away(target, targets.iter().collect()));
                }
                // The first rule that holds wins, so a last `others` needs no condition.
                let condition = if rule.condition == Formula::Others && index + 1 == rules.len() {
                    Condition::TRUE
                } else {
                    condition
                };
                let state = targets
                    .first()
                    .and_then(|target| running.behaviour.states.iter().position(|it| it.key == target.key));
                mapping.extend(state.map(|state| MappingRule {
                    state,
                    condition: condition.and(in_force.clone()),
                    span: rule.span,
                }));
            }
        }
        let is_sound = errors_before == self.builder.out.findings.diagnostics.len() + self.readings.failures()
            && self.builder.out.missing.is_empty();
        let name = &mappings[mappings.len() - 1].property.name;
        if is_sound && self.builder.iteration == LAST_ITERATION && self.checked.insert(name.span) {
            self.builder.out.findings.diagnostics.extend(incomplete_state_mapping::check(
                &self.builder.out.model,
                &mapping,
                name.span,
            ));
        }
        self.builder.out.model.machines[running.machine].mapping = mapping;
    }
}
