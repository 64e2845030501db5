//! The standard messages, each handed to the module that does the work.

use std::sync::Arc;
use std::time::Duration;

use serde_json::{Value, json};
use tower_lsp::LanguageServer;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::*;

use super::abilities::Abilities;
use super::capabilities::{self, APPLY_FIX, PREVIEW, REGENERATE, SET_PARAMETER};
use super::convert::path_of;
use super::navigation::with_effect;
use super::state::{Server, refusal};

/// A client that crashes may leave stdin open in a child of its own. Where processes can be seen, follow it.
async fn leave_with(process: u32) {
    let entry = std::path::PathBuf::from(format!("/proc/{process}"));
    if entry.exists() {
        while entry.exists() {
            tokio::time::sleep(Duration::from_secs(1)).await;
        }
        std::process::exit(1);
    }
}

fn argument<T: serde::de::DeserializeOwned>(parameters: &ExecuteCommandParams, index: usize) -> Result<T> {
    serde_json::from_value(parameters.arguments.get(index).cloned().unwrap_or_default())
        .map_err(|error| Error::invalid_params(error.to_string()))
}

#[tower_lsp::async_trait]
impl LanguageServer for Server {
    async fn initialize(&self, parameters: InitializeParams) -> Result<InitializeResult> {
        let encodings = parameters.capabilities.general.as_ref().and_then(|it| it.position_encodings.as_ref());
        let counts_bytes = encodings.is_some_and(|it| it.contains(&PositionEncodingKind::UTF8));
        #[expect(deprecated, reason = "the oldest clients give nothing else")]
        let root_path = parameters.root_path.and_then(|it| Url::from_file_path(it).ok());
        let folders = parameters.workspace_folders.map_or_else(
            || parameters.root_uri.or(root_path).into_iter().collect(),
            |it| it.into_iter().map(|it| it.uri).collect::<Vec<_>>(),
        );
        parameters.process_id.into_iter().for_each(|process| drop(self.runtime.spawn(leave_with(process))));
        let mut state = self.state();
        Arc::make_mut(&mut state.addresses).counts_bytes = counts_bytes;
        state.abilities = Arc::new(Abilities::new(&parameters.capabilities));
        folders.iter().for_each(|uri| state.add_folder(path_of(uri)));
        let server_info = Some(ServerInfo { name: "faultnet".into(), version: Some(env!("CARGO_PKG_VERSION").into()) });
        Ok(InitializeResult { capabilities: capabilities::of_server(counts_bytes, &state.abilities), server_info })
    }

    async fn initialized(&self, _: InitializedParams) {
        self.change(None, |_| {});
        if self.state().abilities.has("/workspace/didChangeWatchedFiles/dynamicRegistration") {
            // A folder that is moved or deleted is reported as itself, not file by file.
            let watchers = json!({"watchers": [{"globPattern": "**/*.{aadl,AADL,aadl2,slim,toml}"}, {"globPattern": "**/*", "kind": 5}]});
            let registration = Registration {
                id: "files".into(),
                method: "workspace/didChangeWatchedFiles".into(),
                register_options: Some(watchers),
            };
            let client = self.client.clone();
            self.runtime.spawn(async move { client.register_capability(vec![registration]).await });
        }
    }

    async fn shutdown(&self) -> Result<()> {
        Ok(())
    }

    async fn did_open(&self, parameters: DidOpenTextDocumentParams) {
        self.change(Some(path_of(&parameters.text_document.uri)), |state| state.open(parameters.text_document));
    }

    async fn did_change(&self, parameters: DidChangeTextDocumentParams) {
        let path = path_of(&parameters.text_document.uri);
        self.change(Some(path.clone()), |state| {
            state.edit(&path, parameters.text_document.version, parameters.content_changes)
        });
    }

    async fn did_close(&self, parameters: DidCloseTextDocumentParams) {
        self.change(None, |state| state.close(&parameters.text_document.uri));
    }

    async fn did_change_watched_files(&self, parameters: DidChangeWatchedFilesParams) {
        let is_news = |path: &std::path::PathBuf| {
            Some(self.state()).is_some_and(|state| !state.open.contains_key(path) && state.is_concerned(path))
        };
        let paths: Vec<_> = parameters.changes.iter().map(|it| path_of(&it.uri)).filter(is_news).collect();
        if !paths.is_empty() {
            self.change(None, |state| paths.iter().for_each(|path| state.changed_on_disk(path)));
        }
    }

    async fn did_change_workspace_folders(&self, parameters: DidChangeWorkspaceFoldersParams) {
        self.change(None, |state| {
            parameters.event.removed.iter().for_each(|it| state.remove_folder(&path_of(&it.uri)));
            parameters.event.added.iter().for_each(|it| state.add_folder(path_of(&it.uri)));
        });
    }

    async fn hover(&self, parameters: HoverParams) -> Result<Option<Hover>> {
        let at = parameters.text_document_position_params;
        let uri = at.text_document.uri;
        let hover = self.query_file(uri.clone(), move |view, file| view.hover(file, at.position)).await?;
        let mut effects = self.effects(uri, Range::new(at.position, at.position)).await.unwrap_or_default().into_iter();
        let effect = effects.find(|(range, _)| (range.start..range.end).contains(&at.position));
        Ok(with_effect(hover, effect, &self.state().abilities))
    }

