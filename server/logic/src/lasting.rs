//! What holds for good once it holds, and the reactions that can therefore never fire.

mod lags;

use faultnet_dependability::{Cause, Machine, MachineKind, Model};
use rustc_hash::FxHashMap;

pub(crate) use self::lags::Lag;
use crate::conditions::Conditions;
use crate::formula::{Formula, Node};
use crate::reads::Reads;

/// Proofs that a formula never goes from true to false, not even within an instant.
#[derive(Default)]
pub(crate) struct Lasting {
    known: FxHashMap<Formula, bool>,
    steady: FxHashMap<Formula, bool>,
    lags: FxHashMap<(usize, bool), Lag>,
}

/// For each state, whether some transitions lead there from the initial one.
pub(crate) fn reachable(machine: &Machine) -> Vec<bool> {
    let mut is_reached = vec![false; machine.states.len()];
    let mut pending: Vec<usize> = machine.mapping.iter().map(|it| it.state).chain([machine.initial]).collect();
    while let Some(state) = pending.pop() {
        if !std::mem::replace(&mut is_reached[state], true) {
            pending.extend(steps(machine).filter(|(from, _)| *from == state).map(|(_, to)| to));
        }
    }
    is_reached
}

/// The source and the destination of each move and reaction.
pub(crate) fn steps(machine: &Machine) -> impl Iterator<Item = (usize, usize)> {
    machine.moves.iter().map(|it| (it.from, it.to)).chain(machine.reactions.iter().map(|it| (it.from, it.to)))
}

fn parts_of(conditions: &Conditions, formula: Formula) -> Option<Vec<Formula>> {
    let Node::AtLeast(_, parts) = conditions.formulas.node(formula) else { return None };
    Some(parts.iter().map(|it| it.negated_if(formula.is_negated())).collect())
}

impl Lasting {
    pub(crate) fn lasts(&mut self, model: &Model, conditions: &mut Conditions, formula: Formula) -> bool {
        if let Some(&known) = self.known.get(&formula) {
            return known;
        }
        // A proof may not rest on itself.
        self.known.insert(formula, false);
        let lasts = match (parts_of(conditions, formula), conditions.values_of(formula)) {
            (Some(parts), _) => parts.into_iter().all(|it| self.lasts(model, conditions, it)),
            (_, Some((machine, inside))) if machine < model.machines.len() => {
                self.stays(model, conditions, machine, &inside)
            }
            (_, Some((variable, _))) => {
                let signal = variable - model.machines.len();
                let is_level = matches!(model.signals[signal].cause, Cause::Level { .. });
                let cause = conditions.cause(model, signal);
                is_level && !formula.is_negated() && self.lasts(model, conditions, cause)
            }
            (None, None) => true,
        };
        self.known.insert(formula, lasts);
        lasts
    }

    /// Whether a machine never leaves some states.
    fn stays(&mut self, model: &Model, conditions: &mut Conditions, machine: usize, inside: &[bool]) -> bool {
        let own = &model.machines[machine];
        let is_reached = reachable(own);
        if !matches!(own.kind, MachineKind::Derived { .. }) {
            return !steps(own).any(|(from, to)| is_reached[from] && inside[from] && !inside[to]);
        }
        let reached = || (0..inside.len()).filter(|&it| is_reached[it]);
        if reached().all(|it| inside[it]) || reached().all(|it| !inside[it]) {
            return true;
        }
        // It enters them only while a rule for them wins, and then no other ever does again.
        let wins = conditions.winning(model, machine).into_iter().zip(inside).filter(|(_, is_inside)| **is_inside);
        let wins = conditions.formulas.any(wins.map(|(wins, _)| wins).collect::<Vec<_>>());
        !inside[own.initial]
            && self.lasts(model, conditions, wins)
            && own
                .mapping
                .iter()
                .all(|rule| self.lag(model, conditions, &rule.condition, inside[rule.state]) == Lag::Holds)
    }

