//! Formulas tried on some states, which shows quickly that most of them can hold.

use rustc_hash::FxHashMap;

use crate::formula::{Formula, Node};
use crate::lasting::reachable;
use crate::system::System;

impl System {
    /// For each node of some formulas at rest, in which of 64 samples of the machines' states it holds.
    pub(crate) fn sampled(&self, tops: &[Formula]) -> FxHashMap<usize, u64> {
        let mut samples: FxHashMap<usize, u64> = FxHashMap::default();
        for node in self.conditions.formulas.below(tops.iter().copied()) {
            let of_part =
                |part: &Formula| if part.is_negated() { !samples[&part.index()] } else { samples[&part.index()] };
            let holds = match self.conditions.formulas.node(node) {
                Node::False => 0,
                Node::AtLeast(1, parts) => parts.iter().map(of_part).fold(0, |all, it| all | it),
                Node::AtLeast(count, parts) => {
                    let parts: Vec<u64> = parts.iter().map(of_part).collect();
                    (0..64)
                        .filter(|bit| parts.iter().filter(|it| *it >> bit & 1 == 1).count() >= *count)
                        .map(|bit| 1 << bit)
                        .sum()
                }
                Node::Leaf { variable, values } => {
                    let own = &self.model.machines[*variable];
                    let is_reached = reachable(own);
                    let others: Vec<usize> =
                        (0..is_reached.len()).filter(|&it| is_reached[it] && it != own.initial).collect();
                    // From the first sample to the last, ever more machines have left their initial state.
                    let state = |bit: usize| {
                        let hash = (((variable * 64 + bit) as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 29)
                            .wrapping_mul(0xbf58_476d_1ce4_e5b9)
                            >> 32;
                        let other =
                            others.get((hash as usize >> 8) % others.len().max(1)).filter(|_| hash as usize % 63 < bit);
                        other.copied().unwrap_or(own.initial)
                    };
                    (0..64).filter(|&bit| values.contains(&state(bit))).map(|bit| 1 << bit).sum()
                }
            };
            samples.insert(node.index(), holds);
        }
        samples
    }
}
