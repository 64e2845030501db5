//! `Guard_In`, `Guard_Out` and `Guard_Event`.

use faultnet_dependability::{Cause, Condition, Dependency, DependencyClass, Key, Name, ReactionKind, Signal};
use faultnet_hir::def::{AnnexValue, TriggerKind};
use faultnet_hir::markers::LAST_ITERATION;
use indexmap::IndexMap;

use super::actors::port_key;
use super::readings::Purpose;
use super::rules::Wanted;
use super::{Applied, Emission, ErrorModelLowering, Ports};
use crate::builder::When;
use crate::diagnostics::{misplaced, overlapping_guards};

/// A guard whose signals exist, and whose conditions are still to be read.
pub(super) struct DeclaredGuard<'db> {
    actor: usize,
    applied: Applied<'db>,
    in_force: When,
    dependency: usize,
    signals: Vec<(Key, usize)>,
}

impl<'db> ErrorModelLowering<'_, '_, 'db> {
    /// Guards read each other's signals, so all signals are made before any condition is.
    pub(super) fn declare_guards(&mut self, actor: usize) -> Vec<DeclaredGuard<'db>> {
        let guards = self.actors[actor]
            .guards
            .clone()
            .into_iter()
            .filter(|it| !matches!(it.property.value, AnnexValue::GuardTransition(_)));
        guards.map(|applied| self.declare_guard(actor, applied)).collect()
    }

    fn declare_guard(&mut self, actor: usize, applied: Applied<'db>) -> DeclaredGuard<'db> {
        let (property, component) = (applied.property, self.actors[actor].component);
        for path in &applied.targets {
            let is_incoming = matches!(property.value, AnnexValue::GuardIn(_));
            if self
                .resolve_port(component, path)
                .is_some_and(|kind| if is_incoming { !kind.is_in } else { !kind.is_out })
            {
                self.builder.out.findings.report(misplaced::guard_direction(
                    &path[0].name,
                    &property.name,
                    is_incoming,
                ));
            }
        }
        let ports: Ports =
            Some(applied.targets.iter().map(|path| port_key(path)).collect()).filter(|it: &Vec<Key>| !it.is_empty());
        let in_force = self.in_force(actor, &applied);
        let (title, kind) = (
            format!("{} of {}", property.name, self.label(actor)),
            format!("{} of {}", property.name, self.builder.classifier_name(component)),
        );
        let dependency =
            self.builder.add_dependency(Dependency { class: DependencyClass::Guard, title, kind, span: property.span });
        let mut raised: IndexMap<Key, (Name, faultnet_dependability::Span)> = IndexMap::new();
        match &property.value {
            AnnexValue::GuardIn(rules) | AnnexValue::GuardOut(rules) => {
                let is_in = matches!(property.value, AnnexValue::GuardIn(_));
                let targets: Vec<_> = rules
                    .iter()
                    .flat_map(|rule| {
                        self.rule_targets(actor, rule, if is_in { Wanted::In } else { Wanted::Out })
                            .into_iter()
                            .map(|it| (it, rule.span))
                    })
                    .collect();
                // A guard waits for the iteration that brings its propagations.
                if !targets.is_empty() || rules.iter().all(|rule| rule.target.is_none()) {
                    let own = &mut self.actors[actor];
                    (if is_in { &mut own.guarded_in } else { &mut own.guarded_out })
                        .push((ports.clone(), in_force.clone()));
                }
                targets
                    .into_iter()
                    .filter(|_| !is_in)
                    .for_each(|(name, span)| _ = raised.entry(name.key.clone()).or_insert((name, span)));
            }
            _ => raised.extend(
                applied
                    .targets
                    .first()
                    .and_then(|it| it.last())
                    .map(|port| (Key::default(), (port.name.clone(), property.span))),
            ),
        }
        let is_event = matches!(property.value, AnnexValue::GuardEvent(_));
        let mut signals = Vec::new();
        for (key, (name, span)) in raised {
            let (signal, sender) = (self.builder.out.model.signals.len(), self.label(actor));
            self.actors[actor].emissions.push(Emission {
                signal,
                name: name.clone(),
                guard: Some(ports.clone()),
                is_event,
            });
            let cause = Cause::Guard { condition: Condition::FALSE, dependency, is_event };
            self.builder.out.model.signals.push(Signal { name, sender, cause, span });
            signals.push((key, signal));
        }
        DeclaredGuard { actor, applied, in_force, dependency, signals }
    }

    pub(super) fn define_guard(&mut self, guard: DeclaredGuard<'db>) {
        let DeclaredGuard { actor, applied, in_force, dependency, signals } = guard;
        let mut by_target: IndexMap<Key, Vec<When>> = IndexMap::new();
        match &applied.property.value {
            AnnexValue::GuardEvent(formula) => {
                by_target.insert(
                    Key::default(),
                    vec![self.condition(actor, &applied, formula, &Condition::TRUE, Purpose::Guard)],
                );
            }
            AnnexValue::GuardIn(rules) | AnnexValue::GuardOut(rules) => {
                let (mut unmasked, mut effective) = (Condition::TRUE, Vec::new());
                for (rule, condition) in rules.iter().zip(self.rule_conditions(actor, &applied, rules, Purpose::Guard))
                {
                    effective.push((rule, condition.clone().and(unmasked.clone())));
                    let running = self.actors[actor].running.as_ref();
                    match rule.target.as_ref() {
                        None => unmasked = unmasked.and(!condition),
                        Some(target) => {
                            for feature in
                                running.iter().flat_map(|it| it.view.standing_for(&target.key, self.builder.iteration))
                            {
                                by_target
                                    .entry(feature.name.key.clone())
                                    .or_default()
                                    .push(condition.clone().and(unmasked.clone()));
                            }
                        }
                    }
                }
                if self.builder.iteration == LAST_ITERATION && self.checked.insert(applied.property.span) {
                    overlapping_guards::check(
                        &self.builder.out.model,
                        &effective,
                        &mut self.builder.out.findings.diagnostics,
                    );
                }
            }
            _ => {}
        }
        for (target, conditions) in by_target {
            let holds = Condition::any(conditions).and(in_force.clone());
            if let Some(&(_, signal)) = signals.iter().find(|(key, _)| *key == target) {
                if let Cause::Guard { condition, .. } = &mut self.builder.out.model.signals[signal].cause {
                    *condition = holds;
                }
            } else if let (AnnexValue::GuardIn(_), Some(running)) =
                (&applied.property.value, self.actors[actor].running.clone())
            {
                let holds = holds.and(self.active(actor));
                for step in running
                    .behaviour
                    .steps
                    .iter()
                    .filter(|step| step.kind == TriggerKind::In && step.name.key == target)
                {
                    self.add_reaction(actor, step, ReactionKind::GuardIn, holds.clone(), dependency);
                }
                self.fed.insert((actor, target));
            }
        }
    }
}
