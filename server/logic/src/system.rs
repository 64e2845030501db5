//! A model with what can be proven of it before any value or question is known.

use faultnet_dependability::{Atom, Cause, Condition, Machine, MachineKind, MappingRule, Model, Name, Subject};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::conditions::{Conditions, is_certain};
use crate::formula::{Formula, Node};
use crate::functions::as_function;
use crate::lasting::{Lag, Lasting, reachable};
use crate::reads::Reads;

/// One iteration of one system, split into logic and machines with a memory.
pub struct System {
    /// Without the reactions that never fire, and with an observer for each level that is no function of its state.
    pub(crate) model: Model,
    pub(crate) reads: Reads,
    pub(crate) conditions: Conditions,
    pub(crate) lasting: Lasting,
    /// For each machine that is logic, when it is in each state.
    pub(crate) functions: Vec<Option<Vec<Formula>>>,
    /// The observer of each signal that has one.
    observers: FxHashMap<usize, usize>,
    at_rest: FxHashMap<usize, Formula>,
}

/// A machine that is in its second state while a condition holds.
pub(crate) fn observer(condition: Condition<Atom>, name: &Name) -> Machine {
    let (span, states) = (name.span, vec![Name::new("Working", name.span), name.clone()]);
    let mapping =
        vec![MappingRule { state: 1, condition, span }, MappingRule { state: 0, condition: Condition::TRUE, span }];
    Machine {
        mapping,
        ..Machine::new("#".into(), MachineKind::Derived { depth: 0 }, "observer".into(), span, states, 0)
    }
}

impl System {
    /// This and all that follows recurses along chains of guards, so it belongs inside [`crate::with_large_stack`].
    pub fn new(written: &Model) -> System {
        let mut model = crate::submodel::bare(written, written.machines.clone(), written.signals.clone());
        model.dependencies.clone_from(&written.dependencies);
        let mut observers = FxHashMap::default();
        for (index, signal) in written.signals.iter().enumerate() {
            if matches!(&signal.cause, Cause::Level { occurrence, .. } if !is_certain(occurrence)) {
                observers.insert(index, model.machines.len());
                model.machines.push(observer(Atom::signal(index), &signal.name));
            }
        }
        let (mut conditions, mut reads) = (Conditions::new(&model), Reads::of(&model));
        if Lasting::prune(&mut model, &mut conditions, &reads) {
            reads = Reads::of(&model);
        }
        let function = |machine: usize| {
            let can_be_one = machine < written.machines.len() && !reads.is_on_cycle(machine);
            can_be_one.then(|| as_function(&model, &mut conditions, machine)).flatten()
        };
        let functions = (0..model.machines.len()).map(function).collect();
        System {
            model,
            reads,
            conditions,
            lasting: Lasting::default(),
            functions,
            observers,
            at_rest: FxHashMap::default(),
        }
    }

    /// The machines of the model as it is written.
    pub(crate) fn written_machines(&self) -> usize {
        self.model.machines.len() - self.observers.len()
    }

    /// The combinations of the states of those machines among some nodes that have a memory.
    pub(crate) fn most_states_of(&self, nodes: impl Iterator<Item = usize>) -> f64 {
        let machines = nodes.filter(|&it| matches!(self.functions.get(it), Some(None)));
        machines.map(|it| reachable(&self.model.machines[it]).iter().filter(|it| **it).count() as f64).product()
    }

    /// The whole system has hardly more states than this.
    pub fn most_states(&self) -> f64 {
        self.most_states_of(0..self.reads.machines)
    }

    /// What a condition is while time passes, over the machines that have a memory.
    pub(crate) fn condition_at_rest(&mut self, condition: &Condition<Atom>) -> Formula {
        let formula = self.conditions.of(&self.model, condition);
        self.at_rest(formula)
    }

