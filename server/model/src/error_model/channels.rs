//! Who hears whom: the propagation paths along connections, calls and bindings.

use faultnet_dependability::{Condition, DependencyClass, Hop, Key};
use faultnet_hir::instance::{Binding, Bound, End, Route, Segment};
use rustc_hash::{FxHashMap, FxHashSet};

use super::ErrorModelLowering;
use crate::builder::When;
use crate::diagnostics::limit;

/// What tells one channel along a route from another, so that each is opened once.
type ChannelKey = (usize, usize, Vec<usize>, bool, Option<(Vec<Hop>, When)>);

/// The most ways from one binding down to platforms.
const MOST_WAYS: usize = 10_000;

/// One way from a sender to the actor that holds the channel.
#[derive(Clone)]
pub(super) struct Channel {
    pub(super) sender: usize,
    pub(super) sender_port: Option<Key>,
    pub(super) port: Option<Key>,
    /// Whether it reaches the port from inside the component.
    pub(super) is_from_inside: bool,
    /// Whether the listener is the receiver, and not just a component on the way whose guards can look.
    pub(super) is_received: bool,
    /// False when the error model of a connection stands between, and only events get through.
    pub(super) carries_errors: bool,
    pub(super) class: DependencyClass,
    pub(super) link: usize,
}

/// An actor on a route. Segments before `position` are upstream of it.
#[derive(Clone)]
struct Stop {
    actor: usize,
    port: Option<Key>,
    position: usize,
    /// The binding by which a platform joins the route.
    binding: Option<(Vec<Hop>, When)>,
    is_received: bool,
}

type BindingsOf<'a, 'db> = FxHashMap<&'a Bound, Vec<&'a Binding<'db>>>;

impl<'db> ErrorModelLowering<'_, '_, 'db> {
    pub(super) fn open_channels(&mut self) {
        let instance = self.builder.instance;
        if self.actors.iter().all(|actor| actor.running.is_none() && actor.guards.is_empty()) {
            return;
        }
        let mut bindings = BindingsOf::default();
        instance.bindings.iter().for_each(|binding| bindings.entry(&binding.bound).or_default().push(binding));
        let switches: Vec<bool> =
            (0..instance.components.len()).map(|it| !self.builder.mode_transitions(it).is_empty()).collect();
        let mut opened = FxHashSet::default();
        for route in &instance.routes {
            self.open_route(route, &bindings, &switches, &mut opened);
        }
        for binding in &instance.bindings {
            self.open_binding(binding, &bindings);
        }
    }

    fn actor_of(&self, segment: &Segment) -> Option<usize> {
        self.connections.get(&(segment.owner, segment.key.clone(), segment.pair)).copied()
    }

    /// The actors that play the part of a component: itself, else the nearest error model around it, else those inside.
    /// A derived model around it hears nothing, and is seen only by a route that leaves it.
    fn stand_ins(&self, component: usize, is_crossed: impl Fn(usize) -> bool) -> Vec<usize> {
        let instance = self.builder.instance;
        if !self.builder.is_live(component) {
            return Vec::new();
        }
        let mut found = Vec::new();
        for outer in instance.ancestors(component) {
            match &self.actors[outer].running {
                Some(running) if !running.is_derived || outer == component => return vec![outer],
                Some(_) if found.is_empty() && is_crossed(outer) => found.push(outer),
                _ => {}
            }
        }
        let mut inside: Vec<usize> = instance.components[component].children.clone().rev().collect();
        while let Some(next) = inside.pop() {
            match &self.actors[next].running {
                Some(running) if !running.is_derived => found.push(next),
                _ => inside.extend(instance.components[next].children.clone().rev()),
            }
        }
        found
    }

