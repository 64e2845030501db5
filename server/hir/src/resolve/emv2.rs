//! The names in EMV2 libraries and subclauses.

use faultnet_dependability::Name;
use rustc_hash::FxHashMap;

use super::Resolver;
use super::classifier::{ANY, Scope};
use crate::checks::initial_state;
use crate::def::{
    self, Emv2, ErrorRule, Item, ItemKind, MemberKind, Qualified, RuleKind, Segment, Typed, Types, Usage, path_key,
};
use crate::diagnostics::{
    Diagnostic, Fix, cyclic_definition, duplicate_name, self_loop_event, self_loop_in_propagation,
};
use crate::items::{Declaration, DeclarationKind};
use crate::scope::{self, Emv2View};
use crate::symbols::{Candidate, SymbolKind};

/// The propagation points that are not features.
const BUILT_IN_POINTS: [&str; 6] = ["processor", "memory", "connection", "binding", "bindings", "access"];

type Wanted = (&'static str, fn(&ItemKind) -> bool);

const STATE: Wanted = ("an error state", ItemKind::is_state);
const INCOMING: Wanted = ("an in propagation", ItemKind::is_in);
const OUTGOING: Wanted = ("an out propagation", ItemKind::is_out);
const TRIGGER: Wanted = ("an event or a propagation", |it| it.is_event() || it.is_in() || it.is_out());
const ELEMENT: Wanted = ("an element of the error model", |_| true);

fn symbol(kind: &ItemKind) -> SymbolKind {
    match kind {
        ItemKind::Type { .. } | ItemKind::Set(_) => SymbolKind::ErrorType,
        ItemKind::State { .. } => SymbolKind::State,
        ItemKind::Event { .. } => SymbolKind::Event,
        ItemKind::Propagation { .. } => SymbolKind::Propagation,
        ItemKind::Point => SymbolKind::Feature,
        ItemKind::Rule(..) => SymbolKind::Transition,
        _ => SymbolKind::Flow,
    }
}

fn segments(path: &[Name]) -> Vec<Segment> {
    path.iter().map(|name| Segment { name: name.clone(), indices: Vec::new() }).collect()
}

/// A transition that names its source as its target. `same state` says that this is meant, and types may change.
fn self_loop(view: &Emv2View, item: &Item) -> Option<Diagnostic> {
    let ItemKind::Rule(RuleKind::Transition, rule) = &item.kind else { return None };
    let ([(target, _)], [state]) = (&rule.branches[..], &rule.source.as_ref()?.path[..]) else { return None };
    let is_untyped = view.named(&state.key, ItemKind::is_state)?.1.kind.declared_types().is_none();
    let has_event = rule.atoms().iter().any(|it| view.named(&path_key(&it.path), ItemKind::is_event).is_some());
    let report = if has_event { self_loop_event::in_emv2 } else { self_loop_in_propagation::in_emv2 };
    (is_untyped && path_key(&target.path) == state.key).then(|| report(item.span, state))
}

/// A declaration whose items names are looked up in.
struct Place<'db> {
    declaration: Declaration<'db>,
    view: Emv2View<'db>,
    /// Whether a refinement or a prototype may give it more items.
    is_open: bool,
}

