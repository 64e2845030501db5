//! Lowers EMV2 to the same machines and signals as the first version.
//!
//! Only the origins of errors become signals. Error paths and connections carry them unchanged, so what arrives where
//! is worked out here, once, and a cycle of paths ends when it brings nothing new.

mod associations;
mod composite;
mod conditions;
mod draws;
mod flows;
mod guidelines;
mod machines;
mod occurrences;
mod origins;
mod outlets;
mod routes;
mod transitions;
mod types;
mod wiring;

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};
use types::Token;

use super::{Builder, When};
use crate::dependability::{Hop, MappingRule};
use crate::hir::{ErrorRule, Item, ItemKind, Property, RuleKind};
use crate::items::Declaration;
use crate::name::Key;
use crate::scope::{self, Emv2View, Held};
use crate::span::Span;

/// Where errors enter or leave a component.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Point {
    component: usize,
    name: Key,
    is_out: bool,
}

/// An error type that is at a point while its origin's signal is up and the way there exists.
#[derive(Clone)]
struct Arrival<'db> {
    signal: usize,
    token: Token<'db>,
    hops: Vec<Hop>,
    active: When,
    /// The single feature that a connection has brought it to.
    port: Option<Key>,
}

/// A declared state with the types that it holds.
#[derive(Clone, PartialEq)]
struct TypedState<'db> {
    state: Key,
    tokens: Vec<Token<'db>>,
}

#[derive(Default)]
struct Part<'db> {
    view: Emv2View<'db>,
    associations: Vec<associations::Association<'db>>,
    events: Vec<occurrences::Happening<'db>>,
    states: Vec<TypedState<'db>>,
    /// The machine that its transitions move, and the one that others read; they differ if it is composite too.
    own_machine: Option<usize>,
    machine: Option<usize>,
    /// Its composite states as they are written, if all of them were understood.
    composite: Vec<MappingRule>,
}

struct SecondAnnex<'b, 'a, 'db> {
    builder: &'b mut Builder<'a, 'db>,
    parts: Vec<Part<'db>>,
    wires: IndexMap<Point, Vec<wiring::Wire<'db>>>,
    arrivals: IndexMap<Point, Vec<Arrival<'db>>>,
    links: FxHashMap<(Vec<Hop>, When), usize>,
    /// The signals whose conditions wait for the machines, each with its component and the item that gives it.
    undefined: Vec<(usize, usize, Held<'db>)>,
    /// The occurrences that something has used.
    consumed: FxHashSet<Span>,
    /// The properties with no `applies to`.
    unaimed: Vec<&'db Property>,
    /// The points that the world outside the root may send to or hear, and those that a condition reads.
    open: FxHashSet<Point>,
    read: FxHashSet<Point>,
}

pub(super) fn lower(builder: &mut Builder) {
    let (db, iteration) = (builder.db, builder.iteration);
    let part = |component: usize| {
        let classifier = builder.instance.components[component].classifier.filter(|_| builder.is_live(component));
        let mut view = classifier.map(|it| Emv2View::of(db, it)).unwrap_or_default();
        view.items.retain(|(_, item)| item.life.includes(iteration));
        Part { view, ..Part::default() }
    };
    let parts: Vec<Part> = (0..builder.instance.components.len()).map(part).collect();
    let all = 0..parts.len();
    let (wires, arrivals, links, undefined, consumed, unaimed, open, read) = Default::default();
    let mut annex = SecondAnnex { builder, parts, wires, arrivals, links, undefined, consumed, unaimed, open, read };
    all.clone().for_each(|component| annex.note_libraries(component));
    annex.gather_associations();
    annex.add_wires();
    all.clone().for_each(|component| annex.add_origins(component));
    annex.spread();
    let steps: Vec<_> = all.clone().map(|component| annex.add_machines(component)).collect();
    all.clone().for_each(|component| annex.add_transitions(component, &steps[component]));
    all.clone().for_each(|component| annex.add_composite(component, &steps[component]));
    annex.define_signals();
    all.rev().for_each(|component| annex.add_mode_transitions(component));
    annex.add_outlets();
    annex.report_unused_occurrences();
    annex.check_composites();
    annex.check_propagations();
    annex.builder.out.model.root_machine = annex.parts[0].machine;
}

impl<'db> SecondAnnex<'_, '_, 'db> {
    fn label(&self, component: usize) -> smol_str::SmolStr {
        self.builder.instance.label(component)
    }

    fn items(&self, component: usize) -> Vec<Held<'db>> {
        self.parts[component].view.items.clone()
    }

    fn rules(&self, component: usize, wanted: RuleKind) -> Vec<(Held<'db>, &'db ErrorRule)> {
        let rule = |&(from, item): &(Declaration<'db>, &'db Item)| match &item.kind {
            ItemKind::Rule(kind, rule) if *kind == wanted => Some(((from, item), rule)),
            _ => None,
        };
        self.parts[component].view.items.iter().filter_map(rule).collect()
    }

    /// Records the libraries that a component needs, and what in it has no meaning here.
    fn note_libraries(&mut self, component: usize) {
        let db = self.builder.db;
        for owner in self.builder.instance.lineage(component).chain(self.parts[component].view.behavior) {
            let Some(annex) = scope::emv2_of(db, owner) else { continue };
            self.builder.out.used.extend(scope::type_scope(db, owner).libraries.iter().copied().chain([owner]));
            self.builder.out.markers.extend(annex.markers.iter().cloned());
            annex.modes.iter().for_each(|&span| {
                self.builder.refuse(
                    span,
                    "an EMV2 subclause that holds in some modes only",
                    "Make the subcomponent modal instead.",
                )
            });
            for (usage, name) in &annex.uses {
                match scope::used(db, owner, *usage) {
                    _ if matches!(usage, crate::hir::Usage::Types | crate::hir::Usage::Extends) => {}
                    Some(Some(found)) => _ = self.builder.out.used.insert(found),
                    _ => self.builder.out.missing.push((owner, name)),
                }
            }
        }
        for (_, item) in self.items(component) {
            match item.kind {
                ItemKind::ModeMapping(..) => {
                    self.builder.refuse(item.span, "a mode mapping", "Switch the mode by a detection.")
                }
                ItemKind::Event { has_initiators: true, .. } => {
                    self.builder.refuse(
                        item.span,
                        "an event that waits for `when`",
                        "Put the wait into the condition of a transition.",
                    );
                }
                _ if item.has_proviso => {
                    self.builder.assume(item.span, "the condition in prose is taken to hold".into())
                }
                _ => {}
            }
        }
    }
}
