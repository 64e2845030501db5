//! The hazard records of each component, each with the condition under which its element holds.

use faultnet_dependability::{Atom, Condition, Hazard, HazardField, Key, Name, Span};
use faultnet_hir::def::{self, ItemKind, Property, RuleKind, Term, Value, path_key};
use faultnet_hir::items::Declaration;
use faultnet_hir::scope::{self, OwnedItem};
use indexmap::{IndexMap, IndexSet};

use super::hazard_fields::{field, is_about_hazards, is_loose, property_name};
use super::recorders::Window;
use super::types::Token;
use super::{Emv2Lowering, Point};
use crate::builder::When;

/// A property about hazards, for one element of one component.
#[derive(Clone)]
struct Entry<'db> {
    from: Declaration<'db>,
    property: &'db Property,
    element: Vec<Name>,
}

impl Entry<'_> {
    fn key(&self) -> Key {
        path_key(&self.element)
    }
}

fn records<'db>(
    db: &'db faultnet_hir::db::Db,
    from: Declaration<'db>,
    term: &'db Term,
) -> Vec<(Declaration<'db>, &'db Term)> {
    let (from, term, _) = scope::follow_constants(db, from, term);
    match &term.value {
        Value::List(terms) => {
            let each = terms.iter().map(|it| scope::follow_constants(db, from, it));
            each.map(|(from, term, _)| (from, term)).collect()
        }
        _ => vec![(from, term)],
    }
}

impl<'db> Emv2Lowering<'_, '_, 'db> {
    /// Whether anything that the system is made from has a hazard.
    pub(super) fn may_have_hazards(&self) -> bool {
        let aimed = self.parts.iter().flat_map(|it| &it.associations).map(|it| it.property);
        let unaimed = self.unaimed.iter().map(|&(_, _, property)| property);
        let blocks = self.builder.out.used.iter().filter_map(|&it| scope::emv2_of(self.builder.db, it));
        aimed.chain(unaimed).chain(blocks.flat_map(|it| &it.properties)).any(is_about_hazards)
    }

