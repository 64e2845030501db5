//! Turns any condition into states of a machine, since states are all that a net's solvers can be asked about.

use std::sync::Arc;

use faultnet_gspn::Net;
use faultnet_model::Name;
use faultnet_model::dependability::{Atom, Cause, Condition, Machine, MachineKind, MappingRule, Model, Subject};

use crate::evaluation::Evaluation;
use crate::failed_class::FailedClass;

/// Guards are written out in a condition up to this many atoms, and along chains up to this length.
const MOST_ATOMS: usize = 20_000;
const LONGEST_CHAIN: usize = 64;

/// A model in which a failed class is a set of states. Its machines keep their numbers.
pub(crate) struct Observed {
    pub(crate) evaluation: Evaluation,
    /// Each state with its machine.
    failed: Vec<(usize, usize)>,
    catastrophic: Vec<(usize, usize)>,
}

impl Observed {
    /// The places of the class in a net of [`Observed::evaluation`].
    pub(crate) fn subject(&self, net: &Net) -> faultnet_markov::Subject {
        faultnet_markov::Subject { failed: places(net, &self.failed), catastrophic: places(net, &self.catastrophic) }
    }
}

pub(crate) fn places(net: &Net, states: &[(usize, usize)]) -> Vec<usize> {
    states.iter().map(|&(machine, state)| net.machines[machine].places.start + state).collect()
}

/// The states of a condition that only asks whether one machine is in one of them.
pub(crate) fn as_states(condition: &Condition<Atom>) -> Option<Vec<(usize, usize)>> {
    let alternatives = match condition {
        Condition::Constant(false) => &[],
        Condition::AtLeast(1, parts) => &parts[..],
        other => std::slice::from_ref(other),
    };
    let state = |alternative: &Condition<Atom>| match alternative {
        Condition::Atom(Atom { subject: Subject::State { machine, state }, .. }) => Some((*machine, *state)),
        _ => None,
    };
    let states: Vec<(usize, usize)> = alternatives.iter().map(state).collect::<Option<_>>()?;
    states.is_sorted_by(|(one, _), (other, _)| one == other).then_some(states)
}

impl Evaluation {
    pub(crate) fn observing(&self, class: &FailedClass) -> Observed {
        let mut catastrophic = class.catastrophic.clone();
        if let Some(failed) = as_states(&class.condition).filter(|it| !it.is_empty() || class.is_empty()) {
            return Observed { evaluation: self.clone(), failed, catastrophic };
        }
        let mut model = Model::clone(&self.model);
        let mut atoms_left = MOST_ATOMS;
        let condition = at_rest(&model, &class.condition, LONGEST_CHAIN, &mut atoms_left);
        let label = class.names.join(" or ");
        let observer = match model.root_machine.filter(|&root| is_only_a_function(&model, root, &condition)) {
            Some(root) => {
                let count = model.machines[root].states.len();
                let of_root = class.catastrophic.iter().filter(|(machine, _)| *machine == root);
                catastrophic.extend(of_root.map(|&(_, state)| (root, state + count)));
                split_states(&mut model.machines[root], root, &condition, &label);
                root
            }
            None => {
                model.machines.push(observer(&model.root, condition, &label));
                model.machines.len() - 1
            }
        };
        // The root is derived after all else, so one that others read must stay the root.
        if model.root_machine.is_none_or(|root| !matches!(model.machines[root].kind, MachineKind::Derived { .. })) {
            model.root_machine = Some(observer);
        }
        let failed = model.machines[observer].failed.iter().map(|&state| (observer, state)).collect();
        Observed { evaluation: Evaluation { model: Arc::new(model), ..self.clone() }, failed, catastrophic }
    }
}

/// While time passes, a guard's signal is up exactly if its condition holds. A condition that is written out in that
/// way needs no transitions for the guards, which would tie independent parts together.
fn at_rest(model: &Model, condition: &Condition<Atom>, depth: usize, atoms_left: &mut usize) -> Condition<Atom> {
    condition.substitute(&mut |atom, _| {
        if let Subject::Signal(signal) = atom.subject
            && let Cause::Guard { condition, .. } = &model.signals[signal].cause
            && depth > 0
            && condition.size() <= *atoms_left
        {
            *atoms_left -= condition.size();
            return at_rest(model, condition, depth - 1, atoms_left);
        }
        Condition::Atom(Atom { link: None, ..atom })
    })
}

/// Whether a machine is derived, always has a rule that holds, and is read by nothing but the states in `observed`.
fn is_only_a_function(model: &Model, index: usize, observed: &Condition<Atom>) -> bool {
    let own = &model.machines[index];
    let reads = |condition: &Condition<Atom>| {
        let is_own = |atom: Atom| matches!(atom.subject, Subject::State { machine, .. } if machine == index);
        condition.atoms().into_iter().any(|(atom, _)| is_own(atom))
    };
    let is_reader = |machine: &Machine| {
        machine.mode_machine == Some(index)
            || machine.reactions.iter().any(|it| reads(&it.condition))
            || machine.mapping.iter().any(|it| reads(&it.condition))
    };
    let mut with_observer = model.clone();
    with_observer.machines.push(observer(&model.root, observed.clone(), ""));
    let mut heard = model.signals.iter().zip(with_observer.heard_signals()).filter(|(_, is_heard)| *is_heard);
    let is_heard = heard.any(|(signal, _)| match &signal.cause {
        Cause::Level { machine, modes, .. } => *machine == index || reads(modes),
        Cause::Pulse { machine } => *machine == index,
        Cause::Guard { condition, .. } => reads(condition),
    });
    matches!(own.kind, MachineKind::Derived { .. })
        && own.mapping.iter().any(|it| it.condition == Condition::TRUE)
        && !is_heard
        && !model.machines.iter().any(is_reader)
}

/// Gives each state a twin, after all the states, in which the condition holds too. A second derived machine beside
/// this one would tie together all the parts that either reads.
fn split_states(own: &mut Machine, index: usize, condition: &Condition<Atom>, label: &str) {
    let count = own.states.len();
    let twins: Vec<Name> = own.states.iter().map(|it| Name::new(format!("{it} with {label}"), it.span)).collect();
    own.states.extend(twins);
    own.failed = (count..2 * count).collect();
    own.catastrophic = own.catastrophic.iter().flat_map(|&state| [state, state + count]).collect();
    let split = |rule: MappingRule| {
        let holds = condition.given(|atom| match atom.subject {
            Subject::State { machine, state } if machine == index => Some(state == rule.state),
            _ => None,
        });
        [MappingRule { state: rule.state + count, condition: rule.condition.clone().and(holds), ..rule }, rule]
    };
    own.mapping = std::mem::take(&mut own.mapping).into_iter().flat_map(split).collect();
}

/// A machine that is in its second state while the condition holds.
fn observer(root: &Name, condition: Condition<Atom>, label: &str) -> Machine {
    let span = root.span;
    Machine {
        path: "".into(),
        kind: MachineKind::Derived { depth: 0 },
        model: "failed class".into(),
        span,
        states: vec![Name::new("Working", span), Name::new(label, span)],
        initial: 0,
        failed: vec![1],
        catastrophic: Vec::new(),
        sound: vec![0],
        mode_machine: None,
        moves: Vec::new(),
        reactions: Vec::new(),
        mapping: vec![
            MappingRule { state: 1, condition, span },
            MappingRule { state: 0, condition: Condition::TRUE, span },
        ],
    }
}
