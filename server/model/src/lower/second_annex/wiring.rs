//! The ways between the propagation points of different components: connections, bindings and propagation paths.

use super::{Point, SecondAnnex};
use crate::dependability::{Condition, Hop};
use crate::diagnostics::unhandled_type;
use crate::hir::{self, ItemKind, Usage, path_key};
use crate::instance::{Bound, End, Route};
use crate::items::Declaration;
use crate::lower::When;
use crate::name::{Key, Name};
use crate::scope::{self, Held};

#[derive(Clone)]
pub(super) struct Wire<'db> {
    pub(super) to: Point,
    pub(super) hops: Vec<Hop>,
    pub(super) active: When,
    /// The transformations of a connection, and whether the wire brings what the connection itself adds.
    pub(super) transformations: Option<Declaration<'db>>,
    pub(super) is_contributor: bool,
}

impl Point {
    /// Where the errors of a connection itself start.
    pub(super) fn of_connection(owner: usize, connection: &Key) -> Point {
        Point { component: owner, name: Key::new("#").dot(connection), is_out: true }
    }
}

impl<'db> SecondAnnex<'_, '_, 'db> {
    pub(super) fn declaration(&self, point: &Point) -> Option<Held<'db>> {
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
        declared
            .filter(|it| path.is_empty() || it.key == key)
            .map(|it| Point { component, name: it.key.clone(), is_out })
            .collect()
    }

    /// The points that a feature belongs to: its own, and those of the feature groups around it.
    fn points_at(&self, end: &End, is_out: bool) -> Vec<Point> {
        let feature = if end.feature.as_str().is_empty() { Key::new("access") } else { end.feature.clone() };
        let mut points = self.points(end.component, &[], is_out);
        points.retain(|it| it.name.covers(&feature));
        points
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
            .map(|it| hir::Segment { name: it.clone(), indices: Vec::new() })
            .collect();
        let found = self.builder.instance.descend(component, from, &segments);
        found.into_iter().map(|(inner, rest)| (inner, &path[segments.len() - rest.len()..])).collect()
    }

    pub(super) fn route_active(&mut self, route: &Route) -> When {
        let instance = self.builder.instance;
        let mut parts: Vec<When> = instance.ends(route).map(|end| self.builder.active(end.component)).collect();
        parts.extend(
            route
                .segments
                .iter()
                .map(|&it| self.builder.member_active(instance.segments[it].owner, instance.segments[it].member)),
        );
        Condition::all(parts)
    }

    fn wire(&mut self, from: &[Point], to: &[Point], like: impl Fn(Point) -> Wire<'db>) {
        for (from, to) in from.iter().flat_map(|from| to.iter().map(move |to| (from, to))) {
            self.wires.entry(from.clone()).or_default().push(like(to.clone()));
        }
    }

    fn plain_wire(&mut self, from: &[Point], to: &[Point], hop: &Hop, active: &When) {
        self.wire(from, to, |to| Wire {
            to,
            hops: vec![hop.clone()],
            active: active.clone(),
            transformations: None,
            is_contributor: false,
        });
    }

    pub(super) fn add_wires(&mut self) {
        let instance = self.builder.instance;
        instance.routes.iter().for_each(|route| self.wire_route(route));
        for binding in &instance.bindings {
            let Bound::Component(bound) = binding.bound else { continue };
            let own = if binding.kind == "function" { "binding" } else { binding.kind };
            for is_upwards in [true, false] {
                let at =
                    |component, name: &str, is_out| self.points_at(&End { component, feature: Key::new(name) }, is_out);
                let (platform, user) = (at(binding.platform, "bindings", is_upwards), at(bound, own, !is_upwards));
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
                self.plain_wire(&from, &to, &Hop { label: "propagation path".into(), span: item.span }, &active);
            }
        }
    }

    /// The innermost out propagation sends. The propagations of the components on the way see what it sends.
    fn wire_route(&mut self, route: &Route) {
        let instance = self.builder.instance;
        let segments = || route.segments.iter().map(|&it| &instance.segments[it]);
        let mut senders: Vec<Vec<Point>> =
            segments().filter(|it| !it.is_inside(&it.from)).map(|it| self.points_at(&it.from, true)).collect();
        senders.extend(segments().next_back().filter(|_| route.ends_open).map(|it| self.points_at(&it.to, true)));
        senders.retain(|it| !it.is_empty());
        let receivers: Vec<Point> =
            segments().filter(|it| !it.is_inside(&it.to)).flat_map(|it| self.points_at(&it.to, false)).collect();
        if senders.is_empty() && receivers.is_empty() {
            return;
        }
        self.open.extend(receivers.iter().filter(|_| route.starts_open).cloned());
        self.open.extend(senders.iter().flatten().filter(|_| route.ends_open).cloned());
        let (hops, active): (Vec<Hop>, _) = (segments().map(|it| it.hop()).collect(), self.route_active(route));
        let transformations = segments().find_map(|it| self.used(it.owner, Usage::ConnectionTransformations));
        self.check_transformations(transformations);
        let like = |to, is_contributor| Wire {
            to,
            hops: hops.clone(),
            active: active.clone(),
            transformations,
            is_contributor,
        };
        if let Some((innermost, outer)) = senders.split_first() {
            self.wire(innermost, &receivers, |to| like(to, false));
            self.wire(innermost, &outer.concat(), |to| Wire { transformations: None, ..like(to, false) });
            for point in outer.iter().flatten().filter(|_| !receivers.is_empty()) {
                let Some((_, declared)) = self.declaration(point) else { continue };
                let (outer, inner) = (self.label(point.component), self.label(innermost[0].component));
                self.builder.assume(declared.span, format!("what `{outer}` itself sends here is left out, since `{inner}` inside it has its own out propagation"));
            }
            if let (Some(last), None) = (receivers.last(), transformations) {
                self.check_handled(&innermost[0], last, &hops);
            }
        }
        for segment in segments() {
            self.wire(&[Point::of_connection(segment.owner, segment.key)], &receivers, |to| like(to, true));
            for binding in
                instance.bindings.iter().filter(|it| it.bound == Bound::Member(segment.owner, segment.key.clone()))
            {
                let at =
                    |component, name: &str, is_out| self.points_at(&End { component, feature: Key::new(name) }, is_out);
                let platform = at(binding.platform, "bindings", true);
                let ends: Vec<Point> =
                    instance.ends(route).flat_map(|it| at(it.component, "connection", false)).collect();
                let active = self.builder.binding_active(binding).and(active.clone());
                self.wire(&platform, &receivers, |to| Wire {
                    hops: vec![binding.hop.clone()],
                    active: active.clone(),
                    ..like(to, true)
                });
                self.plain_wire(&platform, &ends, &binding.hop, &active);
            }
        }
    }

    fn check_transformations(&mut self, rules: Option<Declaration<'db>>) {
        for item in rules.into_iter().flat_map(|it| &hir::emv2_block(self.builder.db, it).items) {
            if matches!(&item.kind, ItemKind::Mapping { from, by, .. } if [from, by].iter().all(|it| it.is_some() && !hir::is_no_error(it)))
            {
                self.builder.refuse(
                    item.span,
                    "a connection that joins two error types into a third",
                    "Join them in a condition of the receiver.",
                );
            }
        }
    }

    fn check_handled(&mut self, from: &Point, to: &Point, hops: &[Hop]) {
        let (Some(sender), Some(receiver), Some(hop)) =
            (self.declaration(from), self.declaration(to), hops.get(hops.len() / 2))
        else {
            return;
        };
        let handled = self.tokens_or_declared(receiver.0, &None, receiver);
        let sent = self.tokens_or_declared(sender.0, &None, sender);
        let mut unhandled: Vec<_> = sent.iter().flat_map(|it| self.as_received(to, it)).collect();
        unhandled.retain(|it| !self.is_among(it, &handled));
        if !unhandled.is_empty() && !handled.is_empty() {
            let (db, names) = (self.builder.db, self.type_names(&unhandled));
            let is_visible =
                unhandled.iter().flatten().all(|it| scope::type_scope(db, receiver.0).libraries.contains(&it.0));
            let last = receiver.1.kind.declared_types().iter().flatten().flatten().last().filter(|_| is_visible);
            self.builder.out.findings.report(unhandled_type::at(
                hop.span,
                &names,
                sender.1.span,
                receiver.1.span,
                last,
            ));
        }
    }
}
