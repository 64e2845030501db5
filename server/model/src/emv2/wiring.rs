//! The ways between the propagation points of different components: connections, bindings and propagation paths.

use faultnet_dependability::{Condition, Hop, Key, Name};
use faultnet_hir::def::{self, ItemKind, path_key};
use faultnet_hir::instance::{Bound, End, Segment};
use faultnet_hir::items::Declaration;
use faultnet_hir::scope::OwnedItem;

use super::types::Token;
use super::{Emv2Lowering, Point};
use crate::builder::When;

#[derive(Clone)]
pub(super) struct Wire<'db> {
    pub(super) to: Point,
    /// The single feature at that point, for a connection.
    pub(super) port: Option<Key>,
    pub(super) hops: Vec<Hop>,
    pub(super) active: When,
    /// The out propagations that it passes or ends at on its way up.
    pub(super) exits: Vec<Point>,
    /// The transformations of a connection, and whether the wire brings what the connection itself adds.
    pub(super) transformations: Option<Transformations<'db>>,
    pub(super) is_contributor: bool,
}

/// The type transformations that one semantic connection uses.
#[derive(Clone, Copy)]
pub(super) struct Transformations<'db> {
    pub(super) rules: Declaration<'db>,
    pub(super) route: usize,
    /// The component that names them.
    pub(super) owner: usize,
}

impl Point {
    /// Where the errors of a connection itself start. Between arrays, each pair of elements has its own.
    pub(super) fn of_connection(segment: &Segment) -> Point {
        Point {
            component: segment.owner,
            name: Key::new(&format!("#{}", segment.pair.unwrap_or(0))).dot(segment.key),
            is_out: true,
        }
    }
}

impl<'db> Emv2Lowering<'_, '_, 'db> {
    pub(super) fn declaration(&self, point: &Point) -> Option<OwnedItem<'db>> {
        self.parts[point.component]
            .view
            .named(&point.name, if point.is_out { ItemKind::is_out } else { ItemKind::is_in })
    }

    /// The declared points of a component in one direction: the one named, or all for an empty path.
    pub(super) fn points(&self, component: usize, path: &[Name], is_out: bool) -> Vec<Point> {
        let (key, items) = (path_key(path), self.parts[component].view.items.iter().map(|(_, it)| it));
        let declared = items
            .filter(|it| if is_out { it.kind.is_out() } else { it.kind.is_in() })
            .filter_map(|it| it.name.as_ref());
        // Modal subclauses may each declare the same point.
        let names: indexmap::IndexSet<&Key> =
            declared.map(|it| &it.key).filter(|it| path.is_empty() || **it == key).collect();
        names.into_iter().map(|it| Point { component, name: it.clone(), is_out }).collect()
    }

    /// The declarations of a point. There are several if modal subclauses each have one.
    pub(super) fn declarations(&self, point: &Point) -> Vec<OwnedItem<'db>> {
        let is_it = |(_, item): &OwnedItem<'db>| {
            let has_direction = if point.is_out { item.kind.is_out() } else { item.kind.is_in() };
            has_direction && item.name.as_ref().is_some_and(|it| it.key == point.name)
        };
        self.parts[point.component].view.items.iter().copied().filter(is_it).collect()
    }

    pub(super) fn declared_tokens(&mut self, point: &Point) -> Vec<Token<'db>> {
        let declarations = self.declarations(point).into_iter();
        let all = declarations.flat_map(|(from, item)| self.tokens(from, item.kind.declared_types()));
        all.collect::<indexmap::IndexSet<_>>().into_iter().collect()
    }

    /// The points that a feature belongs to: its own, and those of the feature groups around it.
    pub(super) fn points_at(&self, end: &End, is_out: bool) -> Vec<Point> {
        let feature = if end.feature.as_str().is_empty() { Key::new("access") } else { end.feature.clone() };
        let mut points = self.points(end.component, &[], is_out);
        points.retain(|it| it.name.covers(&feature));
        points
    }

    /// The points for a kind of binding, such as `bindings` or `processor`.
    pub(super) fn binding_points(&self, component: usize, kind: &str, is_out: bool) -> Vec<Point> {
        self.points_at(&End { component, feature: Key::new(kind) }, is_out)
    }

    /// The components that the start of a path names, and what is left of it.
    pub(super) fn below<'p>(
        &self,
        component: usize,
        from: Declaration<'db>,
        path: &'p [Name],
    ) -> Vec<(usize, &'p [Name])> {
        let segments: Vec<_> = path[..path.len().saturating_sub(1)]
            .iter()
            .map(|it| def::Segment { name: it.clone(), indices: Vec::new() })
            .collect();
        let found = self.builder.instance.descend(component, from, &segments);
        found.into_iter().map(|(inner, rest)| (inner, &path[segments.len() - rest.len()..])).collect()
    }

    pub(super) fn wire(&mut self, from: &[Point], to: &[Point], like: impl Fn(Point) -> Wire<'db>) {
        for (from, to) in from.iter().flat_map(|from| to.iter().map(move |to| (from, to))) {
            self.wires.entry(from.clone()).or_default().push(like(to.clone()));
        }
    }

    pub(super) fn plain_wire(&mut self, from: &[Point], to: &[Point], hop: &Hop, active: &When) {
        self.wire(from, to, |to| Wire {
            to,
            port: None,
            exits: Vec::new(),
            hops: vec![hop.clone()],
            active: active.clone(),
            transformations: None,
            is_contributor: false,
        });
    }

    pub(super) fn add_wires(&mut self) {
        let instance = self.builder.instance;
        (0..instance.routes.len()).for_each(|route| self.wire_route(route));
        for binding in &instance.bindings {
            let Bound::Component(bound) = binding.bound else { continue };
            let own = if binding.kind == "function" { "binding" } else { binding.kind };
            for is_upwards in [true, false] {
                let platform = self.binding_points(binding.platform, "bindings", is_upwards);
                let user = self.binding_points(bound, own, !is_upwards);
                if !platform.is_empty() && !user.is_empty() {
                    let active = self.builder.binding_active(binding).and(self.builder.active(bound));
                    let (from, to) = if is_upwards { (platform, user) } else { (user, platform) };
                    self.plain_wire(&from, &to, &binding.hop, &active);
                }
            }
        }
        for component in 0..self.parts.len() {
            for (owner, item) in self.items(component) {
                let ItemKind::PointPath(from, to) = &item.kind else { continue };
                let ends = |path: &[Name], is_source: bool| -> Vec<Point> {
                    let found = self.below(component, owner, path).into_iter().filter(|(_, rest)| !rest.is_empty());
                    found
                        .flat_map(|(inner, rest)| self.points(inner, rest, is_source == (inner != component)))
                        .collect()
                };
                let (from, to) = (ends(from, true), ends(to, false));
                let active = Condition::all(from.iter().chain(&to).map(|it| self.builder.active(it.component)));
                let active = active.and(self.modes_of(component, (owner, item)));
                self.plain_wire(&from, &to, &Hop { label: "propagation path".into(), span: item.span }, &active);
            }
        }
        self.note_what_is_made_inside();
    }

    fn note_what_is_made_inside(&mut self) {
        let senders = self.wires.iter().chain(&self.own_wires).filter(|(from, _)| from.is_out);
        let pairs = senders.flat_map(|(from, wires)| wires.iter().map(|it| (from.clone(), it.to.clone())));
        for (inner, outer) in pairs.filter(|(_, to)| to.is_out).collect::<indexmap::IndexSet<_>>() {
            let tokens = self.declared_tokens(&inner);
            self.made_inside.entry(outer).or_default().extend(tokens);
        }
    }
}
