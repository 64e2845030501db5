//! The model's conditions as formulas, with guards spelt out. A variable is a machine, or a signal that is no function
//! of machines: a pulse, or a level that comes after a delay or by a draw.

use faultnet_dependability::{Atom, Cause, Condition, Expression, Model, Occurrence, Subject};
use rustc_hash::FxHashMap;

use crate::diagram::Diagram;
use crate::formula::{Formula, Formulas, Node};

/// What a proof may cost. Past it the claim counts as unproven, which only makes a module larger.
const MOST_NODES: usize = 20_000;
/// With more variables, the probability of one combination could underflow.
const MOST_PARTS: usize = 900;

pub(crate) struct Conditions {
    pub(crate) formulas: Formulas,
    /// For each variable, a law that gives all its values a chance.
    even: Vec<Vec<f64>>,
    of_signals: Vec<Option<Formula>>,
    proofs: FxHashMap<Formula, bool>,
}

/// Whether a level is shown at once, and always, in its state.
pub(crate) fn is_certain(occurrence: &Occurrence) -> bool {
    occurrence.probability() == Some(&Expression::from(1))
}

impl Conditions {
    pub(crate) fn new(model: &Model) -> Conditions {
        let counts = model.machines.iter().map(|it| it.states.len()).chain(model.signals.iter().map(|_| 2));
        let even = counts.map(|count| vec![1.0 / count as f64; count]).collect();
        Conditions {
            formulas: Formulas::default(),
            even,
            of_signals: vec![None; model.signals.len()],
            proofs: FxHashMap::default(),
        }
    }

    pub(crate) fn in_states(&mut self, machine: usize, is_meant: impl Fn(usize) -> bool) -> Formula {
        self.formulas.among(machine, self.even[machine].len(), is_meant)
    }

    /// For each value of its variable, whether a leaf holds.
    pub(crate) fn values_of(&self, leaf: Formula) -> Option<(usize, Vec<bool>)> {
        let Node::Leaf { variable, values } = self.formulas.node(leaf) else { return None };
        Some((*variable, (0..self.even[*variable].len()).map(|it| values.contains(&it) != leaf.is_negated()).collect()))
    }

    /// What keeps a signal up.
    pub(crate) fn cause(&mut self, model: &Model, signal: usize) -> Formula {
        match &model.signals[signal].cause {
            Cause::Guard { condition, .. } => self.of(model, condition),
            Cause::Level { machine, state, modes, .. } => {
                self.of(model, &Atom::state(*machine, *state).and(modes.clone()))
            }
            Cause::Pulse { .. } => Formula::FALSE,
        }
    }

    pub(crate) fn of_signal(&mut self, model: &Model, signal: usize) -> Formula {
        if let Some(known) = self.of_signals[signal] {
            return known;
        }
        let formula = match &model.signals[signal].cause {
            Cause::Guard { .. } => self.cause(model, signal),
            Cause::Level { occurrence, .. } if is_certain(occurrence) => self.cause(model, signal),
            _ => self.formulas.leaf(model.machines.len() + signal, [1]),
        };
        *self.of_signals[signal].insert(formula)
    }

    pub(crate) fn of(&mut self, model: &Model, condition: &Condition<Atom>) -> Formula {
        match condition {
            Condition::Constant(holds) => Formula::constant(*holds),
            Condition::Not(atom) => !self.of(model, &Condition::Atom(*atom)),
            Condition::Atom(atom) => match atom.subject {
                Subject::State { machine, state } => self.in_states(machine, |it| it == state),
                Subject::Signal(signal) => self.of_signal(model, signal),
            },
            Condition::AtLeast(count, parts) => {
                let parts: Vec<Formula> = parts.iter().map(|it| self.of(model, it)).collect();
                self.formulas.at_least(*count, parts)
            }
        }
    }

    /// The condition of a reaction, which knows the state that its own machine is in.
    pub(crate) fn of_reaction(&mut self, model: &Model, machine: usize, reaction: usize) -> Formula {
        let reaction = &model.machines[machine].reactions[reaction];
        let is_own = |atom: Atom| matches!(atom.subject, Subject::State { machine: read, .. } if read == machine);
        if !reaction.condition.atoms().into_iter().any(|(atom, _)| is_own(atom)) {
            return self.of(model, &reaction.condition);
        }
        let source = Subject::State { machine, state: reaction.from };
        self.of(model, &reaction.condition.given(|atom| is_own(atom).then_some(atom.subject == source)))
    }

    /// For each state of a derived machine, when the first rule that holds is one of its own.
    pub(crate) fn winning(&mut self, model: &Model, machine: usize) -> Vec<Formula> {
        let own = &model.machines[machine];
        let holds: Vec<Formula> = own.mapping.iter().map(|it| self.of(model, &it.condition)).collect();
        let mut ways = vec![Vec::new(); own.states.len()];
        for (index, rule) in own.mapping.iter().enumerate() {
            let rivals = own.mapping[..index].iter().zip(&holds).filter(|(earlier, _)| earlier.state != rule.state);
            let unrivalled: Vec<Formula> = rivals.map(|(_, holds)| !*holds).chain([holds[index]]).collect();
            ways[rule.state].push(self.formulas.all(unrivalled));
        }
        ways.into_iter().map(|it| self.formulas.any(it)).collect()
    }

    /// Whether some formulas are proven never to hold together.
    pub(crate) fn exclude(&mut self, parts: impl IntoIterator<Item = Formula>) -> bool {
        let both = self.formulas.all(parts);
        if !matches!(self.formulas.node(both), Node::AtLeast(..)) {
            return both == Formula::FALSE;
        }
        *self.proofs.entry(both).or_insert_with(|| {
            let is_small = self.formulas.below([both]).len() <= MOST_PARTS;
            let diagram = is_small.then(|| Diagram::compile_small(&self.formulas, both, MOST_NODES));
            diagram.flatten().is_some_and(|it| matches!(it.probability(&self.even), [_, [_, 0.0]]))
        })
    }
}
