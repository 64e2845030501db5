//! The types that flows and rules name, against those that their propagations, events and states declare.

use faultnet_dependability::{Key, Name};

use super::Legality;
use super::elements::{IN, OUT, Role};
use super::type_sets::{Tokens, span_of_set};
use crate::def::{self, Item, ItemKind, RuleKind, Typed, Usage};
use crate::diagnostics::undeclared_type::{self, Use};
use crate::diagnostics::{Diagnostic, misplaced, overlapping_types};
use crate::scope::{self, OwnedItem};

impl<'db> Legality<'_, 'db> {
    pub(super) fn check_declared_types(&mut self, item: &'db Item) {
        match &item.kind {
            ItemKind::Propagation { path, is_out, .. } => {
                let found = self.contained_and_propagated(item, path, *is_out);
                self.found.extend(found);
            }
            ItemKind::Source { out, when } => {
                self.check_own(out, OUT, Use::Given);
                when.iter().filter(|it| !it.path.is_empty()).for_each(|it| self.check_own(it, Role::State, Use::Read));
            }
            ItemKind::Sink(from) => self.check_own(from, IN, Use::Read),
            ItemKind::Flow { from, to, mappings } => {
                self.check_own(from, IN, Use::Read);
                self.check_own(to, OUT, Use::Given);
                let is_mapped = [Usage::Mappings, Usage::Equivalence].iter().any(|&it| self.uses(it));
                if to.types.is_none() && mappings.is_none() && !is_mapped {
                    let found = self.passed_undeclared(from, to);
                    self.found.extend(found);
                }
            }
            ItemKind::ModeMapping(state, _) => self.check_own(state, Role::State, Use::Read),
            ItemKind::Rule(kind, rule) => {
                let named = |it: &&Typed| !it.path.is_empty();
                rule.source.iter().filter(named).for_each(|it| self.check_own(it, Role::State, Use::Read));
                for atom in rule.atoms() {
                    let found = self.element_read(*kind, atom).and_then(|it| self.undeclared(atom, it, Use::Read));
                    self.found.extend(found);
                }
                let targets = rule.branches.iter().map(|(target, _)| target);
                match kind {
                    RuleKind::Outgoing => targets.for_each(|it| self.check_own(it, OUT, Use::Given)),
                    RuleKind::Detection => {}
                    _ => targets.filter(named).for_each(|it| self.check_own(it, Role::State, Use::Given)),
                }
            }
            _ => {}
        }
    }

    /// Whether the declaration, an ancestor or its behavior names such mappings or transformations.
    pub(super) fn uses(&self, usage: Usage) -> bool {
        let behavior = scope::used(self.db, self.own, Usage::Behavior).flatten();
        behavior.into_iter().chain([self.own]).any(|it| scope::used(self.db, it, usage).is_some())
    }

    fn check_own(&mut self, typed: &Typed, role: Role, usage: Use) {
        if typed.types.is_some() {
            let found =
                self.index().each(role, &typed.path).into_iter().find_map(|it| self.undeclared(typed, it, usage));
            self.found.extend(found);
        }
    }

    fn undeclared(&mut self, typed: &Typed, element: OwnedItem<'db>, usage: Use) -> Option<Diagnostic> {
        let (span, (_, item)) = (span_of_set(&typed.types)?, element);
        let name = item.name.as_ref()?;
        if def::is_no_error(&typed.types) {
            return item.kind.is_event().then(|| misplaced::no_error_on_event(span, name));
        }
        let (written, declared) = (self.tokens(self.own, &typed.types)?, self.declared(element)?);
        let (_, strangers) = self.split(&written, &declared);
        let usage = if item.kind.is_event() && declared.is_empty() { Use::Ignored } else { usage };
        (!strangers.is_empty()).then(|| undeclared_type::at(span, &self.listed(&strangers), name, usage))
    }

    /// A path that names no type for its end passes on what comes in, unless a sink takes it first.
    fn passed_undeclared(&mut self, from: &Typed, to: &Typed) -> Option<Diagnostic> {
        let index = self.index();
        let mut passed = Tokens::default();
        for inlet @ (_, item) in index.each(IN, &from.path) {
            let mut tokens = self.written_or_declared(&from.types, inlet)?;
            let ports = [item.name.as_ref()?.key.clone(), Key::default()];
            let is_general = from.types.is_none() || from.path.is_empty();
            for (owner, sink) in ports.iter().filter(|_| is_general).filter_map(|it| index.sinks.get(it)).flatten() {
                let absorbed = if sink.types.is_some() { self.tokens(*owner, &sink.types)? } else { tokens.clone() };
                (_, tokens) = self.split(&tokens, &absorbed);
            }
            passed.extend(tokens);
        }
        index.each(OUT, &to.path).into_iter().find_map(|outlet @ (_, item)| {
            let (_, strangers) = self.split(&passed, &self.declared(outlet)?);
            let name = item.name.as_ref().filter(|_| !strangers.is_empty())?;
            Some(undeclared_type::at(to.span, &self.listed(&strangers), name, Use::Passed))
        })
    }

    /// A type that is declared both with and without `not`. Where both lines are here, the one with `not` is reported.
    fn contained_and_propagated(&mut self, item: &'db Item, path: &[Name], is_out: bool) -> Option<Diagnostic> {
        let index = self.index();
        let propagation = index.get(Role::Propagation { is_out }, path)?;
        let containment @ (owner, _) = index.get(Role::Containment { is_out }, path)?;
        let ((_, reported), (_, other)) =
            if owner == self.own { (containment, propagation) } else { (propagation, containment) };
        if !std::ptr::eq(reported, item) {
            return None;
        }
        let (propagated, contained) = (self.declared(propagation)?, self.declared(containment)?);
        let ((mut both, _), (exceptions, _)) =
            (self.split(&propagated, &contained), self.split(&contained, &propagated));
        both.extend(exceptions);
        let span = span_of_set(item.kind.declared_types()).filter(|_| !both.is_empty())?;
        Some(overlapping_types::with_containment(span, &self.listed(&both), other.name.as_ref()?))
    }
}