    async fn goto_definition(&self, parameters: GotoDefinitionParams) -> Result<Option<GotoDefinitionResponse>> {
        let at = parameters.text_document_position_params;
        self.query_file(at.text_document.uri, move |view, file| view.definitions(file, at.position)).await
    }

    async fn references(&self, parameters: ReferenceParams) -> Result<Option<Vec<Location>>> {
        let (at, with_declarations) = (parameters.text_document_position, parameters.context.include_declaration);
        self.query_file(at.text_document.uri, move |view, file| {
            Some(view.references(file, at.position, with_declarations))
        })
        .await
    }

    async fn document_highlight(&self, parameters: DocumentHighlightParams) -> Result<Option<Vec<DocumentHighlight>>> {
        let at = parameters.text_document_position_params;
        self.query_file(at.text_document.uri, move |view, file| Some(view.highlights(file, at.position))).await
    }

    async fn document_symbol(&self, parameters: DocumentSymbolParams) -> Result<Option<DocumentSymbolResponse>> {
        self.query_file(parameters.text_document.uri, |view, file| view.document_symbols(file)).await
    }

    async fn symbol(&self, parameters: WorkspaceSymbolParams) -> Result<Option<Vec<SymbolInformation>>> {
        self.query(move |view| Ok(Some(view.workspace_symbols(&parameters.query)))).await
    }

    async fn folding_range(&self, parameters: FoldingRangeParams) -> Result<Option<Vec<FoldingRange>>> {
        self.query_file(parameters.text_document.uri, |view, file| Some(view.folds(file))).await
    }

    async fn selection_range(&self, parameters: SelectionRangeParams) -> Result<Option<Vec<SelectionRange>>> {
        let positions = parameters.positions;
        self.query_file(parameters.text_document.uri, move |view, file| {
            Some(positions.iter().map(|&it| view.selection(file, it)).collect())
        })
        .await
    }

    async fn semantic_tokens_full(&self, parameters: SemanticTokensParams) -> Result<Option<SemanticTokensResult>> {
        self.query_file(parameters.text_document.uri, |view, file| Some(view.semantic_tokens(file).into())).await
    }

    async fn inlay_hint(&self, parameters: InlayHintParams) -> Result<Option<Vec<InlayHint>>> {
        let uri = parameters.text_document.uri;
        let effects = self.effects(uri.clone(), parameters.range).await?;
        self.query_file(uri, move |view, file| Some(view.inlay_hints(file, parameters.range, effects))).await
    }

    async fn completion(&self, parameters: CompletionParams) -> Result<Option<CompletionResponse>> {
        self.completions(parameters.text_document_position).await
    }

    async fn prepare_rename(&self, at: TextDocumentPositionParams) -> Result<Option<PrepareRenameResponse>> {
        let range = move |view: &super::convert::View, file| {
            Some(faultnet_ide::renamable(&view.snapshot, view.at(file, at.position)).map(|it| view.range(file, it)))
        };
        Ok(self
            .query_file(at.text_document.uri, range)
            .await?
            .transpose()
            .map_err(refusal)?
            .map(PrepareRenameResponse::Range))
    }

    async fn rename(&self, parameters: RenameParams) -> Result<Option<WorkspaceEdit>> {
        self.renamed(parameters.text_document_position, parameters.new_name).await
    }

    async fn formatting(&self, parameters: DocumentFormattingParams) -> Result<Option<Vec<TextEdit>>> {
        self.query_file(parameters.text_document.uri, |view, file| view.formatted(file)).await
    }

    async fn code_action(&self, parameters: CodeActionParams) -> Result<Option<CodeActionResponse>> {
        self.code_actions(parameters).await
    }

    async fn code_lens(&self, parameters: CodeLensParams) -> Result<Option<Vec<CodeLens>>> {
        self.lenses(parameters.text_document.uri).await
    }

    async fn execute_command(&self, parameters: ExecuteCommandParams) -> Result<Option<Value>> {
        match parameters.command.as_str() {
            REGENERATE => self.regenerate(argument(&parameters, 0)?).await.map(Some),
            SET_PARAMETER => {
                let (uri, name) = (argument(&parameters, 0)?, argument(&parameters, 1)?);
                self.set_parameter(uri, name, argument(&parameters, 2)?).await.map(|()| None)
            }
            APPLY_FIX => self.apply(argument(&parameters, 0)?).await.map(|()| None),
            PREVIEW => {
                let view: Option<String> = argument(&parameters, 1)?;
                let instead = match view.as_deref() {
                    Some("tree") => "`faultnet tree --format svg` draws the fault tree.",
                    _ => "The code action \"Regenerate GSPN\" writes the net as SVG.",
                };
                let (top, otherwise) = (argument(&parameters, 2)?, format!("This editor has no preview. {instead}"));
                self.show_preview(argument(&parameters, 0)?, &view.unwrap_or_default(), top, otherwise);
                Ok(None)
            }
            other => Err(Error::invalid_params(format!("there is no command `{other}`"))),
        }
    }
}