    /// The senders behind a binding. A platform with no error model passes on what it is bound to itself.
    fn platforms(&mut self, binding: &Binding<'db>, bindings: &BindingsOf<'_, 'db>) -> Vec<(usize, Vec<Hop>, When)> {
        let mut found = Vec::new();
        let mut seen = FxHashSet::default();
        let mut pending = vec![(binding.platform, vec![binding.hop.clone()], self.builder.binding_active(binding))];
        while let Some((platform, hops, active)) = pending.pop() {
            found.extend(
                self.stand_ins(platform, |_| false).into_iter().map(|actor| (actor, hops.clone(), active.clone())),
            );
            let below = bindings.get(&Bound::Component(platform)).filter(|_| self.actors[platform].running.is_none());
            for next in below.into_iter().flatten().filter(|it| it.kind != "call") {
                let active = self.builder.binding_active(next).and(active.clone());
                if seen.len() == MOST_WAYS {
                    let what = format!("this leads to its platforms in more than {MOST_WAYS} ways");
                    self.builder.out.findings.report(limit::fixed(binding.hop.span, &what));
                    return found;
                }
                if next.platform != binding.platform && seen.insert((next.platform, active.clone())) {
                    let hops = [next.hop.clone()].into_iter().chain(hops.iter().cloned()).collect();
                    pending.push((next.platform, hops, active));
                }
            }
        }
        found
    }

    fn open_binding(&mut self, binding: &Binding<'db>, bindings: &BindingsOf<'_, 'db>) {
        let (component, is_call) = match &binding.bound {
            Bound::Component(component) => (*component, binding.kind == "call"),
            Bound::Member(caller, _) if binding.kind == "call" => (*caller, true),
            Bound::Member(..) => return,
        };
        // What is inside a component inherits its binding, or has one of its own.
        let instance = self.builder.instance;
        let mut bound = self.stand_ins(component, |_| false);
        bound.retain(|&it| binding.kind == "connection" || is_call || instance.is_within(component, it));
        for (platform, hops, active) in self.platforms(binding, bindings) {
            for &receiver in bound.iter().filter(|&&it| it != platform) {
                let active = Condition::all([
                    active.clone(),
                    self.builder.active(component),
                    self.active(platform),
                    self.active(receiver),
                ]);
                let link = self.builder.add_link(hops.clone(), active);
                let class = DependencyClass::Binding;
                let channel = |sender| Channel {
                    sender,
                    sender_port: None,
                    port: None,
                    is_from_inside: false,
                    is_received: true,
                    carries_errors: true,
                    class,
                    link,
                };
                self.actors[receiver].incoming.push(channel(platform));
                self.actors[platform].incoming.extend(is_call.then(|| channel(receiver)));
            }
        }
    }

