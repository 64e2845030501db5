//! Errors that start by themselves: at an error source, or at a propagation that has a value and nothing that feeds it.
//! Each is a machine of its own, and is never repaired.

use faultnet_dependability::{MachineKind, Name, Origin, Span};
use faultnet_hir::def::{ItemKind, RuleKind, Typed, path_key};
use faultnet_hir::scope::{Owned, OwnedItem};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxHashMap, FxHashSet};

use super::associations::TypeValues;
use super::budgets::Budgeted;
use super::occurrences::{BasicEvent, Element};
use super::recorders::Window;
use super::types::Token;
use super::{Emv2Lowering, Point};

/// Points, each with some types.
type Targets<'db> = Vec<(Point, Vec<Token<'db>>)>;

/// The types that something more detailed than a value on the point makes at each out propagation.
type Made<'db> = FxHashMap<Point, Vec<Token<'db>>>;

/// An error source, with the types for which it has no value of its own.
struct OpenSource<'db> {
    owned: OwnedItem<'db>,
    name: &'db Name,
    targets: Targets<'db>,
}

impl<'db> Emv2Lowering<'_, '_, 'db> {
    /// Shows the types at their points from when the event occurs. With no value, only a safety assessment has it.
    fn add_cause(
        &mut self,
        component: usize,
        event: &BasicEvent<'db>,
        targets: &Targets<'db>,
        span: Span,
        origin: Origin,
    ) {
        let event = &mut event.clone();
        self.catalogue(component, event, origin);
        let Some(occurrence) = &event.occurrence else { return };
        let recorder = self.add_recorder(component, event, occurrence, Window::default());
        self.builder.out.model.machines[recorder.machine].kind = MachineKind::ErrorModel;
        for (point, tokens) in targets {
            self.emit(point, tokens, span, recorder.has_occurred());
        }
    }

