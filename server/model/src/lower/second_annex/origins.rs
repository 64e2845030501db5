//! The signals of error sources, outgoing propagation conditions and detections, and the mode transitions that they fire.

use super::occurrences::Happening;
use super::types::Token;
use super::{Arrival, Point, SecondAnnex};
use crate::dependability::{
    Atom, Cause, Condition, Dependency, DependencyClass, Distribution, Expression, Machine, MachineKind, Occurrence,
    Portion, Signal,
};
use crate::diagnostics::missing_occurrence;
use crate::hir::{self, ItemKind, RuleKind, Typed, path_key};
use crate::instance::End;
use crate::lower::When;
use crate::name::{Key, Name};
use crate::scope::{self, Held};
use crate::span::Span;

/// The states of a machine that waits for one event. The last is for a draw that went the other way.
pub(super) const WAITING: usize = 0;
pub(super) const OCCURRED: usize = 1;
pub(super) const SPARED: usize = 2;

impl<'db> SecondAnnex<'_, '_, 'db> {
    /// A machine that records an event. With `during`, the event happens only in those states of that machine.
    pub(super) fn add_recorder(
        &mut self,
        component: usize,
        event: &Happening,
        occurrence: &Occurrence,
        during: Option<(usize, usize)>,
    ) -> usize {
        let (name, span) = (&event.name, event.name.span);
        let step = |to, share| self.portion(component, name, occurrence, share).into_move(WAITING, to, span);
        let mut moves = vec![step(OCCURRED, Some(Expression::from(1)))];
        moves.extend(occurrence.probability().map(|_| step(SPARED, None)));
        let states = ["Waiting", "Occurred", "Spared"][..=moves.len()].iter().map(|&it| Name::new(it, span)).collect();
        let path = self.free_path(component, &name.text);
        let kind = if during.is_some() { MachineKind::Auxiliary } else { MachineKind::ErrorModel };
        let machine = Machine::new(path, kind, name.text.clone(), span, states, WAITING);
        let machines = &mut self.builder.out.model.machines;
        machines.push(Machine { moves, failed: vec![OCCURRED], mode_machine: during.map(|it| it.0), ..machine });
        let recorder = machines.len() - 1;
        let modes = self.modes_of_moves(recorder, event, occurrence).or(during.map(|(_, state)| vec![state]));
        self.builder.out.model.machines[recorder].moves.iter_mut().for_each(|it| it.modes.clone_from(&modes));
        recorder
    }

    /// The modes in which a machine makes the moves of an event. It can follow those of one other machine.
    pub(super) fn modes_of_moves(
        &mut self,
        machine: usize,
        event: &Happening,
        occurrence: &Occurrence,
    ) -> Option<Vec<usize>> {
        let (leader, modes) = event.modes.clone()?;
        let is_free = *self.builder.out.model.machines[machine].mode_machine.get_or_insert(leader) == leader;
        if is_free && matches!(occurrence.distribution, Distribution::Poisson(_)) {
            return Some(modes);
        }
        let advice = "Only a rate can depend on the modes, on those of one component, and its event must fire a transition by itself.";
        self.builder.refuse(occurrence.span, "this occurrence for some modes", advice);
        None
    }

    pub(super) fn portion(
        &self,
        component: usize,
        event: &Name,
        whole: &Occurrence,
        share: Option<Expression>,
    ) -> Portion {
        let model = self.parts[component].view.behavior.map(|it| it.name(self.builder.db).clone()).unwrap_or_default();
        Portion {
            owner: [self.builder.instance.components[component].path.clone(), model],
            event: event.clone(),
            whole: whole.clone(),
            share,
        }
    }

    /// A path for a machine inside a component, unlike those just before it.
    pub(super) fn free_path(&self, component: usize, name: &str) -> smol_str::SmolStr {
        let outer = &self.builder.instance.components[component].path;
        let path = if outer.is_empty() { name.to_owned() } else { format!("{outer}.{name}") };
        let namesakes =
            self.builder.out.model.machines.iter().rev().take_while(|it| it.path.starts_with(&path)).count();
        if namesakes == 0 { path } else { format!("{path}#{}", namesakes + 1) }.into()
    }

