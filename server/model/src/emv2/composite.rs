//! Composite states as a state mapping, beside the component's own transitions if it has any.

use std::collections::BTreeSet;

use faultnet_dependability::{Atom, Condition, MappingRule};
use faultnet_hir::def::{Formula, RuleKind, Typed};
use faultnet_hir::markers::LAST_ITERATION;
use faultnet_hir::scope::{Owned, OwnedItem};
use rustc_hash::FxHashSet;

use super::Emv2Lowering;
use super::triggers::Step;
use crate::builder::{When, condition_of};
use crate::diagnostics::{ignored_declaration, incomplete_state_mapping, overlapping_guards};

impl<'db> Emv2Lowering<'_, '_, 'db> {
    fn composite_atom(
        &mut self,
        component: usize,
        owned: OwnedItem<'db>,
        atom: &'db Typed,
        is_counted: bool,
    ) -> Vec<When> {
        if atom.is_incoming {
            return self.propagation_holds(component, owned, atom, is_counted);
        }
        let found = self.below(component, owned.owner(), &atom.path).into_iter();
        let holds = |(inner, rest): (usize, &[_])| {
            if rest.len() != 1 {
                return self.not_in_instance(inner, atom);
            }
            self.check_lasts(inner, atom);
            self.state_holds(inner, owned, atom)
        };
        found.map(holds).collect()
    }

    /// The rules as they are written, with `others` last. Of several `others`, the newest counts.
    fn composite_rules(&mut self, component: usize) -> Vec<MappingRule> {
        let (others, mut rules): (Vec<_>, Vec<_>) = self
            .rules(component, RuleKind::Composite)
            .into_iter()
            .partition(|(_, it)| it.condition == Some(Formula::Others));
        let newest = others.iter().rposition(|((_, item), _)| item.modes.is_none()).unwrap_or(0);
        rules.extend(others[newest..].iter().rev());
        let mut mapping = Vec::new();
        for (owned, rule) in rules {
            let Some(state) = rule.branches.first().and_then(|(target, _)| self.entered(component, owned, target, &[]))
            else {
                continue;
            };
            for atom in rule.condition.iter().flat_map(Formula::uncounted_atoms) {
                if self.below(component, owned.owner(), &atom.path).len() > 1 {
                    let text = "this holds if it holds for any element of the array; `all (...)` asks for each";
                    self.builder.assume(atom.span, text.into());
                }
            }
            let mut atom = |atom, is_counted| self.composite_atom(component, owned, atom, is_counted);
            let condition = rule.condition.as_ref().map(|it| condition_of(it, &Condition::TRUE, &mut atom));
            let condition = condition.map_or(Condition::TRUE, |it| it.or_refused(self.builder));
            let condition = condition.and(self.modes_of(component, owned));
            mapping.push(MappingRule { state, condition, span: owned.item().span });
        }
        mapping
    }

    pub(super) fn add_composite(&mut self, component: usize, steps: &[Step<'db>]) {
        let (own, label) = (self.parts[component].own_machine, self.label(component));
        let Some(machine) = self.parts[component].machine.filter(|&it| own != Some(it)) else { return };
        let findings_before = self.builder.out.findings.diagnostics.len();
        let (mut rules, span) = (self.composite_rules(component), self.builder.out.model.machines[machine].span);
        // A rule that was not understood would look like a gap.
        if self.builder.out.findings.diagnostics.len() == findings_before
            && rules.len() == self.rules(component, RuleKind::Composite).len()
            && !self.parts[component].view.is_incomplete
        {
            self.parts[component].composite = rules.clone();
        }
        if rules.iter().filter(|it| it.condition != Condition::TRUE).map(|it| it.state).collect::<BTreeSet<_>>().len()
            > 1
        {
            let text = format!("where several composite states of `{label}` hold, the first one counts");
            self.builder.assume(rules[0].span, text);
        }
        rules.push(MappingRule { state: 0, condition: Condition::TRUE, span });
        if let Some(own) = own {
            let text = format!(
                "the transitions of `{label}` run apart from its composite states; a failed state of either wins, then a composite one"
            );
            if rules.len() > 1 {
                self.builder.assume(rules[0].span, text);
                self.report_stranded_steps(component, steps);
            }
            let mut failed = self.builder.out.model.machines[machine].failed.clone();
            failed.extend(self.parts[component].modal_failures.iter().map(|it| it.state));
            let overriding = |rule: MappingRule| {
                let wins = |state: &usize| rule.state == 0 || failed.contains(state) && !failed.contains(&rule.state);
                let states = (1..self.parts[component].states.len()).filter(wins);
                let first = states.map(|state| MappingRule {
                    state,
                    condition: rule.condition.clone().and(Atom::state(own, state)),
                    ..rule
                });
                first.chain([rule.clone()]).collect::<Vec<_>>()
            };
            rules = rules.into_iter().flat_map(overriding).collect();
        }
        for failure in &self.parts[component].modal_failures {
            let with_copy = |rule: MappingRule| {
                let copy = (rule.state == failure.state).then(|| MappingRule {
                    state: failure.copy,
                    condition: rule.condition.clone().and(failure.modes.clone()),
                    ..rule
                });
                copy.into_iter().chain([rule])
            };
            rules = rules.into_iter().flat_map(with_copy).collect();
        }
        self.builder.out.model.machines[machine].mapping = rules;
    }

    /// Warns of gaps and overlaps that count a system as working.
    pub(super) fn check_composites(&mut self) {
        let out = &mut self.builder.out;
        if !out.missing.is_empty() || self.builder.iteration != LAST_ITERATION {
            return;
        }
        let mut checked = FxHashSet::default();
        for part in self.parts.iter().filter(|it| !it.composite.is_empty()) {
            let rules = &part.composite;
            let Some(machine) = part.machine.map(|it| &out.model.machines[it]) else { continue };
            if checked.insert(rules.iter().map(|it| it.span).collect::<Vec<_>>()) {
                out.findings.diagnostics.extend(overlapping_guards::check_composite(&out.model, machine, rules));
                // With transitions of its own, it has a state where no rule holds.
                if part.own_machine.is_none() {
                    out.findings
                        .diagnostics
                        .extend(incomplete_state_mapping::check_composite(&out.model, machine, rules));
                }
            }
        }
    }

    /// A transition from a state that only a composite rule enters can never fire.
    fn report_stranded_steps(&mut self, component: usize, steps: &[Step<'db>]) {
        let live: Vec<&Step> = steps.iter().filter(|it| self.can_happen(component, it)).collect();
        let (mut reached, mut known) = (BTreeSet::from([0]), 0);
        while std::mem::replace(&mut known, reached.len()) < reached.len() {
            let targets: Vec<usize> = live
                .iter()
                .filter(|it| reached.contains(&it.from))
                .flat_map(|it| &it.branches)
                .map(|it| it.0)
                .collect();
            reached.extend(targets);
        }
        for span in live.iter().map(|it| it.owned.item().span) {
            if live.iter().all(|it| it.owned.item().span != span || !reached.contains(&it.from)) {
                let label = self.label(component);
                self.builder.out.findings.report(ignored_declaration::transition_from_composite(span, &label));
                self.builder.assume(span, format!("this transition never fires in `{label}`"));
            }
        }
    }
}