impl<'db> Resolver<'db> {
    pub(super) fn emv2(&mut self, annex: &'db Emv2) {
        let (db, own) = (self.db, self.declaration);
        self.findings.diagnostics.extend(annex.diagnostics.iter().cloned());
        self.heading(&annex.name, &None, false);
        annex.uses.iter().for_each(|(usage, name)| self.usage(*usage, name));
        let here = Place { declaration: own, view: Emv2View::of(db, own), is_open: false };
        let others = scope::emv2_items(db, own).filter(|(owner, _)| *owner != own);
        let inherited: FxHashMap<_, _> =
            others.filter_map(|(_, it)| Some((scope::identity(it), it.name.as_ref()?.span))).collect();
        let mut declared = FxHashMap::default();
        for (index, item) in annex.items.iter().enumerate() {
            self.item(&here, item, index);
            let Some(name) = &item.name else { continue };
            self.findings.define(name, symbol(&item.kind));
            // A propagation has the name of its feature, which ties the two already.
            if let Some(replaced) =
                inherited.get(&scope::identity(item)).filter(|_| symbol(&item.kind) != SymbolKind::Propagation)
            {
                self.findings.refer(name, *replaced, symbol(&item.kind));
            }
            if let Some(earlier) = declared.insert(scope::identity(item), name) {
                self.findings.report(duplicate_name::between(name, earlier));
            }
        }
        if own.kind(db) == DeclarationKind::ErrorBehavior {
            self.findings.diagnostics.extend(initial_state::check_behavior(annex));
        }
        let illegal = super::legality::check(self, annex);
        self.findings.diagnostics.extend(illegal);
        for property in &annex.properties {
            let definition = self.property_name(&property.name, false);
            property.values.iter().for_each(|(value, _)| self.value(value, definition, None));
            for path in &property.applies_to {
                self.property_target(&here, &path.segments.iter().map(|it| it.name.clone()).collect::<Vec<_>>());
            }
        }
    }

    fn usage(&mut self, usage: Usage, name: &Qualified) {
        let package = name.as_package();
        match usage {
            Usage::Behavior => _ = self.declaration_named(DeclarationKind::ErrorBehavior, name),
            Usage::Types | Usage::Extends => _ = self.qualifier(&package, false),
            _ => _ = self.declaration_named(DeclarationKind::TypeMappings, name),
        }
    }

    fn item(&mut self, here: &Place<'db>, item: &'db Item, index: usize) {
        let (db, own) = (self.db, self.declaration);
        self.types(item.kind.declared_types());
        if own.kind(db) == DeclarationKind::Classifier
            && matches!(item.kind, ItemKind::Type { .. } | ItemKind::Set(_) | ItemKind::Mapping { .. })
        {
            return self.findings.report(crate::diagnostics::misplaced::library_item_in_subclause(item.span));
        }
        match &item.kind {
            ItemKind::Type { parent } => {
                parent.iter().for_each(|it| self.error_type(own, it));
                if let Some(name) = item.name.as_ref().filter(|_| scope::type_ancestors(db, (own, index)).1) {
                    self.findings.report(cyclic_definition::extends_itself(name.span, &name.text));
                }
            }
            ItemKind::Set(types) => self.types(types),
            ItemKind::Propagation { path, .. } => self.point(here, path),
            ItemKind::PointPath(from, to) => {
                for path in [from, to] {
                    self.below(here, path, |this, place, rest| this.point(place, rest));
                }
            }
            ItemKind::Source { out, when } => {
                self.typed(here, out, OUTGOING);
                when.iter().for_each(|it| self.typed(here, it, STATE));
            }
            ItemKind::ConnectionSource { on, when } => {
                self.path(self.own_scope(), &segments(&on.path), ANY);
                [on].into_iter().chain(when).for_each(|it| self.types(&it.types));
            }
            ItemKind::Sink(from) => self.typed(here, from, INCOMING),
            ItemKind::Flow { from, to, mappings } => {
                self.typed(here, from, INCOMING);
                self.typed(here, to, OUTGOING);
                mappings.iter().for_each(|it| self.usage(Usage::Mappings, it));
            }
            ItemKind::Rule(kind, rule) => {
                self.error_rule(here, *kind, rule);
                self.findings.diagnostics.extend(self_loop(&here.view, item));
            }
            ItemKind::ModeMapping(state, modes) => {
                self.typed(here, state, STATE);
                self.in_modes(modes, self.own_scope(), None);
            }
            ItemKind::Mapping { from, by, to } => [from, by, to].into_iter().for_each(|it| self.types(it)),
            ItemKind::State { .. } | ItemKind::Event { .. } | ItemKind::Point => {}
        }
    }