    pub(super) fn never_happens(
        &mut self,
        component: usize,
        happening: &Happening<'db>,
        holder: Span,
        is_expected: bool,
    ) {
        let text =
            format!("`{}` of `{}` has no occurrence, so it never happens", happening.name, self.label(component));
        self.builder.assume(holder, text);
        let name = self.element_name(component, &happening.name, &happening.tokens);
        let cause = crate::dependability::UnvaluedCause { name, is_repair: false, span: holder };
        if !self.builder.out.model.unvalued.contains(&cause) {
            self.builder.out.model.unvalued.push(cause);
        }
        if !is_expected {
            let (db, name) = (self.builder.db, &happening.name);
            // The property goes beside the declaration, or else into the component's newest subclause.
            let subclauses = self
                .builder
                .instance
                .lineage(component)
                .filter_map(|it| scope::emv2_of(db, it)?.uses.first())
                .map(|it| it.1.span());
            let beside = if name.span.file().is_builtin(db) { subclauses.last() } else { Some(name.span) };
            self.builder.out.findings.report(missing_occurrence::never(holder, name, beside));
        }
    }

    fn add_signal(&mut self, component: usize, name: Name, span: Span, condition: When, is_event: bool) -> usize {
        let (sender, kind) = (self.label(component), format!("{name} of {}", self.builder.classifier_name(component)));
        let dependency = self.builder.add_dependency(Dependency {
            class: DependencyClass::Guard,
            title: format!("{name} of {sender}"),
            kind,
            span,
        });
        let signals = &mut self.builder.out.model.signals;
        signals.push(Signal { name, sender, cause: Cause::Guard { condition, dependency, is_event }, span });
        signals.len() - 1
    }

    fn emit(&mut self, point: &Point, tokens: &[Token<'db>], span: Span, condition: When) -> usize {
        let declared =
            self.declaration(point).and_then(|(_, it)| it.name.clone()).unwrap_or(Name::new("connection", span));
        let (types, label) = (self.type_names(tokens), self.label(point.component));
        if tokens.len() > 1 {
            self.builder.assume(span, format!("`{label}` shows {types} all at once"));
        }
        let signal = self.add_signal(
            point.component,
            Name::new(format!("{declared}{{{types}}}"), declared.span),
            span,
            condition,
            false,
        );
        let arrival = |token: &Token<'db>| Arrival {
            signal,
            token: token.clone(),
            hops: Vec::new(),
            active: Condition::TRUE,
            port: None,
        };
        self.arrivals.entry(point.clone()).or_default().extend(tokens.iter().map(arrival));
        signal
    }

    /// The points that a target names, each with its types.
    fn targets(&mut self, component: usize, (from, _): Held<'db>, target: &'db Typed) -> Vec<(Point, Vec<Token<'db>>)> {
        let declared: Vec<_> = self
            .points(component, &target.path, true)
            .into_iter()
            .filter_map(|it| Some((self.declaration(&it)?, it)))
            .collect();
        let typed = declared
            .into_iter()
            .map(|(declared, point)| (point, self.tokens_or_declared(from, &target.types, declared)));
        typed.filter(|(_, tokens)| !tokens.is_empty()).collect()
    }

    pub(super) fn add_origins(&mut self, component: usize) {
        for held @ (from, item) in self.items(component) {
            let conditional = match &item.kind {
                ItemKind::Source { out, when: Some(state) } if !state.path.is_empty() => out,
                ItemKind::Rule(RuleKind::Outgoing, rule) if !rule.branches.is_empty() => &rule.branches[0].0,
                ItemKind::Rule(RuleKind::Detection, rule) => {
                    let Some(port) = rule.branches.first().and_then(|it| it.0.path.last()) else { continue };
                    let signal = self.add_signal(component, port.clone(), item.span, Condition::FALSE, true);
                    self.undefined.push((signal, component, held));
                    continue;
                }
                ItemKind::Source { out, when } => {
                    let targets = self.targets(component, held, out);
                    self.add_source(component, held, targets, when);
                    continue;
                }
                ItemKind::ConnectionSource { on, when } => {
                    let (tokens, wanted) = (self.tokens(from, &on.types), path_key(&on.path));
                    let own = self
                        .builder
                        .instance
                        .segments
                        .iter()
                        .filter(|it| it.owner == component && (on.path.is_empty() || *it.key == wanted));
                    for key in own.map(|it| it.key).collect::<indexmap::IndexSet<_>>() {
                        if self.builder.instance.joins_arrays(component, key) {
                            self.builder.assume(
                                item.span,
                                "this error strikes all the elements of the connection together".into(),
                            );
                        }
                        self.add_source(
                            component,
                            held,
                            vec![(Point::of_connection(component, key), tokens.clone())],
                            when,
                        );
                    }
                    continue;
                }
                _ => continue,
            };
            for (point, tokens) in self.targets(component, held, conditional) {
                let signal = self.emit(&point, &tokens, item.span, Condition::FALSE);
                self.undefined.push((signal, component, held));
            }
        }
    }

