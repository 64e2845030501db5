//! The requests that only read.

use faultnet_ide::{Symbol, Top};
use faultnet_model::{File, Location as Place, Root, SymbolKind as Kind};
use serde_json::json;
use tower_lsp::lsp_types::*;

use super::abilities::Abilities;
use super::capabilities::{PREVIEW, TOKEN_TYPES};
use super::convert::View;
use super::systems::Target;
use super::top_lenses::tree_arguments;

/// How each kind of name is coloured, and shown in the outline and among completions.
pub(super) fn presentation(kind: Kind) -> (SemanticTokenType, SymbolKind, CompletionItemKind) {
    match kind {
        Kind::Package => (SemanticTokenType::NAMESPACE, SymbolKind::PACKAGE, CompletionItemKind::MODULE),
        Kind::Classifier => (SemanticTokenType::CLASS, SymbolKind::CLASS, CompletionItemKind::CLASS),
        Kind::ErrorModel => (SemanticTokenType::CLASS, SymbolKind::ENUM, CompletionItemKind::ENUM),
        Kind::Prototype => {
            (SemanticTokenType::TYPE_PARAMETER, SymbolKind::TYPE_PARAMETER, CompletionItemKind::TYPE_PARAMETER)
        }
        Kind::Feature => (SemanticTokenType::PROPERTY, SymbolKind::FIELD, CompletionItemKind::FIELD),
        Kind::Subcomponent => (SemanticTokenType::VARIABLE, SymbolKind::OBJECT, CompletionItemKind::VARIABLE),
        Kind::Connection | Kind::Flow | Kind::Call | Kind::Transition => {
            (SemanticTokenType::VARIABLE, SymbolKind::OPERATOR, CompletionItemKind::REFERENCE)
        }
        Kind::Mode | Kind::State => {
            (SemanticTokenType::ENUM_MEMBER, SymbolKind::ENUM_MEMBER, CompletionItemKind::ENUM_MEMBER)
        }
        Kind::Property => (SemanticTokenType::PROPERTY, SymbolKind::PROPERTY, CompletionItemKind::PROPERTY),
        Kind::Constant | Kind::Parameter => {
            (SemanticTokenType::PARAMETER, SymbolKind::CONSTANT, CompletionItemKind::CONSTANT)
        }
        Kind::ErrorType => (SemanticTokenType::TYPE, SymbolKind::STRUCT, CompletionItemKind::STRUCT),
        Kind::Event => (SemanticTokenType::EVENT, SymbolKind::EVENT, CompletionItemKind::EVENT),
        Kind::Propagation => (SemanticTokenType::FUNCTION, SymbolKind::FUNCTION, CompletionItemKind::FUNCTION),
    }
}

fn contents(value: String, client: &Abilities) -> HoverContents {
    let kind = if client.wants_markdown() { MarkupKind::Markdown } else { MarkupKind::PlainText };
    HoverContents::Markup(MarkupContent { kind, value })
}

/// Adds what more of a rate would do to the hover on it.
pub(super) fn with_effect(hover: Option<Hover>, effect: Option<(Range, String)>, client: &Abilities) -> Option<Hover> {
    let Some((range, sentence)) = effect else { return hover };
    let (value, range) = match hover {
        Some(Hover { contents: HoverContents::Markup(own), range }) => (format!("{}\n\n{sentence}.", own.value), range),
        _ => (format!("{sentence}."), Some(range)),
    };
    Some(Hover { contents: contents(value, client), range })
}

impl View {
    pub(super) fn hover(&self, file: File, position: Position) -> Option<Hover> {
        let link = |place: Place| {
            self.location(place)
                .map(|it| format!("{}#L{},{}", it.uri, it.range.start.line + 1, it.range.start.character + 1))
                .unwrap_or_default()
        };
        let (snapshot, at) = (&self.snapshot, self.at(file, position));
        let (range, value) = match (self.abilities.wants_markdown(), self.abilities.has_preview()) {
            (true, true) => faultnet_ide::hover_with_tree(snapshot, at, &link, &|root, top| self.tree_link(root, top)),
            (true, false) => faultnet_ide::hover(snapshot, at, &link),
            (false, _) => faultnet_ide::plain_hover(snapshot, at),
        }?;
        Some(Hover { contents: contents(value, &self.abilities), range: Some(self.range(file, range)) })
    }

    fn tree_link(&self, root: Root, top: &Top) -> String {
        let (file, name) = self.key(root);
        let target = self.uri(file).map(|uri| Target { uri, root: Some(name), iteration: None });
        let encoded = |byte: u8| match byte.is_ascii_alphanumeric() {
            true => char::from(byte).to_string(),
            false => format!("%{byte:02X}"),
        };
        format!(
            "command:{PREVIEW}?{}",
            json!(tree_arguments(json!(target), top)).to_string().bytes().map(encoded).collect::<String>()
        )
    }

    pub(super) fn definitions(&self, file: File, position: Position) -> Option<GotoDefinitionResponse> {
        let found: Vec<Location> = faultnet_ide::definitions(&self.snapshot, self.at(file, position))
            .into_iter()
            .filter_map(|it| self.location(it))
            .collect();
        (!found.is_empty()).then(|| found.into())
    }

    pub(super) fn references(&self, file: File, position: Position, with_declarations: bool) -> Vec<Location> {
        let all = faultnet_ide::references(&self.snapshot, self.at(file, position)).into_iter();
        all.filter(|(_, declares)| with_declarations || !declares)
            .filter_map(|(place, _)| self.location(place))
            .collect()
    }

