//! The requests that propose changes: completion, rename and formatting.

use std::collections::HashMap;
use std::path::PathBuf;

use faultnet_ide::{Rename, completions};
use faultnet_model::{File, index_lines};
use faultnet_syntax::{TextRange, TextSize};
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::*;

use super::config_edits::config_edits;
use super::convert::View;
use super::navigation::presentation;
use super::state::{Server, locked, refusal};
use crate::project::CONFIG_FILE;

impl Server {
    /// Completion has a database of its own, so an edit neither waits for it nor cancels it.
    pub(super) async fn completions(&self, at: TextDocumentPositionParams) -> Result<Option<CompletionResponse>> {
        let (server, client) = (self.clone(), self.state().abilities.clone());
        let has_snippets = client.has("/textDocument/completion/completionItem/snippetSupport");
        let view = self.state().view();
        let found = view.query(|view| {
            let sources = |file: File| {
                (
                    file.path(view.db()).clone(),
                    file.text(view.db()).clone(),
                    view.snapshot.texts(),
                    view.addresses.clone(),
                )
            };
            Ok(view.file(&at.text_document.uri).map(sources))
        })?;
        let work = move || {
            let (path, text, texts, addresses) = found?;
            let lines = index_lines(&text);
            let (range, found) =
                completions(&mut locked(&server.scratch), texts, &path, addresses.offset(&text, &lines, at.position))?;
            let item = |(index, it): (usize, faultnet_ide::Completion)| {
                let snippet = it.snippet.filter(|_| has_snippets);
                let other = if snippet.is_some() { CompletionItemKind::SNIPPET } else { CompletionItemKind::KEYWORD };
                CompletionItem {
                    kind: Some(it.kind.map_or(other, |kind| client.completion_kind(presentation(kind).2))),
                    insert_text_format: snippet.as_ref().map(|_| InsertTextFormat::SNIPPET),
                    text_edit: Some(
                        TextEdit::new(addresses.range(&lines, range), snippet.unwrap_or_else(|| it.label.clone()))
                            .into(),
                    ),
                    sort_text: Some(format!("{index:05}")),
                    label: it.label,
                    ..Default::default()
                }
            };
            let is_insertable = |it: &faultnet_ide::Completion| {
                has_snippets || it.snippet.as_ref().is_none_or(|snippet| snippet.starts_with(&it.label))
            };
            Some(found.into_iter().filter(is_insertable).enumerate().map(item).collect::<Vec<_>>().into())
        };
        self.on_worker(move || Ok(work())).await
    }

    pub(super) async fn renamed(&self, at: TextDocumentPositionParams, name: String) -> Result<Option<WorkspaceEdit>> {
        let (server, configs) = (self.clone(), self.state().workspace.configs.clone());
        let view = self.state().view();
        let work = move || {
            let (rename, changes) = view.query(|view| {
                let file = view.file(&at.text_document.uri).ok_or_else(|| refusal("This file is not known."))?;
                let rename = Rename::new(&view.snapshot, view.at(file, at.position)).map_err(refusal)?;
                let mut changes: HashMap<Url, Vec<TextEdit>> = HashMap::new();
                let in_models = rename
                    .locations
                    .iter()
                    .filter_map(|it| view.location(*it))
                    .map(|it| (it.uri, TextEdit::new(it.range, name.clone())));
                let config =
                    view.config_path(file).and_then(|path| Some((view.addresses.uri(&path)?, configs.get(&path)?)));
                let in_config = config.into_iter().flat_map(|(uri, config)| {
                    let text = config.text.as_deref().unwrap_or_default();
                    config_edits(config, &rename, &name).into_iter().map(move |(range, new)| {
                        (uri.clone(), TextEdit::new(view.addresses.range_in(text, range), new))
                    })
                });
                in_models.chain(in_config).for_each(|(uri, edit)| changes.entry(uri).or_default().push(edit));
                Ok((rename, changes))
            })?;
            rename.check(&mut locked(&server.scratch), &name).map_err(refusal)?;
            for caution in rename.cautions(&name) {
                let client = server.client.clone();
                server.runtime.spawn(async move { client.show_message(MessageType::WARNING, caution).await });
            }
            Ok(Some(WorkspaceEdit::new(changes)))
        };
        self.on_worker(work).await
    }
}

impl View {
    pub(super) fn config_path(&self, file: File) -> Option<PathBuf> {
        self.snapshot.project(file.path(self.db())).map(|project| project.folder.join(CONFIG_FILE))
    }

    /// One edit, which spares what is the same at both ends. None if the file has syntax errors.
    pub(super) fn formatted(&self, file: File) -> Option<Vec<TextEdit>> {
        let old: &str = file.text(self.db());
        let is_slim = faultnet_model::is_slim(file.path(self.db()));
        let new = if is_slim { faultnet_syntax::format_slim(old) } else { faultnet_syntax::format(old) }?;
        let same = |a: &mut dyn Iterator<Item = &str>, b: &mut dyn Iterator<Item = &str>| {
            a.zip(b).take_while(|(a, b)| a == b).map(|(a, _)| a.len()).sum::<usize>()
        };
        let start = same(&mut old.split_inclusive('\n'), &mut new.split_inclusive('\n'));
        let end = same(&mut old[start..].split_inclusive('\n').rev(), &mut new[start..].split_inclusive('\n').rev());
        let range = TextRange::new(TextSize::new(start as u32), TextSize::new((old.len() - end) as u32));
        Some(
            (old != new)
                .then(|| TextEdit::new(self.range(file, range), new[start..new.len() - end].into()))
                .into_iter()
                .collect(),
        )
    }
}