    fn error_rule(&mut self, here: &Place<'db>, kind: RuleKind, rule: &ErrorRule) {
        rule.source.iter().for_each(|it| self.typed(here, it, STATE));
        for atom in rule.atoms() {
            self.types(&atom.types);
            match kind {
                RuleKind::Composite if atom.is_incoming => _ = self.element(here, &atom.path, INCOMING),
                RuleKind::Composite => {
                    self.below(here, &atom.path, |this, place, rest| _ = this.element(place, rest, STATE))
                }
                _ => self.below(here, &atom.path, |this, place, rest| _ = this.element(place, rest, TRIGGER)),
            }
        }
        for (target, weight) in &rule.branches {
            weight.iter().for_each(|it| self.term(it, None));
            match kind {
                RuleKind::Outgoing => self.typed(here, target, OUTGOING),
                RuleKind::Detection => _ = self.path(self.own_scope(), &segments(&target.path), ANY),
                RuleKind::Transition | RuleKind::Composite => self.typed(here, target, STATE),
            }
        }
    }

    fn typed(&mut self, here: &Place<'db>, typed: &Typed, wanted: Wanted) {
        self.element(here, &typed.path, wanted);
        self.types(&typed.types);
    }

    fn types(&mut self, types: &Types) {
        let names = types.iter().flatten().flatten().filter(|it| !it.name.is("noerror"));
        names.for_each(|name| self.error_type(self.declaration, name));
    }

    fn error_type(&mut self, from: Declaration<'db>, name: &Qualified) {
        let db = self.db;
        if !self.qualifies(name, false) {
            return;
        }
        if let Some(declared) = scope::find_type(db, from, name).and_then(|it| scope::type_item(db, it).name.as_ref()) {
            return self.findings.refer(&name.name, declared.span, SymbolKind::ErrorType);
        }
        let items = scope::libraries_for(db, from, name).iter().flat_map(|&it| &def::emv2_block(db, it).items);
        let candidates =
            items.filter_map(|it| Some(Candidate::named(it.name.as_ref()?, SymbolKind::ErrorType))).collect();
        if scope::type_scope(db, from).is_incomplete {
            self.findings.offer(&name.name, || candidates);
        } else {
            self.findings.unresolved(&name.name, "an error type of a library that `use types` names", candidates);
        }
    }

