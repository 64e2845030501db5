//! What the tree alone gives: the outline, folding, and growing selections.

use faultnet_model::{File, Location, SymbolKind, files, parse};
use faultnet_syntax::SyntaxKind::*;
use faultnet_syntax::ast::own_token_kinds;
use faultnet_syntax::{SyntaxNode, TextRange};

use crate::{Position, Snapshot};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Symbol {
    pub name: String,
    /// The keywords of the declaration, such as `in data port`.
    pub detail: String,
    pub kind: SymbolKind,
    pub range: TextRange,
    pub name_range: TextRange,
    pub children: Vec<Symbol>,
}

pub fn outline(snapshot: &Snapshot, file: File) -> Vec<Symbol> {
    symbols_below(&parse(snapshot.db(), file).syntax())
}

fn symbols_below(node: &SyntaxNode) -> Vec<Symbol> {
    let holds_declarations = |kind| matches!(kind, PackagePart | Section | Annex | CallSequence);
    let is_unnamed =
        |it: &SyntaxNode| it.kind() == Block && it.first_child().is_some_and(|it| it.first_child().is_none());
    node.children()
        .flat_map(|child| {
            if holds_declarations(child.kind()) || is_unnamed(&child) {
                symbols_below(&child)
            } else {
                symbols_of(&child)
            }
        })
        .collect()
}

fn symbols_of(node: &SyntaxNode) -> Vec<Symbol> {
    let header = node.first_child().filter(|it| it.kind() == Header).unwrap_or(node.clone());
    let words = own_token_kinds(&header);
    let kind = match node.kind() {
        Package | PropertySet => SymbolKind::Package,
        Classifier => SymbolKind::Classifier,
        ErrorModel | Block => SymbolKind::ErrorModel,
        ErrorType => SymbolKind::ErrorType,
        ErrorPropagation => SymbolKind::Propagation,
        Prototype => SymbolKind::Prototype,
        Feature => SymbolKind::Feature,
        Subcomponent => SymbolKind::Subcomponent,
        Call => SymbolKind::Call,
        Connection => SymbolKind::Connection,
        Flow | ErrorFlow | PropagationPath => SymbolKind::Flow,
        Mode => SymbolKind::Mode,
        ModeTransition | ErrorRule => SymbolKind::Transition,
        PropertyDefinition if words.contains(&ConstantKw) => SymbolKind::Constant,
        PropertyDefinition => SymbolKind::Property,
        ErrorFeature if words.contains(&EventKw) => SymbolKind::Event,
        ErrorFeature if words.contains(&PropagationKw) => SymbolKind::Propagation,
        ErrorFeature => SymbolKind::State,
        _ => return Vec::new(),
    };
    let is_outer = matches!(node.kind(), Package | PropertySet | Classifier | ErrorModel | Block);
    let inner = if node.kind() == ErrorPropagation { Path } else { Name };
    let names = header.children().filter(|it| it.kind() == if is_outer { QualifiedName } else { inner });
    let keywords = words
        .iter()
        .take_while(|it| !matches!(it, AppliesKw | IsKw))
        .filter(|it| it.is_keyword())
        .filter_map(|it| it.spelling());
    let detail = keywords.collect::<Vec<_>>().join(" ");
    let symbol = |name: SyntaxNode| Symbol {
        name: name.to_string(),
        detail: detail.clone(),
        kind,
        range: node.text_range(),
        name_range: name.text_range(),
        children: symbols_below(node),
    };
    names.map(symbol).collect()
}

/// The symbols whose names hold the letters of the query in order, each with the name of what declares it.
pub fn workspace_symbols(snapshot: &Snapshot, query: &str) -> Vec<(Symbol, Location, String)> {
    const MOST: usize = 500;
    let query = query.to_lowercase();
    let matches = |name: &str| {
        let mut letters = name.chars().flat_map(char::to_lowercase);
        query.chars().all(|wanted| letters.any(|it| it == wanted))
    };
    let mut found = Vec::new();
    for &file in files(snapshot.db()).iter().filter(|it| !it.is_builtin(snapshot.db())) {
        let mut pending: Vec<(Symbol, String)> =
            outline(snapshot, file).into_iter().rev().map(|it| (it, String::new())).collect();
        while let Some((mut symbol, container)) = pending.pop() {
            pending.extend(std::mem::take(&mut symbol.children).into_iter().rev().map(|it| (it, symbol.name.clone())));
            let location = Location { file, range: symbol.name_range };
            found.extend(matches(&symbol.name).then_some((symbol, location, container)));
        }
    }
    found.sort_by_cached_key(|(symbol, ..)| (!symbol.name.to_lowercase().contains(&query), symbol.name.len()));
    found.truncate(MOST);
    found
}

/// Ranges that can be folded if they span lines, each with whether it is a run of comments.
pub fn folds(snapshot: &Snapshot, file: File) -> Vec<(TextRange, bool)> {
    let mut folds: Vec<(TextRange, bool)> = Vec::new();
    let mut continues_comment = false;
    for element in parse(snapshot.db(), file).syntax().descendants_with_tokens() {
        match (element.kind(), folds.last_mut()) {
            (Whitespace, _) => continues_comment &= element.to_string().matches('\n').count() < 2,
            (Comment, Some((run, true))) if continues_comment => *run = run.cover(element.text_range()),
            (kind, _) => {
                continues_comment = kind == Comment;
                let folds_up = matches!(
                    kind,
                    Comment
                        | Package
                        | PropertySet
                        | Classifier
                        | Section
                        | Annex
                        | Block
                        | ErrorModel
                        | ErrorProperty
                        | Property
                        | PropertyBlock
                );
                folds.extend(folds_up.then(|| (element.text_range(), kind == Comment)));
            }
        }
    }
    folds
}

/// Ever larger ranges around a position.
pub fn selections(snapshot: &Snapshot, position: Position) -> Vec<TextRange> {
    let root = parse(snapshot.db(), position.file).syntax();
    let token = root.token_at_offset(position.offset).max_by_key(|it| (it.kind().is_word(), !it.kind().is_trivia()));
    let mut ranges: Vec<TextRange> = token
        .iter()
        .flat_map(|it| [it.text_range()].into_iter().chain(it.parent_ancestors().map(|it| it.text_range())))
        .collect();
    ranges.dedup();
    ranges
}
