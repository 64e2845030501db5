//! The names in an error model of the first annex, and those in a subclause that need no instance.

use faultnet_dependability::Name;
use rustc_hash::FxHashMap;

use super::Resolver;
use crate::checks::{feature_kind, initial_state, old_spelling};
use crate::def::{self, ANNEX_PROPERTIES, AnnexProperty, AnnexValue, ErrorFeatureKind, Life, TriggerKind};
use crate::diagnostics::{
    Fix, duplicate_name, invalid_occurrence, misplaced, self_loop_event, self_loop_in_propagation, unresolved_name,
};
use crate::items::DeclarationKind;
use crate::scope::{self, ErrorModelView, Feature};
use crate::symbols::{Candidate, SymbolKind};

pub fn feature_symbol(kind: ErrorFeatureKind) -> SymbolKind {
    match kind {
        ErrorFeatureKind::Event => SymbolKind::Event,
        ErrorFeatureKind::Propagation { .. } => SymbolKind::Propagation,
        _ => SymbolKind::State,
    }
}

pub fn feature_candidates(view: &ErrorModelView, fits: impl Fn(ErrorFeatureKind) -> bool) -> Vec<Candidate> {
    let fitting = view.features.values().filter(|feature| fits(feature.kind));
    fitting.map(|feature| Candidate::named(&feature.name, feature_symbol(feature.kind))).collect()
}

/// What a name must be: the words for it, the test, and how to declare one.
type Wanted = (&'static str, fn(ErrorFeatureKind) -> bool, Option<&'static str>);

const STATE: Wanted = ("a state", ErrorFeatureKind::is_state, Some("error state"));
const EVENT: Wanted = ("an event", ErrorFeatureKind::is_event, Some("error event"));
const IN: Wanted = ("an in propagation", ErrorFeatureKind::is_in, Some("in error propagation"));
const OUT: Wanted = ("an out propagation", ErrorFeatureKind::is_out, Some("out error propagation"));
const PROPAGATION: Wanted = ("a propagation", |kind| kind.is_in() || kind.is_out(), None);
const OCCURRING: Wanted = ("an event or a propagation", |kind| !kind.is_state(), None);

