//! Some conditions as formulas over independent groups of machines.

use std::collections::BTreeMap;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::formula::{Formula, Formulas, Node};
use crate::latches::{Latch, States, Unlatched};
use crate::submodel::Submodel;
use crate::system::System;

pub(crate) struct Reduction {
    /// A variable is a machine of the model, in its unlatched form if it has one.
    pub(crate) formulas: Formulas,
    pub(crate) tops: Vec<Formula>,
    pub(crate) unlatched: FxHashMap<usize, Unlatched>,
    /// The nodes of each module.
    pub(crate) groups: Vec<Vec<usize>>,
}

/// The leaves of some formulas by their cluster, so that what reads a machine can be dealt with before it.
#[derive(Default)]
struct Observed {
    pending: BTreeMap<usize, IndexMap<usize, Vec<States>>>,
    seen: FxHashSet<usize>,
}

impl Observed {
    fn add(&mut self, system: &System, top: Formula) {
        let mut formulas = vec![top];
        while let Some(next) = formulas.pop() {
            if !self.seen.insert(next.index()) {
                continue;
            }
            if let Node::AtLeast(_, parts) = system.conditions.formulas.node(next) {
                formulas.extend(parts);
            } else if let Some((machine, states)) = system.conditions.values_of(next) {
                self.pending
                    .entry(system.reads.cluster_of[machine])
                    .or_default()
                    .entry(machine)
                    .or_default()
                    .push(states);
            }
        }
    }
}

/// Copies formulas, with each latch written out.
struct Rewriter<'a> {
    system: &'a mut System,
    unlatched: &'a FxHashMap<usize, Unlatched>,
    formulas: Formulas,
    known: FxHashMap<usize, Formula>,
}

impl Rewriter<'_> {
    fn copy(&mut self, formula: Formula) -> Formula {
        if let Some(known) = self.known.get(&formula.index()) {
            return known.negated_if(formula.is_negated());
        }
        let plain = Formula::of_node(formula.index());
        let copy = match (self.system.conditions.formulas.node(plain).clone(), self.system.conditions.values_of(plain))
        {
            (Node::AtLeast(count, parts), _) => {
                let parts: Vec<Formula> = parts.iter().map(|&it| self.copy(it)).collect();
                self.formulas.at_least(count, parts)
            }
            (_, Some((machine, states))) => {
                self.in_states(machine, &states, self.unlatched.get(&machine).map_or(&[], |it| &it.latches))
            }
            _ => plain,
        };
        self.known.insert(formula.index(), copy);
        copy.negated_if(formula.is_negated())
    }

    /// `states` hold all of each latch's, or none.
    fn in_states(&mut self, machine: usize, states: &States, latches: &[Latch]) -> Formula {
        let Some((latch, later)) = latches.split_first() else {
            return self.formulas.among(machine, states.len(), |it| states[it]);
        };
        let mut ways = Vec::new();
        for (sources, trigger) in &latch.triggers {
            let trigger = self.system.at_rest(*trigger);
            let both = [self.in_states(machine, sources, later), self.copy(trigger)];
            ways.push(self.formulas.all(both));
        }
        let (triggered, otherwise) = (self.formulas.any(ways), self.in_states(machine, states, later));
        let holds_latch = latch.states.iter().zip(states).any(|(is_latched, is_meant)| *is_latched && *is_meant);
        if holds_latch { self.formulas.any([otherwise, triggered]) } else { self.formulas.all([otherwise, !triggered]) }
    }
}

impl System {
    /// The machines that some formulas read, and the latches of those that need not stay whole.
    fn unlatch(
        &mut self,
        tops: &[Formula],
        whole: &FxHashSet<usize>,
    ) -> (IndexSet<usize>, FxHashMap<usize, Unlatched>) {
        let (mut observed, mut read, mut unlatched) = (Observed::default(), IndexSet::new(), FxHashMap::default());
        tops.iter().for_each(|&it| observed.add(self, it));
        while let Some((cluster, machines)) = observed.pending.pop_last() {
            let is_new = !self.reads.clusters[cluster].iter().any(|it| read.contains(it));
            read.extend(machines.keys().copied());
            let Some((machine, states)) = machines.first().filter(|_| machines.len() == 1) else { continue };
            // An observer of a level is reached late, when what it reads may have been unlatched already.
            if !is_new || whole.contains(machine) || !self.reads.has_inputs(cluster) {
                continue;
            }
            // A signal on the cycle would show the machine's helpers a state that it does not have.
            let is_private = self.reads.clusters[cluster].iter().all(|&it| it < self.reads.machines);
            if let Some(rest) = is_private.then(|| self.unlatched(*machine, states.clone())).flatten() {
                for (_, trigger) in rest.latches.iter().flat_map(|it| &it.triggers) {
                    let trigger = self.at_rest(*trigger);
                    observed.add(self, trigger);
                }
                unlatched.insert(*machine, rest);
            }
        }
        (read, unlatched)
    }

    /// `tops` are formulas at rest.
    pub(crate) fn reduce(&mut self, tops: &[Formula]) -> Reduction {
        let mut whole = FxHashSet::default();
        loop {
            let (read, unlatched) = self.unlatch(tops, &whole);
            let groups = self.groups(read, &unlatched);
            if !groups.needed_whole.is_empty() {
                whole.extend(groups.needed_whole);
                continue;
            }
            let mut rewriter = Rewriter {
                system: self,
                unlatched: &unlatched,
                formulas: Formulas::default(),
                known: FxHashMap::default(),
            };
            let tops = tops.iter().map(|&it| rewriter.copy(it)).collect();
            return Reduction { formulas: rewriter.formulas, tops, unlatched, groups: groups.nodes };
        }
    }

    /// The machine of a module that has nothing else.
    pub(crate) fn only_machine<'a>(
        &'a self,
        reduction: &'a Reduction,
        group: usize,
    ) -> Option<&'a faultnet_dependability::Machine> {
        let [only] = reduction.groups[group][..] else { return None };
        Some(reduction.unlatched.get(&only).map_or(&self.model.machines[only], |it| &it.machine))
    }

    /// One large module gains nothing from a diagram, and the solver of whole chains can lump it.
    pub(crate) fn is_one_large_module(&self, reduction: &Reduction, states: usize) -> bool {
        matches!(&reduction.groups[..], [only] if self.most_states_of(only.iter().copied()) > states as f64)
    }

    pub(crate) fn module(&self, reduction: &Reduction, group: usize) -> Submodel {
        let machine =
            |index: usize| reduction.unlatched.get(&index).map_or(&self.model.machines[index], |it| &it.machine);
        Submodel::new(&self.model, &reduction.groups[group], machine)
    }
}
