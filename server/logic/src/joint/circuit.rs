//! A formula with the value of each node, so that changing one variable costs only what it changes.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use crate::formula::{Formula, Formulas, Node};

#[derive(Default)]
struct Gate {
    /// How many parts hold, less how many must.
    surplus: isize,
    /// What the readers have been told.
    holds: bool,
    /// The gates that it is a part of, and whether it is negated there.
    readers: Vec<(u32, bool)>,
}

pub(super) struct Circuit<'a> {
    /// Each after its parts, so the top is the last.
    gates: Vec<Gate>,
    is_negated: bool,
    /// For each variable, its gates with the values for which they hold.
    leaves: Vec<Vec<(u32, &'a [usize])>>,
    pending: BinaryHeap<Reverse<u32>>,
    /// The gates that the last change has flipped.
    flipped: Vec<u32>,
}

impl<'a> Circuit<'a> {
    /// Every variable starts with the value 0.
    pub(super) fn new(formulas: &'a Formulas, top: Formula, variables: usize) -> Circuit<'a> {
        let (mut gates, mut leaves) = (Vec::<Gate>::new(), vec![Vec::new(); variables]);
        let mut gate_of: FxHashMap<usize, usize> = FxHashMap::default();
        for formula in formulas.below([top]) {
            let (own, mut surplus) = (gates.len() as u32, -1);
            match formulas.node(formula) {
                Node::False => {}
                Node::Leaf { variable, values } => leaves[*variable].push((own, &values[..])),
                Node::AtLeast(count, parts) => {
                    surplus = -(*count as isize);
                    for part in parts {
                        let gate = &mut gates[gate_of[&part.index()]];
                        gate.readers.push((own, part.is_negated()));
                        surplus += isize::from(gate.holds != part.is_negated());
                    }
                }
            }
            gate_of.insert(formula.index(), gates.len());
            gates.push(Gate { surplus, holds: surplus >= 0, readers: Vec::new() });
        }
        Circuit { gates, is_negated: top.is_negated(), leaves, pending: BinaryHeap::new(), flipped: Vec::new() }
    }

    pub(super) fn reads(&self, variable: usize) -> bool {
        !self.leaves[variable].is_empty()
    }

    pub(super) fn holds(&self) -> bool {
        self.gates.last().is_some_and(|it| it.holds) != self.is_negated
    }

    pub(super) fn set(&mut self, variable: usize, value: usize) {
        self.flipped.clear();
        for index in 0..self.leaves[variable].len() {
            let (leaf, values) = self.leaves[variable][index];
            if self.gates[leaf as usize].holds != values.binary_search(&value).is_ok() {
                self.flipped.push(leaf);
                self.flip::<true>(leaf);
            }
        }
        // In rising order, no gate flips twice.
        while let Some(Reverse(next)) = self.pending.pop() {
            let gate = &self.gates[next as usize];
            if gate.holds != (gate.surplus >= 0) {
                self.flipped.push(next);
                self.flip::<true>(next);
            }
        }
    }

    /// Whether the formula would hold if one variable had another value.
    pub(super) fn holds_with(&mut self, variable: usize, value: usize) -> bool {
        self.set(variable, value);
        let holds = self.holds();
        while let Some(gate) = self.flipped.pop() {
            self.flip::<false>(gate);
        }
        holds
    }

    fn flip<const SPREADS: bool>(&mut self, gate: u32) {
        let (earlier, later) = self.gates.split_at_mut(gate as usize + 1);
        let own = &mut earlier[gate as usize];
        own.holds = !own.holds;
        for &(index, is_negated) in &own.readers {
            let reader = &mut later[(index - gate - 1) as usize];
            reader.surplus += if own.holds != is_negated { 1 } else { -1 };
            if SPREADS && reader.holds != (reader.surplus >= 0) {
                self.pending.push(Reverse(index));
            }
        }
    }
}
