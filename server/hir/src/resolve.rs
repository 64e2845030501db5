//! Resolves the names in one declaration. Names that depend on how components are put together, such as the states
//! that a guard reads, are resolved while a root is lowered.

mod classifier;
mod emv2;
mod error_model;
mod legality;
mod packages;
mod properties;

pub use classifier::member_symbol;
pub use error_model::{feature_candidates, feature_symbol};

use faultnet_syntax::ast::{self, AstNode};

use crate::db::{Db, HirDatabase};
use crate::def::{self, Lowering};
use crate::diagnostics::misplaced;
use crate::findings::Findings;
use crate::items::{Declaration, DeclarationKind};

pub(crate) struct Resolver<'db> {
    pub db: &'db Db,
    pub declaration: Declaration<'db>,
    pub findings: Findings,
}

#[salsa::tracked(returns(ref))]
pub fn resolve<'db>(db: &'db dyn HirDatabase, declaration: Declaration<'db>) -> Findings {
    let mut resolver = Resolver { db, declaration, findings: Findings::default() };
    match declaration.kind(db) {
        DeclarationKind::Classifier => resolver.classifier(def::classifier(db, declaration)),
        DeclarationKind::ErrorModel => resolver.error_model(def::error_model(db, declaration)),
        DeclarationKind::ErrorTypes | DeclarationKind::ErrorBehavior | DeclarationKind::TypeMappings => {
            resolver.emv2(def::emv2_block(db, declaration))
        }
        DeclarationKind::PropertySet => resolver.property_set(def::property_set(db, declaration)),
        DeclarationKind::Import => resolver.imports(def::imports(db, declaration)),
        DeclarationKind::Package | DeclarationKind::PackageEnd => resolver.package_name(),
        DeclarationKind::PackageProperties => {
            let root = declaration.syntax(db);
            let properties = Lowering::new(db, declaration, &root).properties(ast::Section::cast(root));
            resolver.properties(&properties, None, None);
        }
        DeclarationKind::Misplaced => {
            if let Some(header) = declaration.syntax(db).first_child().and_then(ast::Header::cast) {
                resolver.findings.report(misplaced::block_in_library(declaration.span(db, header.range())));
            }
            let property = ast::ErrorProperty::cast(declaration.syntax(db));
            if let Some(property) = property.filter(|it| it.has(faultnet_syntax::SyntaxKind::FatArrow)) {
                resolver.findings.report(misplaced::property_in_library(declaration.span(db, property.range())));
            }
        }
    }
    resolver.findings
}
