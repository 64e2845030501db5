//! The requests that only read.

use faultnet_ide::Symbol;
use faultnet_model::{File, Location as Place, SymbolKind as Kind};
use tower_lsp::lsp_types::*;

use super::capabilities::TOKEN_TYPES;
use super::convert::View;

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

/// Adds what more of a rate would do to the hover on it.
pub(super) fn with_effect(hover: Option<Hover>, effect: Option<(Range, String)>) -> Option<Hover> {
    let Some((range, sentence)) = effect else { return hover };
    let (value, range) = match hover {
        Some(Hover { contents: HoverContents::Markup(own), range }) => (format!("{}\n\n{sentence}.", own.value), range),
        _ => (format!("{sentence}."), Some(range)),
    };
    Some(Hover { contents: HoverContents::Markup(MarkupContent { kind: MarkupKind::Markdown, value }), range })
}

impl View {
    pub(super) fn hover(&self, file: File, position: Position) -> Option<Hover> {
        let link = |place: Place| {
            self.location(place)
                .map(|it| format!("{}#L{},{}", it.uri, it.range.start.line + 1, it.range.start.character + 1))
                .unwrap_or_default()
        };
        let (range, value) = faultnet_ide::hover(&self.snapshot, self.at(file, position), &link)?;
        Some(Hover {
            contents: HoverContents::Markup(MarkupContent { kind: MarkupKind::Markdown, value }),
            range: Some(self.range(file, range)),
        })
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

    #[expect(deprecated, reason = "the field must be given")]
    pub(super) fn outline(&self, file: File, symbols: Vec<Symbol>) -> Vec<DocumentSymbol> {
        let symbol = |it: Symbol| DocumentSymbol {
            name: it.name,
            detail: Some(it.detail),
            kind: presentation(it.kind).1,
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
                kind: presentation(it.kind).1,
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
        folds.map(fold).filter(|it| it.end_line > it.start_line).collect()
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
