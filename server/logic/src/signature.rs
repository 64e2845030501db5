//! What a module's chain depends on, without names and places, so that equal modules are explored once.

use faultnet_dependability::{
    Atom, Cause, Condition, Distribution, Expression, MachineKind, Model, Occurrence, Subject,
};

/// Equal for two models only if their nets are, when `value` gives their numbers.
pub(crate) fn signature(model: &Model, value: &dyn Fn(&Expression) -> u64) -> Vec<u64> {
    let mut writer = Writer { words: Vec::new(), value };
    writer.numbers([model.machines.len(), model.signals.len()]);
    writer.numbers(model.root_machine);
    for machine in &model.machines {
        let kind = if let MachineKind::Derived { depth } = machine.kind { depth + 1 } else { 0 };
        writer.numbers([
            kind,
            machine.states.len(),
            machine.initial,
            machine.moves.len(),
            machine.reactions.len(),
            machine.mapping.len(),
        ]);
        writer.numbers(machine.mode_machine);
        if kind > 0 {
            let is_inside = |path: &str| {
                path.strip_prefix(machine.path.as_str()).is_some_and(|it| it.is_empty() || it.starts_with('.'))
            };
            writer.numbers((0..model.machines.len()).filter(|&it| is_inside(&model.machines[it].path)));
        }
        for step in &machine.moves {
            writer.numbers([step.from, step.to, usize::from(step.modes.is_some())]);
            writer.numbers(step.raises);
            writer.numbers(step.modes.iter().flatten().copied());
            writer.occurrence(&step.occurrence);
        }
        for reaction in &machine.reactions {
            writer.numbers([reaction.from, reaction.to, reaction.kind as usize]);
            writer.condition(&reaction.condition);
        }
        for rule in &machine.mapping {
            writer.numbers([rule.state]);
            writer.condition(&rule.condition);
        }
    }
    for signal in &model.signals {
        match &signal.cause {
            Cause::Pulse { machine } => writer.numbers([*machine]),
            Cause::Level { machine, state, occurrence, modes } => {
                writer.numbers([*machine, *state]);
                writer.occurrence(occurrence);
                writer.condition(modes);
            }
            Cause::Guard { condition, .. } => {
                writer.numbers([]);
                writer.condition(condition);
            }
        }
    }
    writer.words
}

struct Writer<'a> {
    words: Vec<u64>,
    value: &'a dyn Fn(&Expression) -> u64,
}

impl Writer<'_> {
    /// A list, with its end.
    fn numbers(&mut self, numbers: impl IntoIterator<Item = usize>) {
        self.words.extend(numbers.into_iter().map(|it| it as u64).chain([u64::MAX]));
    }

    fn occurrence(&mut self, occurrence: &Occurrence) {
        match &occurrence.distribution {
            Distribution::Fixed(probability) => {
                // What is left of a probability near 1 has digits of its own.
                let rest = Expression::from(1) - probability.clone();
                self.words.extend([
                    0,
                    (self.value)(probability),
                    (self.value)(&rest),
                    u64::from(crate::conditions::is_certain(occurrence)),
                ]);
            }
            Distribution::Poisson(rate) => self.words.extend([1, (self.value)(rate)]),
            Distribution::Nonstandard(..) => self.words.push(2),
        }
    }

    fn condition(&mut self, condition: &Condition<Atom>) {
        match condition {
            Condition::Constant(holds) => self.numbers([usize::from(*holds)]),
            Condition::AtLeast(count, parts) => {
                self.numbers([*count, parts.len()]);
                parts.iter().for_each(|it| self.condition(it));
            }
            Condition::Atom(atom) | Condition::Not(atom) => {
                let sign = usize::from(matches!(condition, Condition::Not(_)));
                match atom.subject {
                    Subject::Signal(signal) => self.numbers([sign, signal, 0]),
                    Subject::State { machine, state } => self.numbers([sign, machine, state, 0]),
                }
            }
        }
    }
}