    /// Those on the types that a component's own sources and events bring, in the libraries that declare the types.
    fn entries_of_types(&mut self, component: usize) -> Vec<Entry<'db>> {
        let mut types = IndexSet::new();
        for owned @ (from, item) in self.items(component) {
            let tokens = match &item.kind {
                ItemKind::Source { out, .. } => {
                    self.targets(component, owned, out).into_iter().flat_map(|(_, it)| it).collect()
                }
                ItemKind::Event { types, .. } => self.tokens(from, types),
                _ => continue,
            };
            types.extend(tokens.into_iter().flatten().flat_map(|it| scope::type_ancestors(self.builder.db, it).0));
        }
        let (db, mut entries) = (self.builder.db, Vec::new());
        for error_type @ (from, _) in types {
            let Some(name) = &scope::type_item(db, error_type).name else { continue };
            let is_aimed = |path: &def::Path| matches!(&path.segments[..], [only] if only.name.key == name.key);
            let own = def::emv2_block(db, from).properties.iter().filter(|it| is_about_hazards(it));
            let aimed = own.filter(|it| it.applies_to.iter().any(is_aimed));
            entries.extend(aimed.map(|property| Entry { from, property, element: vec![name.clone()] }));
        }
        entries
    }

    /// For each property and element, the value that wins, after those that it adds to with `+=>`.
    fn entries(&mut self, component: usize, unaimed: Vec<Entry<'db>>) -> Vec<Entry<'db>> {
        let mut all = self.entries_of_types(component);
        all.extend(unaimed);
        let aimed = self.parts[component].associations.iter().filter(|it| is_about_hazards(it.property));
        all.extend(aimed.map(|it| Entry {
            from: it.from,
            property: it.property,
            element: it.element.iter().copied().cloned().collect(),
        }));
        let mut kept: IndexMap<(Key, String), Vec<Entry>> = IndexMap::new();
        for entry in all {
            let alike = kept.entry((entry.key(), property_name(entry.property))).or_default();
            // Two in one text are both meant, whatever AADL says of that.
            alike.retain(|it| entry.property.appends || it.from == entry.from && !is_loose(entry.property));
            alike.push(entry);
        }
        kept.into_values().flatten().collect()
    }

    pub(super) fn add_hazards(&mut self) {
        let mut unaimed = vec![Vec::new(); self.parts.len()];
        for &(component, from, property) in self.unaimed.iter().filter(|(.., it)| is_about_hazards(it)) {
            unaimed[component].push(Entry { from, property, element: Vec::new() });
        }
        for (component, unaimed) in unaimed.into_iter().enumerate() {
            let (loose, listed): (Vec<_>, Vec<_>) =
                self.entries(component, unaimed).into_iter().partition(|it| is_loose(it.property));
            for entry in &listed {
                for (from, record) in entry
                    .property
                    .values
                    .iter()
                    .flat_map(|(it, _)| records(self.builder.db, entry.from, it))
                    .collect::<Vec<_>>()
                {
                    let Value::Record(written) = &record.value else { continue };
                    let fields =
                        written.iter().map(|(name, term)| field(self.builder.db, from, &name.text, term)).collect();
                    // The first field is where a reader looks, and a whole record is too much to underline.
                    let span = record.field("hazardtitle").or(written.first().map(|(_, it)| it)).unwrap_or(record).span;
                    self.add_hazard(component, entry, fields, &loose, span);
                }
            }
            let mut seen = IndexSet::new();
            for entry in &loose {
                let is_part_of_record = listed.iter().any(|it| covers(entry, it));
                if !is_part_of_record && seen.insert(entry.key()) {
                    self.add_hazard(component, entry, Vec::new(), &loose, entry.property.name.span());
                }
            }
        }
    }

    /// A loose severity or likelihood fills in what the record lacks. The one on the most exact element counts.
    fn add_hazard(
        &mut self,
        component: usize,
        entry: &Entry<'db>,
        mut fields: Vec<HazardField>,
        loose: &[Entry<'db>],
        span: Span,
    ) {
        let mut fitting: Vec<&Entry> = loose.iter().filter(|it| covers(it, entry)).collect();
        fitting.sort_by_key(|it| std::cmp::Reverse(it.element.len()));
        for other in fitting {
            let name = &other.property.name.name.text;
            if let (Some((term, _)), false) =
                (other.property.values.first(), fields.iter().any(|it| it.name.eq_ignore_ascii_case(name)))
            {
                fields.push(field(self.builder.db, other.from, name, term));
            }
        }
        let hazard = Hazard {
            component: self.builder.instance.components[component].path.clone(),
            element: entry.element.iter().map(|it| it.text.as_str()).collect::<Vec<_>>().join(".").into(),
            condition: self.element_holds(component, entry.from, &entry.element),
            property: property_name(entry.property).into(),
            fields,
            span,
        };
        self.builder.out.catalogue.iter_mut().for_each(|it| it.hazards.push(hazard.clone()));
    }

    fn element_holds(&mut self, component: usize, from: Declaration<'db>, element: &[Name]) -> Option<When> {
        let Some((last, before)) = element.split_last() else { return Some(self.component_fails(component)) };
        if let Some(whole) = self.item_holds(component, &path_key(element), &[]) {
            return Some(whole);
        }
        let tokens = self.type_named(component, from, last)?;
        if !before.is_empty() {
            return self.item_holds(component, &path_key(before), &tokens);
        }
        let sent: Vec<When> =
            self.points(component, &[], true).iter().map(|it| self.shown_among(it, &tokens)).collect();
        Some(Condition::any(sent.into_iter().chain([self.events_occur(component, None, &tokens)])))
    }

    /// Its failed states, or else any error at an out propagation.
    fn component_fails(&mut self, component: usize) -> When {
        let failed = self.parts[component].machine.map(|it| (it, self.builder.out.model.machines[it].failed.clone()));
        match failed.filter(|(_, states)| !states.is_empty()) {
            Some((machine, states)) => Condition::any(states.into_iter().map(|it| Atom::state(machine, it))),
            None => Condition::any(self.points(component, &[], true).iter().map(|it| self.shown_among(it, &[]))),
        }
    }

    /// With no types, any error counts.
    fn shown_among(&mut self, point: &Point, tokens: &[Token<'db>]) -> When {
        self.shown(point, &point.name, |this, it| tokens.is_empty() || this.overlaps(it, tokens))
    }

    /// An event leaves no trace of its own, so each gets a machine that only remembers it.
    fn events_occur(&mut self, component: usize, name: Option<&Key>, tokens: &[Token<'db>]) -> When {
        let mut events = self.parts[component].events.clone();
        events.retain(|event| {
            let has_type = tokens.is_empty() || event.tokens.iter().any(|it| self.overlaps(it, tokens));
            has_type && name.is_none_or(|it| *it == event.name.key)
        });
        let mut occurred = Vec::new();
        for event in &events {
            let Some(occurrence) = &event.occurrence else { continue };
            let key = (component, event.label().text.clone(), event.modes.clone());
            let known = self.hazard_memories.get(&key).copied();
            let memory = known.unwrap_or_else(|| self.add_recorder(component, event, occurrence, Window::default()));
            occurred.push(self.hazard_memories.entry(key).or_insert(memory).has_occurred());
        }
        Condition::any(occurred)
    }

    /// A source holds by the errors that start in it. If it only sums up its component, all that leave there count.
    fn source_holds(&mut self, component: usize, owned @ (_, item): OwnedItem<'db>, tokens: &[Token<'db>]) -> When {
        let (mut own, mut all) = (Vec::new(), Vec::new());
        let targets = match &item.kind {
            ItemKind::Source { out, .. } => self.targets(component, owned, out),
            ItemKind::ConnectionSource { on, .. } => self.connection_targets(component, owned, on).concat(),
            _ => Vec::new(),
        };
        for (point, sent) in targets {
            for arrival in self.arrivals.get(&point).cloned().unwrap_or_default() {
                let is_wanted = tokens.is_empty() || self.overlaps(&arrival.token, tokens);
                if is_wanted && self.overlaps(&arrival.token, &sent) {
                    let signal = &self.builder.out.model.signals[arrival.signal];
                    let is_own = signal.span == item.span && signal.sender == self.label(component);
                    if is_own { &mut own } else { &mut all }.push(self.arrived(&arrival));
                }
            }
        }
        Condition::any(if own.is_empty() { all } else { own })
    }

    fn item_holds(&mut self, component: usize, name: &Key, tokens: &[Token<'db>]) -> Option<When> {
        let mut named = self.items(component);
        named.retain(|(_, item)| item.name.as_ref().is_some_and(|it| it.key == *name));
        let owned @ (owner, item) = named.iter().rfind(|(_, it)| it.kind.is_out()).or(named.last()).copied()?;
        let shown_at = |this: &mut Self, points: Vec<(Point, Vec<Token<'db>>)>| {
            let each =
                points.iter().map(|(point, own)| this.shown_among(point, if tokens.is_empty() { own } else { tokens }));
            Condition::any(each)
        };
        Some(match &item.kind {
            ItemKind::State { .. } => self.in_typed_state(component, name, tokens),
            ItemKind::Event { .. } => self.events_occur(component, Some(name), tokens),
            ItemKind::Propagation { is_out, .. } => {
                self.shown_among(&Point { component, name: name.clone(), is_out: *is_out }, tokens)
            }
            ItemKind::Source { .. } | ItemKind::ConnectionSource { .. } => self.source_holds(component, owned, tokens),
            ItemKind::Flow { .. } => {
                let made = self.made_by_path(component, owned);
                shown_at(self, made)
            }
            ItemKind::Sink(typed) => {
                let taken = self.tokens(owner, &typed.types);
                let points = self.points(component, &typed.path, false);
                shown_at(self, points.into_iter().map(|it| (it, taken.clone())).collect())
            }
            ItemKind::Rule(RuleKind::Outgoing | RuleKind::Detection, _) => {
                let own =
                    self.undefined.iter().filter(|(_, sender, (_, it))| *sender == component && it.span == item.span);
                Condition::any(own.map(|&(signal, ..)| Atom::signal(signal)))
            }
            _ => return None,
        })
    }
}

/// Whether a loose property stands on the element of another entry, or on what that is part of.
fn covers(loose: &Entry, other: &Entry) -> bool {
    loose.element.is_empty() || loose.key().covers(&other.key())
}
