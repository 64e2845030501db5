//! What a safety assessment needs beside the machines: a name for each cause, a stand-in for each missing value, and
//! the points that errors pass. None of this happens when a model is lowered for its figures.

use faultnet_dependability::{
    self as dependability, Condition, Distribution, Expression, Fate, Hop, Key, Name, Occurrence, Origin, Sighting,
};
use faultnet_hir::def::{ItemKind, RuleKind, path_key};
use faultnet_hir::scope::Owned;
use rustc_hash::FxHashSet;
use smol_str::SmolStr;

use super::occurrences::{BasicEvent, OCCURRENCE};
use super::types::Token;
use super::{Arrival, Emv2Lowering, Point};

impl<'db> Emv2Lowering<'_, '_, 'db> {
    pub(super) fn is_cataloguing(&self) -> bool {
        self.builder.out.catalogue.is_some()
    }

    /// Gives an event its name in the cut sets, and a stand-in if it is a cause with no value.
    pub(super) fn catalogue(&mut self, component: usize, event: &mut BasicEvent<'db>, origin: Origin) {
        if !self.is_cataloguing() {
            return;
        }
        let (name, own) =
            (self.element_name(component, &event.name, &event.tokens), &self.builder.instance.components[component]);
        let span = if event.name.span.file().is_builtin(self.builder.db) { own.span } else { event.name.span };
        let Some(catalogue) = &mut self.builder.out.catalogue else { return };
        let (component, occurrence) = (own.path.clone(), event.occurrence.clone());
        let entry = dependability::BasicEvent { component, origin, occurrence, span };
        // An event whose value depends on the mode is one cause, but each connection of an array has its own.
        let is_apart = event.modes == Condition::TRUE;
        let mut numbered = std::iter::once(name.clone()).chain((2..).map(|it| format!("{name}#{it}").into()));
        let name = numbered.find(|it| !is_apart || !catalogue.events.contains_key(it)).unwrap_or(name);
        catalogue.events.entry(name.clone()).or_insert(entry);
        if event.is_repair {
            catalogue.repairs.insert(name.clone());
        } else {
            event
                .occurrence
                .get_or_insert(Occurrence { distribution: Distribution::Poisson(Expression::from(1)), span });
        }
        event.listed = Some(Name::new(name, event.name.span));
    }

    /// Takes back the stand-in of an event that needs no value.
    pub(super) fn withdraw_stand_in(&mut self, component: usize, event: usize) {
        let (event, catalogue) = (&mut self.parts[component].events[event], self.builder.out.catalogue.as_ref());
        if catalogue.and_then(|it| it.events.get(&event.label().text)).is_some_and(|it| it.occurrence.is_none()) {
            event.occurrence = None;
        }
    }

    /// For an error event that only ever leads back to the initial state.
    pub(super) fn count_as_repair(&mut self, component: usize, event: usize) {
        self.withdraw_stand_in(component, event);
        let name = &self.parts[component].events[event].label().text;
        self.builder.out.catalogue.iter_mut().for_each(|it| _ = it.repairs.insert(name.clone()));
    }

    /// The states that are read, of the components that do not say how any state of theirs comes about.
    pub(super) fn find_undeveloped_states(&mut self) {
        if !self.is_cataloguing() {
            return;
        }
        let mut read: FxHashSet<(usize, Key)> = FxHashSet::default();
        for component in 0..self.parts.len() {
            for (owned, rule) in self.rules(component, RuleKind::Composite) {
                for atom in rule.atoms().into_iter().filter(|it| !it.is_incoming) {
                    let found = self.below(component, owned.owner(), &atom.path).into_iter();
                    read.extend(found.map(|(inner, rest)| (inner, path_key(rest))));
                }
            }
            let sending = self.parts[component].view.items.iter().filter_map(|(_, item)| match &item.kind {
                ItemKind::Source { when, .. } => when.as_ref(),
                ItemKind::Rule(RuleKind::Outgoing, rule) => rule.source.as_ref(),
                _ => None,
            });
            read.extend(sending.map(|it| (component, path_key(&it.path))));
        }
        let is_silent = |component: usize| {
            let has_value = self.parts[component].associations.iter().any(|it| it.property.name.name.is(OCCURRENCE));
            !has_value
                && [RuleKind::Transition, RuleKind::Composite].iter().all(|&it| self.rules(component, it).is_empty())
        };
        read.retain(|&(component, _)| is_silent(component));
        self.undeveloped = read;
    }

    /// `path.below.root.port{Type}`, for a point that is declared.
    fn point_name(&self, point: &Point, token: &Token<'db>) -> Option<Name> {
        let declared = self.declaration(point)?.1.name.as_ref()?;
        let tokens = if token.is_empty() { &[] } else { std::slice::from_ref(token) };
        Some(Name::new(self.element_name(point.component, declared, tokens), declared.span))
    }

    /// The hop that says that an error has come out at a point.
    pub(super) fn hop_at(&mut self, point: &Point, token: &Token<'db>) -> Option<Hop> {
        let Name { text, span, .. } = self.is_cataloguing().then(|| self.point_name(point, token))??;
        self.builder.out.catalogue.as_mut()?.points.insert(text.clone(), span);
        Some(Hop { label: text, span })
    }

    pub(super) fn note_sighting(&mut self, point: &Point, arrival: &Arrival<'db>, fate: Fate) {
        let Some(name) = self.is_cataloguing().then(|| self.point_name(point, &arrival.token)).flatten() else {
            return;
        };
        let component: SmolStr = self.builder.instance.components[point.component].path.clone();
        let (signal, active, is_out) = (arrival.signal, arrival.active.clone(), point.is_out);
        let sighting = Sighting { signal, active, component, name: name.text, is_out, fate };
        self.builder.out.catalogue.iter_mut().for_each(|it| it.sightings.push(sighting.clone()));
    }

    /// Once all conditions are known, since one around a component may read its out propagation.
    pub(super) fn note_out_sightings(&mut self) {
        let sent = self.arrivals.iter().filter(|(point, _)| point.is_out && self.is_cataloguing());
        for (point, arrivals) in sent.map(|(point, all)| (point.clone(), all.clone())).collect::<Vec<_>>() {
            for arrival in arrivals {
                let is_wired = self.wires.contains_key(&point) || self.own_wires.contains_key(&point);
                let fate = match is_wired {
                    _ if self.read.contains(&point) => Fate::Read,
                    true => Fate::GoesOn,
                    false => Fate::Open,
                };
                self.note_sighting(&point, &arrival, fate);
            }
        }
    }
}