    /// The targets, each with those types of an event that it has. A connection's error may have no type at all.
    fn narrowed(&self, targets: &Targets<'db>, event: &BasicEvent<'db>) -> Targets<'db> {
        let own = |(point, tokens): &(Point, Vec<Token<'db>>)| {
            (point.clone(), event.tokens.iter().filter(|it| self.is_among(it, tokens)).cloned().collect::<Vec<_>>())
        };
        targets.iter().map(own).filter(|(_, tokens)| !tokens.is_empty()).collect()
    }

    /// The basic events of a source, each with what it shows. A value on a fault after `when` brings all its types.
    fn causes_of_source(
        &mut self,
        component: usize,
        source: &OpenSource<'db>,
        type_values: TypeValues,
    ) -> Vec<(BasicEvent<'db>, Targets<'db>)> {
        let (from, item) = source.owned;
        let (ItemKind::Source { when, .. } | ItemKind::ConnectionSource { when, .. }) = &item.kind else {
            return Vec::new();
        };
        let beside = source.targets.first().map(|(point, _)| &point.name);
        let element = |type_values| Element { beside, ..Element::named(source.name, type_values) };
        let faults =
            when.iter().filter(|it| it.path.is_empty()).flat_map(|it| self.tokens(from, &it.types)).collect::<Vec<_>>();
        let mut events = if faults.is_empty() {
            Vec::new()
        } else {
            self.basic_events(component, &element(TypeValues::Count), &faults)
        };
        let is_by_fault = events.iter().any(|it| it.occurrence.is_some());
        if !is_by_fault {
            let tokens: IndexSet<Token> = source.targets.iter().flat_map(|(_, tokens)| tokens.clone()).collect();
            events = self.basic_events(component, &element(type_values), &Vec::from_iter(tokens));
        }
        let modes = self.modes_of(component, source.owned);
        let cause = |mut event: BasicEvent<'db>| {
            event.modes = self.simplified(event.modes.and(modes.clone()));
            let targets = if is_by_fault { source.targets.clone() } else { self.narrowed(&source.targets, &event) };
            if is_by_fault && event.occurrence.is_none() {
                self.never_happens(component, &event);
                self.add_cause(component, &event, &targets, item.span, Origin::Own);
                return None;
            }
            Some((event, targets))
        };
        events.into_iter().filter_map(cause).collect()
    }

    pub(super) fn connection_targets(
        &mut self,
        component: usize,
        (from, item): OwnedItem<'db>,
        on: &'db Typed,
    ) -> Vec<Targets<'db>> {
        let (instance, wanted) = (self.builder.instance, path_key(&on.path));
        let tokens = if on.types.is_some() { self.tokens(from, &on.types) } else { vec![Token::new()] };
        let own =
            instance.segments.iter().filter(|it| it.owner == component && (on.path.is_empty() || *it.key == wanted));
        let points: IndexSet<Point> = own.map(Point::of_connection).collect();
        if on.types.is_none() {
            self.builder
                .assume(item.span, "this names no type, so it is received as all that the receiver declares".into());
        }
        points.into_iter().map(|point| vec![(point, tokens.clone())]).collect()
    }

    /// What conditions, sources with a state, paths and subcomponents make at the component's out propagations. A
    /// condition that lacks the values to ever hold makes nothing.
    fn made_otherwise(&mut self, component: usize) -> Made<'db> {
        let mut made = Made::default();
        for owned @ (_, item) in self.items(component) {
            let targets = match &item.kind {
                ItemKind::Source { out, when: Some(state) }
                    if !state.path.is_empty() && self.can_be_in(component, state) =>
                {
                    self.targets(component, owned, out)
                }
                ItemKind::Rule(RuleKind::Outgoing, rule) if self.can_hold(component, rule) => {
                    rule.branches.iter().flat_map(|(target, _)| self.targets(component, owned, target)).collect()
                }
                ItemKind::Flow { .. } => self.made_by_path(component, owned),
                _ => continue,
            };
            targets.into_iter().for_each(|(point, tokens)| made.entry(point).or_default().extend(tokens));
        }
        for point in self.points(component, &[], true) {
            let inside = self.made_inside.get(&point).cloned().unwrap_or_default();
            made.entry(point).or_default().extend(inside);
        }
        made
    }

    /// A source's own value comes first, then that of its out propagation, then that of its error type.
    pub(super) fn add_sources(&mut self, component: usize) {
        let (mut made, mut open) = (self.made_otherwise(component), Vec::new());
        for owned @ (_, item) in self.items(component) {
            let (each, state) = match &item.kind {
                ItemKind::Source { out, when } => {
                    (vec![self.targets(component, owned, out)], when.as_ref().filter(|it| !it.path.is_empty()))
                }
                ItemKind::ConnectionSource { on, .. } => (self.connection_targets(component, owned, on), None),
                _ => continue,
            };
            let Some(name) = &item.name else { continue };
            for source in each.into_iter().map(|targets| OpenSource { owned, name, targets }) {
                for (event, targets) in self.causes_of_source(component, &source, TypeValues::Skip) {
                    match (state, &event.occurrence) {
                        (Some(state), Some(_)) if self.can_be_in(component, state) => {
                            let points = targets.into_iter().map(|(point, _)| point).collect();
                            self.note_budget(component, event, Budgeted::Points(points));
                        }
                        (_, Some(_)) => {
                            self.add_cause(component, &event, &targets, item.span, Origin::Own);
                            targets
                                .into_iter()
                                .for_each(|(point, tokens)| made.entry(point).or_default().extend(tokens));
                        }
                        (Some(_), None) => {}
                        (None, None) => open.push(OpenSource { owned, name, targets }),
                    }
                }
            }
        }
        for point in self.points(component, &[], true) {
            self.add_values_of_out(&point, made.get(&point).map_or(&[], Vec::as_slice), &mut open);
        }
        for source in open.iter().filter(|source| source.targets.iter().any(|(_, tokens)| !tokens.is_empty())) {
            for (event, targets) in self.causes_of_source(component, source, TypeValues::Count) {
                if event.occurrence.is_none() {
                    if self.is_summary(component, &targets) {
                        continue;
                    }
                    self.never_happens(component, &event);
                }
                self.add_cause(component, &event, &targets, source.owned.item().span, Origin::Own);
            }
        }
    }

    /// A source with no value is often only the summary of what outgoing conditions or subcomponents spell out.
    fn is_summary(&self, component: usize, targets: &Targets<'db>) -> bool {
        let conditions = self.rules(component, RuleKind::Outgoing);
        let mut named = conditions.iter().flat_map(|(_, rule)| &rule.branches).map(|(target, _)| target);
        let is_named =
            named.any(|to| to.path.is_empty() || targets.iter().any(|(point, _)| point.name == path_key(&to.path)));
        is_named || targets.iter().any(|(point, _)| self.made_inside.contains_key(point))
    }

    /// A value that is a cause stands for the sources that have none, and takes the name of the first.
    fn add_values_of_out(&mut self, point: &Point, made: &[Token<'db>], open: &mut [OpenSource<'db>]) {
        let Some((item, name)) = self.declaration(point).and_then(|(_, item)| Some((item, item.name.as_ref()?))) else {
            return;
        };
        let is_here = |source: &OpenSource| source.targets.iter().any(|(target, _)| target == point);
        let beside = open.iter().find(|it| is_here(it)).map(|it| &it.name.key);
        let (component, declared) = (point.component, self.declared_tokens(point));
        let element = Element { beside, ..Element::named(name, TypeValues::Count) };
        let mut valued = self.basic_events(component, &element, &declared);
        valued.retain(|it| it.occurrence.is_some());
        let mut covered = Vec::new();
        for mut event in valued {
            if event.tokens.iter().all(|it| self.overlaps(it, made)) {
                self.note_budget(component, event, Budgeted::Points(vec![point.clone()]));
                continue;
            }
            event.tokens.retain(|it| !self.overlaps(it, made));
            let stands_for = |source: &&OpenSource<'db>| {
                let own = source.targets.iter().filter(|(target, _)| target == point).flat_map(|(_, tokens)| tokens);
                own.into_iter().any(|it| self.overlaps(it, &event.tokens))
            };
            let source = open.iter().find(stands_for);
            if source.is_some() && event.is_of_type {
                continue;
            }
            let span = source.map_or(item.span, |it| it.owned.item().span);
            let origin = if source.is_some() { Origin::Own } else { Origin::Undeveloped };
            event.name = source.map_or(event.name, |it| it.name.clone());
            self.add_cause(component, &event, &vec![(point.clone(), event.tokens.clone())], span, origin);
            covered.extend(event.tokens);
        }
        for (_, tokens) in open.iter_mut().flat_map(|it| &mut it.targets).filter(|(target, _)| target == point) {
            tokens.retain(|it| !self.overlaps(it, &covered));
        }
    }

    /// A value on an in propagation is a source outside the system, unless something sends to it: an out propagation,
    /// or an in propagation further out that has a value for that type.
    pub(super) fn add_outside_sources(&mut self) {
        let mut feeders: IndexMap<Point, Vec<Point>> = IndexMap::new();
        for (from, wires) in self.wires.iter().chain(&self.own_wires) {
            for wire in wires.iter().filter(|it| !it.is_contributor && !it.to.is_out) {
                feeders.entry(wire.to.clone()).or_default().push(from.clone());
            }
        }
        let (mut sent_to, mut from_outside) = (FxHashSet::default(), Made::default());
        let mut unvalued = Vec::new();
        // An outer component comes before those inside it.
        for point in (0..self.parts.len()).flat_map(|it| self.points(it, &[], false)).collect::<Vec<_>>() {
            let feeders = feeders.get(&point).map_or(&[][..], Vec::as_slice);
            let is_sent_to = feeders.iter().any(|it| it.is_out || sent_to.contains(it));
            let mut arriving: Vec<Token> =
                feeders.iter().filter_map(|it| from_outside.get(it)).flatten().cloned().collect();
            let brought = arriving.clone();
            for mut event in self.values_of_in(&point) {
                if event.occurrence.is_none() {
                    unvalued.extend((point.component == 0).then(|| (point.clone(), event)));
                } else if is_sent_to || event.tokens.iter().all(|it| self.overlaps(it, &brought)) {
                    self.note_budget(point.component, event, Budgeted::Points(vec![point.clone()]));
                } else {
                    event.tokens.retain(|it| !self.overlaps(it, &brought));
                    self.add_cause(
                        point.component,
                        &event,
                        &vec![(point.clone(), event.tokens.clone())],
                        event.name.span,
                        Origin::Outside,
                    );
                    self.open.insert(point.clone());
                    arriving.extend(event.tokens);
                }
            }
            sent_to.extend(is_sent_to.then(|| point.clone()));
            from_outside.insert(point, arriving);
        }
        for (point, event) in unvalued {
            let mut inner = self.own_wires.get(&point).into_iter().flatten().filter_map(|it| from_outside.get(&it.to));
            let is_valued_inside = inner.any(|tokens| event.tokens.iter().any(|it| self.overlaps(it, tokens)));
            if !is_valued_inside {
                self.list_unvalued(0, &event);
                self.add_cause(0, &event, &vec![(point, event.tokens.clone())], event.name.span, Origin::Outside);
            }
        }
    }

    /// Where one port has a propagation in each direction, a value belongs to the one that goes out.
    fn values_of_in(&mut self, point: &Point) -> Vec<BasicEvent<'db>> {
        let Some(name) = self.declaration(point).and_then(|(_, it)| it.name.as_ref()) else { return Vec::new() };
        let outgoing = self.declared_tokens(&Point { is_out: true, ..point.clone() });
        let mut declared = self.declared_tokens(point);
        declared.retain(|it| !self.overlaps(it, &outgoing));
        if declared.is_empty() {
            return Vec::new();
        }
        self.basic_events(point.component, &Element::named(name, TypeValues::Count), &declared)
    }
}
