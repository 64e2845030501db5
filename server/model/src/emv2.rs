//! Lowers EMV2 to the same machines and signals as the first version.
//!
//! Only the origins of errors become signals. Error paths and connections carry them unchanged, so what arrives where
//! is worked out here, once, and a cycle of paths ends when it brings nothing new.

mod associations;
mod budgets;
mod catalogue;
mod composite;
mod conditions;
mod distributions;
mod draws;
mod flows;
mod guidelines;
mod hazard_fields;
mod hazards;
mod initiators;
mod junctions;
mod machines;
mod memories;
mod modal;
mod mode_switches;
mod occurrences;
mod origins;
mod outlets;
mod paths;
mod recorders;
mod routes;
mod sources;
mod state_values;
mod transitions;
mod triggers;
mod types;
mod unvalued;
mod vanishing;
mod wiring;

use faultnet_dependability::{Hop, Key, MappingRule, Span};
use faultnet_hir::def::{ErrorRule, Item, ItemKind, Property, RuleKind};
use faultnet_hir::items::Declaration;
use faultnet_hir::scope::{self, Emv2View, OwnedItem};
use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};
use types::Token;

use crate::builder::{Builder, When};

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
    /// Whether the point's own component has put it there, and not a wire.
    is_own: bool,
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
    events: Vec<occurrences::BasicEvent<'db>>,
    /// For each event that an outgoing condition or a detection reads, when it is remembered.
    memories: FxHashMap<usize, When>,
    /// The copies of states that are failed in some modes only, each with the state and those modes.
    modal_failures: Vec<machines::ModalFailure>,
    has_modal_items: bool,
    states: Vec<TypedState<'db>>,
    /// The machine that its transitions move, and the one that others read; they differ if it is composite too.
    own_machine: Option<usize>,
    machine: Option<usize>,
    /// The declared states whose value is a cause.
    valued_states: Vec<Key>,
    /// The declared states that are always left at once.
    vanishing: FxHashSet<Key>,
    /// Its composite states as they are written, if all of them were understood.
    composite: Vec<MappingRule>,
}

struct Emv2Lowering<'b, 'a, 'db> {
    builder: &'b mut Builder<'a, 'db>,
    parts: Vec<Part<'db>>,
    wires: IndexMap<Point, Vec<wiring::Wire<'db>>>,
    /// These carry only what starts at the point, or what its component's paths bring there. What came by a wire has
    /// one of its own for the rest of the way.
    own_wires: IndexMap<Point, Vec<wiring::Wire<'db>>>,
    /// The types that subcomponents declare for an out propagation.
    made_inside: FxHashMap<Point, Vec<Token<'db>>>,
    junctions: IndexMap<(usize, Point), junctions::Junction<'db>>,
    path_draws: IndexMap<paths::DrawKey, paths::PathDraw<'db>>,
    budgets: Vec<budgets::PendingBudget<'db>>,
    arrivals: IndexMap<Point, Vec<Arrival<'db>>>,
    links: FxHashMap<(Vec<Hop>, When), usize>,
    /// The signals whose conditions wait for the machines, each with its component and the item that gives it.
    undefined: Vec<(usize, usize, OwnedItem<'db>)>,
    /// The occurrences that something has used.
    consumed: FxHashSet<Span>,
    /// The properties with no `applies to`, each with its component and its declaration.
    unaimed: Vec<(usize, Declaration<'db>, &'db Property)>,
    /// For a safety assessment: the states that are causes with no value, and the memories of events with a hazard.
    undeveloped: FxHashSet<(usize, Key)>,
    hazard_memories: FxHashMap<(usize, smol_str::SmolStr, When), recorders::Recorder>,
    /// The points that the world outside the root may send to or hear, and those that a condition reads.
    open: FxHashSet<Point>,
    read: FxHashSet<Point>,
}

