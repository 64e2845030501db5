//! Finds interchangeable parts of a net, so that markings that differ only by their order count as one.
//!
//! Colour refinement sorts the nodes of the net until nodes of one colour have the same number of neighbours of each
//! colour. A node whose colour is its own is fixed. The rest falls apart into blocks, each tied to fixed nodes alone,
//! and the same is done inside each block. Blocks with the same colours that come apart completely in this way can be
//! swapped, colour for colour, with no change to the net. Whatever does not come apart, such as a ring, is left alone.

use std::collections::BTreeMap;

use faultnet_gspn::{Condition, Net, Timing};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Values;
use crate::markings::{clear, has, set, words_for};

const MOST_ROUNDS: usize = 200;

/// Sets of blocks that can be swapped, inner ones first. The blocks of a set list their places in matching order.
#[derive(Default)]
pub(crate) struct Symmetry {
    pub(crate) classes: Vec<Vec<Vec<usize>>>,
}

#[derive(Default)]
struct Graph {
    /// What a node is, before its neighbours are looked at.
    labels: Vec<Vec<u64>>,
    /// The role of each edge as seen from this end, and the other end.
    neighbours: Vec<Vec<(u8, usize)>>,
    places: usize,
}

impl Graph {
    fn node(&mut self, label: Vec<u64>) -> usize {
        self.labels.push(label);
        self.neighbours.push(Vec::new());
        self.labels.len() - 1
    }

    fn edge(&mut self, from: usize, role: u8, to: usize) {
        self.neighbours[from].push((2 * role, to));
        self.neighbours[to].push((2 * role + 1, from));
    }

    /// A place beyond those of the net belongs to another part of the system, and is like no other.
    fn condition(&mut self, user: usize, condition: &Condition<usize>) {
        match condition {
            Condition::Constant(holds) => self.labels[user].push(u64::from(*holds)),
            Condition::Atom(place) | Condition::Not(place) => {
                let read = if *place < self.places { *place } else { self.node(vec![0, *place as u64]) };
                self.edge(user, u8::from(matches!(condition, Condition::Atom(_))), read);
            }
            Condition::AtLeast(count, parts) => {
                let threshold = self.node(vec![1, *count as u64]);
                self.edge(user, 2, threshold);
                parts.iter().for_each(|part| self.condition(threshold, part));
            }
        }
    }

    fn pair(&mut self, user: usize, role: u8, first: usize, second: Option<usize>) {
        let pair = self.node(vec![2]);
        self.edge(user, role, pair);
        self.edge(pair, 3, first);
        second.into_iter().for_each(|second| self.edge(pair, 4, second));
    }

    fn of(net: &Net, values: &Values, observed: &[Condition<usize>]) -> Graph {
        let mut graph = Graph { places: net.places.len(), ..Graph::default() };
        net.places.iter().for_each(|place| _ = graph.node(vec![3, u64::from(place.is_marked)]));
        for (transition, value) in net.transitions.iter().zip(&values.of) {
            let priority = transition.priority().map_or(0, u64::from);
            graph.node([4, priority].into_iter().chain(value.iter().map(|it| it.to_bits())).collect());
        }
        let mut steps = FxHashMap::default();
        for (transition, node) in net.transitions.iter().zip(net.places.len()..) {
            for (role, places) in [(5, &transition.inputs), (6, &transition.outputs), (7, &transition.resets)] {
                places.iter().for_each(|&place| graph.edge(node, role, place));
            }
            graph.condition(node, &transition.guard);
            transition.takes.iter().for_each(|&(signal, flag)| graph.pair(node, 8, signal, Some(flag)));
            transition
                .yields_to
                .iter()
                .for_each(|&(holder, flag)| graph.pair(node, 9, net.places.len() + holder, flag));
            if let Timing::Immediate { step, .. } = transition.timing {
                let draw = *steps.entry(step).or_insert_with(|| graph.node(vec![5]));
                graph.edge(node, 10, draw);
            }
        }
        for (index, condition) in observed.iter().enumerate() {
            let observer = graph.node(vec![6, index as u64]);
            graph.condition(observer, condition);
        }
        graph
    }