    pub(crate) fn at_rest(&mut self, formula: Formula) -> Formula {
        if let Some(known) = self.at_rest.get(&formula.index()) {
            return known.negated_if(formula.is_negated());
        }
        let plain = Formula::of_node(formula.index());
        let resting = match self.conditions.formulas.node(plain).clone() {
            Node::False => plain,
            Node::AtLeast(count, parts) => {
                let parts: Vec<Formula> = parts.iter().map(|&it| self.at_rest(it)).collect();
                self.conditions.formulas.at_least(count, parts)
            }
            Node::Leaf { variable, values } => match self.functions.get(variable) {
                Some(None) => plain,
                Some(Some(states)) => {
                    let any = self.conditions.formulas.any(values.iter().map(|&it| states[it]));
                    self.at_rest(any)
                }
                None => match self.observers.get(&(variable - self.reads.machines)) {
                    Some(&observer) => self.conditions.formulas.leaf(observer, [1]),
                    None => Formula::FALSE,
                },
            },
        };
        self.at_rest.insert(formula.index(), resting);
        resting.negated_if(formula.is_negated())
    }

    pub(crate) fn lasts(&mut self, formula: Formula) -> bool {
        self.lasting.lasts(&self.model, &mut self.conditions, formula)
    }

    /// Whether a condition is proven to hold for good once it holds.
    pub fn is_lasting(&mut self, condition: &Condition<Atom>) -> bool {
        let formula = self.condition_at_rest(condition);
        self.lasts(formula)
    }

    /// Whether no reader of a signal can keep it up for another.
    pub(crate) fn is_steady(&mut self, signal: usize) -> bool {
        let cause = self.conditions.cause(&self.model, signal);
        if matches!(self.model.signals[signal].cause, Cause::Pulse { .. }) {
            return false;
        }
        self.lasts(cause) && self.lasting.signal_lag(&self.model, &mut self.conditions, signal, true) != Lag::Unknown
            || self.lasting.is_steady(&self.model, &mut self.conditions, cause) && !self.can_be_caught(signal)
    }

    /// The machines whose moves can change a signal at once.
    fn movers(&self, signal: usize) -> FxHashSet<usize> {
        let (mut pending, mut passed) = (vec![self.reads.machines + signal], FxHashSet::default());
        while let Some(node) = pending.pop() {
            if passed.insert(node) && node >= self.reads.machines {
                pending.extend(&self.reads.inputs[node]);
            }
        }
        passed.into_iter().filter(|&it| it < self.reads.machines).collect()
    }

    /// Whether the very move that ends the cause of a signal can enable a step that needs the signal.
    fn can_be_caught(&self, signal: usize) -> bool {
        let (machines, movers) = (self.reads.machines, self.movers(signal));
        let mut beside = FxHashSet::default();
        for &reader in &self.reads.readers[machines + signal] {
            let conditions = match reader.checked_sub(machines).map(|it| &self.model.signals[it].cause) {
                Some(Cause::Guard { condition, .. }) => vec![condition],
                Some(_) => Vec::new(),
                None if movers.contains(&reader) => return true,
                None => self.model.machines[reader].reactions.iter().map(|it| &it.condition).collect(),
            };
            let needs_it = |atoms: &Vec<(Atom, bool)>| {
                atoms.iter().any(|(it, is_positive)| *is_positive && it.subject == Subject::Signal(signal))
            };
            beside.extend(
                conditions
                    .into_iter()
                    .map(Condition::atoms)
                    .filter(needs_it)
                    .flatten()
                    .map(|(it, is_positive)| (it.subject, is_positive)),
            );
        }
        beside.into_iter().any(|(subject, is_positive)| match subject {
            Subject::State { machine, .. } => movers.contains(&machine),
            Subject::Signal(other) => {
                let changes_at_once = !is_positive || matches!(self.model.signals[other].cause, Cause::Pulse { .. });
                changes_at_once && !self.movers(other).is_disjoint(&movers)
            }
        })
    }
}