impl<'db> Resolver<'db> {
    pub(super) fn error_model(&mut self, model: &def::ErrorModel) {
        let view = scope::error_model_view(self.db, self.declaration);
        self.findings.diagnostics.extend(model.diagnostics.iter().cloned());
        self.heading(&model.name, &model.end_name, model.is_implementation);
        if let Some(parent) = &model.extends {
            let found = self.declaration_named(DeclarationKind::ErrorModel, parent);
            self.check_lineage(&view.lineage, parent);
            if found.is_some_and(|it| def::error_model(self.db, it).is_implementation != model.is_implementation) {
                self.findings.report(misplaced::extends_other_kind(parent.span(), model.is_implementation));
            }
        }
        model.features.iter().for_each(|feature| self.error_feature(feature, view));
        initial_state::check_model(model, view, &mut self.findings);
        for transition in &model.transitions {
            let first =
                view.transitions.iter().find(|it| it.span == transition.span).map_or(transition.life, |it| it.life);
            transition
                .sources
                .iter()
                .chain(&transition.target)
                .for_each(|state| self.state_in_transition(state, first, view));
            for (kind, name) in &transition.triggers {
                match kind {
                    TriggerKind::Event => {
                        self.error_feature_named(name, view, EVENT);
                        let directed = |word: &'static str, fits: Wanted| {
                            feature_candidates(view, fits.1)
                                .into_iter()
                                .map(move |it| Candidate::new(format!("{word} {}", it.text), it.kind))
                        };
                        self.findings.offer(name, || directed("in", IN).chain(directed("out", OUT)).collect());
                    }
                    TriggerKind::In => _ = self.error_feature_named(name, view, IN),
                    TriggerKind::Out => _ = self.error_feature_named(name, view, OUT),
                    TriggerKind::Activate | TriggerKind::Deactivate => {}
                }
            }
            self.check_self_loops(transition, view);
        }
        self.library_properties(&model.properties, view);
    }

    fn check_self_loops(&mut self, transition: &def::ErrorTransition, view: &ErrorModelView) {
        let Some(state) =
            transition.sources.iter().find(|it| transition.target.as_ref().is_some_and(|target| target.key == it.key))
        else {
            return;
        };
        let has_out = transition.triggers.iter().any(|(kind, _)| *kind == TriggerKind::Out);
        for (kind, trigger) in &transition.triggers {
            let removable =
                if transition.sources.len() == 1 { Some(trigger.span) } else { (!has_out).then_some(state.span) };
            let is_event = view.features.get(&trigger.key).is_some_and(|it| it.kind.is_event());
            match kind {
                TriggerKind::In => {
                    self.findings.report(self_loop_in_propagation::at(transition.span, state, trigger, removable))
                }
                TriggerKind::Event if is_event => {
                    self.findings.report(self_loop_event::at(transition.span, state, trigger, removable))
                }
                _ => {}
            }
        }
    }

    fn error_feature(&mut self, feature: &def::ErrorFeature, view: &'db ErrorModelView<'db>) {
        let Some(first) = view.features.get(&feature.name.key) else { return };
        self.findings.refer(&feature.name, first.name.span, feature_symbol(feature.kind));
        if first.name != feature.name && feature.refines.as_ref().is_none_or(|parent| parent.key != feature.name.key) {
            self.findings.report(duplicate_name::between(&feature.name, &first.name));
        }
        if let Some(parent) = &feature.refines {
            let wanted = match feature_symbol(feature.kind) {
                SymbolKind::State => STATE,
                SymbolKind::Event => EVENT,
                _ => PROPAGATION,
            };
            if self.error_feature_named(parent, view, wanted).is_some()
                && first.name == feature.name
                && first.refines.is_none()
            {
                self.findings.report(misplaced::refined_before_declared(parent));
            }
        }
        self.annex_properties(&feature.properties);
        for property in &feature.properties {
            match &property.value {
                AnnexValue::Occurrence(_) => self.findings.diagnostics.extend(feature_kind::check_occurrence(
                    feature.kind,
                    &feature.name,
                    property.span,
                )),
                AnnexValue::Broken | AnnexValue::Unknown => {}
                _ => self.findings.report(misplaced::property_in_library(property.span)),
            }
        }
    }

    fn state_in_transition(&mut self, name: &Name, life: Life, view: &'db ErrorModelView<'db>) {
        if let Some(state) = self.error_feature_named(name, view, STATE)
            && !state.refined_into.is_empty()
            && !life.is_empty()
            && state.life.and(life).is_empty()
        {
            let parts = state.refined_into.iter().filter_map(|key| view.features.get(key)).map(|part| &part.name);
            self.findings.report(unresolved_name::refined_away(name, parts.collect()));
        }
    }

    fn library_properties(&mut self, properties: &[AnnexProperty], view: &'db ErrorModelView<'db>) {
        self.annex_properties(properties);
        let mut given = FxHashMap::default();
        for property in properties {
            match &property.value {
                AnnexValue::Occurrence(_) if property.applies_to.is_empty() => {
                    self.findings.report(misplaced::no_target(&property.name))
                }
                AnnexValue::Occurrence(_) | AnnexValue::Broken | AnnexValue::Unknown => {}
                _ => self.findings.report(misplaced::property_in_library(property.span)),
            }
            for target in property.applies_to.iter().filter_map(|path| path.segments.last()).map(|it| &it.name) {
                let Some(feature) = self.error_feature_named(target, view, OCCURRING) else { continue };
                self.findings.diagnostics.extend(feature_kind::check_occurrence(feature.kind, target, property.span));
                if !feature.refined_into.is_empty() && feature.kind.is_event() {
                    let parts =
                        feature.refined_into.iter().filter_map(|key| view.features.get(key)).map(|part| &part.name);
                    if feature.life.is_empty()
                        || feature.occurrences.iter().any(|it| {
                            property.span.range.contains_range(it.occurrence.span.range)
                                && it.life.and(feature.life).is_empty()
                        })
                    {
                        self.findings.report(unresolved_name::refined_away(target, parts.collect()));
                    }
                }
                if property.modes.is_none()
                    && let Some(earlier) = given.insert((&target.key, property.life), target)
                {
                    self.findings.report(duplicate_name::second_value(target, earlier));
                }
            }
        }
    }

    fn error_feature_named(
        &mut self,
        name: &Name,
        view: &'db ErrorModelView<'db>,
        wanted: Wanted,
    ) -> Option<&'db Feature> {
        let (noun, fits, declaration) = wanted;
        let Some(feature) = view.features.get(&name.key) else {
            if view.lineage.is_incomplete {
                return None;
            }
            let is_type = |it: &&crate::items::Declaration| !def::error_model(self.db, **it).is_implementation;
            let owner =
                view.lineage.declarations.iter().find(is_type).unwrap_or(&self.declaration).defining_name(self.db);
            let diagnostic =
                self.findings.unresolved(name, &format!("{noun} of `{owner}`"), feature_candidates(view, fits));
            diagnostic.fixes.extend(declaration.map(|words| Fix::declare(&owner, format!("{name}: {words};"))));
            return None;
        };
        self.findings.refer(name, feature.name.span, feature_symbol(feature.kind));
        if !fits(feature.kind) && feature.kind != ErrorFeatureKind::Unfinished {
            self.findings.report(feature_kind::wrong_kind(name, feature.kind, noun));
            return None;
        }
        Some(feature)
    }

    pub(super) fn annex_properties(&mut self, properties: &[AnnexProperty]) {
        for property in properties {
            self.findings.diagnostics.extend(old_spelling::check(&property.name));
            let names = || ANNEX_PROPERTIES.iter().map(|name| Candidate::new(*name, SymbolKind::Property)).collect();
            match &property.value {
                AnnexValue::Unknown => {
                    _ = self.findings.unresolved(&property.name, "a property of the Error Model Annex", names())
                }
                AnnexValue::Broken => self.findings.offer(&property.name, names),
                AnnexValue::Model(name) => _ = self.declaration_named(DeclarationKind::ErrorModel, name),
                AnnexValue::Occurrence(occurrence) => {
                    self.findings.diagnostics.extend(invalid_occurrence::check_value(occurrence, &Default::default()));
                    let symbols = occurrence.distribution.expressions().iter().flat_map(|it| it.symbols());
                    for symbol in symbols {
                        self.findings.define(symbol, SymbolKind::Parameter);
                        self.findings.symbols.push(symbol.clone());
                    }
                }
                _ => {}
            }
        }
    }
}