pub(crate) fn lower(builder: &mut Builder) {
    let (db, iteration) = (builder.db, builder.iteration);
    let part = |component: usize| {
        let classifier = builder.instance.components[component].classifier.filter(|_| builder.is_live(component));
        let mut view = classifier.map(|it| Emv2View::of(db, it)).unwrap_or_default();
        view.items.retain(|(_, item)| item.life.includes(iteration));
        let mut subclauses = builder.instance.lineage(component).filter_map(|it| scope::emv2_of(db, it));
        let has_modal_items = view.items.iter().any(|(_, item)| item.modes.is_some())
            || subclauses.any(|subclause| subclause.behavior_modes.iter().any(Option::is_some));
        Part { view, has_modal_items, ..Part::default() }
    };
    let parts: Vec<Part> = (0..builder.instance.components.len()).map(part).collect();
    let all = 0..parts.len();
    let (wires, own_wires, made_inside, junctions, path_draws, budgets) = Default::default();
    let (arrivals, links, undefined, consumed, unaimed, open, read) = Default::default();
    let mut annex = Emv2Lowering {
        builder,
        parts,
        wires,
        own_wires,
        made_inside,
        junctions,
        path_draws,
        budgets,
        arrivals,
        links,
        undefined,
        consumed,
        unaimed,
        open,
        read,
        undeveloped: Default::default(),
        hazard_memories: Default::default(),
    };
    all.clone().for_each(|component| annex.note_libraries(component));
    annex.gather_associations();
    annex.find_undeveloped_states();
    annex.add_wires();
    annex.add_outside_sources();
    all.clone().for_each(|component| annex.add_origins(component));
    annex.spread();
    let steps: Vec<_> = all.clone().map(|component| annex.add_machines(component)).collect();
    all.clone().for_each(|component| annex.add_transitions(component, &steps[component]));
    all.clone().for_each(|component| annex.add_composite(component, &steps[component]));
    annex.define_signals();
    for component in all.rev() {
        annex.add_mode_transitions(component);
        annex.add_mode_mappings(component);
    }
    annex.add_outlets();
    annex.add_budgets();
    annex.builder.out.may_have_hazards = annex.may_have_hazards();
    if annex.is_cataloguing() {
        annex.note_out_sightings();
    }
    if annex.is_cataloguing() && annex.builder.out.may_have_hazards {
        annex.add_hazards();
    }
    annex.report_unused_values();
    annex.check_composites();
    annex.check_propagations();
    annex.builder.out.model.root_machine = annex.parts[0].machine;
}

impl<'db> Emv2Lowering<'_, '_, 'db> {
    fn label(&self, component: usize) -> smol_str::SmolStr {
        self.builder.instance.label(component)
    }

    fn items(&self, component: usize) -> Vec<OwnedItem<'db>> {
        self.parts[component].view.items.clone()
    }

    fn rules(&self, component: usize, wanted: RuleKind) -> Vec<(OwnedItem<'db>, &'db ErrorRule)> {
        let rule = |&(from, item): &(Declaration<'db>, &'db Item)| match &item.kind {
            ItemKind::Rule(kind, rule) if *kind == wanted => Some(((from, item), rule)),
            _ => None,
        };
        self.parts[component].view.items.iter().filter_map(rule).collect()
    }

    /// Records the libraries that a component needs, and what in it is taken on trust.
    fn note_libraries(&mut self, component: usize) {
        let db = self.builder.db;
        for owner in self.builder.instance.lineage(component).chain(self.parts[component].view.behavior) {
            let Some(annex) = scope::emv2_of(db, owner) else { continue };
            self.builder.out.used.extend(scope::type_scope(db, owner).libraries.iter().copied().chain([owner]));
            self.builder.out.markers.extend(annex.markers.iter().cloned());
            self.check_modal_uses(owner, annex);
            for (usage, name) in &annex.uses {
                match scope::used(db, owner, *usage) {
                    _ if matches!(usage, faultnet_hir::def::Usage::Types | faultnet_hir::def::Usage::Extends) => {}
                    Some(Some(found)) => _ = self.builder.out.used.insert(found),
                    _ => self.builder.out.missing.push((owner, name)),
                }
            }
        }
        for (_, item) in self.items(component).into_iter().filter(|(_, item)| item.has_proviso) {
            self.builder.assume(item.span, "the condition in prose is taken to hold".into());
        }
    }
}
