//! What a component makes of an error that comes in: its error paths and sinks, or else EMV2's default.

use faultnet_dependability::{Condition, Fate, Hop, Key, Name, Origin, Span};
use faultnet_hir::def::{self, ErrorRule, ItemKind, MemberKind, RuleKind, Typed, Usage, path_key};
use faultnet_hir::items::{Declaration, DeclarationKind};
use faultnet_hir::scope::{self, OwnedItem};

use super::associations::TypeValues;
use super::budgets::Budgeted;
use super::occurrences::{BasicEvent, Element, OCCURRENCE};
use super::recorders::{Recorder, Window};
use super::types::Token;
use super::{Arrival, Emv2Lowering, Point};
use crate::builder::When;
use crate::diagnostics::invalid_occurrence;

/// An in propagation, and the value and the path after `applies to` that give the draw.
pub(super) type DrawKey = (Point, Span, Option<Span>);

/// Whether errors pass a path. It is drawn before they come, so that they pass as quickly as along any other.
pub(super) struct PathDraw<'db> {
    recorder: Recorder,
    tokens: Vec<Token<'db>>,
}

type Passed<'db> = Vec<(Point, Arrival<'db>)>;

impl<'db> Emv2Lowering<'_, '_, 'db> {
    fn reads(&mut self, from: Declaration<'db>, typed: &'db Typed, point: &Point, token: &Token<'db>) -> bool {
        let is_error = !def::is_no_error(&typed.types);
        (typed.path.is_empty() || path_key(&typed.path) == point.name)
            && is_error
            && self.matches(token, from, &typed.types)
    }

    /// Whether a rule of a component reads a type at a point of its own, or of a subcomponent.
    fn is_read_by(
        &mut self,
        component: usize,
        (owned, rule): (OwnedItem<'db>, &'db ErrorRule),
        point: &Point,
        token: &Token<'db>,
    ) -> bool {
        let (from, _) = owned;
        rule.atoms().into_iter().any(|atom| {
            if point.component == component {
                return self.reads(from, atom, point, token);
            }
            let is_error = !def::is_no_error(&atom.types);
            is_error
                && self.points_read(component, owned, atom).contains(point)
                && self.matches(token, from, &atom.types)
        })
    }

