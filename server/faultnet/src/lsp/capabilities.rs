//! What the server offers.

use tower_lsp::lsp_types::*;

use super::abilities::Abilities;

pub(super) const REGENERATE: &str = "faultnet.regenerate";
pub(super) const PREVIEW: &str = "faultnet.previewRoot";
/// Takes the address of a file, the name of a symbol in it, and its value if the user has given one.
pub(super) const SET_PARAMETER: &str = "faultnet.setParameter";
/// Takes a workspace edit. It stands for a quick fix where a client knows code actions only as commands.
pub(super) const APPLY_FIX: &str = "faultnet.applyFix";

pub(super) const TOKEN_TYPES: [SemanticTokenType; 11] = [
    SemanticTokenType::KEYWORD,
    SemanticTokenType::NAMESPACE,
    SemanticTokenType::CLASS,
    SemanticTokenType::TYPE_PARAMETER,
    SemanticTokenType::PROPERTY,
    SemanticTokenType::VARIABLE,
    SemanticTokenType::FUNCTION,
    SemanticTokenType::ENUM_MEMBER,
    SemanticTokenType::EVENT,
    SemanticTokenType::TYPE,
    SemanticTokenType::PARAMETER,
];

pub(super) fn of_server(counts_bytes: bool, client: &Abilities) -> ServerCapabilities {
    let strings = |texts: &[&str]| texts.iter().map(ToString::to_string).collect::<Vec<_>>();
    let legend = SemanticTokensLegend {
        token_types: TOKEN_TYPES.to_vec(),
        token_modifiers: vec![SemanticTokenModifier::DECLARATION],
    };
    let folders =
        WorkspaceFoldersServerCapabilities { supported: Some(true), change_notifications: Some(OneOf::Left(true)) };
    let sync = TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(TextDocumentSyncKind::INCREMENTAL),
        ..Default::default()
    };
    ServerCapabilities {
        position_encoding: Some(if counts_bytes { PositionEncodingKind::UTF8 } else { PositionEncodingKind::UTF16 }),
        text_document_sync: Some(sync.into()),
        hover_provider: Some(true.into()),
        definition_provider: Some(OneOf::Left(true)),
        references_provider: Some(OneOf::Left(true)),
        document_highlight_provider: Some(OneOf::Left(true)),
        document_symbol_provider: Some(OneOf::Left(true)),
        workspace_symbol_provider: Some(OneOf::Left(true)),
        folding_range_provider: Some(true.into()),
        selection_range_provider: Some(true.into()),
        semantic_tokens_provider: Some(
            SemanticTokensOptions { legend, full: Some(SemanticTokensFullOptions::Bool(true)), ..Default::default() }
                .into(),
        ),
        completion_provider: Some(CompletionOptions {
            trigger_characters: Some(strings(&["[", ".", ":", ">", "{"])),
            ..Default::default()
        }),
        rename_provider: Some(match client.has("/textDocument/rename/prepareSupport") {
            true => OneOf::Right(RenameOptions {
                prepare_provider: Some(true),
                work_done_progress_options: Default::default(),
            }),
            false => OneOf::Left(true),
        }),
        document_formatting_provider: Some(OneOf::Left(true)),
        code_action_provider: Some(match client.has_action_literals() {
            true => CodeActionOptions {
                code_action_kinds: Some(vec![CodeActionKind::EMPTY, CodeActionKind::QUICKFIX]),
                ..Default::default()
            }
            .into(),
            false => true.into(),
        }),
        code_lens_provider: Some(CodeLensOptions { resolve_provider: Some(false) }),
        inlay_hint_provider: Some(OneOf::Left(true)),
        execute_command_provider: Some(ExecuteCommandOptions {
            commands: strings(&[REGENERATE, PREVIEW, SET_PARAMETER, APPLY_FIX]),
            ..Default::default()
        }),
        workspace: Some(WorkspaceServerCapabilities { workspace_folders: Some(folders), file_operations: None }),
        ..Default::default()
    }
}
