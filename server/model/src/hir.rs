//! Declarations as plain data, with names unresolved. Lowering keeps what it can of a broken declaration.

mod classifier;
mod emv2;
mod error_model;
mod iteration_markers;
mod names;
mod properties;
mod subclause;

pub(crate) use classifier::*;
pub(crate) use emv2::*;
pub(crate) use error_model::*;
use faultnet_syntax::SyntaxNode;
use faultnet_syntax::ast::AstNode;
pub use iteration_markers::iteration_of_marker;
pub(crate) use iteration_markers::{Life, Marker, marker_text};
pub(crate) use names::*;
pub(crate) use properties::*;
pub(crate) use subclause::*;

use crate::db::Db;
use crate::diagnostics::Diagnostic;
use crate::items::Declaration;
use crate::span::Span;

/// Turns the syntax of one declaration into data.
pub(crate) struct Lowering {
    origin: Span,
    markers: Vec<iteration_markers::PlacedMarker>,
    diagnostics: Vec<Diagnostic>,
}

impl Lowering {
    /// `root` is the declaration's syntax, or an edited copy of it.
    pub(crate) fn new(db: &Db, declaration: Declaration, root: &SyntaxNode) -> Self {
        let origin = declaration.span(db, root.text_range());
        Lowering { origin, markers: iteration_markers::find(root), diagnostics: Vec::new() }
    }

    fn span(&self, node: &impl AstNode) -> Span {
        Span { range: node.range(), ..self.origin }
    }
}
