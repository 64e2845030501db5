//! Some machines and signals of a model, as a model of their own.

use faultnet_dependability::{Atom, Cause, Condition, Machine, Model, Signal, Subject};
use rustc_hash::FxHashMap;

/// A model with the root of another, and nothing that a net has no use for.
pub(crate) fn bare(like: &Model, machines: Vec<Machine>, signals: Vec<Signal>) -> Model {
    let (dependencies, links, assumptions, inlets, outlets, unvalued, budgets) = Default::default();
    let (root, root_machine) = (like.root.clone(), like.root_machine);
    Model {
        root,
        machines,
        signals,
        dependencies,
        links,
        root_machine,
        assumptions,
        inlets,
        rate_per_hour: None,
        outlets,
        unvalued,
        budgets,
    }
}

/// Nodes that read no others but each other, with their new numbers.
pub(crate) struct Submodel {
    pub(crate) model: Model,
    /// The number that each of its machines has in the whole model.
    pub(crate) machines: Vec<usize>,
    numbers: FxHashMap<usize, usize>,
    whole_machines: usize,
}

impl Submodel {
    /// `nodes` are in rising order, and `machine` gives each in the form that is wanted.
    pub(crate) fn new<'m>(whole: &'m Model, nodes: &[usize], machine: impl Fn(usize) -> &'m Machine) -> Submodel {
        let whole_machines = whole.machines.len();
        let (machines, signals) = nodes.split_at(nodes.partition_point(|&it| it < whole_machines));
        let numbers = machines.iter().copied().zip(0..).chain(signals.iter().copied().zip(0..)).collect();
        let mut part = Submodel {
            model: bare(whole, Vec::new(), Vec::new()),
            machines: machines.to_vec(),
            numbers,
            whole_machines,
        };
        part.model.root_machine = whole.root_machine.and_then(|it| part.machine(it));
        // Dependencies only name subnets, so one stands for all.
        part.model.dependencies.extend(whole.dependencies.first().filter(|_| !signals.is_empty()).cloned());
        part.model.machines = machines.iter().map(|&it| part.renumbered_machine(machine(it).clone())).collect();
        part.model.signals =
            signals.iter().map(|&it| part.renumbered_signal(whole.signals[it - whole_machines].clone())).collect();
        // A pulse that nothing here hears still decides the weight of its move.
        for machine in 0..machines.len() {
            for step in 0..part.model.machines[machine].moves.len() {
                let Some(signal) = part.model.machines[machine].moves[step].raises else { continue };
                let number = *part.numbers.entry(whole_machines + signal).or_insert_with(|| {
                    part.model
                        .signals
                        .push(Signal { cause: Cause::Pulse { machine }, ..whole.signals[signal].clone() });
                    part.model.signals.len() - 1
                });
                part.model.machines[machine].moves[step].raises = Some(number);
            }
        }
        part
    }

    pub(crate) fn machine(&self, whole: usize) -> Option<usize> {
        self.numbers.get(&whole).copied()
    }

    /// The same condition here. It must read nothing else.
    pub(crate) fn condition(&self, whole: &Condition<Atom>) -> Condition<Atom> {
        whole.substitute(&mut |atom, _| match atom.subject {
            Subject::State { machine, state } => Atom::state(self.numbers[&machine], state),
            Subject::Signal(signal) => Atom::signal(self.numbers[&(self.whole_machines + signal)]),
        })
    }

    fn renumbered_machine(&self, mut machine: Machine) -> Machine {
        machine.mode_machine = machine.mode_machine.map(|it| self.numbers[&it]);
        for reaction in &mut machine.reactions {
            (reaction.condition, reaction.dependency) = (self.condition(&reaction.condition), None);
        }
        machine.mapping.iter_mut().for_each(|it| it.condition = self.condition(&it.condition));
        machine
    }

    fn renumbered_signal(&self, mut signal: Signal) -> Signal {
        match &mut signal.cause {
            Cause::Guard { condition, dependency, .. } => (*condition, *dependency) = (self.condition(condition), 0),
            Cause::Level { machine, modes, .. } => (*machine, *modes) = (self.numbers[machine], self.condition(modes)),
            Cause::Pulse { machine } => *machine = self.numbers[machine],
        }
        signal
    }
}
