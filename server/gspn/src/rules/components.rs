//! A subnet for each machine and a place for each state (thesis IV.2), and a place for each signal (IV.3.1).

use faultnet_dependability::{Cause, MachineKind, Subject};

use super::{Builder, Rule, Transition, transition};
use crate::net::{MachinePlaces, Place, PlaceRole, Subnet, SubnetKind};

impl Builder<'_> {
    /// Machine `n` gets subnet `n`.
    pub(super) fn add_state_places(&mut self) {
        for (index, machine) in self.model.machines.iter().enumerate() {
            let (kind, name) = match machine.kind {
                MachineKind::Modes => (SubnetKind::Modes, format!("modes of {}", machine.label())),
                MachineKind::Derived { .. } => (SubnetKind::Derived, machine.label().to_owned()),
                MachineKind::ErrorModel | MachineKind::Auxiliary => (SubnetKind::Component, machine.label().to_owned()),
            };
            let name = self.unique(name);
            self.net.subnets.push(Subnet { name, detail: machine.model.to_string(), kind, span: machine.span });
            let first = self.net.places.len();
            for (state, label) in machine.states.iter().enumerate() {
                let name = self.unique(format!("{}.{label}", machine.label()));
                let (role, is_marked) = (PlaceRole::State { machine: index }, state == machine.initial);
                self.net.places.push(Place {
                    name,
                    label: label.to_string(),
                    role,
                    subnet: index,
                    owner: index,
                    is_marked,
                    span: label.span,
                });
            }
            self.net.machines.push(MachinePlaces {
                path: machine.path.to_string(),
                kind: machine.kind,
                places: first..self.net.places.len(),
                is_memoryless: false,
            });
        }
    }

    /// A propagation's place goes into the first dependency that reads it.
    pub(super) fn add_signal_places(&mut self) {
        let model = self.model;
        let mut first_reader = vec![None; model.signals.len()];
        for reaction in model.machines.iter().flat_map(|machine| &machine.reactions) {
            reaction.condition.for_each_atom(&mut |atom, _| {
                if let Subject::Signal(signal) = atom.subject {
                    first_reader[signal] = first_reader[signal].or(reaction.dependency);
                }
            });
        }
        for (index, signal) in
            model.signals.iter().enumerate().zip(model.heard_signals()).filter_map(|(it, heard)| heard.then_some(it))
        {
            let (owner, from) = match signal.cause {
                Cause::Level { machine, state, .. } => {
                    (machine, format!(" in {}", model.machines[machine].states[state]))
                }
                Cause::Pulse { machine } => (machine, String::new()),
                Cause::Guard { dependency, .. } => (self.dependency_subnet(dependency), String::new()),
            };
            let reader = first_reader[index].filter(|_| !matches!(signal.cause, Cause::Guard { .. }));
            let subnet = reader.map_or(owner, |dependency| self.dependency_subnet(dependency));
            let name = self.unique(format!("{} shows {}{from}", signal.sender, signal.name));
            self.signal_places[index] = Some(self.net.places.len());
            self.net.places.push(Place {
                name,
                label: signal.name.to_string(),
                role: PlaceRole::Signal,
                subnet,
                owner,
                is_marked: false,
                span: signal.span,
            });
        }
    }

    /// A transition that moves a machine's token.
    pub(super) fn state_change(
        &self,
        rule: Rule,
        machine: usize,
        (from, to): (usize, usize),
        label: &str,
        span: faultnet_dependability::Span,
    ) -> Transition {
        let own = &self.model.machines[machine];
        let trigger = match rule {
            Rule::Pulse => "out ",
            Rule::NameMatching | Rule::GuardIn => "in ",
            _ => "",
        };
        let description = format!("`{}`: {} -[{trigger}{label}]-> {}", own.label(), own.states[from], own.states[to]);
        let (inputs, outputs) = (vec![self.state_place(machine, from)], vec![self.state_place(machine, to)]);
        Transition { inputs, outputs, ..transition(rule, label, description, machine, span) }
    }

    /// When `state` of a machine can last, so that something timed or a reaction can leave it.
    pub(super) fn lasts(&self, machine: usize, state: usize) -> faultnet_dependability::Condition<usize> {
        let mut modes = self.modes_of(machine);
        modes.retain(|&mode| !self.model.machines[machine].is_vanishing(state, mode, self.parameters));
        self.in_modes(machine, &modes)
    }
}
