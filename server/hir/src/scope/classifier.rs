//! A classifier with what it inherits from its type and its ancestors.

use std::sync::Arc;

use faultnet_dependability::{Key, Name};

use super::{MapKey, OrderedMap, find, type_part};
use crate::db::{Db, HirDatabase};
use crate::def::{self, ClassifierName, InModes, Member, MemberKind};
use crate::items::{Declaration, DeclarationKind};

/// Real hierarchies are a few levels deep; past this one is refused.
pub(crate) const LONGEST_LINEAGE: usize = 200;

#[derive(Debug, Default, PartialEq, Eq, salsa::SalsaValue)]
pub struct Lineage<'db> {
    /// The declaration and its ancestors, nearest first; for a component, implementations before types.
    pub declarations: Vec<Declaration<'db>>,
    /// Whether an ancestor is missing, so that a name that is not found may well exist.
    pub is_incomplete: bool,
    pub(crate) is_cyclic: bool,
    pub(crate) is_too_long: bool,
}

impl<'db> Lineage<'db> {
    /// Appends `first` and its ancestors. `parent` gives nothing at the top, and an empty answer for a missing parent.
    pub(super) fn follow(
        &mut self,
        first: Option<Declaration<'db>>,
        parent: impl Fn(Declaration<'db>) -> Option<Option<Declaration<'db>>>,
    ) {
        let start = self.declarations.len();
        let mut next = Some(first);
        while let Some(found) = next {
            let Some(declaration) = found else { return self.is_incomplete = true };
            if let Some(index) = self.declarations.iter().position(|&it| it == declaration) {
                self.is_cyclic |= index == 0 && start == 0;
                self.is_incomplete |= index >= start;
                return;
            }
            if self.declarations.len() == LONGEST_LINEAGE {
                return (self.is_too_long, self.is_incomplete) = (true, true);
            }
            self.declarations.push(declaration);
            next = parent(declaration);
        }
    }
}

#[salsa::tracked(returns(ref))]
pub fn lineage<'db>(db: &'db dyn HirDatabase, declaration: Declaration<'db>) -> Lineage<'db> {
    let parent = |of| {
        let extends = def::classifier(db, of).extends.as_ref()?;
        Some(find(db, of, DeclarationKind::Classifier, &extends.name))
    };
    let mut lineage = Lineage::default();
    lineage.follow(Some(declaration), parent);
    for implementation in lineage.declarations.clone() {
        if let def::Classifier { is_implementation: true, name: Some(name), .. } = def::classifier(db, implementation) {
            lineage.follow(find(db, implementation, DeclarationKind::Classifier, &type_part(name)), parent);
        }
    }
    lineage
}

/// A member with its refinements.
#[derive(Clone, Debug, PartialEq, Eq, salsa::SalsaValue)]
pub struct Inherited<'db> {
    /// The first declaration, and the classifier that holds it.
    pub owner: Declaration<'db>,
    pub first: Arc<Member>,
    /// The later declarations, oldest first.
    pub(crate) refinements: Vec<(Declaration<'db>, Arc<Member>)>,
}

impl<'db> Inherited<'db> {
    /// The declarations, newest first.
    pub fn versions(&self) -> impl Iterator<Item = (Declaration<'db>, &Member)> {
        let refinements = self.refinements.iter().rev().map(|(owner, member)| (*owner, &**member));
        refinements.chain([(self.owner, &*self.first)])
    }

    pub fn kind(&self) -> &MemberKind {
        match self.refinements.last() {
            Some((_, newest)) if matches!(newest.kind, MemberKind::Feature(_) | MemberKind::Subcomponent { .. }) => {
                &newest.kind
            }
            _ => &self.first.kind,
        }
    }

    pub fn name(&self) -> Option<&Name> {
        self.first.name.as_ref()
    }

    /// The newest classifier, and the declaration that names it.
    pub fn classifier(&self) -> Option<(Declaration<'db>, &ClassifierName)> {
        self.versions().find_map(|(owner, member)| Some((owner, member.classifier.as_ref()?)))
    }

    pub fn modes(&self) -> &InModes {
        self.versions().map(|(_, member)| &member.modes).find(|modes| modes.is_some()).unwrap_or(&None)
    }
}

/// All members of a classifier, oldest first. One with no name has a key that no name can have.
#[salsa::tracked(returns(ref))]
pub fn members<'db>(db: &'db dyn HirDatabase, declaration: Declaration<'db>) -> OrderedMap<MapKey, Inherited<'db>> {
    let mut members: OrderedMap<MapKey, Inherited> = OrderedMap::default();
    for &owner in lineage(db, declaration).declarations.iter().rev() {
        for member in &def::classifier(db, owner).members {
            let key =
                member.name.as_ref().map_or_else(|| Key::new(&format!("#{}", members.len())), |it| it.key.clone());
            members
                .entry(MapKey(key))
                .and_modify(|inherited| inherited.refinements.push((owner, member.clone())))
                .or_insert_with(|| Inherited { owner, first: member.clone(), refinements: Vec::new() });
        }
    }
    members
}

/// The feature group type that `group` or its nearest ancestor is declared the inverse of.
fn inverse_of<'db>(db: &'db Db, group: Declaration<'db>) -> Option<Declaration<'db>> {
    let mut owners = lineage(db, group).declarations.iter();
    owners.find_map(|&it| find(db, it, DeclarationKind::Classifier, def::classifier(db, it).inverse_of.as_ref()?))
}

/// The feature group type that declares the features of `group`, and whether their directions are turned round.
pub fn feature_source<'db>(db: &'db Db, group: Declaration<'db>) -> (Declaration<'db>, bool) {
    let has_features = members(db, group).values().any(|member| matches!(member.kind(), MemberKind::Feature(_)));
    inverse_of(db, group).filter(|_| !has_features).map_or((group, false), |source| (source, true))
}

/// The feature at the same position in the group that `group` is declared the inverse of.
pub(crate) fn counterpart<'db>(db: &'db Db, group: Declaration<'db>, feature: &Key) -> Option<&'db Key> {
    let inverse = inverse_of(db, group)?;
    let features =
        |of| members(db, of).iter().filter(|(_, it)| matches!(it.kind(), MemberKind::Feature(_))).map(|it| it.0);
    let position = features(group).position(|MapKey(key)| key == feature)?;
    features(inverse).nth(position).map(|MapKey(key)| key)
}

/// The prototype of `within` that a classifier name stands for, if it stands for one.
pub fn prototype_named<'db>(
    db: &'db Db,
    within: Declaration<'db>,
    name: &def::Qualified,
) -> Option<&'db Inherited<'db>> {
    let is_plain = name.package.is_none() && name.rest.is_empty() && within.kind(db) == DeclarationKind::Classifier;
    is_plain.then(|| members(db, within).get(&name.name.key)).flatten().filter(|it| *it.kind() == MemberKind::Prototype)
}

pub fn has_error_annex(db: &Db, classifier: Declaration) -> bool {
    lineage(db, classifier)
        .declarations
        .iter()
        .map(|&it| def::classifier(db, it))
        .any(|it| !it.error_properties.is_empty() || it.emv2.is_some())
}
