//! Follows a propagation back to the events behind it, and on to the transitions that it fires.

use faultnet_model::Span;
use faultnet_model::dependability::{
    Atom, Cause, Condition, Machine, MachineKind, Model, Occurrence, Reaction, ReactionKind, Subject,
};
use indexmap::{IndexMap, IndexSet};

use super::markdown::{Markdown, code, escaped};

const DEEPEST: usize = 8;

pub(super) struct Explainer<'a, 'm> {
    model: &'a Model,
    out: &'a mut Markdown<'m>,
    /// What has been traced already, so that shared causes and cycles are told once.
    told: IndexSet<Subject>,
}

impl<'a, 'm> Explainer<'a, 'm> {
    pub(super) fn new(model: &'a Model, out: &'a mut Markdown<'m>) -> Self {
        Explainer { model, out, told: IndexSet::new() }
    }

    fn root(&self) -> String {
        self.out.name(&self.model.root.text, self.model.root.span)
    }

    fn machine(&self, machine: &Machine) -> String {
        self.out.name(machine.label(), machine.span)
    }

    fn state(&self, machine: &Machine, state: usize) -> String {
        self.out.name(&machine.states[state].text, machine.states[state].span)
    }

    fn occurrence(&self, occurrence: &Occurrence) -> String {
        self.out.link(&escaped(&occurrence.distribution.to_string()), occurrence.span)
    }

    fn dependency(&self, dependency: usize) -> String {
        self.out.link(&escaped(&self.model.dependencies[dependency].title), self.model.dependencies[dependency].span)
    }

    /// A condition over modes, in words.
    fn modes(&self, condition: &Condition<Atom>) -> String {
        match condition {
            Condition::Constant(holds) => if *holds { "always" } else { "no mode allows it" }.into(),
            Condition::Atom(atom) => self.model.describe(atom.subject),
            Condition::Not(atom) => self.model.describe(atom.subject).replace(" is in ", " is not in "),
            Condition::AtLeast(count, parts) => {
                let part = |it: &Condition<Atom>| {
                    if it.literal().is_some() { self.modes(it) } else { format!("({})", self.modes(it)) }
                };
                parts.iter().map(part).collect::<Vec<_>>().join(if *count == 1 { " or " } else { " and " })
            }
        }
    }

    /// The connections and bindings on the way, and the modes in which it exists.
    fn way(&self, link: Option<usize>) -> String {
        let Some(link) = link.map(|link| &self.model.links[link]) else { return String::new() };
        let hops: Vec<String> = link.hops.iter().map(|hop| self.out.link(&escaped(&hop.label), hop.span)).collect();
        let by = if hops.is_empty() { String::new() } else { format!(", by {}", hops.join(", ")) };
        if link.active == Condition::TRUE { by } else { format!("{by}, only while {}", self.modes(&link.active)) }
    }

    /// The causes of the in propagation that is declared at `target`, for each instance.
    pub(super) fn causes(&mut self, target: Span) {
        for inlet in self.model.inlets.iter().filter(|it| it.name.span == target) {
            self.out.paragraph(&format!("**Causes** for {} in {}", code(&inlet.receiver), self.root()));
            self.told.clear();
            self.atoms(inlet.causes.iter().flat_map(Condition::atoms).collect(), 0);
        }
        for machine in &self.model.machines {
            let reactions: Vec<&Reaction> = machine.reactions.iter().filter(|it| it.name.span == target).collect();
            if !reactions.is_empty() {
                self.out.paragraph(&format!("**Causes** for {} in {}", self.machine(machine), self.root()));
                self.told.clear();
                self.triggers(&reactions, 0);
            }
        }
    }

    /// Reactions that differ only in their source state have the same causes.
    fn triggers(&mut self, reactions: &[&Reaction], depth: usize) {
        let mut by_guard: IndexMap<Option<usize>, IndexSet<(Atom, bool)>> = IndexMap::new();
        for reaction in reactions {
            let guard = reaction.dependency.filter(|_| reaction.kind == ReactionKind::GuardIn);
            by_guard.entry(guard).or_default().extend(reaction.condition.atoms());
        }
        for (guard, atoms) in by_guard {
            if let Some(guard) = guard {
                self.out.item(depth, &format!("{}, which reads", self.dependency(guard)));
            }
            self.atoms(atoms, depth + usize::from(guard.is_some()));
        }
    }

    fn atoms(&mut self, atoms: IndexSet<(Atom, bool)>, depth: usize) {
        let mut lines = IndexSet::new();
        for (atom, is_positive) in atoms {
            // The modes in which a path exists are told with the path.
            let is_mode = matches!(atom.subject, Subject::State { machine, .. } if self.model.machines[machine].kind == MachineKind::Modes);
            let line = format!(
                "{}{}{}",
                if is_positive { "" } else { "not: " },
                self.subject(atom.subject),
                self.way(atom.link)
            );
            if !is_mode && depth < DEEPEST && !self.out.is_full() && lines.insert(line.clone()) {
                self.out.item(depth, &line);
                if is_positive && self.told.insert(atom.subject) {
                    self.origins(atom.subject, depth + 1);
                }
            }
        }
    }

