//! The grammar, as functions that drive the parser. One module per part of the language.

mod annexes;
mod classifiers;
mod emv2;
mod error_model;
mod expressions;
mod members;
mod names;
mod packages;
mod properties;
mod property_sets;
pub(crate) mod slim;

use crate::SyntaxKind::{self, *};
use crate::parser::Parser;

pub(crate) fn source_file(p: &mut Parser) {
    p.in_language(reserved_in_core, |p| {
        while !p.at(Eof) {
            packages::top_level(p);
        }
    });
}

/// Only the words that carry the structure are reserved, so that a first-version model may use later keywords
/// such as `abstract` or `path` as names.
#[rustfmt::skip]
fn reserved_in_core(kind: SyntaxKind) -> bool {
    matches!(
        kind,
        AndKw | AnnexKw | AppliesKw | CallsKw | ConnectionsKw | EndKw | ExtendsKw | FeaturesKw | FlowsKw | InKw
            | ImplementationKw | ModesKw | NoneKw | NotKw | OrKw | OutKw | PackageKw | PrivateKw | PropertiesKw
            | PublicKw | RefinedKw | RenamesKw | SubcomponentsKw | WithKw
    )
}
