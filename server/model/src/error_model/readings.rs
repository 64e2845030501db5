//! What the atoms of a guard or a state mapping read: `port[X]`, `self[X]`, `sub[X]` and bare ports.

use faultnet_dependability::{Atom, Condition, Key, Name, Parameters, Span};
use faultnet_hir::def::{MemberKind, Reading, Segment};
use faultnet_hir::items::Declaration;
use faultnet_hir::markers::LAST_ITERATION;
use faultnet_hir::resolve::{feature_candidates, feature_symbol};
use faultnet_hir::symbols::{Candidate, SymbolKind};
use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::actors::port_key;
use super::channels::Channel;
use super::{Applied, ErrorModelLowering};
use crate::builder::{When, signals_in};
use crate::diagnostics::{unmatched_in_propagation, unresolved_name, vanishing_state_in_guard};

/// What kind of property a condition belongs to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    Guard,
    /// A bare port means an event on it.
    Transition,
    /// Only states and modes can be read.
    Mapping,
}

/// A name is at fault only if it resolves in no instance of its guard, so failures are held back.
#[derive(Default)]
pub(super) struct Outcomes {
    resolved: FxHashSet<Span>,
    failed: IndexMap<Span, (Name, String, Vec<Candidate>)>,
    silent_ports: IndexMap<Span, (String, Vec<smol_str::SmolStr>)>,
}

impl Outcomes {
    pub(super) fn failures(&self) -> usize {
        self.failed.len()
    }
}

/// An actor that a reading looks at, through which of its ports, and by which link.
pub(super) struct Source {
    actor: usize,
    port: Option<Key>,
    link: Option<usize>,
    shows_errors: bool,
}

impl<'db> ErrorModelLowering<'_, '_, 'db> {
    pub(super) fn read(
        &mut self,
        actor: usize,
        applied: &Applied<'db>,
        reading: &Reading,
        purpose: Purpose,
        is_counted: bool,
    ) -> Vec<When> {
        let groups = self.sources(actor, applied.from, &reading.source.segments, purpose, is_counted);
        let mut conditions = Vec::new();
        for (sources, is_port) in groups {
            if is_port && sources.is_empty() && actor != 0 {
                let label = self.label(actor);
                self.readings
                    .silent_ports
                    .entry(reading.source.span)
                    .or_insert_with(|| (reading.source.to_string(), Vec::new()))
                    .1
                    .push(label);
            }
            conditions.push(match &reading.names {
                Some(names) => Condition::any(
                    names
                        .iter()
                        .map(|name| self.read_name(&sources, reading, name, is_port, purpose))
                        .collect::<Vec<_>>(),
                ),
                None if !is_port && purpose == Purpose::Mapping => self.in_initial_state(&sources),
                None if purpose == Purpose::Transition => Condition::any(self.shown(&sources, |it| it.is_event)),
                None => !Condition::any(self.shown(&sources, |it| !it.is_event)),
            });
        }
        conditions
    }

    /// The events that can arrive at the port that a mode transition names, one condition for each.
    pub(super) fn events_at(&mut self, actor: usize, from: Declaration<'db>, port: &[Segment]) -> Vec<When> {
        let before = self.builder.out.findings.diagnostics.len();
        let sources: Vec<Source> =
            self.sources(actor, from, port, Purpose::Transition, false).into_iter().flat_map(|(it, _)| it).collect();
        // The triggers of a mode transition are checked with its declaration.
        self.builder.out.findings.diagnostics.truncate(before);
        let mut by_signal: IndexMap<Option<usize>, Vec<When>> = IndexMap::new();
        self.shown(&sources, |it| it.is_event)
            .into_iter()
            .for_each(|way| by_signal.entry(signals_in(&way).next()).or_default().push(way));
        by_signal.into_values().map(Condition::any).filter(|it| !it.is_false()).collect()
    }

