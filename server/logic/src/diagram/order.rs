//! Depth-first orders of a circuit's inputs.

use super::circuit::{Circuit, Gate, index};

/// Which part of a gate the walk takes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Order {
    Written,
    Reversed,
    Smallest,
    Largest,
    MostShared,
    /// The largest gate, but before it the gate's own tests.
    TestsThenLargest,
    /// The part that most of the top's weight flows to, when each gate divides its own among its parts.
    Heaviest,
    /// The part with the greatest share of its tests placed already.
    MostPlaced,
}

impl Order {
    pub(super) const ALL: [Order; 8] = [
        Order::Written,
        Order::Reversed,
        Order::Smallest,
        Order::Largest,
        Order::MostShared,
        Order::TestsThenLargest,
        Order::Heaviest,
        Order::MostPlaced,
    ];

    /// The inputs, from the top of the diagram down.
    pub(super) fn of(self, circuit: &Circuit) -> Vec<usize> {
        if self == Order::Written {
            return (0..circuit.inputs.len()).collect();
        }
        let count = circuit.gates.len();
        let (mut sizes, mut readers, mut weights) = (vec![1.0; count], vec![0.0; count], vec![0.0; count]);
        for gate in 0..count {
            sizes[gate] = circuit.parts(gate).iter().map(|&it| sizes[index(it)]).sum::<f64>().clamp(1.0, 1e300);
        }
        weights[index(circuit.top)] = 1.0;
        for gate in (0..count).rev() {
            for &part in circuit.parts(gate) {
                readers[index(part)] += 1.0;
                weights[index(part)] += weights[gate] / circuit.parts(gate).len() as f64;
            }
        }
        let rank = |gate: usize| match self {
            Order::Written | Order::Reversed => 0.0,
            Order::Smallest => sizes[gate],
            Order::TestsThenLargest if circuit.parts(gate).is_empty() => f64::MIN,
            Order::Largest | Order::TestsThenLargest | Order::MostPlaced => -sizes[gate],
            Order::MostShared => -readers[gate],
            Order::Heaviest => -weights[gate],
        };
        let ranks = (0..count).map(rank).collect();
        let mut walk = Walk { order: self, circuit, ranks, is_seen: vec![false; count], inputs: Vec::new() };
        walk.visit(index(circuit.top));
        let mut is_placed = vec![false; circuit.inputs.len()];
        walk.inputs.retain(|&it| !std::mem::replace(&mut is_placed[it], true));
        walk.inputs
    }
}

struct Walk<'a> {
    order: Order,
    circuit: &'a Circuit,
    ranks: Vec<f64>,
    is_seen: Vec<bool>,
    inputs: Vec<usize>,
}

impl Walk<'_> {
    fn visit(&mut self, gate: usize) {
        if std::mem::replace(&mut self.is_seen[gate], true) {
            return;
        }
        if let Gate::Test { input, .. } = self.circuit.gates[gate] {
            return self.inputs.push(input);
        }
        let mut parts: Vec<usize> = self.circuit.parts(gate).iter().map(|&it| index(it)).collect();
        if self.order == Order::Reversed {
            parts.reverse();
        }
        parts.sort_by(|&one, &other| self.ranks[one].total_cmp(&self.ranks[other]));
        let is_choosy = self.order == Order::MostPlaced && parts.len() <= 32 && self.ranks.len() <= 5000;
        for next in 0..parts.len() {
            if is_choosy && next + 1 < parts.len() {
                let mut known = vec![None; self.ranks.len()];
                parts[next..].sort_by_cached_key(|&it| (self.open_share(it, &mut known) * 1e6) as u32);
            }
            self.visit(parts[next]);
        }
    }

    fn open_share(&self, gate: usize, known: &mut [Option<f64>]) -> f64 {
        let parts = self.circuit.parts(gate);
        if self.is_seen[gate] || parts.is_empty() {
            return f64::from(!self.is_seen[gate]);
        }
        let share = known[gate].unwrap_or_else(|| {
            let open = parts.iter().map(|&it| self.open_share(index(it), known) * self.ranks[index(it)]);
            open.sum::<f64>() / self.ranks[gate]
        });
        *known[gate].insert(share)
    }
}
