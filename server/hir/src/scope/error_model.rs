//! An error model of the first annex with all that it inherits and refines, for all iterations at once.

use std::sync::Arc;

use faultnet_dependability::{Key, Name, Occurrence, Span};

use super::{Lineage, OrderedMap, find, type_part};
use crate::db::{Db, HirDatabase};
use crate::def::{self, AnnexProperty, AnnexValue, ErrorFeatureKind, InModes, Life, Marker, TriggerKind};
use crate::items::{Declaration, DeclarationKind};

#[derive(Debug, Default, PartialEq, Eq, salsa::SalsaValue)]
pub struct ErrorModelView<'db> {
    pub lineage: Lineage<'db>,
    pub is_broken: bool,
    pub features: OrderedMap<Key, Feature>,
    pub transitions: Vec<Transition>,
    /// The markers in the lineage, and one for each iteration that an `extends` opens.
    pub markers: Vec<Marker>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Feature {
    pub name: Name,
    pub kind: ErrorFeatureKind,
    pub modes: InModes,
    pub life: Life,
    pub(crate) refines: Option<Key>,
    pub refined_into: Vec<Key>,
    /// The one that overrides the others comes last.
    pub occurrences: Vec<GivenOccurrence>,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct GivenOccurrence {
    pub occurrence: Arc<Occurrence>,
    pub modes: InModes,
    pub life: Life,
}

/// One source, one trigger and one destination.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Transition {
    pub from: Name,
    pub kind: TriggerKind,
    pub trigger: Name,
    pub to: Name,
    pub modes: InModes,
    pub life: Life,
    pub span: Span,
}

impl ErrorModelView<'_> {
    /// The keys of the features that a feature was refined from, nearest first.
    pub fn ancestors<'a>(&'a self, key: &Key) -> impl Iterator<Item = &'a Key> {
        let parent = |key: &Key| self.features.get(key).and_then(|feature| feature.refines.as_ref());
        std::iter::successors(parent(key), move |key| parent(key))
    }

    /// The features that stand for `key` in an iteration: itself, what it is refined into, or, before it exists, what
    /// it is refined from.
    pub fn standing_for(&self, key: &Key, iteration: u32) -> Vec<&Feature> {
        let is_live = |feature: &&Feature| feature.life.includes(iteration);
        let below =
            self.features.iter().filter(|(other, _)| *other == key || self.ancestors(other).any(|it| it == key));
        let found: Vec<&Feature> = below.map(|(_, feature)| feature).filter(is_live).collect();
        if !found.is_empty() {
            return found;
        }
        self.ancestors(key).filter_map(|it| self.features.get(it)).find(is_live).into_iter().collect()
    }

    fn add_feature(&mut self, feature: &def::ErrorFeature, iteration: u32) {
        let life = feature.life.or_from(iteration);
        let own = given_occurrences(&feature.properties, life.first()).into_iter().map(|(_, given)| given);
        let parent = feature.refines.as_ref().map(|parent| &parent.key).filter(|key| self.features.contains_key(*key));
        if let Some(existing) = self.features.get_mut(&feature.name.key) {
            if parent == Some(&feature.name.key) {
                existing.kind = if feature.kind == ErrorFeatureKind::State { existing.kind } else { feature.kind };
                existing.modes = feature.modes.clone().or(existing.modes.take());
                existing.occurrences.extend(own);
            }
            return;
        }
        let (mut occurrences, mut modes) = (Vec::new(), feature.modes.clone());
        if let Some(parent) = parent.and_then(|key| self.features.get_mut(key)) {
            parent.life = parent.life.and(Life { from: None, until: Some(life.first() - 1) });
            parent.refined_into.push(feature.name.key.clone());
            modes = modes.or_else(|| parent.modes.clone());
            // Were the parts of an event to inherit its rate, refining it would multiply the rate.
            if !feature.kind.is_event() {
                occurrences.clone_from(&parent.occurrences);
            }
        }
        occurrences.extend(own);
        let (name, refines) = (feature.name.clone(), parent.cloned());
        let added = Feature {
            name,
            kind: feature.kind,
            modes,
            life,
            refines,
            refined_into: Vec::new(),
            occurrences,
            span: feature.span,
        };
        self.features.insert(feature.name.key.clone(), added);
    }

    fn add(&mut self, model: &def::ErrorModel, iteration: u32) {
        self.is_broken |= model.is_broken;
        self.markers.extend(model.markers.iter().cloned());
        model.features.iter().for_each(|feature| self.add_feature(feature, iteration));
        for line in &model.transitions {
            let Some(to) = &line.target else { continue };
            for (from, (kind, trigger)) in
                line.sources.iter().flat_map(|from| line.triggers.iter().map(move |it| (from, it)))
            {
                let (modes, life) = (line.modes.clone(), line.life.or_from(iteration));
                let (from, trigger, to) = (from.clone(), trigger.clone(), to.clone());
                self.transitions.push(Transition { from, kind: *kind, trigger, to, modes, life, span: line.span });
            }
        }
        for (property, given) in given_occurrences(&model.properties, iteration) {
            for target in property.applies_to.iter().filter_map(|path| path.segments.last()) {
                if let Some(feature) = self.features.get_mut(&target.name.key) {
                    feature.occurrences.push(given.clone());
                }
            }
        }
    }
}

