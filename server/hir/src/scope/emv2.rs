//! What a piece of EMV2 sees: its error types, and the items that it inherits.

use std::mem::discriminant;

use faultnet_dependability::Key;

use super::{OrderedMap, find, find_in_package, lineage, real_package};
use crate::db::{Db, HirDatabase};
use crate::def::{self, Emv2, Item, ItemKind, Qualified, Types, Usage};
use crate::items::{Declaration, DeclarationKind};

/// The most aliases, sets and ancestors that are followed from one name, and the most types in a set.
pub const MOST_TYPES: usize = 2000;

/// An item with the declaration that holds it.
pub type OwnedItem<'db> = (Declaration<'db>, &'db Item);

/// Names the two halves of an [`OwnedItem`].
pub trait Owned<'db> {
    fn owner(self) -> Declaration<'db>;
    fn item(self) -> &'db Item;
}

impl<'db> Owned<'db> for OwnedItem<'db> {
    fn owner(self) -> Declaration<'db> {
        let (owner, _) = self;
        owner
    }

    fn item(self) -> &'db Item {
        let (_, item) = self;
        item
    }
}

/// An error type, by its library and its place there.
pub type ErrorType<'db> = (Declaration<'db>, usize);

pub fn emv2_of<'db>(db: &'db Db, declaration: Declaration<'db>) -> Option<&'db Emv2> {
    match declaration.kind(db) {
        DeclarationKind::Classifier => def::classifier(db, declaration).emv2.as_deref(),
        _ => Some(def::emv2_block(db, declaration)),
    }
}

fn usages<'db>(db: &'db Db, from: Declaration<'db>, usage: Usage) -> impl Iterator<Item = &'db Qualified> {
    emv2_of(db, from).into_iter().flat_map(|it| &it.uses).filter(move |it| it.0 == usage).map(|it| &it.1)
}

/// The declaration and those that it inherits from, nearest first.
fn inherited<'db>(db: &'db Db, from: Declaration<'db>) -> Vec<Declaration<'db>> {
    if from.kind(db) == DeclarationKind::Classifier { lineage(db, from).declarations.clone() } else { vec![from] }
}

/// The behavior, mappings or transformations in use; an empty answer if they are named and missing.
pub fn used<'db>(db: &'db Db, from: Declaration<'db>, usage: Usage) -> Option<Option<Declaration<'db>>> {
    let kind = if usage == Usage::Behavior { DeclarationKind::ErrorBehavior } else { DeclarationKind::TypeMappings };
    inherited(db, from).into_iter().find_map(|owner| Some(find(db, owner, kind, usages(db, owner, usage).next()?)))
}

pub(crate) fn type_library<'db>(db: &'db Db, from: Declaration<'db>, package: &Key) -> Option<Declaration<'db>> {
    find_in_package(db, from.file(db), &real_package(db, from, package), DeclarationKind::ErrorTypes, &Key::default())
}

#[derive(Debug, Default, PartialEq, Eq, salsa::SalsaValue)]
pub struct TypeScope<'db> {
    pub libraries: Vec<Declaration<'db>>,
    /// Whether a library is missing, so that a type that is not found may well exist.
    pub is_incomplete: bool,
}

/// The libraries whose types need no qualifier.
#[salsa::tracked(returns(ref))]
pub fn type_scope<'db>(db: &'db dyn HirDatabase, from: Declaration<'db>) -> TypeScope<'db> {
    let mut scope = TypeScope::default();
    let add = |scope: &mut TypeScope<'db>, owner, usage| {
        for name in usages(db, owner, usage) {
            match type_library(db, owner, &name.as_package().key) {
                Some(library) if !scope.libraries.contains(&library) => scope.libraries.push(library),
                found => scope.is_incomplete |= found.is_none(),
            }
        }
    };
    scope.libraries.extend((from.kind(db) == DeclarationKind::ErrorTypes).then_some(from));
    let behavior = used(db, from, Usage::Behavior);
    inherited(db, from).into_iter().chain(behavior.flatten()).for_each(|owner| add(&mut scope, owner, Usage::Types));
    scope
        .libraries
        .extend(type_library(db, from, &Key::new(from.package(db))).filter(|it| !scope.libraries.contains(it)));
    let mut next = 0;
    while let Some(&library) = scope.libraries.get(next) {
        add(&mut scope, library, Usage::Extends);
        next += 1;
    }
    scope.is_incomplete |= from.kind(db) == DeclarationKind::Classifier && lineage(db, from).is_incomplete;
    scope
}

/// The libraries that a name is looked up in.
pub(crate) fn libraries_for<'db>(db: &'db Db, from: Declaration<'db>, name: &Qualified) -> &'db [Declaration<'db>] {
    let start = name.package.as_ref().map_or(Some(from), |package| type_library(db, from, &package.key));
    start.map_or(&[], |it| &type_scope(db, it).libraries)
}

pub fn find_type<'db>(db: &'db Db, from: Declaration<'db>, name: &Qualified) -> Option<ErrorType<'db>> {
    let is_it = |item: &Item| item.name.as_ref().is_some_and(|it| it.key == name.name.key);
    libraries_for(db, from, name)
        .iter()
        .find_map(|&it| Some((it, def::emv2_block(db, it).items.iter().position(is_it)?)))
}

pub fn type_item<'db>(db: &'db Db, (library, index): ErrorType<'db>) -> &'db Item {
    &def::emv2_block(db, library).items[index]
}

