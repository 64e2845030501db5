//! All that can affect some machines, in groups that do not affect each other.

use std::collections::BTreeMap;

use faultnet_dependability::{Atom, Cause, Condition, Model};
use indexmap::{IndexMap, IndexSet};
use petgraph::unionfind::UnionFind;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::latches::Unlatched;
use crate::reads::{nodes_in, read_by};
use crate::submodel::Submodel;
use crate::system::System;

pub(crate) struct Groups {
    /// The nodes of each group, in rising order.
    pub(crate) nodes: Vec<Vec<usize>>,
    /// The unlatched machines whose timing something else depends on, so that they must stay as they are written.
    pub(crate) needed_whole: Vec<usize>,
}

/// The part of a model that some conditions depend on.
#[non_exhaustive]
pub struct Cone {
    pub model: Model,
    /// The number that each of its machines has in the whole model.
    pub machines: Vec<usize>,
    pub conditions: Vec<Condition<Atom>>,
}

impl System {
    /// The machines that hear a signal, directly or through guards. Each can keep it up while it waits for its turn.
    fn holders(&self, node: usize, passed: &mut FxHashSet<usize>) -> Vec<usize> {
        let (mut pending, mut holders) = (vec![node], Vec::new());
        while let Some(next) = pending.pop() {
            for &reader in &self.reads.readers[next] {
                match reader.checked_sub(self.reads.machines) {
                    None if reader < self.written_machines() => holders.push(reader),
                    Some(signal)
                        if matches!(self.model.signals[signal].cause, Cause::Guard { .. }) && passed.insert(reader) =>
                    {
                        pending.push(reader)
                    }
                    _ => {}
                }
            }
        }
        holders
    }

    pub(crate) fn groups(
        &mut self,
        start: impl IntoIterator<Item = usize>,
        unlatched: &FxHashMap<usize, Unlatched>,
    ) -> Groups {
        let mut nodes: IndexSet<usize, FxBuildHasher> = start.into_iter().collect();
        let (mut edges, mut needed_whole, mut passed) = (Vec::new(), Vec::new(), FxHashSet::default());
        let by_cluster: FxHashMap<usize, usize> = unlatched.keys().map(|&it| (self.reads.cluster_of[it], it)).collect();
        let mut next = 0;
        while let Some(&node) = nodes.get_index(next) {
            let mut others = match unlatched.get(&node) {
                Some(rest) => read_by(self.reads.machines, &rest.machine),
                None => self.reads.inputs[node].clone(),
            };
            if node.checked_sub(self.reads.machines).is_some_and(|signal| !self.is_steady(signal)) {
                others.extend(self.holders(node, &mut passed));
            }
            for other in others {
                let cluster = self.reads.cluster_of[other];
                needed_whole.extend(by_cluster.get(&cluster).filter(|_| cluster != self.reads.cluster_of[node]));
                let (position, _) = nodes.insert_full(other);
                edges.push((next, position));
            }
            next += 1;
        }
        let mut joined = UnionFind::new(nodes.len());
        edges.into_iter().for_each(|(one, other)| _ = joined.union(one, other));
        let mut groups: IndexMap<usize, Vec<usize>, FxBuildHasher> = IndexMap::default();
        nodes
            .iter()
            .enumerate()
            .for_each(|(position, &node)| groups.entry(joined.find_mut(position)).or_default().push(node));
        groups.values_mut().for_each(|it| it.sort_unstable());
        Groups { nodes: groups.into_values().collect(), needed_whole }
    }

    /// All that can affect some nodes, as it is written.
    pub(crate) fn upstream(&mut self, start: impl IntoIterator<Item = usize>) -> Submodel {
        let mut nodes = self.groups(start, &FxHashMap::default()).nodes.concat();
        nodes.sort_unstable();
        Submodel::new(&self.model, &nodes, |it| &self.model.machines[it])
    }

    pub fn cone(&mut self, conditions: &[Condition<Atom>]) -> Cone {
        let machines = self.reads.machines;
        let part = self.upstream(conditions.iter().flat_map(|it| nodes_in(machines, it)));
        let conditions = conditions.iter().map(|it| part.condition(it)).collect();
        Cone { model: part.model, machines: part.machines, conditions }
    }
}

/// A guess from below at the number of states: each machine that can leave its initial state by itself doubles it.
pub fn fewest_states(model: &Model) -> f64 {
    2f64.powi(
        model.machines.iter().filter(|own| own.moves.iter().any(|it| it.from == own.initial)).count().min(1000) as i32
    )
}

/// The same if machines with equal moves could all be counted, and need not be told apart.
pub fn fewest_lumped_states(model: &Model) -> f64 {
    let mut counts: BTreeMap<String, f64> = BTreeMap::new();
    for own in model.machines.iter().filter(|own| own.moves.iter().any(|it| it.from == own.initial)) {
        let moves = own.moves.iter().map(|it| format!("{} {} {};", it.from, it.to, it.occurrence.distribution));
        *counts.entry(moves.collect()).or_insert(1.0) += 1.0;
    }
    counts.values().product()
}
