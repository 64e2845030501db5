//! A latch: states that a machine never leaves, and that it enters as soon as something holds that never ends.
//!
//! The machine is then in those states exactly if it would be without these reactions, or their condition holds. So the
//! reactions become logic, and what is left of the machine may read nothing at all.

use faultnet_dependability::Machine;
use indexmap::IndexMap;

use crate::formula::{Formula, Node};
use crate::lasting::{Lag, reachable, steps};
use crate::reads::nodes_in;
use crate::system::System;

/// For each state of one machine, whether it is meant.
pub(crate) type States = Vec<bool>;

pub(crate) struct Latch {
    pub(crate) states: States,
    /// What takes the machine there, each with the states in which it does so. The latch's own are among them.
    pub(crate) triggers: Vec<(States, Formula)>,
}

/// A machine without the reactions of its latches. Each latch is one of what those before it leave.
pub(crate) struct Unlatched {
    pub(crate) machine: Machine,
    pub(crate) latches: Vec<Latch>,
}

/// The sets of states that no observed set tells apart.
fn blocks(machine: &Machine, observed: &[States]) -> Vec<States> {
    let mut blocks: IndexMap<Vec<bool>, States> = IndexMap::new();
    for state in 0..machine.states.len() {
        blocks
            .entry(observed.iter().map(|it| it[state]).collect())
            .or_insert_with(|| vec![false; machine.states.len()])[state] = true;
    }
    blocks.into_values().collect()
}

impl System {
    /// The latches of a machine of which only some sets of states are observed. The others of its cluster must be
    /// observed by nothing else. Nothing if it has none.
    pub(crate) fn unlatched(&mut self, index: usize, mut observed: Vec<States>) -> Option<Unlatched> {
        let mut rest = Unlatched { machine: self.model.machines[index].clone(), latches: Vec::new() };
        let mut lags = (0..rest.machine.reactions.len())
            .map(|it| self.lasting.reaction_lag(&self.model, &mut self.conditions, index, it));
        if lags.any(|it| it == Lag::Unknown) {
            return None;
        }
        let mut holds: Vec<Formula> =
            (0..rest.machine.reactions.len()).map(|it| self.conditions.of_reaction(&self.model, index, it)).collect();
        while let Some((latch, is_taken)) =
            blocks(&rest.machine, &observed).into_iter().find_map(|it| self.latch(index, &rest.machine, &holds, it))
        {
            let kept = rest.machine.reactions.drain(..).zip(holds).zip(is_taken).filter(|(_, is_taken)| !is_taken);
            (rest.machine.reactions, holds) = kept.map(|(kept, _)| kept).unzip();
            observed.extend(latch.triggers.iter().map(|(states, _)| states.clone()));
            rest.latches.push(latch);
        }
        (!rest.latches.is_empty()).then_some(rest)
    }

    /// The latch on some states, and for each reaction whether it takes its place.
    fn latch(
        &mut self,
        index: usize,
        machine: &Machine,
        holds: &[Formula],
        states: States,
    ) -> Option<(Latch, Vec<bool>)> {
        let (cluster, is_reached) = (self.reads.cluster_of[index], reachable(machine));
        let reads_outside = |reaction: &faultnet_dependability::Reaction| {
            nodes_in(self.reads.machines, &reaction.condition).iter().any(|&it| self.reads.cluster_of[it] != cluster)
        };
        let is_taken: Vec<bool> =
            machine.reactions.iter().map(|it| !states[it.from] && states[it.to] && reads_outside(it)).collect();
        if !is_taken.contains(&true) || steps(machine).any(|(from, to)| states[from] && !states[to]) {
            return None;
        }
        // Between the latch's own states nothing is observed, but a loop there would never end.
        if machine.reactions.iter().any(|it| states[it.from] && states[it.to]) {
            return None;
        }
        let trigger = |state: usize| {
            let own = machine
                .reactions
                .iter()
                .zip(holds)
                .zip(&is_taken)
                .filter(|((it, _), is_taken)| **is_taken && it.from == state);
            own.map(|((_, holds), _)| *holds).collect::<Vec<_>>()
        };
        let triggers: Vec<Formula> = (0..states.len()).map(|it| self.conditions.formulas.any(trigger(it))).collect();
        let mut groups: IndexMap<Formula, States> = IndexMap::new();
        for state in (0..states.len()).filter(|&it| is_reached[it] && triggers[it] != Formula::FALSE) {
            let onward: Vec<usize> =
                steps(machine).filter(|&(from, to)| from == state && !states[to]).map(|(_, to)| to).collect();
            // Wherever else the machine goes from here, the trigger must take it from there too.
            let is_kept = onward.iter().all(|&to| self.conditions.exclude([triggers[state], !triggers[to]]));
            (is_kept && self.lasts_in(index, state, triggers[state], onward.is_empty())).then_some(())?;
            groups.entry(triggers[state]).or_insert_with(|| states.clone())[state] = true;
        }
        let with_unreached =
            |group: States| group.iter().zip(&is_reached).map(|(is_in, is_reached)| *is_in || !is_reached).collect();
        let triggers = groups.into_iter().map(|(trigger, group)| (with_unreached(group), trigger)).collect();
        Some((Latch { states, triggers }, is_taken))
    }

    /// Whether a trigger lasts. It may read the machine's helpers, such as the memory of an event, if the machine goes
    /// nowhere else from this state and they keep their state meanwhile.
    fn lasts_in(&mut self, index: usize, state: usize, trigger: Formula, has_no_other_exit: bool) -> bool {
        let cluster = self.reads.cluster_of[index];
        match (self.conditions.formulas.node(trigger).clone(), self.conditions.values_of(trigger)) {
            (_, Some((helper, inside))) if self.reads.cluster_of[helper] == cluster => {
                let here = self.conditions.in_states(index, |it| it == state);
                let Some(own) = self.model.machines.get(helper).filter(|it| helper != index && it.mapping.is_empty())
                else {
                    return false;
                };
                let mut exits = (0..own.reactions.len())
                    .filter(|&it| inside[own.reactions[it].from] && !inside[own.reactions[it].to]);
                has_no_other_exit
                    && !own.moves.iter().any(|it| inside[it.from] && !inside[it.to])
                    && exits.all(|exit| {
                        let leaves = self.conditions.of_reaction(&self.model, helper, exit);
                        self.conditions.exclude([leaves, here])
                    })
            }
            (Node::AtLeast(_, parts), _) if self.reads.is_on_cycle(index) => {
                let reads_cluster = |system: &System, part: Formula| {
                    let is_inside = |it: &Formula| matches!(system.conditions.formulas.node(*it), Node::Leaf { variable, .. } if system.reads.cluster_of[*variable] == cluster);
                    system.conditions.formulas.below([part]).iter().any(is_inside)
                };
                parts.iter().map(|it| it.negated_if(trigger.is_negated())).all(|part| {
                    if reads_cluster(self, part) {
                        self.lasts_in(index, state, part, has_no_other_exit)
                    } else {
                        self.lasts(part)
                    }
                })
            }
            _ => self.lasts(trigger),
        }
    }
}
