//! The wires along a semantic connection.

use std::ops::RangeInclusive;

use faultnet_dependability::{Condition, Hop};
use faultnet_hir::def::Usage;
use faultnet_hir::instance::{Bound, Route};
use faultnet_hir::scope;

use super::wiring::{Transformations, Wire};
use super::{Emv2Lowering, Point};
use crate::diagnostics::unhandled_type;

/// The points at one end of a segment, with the position of that segment in its route.
type Station = (usize, Vec<Point>);

impl<'db> Emv2Lowering<'_, '_, 'db> {
    /// A wire needs only the segments between its ends to be active.
    fn wires_along(&mut self, route: &Route, stretch: RangeInclusive<usize>, to: &[Point]) -> Vec<Wire<'db>> {
        let instance = self.builder.instance;
        let segments = || route.segments[stretch.clone()].iter().map(|&it| &instance.segments[it]);
        let active = Condition::all(segments().flat_map(|it| {
            [
                self.builder.active(it.from.component),
                self.builder.active(it.to.component),
                self.builder.member_active(it.owner, it.member),
            ]
        }));
        let hops: Vec<Hop> = segments().map(|it| it.hop()).collect();
        let exits = segments().filter(|it| it.is_inside(&it.to)).flat_map(|it| self.points_at(&it.to, true));
        let exits: Vec<Point> = exits.collect();
        let wire = |to: &Point| {
            let mut ends = instance.ends(route).skip(*stretch.start());
            let end = ends.find(|it| it.component == to.component && to.name.covers(&it.feature));
            Wire {
                port: end.map(|it| it.feature.clone()),
                to: to.clone(),
                hops: hops.clone(),
                exits: exits.clone(),
                active: active.clone(),
                transformations: None,
                is_contributor: false,
            }
        };
        to.iter().map(wire).collect()
    }

    fn wire_along(
        &mut self,
        route: &Route,
        stretch: RangeInclusive<usize>,
        from: &[Point],
        to: &[Point],
        like: impl Fn(Wire<'db>) -> Wire<'db>,
    ) {
        let wires: Vec<Wire> = self.wires_along(route, stretch, to).into_iter().map(like).collect();
        for from in from.iter().filter(|_| !wires.is_empty()) {
            self.wires.entry(from.clone()).or_default().extend(wires.iter().cloned());
        }
    }

    /// Carries what starts at the stations that the route has passed to the points after segment `last`.
    fn wire_passed(
        &mut self,
        route: &Route,
        passed: &[Station],
        last: usize,
        to: &[Point],
        transformations: Option<Transformations<'db>>,
    ) {
        for (first, from) in passed.iter().filter(|_| !to.is_empty()) {
            let wires = self.wires_along(route, *first..=last, to);
            for from in from.iter().filter(|it| it.component != to[0].component || it.is_out) {
                let wires = wires.iter().map(|it| Wire { transformations, ..it.clone() });
                self.own_wires.entry(from.clone()).or_default().extend(wires);
            }
        }
    }

    /// On the way up, the innermost out propagation sends, and the outer ones see what it sends. What starts at any
    /// other point on the way goes on from there. A component that connects its own in port to its out port passes
    /// errors through, unless both ports have propagations.
    pub(super) fn wire_route(&mut self, index: usize) {
        let instance = self.builder.instance;
        let route = &instance.routes[index];
        let segments = || route.segments.iter().map(|&it| &instance.segments[it]).enumerate();
        let transformations = segments().find_map(|(_, it)| {
            let rules = self.used(it.owner, Usage::ConnectionTransformations)?;
            Some(Transformations { rules, route: index, owner: it.owner })
        });
        let start = instance.ends(route).next().filter(|_| route.starts_open);
        let mut passed: Vec<Station> = start.map(|it| (0, self.points_at(it, false))).into_iter().collect();
        let (mut senders, mut receivers): (Vec<Station>, Vec<Station>) = Default::default();
        let (mut innermost, mut barriers) = (None::<Station>, Vec::new());
        for (position, segment) in segments() {
            let points =
                if segment.is_inside(&segment.from) { Vec::new() } else { self.points_at(&segment.from, true) };
            self.open.extend(points.iter().filter(|_| route.ends_open).cloned());
            match &innermost {
                _ if points.is_empty() => {}
                Some((first, inner)) => {
                    self.wire_along(route, *first..=position - 1, inner, &points, |it| it);
                    self.wire_passed(route, &passed, position - 1, &points, None);
                    passed.push((position, points));
                }
                None => {
                    if receivers.iter().any(|(_, entrance)| entrance[0].component == points[0].component) {
                        senders.clear();
                        passed.clear();
                        barriers.push(position);
                    }
                    senders.push(innermost.insert((position, points)).clone());
                }
            }
            if segment.is_inside(&segment.to) {
                continue;
            }
            innermost = None;
            let entrance = self.points_at(&segment.to, false);
            self.open.extend(entrance.iter().filter(|_| route.starts_open).cloned());
            for (first, from) in senders.iter().filter(|_| !entrance.is_empty()) {
                self.wire_along(route, *first..=position, from, &entrance, |it| Wire { transformations, ..it });
            }
            self.wire_passed(route, &passed, position, &entrance, transformations);
            if !entrance.is_empty() {
                passed.push((position + 1, entrance.clone()));
                receivers.push((position, entrance));
            }
        }
        if let Some((last, segment)) = segments().next_back().filter(|_| route.ends_open) {
            let exit = self.points_at(&segment.to, true);
            if let Some((first, inner)) = &innermost {
                self.wire_along(route, *first..=last, inner, &exit, |it| it);
            }
            self.wire_passed(route, &passed, last, &exit, None);
        }
        if let (Some((first, from)), Some((last, to)), None) = (senders.last(), receivers.last(), transformations)
            && let Some((_, middle)) = segments().nth((first + last).div_ceil(2)).filter(|_| first <= last)
        {
            self.check_handled(&from[0], &to[0], &middle.hop());
        }
        for position in 0..route.segments.len() {
            // What a segment adds is heard further on, and by the components that it lies inside on the way down.
            let hears = |(last, _): &&Station| {
                let mut between = segments().take(position + 1).skip(last + 1);
                between.all(|(_, it)| it.is_inside(&it.from))
                    && !barriers.iter().any(|it| (position + 1..=*last).contains(it))
            };
            let heard: Vec<Station> = receivers.iter().filter(hears).cloned().collect();
            self.wire_contributors(route, position, &heard, transformations);
        }
    }

    /// The errors of one segment itself, and of what it is bound to.
    fn wire_contributors(
        &mut self,
        route: &Route,
        position: usize,
        receivers: &[Station],
        transformations: Option<Transformations<'db>>,
    ) {
        let instance = self.builder.instance;
        let segment = &instance.segments[route.segments[position]];
        let to = |last: usize| position.min(last)..=position.max(last);
        let adding = |wire: Wire<'db>| Wire { transformations, is_contributor: true, exits: Vec::new(), ..wire };
        for (last, points) in receivers {
            self.wire_along(route, to(*last), &[Point::of_connection(segment)], points, adding);
        }
        for binding in
            instance.bindings.iter().filter(|it| it.bound == Bound::Member(segment.owner, segment.key.clone()))
        {
            let platform = self.binding_points(binding.platform, "bindings", true);
            if platform.is_empty() {
                continue;
            }
            let ends: Vec<Point> =
                instance.ends(route).flat_map(|it| self.binding_points(it.component, "connection", false)).collect();
            let is_bound = self.builder.binding_active(binding);
            let bound = |wire: Wire<'db>| Wire {
                hops: vec![binding.hop.clone()],
                exits: Vec::new(),
                active: wire.active.and(is_bound.clone()),
                ..wire
            };
            for (last, points) in receivers {
                self.wire_along(route, to(*last), &platform, points, |it| bound(adding(it)));
            }
            if !ends.is_empty() {
                self.wire_along(route, 0..=route.segments.len() - 1, &platform, &ends, bound);
            }
        }
    }

    fn check_handled(&mut self, from: &Point, to: &Point, hop: &Hop) {
        let (Some(sender), Some(receiver)) = (self.declaration(from), self.declaration(to)) else {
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
