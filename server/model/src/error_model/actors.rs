//! Hands each annex property to the component or connection that it applies to.

use faultnet_dependability::Key;
use faultnet_hir::def::{self, AnnexProperty, AnnexValue, MemberKind, Segment};
use faultnet_hir::items::Declaration;
use faultnet_hir::resolve::member_symbol;
use faultnet_hir::symbols::Candidate;

use super::{Actor, Applied, ErrorModelLowering};
use crate::diagnostics::{duplicate_name, misplaced, unresolved_name};

/// The ports that a path names, as they stand in the ends of connections.
pub(super) fn port_key(path: &[Segment]) -> Key {
    let segment = |segment: &Segment| {
        let indices: String =
            segment.indices.iter().filter_map(|it| it.literal()).map(|index| format!("[{index}]")).collect();
        Key::new(&format!("{}{indices}", segment.name.key.as_str()))
    };
    let path = if path.len() > 1 && path[0].name.is("self") { &path[1..] } else { path };
    path.iter().fold(Key::default(), |key, it| key.dot(&segment(it)))
}

fn same_names(a: &[Segment], b: &[Segment]) -> bool {
    port_key(a) == port_key(b)
}

impl<'db> ErrorModelLowering<'_, '_, 'db> {
    /// Inner components and old declarations come first, so that what comes later overrides.
    pub(super) fn gather_properties(&mut self) {
        let (db, instance) = (self.builder.db, self.builder.instance);
        self.actors = (0..instance.components.len()).map(|component| Actor { component, ..Actor::default() }).collect();
        for context in (0..instance.components.len()).rev() {
            for from in instance.lineage(context) {
                for property in &def::classifier(db, from).error_properties {
                    if property.life.includes(self.builder.iteration) {
                        self.apply(context, from, property);
                    }
                }
            }
        }
        for index in 0..self.actors.len() {
            let Actor { component, connection, .. } = self.actors[index];
            let above = if connection.is_some() { Some(component) } else { instance.components[component].parent };
            let is_covered = above.is_some_and(|it| self.actors[it].is_hidden || self.actors[it].is_abstract);
            let is_live = self.builder.is_live(component)
                && connection.is_none_or(|it| it.first.life.includes(self.builder.iteration));
            self.actors[index].is_hidden = is_covered || !is_live;
        }
    }

