//! The typed states of a component, and the machines that hold them.

use faultnet_dependability::{Condition, FAILED_STATE_NAMES, Machine, MachineKind, Name};
use faultnet_hir::def::{ItemKind, RuleKind, Typed, Value, path_key};
use faultnet_hir::scope::{Owned, OwnedItem};

use super::associations::TypeValues;
use super::triggers::Step;
use super::types::Token;
use super::{Emv2Lowering, TypedState};
use crate::builder::When;
use crate::diagnostics::limit;

const MOST_TYPED_STATES: usize = 1000;

/// A state that is failed in some modes only. In those, the component is in a copy of it that is failed.
pub(super) struct ModalFailure {
    pub(super) state: usize,
    pub(super) copy: usize,
    pub(super) modes: When,
}

impl<'db> Emv2Lowering<'_, '_, 'db> {
    pub(super) fn state_index(&mut self, component: usize, state: TypedState<'db>) -> usize {
        let states = &mut self.parts[component].states;
        states.iter().position(|it| *it == state).unwrap_or_else(|| {
            states.push(state);
            states.len() - 1
        })
    }

    /// The state that a target names. Its types are those written, else those of `given` that it can hold, else all.
    pub(super) fn entered(
        &mut self,
        component: usize,
        owned: OwnedItem<'db>,
        target: &'db Typed,
        given: &[Vec<Token<'db>>],
    ) -> Option<usize> {
        let state = path_key(&target.path);
        let declared = self.parts[component].view.named(&state, ItemKind::is_state)?;
        let allowed = self.tokens_or_declared(owned.owner(), &target.types, declared);
        let owned = |tokens: &Vec<Token<'db>>| {
            tokens.iter().filter(|it| self.is_among(it, &allowed)).cloned().collect::<Vec<_>>()
        };
        let tokens =
            given.iter().filter(|_| target.types.is_none()).map(owned).find(|it| !it.is_empty()).unwrap_or(allowed);
        if tokens.len() > 1 && target.types.is_none() {
            let text =
                format!("`{}` enters this state with {} all at once", self.label(component), self.type_names(&tokens));
            self.builder.assume(target.span, text);
        }
        Some(self.state_index(component, TypedState { state, tokens }))
    }

    pub(super) fn add_machines(&mut self, component: usize) -> Vec<Step<'db>> {
        let items = self.items(component);
        items.iter().for_each(|&owned| self.add_event(component, owned));
        let declared: Vec<(&Name, bool)> = (items.iter().filter(|(_, it)| it.kind.is_state()))
            .filter_map(|(_, it)| {
                Some((it.name.as_ref()?, matches!(it.kind, ItemKind::State { is_initial: true, .. })))
            })
            .collect();
        let Some((initial, _)) = declared.iter().find(|(_, is_initial)| *is_initial).or(declared.first()) else {
            return Vec::new();
        };
        let types = self.parts[component].view.named(&initial.key, ItemKind::is_state);
        let tokens = types.map(|(from, it)| self.tokens(from, it.kind.declared_types())).unwrap_or_default();
        self.state_index(component, TypedState { state: initial.key.clone(), tokens });
        let composite = self.rules(component, RuleKind::Composite);
        for (owned, rule) in &composite {
            rule.branches.iter().for_each(|(target, _)| _ = self.entered(component, *owned, target, &[]));
        }
        let (mut steps, mut next, span) =
            (self.steps_of_state_values(component), 0, self.builder.instance.components[component].span);
        while next < self.parts[component].states.len() {
            if next == MOST_TYPED_STATES {
                self.builder
                    .out
                    .findings
                    .report(limit::fixed(span, &format!("this has more than {MOST_TYPED_STATES} typed states")));
                break;
            }
            steps.extend(self.steps_from(component, next));
            next += 1;
        }
        for (name, _) in &declared {
            if self.parts[component].states.iter().all(|it| it.state != name.key) {
                self.state_index(component, TypedState { state: name.key.clone(), tokens: Vec::new() });
            }
        }
        let machine = self.machine(component, &declared);
        self.check_vanishing_states(component, &machine, &steps);
        let is_derived = !composite.is_empty() || !self.parts[component].modal_failures.is_empty();
        let can_move = steps.iter().any(|it| self.can_happen(component, it));
        let (depth, path) = (self.builder.instance.components[component].depth, self.free_path(component, "own"));
        let (machines, part) = (&mut self.builder.out.model.machines, &mut self.parts[component]);
        if is_derived && can_move {
            part.own_machine = Some(machines.len());
            machines.push(Machine { kind: MachineKind::Auxiliary, path, ..machine.clone() });
        }
        part.machine = Some(machines.len());
        part.own_machine = if is_derived { part.own_machine } else { part.machine };
        machines.push(if is_derived { Machine { kind: MachineKind::Derived { depth }, ..machine } } else { machine });
        steps
    }

    fn machine(&mut self, component: usize, declared: &[(&Name, bool)]) -> Machine {
        let states = self.parts[component].states.clone();
        let name = |state: &TypedState<'db>| {
            let (name, _) = declared.iter().find(|(name, _)| name.key == state.state)?;
            let is_alone = state.tokens.is_empty() || states.iter().filter(|it| it.state == state.state).count() == 1;
            Some(if is_alone {
                (*name).clone()
            } else {
                Name::new(format!("{name}{{{}}}", self.type_names(&state.tokens)), name.span)
            })
        };
        let (own, db) = (&self.builder.instance.components[component], self.builder.db);
        let model = self.parts[component].view.behavior.map(|it| it.name(db).clone()).unwrap_or_default();
        let mut machine = Machine::new(
            own.path.clone(),
            MachineKind::ErrorModel,
            model,
            own.span,
            states.iter().filter_map(name).collect(),
            0,
        );
        let named = |names: &[&str]| {
            (0..states.len()).filter(|&it| names.contains(&states[it].state.as_str())).collect::<Vec<_>>()
        };
        for (index, state) in states.iter().enumerate() {
            let element = std::slice::from_ref(&state.state);
            let mut kinds = self.values(component, "statekind", element, state.tokens.first(), TypeValues::Count);
            kinds.retain(|kind| matches!(&kind.term.value, Value::Named(it) if it.name.is("nonworking")));
            match self.simplified(Condition::any(kinds.into_iter().map(|it| it.modes))) {
                Condition::Constant(is_failed) => machine.failed.extend(is_failed.then_some(index)),
                modes => {
                    let (copy, name) = (machine.states.len(), &machine.states[index]);
                    machine.states.push(Name::new(format!("{name} as NonWorking"), name.span));
                    machine.failed.push(copy);
                    self.parts[component].states.push(state.clone());
                    self.parts[component].modal_failures.push(ModalFailure { state: index, copy, modes });
                }
            }
        }
        if machine.failed.is_empty() {
            machine.failed = named(&FAILED_STATE_NAMES);
        }
        machine.catastrophic = named(&["catastrophic"]);
        machine
    }
}