    /// The stable colouring, unless it takes too many rounds.
    fn colours(&self) -> Option<Vec<usize>> {
        fn numbered<K: std::hash::Hash + Eq>(keys: impl Iterator<Item = K>) -> (Vec<usize>, usize) {
            let mut numbers = FxHashMap::default();
            let number = |key| {
                let next = numbers.len();
                *numbers.entry(key).or_insert(next)
            };
            (keys.map(number).collect(), numbers.len())
        }
        let (mut colours, mut count) = numbered(self.labels.iter());
        for _ in 0..MOST_ROUNDS {
            let signature = |node: usize| {
                let mut around: Vec<(u8, usize)> =
                    self.neighbours[node].iter().map(|&(role, other)| (role, colours[other])).collect();
                around.sort_unstable();
                (colours[node], around)
            };
            let (finer, finer_count) = numbered((0..self.labels.len()).map(signature));
            if finer_count == count {
                return Some(colours);
            }
            (colours, count) = (finer, finer_count);
        }
        None
    }

    fn connected_parts(&self, nodes: &[usize]) -> Vec<Vec<usize>> {
        let mut left: FxHashSet<usize> = nodes.iter().copied().collect();
        let part = |&start: &usize| {
            let (mut part, mut next) = (vec![left.take(&start)?], 0);
            while let Some(&node) = part.get(next) {
                part.extend(self.neighbours[node].iter().filter_map(|(_, other)| left.take(other)));
                next += 1;
            }
            Some(part)
        };
        nodes.iter().filter_map(part).collect()
    }
}

impl Symmetry {
    /// The swaps that change neither the net nor any of the `observed` conditions.
    pub(crate) fn find(net: &Net, values: &Values, observed: &[Condition<usize>]) -> Symmetry {
        let graph = Graph::of(net, values, observed);
        let mut symmetry = Symmetry::default();
        if let Some(colours) = graph.colours() {
            symmetry.take_apart(&graph, &colours, (0..colours.len()).collect(), true);
        }
        symmetry
    }

    /// The places of a block in an order that depends on colours alone; nothing if it does not come apart.
    fn take_apart(
        &mut self,
        graph: &Graph,
        colours: &[usize],
        mut nodes: Vec<usize>,
        is_whole_net: bool,
    ) -> Option<Vec<usize>> {
        nodes.sort_by_key(|&node| colours[node]);
        let (fixed, repeated): (Vec<&[usize]>, Vec<_>) =
            nodes.chunk_by(|&a, &b| colours[a] == colours[b]).partition(|same| same.len() == 1);
        if fixed.is_empty() && !is_whole_net {
            return None;
        }
        let mut places: Vec<usize> = fixed.concat().into_iter().filter(|&node| node < graph.places).collect();
        let mut alike: BTreeMap<Vec<usize>, Vec<Vec<usize>>> = BTreeMap::new();
        for block in graph.connected_parts(&repeated.concat()) {
            let mut palette: Vec<usize> = block.iter().map(|&node| colours[node]).collect();
            palette.sort_unstable();
            alike.entry(palette).or_default().push(block);
        }
        for blocks in alike.into_values() {
            let before = self.classes.len();
            match blocks
                .into_iter()
                .map(|block| self.take_apart(graph, colours, block, false))
                .collect::<Option<Vec<_>>>()
            {
                Some(blocks) => {
                    places.extend(blocks.iter().flatten());
                    self.classes.extend((blocks.len() > 1 && !blocks[0].is_empty()).then_some(blocks));
                }
                None if is_whole_net => self.classes.truncate(before),
                None => return None,
            }
        }
        Some(places)
    }

    /// Sorts the blocks of each set by what they hold.
    pub(crate) fn canonical(&self, marking: &mut [u64], keys: &mut Vec<u64>) {
        for blocks in &self.classes {
            let width = words_for(blocks[0].len());
            keys.clear();
            let key = |places: &[usize]| {
                places.iter().enumerate().fold(0, |key, (bit, &place)| key | u64::from(has(marking, place)) << bit)
            };
            keys.extend(blocks.iter().flat_map(|block| block.chunks(64)).map(key));
            if width == 1 {
                keys.sort_unstable();
            } else {
                let mut wide: Vec<&[u64]> = keys.chunks(width).collect();
                wide.sort_unstable();
                *keys = wide.concat();
            }
            for (block, key) in blocks.iter().zip(keys.chunks(width)) {
                block
                    .iter()
                    .enumerate()
                    .for_each(|(bit, &place)| if has(key, bit) { set(marking, place) } else { clear(marking, place) });
            }
        }
    }

    /// Turns the probabilities of places in representatives into those in the real system, where blocks are alike.
    pub(crate) fn average(&self, probabilities: &mut [f64]) {
        for blocks in &self.classes {
            for position in 0..blocks[0].len() {
                let mean = blocks.iter().map(|block| probabilities[block[position]]).sum::<f64>() / blocks.len() as f64;
                blocks.iter().for_each(|block| probabilities[block[position]] = mean);
            }
        }
    }
}
