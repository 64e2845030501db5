//! Finds the states, events and propagations that rules and flows name.

use std::rc::Rc;

use faultnet_dependability::{Key, Name};

use super::Legality;
use crate::def::{ItemKind, MemberKind, RuleKind, Typed, path_key};
use crate::items::{Declaration, DeclarationKind};
use crate::scope::{self, Emv2View, OrderedMap, OwnedItem};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Role {
    State,
    Event,
    Propagation { is_out: bool },
    Containment { is_out: bool },
}

pub(super) const IN: Role = Role::Propagation { is_out: false };
pub(super) const OUT: Role = Role::Propagation { is_out: true };

/// The elements of one declaration, with those that it inherits.
#[derive(Default)]
pub(super) struct Index<'db> {
    by_role: OrderedMap<Role, OrderedMap<Key, OwnedItem<'db>>>,
    /// The error sinks, by the propagation that they name.
    pub(super) sinks: OrderedMap<Key, Vec<(Declaration<'db>, &'db Typed)>>,
    pub(super) is_incomplete: bool,
}

pub(super) type Elements<'db> = OrderedMap<Declaration<'db>, Rc<Index<'db>>>;

impl<'db> Index<'db> {
    fn new(view: Emv2View<'db>) -> Self {
        let mut index = Index { is_incomplete: view.is_incomplete, ..Index::default() };
        for (owner, item) in view.items {
            let role = match item.kind {
                ItemKind::State { .. } => Role::State,
                ItemKind::Event { .. } => Role::Event,
                ItemKind::Propagation { is_out, is_contained: false, .. } => Role::Propagation { is_out },
                ItemKind::Propagation { is_out, .. } => Role::Containment { is_out },
                ItemKind::Sink(ref from) => {
                    index.sinks.entry(path_key(&from.path)).or_default().push((owner, from));
                    continue;
                }
                _ => continue,
            };
            index.by_role.entry(role).or_default().extend(item.name.as_ref().map(|it| (it.key.clone(), (owner, item))));
        }
        index
    }

    pub(super) fn get(&self, role: Role, path: &[Name]) -> Option<OwnedItem<'db>> {
        self.by_role.get(&role)?.get(&path_key(path)).copied()
    }

    /// The element that a path names, or each one for `all`.
    pub(super) fn each(&self, role: Role, path: &[Name]) -> Vec<OwnedItem<'db>> {
        match self.by_role.get(&role) {
            Some(all) if path.is_empty() => all.values().copied().collect(),
            _ => Vec::from_iter(self.get(role, path)),
        }
    }
}

/// Where an atom of a condition points.
pub(super) struct Reading<'db> {
    pub(super) index: Rc<Index<'db>>,
    /// The path without the subcomponents at its start.
    pub(super) rest: &'db [Name],
    pub(super) is_own: bool,
}

impl<'db> Legality<'_, 'db> {
    fn index_of(&mut self, declaration: Declaration<'db>) -> Rc<Index<'db>> {
        let db = self.db;
        self.elements.entry(declaration).or_insert_with(|| Rc::new(Index::new(Emv2View::of(db, declaration)))).clone()
    }

    pub(super) fn index(&mut self) -> Rc<Index<'db>> {
        self.index_of(self.own)
    }

    /// Nothing if the classifier of a subcomponent on the way is missing, or is up to a prototype.
    pub(super) fn reading(&mut self, atom: &'db Typed) -> Option<Reading<'db>> {
        let (mut holder, mut rest) = (self.own, &atom.path[..]);
        while let ([first, _, ..], DeclarationKind::Classifier) = (rest, holder.kind(self.db)) {
            let member = scope::members(self.db, holder).get(&first.key);
            let Some(part) = member.filter(|it| matches!(it.kind(), MemberKind::Subcomponent { .. })) else { break };
            (holder, rest) = (self.resolver.inside(part, holder).filter(|it| !it.is_open)?.classifier, &rest[1..]);
        }
        Some(Reading { index: self.index_of(holder), rest, is_own: rest.len() == atom.path.len() })
    }

    /// What an atom in a rule of this kind reads.
    pub(super) fn element_read(&mut self, kind: RuleKind, atom: &'db Typed) -> Option<OwnedItem<'db>> {
        let Reading { index, rest, is_own } = self.reading(atom)?;
        match kind {
            RuleKind::Composite if !atom.is_incoming => index.get(Role::State, rest),
            _ if is_own => index.get(Role::Event, rest).or_else(|| index.get(IN, rest)),
            _ => index.get(OUT, rest),
        }
    }
}