/// The occurrences among properties of one level. Those for some modes come last, so that they override.
pub(crate) fn given_occurrences(
    properties: &[AnnexProperty],
    iteration: u32,
) -> Vec<(&AnnexProperty, GivenOccurrence)> {
    let given = |property: &AnnexProperty| match &property.value {
        AnnexValue::Occurrence(occurrence) => Some(GivenOccurrence {
            occurrence: occurrence.clone(),
            modes: property.modes.clone(),
            life: property.life.or_from(iteration),
        }),
        _ => None,
    };
    let mut found: Vec<_> = properties.iter().filter_map(|property| Some((property, given(property)?))).collect();
    found.sort_by_key(|(_, given)| (given.modes.is_some(), given.life.first()));
    found
}

fn ancestry<'db>(db: &'db Db, first: Option<Declaration<'db>>) -> Lineage<'db> {
    let mut lineage = Lineage::default();
    lineage.follow(first, |of| {
        Some(find(db, of, DeclarationKind::ErrorModel, def::error_model(db, of).extends.as_ref()?))
    });
    lineage
}

/// An implementation comes one iteration after the one that it extends, unless it is marked or extends a built-in
/// one. A type joins with the first implementation of it.
#[salsa::tracked(returns(ref))]
pub fn error_model_view<'db>(db: &'db dyn HirDatabase, declaration: Declaration<'db>) -> ErrorModelView<'db> {
    let chain = ancestry(db, Some(declaration));
    let mut view =
        ErrorModelView { lineage: Lineage { declarations: Vec::new(), ..chain }, ..ErrorModelView::default() };
    let (mut iteration, mut extends_own) = (1, false);
    for &link in chain.declarations.iter().rev() {
        let model = def::error_model(db, link);
        let mut parts = vec![link];
        if let (true, Some(name)) = (model.is_implementation, &model.name) {
            let types = ancestry(db, find(db, link, DeclarationKind::ErrorModel, &type_part(name)));
            view.lineage.is_incomplete |= types.is_incomplete;
            parts.extend(types.declarations);
            if extends_own && link.marker(db).is_none() {
                iteration += 1;
                view.markers.push(Marker { number: iteration, title: String::new().into(), is_until: false });
            }
            extends_own = !link.file(db).is_builtin(db);
        }
        // The start of a lineage is there from the first iteration: a component always has an error model.
        let is_first = view.lineage.declarations.is_empty();
        if let Some(marker) = link.marker(db).as_ref().filter(|_| !is_first) {
            iteration = marker.number;
            view.markers.push(marker.clone());
        }
        for part in parts.into_iter().rev() {
            if !view.lineage.declarations.contains(&part) {
                view.lineage.declarations.insert(0, part);
                view.add(def::error_model(db, part), iteration);
            }
        }
    }
    view
}
