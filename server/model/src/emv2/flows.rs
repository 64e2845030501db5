//! Carries each origin's error types along wires and error paths, until nothing new arrives anywhere.

use std::collections::VecDeque;

use faultnet_dependability::{Atom, Condition};
use faultnet_hir::def::Usage;

use super::types::Token;
use super::wiring::Wire;
use super::{Arrival, Emv2Lowering, Point};
use crate::builder::When;
use crate::diagnostics::limit;

const MOST_ARRIVALS: usize = 200_000;

impl<'db> Emv2Lowering<'_, '_, 'db> {
    pub(super) fn spread(&mut self) {
        let origins = std::mem::take(&mut self.arrivals).into_iter();
        let mut pending: VecDeque<_> =
            origins.flat_map(|(point, all)| all.into_iter().map(move |it| (point.clone(), it))).collect();
        let mut seen = rustc_hash::FxHashSet::default();
        while let Some((point, mut arrival)) = pending.pop_front() {
            arrival.active = arrival.active.and_new(&self.modes_of_point(&point));
            let Arrival { signal, token, active, port, is_own, .. } = arrival.clone();
            if active.is_false() || !seen.insert((point.clone(), signal, token, active, port, is_own)) {
                continue;
            }
            if seen.len() > MOST_ARRIVALS {
                let what = format!("errors take more than {MOST_ARRIVALS} ways through this system");
                return self.builder.out.findings.report(limit::fixed(self.builder.out.model.root.span, &what));
            }
            if point.is_out {
                arrival.hops.extend(self.hop_at(&point, &arrival.token));
            }
            let own_wires = self.own_wires.get(&point).filter(|_| arrival.is_own);
            let wires: Vec<Wire> = self.wires.get(&point).into_iter().chain(own_wires).flatten().cloned().collect();
            for wire in wires {
                pending.extend(self.carried(&point, &wire, &arrival).into_iter().map(|it| (wire.to.clone(), it)));
            }
            if point.is_out {
                self.note_undeclared(&point, &arrival.token);
            } else {
                pending.extend(self.passed_on(&point, &arrival));
            }
            self.arrivals.entry(point).or_default().push(arrival);
        }
        for (point, arrivals) in self.arrivals.clone().into_iter().filter(|(point, _)| !point.is_out) {
            let Some(name) = self.declaration(&point).and_then(|(_, it)| it.name.clone()) else { continue };
            let causes = arrivals.iter().map(|it| self.arrived(it)).collect();
            let receiver = self.label(point.component);
            self.builder.out.model.inlets.push(faultnet_dependability::Inlet { name, receiver, causes });
        }
    }

    /// What an arrival is at the far end of a wire.
    fn carried(&mut self, from: &Point, wire: &Wire<'db>, arrival: &Arrival<'db>) -> Vec<Arrival<'db>> {
        let passed = wire.exits.iter().filter(|it| **it != wire.to && *it != from);
        let passed: Vec<_> = passed.filter_map(|it| self.hop_at(it, &arrival.token)).collect();
        let moved = Arrival {
            hops: [&arrival.hops[..], &wire.hops, &passed].concat(),
            active: arrival.active.and_new(&wire.active).and_new(&self.gets_out(from, &arrival.token, &wire.exits)),
            port: wire.port.clone(),
            is_own: false,
            ..arrival.clone()
        };
        let sent = match wire.transformations {
            _ if moved.active.is_false() => Vec::new(),
            Some(transformations) => self.transformed_on_connection(transformations, wire, moved),
            None => vec![moved],
        };
        let received = |sent: Arrival<'db>| {
            let tokens = self.as_received(&wire.to, &sent.token);
            tokens.into_iter().map(move |token| Arrival { token, ..sent.clone() })
        };
        sent.into_iter().flat_map(received).collect()
    }

    fn note_undeclared(&mut self, point: &Point, token: &Token<'db>) {
        let Some((_, item)) = self.declaration(point) else { return };
        let declared = self.declared_tokens(point);
        let is_wider = declared.iter().any(|it| self.is_among(it, std::slice::from_ref(token)));
        if !token.is_empty() && !is_wider && !self.is_among(token, &declared) {
            let (label, name) = (self.label(point.component), self.type_names(std::slice::from_ref(token)));
            self.builder.assume(item.span, format!("`{label}` sends {name} here, although this does not declare it"));
        }
    }

    /// When an arrival is there.
    pub(super) fn arrived(&mut self, arrival: &Arrival) -> When {
        let way = (arrival.hops.clone(), arrival.active.clone());
        let link = *self
            .links
            .entry(way)
            .or_insert_with(|| self.builder.add_link(arrival.hops.clone(), arrival.active.clone()));
        self.builder.through(link, &Atom::signal(arrival.signal))
    }

    /// A type that a point does not declare is translated by the nearest type equivalence that knows it. An error with
    /// no type is received as all that the point declares.
    pub(super) fn as_received(&mut self, point: &Point, token: &Token<'db>) -> Vec<Token<'db>> {
        if token.is_empty() {
            return self.declared_tokens(point);
        }
        let is_declared =
            self.declaration(point).is_some_and(|(from, it)| self.matches(token, from, it.kind.declared_types()));
        let around: Vec<usize> = self.builder.instance.ancestors(point.component).filter(|_| !is_declared).collect();
        let equivalent =
            around.into_iter().find_map(|it| self.mapped(self.used(it, Usage::Equivalence), Some(token), None));
        equivalent.unwrap_or(vec![token.clone()])
    }

    /// When one of the arrivals that `is_wanted` picks is at a point, or at the one element of it that `port` names.
    pub(super) fn shown(
        &mut self,
        point: &Point,
        port: &faultnet_dependability::Key,
        mut is_wanted: impl FnMut(&mut Self, &Token<'db>) -> bool,
    ) -> When {
        let mut all = self.arrivals.get(point).cloned().unwrap_or_default();
        all.retain(|it| it.port.as_ref().is_none_or(|it| port.covers(it)) && is_wanted(self, &it.token));
        Condition::any(all.iter().map(|it| self.arrived(it)))
    }
}
