//! Where a net has immediate transitions, Storm keeps only one of the rates from a marking to the same next marking.

use rustc_hash::FxHashMap;

use super::{Arc, ArcKind, PlainNet, PlainPlace, PlainTransition};
use crate::net::{Place, PlaceRole, Rule, Timing};

impl PlainTransition {
    /// By how much firing changes each place.
    fn effect(&self) -> Vec<(usize, i64)> {
        let mut changes = std::collections::BTreeMap::new();
        for arc in &self.arcs {
            let sign = i64::from(arc.kind == ArcKind::Output) - i64::from(arc.kind == ArcKind::Input);
            *changes.entry(arc.place).or_default() += sign * i64::from(arc.weight);
        }
        changes.into_iter().filter(|(_, change)| *change != 0).collect()
    }
}

impl PlainNet {
    /// The same chain, from a net in which no two timed transitions lead from one marking to one other. The later of
    /// two also marks a place of its own, which is emptied at once.
    pub(crate) fn without_twins(&self) -> PlainNet {
        let mut net = self.clone();
        let priority = |it: &PlainTransition| match it.timing {
            Timing::Immediate { priority, .. } => Some(priority),
            Timing::Timed(_) => None,
        };
        let Some(top) = self.transitions.iter().filter_map(priority).max() else { return net };
        // The cases of one transition exclude each other.
        let mut first_origins = FxHashMap::default();
        for (index, own) in self.transitions.iter().enumerate().filter(|(_, it)| priority(it).is_none()) {
            if *first_origins.entry(own.effect()).or_insert(own.origin) == own.origin {
                continue;
            }
            let (place, subnet, name) = (net.places.len(), own.subnet, format!("after {}", own.name));
            let (label, role, span) = ("after".to_owned(), PlaceRole::Flag, own.span);
            let about = Place { name: name.clone(), label, role, subnet, owner: subnet, is_marked: false, span };
            net.places.push(PlainPlace { id: String::new(), tokens: 0, bound: 1, about });
            net.transitions[index].arcs.push(Arc::new(place, ArcKind::Output));
            net.transitions.push(PlainTransition {
                name,
                rule: Rule::Gate,
                timing: Timing::Immediate { priority: top + 1, step: usize::MAX - index, weight: 1.into() },
                arcs: vec![Arc::new(place, ArcKind::Input)],
                origin: None,
                ..own.clone()
            });
        }
        net.assign_ids();
        net
    }
}
