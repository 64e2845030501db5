//! What a written set of types stands for, and the rules that it must keep by itself.

use std::rc::Rc;

use faultnet_dependability::{Span, listed};
use faultnet_syntax::TextRange;
use rustc_hash::FxHashMap;

use super::Legality;
use crate::def::{self, Item, ItemKind, Qualified, Typed, Types};
use crate::diagnostics::{Diagnostic, misplaced, overlapping_types, type_product};
use crate::items::Declaration;
use crate::scope::{self, ErrorType, OrderedMap, OwnedItem};

/// One error type, or a product of several.
pub(super) type Token<'db> = Vec<ErrorType<'db>>;

/// The tokens of a set, each with the first member of the written set that gives it.
pub(super) type Tokens<'db> = OrderedMap<Token<'db>, usize>;

/// Each type with its ancestors, nearest first.
pub(super) type Lines<'db> = FxHashMap<ErrorType<'db>, Rc<[ErrorType<'db>]>>;

fn span_of(member: &[Qualified]) -> Option<Span> {
    Some(member.first()?.span().cover(member.last()?.span()))
}

/// What stands between the braces.
pub(super) fn span_of_set(types: &Types) -> Option<Span> {
    let members = types.as_ref()?;
    Some(span_of(members.first()?)?.cover(span_of(members.last()?)?))
}

/// A member with the comma that parts it from a neighbour.
fn span_with_comma(members: &[Vec<Qualified>], index: usize) -> Option<Span> {
    let own = span_of(&members[index])?;
    let range = match index.checked_sub(1) {
        Some(before) => TextRange::new(span_of(&members[before])?.range.end(), own.range.end()),
        None => TextRange::new(own.range.start(), span_of(members.get(1)?)?.range.start()),
    };
    Some(Span { range, ..own })
}

fn written(member: &[Qualified]) -> String {
    member.iter().map(Qualified::to_string).collect::<Vec<_>>().join(" * ")
}

fn sets_in(kind: &ItemKind) -> Vec<&Types> {
    let typed: Vec<&Typed> = match kind {
        ItemKind::Set(types) => return vec![types],
        ItemKind::Mapping { from, by, to } => return vec![from, by, to],
        ItemKind::Source { out: first, when } | ItemKind::ConnectionSource { on: first, when } => {
            [first].into_iter().chain(when).collect()
        }
        ItemKind::Sink(only) | ItemKind::ModeMapping(only, _) => vec![only],
        ItemKind::Flow { from, to, .. } => vec![from, to],
        ItemKind::Rule(_, rule) => {
            rule.source.iter().chain(rule.atoms()).chain(rule.branches.iter().map(|(target, _)| target)).collect()
        }
        _ => return vec![kind.declared_types()],
    };
    typed.into_iter().map(|it| &it.types).collect()
}

impl<'db> Legality<'_, 'db> {
    /// The tokens of each member. Nothing if a name is missing, or the set is too large.
    fn members(&self, from: Declaration<'db>, types: &Types) -> Option<Vec<Vec<Token<'db>>>> {
        let mut room = scope::MOST_TYPES;
        let expand = |member: &Vec<Qualified>| {
            let tokens = scope::expand(self.db, from, &Some(vec![member.clone()]))?;
            room = room.checked_sub(tokens.len())?;
            Some(tokens)
        };
        types.iter().flatten().map(expand).collect()
    }

    pub(super) fn tokens(&self, from: Declaration<'db>, types: &Types) -> Option<Tokens<'db>> {
        let mut all = Tokens::default();
        for (index, tokens) in self.members(from, types)?.into_iter().enumerate() {
            tokens.into_iter().for_each(|it| _ = all.entry(it).or_insert(index));
        }
        Some(all)
    }

    pub(super) fn declared(&self, (owner, element): OwnedItem<'db>) -> Option<Tokens<'db>> {
        self.tokens(owner, element.kind.declared_types())
    }

    /// The types that are written here, else those that the element is declared with.
    pub(super) fn written_or_declared(&self, types: &Types, element: OwnedItem<'db>) -> Option<Tokens<'db>> {
        if types.is_some() { self.tokens(self.own, types) } else { self.declared(element) }
    }

    fn line(&mut self, start: ErrorType<'db>) -> Rc<[ErrorType<'db>]> {
        let db = self.db;
        let ancestors = || {
            let (line, _) = scope::type_ancestors(db, start);
            line.into()
        };
        self.lines.entry(start).or_insert_with(ancestors).clone()
    }

    /// The members of a set that hold a token.
    fn holders(&mut self, token: &Token<'db>, set: &Tokens<'db>) -> Vec<usize> {
        let lines: Vec<_> = token.iter().map(|&it| self.line(it)).collect();
        if let [line] = &lines[..] {
            return line.iter().filter_map(|it| set.get(std::slice::from_ref(it))).copied().collect();
        }
        let holds = |product: &Token<'db>| {
            product.len() == token.len() && product.iter().all(|factor| lines.iter().any(|it| it.contains(factor)))
        };
        set.iter().filter(|(product, _)| holds(product)).map(|(_, &member)| member).collect()
    }

    /// The tokens that a set holds, and those that it does not.
    pub(super) fn split(&mut self, tokens: &Tokens<'db>, set: &Tokens<'db>) -> (Tokens<'db>, Tokens<'db>) {
        tokens.clone().into_iter().partition(|(token, _)| !self.holders(token, set).is_empty())
    }

    pub(super) fn token_name(&self, token: &[ErrorType<'db>]) -> String {
        let names = token.iter().filter_map(|&it| scope::type_item(self.db, it).name.as_ref());
        names.map(|it| it.text.as_str()).collect::<Vec<_>>().join(" * ")
    }

    pub(super) fn listed(&self, tokens: &Tokens<'db>) -> String {
        listed(tokens.keys().map(|it| self.token_name(it)))
    }

    pub(super) fn check_type_sets(&mut self, item: &'db Item) {
        for types in sets_in(&item.kind) {
            let Some(members) = types.as_ref().filter(|it| it.iter().flatten().count() > 1) else { continue };
            if def::is_no_error(types) {
                self.found.extend(span_of_set(types).map(misplaced::no_error_among_types));
            } else if let Some((expanded, all)) = self.members(self.own, types).zip(self.tokens(self.own, types)) {
                for (index, tokens) in expanded.iter().enumerate() {
                    let found =
                        [self.kindred_factors(&members[index], tokens), self.overlap(members, index, tokens, &all)];
                    self.found.extend(found.into_iter().flatten());
                }
            }
        }
    }

    fn kindred_factors(&mut self, member: &[Qualified], tokens: &[Token<'db>]) -> Option<Diagnostic> {
        for token in tokens.iter().filter(|_| member.len() > 1) {
            let mut by_root = FxHashMap::default();
            for &factor in token {
                let root = *self.line(factor).last()?;
                if let Some(earlier) = by_root.insert(root, factor) {
                    let [first, second, root] = [earlier, factor, root].map(|it| self.token_name(&[it]));
                    return Some(type_product::of_one_hierarchy(span_of(member)?, [&first, &second], &root));
                }
            }
        }
        None
    }

    fn overlap(
        &mut self,
        members: &[Vec<Qualified>],
        index: usize,
        tokens: &[Token<'db>],
        all: &Tokens<'db>,
    ) -> Option<Diagnostic> {
        let mut shared = Vec::new();
        for token in tokens {
            // Of two products that differ only in the order of their factors, the later is the one too many.
            let holders = self.holders(token, all);
            let is_other = |holder: &usize| *holder < index || *holder > index && !is_reordered(token, *holder, all);
            shared.extend(holders.into_iter().find(is_other).map(|holder| (token, holder)));
        }
        let &(token, holder) = shared.first()?;
        let removable = span_with_comma(members, index).filter(|_| shared.len() == tokens.len());
        let (span, holder) = (span_of(&members[index])?, written(&members[holder]));
        Some(overlapping_types::in_set(span, &self.token_name(token), &holder, removable))
    }
}

/// Whether a member of a set gives the same product with its factors in another order.
fn is_reordered<'db>(token: &Token<'db>, member: usize, all: &Tokens<'db>) -> bool {
    let is_same = |other: &Token<'db>| other.len() == token.len() && other.iter().all(|it| token.contains(it));
    token.len() > 1 && all.iter().any(|(other, &giver)| giver == member && is_same(other))
}