    /// The types that leave a path when one enters it.
    fn after_path(&mut self, component: usize, (owner, item): OwnedItem<'db>, token: &Token<'db>) -> Vec<Token<'db>> {
        let ItemKind::Flow { to, mappings, .. } = &item.kind else { return Vec::new() };
        let named =
            mappings.as_ref().map(|it| (it, scope::find(self.builder.db, owner, DeclarationKind::TypeMappings, it)));
        self.builder.out.missing.extend(named.filter(|(_, found)| found.is_none()).map(|(name, _)| (owner, name)));
        let rules = named.map_or(self.used(component, Usage::Mappings), |(_, found)| found);
        match &to.types {
            None => self.mapped(rules, Some(token), None).unwrap_or(vec![token.clone()]),
            types => self.tokens(owner, types),
        }
    }

    /// The types that a path or a sink takes in, by the declarations.
    fn taken_by(&mut self, component: usize, owner: Declaration<'db>, from: &'db Typed) -> Vec<Token<'db>> {
        if from.types.is_some() {
            return self.tokens(owner, &from.types);
        }
        self.points(component, &from.path, false).iter().flat_map(|it| self.declared_tokens(it)).collect()
    }

    /// The out propagations of a path, each with the types that it can make there.
    pub(super) fn made_by_path(
        &mut self,
        component: usize,
        owned @ (owner, item): OwnedItem<'db>,
    ) -> Vec<(Point, Vec<Token<'db>>)> {
        let ItemKind::Flow { from, to, .. } = &item.kind else { return Vec::new() };
        let taken = self.taken_by(component, owner, from);
        let made: Vec<Token> = taken.iter().flat_map(|it| self.after_path(component, owned, it)).collect();
        self.points(component, &to.path, true).into_iter().map(|it| (it, made.clone())).collect()
    }

    /// A value on a path counts even if no error comes. One on a sink is a budget for what it absorbs.
    pub(super) fn read_path_values(&mut self, component: usize) {
        for (owner, item) in self.items(component) {
            let (ItemKind::Flow { from, .. } | ItemKind::Sink(from), Some(name)) = (&item.kind, &item.name) else {
                continue;
            };
            let (mut tokens, key) = (self.taken_by(component, owner, from), std::slice::from_ref(&name.key));
            if let ItemKind::Sink(_) = item.kind {
                for value in self.basic_events(component, &Element::named(name, TypeValues::Skip), &tokens) {
                    self.note_budget(component, value, Budgeted::Points(self.points(component, &from.path, false)));
                }
                continue;
            }
            tokens.extend(self.made_by_path(component, (owner, item)).into_iter().flat_map(|(_, made)| made));
            tokens.extend(self.subtypes_with(component, OCCURRENCE, key, &tokens));
            tokens.iter().for_each(|it| _ = self.values(component, OCCURRENCE, key, Some(it), TypeValues::Skip));
        }
    }

    /// When a path lets an error through. A value may name the type that comes in, or one that goes out.
    fn passes(&mut self, point: &Point, path: &Name, token: &Token<'db>, leaving: &[Token<'db>]) -> When {
        let (component, key) = (point.component, std::slice::from_ref(&path.key));
        let mut each = [token]
            .into_iter()
            .chain(leaving)
            .map(|it| self.values(component, OCCURRENCE, key, Some(it), TypeValues::Skip));
        let values = each.find(|it| !it.is_empty()).unwrap_or_default();
        let mut passes = vec![!Condition::any(values.iter().map(|it| it.modes.clone()))];
        for value in values {
            let key = (point.clone(), value.term.span, value.target);
            if !self.path_draws.contains_key(&key) {
                let Some(occurrence) = self.as_probability(value.from, value.term) else { continue };
                self.builder
                    .out
                    .findings
                    .diagnostics
                    .extend(invalid_occurrence::check_value(&occurrence, &Default::default()));
                let mut event = BasicEvent { occurrence: Some(occurrence.clone()), ..BasicEvent::plain(path) };
                self.catalogue(component, &mut event, Origin::Own);
                let recorder = self.add_recorder(component, &event, &occurrence, Window::default());
                self.path_draws.insert(key.clone(), PathDraw { recorder, tokens: Vec::new() });
            }
            let draw = &mut self.path_draws[&key];
            draw.tokens.extend((!draw.tokens.contains(token)).then(|| token.clone()));
            passes.push(draw.recorder.has_occurred().and(value.modes));
        }
        Condition::any(passes)
    }

    /// Each path draws again once what had arrived has gone.
    pub(super) fn renew_path_draws(&mut self) {
        for ((point, ..), PathDraw { recorder, tokens }) in std::mem::take(&mut self.path_draws) {
            let is_there = self.shown(&point, &point.name, |_, it| tokens.contains(it));
            self.renew_after(point.component, recorder, is_there);
        }
    }

    /// When an outgoing condition for `out` takes the place of a path. It does so if it reads what has come in, or if
    /// a transition reads that and leads to a state in which the condition sends what the path would.
    fn covered(&mut self, point: &Point, token: &Token<'db>, out: &Point, leaving: &[Token<'db>]) -> When {
        let (component, mut covers) = (out.component, Vec::new());
        for (owned, rule) in self.rules(component, RuleKind::Outgoing) {
            let Some((target, _)) = rule.branches.first() else { continue };
            if !self.points(component, &target.path, true).contains(out) {
                continue;
            }
            let modes = self.modes_of(component, owned);
            if self.is_read_by(component, (owned, rule), point, token) {
                covers.push(modes);
                continue;
            }
            let sent: Vec<Token> =
                self.targets(component, owned, target).into_iter().flat_map(|(_, tokens)| tokens).collect();
            let Some(state) = rule.source.as_ref().filter(|_| leaving.iter().any(|it| self.overlaps(it, &sent))) else {
                continue;
            };
            for (other, transition) in self.rules(component, RuleKind::Transition) {
                let leads_there = transition
                    .branches
                    .iter()
                    .any(|(to, _)| !to.path.is_empty() && path_key(&to.path) == path_key(&state.path));
                if leads_there && self.is_read_by(component, (other, transition), point, token) {
                    covers.push(modes.clone().and(self.modes_of(component, other)));
                }
            }
        }
        self.simplified(Condition::any(covers))
    }

    /// When a type from `sender` gets out through the out propagations of the components around it, innermost first.
    pub(super) fn gets_out(&mut self, sender: &Point, token: &Token<'db>, exits: &[Point]) -> When {
        let mut open = Vec::new();
        for (index, exit) in exits.iter().enumerate() {
            for inner in [sender].into_iter().chain(&exits[..index]).filter(|it| it.component != exit.component) {
                let covered = self.covered(inner, token, exit, std::slice::from_ref(token));
                if let Some((_, declared)) = self.declaration(exit).filter(|_| !covered.is_false()) {
                    let (outer, inner) = (self.label(exit.component), self.label(inner.component));
                    let text = format!(
                        "an outgoing condition of `{outer}` decides what becomes of the errors that `{inner}` sends here"
                    );
                    self.builder.assume(declared.span, text);
                }
                open.push(!covered);
            }
        }
        Condition::all(open)
    }

    fn along_path(
        &mut self,
        point: &Point,
        arrival: &Arrival<'db>,
        owned @ (_, item): OwnedItem<'db>,
        open: When,
    ) -> Passed<'db> {
        let (ItemKind::Flow { to, .. }, Some(name)) = (&item.kind, &item.name) else { return Vec::new() };
        let (component, label, mut passed) = (point.component, self.label(point.component), Vec::new());
        let leaving = self.after_path(component, owned, &arrival.token);
        let hops = [&arrival.hops[..], &[Hop { label: format!("error path {name}").into(), span: name.span }]].concat();
        for out in self.points(component, &to.path, true) {
            let covered = self.covered(point, &arrival.token, &out, &leaving);
            if !covered.is_false() {
                self.builder.assume(
                    name.span,
                    format!("an outgoing condition of `{label}` replaces this path, in every state"),
                );
            }
            // Where the error goes on inside and the subcomponents send the type, the path only sums them up.
            let inside = self.made_inside.get(&out).filter(|_| self.own_wires.contains_key(point));
            let (replaced, tokens): (Vec<&Token>, Vec<&Token>) =
                leaving.iter().partition(|it| inside.is_some_and(|inside| self.overlaps(it, inside)));
            if !replaced.is_empty() {
                self.builder.assume(name.span, format!("the subcomponents of `{label}` replace this path"));
            }
            let open = self.simplified(open.clone().and(!covered));
            if open.is_false() || tokens.is_empty() {
                self.note_unused_path_value(component, name, &arrival.token);
                continue;
            }
            self.note_path(point, &out, name.span);
            let active = arrival.active.and_new(&open).and_new(&self.passes(point, name, &arrival.token, &leaving));
            let like = Arrival { hops: hops.clone(), active, port: None, is_own: true, ..arrival.clone() };
            passed.extend(tokens.into_iter().map(|it| (out.clone(), Arrival { token: it.clone(), ..like.clone() })));
        }
        passed
    }

    fn note_unused_path_value(&mut self, component: usize, path: &Name, token: &Token<'db>) {
        for value in self.values(component, OCCURRENCE, std::slice::from_ref(&path.key), Some(token), TypeValues::Skip)
        {
            let reason = "Outgoing conditions or subcomponents replace the path. Put the value on an event in those.";
            self.builder
                .out
                .findings
                .report(crate::diagnostics::ignored_declaration::unused_value(value.term.span, reason));
        }
    }

    pub(super) fn passed_on(&mut self, point: &Point, arrival: &Arrival<'db>) -> Passed<'db> {
        let (component, token, items) = (point.component, &arrival.token, self.items(point.component));
        let (mut is_used, mut sinks) = (false, Vec::new());
        for &owned @ (from, item) in &items {
            match &item.kind {
                ItemKind::Sink(typed) if self.reads(from, typed, point, token) => {
                    sinks.push(self.modes_of(component, owned))
                }
                ItemKind::Rule(_, rule) => is_used |= self.is_read_by(component, (owned, rule), point, token),
                _ => {}
            }
        }
        let (is_read, is_sunk) = (is_used, !sinks.is_empty());
        is_used |= is_sunk;
        let (absorbed, mut passed) = (Condition::any(sinks), self.passed_by_default(point, arrival));
        is_used |= !passed.is_empty();
        for owned @ (owner, item) in items {
            let ItemKind::Flow { from, .. } = &item.kind else { continue };
            let is_general = from.types.is_none() || from.path.is_empty();
            let open =
                self.modes_of(component, owned).and(if is_general { !absorbed.clone() } else { Condition::TRUE });
            if !open.is_false() && self.reads(owner, from, point, token) {
                is_used = true;
                passed.extend(self.along_path(point, arrival, owned, open));
            }
        }
        let is_passage =
            self.wires.contains_key(point) || !self.builder.instance.components[component].children.is_empty();
        let goes_on = !passed.is_empty()
            || self.wires.contains_key(point)
            || arrival.is_own && self.own_wires.contains_key(point);
        let fate = match () {
            _ if is_read => Fate::Read,
            _ if goes_on => Fate::GoesOn,
            _ if is_sunk => Fate::Sunk,
            _ if is_used => Fate::Read,
            _ if is_passage => Fate::GoesOn,
            _ => Fate::Unhandled,
        };
        self.note_sighting(point, arrival, fate);
        if let Some((_, declared)) = self.declaration(point).filter(|_| !is_used && !is_passage) {
            let (label, types) = (self.label(component), self.type_names(std::slice::from_ref(token)));
            self.builder
                .assume(declared.span, format!("`{label}` absorbs {types}, which no flow and no condition mentions"));
        }
        passed
    }

    /// The two ends of each flow path that a component declares outside the annex.
    fn flow_paths(&self, component: usize) -> Vec<[Key; 2]> {
        let instance = self.builder.instance;
        let feature = |path: &def::Path| {
            let member = instance.member(component, &path.segments.first()?.name.key)?;
            matches!(member.kind(), MemberKind::Feature(_)).then(|| path_key(path.segments.iter().map(|it| &it.name)))
        };
        let ends = |member: &scope::Inherited| match &member.first.kind {
            MemberKind::Flow { elements } if elements.len() > 1 => {
                Some([feature(elements.first()?)?, feature(elements.last()?)?])
            }
            _ => None,
        };
        instance.members(component).into_iter().flat_map(|it| it.values()).filter_map(ends).collect()
    }

    /// With no flow, transition or outgoing condition, what comes in goes out. The transitions of a library's behavior
    /// cannot read a propagation, and so say nothing against that.
    fn passed_by_default(&mut self, point: &Point, arrival: &Arrival<'db>) -> Passed<'db> {
        let (component, behavior) = (point.component, self.parts[point.component].view.behavior);
        let mut said = self.items(component);
        said.retain(|(from, item)| match item.kind {
            ItemKind::Source { .. }
            | ItemKind::Sink(_)
            | ItemKind::Flow { .. }
            | ItemKind::Rule(RuleKind::Outgoing, _) => true,
            ItemKind::Rule(RuleKind::Transition, _) => Some(*from) != behavior,
            _ => false,
        });
        let silent = !Condition::any(said.into_iter().map(|it| self.modes_of(component, it)));
        let silent = self.simplified(silent);
        let Some((_, declared)) = self.declaration(point).filter(|_| !silent.is_false()) else { return Vec::new() };

        let is_feature = |point: &Point| {
            let first = Key::new(point.name.as_str().split('.').next().unwrap_or_default());
            self.builder.instance.member(component, &first).is_some()
        };
        let (flows, meet) = (self.flow_paths(component), |a: &Key, b: &Key| a.covers(b) || b.covers(a));
        let mut outs = self.points(component, &[], true);
        outs.retain(|out| {
            let is_on_flow = flows.iter().any(|[from, to]| meet(from, &point.name) && meet(to, &out.name));
            !self.made_inside.contains_key(out)
                && (flows.is_empty() || is_on_flow || !is_feature(point) || !is_feature(out))
        });
        let hop = Hop { label: "the default flow".into(), span: declared.span };
        let (hops, active) = ([&arrival.hops[..], &[hop]].concat(), arrival.active.and_new(&silent));
        let (like, mut passed) = (Arrival { hops, active, port: None, is_own: true, ..arrival.clone() }, Vec::new());
        for out in outs {
            let allowed = self.declared_tokens(&out);
            let tokens = if self.is_among(&arrival.token, &allowed) { vec![arrival.token.clone()] } else { allowed };
            passed.extend(tokens.into_iter().map(|token| (out.clone(), Arrival { token, ..like.clone() })));
        }
        if !passed.is_empty() {
            let text = format!(
                "`{}` has no error flow and no condition, so what comes in here goes out",
                self.label(component)
            );
            self.builder.assume(declared.span, text);
        }
        passed
    }

    /// Lists what a path does although its component may be read otherwise.
    fn note_path(&mut self, from: &Point, to: &Point, span: Span) {
        let (instance, label) = (self.builder.instance, self.label(from.component));
        if [from, to].iter().all(|it| instance.port_elements(it.component, &it.name).len() > 1) {
            self.builder
                .assume(span, format!("this path of `{label}` leads from each element of its port to every element"));
        }
        for ((_, item), rule) in self.rules(from.component, RuleKind::Outgoing) {
            let is_masking = |(it, _): &(Typed, _)| def::is_no_error(&it.types) && path_key(&it.path) == to.name;
            if rule.branches.iter().any(is_masking) {
                self.builder.assume(item.span, format!("this does not mask what an error path of `{label}` passes on"));
            }
        }
    }
}
