//! The names in a component type, a component implementation or a feature group type.

use faultnet_dependability::{Key, Name};
use rustc_hash::FxHashMap;

use super::Resolver;
use crate::checks::{connection_direction, initial_state};
use crate::def::{self, ClassifierName, InModes, Member, MemberKind, PrototypeBinding, Segment};
use crate::diagnostics::{cyclic_definition, duplicate_name, limit};
use crate::items::{Declaration, DeclarationKind};
use crate::scope::{self, Inherited, LONGEST_LINEAGE, Lineage};
use crate::symbols::{Candidate, SymbolKind};

/// Where the next name of a path is looked up.
#[derive(Clone, Copy)]
pub(crate) struct Scope<'db> {
    pub(crate) classifier: Declaration<'db>,
    /// Whether more members may exist than the classifier shows, as behind a prototype.
    pub(crate) is_open: bool,
}

/// What a path may end in: the words for it, and the test.
pub(super) type Wanted = (&'static str, fn(&MemberKind) -> bool);

pub(super) const ANY: Wanted = ("declared in", |_| true);
const MODE: Wanted = ("a mode of", |kind| matches!(kind, MemberKind::Mode { .. }));
const PROTOTYPE: Wanted = ("a prototype of", |kind| *kind == MemberKind::Prototype);
const END: Wanted = ("a feature or subcomponent of", |kind| {
    matches!(kind, MemberKind::Feature(_) | MemberKind::Subcomponent { .. } | MemberKind::Call)
});

pub fn member_symbol(kind: &MemberKind) -> SymbolKind {
    match kind {
        MemberKind::Prototype => SymbolKind::Prototype,
        MemberKind::Feature(_) => SymbolKind::Feature,
        MemberKind::Subcomponent { .. } => SymbolKind::Subcomponent,
        MemberKind::CallSequence | MemberKind::Call => SymbolKind::Call,
        MemberKind::Connection { .. } => SymbolKind::Connection,
        MemberKind::Flow { .. } => SymbolKind::Flow,
        MemberKind::Mode { .. } => SymbolKind::Mode,
        MemberKind::ModeTransition { .. } => SymbolKind::Transition,
    }
}

impl<'db> Resolver<'db> {
    pub(crate) fn own_scope(&self) -> Option<Scope<'db>> {
        Some(Scope { classifier: self.declaration, is_open: false })
    }

    pub(super) fn classifier(&mut self, classifier: &'db def::Classifier) {
        self.findings.diagnostics.extend(classifier.diagnostics.iter().cloned());
        self.heading(&classifier.name, &classifier.end_name, classifier.is_implementation);
        if let Some(extends) = &classifier.extends {
            self.classifier_name(extends);
            self.check_lineage(scope::lineage(self.db, self.declaration), &extends.name);
        }
        self.prototype_bindings(&classifier.bindings, self.own_scope());
        classifier.inverse_of.iter().for_each(|name| _ = self.declaration_named(DeclarationKind::Classifier, name));
        let mut declared = FxHashMap::default();
        for member in &classifier.members {
            member.name.iter().for_each(|name| self.member_name(member, name, &mut declared));
            self.member(member);
        }
        initial_state::check_modes(scope::members(self.db, self.declaration), self.declaration, &mut self.findings);
        self.properties(&classifier.properties, self.own_scope(), self.own_scope());
        self.annex_properties(&classifier.error_properties);
        classifier.emv2.iter().for_each(|annex| self.emv2(annex));
    }

    pub(super) fn check_lineage(&mut self, lineage: &Lineage, parent: &def::Qualified) {
        if lineage.is_cyclic {
            self.findings.report(cyclic_definition::extends_itself(parent.span(), self.declaration.name(self.db)));
        } else if lineage.is_too_long {
            self.findings
                .report(limit::fixed(parent.span(), &format!("this has more than {LONGEST_LINEAGE} ancestors")));
        }
    }

    fn member_name(&mut self, member: &Member, name: &'db Name, declared: &mut FxHashMap<&'db Key, &'db Name>) {
        let symbol = member_symbol(&member.kind);
        let members = scope::members(self.db, self.declaration);
        let Some((inherited, first)) = members.get(&name.key).and_then(|it| Some((it, it.name()?))) else { return };
        // An implementation repeats the name of a flow specification, once for each mode if it likes.
        let implements_flow = symbol == SymbolKind::Flow && member_symbol(inherited.kind()) == symbol;
        let earlier = declared.insert(&name.key, name).filter(|_| !implements_flow);
        if let Some(earlier) = earlier.or((first != name && !member.is_refinement && !implements_flow).then_some(first))
        {
            self.findings.report(duplicate_name::between(name, earlier));
        } else if member.is_refinement && first == name && !scope::lineage(self.db, self.declaration).is_incomplete {
            let inherited =
                members.values().filter(|it| it.owner != self.declaration && member_symbol(it.kind()) == symbol);
            let candidates = inherited.filter_map(|it| Some(Candidate::named(it.name()?, symbol))).collect();
            self.findings.unresolved(name, "inherited, so it cannot be refined", candidates);
        }
        self.findings.refer(name, first.span, symbol);
    }

    fn member(&mut self, member: &'db Member) {
        let own = self.own_scope();
        let mut inner = match (&member.kind, &member.classifier) {
            (MemberKind::Call, Some(called)) => self.called(&called.name),
            (_, Some(name)) => self.classifier_name(name),
            (_, None) => None,
        };
        if member.is_refinement && inner.is_none() {
            let inherited = member.name.as_ref().and_then(|it| scope::members(self.db, self.declaration).get(&it.key));
            inner = inherited.and_then(|inherited| self.inside(inherited, self.declaration));
        }
        member.dimensions.iter().flatten().for_each(|size| self.term(size, own));
        match &member.kind {
            MemberKind::Subcomponent { elements, .. } => elements.iter().for_each(|it| _ = self.classifier_name(it)),
            MemberKind::Connection { ends, is_bidirectional } => {
                let found: Vec<_> = ends.iter().map(|end| self.path(own, &end.segments, END)).collect();
                if let ([source, destination], [from, to], false) = (&ends[..], &found[..], is_bidirectional) {
                    self.findings.diagnostics.extend(connection_direction::check([(source, from), (destination, to)]));
                }
            }
            MemberKind::Flow { elements } => elements.iter().for_each(|it| _ = self.path(own, &it.segments, ANY)),
            MemberKind::ModeTransition { sources, triggers, target } => {
                sources.iter().chain(target.as_deref()).for_each(|mode| _ = self.member_named(own, mode, MODE));
                triggers.iter().for_each(|trigger| _ = self.path(own, &trigger.segments, END));
            }
            _ => {}
        }
        self.in_modes(&member.modes, own, inner);
        self.properties(&member.properties, inner, own);
    }

    pub(super) fn in_modes(&mut self, modes: &InModes, outer: Option<Scope<'db>>, inner: Option<Scope<'db>>) {
        for entry in modes.iter().flatten() {
            // A connection of the first version may also name a mode transition.
            let either: Wanted =
                (MODE.0, |kind| matches!(kind, MemberKind::Mode { .. } | MemberKind::ModeTransition { .. }));
            self.member_named(outer, &entry.mode, either);
            entry.inner.iter().for_each(|mode| _ = self.member_named(inner, mode, MODE));
        }
    }

    /// A call names a classifier, a member, or an access feature of a member or of a classifier.
    fn called(&mut self, name: &def::Qualified) -> Option<Scope<'db>> {
        let (db, own) = (self.db, self.declaration);
        let as_segments = |names: &[Name]| {
            names.iter().map(|name| Segment { name: name.clone(), indices: Vec::new() }).collect::<Vec<_>>()
        };
        let found = if name.package.is_none()
            && (name.name.is("processor") || scope::members(db, own).contains_key(&name.name.key))
        {
            let names: Vec<Name> = [&name.name].into_iter().chain(&name.rest).cloned().collect();
            let is_own_name = |member: &Inherited| *member.kind() == MemberKind::Call;
            if scope::members(db, own).get(&name.name.key).is_some_and(is_own_name) {
                return self
                    .declaration_named(DeclarationKind::Classifier, name)
                    .map(|classifier| Scope { classifier, is_open: false });
            }
            self.path(self.own_scope(), &as_segments(&names), ANY)
        } else if name.rest.is_empty() || scope::find(db, own, DeclarationKind::Classifier, name).is_some() {
            return self
                .declaration_named(DeclarationKind::Classifier, name)
                .map(|classifier| Scope { classifier, is_open: false });
        } else {
            let classifier = self.declaration_named(DeclarationKind::Classifier, &scope::type_part(name))?;
            self.path(Some(Scope { classifier, is_open: false }), &as_segments(&name.rest), ANY)
        };
        found.last().and_then(|member| self.inside(member, member.owner))
    }

    fn classifier_name(&mut self, name: &ClassifierName) -> Option<Scope<'db>> {
        let (db, own) = (self.db, self.declaration);
        let scope = match scope::prototype_named(db, own, &name.name) {
            Some(prototype) => {
                self.member_named(self.own_scope(), &name.name.name, PROTOTYPE);
                self.inside(prototype, own)
            }
            None => {
                if name.name.package.is_none() && name.name.rest.is_empty() {
                    let prototypes = scope::members(db, own).values().filter(|it| *it.kind() == MemberKind::Prototype);
                    let named = prototypes.filter_map(|it| Some(Candidate::named(it.name()?, SymbolKind::Prototype)));
                    self.findings.offer(&name.name.name, || named.collect());
                }
                let found = self.declaration_named(DeclarationKind::Classifier, &name.name);
                found.map(|classifier| Scope { classifier, is_open: false })
            }
        };
        self.prototype_bindings(&name.bindings, scope);
        scope
    }

    fn prototype_bindings(&mut self, bindings: &[PrototypeBinding], scope: Option<Scope<'db>>) {
        for binding in bindings {
            self.member_named(scope, &binding.formal, PROTOTYPE);
            binding.actuals.iter().for_each(|actual| _ = self.classifier_name(actual));
        }
    }

    /// The scope behind a member of `within`.
    pub(crate) fn inside(&self, member: &Inherited<'db>, within: Declaration<'db>) -> Option<Scope<'db>> {
        let (db, (owner, name)) = (self.db, member.classifier()?);
        let prototype = scope::prototype_named(db, within, &name.name);
        let (owner, name) = match prototype {
            Some(prototype) => prototype.classifier()?,
            None => (owner, name),
        };
        let classifier = scope::find(db, owner, DeclarationKind::Classifier, &name.name)?;
        let is_open = prototype.is_some() || *member.kind() == MemberKind::Prototype;
        Some(Scope { classifier: scope::feature_source(db, classifier).0, is_open })
    }

    pub(super) fn member_named(
        &mut self,
        scope: Option<Scope<'db>>,
        name: &Name,
        wanted: Wanted,
    ) -> Option<&'db Inherited<'db>> {
        let (db, Scope { classifier, is_open }) = (self.db, scope?);
        let members = scope::members(db, classifier);
        if let Some((member, first)) =
            members.get(&name.key).filter(|it| wanted.1(it.kind())).and_then(|it| Some((it, it.name()?)))
        {
            self.findings.refer(name, first.span, member_symbol(member.kind()));
            return Some(member);
        }
        let candidates = || {
            let fitting = members.values().filter(|member| wanted.1(member.kind()));
            fitting.filter_map(|it| Some(Candidate::named(it.name()?, member_symbol(it.kind())))).collect()
        };
        if is_open || scope::lineage(db, classifier).is_incomplete {
            self.findings.offer(name, candidates);
        } else {
            self.findings.unresolved(name, &format!("{} `{}`", wanted.0, classifier.name(db)), candidates());
        }
        None
    }

    /// The members along a path; empty if it cannot be followed to its end.
    pub(super) fn path(
        &mut self,
        from: Option<Scope<'db>>,
        segments: &[Segment],
        wanted: Wanted,
    ) -> Vec<&'db Inherited<'db>> {
        let (mut scope, mut segments, mut found) = (from, segments, Vec::new());
        if let ([first, rest @ ..], Some(start)) = (segments, from)
            && (first.name.is("self") || first.name.is("processor"))
            && !scope::members(self.db, start.classifier).contains_key(&first.name.key)
        {
            // The first version declares no local events: naming one after `self.` is enough.
            (scope, segments) = (Some(Scope { is_open: true, ..start }), rest);
        }
        for (index, segment) in segments.iter().enumerate() {
            segment.indices.iter().for_each(|term| self.term(term, None));
            let wanted = if index + 1 == segments.len() { wanted } else { (wanted.0, ANY.1) };
            let (Some(member), Some(within)) = (self.member_named(scope, &segment.name, wanted), scope) else {
                return Vec::new();
            };
            let keeps_open = within.is_open && !found.is_empty();
            scope = self.inside(member, within.classifier).map(|it| Scope { is_open: it.is_open || keeps_open, ..it });
            found.push(member);
        }
        found
    }
}
