//! Declarations as plain data, with names unresolved. Lowering keeps what it can of a broken declaration.

mod classifiers;
mod defining_name;
mod emv2;
mod error_models;
mod iteration_markers;
mod names;
mod properties;
mod subclause;

pub use classifiers::*;
pub(crate) use defining_name::defining_span;
pub use emv2::*;
pub use error_models::*;

use faultnet_dependability::Span;
use faultnet_syntax::SyntaxNode;
use faultnet_syntax::ast::AstNode;

use crate::db::Db;
use crate::diagnostics::Diagnostic;
use crate::items::Declaration;

pub use iteration_markers::Life;
pub use names::*;
pub use properties::*;
pub use subclause::*;

pub use crate::markers::Marker;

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
