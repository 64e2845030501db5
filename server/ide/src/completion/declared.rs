//! The names that the text around the cursor dictates: after `end`, and after `implementation`.

use faultnet_model::SymbolKind;
use faultnet_syntax::SyntaxKind::*;
use faultnet_syntax::{SyntaxNode, SyntaxToken};

use super::Completion;

/// The words that close the blocks of EMV2. A heading with two of them is closed by the earlier.
const CLOSINGS: [&str; 9] = [
    "composite",
    "component",
    "connection",
    "paths",
    "mappings",
    "transformations",
    "propagations",
    "types",
    "behavior",
];

fn header(node: &SyntaxNode) -> SyntaxNode {
    node.children().find(|it| it.kind() == Header).unwrap_or_else(|| node.clone())
}

/// The keywords of a declaration before its name, in lower case.
fn heading(node: &SyntaxNode) -> Vec<String> {
    let header = header(node);
    let before_name =
        header.children_with_tokens().take_while(|it| !matches!(it.kind(), QualifiedName | Name | Section));
    let tokens = before_name.filter_map(|it| it.into_token());
    tokens.filter(|it| it.kind().is_word()).map(|it| it.text().to_lowercase()).collect()
}

fn name(node: &SyntaxNode) -> Option<String> {
    let name = header(node).children().find(|it| it.kind() == QualifiedName)?;
    Some(name.text().to_string().split_whitespace().collect())
}

fn symbol(node: &SyntaxNode) -> SymbolKind {
    match node.kind() {
        Package | PropertySet => SymbolKind::Package,
        ErrorModel => SymbolKind::ErrorModel,
        _ => SymbolKind::Classifier,
    }
}

/// Nothing if the cursor is after neither word.
pub(super) fn at(token: &SyntaxToken) -> Option<Vec<Completion>> {
    let mut before = std::iter::successors(token.prev_token(), SyntaxToken::prev_token);
    let mut typed = String::new();
    let keyword = loop {
        let previous = before.next()?;
        match previous.kind() {
            Dot | ColonColon => typed.insert_str(0, &format!("{}{}", before.next()?.text(), previous.text())),
            kind if kind.is_trivia() => {}
            _ => break previous,
        }
    };
    let (holder, owner) = (keyword.parent()?, keyword.parent()?.parent()?);
    match (keyword.kind(), holder.kind()) {
        (EndKw, End) => Some(Vec::from_iter(closing(&owner, &typed))),
        (ImplementationKw, Header) if typed.is_empty() => Some(types(&owner)),
        _ => None,
    }
}

/// What is left to type of the name that closes a declaration.
fn closing(owner: &SyntaxNode, typed: &str) -> Option<Completion> {
    if owner.kind() == Block {
        let words = heading(owner);
        let word = CLOSINGS.into_iter().find(|word| words.iter().any(|it| it == word))?;
        return Some(Completion { label: word.into(), kind: None, snippet: None });
    }
    let name = name(owner)?;
    let (start, rest) = name.split_at_checked(typed.len())?;
    let completion = Completion { label: rest.into(), kind: Some(symbol(owner)), snippet: None };
    (start.to_lowercase() == typed.to_lowercase()).then_some(completion)
}

/// The types that an implementation can have: those of its category in its package, the nearest above it first.
fn types(implementation: &SyntaxNode) -> Vec<Completion> {
    let mut category = heading(implementation);
    category.retain(|it| it != "implementation");
    let Some(package) = implementation.ancestors().find(|it| matches!(it.kind(), Package | SourceFile)) else {
        return Vec::new();
    };
    let is_type = |it: &SyntaxNode| it.kind() == implementation.kind() && heading(it) == category;
    let mut all: Vec<SyntaxNode> = package.descendants().filter(is_type).collect();
    let start = |node: &SyntaxNode| u32::from(node.text_range().start());
    all.sort_by_key(|it| (start(it) > start(implementation), start(it).abs_diff(start(implementation))));
    all.iter().filter_map(|it| Some(Completion { label: name(it)?, kind: Some(symbol(it)), snippet: None })).collect()
}
