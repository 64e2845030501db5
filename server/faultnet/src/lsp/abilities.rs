//! What the client has announced, and answers cut down to that (LSP 3.17, "Capabilities").

use serde_json::Value;
use tower_lsp::lsp_types::*;

/// A client that says nothing has none of the optional abilities.
#[derive(Default)]
pub(super) struct Abilities(Value);

impl Abilities {
    pub(super) fn new(capabilities: &ClientCapabilities) -> Abilities {
        Abilities(serde_json::json!(capabilities))
    }

    /// Whether the client has said `true` at a path of its capabilities, such as `/window/workDoneProgress`.
    pub(super) fn has(&self, path: &str) -> bool {
        self.0.pointer(path).and_then(Value::as_bool).unwrap_or(false)
    }

    fn list(&self, path: &str) -> Option<&Vec<Value>> {
        self.0.pointer(path)?.as_array()
    }

    pub(super) fn has_preview(&self) -> bool {
        self.has("/experimental/faultnetPreview")
    }

    /// The formats are listed in the order of preference.
    pub(super) fn wants_markdown(&self) -> bool {
        self.list("/textDocument/hover/contentFormat").and_then(|it| it.first()).is_some_and(|it| it == "markdown")
    }

    pub(super) fn has_action_literals(&self) -> bool {
        self.0.pointer("/textDocument/codeAction/codeActionLiteralSupport").is_some_and(Value::is_object)
    }

    /// A client that gives a set of kinds promises to cope with any. Others know those of the first version of LSP.
    /// `request` is `/textDocument/documentSymbol` or `/workspace/symbol`.
    pub(super) fn symbol_kind(&self, request: &str, kind: SymbolKind) -> SymbolKind {
        match kind {
            _ if self.list(&format!("{request}/symbolKind/valueSet")).is_some() => kind,
            SymbolKind::OBJECT | SymbolKind::OPERATOR => SymbolKind::VARIABLE,
            SymbolKind::ENUM_MEMBER => SymbolKind::CONSTANT,
            SymbolKind::STRUCT | SymbolKind::TYPE_PARAMETER => SymbolKind::CLASS,
            SymbolKind::EVENT => SymbolKind::METHOD,
            _ => kind,
        }
    }

    pub(super) fn completion_kind(&self, kind: CompletionItemKind) -> CompletionItemKind {
        match kind {
            _ if self.list("/textDocument/completion/completionItemKind/valueSet").is_some() => kind,
            CompletionItemKind::ENUM_MEMBER | CompletionItemKind::CONSTANT => CompletionItemKind::VALUE,
            CompletionItemKind::STRUCT | CompletionItemKind::TYPE_PARAMETER => CompletionItemKind::CLASS,
            CompletionItemKind::EVENT => CompletionItemKind::METHOD,
            _ => kind,
        }
    }

    /// If the client takes only so many, the largest stay.
    pub(super) fn folds(&self, mut folds: Vec<FoldingRange>) -> Vec<FoldingRange> {
        let limit = self.0.pointer("/textDocument/foldingRange/rangeLimit").and_then(Value::as_u64);
        if let Some(limit) = limit.and_then(|it| usize::try_from(it).ok()).filter(|&it| it < folds.len()) {
            folds.sort_by_key(|it| std::cmp::Reverse(it.end_line - it.start_line));
            folds.truncate(limit);
            folds.sort_by_key(|it| it.start_line);
        }
        folds
    }

    /// Related places that the client cannot take go into the message, so that they are not lost.
    pub(super) fn diagnostic(&self, mut diagnostic: Diagnostic) -> Diagnostic {
        if !self.has("/textDocument/publishDiagnostics/codeDescriptionSupport") {
            diagnostic.code_description = None;
        }
        let has_related = self.has("/textDocument/publishDiagnostics/relatedInformation");
        for related in diagnostic.related_information.take_if(|_| !has_related).into_iter().flatten() {
            let file = related.location.uri.path_segments().and_then(|mut it| it.next_back()).unwrap_or_default();
            diagnostic.message += &format!("\n{file}:{}: {}", related.location.range.start.line + 1, related.message);
        }
        diagnostic
    }
}