/// The products of real types that a set stands for; nothing if a name is missing, or the definitions do not end.
pub fn expand<'db>(db: &'db Db, from: Declaration<'db>, types: &Types) -> Option<Vec<Vec<ErrorType<'db>>>> {
    fn within<'db>(
        db: &'db Db,
        from: Declaration<'db>,
        types: &Types,
        budget: &mut usize,
    ) -> Option<Vec<Vec<ErrorType<'db>>>> {
        let mut all = Vec::new();
        for product in types.iter().flatten().filter(|it| !it.iter().any(|it| it.name.is("noerror"))) {
            let mut tokens = vec![Vec::new()];
            for factor in product {
                let found = find_type(db, from, factor)?;
                *budget = budget.checked_sub(1)?;
                let choices = match &type_item(db, found).kind {
                    ItemKind::Set(members) => within(db, found.0, members, budget)?,
                    _ => vec![vec![found]],
                };
                (tokens.len() * choices.len() <= MOST_TYPES).then_some(())?;
                tokens =
                    tokens.iter().flat_map(|token| choices.iter().map(move |it| [&token[..], it].concat())).collect();
            }
            all.extend(tokens);
        }
        Some(all)
    }
    within(db, from, types, &mut { MOST_TYPES })
}

/// A type and the types that it extends. In a cycle, the list ends before it repeats.
pub fn type_ancestors<'db>(db: &'db Db, start: ErrorType<'db>) -> (Vec<ErrorType<'db>>, bool) {
    let mut all = vec![start];
    while let Some((owner, ItemKind::Type { parent: Some(name) })) =
        all.last().map(|&it| (it.0, &type_item(db, it).kind))
    {
        let Some(&parent) = expand(db, owner, &Some(vec![vec![name.clone()]])).iter().flatten().flatten().next() else {
            break;
        };
        if all.contains(&parent) {
            return (all, parent == start);
        }
        all.push(parent);
    }
    (all, false)
}

/// The items of a behavior, or of a classifier with its behavior and ancestors. A later one replaces its namesake.
#[derive(Default)]
pub struct Emv2View<'db> {
    pub behavior: Option<Declaration<'db>>,
    pub items: Vec<OwnedItem<'db>>,
    pub is_incomplete: bool,
}

/// What two items must share for one to replace the other.
pub fn identity(item: &Item) -> Option<impl Eq + std::hash::Hash + use<>> {
    let modes: Vec<Key> = item.modes.iter().flatten().map(|it| it.mode.key.clone()).collect();
    Some((identity_across_modes(item)?, modes))
}

/// What two items must share for one to replace the other in the modes that they have in common.
pub fn identity_across_modes(item: &Item) -> Option<impl Eq + std::hash::Hash + use<>> {
    let variety = match &item.kind {
        ItemKind::Propagation { is_out, is_contained, .. } => u8::from(*is_out) + 2 * u8::from(*is_contained),
        ItemKind::Rule(kind, _) => *kind as u8,
        _ => 0,
    };
    let is_flow = matches!(item.kind, ItemKind::Source { .. } | ItemKind::Sink(_) | ItemKind::Flow { .. });
    Some((item.name.as_ref()?.key.clone(), (!is_flow).then(|| discriminant(&item.kind)), variety))
}

/// The items of a declaration, after those of its behavior and its ancestors, replaced ones included.
pub(crate) fn emv2_items<'db>(db: &'db Db, declaration: Declaration<'db>) -> impl Iterator<Item = OwnedItem<'db>> {
    let owners = used(db, declaration, Usage::Behavior)
        .flatten()
        .into_iter()
        .chain(inherited(db, declaration).into_iter().rev());
    owners.flat_map(move |owner| emv2_of(db, owner).into_iter().flat_map(|it| &it.items).map(move |item| (owner, item)))
}

impl<'db> Emv2View<'db> {
    pub fn of(db: &'db Db, declaration: Declaration<'db>) -> Self {
        let behavior = used(db, declaration, Usage::Behavior);
        let mut items = OrderedMap::default();
        for (owner, item) in emv2_items(db, declaration) {
            items.insert(identity(item).ok_or(items.len()), (owner, item));
        }
        let lacks_ancestor =
            declaration.kind(db) == DeclarationKind::Classifier && lineage(db, declaration).is_incomplete;
        Emv2View {
            behavior: behavior.flatten(),
            items: items.into_values().collect(),
            is_incomplete: behavior == Some(None) || lacks_ancestor,
        }
    }

    pub fn named(&self, key: &Key, is_wanted: impl Fn(&ItemKind) -> bool) -> Option<OwnedItem<'db>> {
        self.items
            .iter()
            .copied()
            .find(|(_, it)| is_wanted(&it.kind) && it.name.as_ref().is_some_and(|it| it.key == *key))
    }
}

impl ItemKind {
    pub fn is_state(&self) -> bool {
        matches!(self, ItemKind::State { .. })
    }

    pub fn is_event(&self) -> bool {
        matches!(self, ItemKind::Event { .. })
    }

    pub fn is_in(&self) -> bool {
        matches!(self, ItemKind::Propagation { is_out: false, is_contained: false, .. })
    }

    pub fn is_out(&self) -> bool {
        matches!(self, ItemKind::Propagation { is_out: true, is_contained: false, .. })
    }

    /// The types that a state, an event or a propagation is declared with.
    pub fn declared_types(&self) -> &Types {
        match self {
            ItemKind::State { types, .. } | ItemKind::Event { types, .. } | ItemKind::Propagation { types, .. } => {
                types
            }
            _ => &None,
        }
    }
}