    /// The sources behind a path, in one group for each element of an array, and whether the path names a port.
    fn sources(
        &mut self,
        actor: usize,
        from: Declaration<'db>,
        path: &[Segment],
        purpose: Purpose,
        is_counted: bool,
    ) -> Vec<(Vec<Source>, bool)> {
        let own = self.actors[actor].component;
        let direct = |actor| Source { actor, port: None, link: None, shows_errors: true };
        if matches!(path, [only] if only.name.is("self")) {
            return vec![(vec![direct(actor)], false)];
        }
        let found = self.descend(own, from, path);
        let mut groups = Vec::new();
        for &(component, rest) in &found {
            let connection =
                rest.first().and_then(|it| Some((self.builder.instance.member(component, &it.name.key)?, &it.name)));
            match connection
                .filter(|(member, _)| rest.len() == 1 && matches!(member.kind(), MemberKind::Connection { .. }))
            {
                _ if rest.is_empty() => groups.push((vec![direct(component)], false)),
                Some((member, name)) => {
                    self.builder.out.findings.refer(name, member.name().unwrap_or(name).span, SymbolKind::Connection);
                    let pairs = self.builder.instance.select_pairs(component, from, &rest[0]);
                    let actors = pairs.iter().map(|&it| self.connections.get(&(component, name.key.clone(), it)));
                    groups.extend(actors.map(|it| (it.copied().map(direct).into_iter().collect(), false)));
                    // With no source, what is read from a pair that does not exist is reported.
                    groups.extend(pairs.is_empty().then(|| (Vec::new(), false)));
                }
                None if purpose == Purpose::Mapping => {
                    self.no_such_member(component, &rest[0], "a subcomponent or connection", |kind| {
                        matches!(kind, MemberKind::Subcomponent { .. } | MemberKind::Connection { .. })
                    });
                }
                None => {
                    let whole = port_key(rest);
                    for port in
                        if is_counted { self.builder.instance.port_elements(component, &whole) } else { vec![whole] }
                    {
                        groups.extend(self.port_sources(component, rest, port, component != own).map(|it| (it, true)));
                    }
                }
            }
        }
        if let (true, Some(first)) = (found.is_empty(), path.first()) {
            let path = faultnet_hir::def::Path { segments: path.to_vec(), annex_from: None, span: first.name.span };
            self.builder.out.findings.report(unresolved_name::no_such_element(path.span, &path.to_string()));
        }
        if let [only] = path {
            self.builder.out.findings.offer(&only.name, || vec![Candidate::new("self", SymbolKind::Subcomponent)]);
        }
        groups
    }

    /// A component looks at its own ports from inside, and at those of its subcomponents from outside.
    fn port_sources(
        &mut self,
        component: usize,
        path: &[Segment],
        port: faultnet_dependability::Key,
        is_from_outside: bool,
    ) -> Option<Vec<Source>> {
        let kind = self.resolve_port(component, path)?;
        for index in path.iter().flat_map(|it| &it.indices).filter(|it| it.literal().is_none()) {
            self.builder.refuse(
                index.span,
                "an index of a port that is not a plain number",
                "Name each element by its number.",
            );
        }
        let looks_inward = if is_from_outside { kind.is_out } else { !kind.is_in || path[0].name.is("self") };
        let arrives =
            |it: &&Channel| it.is_from_inside == looks_inward && it.port.as_ref().is_some_and(|at| port.covers(at));
        let source = |it: &Channel| Source {
            actor: it.sender,
            port: it.sender_port.clone(),
            link: Some(it.link),
            shows_errors: it.carries_errors,
        };
        let mut sources: Vec<Source> = self.actors[component].incoming.iter().filter(arrives).map(source).collect();
        let raises_here = self.actors[component]
            .emissions
            .iter()
            .any(|it| it.is_event && it.guard.as_ref().is_some_and(|ports| super::covers(ports, &Some(port.clone()))));
        if looks_inward || raises_here {
            let active = self.active(component);
            let link = Some(self.builder.add_link(Vec::new(), active));
            sources.push(Source { actor: component, port: Some(port), link, shows_errors: looks_inward });
        }
        Some(sources)
    }

    fn seen(&self, source: &Source, condition: &When) -> When {
        source.link.map_or_else(|| condition.clone(), |link| self.builder.through(link, condition))
    }

    fn shown(&mut self, sources: &[Source], wanted: impl Fn(&super::Emission) -> bool) -> Vec<When> {
        let mut shown = Vec::new();
        for source in sources {
            for (emission, when) in self.emitted(source.actor, &source.port) {
                if wanted(&emission) && (emission.is_event || source.shows_errors) {
                    self.heard.insert(emission.signal);
                    shown.push(self.seen(source, &when));
                }
            }
        }
        shown
    }

    /// A bare subcomponent in a state mapping stands for its initial state.
    fn in_initial_state(&self, sources: &[Source]) -> When {
        let running = sources.iter().filter_map(|source| self.actors[source.actor].running.as_ref());
        Condition::any(running.map(|it| Atom::state(it.machine, it.behaviour.initial)))
    }