    fn apply(&mut self, context: usize, from: Declaration<'db>, property: &'db AnnexProperty) {
        let mut found: Vec<(usize, Vec<&'db [Segment]>)> = Vec::new();
        for path in &property.applies_to {
            for (actor, rest) in self.targets(context, from, property, path) {
                match found.last_mut().filter(|(last, _)| *last == actor) {
                    Some((_, targets)) => targets.push(rest),
                    None => found.push((actor, vec![rest])),
                }
            }
        }
        if property.applies_to.is_empty() {
            if matches!(
                property.value,
                AnnexValue::Occurrence(_) | AnnexValue::GuardEvent(_) | AnnexValue::GuardTransition(_)
            ) {
                self.builder.out.findings.report(misplaced::no_target(&property.name));
            }
            found.push((context, Vec::new()));
        }
        for (actor, targets) in found {
            self.record(actor, Applied { property, context, from, targets });
        }
    }

    fn record(&mut self, actor: usize, new: Applied<'db>) {
        let (actor, property) = (&mut self.actors[actor], new.property);
        let is_older = |old: &Applied| {
            (old.context, old.from) != (new.context, new.from) || old.property.life.first() < property.life.first()
        };
        let is_general = |it: &Applied| it.property.modes.is_none();
        let list = match &property.value {
            AnnexValue::Hierarchy { is_abstract } => return actor.is_abstract = *is_abstract,
            AnnexValue::Broken | AnnexValue::Unknown => return,
            AnnexValue::Model(_) => &mut actor.models,
            AnnexValue::StateMapping(_) => &mut actor.mappings,
            AnnexValue::Occurrence(_) => &mut actor.occurrences,
            _ => {
                // A guard replaces an inherited one of its kind on the same port; one in the same place adds to it.
                let is_same_kind = |old: &Applied| {
                    std::mem::discriminant(&old.property.value) == std::mem::discriminant(&property.value)
                };
                actor.guards.retain_mut(|old| {
                    if (old.context, old.from) == (new.context, new.from) || !is_same_kind(old) || !is_general(&new) {
                        return true;
                    }
                    let had_targets = !old.targets.is_empty();
                    old.targets.retain(|port| !new.targets.iter().any(|it| same_names(it, port)));
                    !new.targets.is_empty() && (!had_targets || !old.targets.is_empty())
                });
                return actor.guards.push(new);
            }
        };
        let is_occurrence = matches!(property.value, AnnexValue::Occurrence(_));
        let clashes =
            |old: &&Applied| !is_occurrence || old.targets.iter().any(|a| new.targets.iter().any(|b| same_names(a, b)));
        let twice = list
            .iter()
            .filter(clashes)
            .find(|old| !is_older(old) && is_general(old) && is_general(&new) && old.property != property);
        self.builder
            .out
            .findings
            .diagnostics
            .extend(twice.map(|old| duplicate_name::second_value(&property.name, &old.property.name)));
        if !is_occurrence && is_general(&new) {
            list.retain(|old| !is_older(old));
        }
        // Within one declaration, what is given for some modes overrides what is given for all.
        let place = list.iter().position(|old| is_general(&new) && !is_older(old) && !is_general(old));
        list.insert(place.unwrap_or(list.len()), new);
    }

    /// The actors that a path of `applies to` leads to, each with the rest of the path.
    fn targets(
        &mut self,
        context: usize,
        from: Declaration<'db>,
        property: &AnnexProperty,
        path: &'db def::Path,
    ) -> Vec<(usize, &'db [Segment])> {
        let instance = self.builder.instance;
        let mut segments = &path.segments[..];
        // The thesis writes a component's own port as `Type.port`.
        if let [first, _, ..] = segments
            && instance.member(context, &first.name.key).is_none()
            && Key::new(from.name(self.builder.db).split('.').next().unwrap_or_default()) == first.name.key
        {
            segments = &segments[1..];
        }
        let kept = match property.value {
            AnnexValue::Model(_) | AnnexValue::Hierarchy { .. } | AnnexValue::StateMapping(_) => 0,
            AnnexValue::GuardTransition(_) if self.names_own_trigger(context, segments) => segments.len(),
            _ => 1,
        };
        let leading = &segments[..segments.len().saturating_sub(kept)];
        let found = self.descend(context, from, leading);
        if found.is_empty() {
            self.builder.out.findings.report(unresolved_name::no_such_element(path.span, &path.to_string()));
        }
        let mut targets = Vec::new();
        for (component, unmatched) in found {
            let rest = &segments[leading.len() - unmatched.len()..];
            let is_guard = kept > 0 && !matches!(property.value, AnnexValue::Occurrence(_));
            match unmatched {
                _ if is_guard => targets.push((component, rest)),
                [] => targets.push((component, rest)),
                [only] if let Some(actors) = self.connection_actors(component, from, only) => {
                    if actors.is_empty() {
                        self.builder
                            .out
                            .findings
                            .report(unresolved_name::no_such_element(path.span, &path.to_string()));
                    }
                    targets.extend(actors.into_iter().map(|actor| (actor, &rest[1..])));
                }
                [first, ..] => self.no_such_member(component, first, "a subcomponent or connection", |kind| {
                    matches!(kind, MemberKind::Subcomponent { .. } | MemberKind::Connection { .. })
                }),
            }
        }
        targets
    }

    fn names_own_trigger(&self, component: usize, path: &[Segment]) -> bool {
        self.builder
            .mode_transitions(component)
            .iter()
            .flat_map(|(_, triggers)| *triggers)
            .any(|it| same_names(&it.segments, path))
    }

    /// Follows a path through subcomponents, and records what its names refer to.
    pub(super) fn descend<'p>(
        &mut self,
        start: usize,
        from: Declaration<'db>,
        path: &'p [Segment],
    ) -> Vec<(usize, &'p [Segment])> {
        let instance = self.builder.instance;
        let found = instance.descend(start, from, path);
        if let Some(&(component, rest)) = found.first() {
            for (inner, segment) in instance.ancestors(component).zip(path[..path.len() - rest.len()].iter().rev()) {
                self.builder.out.findings.refer(
                    &segment.name,
                    instance.components[inner].span,
                    faultnet_hir::symbols::SymbolKind::Subcomponent,
                );
            }
        }
        found
    }

