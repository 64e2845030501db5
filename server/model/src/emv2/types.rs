//! Error types as they travel: which sets they match, and how mappings change them.

use faultnet_hir::def::{self, ItemKind, Types, Usage};
use faultnet_hir::items::Declaration;
use faultnet_hir::scope::{self, ErrorType, OwnedItem};

use super::Emv2Lowering;
use crate::diagnostics::unhandled_type;

/// One error type, or a product of several.
pub(super) type Token<'db> = Vec<ErrorType<'db>>;

impl<'db> Emv2Lowering<'_, '_, 'db> {
    /// The types of a set. One that cannot be spelt out stops the evaluation.
    pub(super) fn tokens(&mut self, from: Declaration<'db>, types: &'db Types) -> Vec<Token<'db>> {
        let (db, mut names) = (self.builder.db, types.iter().flatten().flatten());
        let found = scope::expand(db, from, types).unwrap_or_else(|| {
            match (names.clone().find(|it| scope::find_type(db, from, it).is_none()), names.next()) {
                (Some(missing), _) => self.builder.out.missing.push((from, missing)),
                (None, Some(first)) => {
                    let what = format!(
                        "a type set that holds itself, a missing type, or more than {} types",
                        scope::MOST_TYPES
                    );
                    self.builder.refuse(first.span(), &what, "Check the definitions of its types.");
                }
                (None, None) => {}
            }
            Vec::new()
        });
        found.into_iter().collect::<indexmap::IndexSet<_>>().into_iter().collect()
    }

    /// The types that are written, else those that the element is declared with.
    pub(super) fn tokens_or_declared(
        &mut self,
        from: Declaration<'db>,
        types: &'db Types,
        declared: OwnedItem<'db>,
    ) -> Vec<Token<'db>> {
        if types.is_some() {
            self.tokens(from, types)
        } else {
            self.tokens(declared.0, declared.1.kind.declared_types())
        }
    }

    pub(super) fn is_among(&self, token: &Token<'db>, set: &[Token<'db>]) -> bool {
        let lines: Vec<_> = token.iter().map(|&it| scope::type_ancestors(self.builder.db, it).0).collect();
        set.iter().filter(|wanted| wanted.len() == token.len()).any(|wanted| {
            // Types form trees, so giving the most special factors their partners first finds a pairing if there is one.
            let (mut factors, mut free): (Token, Vec<_>) = (wanted.clone(), lines.iter().collect());
            factors.sort_by_cached_key(|&it| std::cmp::Reverse(scope::type_ancestors(self.builder.db, it).0.len()));
            let mut pair = |it| free.iter().position(|line| line.contains(it)).map(|index| free.swap_remove(index));
            factors.iter().all(|it| pair(it).is_some())
        })
    }

    /// Whether a type is one of a set, a subtype of one, or an ancestor of one.
    pub(super) fn overlaps(&self, token: &Token<'db>, set: &[Token<'db>]) -> bool {
        self.is_among(token, set) || set.iter().any(|it| self.is_among(it, std::slice::from_ref(token)))
    }

    /// Where no types are written, every type matches.
    pub(super) fn matches(&mut self, token: &Token<'db>, from: Declaration<'db>, types: &'db Types) -> bool {
        let set = self.tokens(from, types);
        let is_match = types.is_none() || self.is_among(token, &set);
        let narrower: Vec<Token> =
            set.into_iter().filter(|it| !is_match && self.is_among(it, std::slice::from_ref(token))).collect();
        if let Some(first) = types.iter().flatten().flatten().next().filter(|_| !narrower.is_empty()) {
            let (general, special) = (self.type_names(std::slice::from_ref(token)), self.type_names(&narrower));
            self.builder.out.findings.report(unhandled_type::too_general(first.span(), &general, &special));
            self.builder.assume(first.span(), format!("{general} is taken not to be {special}"));
        }
        is_match
    }

    pub(super) fn type_names(&self, tokens: &[Token<'db>]) -> String {
        let name = |&it: &ErrorType<'db>| scope::type_item(self.builder.db, it).name.as_ref().map_or("", |it| &it.text);
        tokens.iter().map(|token| token.iter().map(name).collect::<Vec<_>>().join("*")).collect::<Vec<_>>().join(", ")
    }

    /// The mappings or transformations that a component uses.
    pub(super) fn used(&self, component: usize, usage: Usage) -> Option<Declaration<'db>> {
        let (db, classifier) = (self.builder.db, self.builder.instance.components[component].classifier);
        classifier
            .into_iter()
            .chain(self.parts[component].view.behavior)
            .find_map(|it| scope::used(db, it, usage).flatten())
    }

    /// The result of the first rule for a source and a contributor, either of which may be absent.
    pub(super) fn mapped(
        &mut self,
        rules: Option<Declaration<'db>>,
        source: Option<&Token<'db>>,
        contributor: Option<&Token<'db>>,
    ) -> Option<Vec<Token<'db>>> {
        let rules = rules?;
        def::emv2_block(self.builder.db, rules).items.iter().find_map(|item| {
            let ItemKind::Mapping { from, by, to } = &item.kind else { return None };
            let mut fits = |token: Option<&Token<'db>>, types: &'db Types| match token {
                Some(token) => self.matches(token, rules, types),
                None => types.is_none() || def::is_no_error(types),
            };
            (fits(source, from) && fits(contributor, by) && (contributor.is_none() || by.is_some()))
                .then(|| self.tokens(rules, to))
        })
    }
}
