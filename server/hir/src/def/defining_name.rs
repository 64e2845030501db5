//! The name of a declaration, with its place.

use faultnet_dependability::{Name, Span};

use super::{Qualified, classifier, emv2_block, error_model, property_set};
use crate::db::{Db, HirDatabase};
use crate::items::{Declaration, DeclarationKind};

/// The last part of the name in a declaration's header. It is a query so that a use does not depend on the body.
#[salsa::tracked(returns(copy))]
pub(crate) fn defining_span<'db>(db: &'db dyn HirDatabase, declaration: Declaration<'db>) -> Span {
    let last = |name: &Option<Qualified>| name.as_ref().map(|name| name.rest.last().unwrap_or(&name.name).span);
    let span = match declaration.kind(db) {
        DeclarationKind::Classifier => last(&classifier(db, declaration).name),
        DeclarationKind::ErrorModel => last(&error_model(db, declaration).name),
        DeclarationKind::ErrorBehavior | DeclarationKind::TypeMappings => last(&emv2_block(db, declaration).name),
        DeclarationKind::PropertySet => property_set(db, declaration).names.first().map(|name| name.span),
        _ => None,
    };
    span.unwrap_or_else(|| declaration.span(db, declaration.syntax(db).text_range()))
}

impl<'db> Declaration<'db> {
    /// The declaration's name, at the place where it is defined.
    pub fn defining_name(self, db: &'db Db) -> Name {
        Name::new(self.name(db).clone(), defining_span(db, self))
    }
}
