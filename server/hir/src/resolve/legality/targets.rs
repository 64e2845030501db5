//! Targets, each of which needs one type: no more, and for a typed state no fewer.

use super::Legality;
use super::elements::{OUT, Role};
use super::type_sets::{Tokens, span_of_set};
use crate::def::{self, ErrorRule, Formula, Item, ItemKind, RuleKind, Typed, Types, Usage};
use crate::diagnostics::{Diagnostic, Fix, missing_type, several_types};

impl<'db> Legality<'_, 'db> {
    pub(super) fn check_targets(&mut self, item: &'db Item) {
        match &item.kind {
            ItemKind::Flow { to: Typed { types, .. }, .. } => self.check_single(types, "an error path"),
            ItemKind::Mapping { to, .. } => self.check_single(to, "a mapping or transformation"),
            ItemKind::Rule(kind, rule) => {
                for (target, _) in &rule.branches {
                    let found = match (kind, &target.types) {
                        (RuleKind::Transition, None) => self.left_untyped(rule, target),
                        (RuleKind::Outgoing, None) if rule.condition.is_none() => self.left_open(target),
                        _ => None,
                    };
                    self.found.extend(found);
                    match kind {
                        RuleKind::Transition => self.check_single(&target.types, "a transition"),
                        RuleKind::Outgoing => self.check_single(&target.types, "an outgoing condition"),
                        RuleKind::Composite => self.check_single(&target.types, "a composite state"),
                        RuleKind::Detection => {}
                    }
                }
            }
            _ => {}
        }
    }

    fn check_single(&mut self, types: &Types, giver: &str) {
        let several = self.tokens(self.own, types).filter(|it| it.len() > 1 && !def::is_no_error(types));
        if let Some((tokens, span)) = several.zip(span_of_set(types)) {
            self.found.push(several_types::at(span, &self.listed(&tokens), giver));
        }
    }

    /// An outgoing condition that has no type, and no condition that could bring one.
    fn left_open(&mut self, target: &Typed) -> Option<Diagnostic> {
        let outlets = self.index().each(OUT, &target.path);
        let declared = outlets.into_iter().filter_map(|it| self.declared(it)).find(|it| it.len() > 1)?;
        Some(missing_type::of_outgoing(target.span, &self.listed(&declared)))
    }

    /// A transition into a typed state that can take a type from neither its source nor its trigger.
    fn left_untyped(&mut self, rule: &'db ErrorRule, target: &Typed) -> Option<Diagnostic> {
        let index = self.index();
        let allowed = self.declared(index.get(Role::State, &target.path)?).filter(|it| !it.is_empty())?;
        if self.uses(Usage::Transformations) {
            return None;
        }
        let source = rule.source.as_ref()?;
        let mut is_inherited = true;
        for state in index.each(Role::State, &source.path) {
            let held = self.written_or_declared(&source.types, state)?;
            is_inherited &= self.all_fit(&held, &allowed);
        }
        let mut is_brought = true;
        for trigger in rule.condition.iter().flat_map(Formula::alternatives) {
            is_brought &= self.brings_type(trigger, &allowed)?;
        }
        let state = target.path.last().filter(|_| !is_inherited && !is_brought)?;
        Some(
            missing_type::of_state(state, &self.listed(&allowed), allowed.len())
                .with_fix(self.only_type(target, &allowed)),
        )
    }

    fn all_fit(&mut self, tokens: &Tokens<'db>, allowed: &Tokens<'db>) -> bool {
        let (fitting, strangers) = self.split(tokens, allowed);
        !fitting.is_empty() && strangers.is_empty()
    }

    /// Whether a trigger always brings a type that the target can hold: a joined one, always the same.
    fn brings_type(&mut self, trigger: &'db Formula<Typed>, allowed: &Tokens<'db>) -> Option<bool> {
        let mut brought = Tokens::default();
        for atom in trigger.atoms() {
            let element @ (_, item) = self.element_read(RuleKind::Transition, atom)?;
            if item.kind.declared_types().is_some() {
                brought.extend(self.written_or_declared(&atom.types, element)?);
            }
        }
        if matches!(trigger, Formula::Atom(_)) {
            return Some(self.all_fit(&brought, allowed));
        }
        let (fitting, _) = self.split(&brought, allowed);
        Some(fitting.len() == 1)
    }

    /// Writes the type after a target, if there is one alone and it needs no qualifier.
    fn only_type(&self, target: &Typed, tokens: &Tokens<'db>) -> Option<Fix> {
        let (last, (token, _)) = (target.path.last()?, tokens.first().filter(|_| tokens.len() == 1)?);
        let visible = &crate::scope::type_scope(self.db, self.own).libraries;
        let is_visible = token.iter().all(|(library, _)| visible.contains(library));
        is_visible.then(|| Fix::replace(last.span, format!("{last} {{{}}}", self.token_name(token))))
    }
}
