//! Error model types and implementations of the first annex.

use faultnet_dependability::{Name, Span};
use faultnet_syntax::SyntaxKind::*;
use faultnet_syntax::ast::{self, AstNode};

use super::{AnnexProperty, InModes, Life, Lowering, Marker, Qualified};
use crate::db::HirDatabase;
use crate::diagnostics::Diagnostic;
use crate::items::Declaration;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ErrorModel {
    pub name: Option<Qualified>,
    pub(crate) end_name: Option<Qualified>,
    pub is_implementation: bool,
    pub extends: Option<Qualified>,
    pub features: Vec<ErrorFeature>,
    pub transitions: Vec<ErrorTransition>,
    pub properties: Vec<AnnexProperty>,
    pub markers: Vec<Marker>,
    /// Whether some line could not be read, so that what seems to be missing may be there.
    pub is_broken: bool,
    pub diagnostics: Vec<Diagnostic>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ErrorFeature {
    pub name: Name,
    pub kind: ErrorFeatureKind,
    pub(crate) refines: Option<Name>,
    pub properties: Vec<AnnexProperty>,
    pub modes: InModes,
    pub life: Life,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ErrorFeatureKind {
    State,
    InitialState,
    InitialInactiveState,
    Event,
    Propagation {
        is_in: bool,
        is_out: bool,
    },
    /// The line breaks off before it says what it declares.
    Unfinished,
}

impl ErrorFeatureKind {
    pub fn is_state(self) -> bool {
        matches!(self, Self::State | Self::InitialState | Self::InitialInactiveState)
    }

    pub fn is_event(self) -> bool {
        self == Self::Event
    }

    pub fn is_in(self) -> bool {
        matches!(self, Self::Propagation { is_in: true, .. })
    }

    pub fn is_out(self) -> bool {
        matches!(self, Self::Propagation { is_out: true, .. })
    }

    /// What the modeller calls it, with its article.
    pub fn noun(self) -> &'static str {
        match self {
            Self::Event => "an event",
            Self::Propagation { is_in: true, is_out: true } => "an in out propagation",
            Self::Propagation { is_in: true, .. } => "an in propagation",
            Self::Propagation { .. } => "an out propagation",
            _ => "a state",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ErrorTransition {
    pub sources: Vec<Name>,
    pub triggers: Vec<(TriggerKind, Name)>,
    pub target: Option<Name>,
    pub modes: InModes,
    pub life: Life,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TriggerKind {
    Event,
    In,
    Out,
    Activate,
    Deactivate,
}

#[salsa::tracked(returns(ref))]
pub fn error_model<'db>(db: &'db dyn HirDatabase, declaration: Declaration<'db>) -> ErrorModel {
    let root = declaration.syntax(db);
    let node = ast::ErrorModel::cast(root.clone());
    node.map(|node| Lowering::new(db, declaration, &root).error_model(&node)).unwrap_or_default()
}

impl Lowering {
    pub(crate) fn error_model(mut self, node: &ast::ErrorModel) -> ErrorModel {
        let mut model = ErrorModel { markers: self.markers(), is_broken: node.has(Error), ..ErrorModel::default() };
        if let Some(header) = node.header() {
            model.name = self.qualified(header.name());
            model.is_implementation = header.has(ImplementationKw);
            model.extends = header.extends().and_then(|extends| self.qualified(extends.target()));
        }
        model.end_name = node.end().and_then(|end| self.qualified(end.name()));
        for section in node.sections() {
            let modes = self.in_modes(section.modes());
            let unfinished =
                |child: faultnet_syntax::SyntaxNode| child.last_token().is_none_or(|it| it.kind() != Semicolon);
            let mut items =
                section.syntax().children().filter(|child| child.kind() != faultnet_syntax::SyntaxKind::InModes);
            model.is_broken |= section.has(Error) || items.any(unfinished);
            for feature in section.children::<ast::ErrorFeature>() {
                let life = self.life(feature.range(), section.range());
                model.features.extend(self.error_features(&feature, life, &modes));
            }
            for transition in section.children::<ast::ErrorTransition>() {
                model.transitions.push(ErrorTransition {
                    sources: self.names(transition.sources()),
                    triggers: transition.triggers().filter_map(|trigger| self.trigger(trigger)).collect(),
                    target: self.name(transition.target()),
                    modes: self.in_modes(transition.modes()).or_else(|| modes.clone()),
                    life: self.life(transition.range(), section.range()),
                    span: self.span(&transition),
                });
            }
            model.properties.extend(self.annex_properties(&section, &modes));
        }
        model.diagnostics = self.diagnostics;
        model
    }

    fn error_features(&mut self, node: &ast::ErrorFeature, life: Life, section_modes: &InModes) -> Vec<ErrorFeature> {
        let words = node.token_kinds();
        let has = |word| words.contains(&word);
        let kind = match () {
            () if !has(Colon) => return Vec::new(),
            () if has(InactiveKw) => ErrorFeatureKind::InitialInactiveState,
            () if has(InitialKw) => ErrorFeatureKind::InitialState,
            () if has(StateKw) => ErrorFeatureKind::State,
            () if has(EventKw) => ErrorFeatureKind::Event,
            () if has(InKw) || has(OutKw) => ErrorFeatureKind::Propagation { is_in: has(InKw), is_out: has(OutKw) },
            () => ErrorFeatureKind::Unfinished,
        };
        let (refines, properties) = (self.name(node.refines()), self.annex_properties(node, &None));
        let modes = self.in_modes(node.modes()).or_else(|| section_modes.clone());
        let feature = |(index, name)| ErrorFeature {
            name,
            // `initial A, B: refine error state S` marks only the first name.
            kind: if index > 0 && words.first() == Some(&InitialKw) { ErrorFeatureKind::State } else { kind },
            refines: refines.clone(),
            properties: properties.clone(),
            modes: modes.clone(),
            life,
            span: self.span(node),
        };
        self.names(node.names()).into_iter().enumerate().map(feature).collect()
    }

    fn trigger(&self, node: ast::Trigger) -> Option<(TriggerKind, Name)> {
        Some(match node.token_kinds().first() {
            Some(ActivateKw) => (TriggerKind::Activate, self.name(Some(node))?),
            Some(DeactivateKw) => (TriggerKind::Deactivate, self.name(Some(node))?),
            Some(InKw) => (TriggerKind::In, self.name(node.path())?),
            Some(_) => (TriggerKind::Out, self.name(node.path())?),
            None => (TriggerKind::Event, self.name(node.path())?),
        })
    }
}