    fn subject(&self, subject: Subject) -> String {
        let (index, signal) = match subject {
            Subject::Signal(index) => (index, &self.model.signals[index]),
            Subject::State { machine, state } => {
                let machine = &self.model.machines[machine];
                return format!("{} is in {}", self.machine(machine), self.state(machine, state));
            }
        };
        let name = self.out.name(&signal.name.text, signal.name.span);
        match &signal.cause {
            Cause::Level { machine, state, occurrence, modes } => {
                let (machine, when) = (
                    &self.model.machines[*machine],
                    if *modes == Condition::TRUE { String::new() } else { format!(" when {}", self.modes(modes)) },
                );
                format!(
                    "{} in {} shows {name}{when} with {}",
                    self.machine(machine),
                    self.state(machine, *state),
                    self.occurrence(occurrence)
                )
            }
            Cause::Pulse { machine } => {
                let machine = &self.model.machines[*machine];
                let sends = machine.moves.iter().find(|it| it.raises == Some(index)).map(|step| {
                    format!(
                        " in {} sends {name} with {} and goes to {}",
                        self.state(machine, step.from),
                        self.occurrence(&step.occurrence),
                        self.state(machine, step.to)
                    )
                });
                self.machine(machine) + &sends.unwrap_or_default()
            }
            Cause::Guard { dependency, .. } => {
                format!("{} sends {name} by {}", code(&signal.sender), self.dependency(*dependency))
            }
        }
    }

    fn origins(&mut self, subject: Subject, depth: usize) {
        match subject {
            Subject::State { machine, state } => self.entries(machine, state, depth),
            Subject::Signal(signal) => match &self.model.signals[signal].cause {
                Cause::Level { machine, state, .. } => self.entries(*machine, *state, depth),
                Cause::Guard { condition, .. } => self.atoms(condition.atoms().into_iter().collect(), depth),
                Cause::Pulse { machine } => {
                    let step = self.model.machines[*machine].moves.iter().find(|it| it.raises == Some(signal));
                    step.into_iter().for_each(|step| self.entries(*machine, step.from, depth));
                }
            },
        }
    }

    /// How a machine comes to be in a state. Its initial state needs no cause.
    fn entries(&mut self, index: usize, state: usize, depth: usize) {
        let machine = &self.model.machines[index];
        if depth >= DEEPEST || state == machine.initial {
            return;
        }
        for step in machine.moves.iter().filter(|it| it.to == state) {
            let name = self.out.name(&step.name.text, step.name.span);
            self.out.item(
                depth,
                &format!(
                    "after {name} in {}, with {}",
                    self.state(machine, step.from),
                    self.occurrence(&step.occurrence)
                ),
            );
            if self.told.insert(Subject::State { machine: index, state: step.from }) {
                self.entries(index, step.from, depth + 1);
            }
        }
        let reactions: Vec<&Reaction> = machine.reactions.iter().filter(|it| it.to == state).collect();
        self.triggers(&reactions, depth);
        self.atoms(
            machine.mapping.iter().filter(|it| it.state == state).flat_map(|it| it.condition.atoms()).collect(),
            depth,
        );
    }

    /// The effects of the out propagation that is declared at `target`, for each instance.
    pub(super) fn effects(&mut self, target: Span) {
        let mut by_sender: IndexMap<&str, Vec<usize>> = IndexMap::new();
        let heard = self.model.heard_signals();
        for (index, signal) in
            self.model.signals.iter().enumerate().filter(|(index, it)| it.name.span == target && heard[*index])
        {
            by_sender.entry(&signal.sender).or_default().push(index);
        }
        for (sender, signals) in by_sender {
            self.out.paragraph(&format!("**Effects** from {} in {}", code(sender), self.root()));
            self.told.clear();
            self.readers(&signals, 0);
        }
    }

    fn readers(&mut self, signals: &[usize], depth: usize) {
        if self.out.is_full() || depth >= DEEPEST {
            return;
        }
        let read = |condition: &Condition<Atom>| {
            condition
                .atoms()
                .into_iter()
                .find(|(atom, _)| matches!(atom.subject, Subject::Signal(it) if signals.contains(&it)))
        };
        let mut lines = IndexSet::new();
        for (machine, reaction) in
            self.model.machines.iter().flat_map(|machine| machine.reactions.iter().map(move |it| (machine, it)))
        {
            let Some((atom, is_positive)) = read(&reaction.condition) else { continue };
            let guard = reaction
                .dependency
                .filter(|_| reaction.kind == ReactionKind::GuardIn)
                .map(|it| format!(", through {}", self.dependency(it)));
            let verb = self.out.link(if is_positive { "goes" } else { "is kept from going" }, reaction.span);
            let change = format!("from {} to {}", self.state(machine, reaction.from), self.state(machine, reaction.to));
            lines.insert(format!(
                "{} {verb} {change}{}{}",
                self.machine(machine),
                guard.unwrap_or_default(),
                self.way(atom.link)
            ));
        }
        lines.iter().for_each(|line| self.out.item(depth, line));
        for (index, signal) in self.model.signals.iter().enumerate() {
            if let Cause::Guard { condition, .. } = &signal.cause
                && let Some((atom, _)) = read(condition)
                && self.told.insert(Subject::Signal(index))
            {
                self.out.item(depth, &format!("{}{}", self.subject(Subject::Signal(index)), self.way(atom.link)));
                self.readers(&[index], depth + 1);
            }
        }
    }
}
