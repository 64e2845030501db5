//! The four guards and the state mapping.

use indexmap::IndexMap;

use super::actors::port_key;
use super::readings::Purpose;
use super::{Applied, Emission, FirstAnnex, Ports};
use crate::dependability::{Cause, Condition, Dependency, DependencyClass, MappingRule, ReactionKind, Signal};
use crate::diagnostics::{Fix, incomplete_state_mapping, limit, misplaced, overlapping_guards, unresolved_name};
use crate::findings::SymbolKind;
use crate::hir::{self, AnnexValue, ErrorFeatureKind, Formula, Rule, TriggerKind};
use crate::lower::{LAST_ITERATION, When, condition_of};
use crate::name::{Key, Name};
use crate::resolve::{feature_candidates, feature_symbol};

/// The most atoms in the conditions of one guard, once `others` and `mask` are spelt out.
const LARGEST_GUARD: usize = 200_000;

/// A guard whose signals exist, and whose conditions are still to be read.
pub(super) struct DeclaredGuard<'db> {
    actor: usize,
    applied: Applied<'db>,
    in_force: When,
    dependency: usize,
    signals: Vec<(Key, usize)>,
}

impl<'db> FirstAnnex<'_, '_, 'db> {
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
        let mut raised: IndexMap<Key, (Name, crate::span::Span)> = IndexMap::new();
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

    /// The features of the actor's error model that the target of a rule stands for in this iteration.
    fn rule_targets(&mut self, actor: usize, rule: &Rule, wanted: Wanted) -> Vec<Name> {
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
                findings.report(unresolved_name::wrong_kind(target, feature.kind, noun));
            }
            None if view.lineage.is_incomplete => {}
            None => {
                let owner = view
                    .lineage
                    .declarations
                    .iter()
                    .find(|it| !hir::error_model(db, **it).is_implementation)
                    .map(|it| it.defining_name(db));
                let place = owner.as_ref().map_or("the error model".into(), |it| format!("`{it}`"));
                let diagnostic =
                    findings.unresolved(target, &format!("{noun} of {place}"), feature_candidates(view, fits));
                diagnostic.fixes.extend(owner.map(|owner| Fix::declare(&owner, format!("{target}: {words};"))));
            }
        }
        Vec::new()
    }

    fn condition(
        &mut self,
        actor: usize,
        applied: &Applied<'db>,
        formula: &Formula,
        others: &When,
        purpose: Purpose,
    ) -> When {
        condition_of(formula, others, &mut |reading| self.read(actor, applied, reading, purpose))
    }

    /// The condition of each rule as it is written. `others` means that no rule without `others` holds.
    fn rule_conditions(&mut self, actor: usize, applied: &Applied<'db>, rules: &[Rule], purpose: Purpose) -> Vec<When> {
        fn has_others(formula: &Formula) -> bool {
            match formula {
                Formula::Others => true,
                Formula::Atom(_) => false,
                Formula::Not(inner) => has_others(inner),
                Formula::And(parts) | Formula::Or(parts) | Formula::OrMore(_, parts) | Formula::OrLess(_, parts) => {
                    parts.iter().any(has_others)
                }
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

    /// A `Guard_Transition` on a transition, or on any port that it names, replaces its whole condition.
    pub(super) fn add_mode_transitions(&mut self, actor: usize) {
        if self.actors[actor].connection.is_some() {
            return;
        }
        let transitions = self.builder.mode_transitions(actor);
        let mut replacements: Vec<Vec<(When, When)>> = vec![Vec::new(); transitions.len()];
        for applied in self.actors[actor].guards.clone() {
            let AnnexValue::GuardTransition(formula) = &applied.property.value else { continue };
            let (in_force, condition) = (
                self.in_force(actor, &applied),
                self.condition(actor, &applied, formula, &Condition::TRUE, Purpose::Transition),
            );
            let mut guarded = indexmap::IndexSet::new();
            for target in &applied.targets {
                guarded.extend(self.guarded_transitions(actor, &applied, target, &transitions));
            }
            guarded.into_iter().for_each(|it| replacements[it].push((in_force.clone(), condition.clone())));
        }
        let mut fired = Vec::new();
        for ((transition, triggers), guards) in transitions.into_iter().zip(replacements) {
            let by_default = !Condition::any(guards.iter().map(|(in_force, _)| in_force.clone()));
            let events = triggers
                .iter()
                .filter(|_| !by_default.is_false())
                .flat_map(|it| self.events_at(actor, transition.owner, &it.segments));
            let mut conditions: Vec<When> = events.map(|event| event.and(by_default.clone())).collect();
            conditions.push(Condition::any(guards.into_iter().map(|(in_force, condition)| in_force.and(condition))));
            conditions.retain(|condition| !condition.is_false());
            fired.push((transition, conditions));
        }
        self.builder.add_mode_transitions(actor, fired);
    }

    fn guarded_transitions(
        &mut self,
        actor: usize,
        applied: &Applied<'db>,
        target: &[hir::Segment],
        transitions: &[(&crate::scope::Inherited, &[hir::Path])],
    ) -> Vec<usize> {
        let (key, Some(first)) = (port_key(target), target.first()) else { return Vec::new() };
        let declared = self
            .builder
            .instance
            .member(actor, &key)
            .filter(|it| matches!(it.kind(), hir::MemberKind::ModeTransition { .. }));
        if let Some(name) = declared.and_then(|it| it.name()) {
            self.builder.out.findings.refer(&first.name, name.span, SymbolKind::Transition);
            return transitions.iter().position(|(it, _)| it.name() == Some(name)).into_iter().collect();
        }
        let names_it = |index: &usize| transitions[*index].1.iter().any(|trigger| port_key(&trigger.segments) == key);
        let found: Vec<usize> = (0..transitions.len()).filter(names_it).collect();
        if !found.is_empty() {
            for (component, rest) in self.descend(actor, applied.from, target) {
                self.resolve_port(component, rest);
            }
        } else if self.builder.iteration == LAST_ITERATION {
            self.no_such_member(
                actor,
                &target[target.len() - 1],
                "a mode transition, or a port that triggers one,",
                |kind| matches!(kind, hir::MemberKind::ModeTransition { .. }),
            );
        }
        found
    }
}

#[derive(Clone, Copy)]
enum Wanted {
    In,
    Out,
    State,
}
