//! Whether a condition can hold, given that a machine is in one state and a level is shown only in its state.

use rustc_hash::FxHashSet;

use crate::{Atom, Cause, Condition, Model, Parameters, Subject};

/// How many atoms the search may visit. Past it nothing is reported, so no warning is false.
const MOST_WORK: usize = 400_000;

/// Facts under which the condition holds while time passes, if some can be found.
pub fn witness(model: &Model, condition: &Condition<Atom>) -> Option<Vec<Subject>> {
    let condition = condition.substitute(&mut |atom, _| {
        let itself = Condition::Atom(atom.subject);
        match atom.subject {
            Subject::Signal(signal) => match &model.signals[signal].cause {
                Cause::Level { machine, state, .. } => {
                    Condition::Atom(Subject::State { machine: *machine, state: *state }).and(itself)
                }
                _ => itself,
            },
            Subject::State { .. } => itself,
        }
    });
    let mut refuted = FxHashSet::default();
    let mut work = 0;
    let mut pending = vec![(condition, Vec::new())];
    while let Some((condition, facts)) = pending.pop() {
        let Some(subject) = condition.first_atom() else {
            if condition.is_false() {
                continue;
            }
            return Some(facts);
        };
        work += condition.size() + facts.len();
        if work > MOST_WORK {
            return None;
        }
        if !refuted.insert(condition.clone()) {
            continue;
        }
        let with = |fact| facts.iter().copied().chain([fact]).collect();
        match subject {
            Subject::Signal(_) => {
                pending.push((condition.given(|it| (it == subject).then_some(false)), facts.clone()));
                pending.push((condition.given(|it| (it == subject).then_some(true)), with(subject)));
            }
            Subject::State { machine, .. } => {
                let owner = &model.machines[machine];
                for state in
                    (0..owner.states.len()).rev().filter(|&it| !owner.is_vanishing(it, None, &Parameters::new()))
                {
                    let fact = Subject::State { machine, state };
                    let of_machine = |it| matches!(it, Subject::State { machine: other, .. } if other == machine);
                    pending.push((condition.given(|it| of_machine(it).then_some(it == fact)), with(fact)));
                }
            }
        }
    }
    None
}