    pub(super) fn highlights(&self, file: File, position: Position) -> Vec<DocumentHighlight> {
        let here = faultnet_ide::references(&self.snapshot, self.at(file, position))
            .into_iter()
            .filter(|(place, _)| place.file == file);
        let kind = |declares| Some(if declares { DocumentHighlightKind::WRITE } else { DocumentHighlightKind::READ });
        here.map(|(place, declares)| DocumentHighlight { range: self.range(file, place.range), kind: kind(declares) })
            .collect()
    }

    /// A client that knows no nested symbols gets them flat, each with the name of the one that holds it.
    #[expect(deprecated, reason = "the field must be given")]
    pub(super) fn document_symbols(&self, file: File) -> Option<DocumentSymbolResponse> {
        let nested = self.outline(file, faultnet_ide::outline(&self.snapshot, file));
        if self.abilities.has("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport") {
            return Some(nested.into());
        }
        let (uri, mut flat) = (self.uri(file)?, Vec::new());
        let mut pending: Vec<_> = nested.into_iter().rev().map(|it| (it, None)).collect();
        while let Some((DocumentSymbol { name, kind, range, children, .. }, container_name)) = pending.pop() {
            pending.extend(children.into_iter().flatten().rev().map(|it| (it, Some(name.clone()))));
            let location = Location::new(uri.clone(), range);
            flat.push(SymbolInformation { name, kind, tags: None, deprecated: None, location, container_name });
        }
        Some(flat.into())
    }

    #[expect(deprecated, reason = "the field must be given")]
    fn outline(&self, file: File, symbols: Vec<Symbol>) -> Vec<DocumentSymbol> {
        let symbol = |it: Symbol| DocumentSymbol {
            name: it.name,
            detail: Some(it.detail),
            kind: self.abilities.symbol_kind("/textDocument/documentSymbol", presentation(it.kind).1),
            tags: None,
            deprecated: None,
            range: self.range(file, it.range),
            selection_range: self.range(file, it.name_range),
            children: Some(self.outline(file, it.children)),
        };
        symbols.into_iter().map(symbol).collect()
    }

    #[expect(deprecated, reason = "the field must be given")]
    pub(super) fn workspace_symbols(&self, query: &str) -> Vec<SymbolInformation> {
        let information = |(it, place, container): (Symbol, Place, String)| {
            Some(SymbolInformation {
                name: it.name,
                kind: self.abilities.symbol_kind("/workspace/symbol", presentation(it.kind).1),
                tags: None,
                deprecated: None,
                location: self.location(place)?,
                container_name: Some(container),
            })
        };
        faultnet_ide::workspace_symbols(&self.snapshot, query).into_iter().filter_map(information).collect()
    }

    pub(super) fn folds(&self, file: File) -> Vec<FoldingRange> {
        let folds = faultnet_ide::folds(&self.snapshot, file)
            .into_iter()
            .map(|(range, is_comment)| (self.range(file, range), is_comment));
        let fold = |(range, is_comment): (Range, bool)| FoldingRange {
            start_line: range.start.line,
            end_line: range.end.line,
            kind: is_comment.then_some(FoldingRangeKind::Comment),
            ..Default::default()
        };
        self.abilities.folds(folds.map(fold).filter(|it| it.end_line > it.start_line).collect())
    }

    pub(super) fn selection(&self, file: File, position: Position) -> SelectionRange {
        let ranges = faultnet_ide::selections(&self.snapshot, self.at(file, position)).into_iter().rev();
        let innermost = ranges.fold(None, |parent: Option<SelectionRange>, range| {
            Some(SelectionRange { range: self.range(file, range), parent: parent.map(Box::new) })
        });
        innermost.unwrap_or(SelectionRange { range: Range::new(position, position), parent: None })
    }

    pub(super) fn semantic_tokens(&self, file: File) -> SemanticTokens {
        let (mut data, mut last) = (Vec::new(), Position::default());
        for highlight in faultnet_ide::highlights(&self.snapshot, file) {
            let Range { start, end } = self.range(file, highlight.range);
            if start.line == end.line {
                let wanted = highlight.kind.map_or(SemanticTokenType::KEYWORD, |kind| presentation(kind).0);
                data.push(SemanticToken {
                    delta_line: start.line - last.line,
                    delta_start: start.character - if start.line == last.line { last.character } else { 0 },
                    length: end.character - start.character,
                    token_type: TOKEN_TYPES.iter().position(|it| *it == wanted).unwrap_or(0) as u32,
                    token_modifiers_bitset: highlight.is_declaration.into(),
                });
                last = start;
            }
        }
        SemanticTokens { result_id: None, data }
    }

    /// `effects` are further hints, each after its range.
    pub(super) fn inlay_hints(&self, file: File, range: Range, effects: Vec<(Range, String)>) -> Vec<InlayHint> {
        let hint = |(Range { end: position, .. }, label): (_, String)| InlayHint {
            position,
            label: label.into(),
            kind: None,
            text_edits: None,
            tooltip: None,
            padding_left: Some(true),
            padding_right: None,
            data: None,
        };
        faultnet_ide::inlay_hints(&self.snapshot, file)
            .into_iter()
            .map(|(offset, label)| (self.range(file, faultnet_syntax::TextRange::empty(offset)), label))
            .chain(effects)
            .map(hint)
            .filter(|it| (range.start..=range.end).contains(&it.position))
            .collect()
    }
}
