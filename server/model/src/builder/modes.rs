//! Modes as machines, and what is active in which of them.

use std::rc::Rc;

use faultnet_dependability::{
    Atom, Condition, Dependency, DependencyClass, Key, Machine, MachineKind, Name, Reaction, ReactionKind,
};
use faultnet_hir::def::{self, InModes, MemberKind};
use faultnet_hir::instance::{Binding, Bound};
use faultnet_hir::scope::Inherited;
use faultnet_hir::symbols::{Candidate, SymbolKind};

use super::{Builder, When};
use crate::behaviour::ModeSet;

/// The modes of a component, as states of its own machine or, if it requires them, of an enclosing component's.
pub(crate) struct ModeView {
    pub(crate) machine: usize,
    pub(crate) modes: Vec<(Name, Vec<usize>)>,
    pub(crate) is_own: bool,
}

impl ModeView {
    pub(crate) fn find(&self, key: &Key) -> Option<&(Name, Vec<usize>)> {
        self.modes.iter().find(|(name, _)| name.key == *key)
    }

    pub(crate) fn candidates(&self) -> impl Iterator<Item = Candidate> {
        self.modes.iter().map(|(name, _)| Candidate::named(name, SymbolKind::Mode))
    }
}

impl<'db> Builder<'_, 'db> {
    fn declared_modes(&self, component: usize) -> impl Iterator<Item = (&'db Name, bool, bool)> + use<'db> {
        self.instance.members(component).into_iter().flat_map(|it| it.values()).filter_map(|member| {
            match member.kind() {
                MemberKind::Mode { is_initial, is_required } => Some((member.name()?, *is_initial, *is_required)),
                _ => None,
            }
        })
    }

    pub(crate) fn declares_mode(&self, component: usize, key: &Key) -> bool {
        self.instance.member(component, key).is_some_and(|it| matches!(it.kind(), MemberKind::Mode { .. }))
    }

    /// A mode machine is made when it is first asked for, so modes that nothing reads cost no states.
    pub(crate) fn mode_view(&mut self, component: usize) -> Option<Rc<ModeView>> {
        if let Some(known) = self.mode_views.get(&component) {
            return known.clone();
        }
        let modes: Vec<_> = self.declared_modes(component).collect();
        let own = &self.instance.components[component];
        let outer = own
            .parent
            .filter(|_| modes.iter().any(|(_, _, is_required)| *is_required))
            .and_then(|it| self.mode_view(it));
        let view = match outer {
            _ if modes.is_empty() => None,
            Some(outer) => {
                let mapping: Vec<_> = own.member.into_iter().flat_map(|it| it.modes()).flatten().collect();
                let states = |mode: &Name| -> Vec<usize> {
                    let stands_for = |key: &Key| match mapping
                        .iter()
                        .find(|it| it.mode.key == *key)
                        .and_then(|it| it.inner.as_ref())
                    {
                        Some(inner) => inner.key == mode.key,
                        None => *key == mode.key,
                    };
                    outer
                        .modes
                        .iter()
                        .filter(|(name, _)| stands_for(&name.key))
                        .flat_map(|(_, states)| states.clone())
                        .collect()
                };
                let modes = modes.iter().map(|(name, ..)| ((*name).clone(), states(name))).collect();
                Some(ModeView { machine: outer.machine, modes, is_own: false })
            }
            None => {
                let states = modes.iter().map(|(name, ..)| (*name).clone()).collect();
                let initial = modes.iter().position(|(_, is_initial, _)| *is_initial).unwrap_or(0);
                let machine = Machine::new(
                    own.path.clone(),
                    MachineKind::Modes,
                    self.classifier_name(component),
                    modes[0].0.span,
                    states,
                    initial,
                );
                self.out.model.machines.push(machine);
                let modes =
                    modes.iter().enumerate().map(|(state, (name, ..))| ((*name).clone(), vec![state])).collect();
                Some(ModeView { machine: self.out.model.machines.len() - 1, modes, is_own: true })
            }
        };
        self.mode_views.entry(component).or_insert(view.map(Rc::new)).clone()
    }

    pub(crate) fn in_states(&self, machine: usize, states: impl IntoIterator<Item = usize>) -> When {
        let states: std::collections::BTreeSet<usize> = states.into_iter().collect();
        let is_all = states.len() == self.out.model.machines[machine].states.len();
        if is_all {
            Condition::TRUE
        } else {
            Condition::any(states.into_iter().map(|state| Atom::state(machine, state)))
        }
    }

    pub(crate) fn in_mode_set(&self, machine: Option<usize>, modes: ModeSet) -> When {
        machine.map_or(Condition::TRUE, |machine| self.in_states(machine, self.listed_modes(machine, modes)))
    }

    pub(crate) fn listed_modes(&self, machine: usize, modes: ModeSet) -> Vec<usize> {
        (0..self.out.model.machines[machine].states.len().min(ModeSet::BITS as usize))
            .filter(|mode| modes >> mode & 1 == 1)
            .collect()
    }

    /// When `component` is in one of the modes. A name that is not one of its modes never holds.
    pub(crate) fn in_modes(&mut self, component: usize, modes: &InModes) -> When {
        let Some(modes) = modes else { return Condition::TRUE };
        let Some(view) = self.mode_view(component) else { return Condition::FALSE };
        self.in_states(
            view.machine,
            modes.iter().filter_map(|it| view.find(&it.mode.key)).flat_map(|(_, states)| states.clone()),
        )
    }

    /// Records and checks the modes that a property names; the declaration alone cannot tell whose they are.
    pub(crate) fn resolve_modes(&mut self, component: usize, modes: &InModes) {
        for name in modes.iter().flatten().map(|it| &it.mode) {
            let view = self.mode_view(component);
            match view.as_ref().and_then(|view| view.find(&name.key)) {
                Some((declared, _)) => self.out.findings.refer(name, declared.span, SymbolKind::Mode),
                None => {
                    let wanted = format!("a mode of `{}`", self.classifier_name(component));
                    self.out.findings.unresolved(name, &wanted, view.iter().flat_map(|it| it.candidates()).collect());
                }
            }
        }
    }

    /// The component whose modes a contained association names: the one that declares it, else its target.
    pub(crate) fn modal_context(&self, context: usize, target: usize, modes: &InModes) -> usize {
        let declares_all =
            |&component: &usize| modes.iter().flatten().all(|it| self.declares_mode(component, &it.mode.key));
        [context].into_iter().chain(self.instance.ancestors(target)).find(declares_all).unwrap_or(context)
    }

    pub(crate) fn active(&mut self, component: usize) -> When {
        if let Some(known) = self.activity.get(&component) {
            return known.clone();
        }
        let own = &self.instance.components[component];
        let active = match (own.parent, own.member) {
            (Some(parent), Some(member)) => self.member_active(parent, member),
            _ => Condition::TRUE,
        };
        self.activity.entry(component).or_insert(active).clone()
    }

    pub(crate) fn member_active(&mut self, owner: usize, member: &Inherited) -> When {
        if !member.first.life.includes(self.iteration) {
            return Condition::FALSE;
        }
        self.active(owner).and(self.in_modes(owner, member.modes()))
    }

    pub(crate) fn binding_active(&mut self, binding: &Binding) -> When {
        if !binding.life.includes(self.iteration) {
            return Condition::FALSE;
        }
        let (Bound::Component(target) | Bound::Member(target, _)) = binding.bound;
        let mut in_modes = |modes: &InModes| {
            let context = self.modal_context(binding.context, target, modes);
            self.resolve_modes(context, modes);
            self.in_modes(context, modes)
        };
        let overridden = Condition::any(binding.except.iter().map(|modes| in_modes(modes)));
        Condition::all([in_modes(binding.modes), !overridden, self.active(binding.platform)])
    }

    /// Whether a condition over modes holds at the start.
    pub(crate) fn holds_initially(&self, condition: &When) -> bool {
        let machines = &self.out.model.machines;
        condition.holds(&|atom| matches!(atom.subject, faultnet_dependability::Subject::State { machine, state } if machines[machine].initial == state))
    }

    pub(crate) fn mode_transitions(&self, component: usize) -> Vec<(&'db Inherited<'db>, &'db [def::Path])> {
        let members = self.instance.members(component).into_iter().flat_map(|it| it.values());
        let transition = |member: &'db Inherited<'db>| match member.kind() {
            MemberKind::ModeTransition { triggers, .. } if member.first.life.includes(self.iteration) => {
                Some((member, &triggers[..]))
            }
            _ => None,
        };
        members.filter_map(transition).collect()
    }

    /// Adds the mode transitions of a component, each with the conditions that fire it.
    pub(crate) fn add_mode_transitions(
        &mut self,
        component: usize,
        transitions: Vec<(&'db Inherited<'db>, Vec<When>)>,
    ) {
        if transitions.iter().all(|(_, conditions)| conditions.is_empty()) && !self.mode_views.contains_key(&component)
        {
            return;
        }
        let Some(view) = self.mode_view(component).filter(|view| view.is_own) else { return };
        let (active, label, mut dependency) = (self.active(component), self.instance.label(component), None);
        for (transition, conditions) in transitions {
            let MemberKind::ModeTransition { sources, triggers, target: Some(target) } = transition.kind() else {
                continue;
            };
            let span = transition.first.span;
            if conditions.is_empty() {
                self.assume(
                    span,
                    format!("no error model raises a trigger of this mode transition of `{label}`, so it never fires"),
                );
                continue;
            }
            let dependency = *dependency.get_or_insert_with(|| {
                let kind = format!("mode changes of {}", self.classifier_name(component));
                self.add_dependency(Dependency {
                    class: DependencyClass::Modes,
                    title: format!("mode changes of {label}"),
                    kind,
                    span,
                })
            });
            let written = || triggers.iter().map(def::Path::to_string).collect::<Vec<_>>().join(", ");
            let name = transition.name().cloned().unwrap_or_else(|| Name::new(written(), span));
            let state = |mode: &Name| view.find(&mode.key).map(|(_, states)| states[0]);
            // A transition from a mode to itself changes nothing.
            for (from, to) in
                sources.iter().filter_map(|source| state(source).zip(state(target))).filter(|(from, to)| from != to)
            {
                for condition in &conditions {
                    let (kind, name, condition) =
                        (ReactionKind::ModeTransition, name.clone(), condition.clone().and(active.clone()));
                    let reaction = Reaction { from, to, kind, name, condition, dependency: Some(dependency), span };
                    self.out.model.machines[view.machine].reactions.push(reaction);
                }
            }
        }
    }
}
