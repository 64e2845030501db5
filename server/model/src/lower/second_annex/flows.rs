//! Carries each origin's error types along wires and error paths, until nothing new arrives anywhere.

use std::collections::VecDeque;

use super::types::Token;
use super::{Arrival, Point, SecondAnnex};
use crate::dependability::{Atom, Condition, Hop};
use crate::diagnostics::limit;
use crate::hir::{self, ItemKind, RuleKind, Typed, Usage, path_key};
use crate::items::{Declaration, DeclarationKind};
use crate::lower::When;
use crate::scope;

const MOST_ARRIVALS: usize = 200_000;

impl<'db> SecondAnnex<'_, '_, 'db> {
    pub(super) fn spread(&mut self) {
        let origins = std::mem::take(&mut self.arrivals).into_iter();
        let mut pending: VecDeque<_> =
            origins.flat_map(|(point, all)| all.into_iter().map(move |it| (point.clone(), it))).collect();
        let mut seen = rustc_hash::FxHashSet::default();
        while let Some((point, arrival)) = pending.pop_front() {
            if arrival.active.is_false()
                || !seen.insert((
                    point.clone(),
                    arrival.signal,
                    arrival.token.clone(),
                    arrival.active.clone(),
                    arrival.port.clone(),
                ))
            {
                continue;
            }
            if seen.len() > MOST_ARRIVALS {
                let (span, what) = (
                    self.builder.out.model.root.span,
                    format!("errors take more than {MOST_ARRIVALS} ways through this system"),
                );
                return self.builder.out.findings.report(limit::fixed(span, &what));
            }
            for wire in self.wires.get(&point).cloned().unwrap_or_default() {
                let (source, contributor) =
                    if wire.is_contributor { (None, Some(&arrival.token)) } else { (Some(&arrival.token), None) };
                let sent =
                    self.mapped(wire.transformations, source, contributor).unwrap_or(vec![arrival.token.clone()]);
                for token in sent.iter().flat_map(|it| self.as_received(&wire.to, it)) {
                    let (hops, active) =
                        ([&arrival.hops[..], &wire.hops].concat(), arrival.active.clone().and(wire.active.clone()));
                    pending.push_back((
                        wire.to.clone(),
                        Arrival { signal: arrival.signal, token, hops, active, port: wire.port.clone() },
                    ));
                }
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
            self.builder.out.model.inlets.push(crate::dependability::Inlet { name, receiver, causes });
        }
    }

    fn note_undeclared(&mut self, point: &Point, token: &Token<'db>) {
        let Some((from, item)) = self.declaration(point) else { return };
        let declared = self.tokens(from, item.kind.declared_types());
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

    /// A type that a point does not declare is translated by the nearest type equivalence that knows it.
    pub(super) fn as_received(&mut self, point: &Point, token: &Token<'db>) -> Vec<Token<'db>> {
        let is_declared =
            self.declaration(point).is_some_and(|(from, it)| self.matches(token, from, it.kind.declared_types()));
        let around: Vec<usize> = self.builder.instance.ancestors(point.component).filter(|_| !is_declared).collect();
        let equivalent =
            around.into_iter().find_map(|it| self.mapped(self.used(it, Usage::Equivalence), Some(token), None));
        equivalent.unwrap_or(vec![token.clone()])
    }

    fn reads(&mut self, from: Declaration<'db>, typed: &'db Typed, point: &Point, token: &Token<'db>) -> bool {
        (typed.path.is_empty() || path_key(&typed.path) == point.name) && self.matches(token, from, &typed.types)
    }

    /// What the error paths of a component make of an arrival. An outgoing condition that reads it replaces the path.
    fn passed_on(&mut self, point: &Point, arrival: &Arrival<'db>) -> Vec<(Point, Arrival<'db>)> {
        let (component, token, items) = (point.component, &arrival.token, self.items(point.component));
        let (mut is_used, mut is_absorbed, mut decided) = (false, false, Vec::new());
        for &(from, item) in &items {
            match &item.kind {
                ItemKind::Sink(typed) => is_absorbed |= self.reads(from, typed, point, token),
                ItemKind::Rule(kind, rule) if rule.atoms().into_iter().any(|it| self.reads(from, it, point, token)) => {
                    is_used = true;
                    let targets = rule.branches.iter().filter(|_| *kind == RuleKind::Outgoing);
                    decided.extend(targets.flat_map(|(target, _)| self.points(component, &target.path, true)));
                }
                _ => {}
            }
        }
        let mut passed = Vec::new();
        for (owner, item) in items {
            let (ItemKind::Flow { from, to, mappings }, Some(name)) = (&item.kind, &item.name) else { continue };
            let is_general = from.types.is_none() || from.path.is_empty();
            if is_absorbed && is_general || !self.reads(owner, from, point, token) {
                continue;
            }
            is_used = true;
            let named = mappings
                .as_ref()
                .map(|it| (it, scope::find(self.builder.db, owner, DeclarationKind::TypeMappings, it)));
            self.builder.out.missing.extend(named.filter(|it| it.1.is_none()).map(|it| (owner, it.0)));
            let rules = named.map_or(self.used(component, Usage::Mappings), |it| it.1);
            let tokens = match &to.types {
                None => self.mapped(rules, Some(token), None).unwrap_or(vec![token.clone()]),
                types if hir::is_no_error(types) => Vec::new(),
                types => self.tokens(owner, types),
            };
            let hops =
                [&arrival.hops[..], &[Hop { label: format!("error path {name}").into(), span: name.span }]].concat();
            let (replaced, outs): (Vec<_>, Vec<_>) =
                self.points(component, &to.path, true).into_iter().partition(|it| decided.contains(it));
            if !replaced.is_empty() {
                let text =
                    format!("an outgoing condition of `{}` replaces this path, in every state", self.label(component));
                self.builder.assume(name.span, text);
            }
            for out in outs {
                self.note_path(point, &out, name.span);
                passed.extend(tokens.iter().map(|it| {
                    (out.clone(), Arrival { token: it.clone(), hops: hops.clone(), port: None, ..arrival.clone() })
                }));
            }
        }
        if let (Some((_, declared)), false) = (self.declaration(point), is_used || is_absorbed) {
            let is_passage =
                self.wires.contains_key(point) || !self.builder.instance.components[component].children.is_empty();
            let text = format!(
                "`{}` absorbs {}, which no flow and no condition mentions",
                self.label(component),
                self.type_names(std::slice::from_ref(token))
            );
            if !is_passage {
                self.builder.assume(declared.span, text);
            }
        }
        passed
    }

    /// Lists what a path does although its component may be read otherwise.
    fn note_path(&mut self, from: &Point, to: &Point, span: crate::Span) {
        let (instance, label) = (self.builder.instance, self.label(from.component));
        if [from, to].iter().all(|it| instance.port_elements(it.component, &it.name).len() > 1) {
            self.builder
                .assume(span, format!("this path of `{label}` leads from each element of its port to every element"));
        }
        for (held, rule) in self.rules(from.component, RuleKind::Outgoing) {
            let is_masking = |(it, _): &(Typed, _)| hir::is_no_error(&it.types) && path_key(&it.path) == to.name;
            if rule.branches.iter().any(is_masking) {
                self.builder
                    .assume(held.1.span, format!("this does not mask what an error path of `{label}` passes on"));
            }
        }
    }

    /// When one of the arrivals that `is_wanted` picks is at a point, or at the one element of it that `port` names.
    pub(super) fn shown(
        &mut self,
        point: &Point,
        port: &crate::Key,
        mut is_wanted: impl FnMut(&mut Self, &Token<'db>) -> bool,
    ) -> When {
        let mut all = self.arrivals.get(point).cloned().unwrap_or_default();
        all.retain(|it| it.port.as_ref().is_none_or(|it| port.covers(it)) && is_wanted(self, &it.token));
        Condition::any(all.iter().map(|it| self.arrived(it)))
    }
}
