//! A derived state below the root is updated before modes switch. So a failover that takes no time can take it through
//! a failed state, and a signal that it raises there is kept for those that hear it.

use rustc_hash::FxHashSet;

use crate::dependability::{Assumption, Cause, MachineKind, Model, Subject};

/// Lists, among the assumptions, each derived state for which that can change a result.
pub(super) fn assume(model: &mut Model) {
    let follows_modes = |&index: &usize| {
        let machine = &model.machines[index];
        let mut read = machine.mapping.iter().flat_map(|rule| rule.condition.atoms());
        let is_mode =
            |it| matches!(it, Subject::State { machine, .. } if model.machines[machine].kind == MachineKind::Modes);
        Some(index) != model.root_machine && read.any(|(atom, _)| is_mode(atom.subject))
    };
    let candidates: Vec<usize> = (0..model.machines.len()).filter(follows_modes).collect();
    if candidates.is_empty() {
        return;
    }
    let sender = |subject| match subject {
        Subject::Signal(signal) => match model.signals[signal].cause {
            Cause::Level { machine, .. } => Some(machine),
            _ => None,
        },
        Subject::State { .. } => None,
    };
    let reactions = model.machines.iter().flat_map(|it| &it.reactions);
    let mut heard: FxHashSet<usize> =
        reactions.flat_map(|it| it.condition.atoms()).filter_map(|(atom, _)| sender(atom.subject)).collect();
    for signal in &model.signals {
        let Cause::Guard { condition, .. } = &signal.cause else { continue };
        heard.extend(condition.atoms().into_iter().filter_map(|(atom, _)| match atom.subject {
            Subject::State { machine, .. } => Some(machine),
            signal => sender(signal),
        }));
    }
    for machine in candidates.into_iter().filter(|it| heard.contains(it)).map(|it| &model.machines[it]) {
        let text = format!(
            "the state of `{}` is derived before modes switch, so what hears it also reacts to a state that a failover ends at once",
            machine.label()
        );
        model.assumptions.push(Assumption { text, span: machine.span });
    }
}