    fn members_of(&self, place: &Place<'db>) -> Option<Scope<'db>> {
        (place.declaration.kind(self.db) == DeclarationKind::Classifier)
            .then_some(Scope { classifier: place.declaration, is_open: place.is_open })
    }

    /// A feature, a declared propagation point, or one that every component has.
    fn point(&mut self, place: &Place<'db>, path: &[Name]) {
        let Some(first) = path.first().filter(|it| !BUILT_IN_POINTS.contains(&it.key.as_str())) else { return };
        match place.view.named(&first.key, |it| *it == ItemKind::Point).and_then(|(_, it)| it.name.as_ref()) {
            Some(declared) => self.findings.refer(first, declared.span, SymbolKind::Feature),
            None => _ = self.path(self.members_of(place), &segments(path), ANY),
        }
    }

    fn element(&mut self, place: &Place<'db>, path: &[Name], (noun, is_wanted): Wanted) -> Option<&'db Item> {
        let last = path.last()?;
        let key = path_key(path);
        if let Some((_, item)) = place.view.named(&key, is_wanted) {
            if matches!(item.kind, ItemKind::Propagation { .. }) {
                self.point(place, path);
            }
            self.findings.refer(last, item.name.as_ref()?.span, symbol(&item.kind));
            return Some(item);
        }
        let fitting = place.view.items.iter().filter(|(_, it)| is_wanted(&it.kind));
        let mut candidates: Vec<_> =
            fitting.filter_map(|(_, it)| Some(Candidate::named(it.name.as_ref()?, symbol(&it.kind)))).collect();
        let at_cursor = path.iter().position(|it| it.text.contains(crate::symbols::COMPLETION_MARKER));
        if at_cursor.is_some_and(|index| index + 1 < path.len()) {
            candidates.clear();
        }
        if let (Some(scope), Some(_)) = (self.members_of(place), at_cursor) {
            let parts = scope::members(self.db, scope.classifier)
                .values()
                .filter(|it| matches!(it.kind(), MemberKind::Subcomponent { .. }));
            candidates.extend(parts.filter_map(|it| Some(Candidate::named(it.name()?, SymbolKind::Subcomponent))));
        }
        if place.is_open || place.view.is_incomplete {
            self.findings.offer(at_cursor.map_or(last, |index| &path[index]), || candidates);
        } else {
            let written = Name::new(
                path.iter().map(|it| it.text.as_str()).collect::<Vec<_>>().join("."),
                path[0].span.cover(last.span),
            );
            let is_behavior = place.declaration.kind(self.db) == DeclarationKind::ErrorBehavior;
            let behavior = place
                .view
                .behavior
                .or(is_behavior.then_some(place.declaration))
                .filter(|_| noun == STATE.0 && path.len() == 1);
            let fix = behavior.map(|it| Fix::declare(&it.defining_name(self.db), format!("{last}: state;")));
            let wanted = format!("{noun} of `{}`", place.declaration.name(self.db));
            self.findings.unresolved(&written, &wanted, candidates).fixes.extend(fix);
        }
        None
    }

    /// Follows the subcomponents at the start of a path, and hands on what is left of it.
    fn below(&mut self, place: &Place<'db>, path: &[Name], then: impl FnOnce(&mut Self, &Place<'db>, &[Name])) {
        let (db, mut rest, mut scope) = (self.db, path, self.members_of(place));
        while let ([first, more @ ..], Some(outer)) = (rest, scope) {
            let is_part =
                |it: &&scope::Inherited| matches!(it.kind(), MemberKind::Subcomponent { .. }) && !more.is_empty();
            let Some(member) = scope::members(db, outer.classifier).get(&first.key).filter(is_part) else { break };
            self.member_named(scope, first, ANY);
            (rest, scope) = (more, self.inside(member, outer.classifier));
        }
        match scope {
            _ if rest.len() == path.len() => then(self, place, rest),
            Some(Scope { classifier, is_open }) => {
                then(self, &Place { declaration: classifier, view: Emv2View::of(db, classifier), is_open }, rest)
            }
            None => {}
        }
    }

    /// An element, which may be followed by one of its types; or a type, a feature or a connection by itself.
    fn property_target(&mut self, here: &Place<'db>, path: &[Name]) {
        self.below(here, path, |this, place, rest| {
            let as_type = |name: &Name| Qualified { package: None, name: name.clone(), rest: Vec::new() };
            let Some(length) =
                (1..=rest.len()).rfind(|&it| place.view.named(&path_key(&rest[..it]), ELEMENT.1).is_some())
            else {
                let is_member = |name: &Name| {
                    this.members_of(place)
                        .is_some_and(|it| scope::members(this.db, it.classifier).contains_key(&name.key))
                };
                return match rest {
                    [only] if scope::find_type(this.db, place.declaration, &as_type(only)).is_some() => {
                        this.error_type(place.declaration, &as_type(only))
                    }
                    [only] if is_member(only) => _ = this.member_named(this.members_of(place), only, ANY),
                    _ => _ = this.element(place, &rest[..rest.len().min(1)], ELEMENT),
                };
            };
            this.element(place, &rest[..length], ELEMENT);
            for name in rest[length..].iter().map(as_type) {
                let is_known_here = scope::find_type(this.db, this.declaration, &name).is_some();
                this.error_type(if is_known_here { this.declaration } else { place.declaration }, &name);
            }
        });
    }
}