    /// Whether a formula stops holding only by a step that takes time. A signal with such a cause goes down before
    /// anything else happens, so no reader can keep it up for another.
    pub(crate) fn is_steady(&mut self, model: &Model, conditions: &mut Conditions, formula: Formula) -> bool {
        if let Some(&known) = self.steady.get(&formula) {
            return known;
        }
        let is_steady = self.lasts(model, conditions, formula)
            || match (parts_of(conditions, formula), conditions.values_of(formula)) {
                (Some(parts), _) => parts.into_iter().all(|it| self.is_steady(model, conditions, it)),
                (_, Some((machine, inside))) if machine < model.machines.len() => {
                    let own = &model.machines[machine];
                    let drawn = own.moves.iter().filter(|it| it.occurrence.probability().is_some());
                    let mut instant =
                        drawn.map(|it| (it.from, it.to)).chain(own.reactions.iter().map(|it| (it.from, it.to)));
                    own.mapping.is_empty() && !instant.any(|(from, to)| inside[from] && !inside[to])
                }
                _ => false,
            };
        self.steady.insert(formula, is_steady);
        is_steady
    }

    /// Whether a reaction needs the end of something that lasts, and without which its source is never entered.
    fn comes_too_late(&mut self, model: &Model, conditions: &mut Conditions, machine: usize, reaction: usize) -> bool {
        let own = &model.machines[machine];
        let (source, leaves) = (own.reactions[reaction].from, conditions.of_reaction(model, machine, reaction));
        let is_entered_otherwise = source == own.initial || own.moves.iter().any(|it| it.to == source);
        let mut entries = (0..own.reactions.len()).filter(|&it| own.reactions[it].to == source);
        !is_entered_otherwise
            && entries.all(|entry| {
                let enters = conditions.of_reaction(model, machine, entry);
                self.lasts(model, conditions, enters)
                    && conditions.exclude([enters, leaves])
                    && [entry, reaction]
                        .iter()
                        .all(|&it| self.reaction_lag(model, conditions, machine, it) == Lag::Holds)
            })
    }

    /// Whether a condition needs a state that its machine never reaches.
    fn is_impossible(model: &Model, conditions: &Conditions, formula: Formula) -> bool {
        let needed = match conditions.formulas.node(formula) {
            Node::AtLeast(1, parts) if formula.is_negated() => parts.iter().map(|&it| !it).collect(),
            _ => vec![formula],
        };
        let never_holds = |leaf: Formula| {
            let Some((machine, inside)) = conditions.values_of(leaf) else { return leaf == Formula::FALSE };
            model.machines.get(machine).is_some_and(|own| {
                !reachable(own).iter().zip(inside).any(|(is_reached, is_inside)| *is_reached && is_inside)
            })
        };
        needed.into_iter().any(never_holds)
    }

    /// Takes out the reactions that can never fire. A latch then has no way back, and often no cycle is left.
    pub(crate) fn prune(model: &mut Model, conditions: &mut Conditions, reads: &Reads) -> bool {
        let (mut proofs, mut has_pruned) = (Lasting::default(), false);
        for cluster in &reads.clusters {
            let mut is_changing = true;
            while std::mem::take(&mut is_changing) {
                for &machine in cluster.iter().filter(|&&it| it < reads.machines) {
                    for reaction in (0..model.machines[machine].reactions.len()).rev() {
                        let (own, holds) = (&model.machines[machine], conditions.of_reaction(model, machine, reaction));
                        if !reachable(own)[own.reactions[reaction].from]
                            || Lasting::is_impossible(model, conditions, holds)
                                && proofs.reaction_lag(model, conditions, machine, reaction) != Lag::Unknown
                            || proofs.comes_too_late(model, conditions, machine, reaction)
                        {
                            model.machines[machine].reactions.remove(reaction);
                            (is_changing, has_pruned) = (true, true);
                        }
                    }
                }
            }
        }
        has_pruned
    }
}
