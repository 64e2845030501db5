//! The legality rules of EMV2 that need no instance. A name that does not resolve has its own finding, and is left alone.

mod branches;
mod declared_types;
mod directions;
mod elements;
mod namesakes;
mod targets;
mod type_sets;

use faultnet_syntax::ast::{self, AstNode};
use faultnet_syntax::{AnnexLanguage, SyntaxToken};

use super::Resolver;
use crate::checks::replaced_behavior;
use crate::db::Db;
use crate::def::{self, Emv2, Usage};
use crate::diagnostics::{Diagnostic, misplaced};
use crate::items::{Declaration, DeclarationKind};
use crate::scope;

/// Checks one block of a library, or the subclauses of one classifier.
struct Legality<'a, 'db> {
    db: &'db Db,
    own: Declaration<'db>,
    resolver: &'a Resolver<'db>,
    elements: elements::Elements<'db>,
    lines: type_sets::Lines<'db>,
    found: Vec<Diagnostic>,
}

pub(super) fn check<'db>(resolver: &Resolver<'db>, annex: &'db Emv2) -> Vec<Diagnostic> {
    let (db, own) = (resolver.db, resolver.declaration);
    let (elements, lines, found) = Default::default();
    let mut legality = Legality { db, own, resolver, elements, lines, found };
    if own.kind(db) == DeclarationKind::Classifier {
        if def::classifier(db, own).category == "feature group" {
            return in_feature_group(db, own);
        }
        legality.found.extend(other_behavior(db, own, annex));
    }
    legality.check_namesakes(annex);
    for item in &annex.items {
        legality.check_type_sets(item);
        legality.check_directions(item);
        legality.check_declared_types(item);
        legality.check_targets(item);
        legality.found.extend(branches::check(db, own, item));
    }
    legality.found
}

fn in_feature_group(db: &Db, group: Declaration) -> Vec<Diagnostic> {
    let is_emv2 = |name: &SyntaxToken| AnnexLanguage::named(name.text()) == Some(AnnexLanguage::Emv2);
    let annexes = ast::Classifier::cast(group.syntax(db)).into_iter().flat_map(|it| it.annexes().collect::<Vec<_>>());
    let names = annexes.filter_map(|it| it.name()?.syntax().first_token()).filter(is_emv2);
    names.map(|it| misplaced::subclause_in_feature_group(group.span(db, it.text_range()))).collect()
}

/// A `use behavior` that is not the one which the classifier inherits.
fn other_behavior<'db>(db: &'db Db, classifier: Declaration<'db>, annex: &'db Emv2) -> Option<Diagnostic> {
    let named = |annex: &'db Emv2| annex.uses.iter().find(|(usage, _)| *usage == Usage::Behavior).map(|(_, name)| name);
    let name = named(annex)?;
    let mut ancestors = scope::lineage(db, classifier).declarations.iter().skip(1);
    let (ancestor, inherited) = ancestors.find_map(|&it| Some((it, named(scope::emv2_of(db, it)?)?)))?;
    let behavior = |from, name| scope::find(db, from, DeclarationKind::ErrorBehavior, name);
    (behavior(classifier, name)? != behavior(ancestor, inherited)?)
        .then(|| replaced_behavior::at(name, inherited, ancestor.name(db)))
}