    fn read_name(
        &mut self,
        sources: &[Source],
        reading: &Reading,
        name: &Name,
        is_port: bool,
        purpose: Purpose,
    ) -> When {
        let (mut ways, mut is_resolved) = (Vec::new(), is_port && sources.is_empty());
        let is_readable =
            |kind: faultnet_hir::def::ErrorFeatureKind| kind.is_state() || kind.is_out() && purpose != Purpose::Mapping;
        for source in sources.iter().filter(|source| source.shows_errors) {
            let own = &self.actors[source.actor];
            is_resolved |= own
                .running
                .as_ref()
                .map_or(!own.models.is_empty() && !own.is_hidden, |it| it.view.lineage.is_incomplete);
            is_resolved |= !self.builder.is_live(own.component)
                || self.builder.instance.components[own.component].classifier.is_none()
                    && !self.builder.out.missing.is_empty();
            let (component, is_component) = (own.component, own.connection.is_none());
            let running =
                own.running.clone().filter(|it| it.view.features.get(&name.key).is_some_and(|it| is_readable(it.kind)));
            if let Some((running, feature)) =
                running.as_ref().and_then(|it| Some((it, it.view.features.get(&name.key)?)))
            {
                is_resolved = true;
                self.builder.out.findings.refer(name, feature.name.span, feature_symbol(feature.kind));
                let meant = running.view.standing_for(&name.key, self.builder.iteration);
                let is_meant = |it: &Name| meant.iter().any(|feature| feature.name.key == it.key);
                ways.extend(self.shown(std::slice::from_ref(source), |it| !it.is_event && is_meant(&it.name)));
                let states: Vec<usize> = (0..running.behaviour.states.len())
                    .filter(|&state| is_meant(&running.behaviour.states[state]))
                    .collect();
                ways.extend(states.iter().map(|&state| self.seen(source, &Atom::state(running.machine, state))));
                let machine = &self.builder.out.model.machines[running.machine];
                let is_never_seen = !states.is_empty()
                    && states.iter().all(|&state| machine.is_vanishing(state, None, &Parameters::new()));
                if purpose != Purpose::Mapping && machine.mode_machine.is_none() && is_never_seen {
                    self.builder.out.findings.report(vanishing_state_in_guard::at(name));
                }
            } else if !is_port && is_component && self.builder.declares_mode(component, &name.key) {
                is_resolved = true;
                let modes = Some(vec![faultnet_hir::def::ModeName { mode: name.clone(), inner: None }]);
                self.builder.resolve_modes(component, &modes);
                ways.push(self.builder.in_modes(component, &modes));
            }
        }
        if is_resolved {
            self.readings.resolved.insert(name.span);
        } else if !self.readings.failed.contains_key(&name.span) {
            let failure = self.failure(sources, reading, name, is_port, &is_readable);
            self.readings.failed.insert(name.span, failure);
        }
        Condition::any(ways)
    }

    fn failure(
        &mut self,
        sources: &[Source],
        reading: &Reading,
        name: &Name,
        is_port: bool,
        is_readable: &dyn Fn(faultnet_hir::def::ErrorFeatureKind) -> bool,
    ) -> (Name, String, Vec<Candidate>) {
        let mut candidates = Vec::new();
        for source in sources.iter().filter(|source| source.shows_errors) {
            let own = &self.actors[source.actor];
            candidates.extend(own.running.iter().flat_map(|it| feature_candidates(it.view, is_readable)));
            if !is_port && own.connection.is_none() {
                candidates.extend(self.builder.mode_view(own.component).iter().flat_map(|view| view.candidates()));
            }
        }
        let source = &reading.source;
        let wanted = match sources.first().map(|it| &self.actors[it.actor]) {
            _ if is_port => format!("a state or out propagation of a sender on `{source}`"),
            Some(own) if own.is_hidden => format!("readable: an abstract error model hides `{source}`"),
            Some(own) if own.running.is_some() => format!("a state or mode of `{source}`"),
            _ => format!("a state of `{source}`, which has no error model"),
        };
        (name.clone(), wanted, candidates)
    }

    pub(super) fn report_readings(&mut self) {
        let Outcomes { resolved, failed, silent_ports } = std::mem::take(&mut self.readings);
        if self.builder.iteration != LAST_ITERATION || !self.builder.instance.problems.is_empty() {
            return;
        }
        let out = &mut self.builder.out;
        for (name, wanted, candidates) in failed.into_values().filter(|(name, ..)| !resolved.contains(&name.span)) {
            out.findings.unresolved(&name, &wanted, candidates);
        }
        for (span, (port, instances)) in silent_ports.into_iter().filter(|_| out.missing.is_empty()) {
            out.findings.report(unmatched_in_propagation::silent_port(span, &port, &instances));
        }
    }
}