    fn open_route(
        &mut self,
        route: &Route,
        bindings: &BindingsOf<'_, 'db>,
        switches: &[bool],
        opened: &mut FxHashSet<ChannelKey>,
    ) {
        let instance = self.builder.instance;
        let ends: Vec<&End> = instance.ends(route).collect();
        let last = route.segments.len();
        let port = |end: &End| Some(end.feature.clone()).filter(|it| !it.as_str().is_empty());
        let port_of = |actor| ends.iter().find(|end| end.component == actor).and_then(|end| port(end));
        let stop = |actor, port, position, is_received| Stop { actor, port, position, binding: None, is_received };
        let (mut senders, mut listeners, mut filters) = (Vec::new(), Vec::new(), Vec::new());
        if !route.starts_open {
            let stand_ins = self.stand_ins(ends[0].component, |outer| ends.iter().any(|end| end.component == outer));
            senders.extend(stand_ins.into_iter().map(|actor| stop(actor, port_of(actor), 0, false)));
        }
        if !route.ends_open {
            let entered = |actor| ends.iter().rfind(|end| end.component == actor).and_then(|end| port(end));
            listeners.extend(
                self.stand_ins(ends[last].component, |_| false)
                    .into_iter()
                    .map(|actor| stop(actor, entered(actor), last, true)),
            );
        }
        for (position, end) in ends.iter().enumerate().filter(|(_, end)| !self.actors[end.component].is_hidden) {
            let (actor, own) = (end.component, &self.actors[end.component]);
            let leaves = position < last && !instance.segments[route.segments[position]].is_inside(end);
            let raises_here =
                own.emissions.iter().any(|it| it.guard.as_ref().is_some_and(|ports| super::covers(ports, &port(end))));
            // A guard sends from its own port, also if its component stands in for something inside it.
            let is_modelled = |&it: &usize| self.actor_of(&instance.segments[it]).is_some();
            if leaves && raises_here && !route.segments[..position].iter().any(is_modelled) {
                senders.retain(|it| it.actor != actor);
            }
            if leaves && raises_here && !senders.iter().any(|it| it.actor == actor) {
                senders.push(stop(actor, port(end), position, false));
            }
            let looks = !own.guards.is_empty()
                || switches[actor]
                || instance.components[actor]
                    .parent
                    .is_some_and(|it| switches[it] || !self.actors[it].guards.is_empty());
            if position > 0
                && looks
                && !(position == last && listeners.iter().any(|it| it.actor == actor && it.is_received))
            {
                listeners.push(stop(actor, port(end), position, false));
            }
        }
        for (position, segment) in route.segments.iter().map(|&it| &instance.segments[it]).enumerate() {
            let modelled = self.actor_of(segment).filter(|&it| self.actors[it].running.is_some());
            if let Some(actor) = modelled {
                filters.push((position, actor));
                listeners.push(stop(actor, None, position + 1, true));
                senders.push(stop(actor, None, position, false));
            }
            for binding in bindings
                .get(&Bound::Member(segment.owner, segment.key.clone()))
                .into_iter()
                .flatten()
                .filter(|it| it.kind != "call")
            {
                let platforms = self.platforms(binding, bindings);
                senders.extend(platforms.into_iter().map(|(actor, hops, active)| Stop {
                    binding: Some((hops, active)),
                    ..stop(actor, None, position, false)
                }));
            }
        }
        for (sender, listener) in
            senders.iter().flat_map(|sender| listeners.iter().map(move |listener| (sender, listener)))
        {
            // A connection's model hears the platform of any segment of it, and the sender.
            let first_filter = filters
                .iter()
                .find(|&&(at, actor)| actor != sender.actor && (at >= sender.position || sender.binding.is_some()));
            let carries_errors =
                first_filter.is_none_or(|&(at, actor)| actor == listener.actor || at >= listener.position);
            let start = if first_filter.is_some_and(|it| it.1 == listener.actor) {
                sender.position.min(listener.position - 1)
            } else {
                sender.position
            };
            let segments = route.segments.get(start..listener.position).unwrap_or_default();
            let loops_back = sender.binding.is_none()
                && sender.actor < switches.len()
                && segments.iter().any(|&it| !instance.is_within(instance.segments[it].owner, sender.actor));
            let key = (sender.actor, listener.actor, segments.to_vec(), listener.is_received, sender.binding.clone());
            if !segments.is_empty() && (sender.actor != listener.actor || loops_back) && opened.insert(key) {
                self.open(sender, listener, segments, carries_errors);
            }
        }
    }

    fn open(&mut self, sender: &Stop, listener: &Stop, segments: &[usize], carries_errors: bool) {
        let instance = self.builder.instance;
        let (mut hops, bound) = sender.binding.clone().unwrap_or((Vec::new(), Condition::TRUE));
        let mut active = vec![bound, self.active(sender.actor), self.active(listener.actor)];
        for segment in segments.iter().map(|&it| &instance.segments[it]) {
            let owner = &self.actors[segment.owner];
            if !(owner.is_abstract || owner.is_hidden) || !self.builder.is_live(segment.owner) {
                hops.push(segment.hop());
                active.push(self.builder.member_active(segment.owner, segment.member));
                active.extend([&segment.from, &segment.to].map(|end| self.builder.active(end.component)));
            }
        }
        let active = Condition::all(active);
        if active.is_false() && self.builder.iteration != faultnet_hir::markers::LAST_ITERATION {
            return;
        }
        let arrival = &instance.segments[segments[segments.len() - 1]];
        let channel = Channel {
            sender: sender.actor,
            sender_port: sender.port.clone(),
            port: listener.port.clone(),
            is_from_inside: !listener.is_received && arrival.is_inside(&arrival.to),
            is_received: listener.is_received,
            carries_errors,
            class: if sender.binding.is_some() { DependencyClass::Binding } else { DependencyClass::Connection },
            link: self.builder.add_link(hops, active),
        };
        self.actors[listener.actor].incoming.push(channel);
    }
}
