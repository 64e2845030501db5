//! The machines whose state at rest is a function of what they read.

use faultnet_dependability::{MachineKind, Model};

use crate::conditions::Conditions;
use crate::formula::Formula;
use crate::lasting::reachable;

/// The proof for a machine with reactions costs the square of this.
const MOST_STATES: usize = 32;

/// For each state of a machine that is on no cycle, when it is in that state, if nothing else decides it.
pub(crate) fn as_function(model: &Model, conditions: &mut Conditions, machine: usize) -> Option<Vec<Formula>> {
    let own = &model.machines[machine];
    if matches!(own.kind, MachineKind::Derived { .. }) {
        let gaps: Vec<Formula> = own.mapping.iter().map(|it| !conditions.of(model, &it.condition)).collect();
        let reads_itself = crate::reads::read_by(model.machines.len(), own).contains(&machine);
        return (!reads_itself && conditions.exclude(gaps)).then(|| conditions.winning(model, machine));
    }
    let is_reached = reachable(own);
    let reached: Vec<usize> = (0..own.states.len()).filter(|&it| is_reached[it]).collect();
    if own.moves.iter().any(|it| is_reached[it.from]) || reached.len() > MOST_STATES {
        return None;
    }
    // No reaction is enabled at rest. If that leaves one state whatever the machine reads, it is in that state, however
    // the instant went.
    let holds: Vec<Formula> = (0..own.reactions.len()).map(|it| conditions.of_reaction(model, machine, it)).collect();
    let exits = |state: usize| own.reactions.iter().zip(&holds).filter(move |(reaction, _)| reaction.from == state);
    let mut rests = vec![Formula::FALSE; own.states.len()];
    for &state in &reached {
        rests[state] = !conditions.formulas.any(exits(state).map(|(_, holds)| *holds));
    }
    for (index, &state) in reached.iter().enumerate() {
        reached[..index].iter().all(|&other| conditions.exclude([rests[state], rests[other]])).then_some(())?;
    }
    // It must also get there from every state, or else the instant would never end.
    let mut settles = rests.clone();
    for _ in 0..reached.len() {
        for &state in &reached {
            let ways: Vec<Formula> =
                exits(state).map(|(reaction, holds)| conditions.formulas.all([*holds, settles[reaction.to]])).collect();
            settles[state] = conditions.formulas.any(ways.into_iter().chain([rests[state]]));
        }
        if reached.iter().all(|&it| conditions.exclude([!settles[it]])) {
            return Some(rests);
        }
    }
    None
}