    /// A source with no state is a machine of its own for each occurrence that it has, and is never repaired.
    fn add_source(
        &mut self,
        component: usize,
        (from, item): Held<'db>,
        targets: Vec<(Point, Vec<Token<'db>>)>,
        when: &'db Option<Typed>,
    ) {
        let Some(name) = &item.name else { return };
        let faults = when.as_ref().map_or(Vec::new(), |it| self.tokens(from, &it.types));
        let mut causes = if faults.is_empty() {
            Vec::new()
        } else {
            self.happenings(component, name, std::slice::from_ref(&name.key), faults, false)
        };
        let is_by_fault = causes.iter().any(|it| it.occurrence.is_some());
        if !is_by_fault {
            let elements: Vec<Key> =
                [&name.key].into_iter().chain(targets.iter().map(|(point, _)| &point.name)).cloned().collect();
            let tokens: indexmap::IndexSet<_> = targets.iter().flat_map(|(_, tokens)| tokens.clone()).collect();
            causes = self.happenings(component, name, &elements, tokens.into_iter().collect(), false);
        }
        for cause in causes {
            let Some(occurrence) = &cause.occurrence else {
                // A source is often only the summary of what the outgoing conditions spell out.
                let is_summary = self
                    .rules(component, RuleKind::Outgoing)
                    .iter()
                    .flat_map(|(_, it)| &it.branches)
                    .any(|(to, _)| targets.iter().any(|it| it.0.name == path_key(&to.path)));
                self.never_happens(component, &cause, name.span, is_summary);
                continue;
            };
            if targets.iter().all(|(_, tokens)| tokens.is_empty()) {
                self.builder.refuse(item.span, "an error source that names no error type", "Give it types in braces.");
            }
            let machine = self.add_recorder(component, &cause, occurrence, None);
            for (point, mut tokens) in targets.clone() {
                if !is_by_fault {
                    tokens = cause.tokens.iter().filter(|it| self.is_among(it, &tokens)).cloned().collect();
                }
                if !tokens.is_empty() {
                    self.emit(&point, &tokens, item.span, Atom::state(machine, OCCURRED));
                }
            }
        }
    }

    /// The signals of the detections on a port.
    fn detections(&self, end: &End) -> Vec<usize> {
        let is_here = |&&(_, component, (_, item)): &&(usize, usize, Held)| match &item.kind {
            ItemKind::Rule(RuleKind::Detection, rule) => {
                component == end.component
                    && rule
                        .branches
                        .iter()
                        .any(|(to, _)| path_key(to.path.iter().skip_while(|it| it.is("self"))).covers(&end.feature))
            }
            _ => false,
        };
        self.undefined.iter().filter(is_here).map(|it| it.0).collect()
    }

    fn events_at(&mut self, end: &End) -> Vec<When> {
        let instance = self.builder.instance;
        let mut events: Vec<When> = self
            .detections(end)
            .into_iter()
            .map(|it| Atom::signal(it).and(self.builder.active(end.component)))
            .collect();
        for route in &instance.routes {
            let before = instance
                .ends(route)
                .position(|it| it.component == end.component && end.feature.covers(&it.feature))
                .unwrap_or(0);
            for signal in instance.ends(route).take(before).flat_map(|it| self.detections(it)).collect::<Vec<_>>() {
                let on_the_way = route.segments[..before].iter().map(|&it| &instance.segments[it]);
                let active = on_the_way.flat_map(|it| {
                    [self.builder.member_active(it.owner, it.member), self.builder.active(it.from.component)]
                });
                events.push(Condition::all(active.chain([Atom::signal(signal)])));
            }
        }
        events
    }

    pub(super) fn add_mode_transitions(&mut self, component: usize) {
        let mut fired = Vec::new();
        for (transition, triggers) in self.builder.mode_transitions(component) {
            let ports = triggers
                .iter()
                .flat_map(|it: &hir::Path| self.builder.instance.descend(component, transition.owner, &it.segments));
            let end = |(component, rest): (usize, &[hir::Segment])| End {
                component,
                feature: path_key(rest.iter().map(|it| &it.name).skip_while(|it| it.is("self"))),
            };
            let ends: Vec<End> = ports.map(end).collect();
            let events: indexmap::IndexSet<When> = ends.iter().flat_map(|it| self.events_at(it)).collect();
            fired.push((transition, events.into_iter().collect()));
        }
        self.builder.add_mode_transitions(component, fired);
    }
}
