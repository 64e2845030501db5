//! The explored states as a chain, with three more states for all the others.

use super::explorer::Explorer;
use super::generator::Successor;
use crate::chain::{Chain, Edge};

/// What is known of the system in a state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Class {
    Working,
    Failed,
    Unknown,
}

/// What becomes of a transition to a working state that is left out.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Beyond {
    Unknown,
    /// The system works until its next transition, which comes no faster than from the fastest state.
    Waits,
    /// It leads to state 0, as if the rest of the cycle took no time.
    Restarts,
}

pub(super) struct Truncated {
    offsets: Vec<usize>,
    edges: Vec<Edge>,
    rates: Vec<f64>,
    initial: Vec<(u32, f64)>,
    pub(super) classes: Vec<Class>,
}

impl Truncated {
    pub(super) fn new(explorer: &Explorer, beyond: Beyond) -> Truncated {
        let count = explorer.rows.len() as u32;
        let (failed, waiting, unknown) = (count, count + 1, count + 2);
        let lost = if beyond == Beyond::Restarts { 0 } else { unknown };
        let target = |successor: Successor| match successor {
            Successor::Stored(state) if state < count => state,
            Successor::Failed if !explorer.passes_failures => failed,
            Successor::LeftOut if beyond == Beyond::Waits => waiting,
            _ => lost,
        };
        let (mut offsets, mut edges, mut rates) = (vec![0], Vec::new(), Vec::new());
        let mut add_row = |row: &mut dyn Iterator<Item = (u32, f64)>| {
            let from = offsets.len() as u32 - 1;
            for (state, rate) in row.filter(|&(state, rate)| state != from && rate > 0.0) {
                edges.push(Edge { state, label: rates.len() as u32 });
                rates.push(rate);
            }
            offsets.push(edges.len());
        };
        for row in &explorer.rows {
            let stored = row.stored.iter().map(|&(state, rate)| (Successor::Stored(state), rate));
            let all = stored.chain([(Successor::Failed, row.to_failed), (Successor::LeftOut, row.to_left_out)]);
            add_row(&mut all.map(|(successor, rate)| (target(successor), rate)));
        }
        let leak = if beyond == Beyond::Waits { explorer.generator.fastest_exit() } else { 0.0 };
        for rate in [0.0, leak, 0.0] {
            add_row(&mut std::iter::once((unknown, rate)));
        }
        let starts = explorer.starts.iter().map(|&(successor, probability)| (target(successor), probability));
        let initial = starts.chain(explorer.generator.starts_left().map(|[_, all]| (unknown, all))).collect();
        let class = |state: usize| if explorer.generator.is_failed(state) { Class::Failed } else { Class::Working };
        let explored = (0..count as usize).map(class);
        let classes = explored.chain([Class::Failed, Class::Working, Class::Unknown]).collect();
        Truncated { offsets, edges, rates, initial, classes }
    }

    pub(super) fn chain(&self) -> Chain<'_> {
        Chain { offsets: &self.offsets, edges: &self.edges, rates: self.rates.clone(), initial: self.initial.clone() }
    }

    pub(super) fn is_of(&self, class: Class) -> Vec<bool> {
        self.classes.iter().map(|&it| it == class).collect()
    }
}
