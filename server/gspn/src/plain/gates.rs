//! Arcs for a large condition, in a size that grows with the condition and not with its cases.
//!
//! A threshold is one weighted arc on a counter, a place that every transition keeps equal to the number of its
//! literals that hold. A threshold inside another gets a place of its own, which two helpers keep up to date.

use faultnet_dependability::Condition;
use faultnet_dependability::Span;
use rustc_hash::FxHashMap;

use super::{Arc, ArcKind, Flattener};
use crate::net::PlaceRole;

/// Inner gates are brought up to date before outer ones, and conditions nest less deep than this.
const DEEPEST: u32 = 1000;

impl Flattener<'_> {
    /// The arcs that all hold exactly when the condition does, and how many gates lie below them.
    pub(super) fn arcs_for(&mut self, condition: &Condition<usize>, subnet: usize, span: Span) -> (Vec<Arc>, u32) {
        let arcs: Vec<(Arc, u32)> = condition.conjuncts().iter().map(|part| self.arc_for(part, subnet, span)).collect();
        (arcs.iter().map(|(arc, _)| *arc).collect(), arcs.iter().map(|(_, depth)| *depth).max().unwrap_or(0))
    }

    fn arc_for(&mut self, condition: &Condition<usize>, subnet: usize, span: Span) -> (Arc, u32) {
        let (count, parts) = match condition {
            Condition::AtLeast(count, parts) => (*count, &parts[..]),
            _ if let Some(literal) = condition.literal() => return (Arc::literal(literal), 0),
            _ => (usize::from(condition.is_false()), &[][..]),
        };
        let literals: Vec<((usize, bool), u32)> =
            parts.iter().map(|part| self.literal_for(part, subnet, span)).collect();
        let depth = literals.iter().map(|(_, depth)| *depth).max().unwrap_or(0);
        // A threshold and its negation share a counter, that of the form with fewer negated literals.
        let is_turned = literals.iter().filter(|((_, is_positive), _)| !is_positive).count() * 2 > literals.len();
        let counted = literals.iter().map(|&((place, is_positive), _)| (place, is_positive != is_turned)).collect();
        let place = self.counter(counted, "count", subnet, span);
        let (kind, weight) =
            if is_turned { (ArcKind::Inhibitor, literals.len() + 1 - count) } else { (ArcKind::Test, count) };
        (Arc { place, kind, weight: weight as u32 }, depth)
    }

    fn literal_for(&mut self, condition: &Condition<usize>, subnet: usize, span: Span) -> ((usize, bool), u32) {
        if let Some(literal) = condition.literal() {
            return (literal, 0);
        }
        for (known, is_positive) in [(condition.clone(), true), (!condition.clone(), false)] {
            if let Some(&(gate, depth)) = self.gates.get(&known) {
                return ((gate, is_positive), depth);
            }
        }
        let (holds, below) = self.arc_for(condition, subnet, span);
        let fails = Arc { kind: if holds.kind == ArcKind::Test { ArcKind::Inhibitor } else { ArcKind::Test }, ..holds };
        let name = format!("condition {} of {}", self.gates.len() + 1, self.plain.subnets[subnet].name);
        let tokens = u32::from(condition.holds(&|place| self.net.places[place].is_marked));
        let gate = self.add_place(name.clone(), "holds", PlaceRole::Flag, subnet, span, tokens);
        let priority = 3 + DEEPEST.saturating_sub(below);
        self.add_helper(
            format!("{name} comes to hold"),
            "set",
            gate,
            priority,
            vec![holds, Arc::new(gate, ArcKind::Inhibitor), Arc::new(gate, ArcKind::Output)],
        );
        self.add_helper(
            format!("{name} ceases to hold"),
            "reset",
            gate,
            priority,
            vec![fails, Arc::new(gate, ArcKind::Input)],
        );
        self.gates.insert(condition.clone(), (gate, below + 1));
        ((gate, true), below + 1)
    }

    pub(super) fn counter(
        &mut self,
        mut literals: Vec<(usize, bool)>,
        label: &str,
        subnet: usize,
        span: Span,
    ) -> usize {
        literals.sort_unstable();
        if let Some(&known) = self.counters.get(&literals) {
            return known;
        }
        let tokens = literals
            .iter()
            .filter(|&&(place, is_positive)| (self.plain.places[place].tokens > 0) == is_positive)
            .count();
        let name = format!("{label} {} of {}", self.counters.len() + 1, self.plain.subnets[subnet].name);
        let place = self.add_place(name, label, PlaceRole::Counter, subnet, span, tokens as u32);
        self.plain.places[place].bound = literals.len() as u32;
        *self.counters.entry(literals).or_insert(place)
    }

    /// Gives each transition the arcs that keep the counters true, and numbers the priorities without gaps.
    pub(super) fn maintain_counters(&mut self) {
        let mut counted_in: FxHashMap<usize, Vec<(usize, i64)>> = FxHashMap::default();
        for (literals, &counter) in &self.counters {
            literals.iter().for_each(|&(place, is_positive)| {
                counted_in.entry(place).or_default().push((counter, if is_positive { 1 } else { -1 }))
            });
        }
        let mut priorities = std::collections::BTreeSet::new();
        for transition in &mut self.plain.transitions {
            let mut changes: std::collections::BTreeMap<usize, i64> = Default::default();
            for arc in transition.arcs.iter().filter(|arc| matches!(arc.kind, ArcKind::Input | ArcKind::Output)) {
                for &(counter, sign) in counted_in.get(&arc.place).into_iter().flatten() {
                    *changes.entry(counter).or_default() += if arc.kind == ArcKind::Output { sign } else { -sign };
                }
            }
            let arc = |(place, change): (usize, i64)| Arc {
                place,
                kind: if change > 0 { ArcKind::Output } else { ArcKind::Input },
                weight: change.unsigned_abs() as u32,
            };
            transition.arcs.extend(changes.into_iter().map(arc));
            if let crate::Timing::Immediate { priority, .. } = transition.timing {
                priorities.insert(priority);
            }
        }
        let priorities: Vec<u32> = priorities.into_iter().collect();
        for transition in &mut self.plain.transitions {
            if let crate::Timing::Immediate { priority, .. } = &mut transition.timing {
                *priority = priorities.partition_point(|it| it <= priority) as u32;
            }
        }
    }
}