    fn connection_actors(&mut self, component: usize, from: Declaration<'db>, segment: &Segment) -> Option<Vec<usize>> {
        let connection = self.builder.instance.member(component, &segment.name.key)?;
        matches!(connection.kind(), MemberKind::Connection { .. }).then_some(())?;
        self.builder.out.findings.refer(
            &segment.name,
            connection.name()?.span,
            faultnet_hir::symbols::SymbolKind::Connection,
        );
        let pairs = self.builder.instance.select_pairs(component, from, segment);
        let actor = |pair| {
            *self.connections.entry((component, segment.name.key.clone(), pair)).or_insert_with(|| {
                self.actors.push(Actor { component, connection: Some(connection), pair, ..Actor::default() });
                self.actors.len() - 1
            })
        };
        Some(pairs.into_iter().map(actor).collect())
    }

    pub(super) fn no_such_member(
        &mut self,
        component: usize,
        segment: &Segment,
        noun: &str,
        fits: fn(&MemberKind) -> bool,
    ) {
        let (db, instance) = (self.builder.db, self.builder.instance);
        let own = &instance.components[component];
        let is_unknown = match own.classifier {
            Some(classifier) => faultnet_hir::scope::lineage(db, classifier).is_incomplete,
            None => own.member.is_some_and(|it| it.classifier().is_some()),
        };
        if !is_unknown && instance.problems.is_empty() {
            let fitting =
                instance.members(component).into_iter().flat_map(|it| it.values()).filter(|it| fits(it.kind()));
            let candidates =
                fitting.filter_map(|it| Some(Candidate::named(it.name()?, member_symbol(it.kind())))).collect();
            let wanted = format!("{noun} of `{}`", self.builder.classifier_name(component));
            self.builder.out.findings.unresolved(&segment.name, &wanted, candidates);
        }
    }

    /// Checks a path of features of a component, and records what it refers to. `self.x` needs no declaration.
    pub(super) fn resolve_port(&mut self, component: usize, path: &[Segment]) -> Option<def::FeatureKind> {
        let (db, is_local) = (self.builder.db, path.len() > 1 && path[0].name.is("self"));
        let mut within = self.builder.instance.components[component].classifier;
        let mut found =
            def::FeatureKind { is_in: true, is_out: true, is_group: false, is_inverse: false, is_access: false };
        for (depth, segment) in path[usize::from(is_local)..].iter().enumerate() {
            let Some(members) = within.map(|it| faultnet_hir::scope::members(db, it)) else {
                if depth == 0 {
                    self.no_such_member(component, segment, "a port", |_| false);
                    return None;
                }
                break;
            };
            match members.get(&segment.name.key).map(|member| (member, member.kind())) {
                Some((member, MemberKind::Feature(kind))) => {
                    self.builder.out.findings.refer(
                        &segment.name,
                        member.name()?.span,
                        faultnet_hir::symbols::SymbolKind::Feature,
                    );
                    found = if depth == 0 { *kind } else { found };
                    let group = member.classifier().and_then(|(owner, it)| {
                        faultnet_hir::scope::find(db, owner, faultnet_hir::items::DeclarationKind::Classifier, &it.name)
                    });
                    within = group.map(|group| faultnet_hir::scope::feature_source(db, group).0);
                }
                _ if is_local => break,
                _ if depth == 0 => {
                    self.no_such_member(component, segment, "a port", |kind| matches!(kind, MemberKind::Feature(_)));
                    return None;
                }
                _ => {
                    let candidates = members
                        .values()
                        .filter_map(|it| Some(Candidate::named(it.name()?, member_symbol(it.kind()))))
                        .collect();
                    self.builder.out.findings.unresolved(
                        &segment.name,
                        &format!("a feature of `{}`", path[depth - 1].name),
                        candidates,
                    );
                    return None;
                }
            }
        }
        Some(found)
    }
}
