//! What fires each mode transition: the events at its ports, or a `Guard_Transition`.

use faultnet_dependability::Condition;
use faultnet_hir::def::{self, AnnexValue};
use faultnet_hir::markers::LAST_ITERATION;
use faultnet_hir::symbols::SymbolKind;

use super::actors::port_key;
use super::readings::Purpose;
use super::{Applied, ErrorModelLowering};
use crate::builder::When;

impl<'db> ErrorModelLowering<'_, '_, 'db> {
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
        target: &[def::Segment],
        transitions: &[(&faultnet_hir::scope::Inherited, &[def::Path])],
    ) -> Vec<usize> {
        let (key, Some(first)) = (port_key(target), target.first()) else { return Vec::new() };
        let declared = self
            .builder
            .instance
            .member(actor, &key)
            .filter(|it| matches!(it.kind(), def::MemberKind::ModeTransition { .. }));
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
                |kind| matches!(kind, def::MemberKind::ModeTransition { .. }),
            );
        }
        found
    }
}
