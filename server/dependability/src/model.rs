//! One iteration of one system.

use smol_str::SmolStr;

use crate::machine::complete_draws;
use crate::{Atom, Budget, Condition, Machine, MachineKind, Name, Occurrence, Outlet, Span, Subject, UnvaluedCause};

/// One iteration of one system.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Model {
    /// The root implementation, by its qualified name.
    pub root: Name,
    pub machines: Vec<Machine>,
    pub signals: Vec<Signal>,
    pub dependencies: Vec<Dependency>,
    pub links: Vec<Link>,
    /// The error model of the root, whose states define the measures.
    pub root_machine: Option<usize>,
    /// What the lowering took for granted, to be listed with the results.
    pub assumptions: Vec<Assumption>,
    pub inlets: Vec<Inlet>,
    /// A rate that comes from a duration, and so is per hour whatever the project's unit is.
    pub rate_per_hour: Option<Span>,
    pub outlets: Vec<Outlet>,
    pub unvalued: Vec<UnvaluedCause>,
    pub budgets: Vec<Budget>,
}

/// An in propagation of EMV2 with all that can arrive there, whether or not a machine reacts.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Inlet {
    pub name: Name,
    pub receiver: SmolStr,
    pub causes: Vec<Condition<Atom>>,
}

/// Something that results depend on and that the model does not say.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Assumption {
    pub text: String,
    pub span: Span,
}

/// An out propagation or an architectural event.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Signal {
    /// The propagation or port, where it is declared.
    pub name: Name,
    /// The path of the sender.
    pub sender: SmolStr,
    pub cause: Cause,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Cause {
    /// Raised once per stay in `state`, and caused while `modes` holds there.
    Level { machine: usize, state: usize, occurrence: Occurrence, modes: Condition<Atom> },
    /// Raised by a [`Move`].
    Pulse { machine: usize },
    /// Raised when a condition holds.
    Guard { condition: Condition<Atom>, dependency: usize, is_event: bool },
}

/// The way from a sender to a receiver.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Link {
    /// The connections, bindings and calls on the way.
    pub hops: Vec<Hop>,
    /// When the way exists.
    pub active: Condition<Atom>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Hop {
    /// Such as `connection c1`.
    pub label: SmolStr,
    pub span: Span,
}

/// A subnet of its own: the name matching between two machines, one guard, or the mode transitions of a component.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Dependency {
    pub class: DependencyClass,
    pub title: String,
    /// Dependencies with the same `kind` join the model in the same inferred iteration.
    pub kind: String,
    pub span: Span,
}

/// In the order of inferred iterations.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum DependencyClass {
    Binding,
    Connection,
    Guard,
    Modes,
}

impl Model {
    /// Every occurrence, with the event or propagation that has it and the path of its machine.
    pub fn occurrences(&self) -> impl Iterator<Item = (&str, &Name, &Occurrence)> {
        let moves = self.machines.iter().flat_map(|machine| {
            machine.moves.iter().map(|it| match &it.portion {
                Some(portion) => (portion.owner[0].as_str(), &portion.event, &portion.whole),
                None => (machine.path.as_str(), &it.name, &it.occurrence),
            })
        });
        moves.chain(self.signals.iter().filter_map(|signal| match &signal.cause {
            Cause::Level { occurrence, .. } => Some((signal.sender.as_str(), &signal.name, occurrence)),
            _ => None,
        }))
    }

    /// [`Model::occurrences`], to be changed, with the name of the error model as well.
    pub fn for_each_occurrence_mut(&mut self, mut visit: impl FnMut([&str; 2], &Name, &mut Occurrence)) {
        for Machine { path, model, moves, .. } in &mut self.machines {
            for step in moves.iter_mut() {
                match step.portion.as_deref_mut() {
                    Some(portion) => {
                        visit([&portion.owner[0], &portion.owner[1]], &portion.event, &mut portion.whole);
                        step.occurrence = portion.occurrence();
                    }
                    None => visit([path, model], &step.name, &mut step.occurrence),
                }
            }
            complete_draws(moves);
        }
        for signal in &mut self.signals {
            if let Cause::Level { machine, occurrence, .. } = &mut signal.cause {
                visit([&self.machines[*machine].path, &self.machines[*machine].model], &signal.name, occurrence);
            }
        }
    }

    /// The path of a sender or a receiver. The root goes by the name of its classifier, and its path is empty.
    pub fn path_of<'a>(&self, label: &'a str) -> &'a str {
        if self.root.text.rsplit("::").next() == Some(label) { "" } else { label }
    }

    /// The way by which an atom is read.
    pub fn hops(&self, link: Option<usize>) -> &[Hop] {
        link.map_or(&[], |it| &self.links[it].hops)
    }

    /// For each signal, whether a machine depends on it, directly or through guards.
    pub fn heard_signals(&self) -> Vec<bool> {
        let mut heard = vec![false; self.signals.len()];
        let mut pending: Vec<&Condition<Atom>> = Vec::new();
        for machine in &self.machines {
            pending.extend(machine.reactions.iter().map(|it| &it.condition));
            pending.extend(machine.mapping.iter().map(|it| &it.condition));
        }
        while let Some(condition) = pending.pop() {
            condition.for_each_atom(&mut |atom, _| {
                if let Subject::Signal(signal) = atom.subject
                    && !std::mem::replace(&mut heard[signal], true)
                    && let Cause::Guard { condition, .. } = &self.signals[signal].cause
                {
                    pending.push(condition);
                }
            });
        }
        heard
    }

    /// ` when a is in X and b shows Y`, cut short after a few facts; nothing if there are none.
    pub fn describe_all(&self, facts: &[Subject]) -> String {
        const MOST: usize = 6;
        let described: Vec<String> = facts.iter().take(MOST).map(|&fact| self.describe(fact)).collect();
        let (start, end) =
            (if facts.is_empty() { "" } else { " when " }, if facts.len() > MOST { " and so on" } else { "" });
        format!("{start}{}{end}", described.join(" and "))
    }

    /// `sensor is in Down`, `sensor shows Lost`.
    pub fn describe(&self, subject: Subject) -> String {
        match subject {
            Subject::State { machine, state } => {
                let machine = &self.machines[machine];
                let mode = if machine.kind == MachineKind::Modes { "mode " } else { "" };
                format!("`{}` is in {mode}`{}`", machine.label(), machine.states[state])
            }
            Subject::Signal(signal) => {
                format!("`{}` shows `{}`", self.signals[signal].sender, self.signals[signal].name)
            }
        }
    }
}
