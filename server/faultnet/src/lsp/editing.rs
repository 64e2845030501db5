//! The requests that propose changes: completion, rename, formatting and code actions.

use std::collections::HashMap;
use std::path::PathBuf;

use faultnet_analysis::file_findings;
use faultnet_ide::{Edit, Rename, completions, quick_fixes};
use faultnet_model::{File, index_lines};
use faultnet_syntax::{TextRange, TextSize};
use serde_json::json;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::*;

use super::capabilities::{REGENERATE, SET_PARAMETER, client_has};
use super::config_edits::{config_edits, parameter_line};
use super::convert::View;
use super::navigation::presentation;
use super::state::{Server, locked, refusal};
use super::systems::Target;
use crate::project::{CONFIG_FILE, Config, output};

impl Server {
    /// Completion has a database of its own, so an edit neither waits for it nor cancels it.
    pub(super) async fn completions(&self, at: TextDocumentPositionParams) -> Result<Option<CompletionResponse>> {
        let (server, has_snippets) = (
            self.clone(),
            client_has(&self.state().capabilities, "/textDocument/completion/completionItem/snippetSupport"),
        );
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
                    kind: Some(it.kind.map_or(other, |kind| presentation(kind).2)),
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

    /// Adds a line for the symbol and shows it. The line has no value, so that no invented number can reach a result.
    pub(super) async fn set_parameter(&self, uri: Url, name: String) -> Result<()> {
        let beside = super::convert::path_of(&uri).with_file_name(CONFIG_FILE);
        let path = self.query_file(uri, |view, file| view.config_path(file)).await?.unwrap_or(beside);
        let text = self.state().workspace.configs.get(&path).and_then(|it| it.text.clone()).unwrap_or_default();
        let (at, line) = parameter_line(&text, &name);
        let addresses = self.state().addresses.clone();
        let (uri, changed) = (
            addresses.uri(&path).ok_or_else(|| refusal("The project has no folder."))?,
            format!("{}{line}{}", &text[..at], &text[at..]),
        );
        let value = at + line.rfind("= ").map_or(0, |it| it + 2);
        let cursor = addresses.range_in(&changed, value..value);
        let edit =
            WorkspaceEdit::new([(uri.clone(), vec![TextEdit::new(addresses.range_in(&text, at..at), line)])].into());
        let is_new = !path.exists();
        if is_new {
            output::write_whole(&path, changed.as_bytes()).map_err(|problem| refusal(problem.message))?;
            self.change(None, |state| {
                state.workspace.set_config(path.clone(), Some(Config::parse(&path, changed.into())))
            });
        }
        let (client, can_show) =
            (self.client.clone(), client_has(&self.state().capabilities, "/window/showDocument/support"));
        self.runtime.spawn(async move {
            if !is_new {
                _ = client.apply_edit(edit).await;
            }
            if can_show {
                _ = client
                    .show_document(ShowDocumentParams {
                        uri,
                        external: None,
                        take_focus: Some(true),
                        selection: Some(cursor),
                    })
                    .await;
            }
        });
        Ok(())
    }
}

impl View {
    pub(super) fn config_path(&self, file: File) -> Option<PathBuf> {
        self.snapshot.project(file.path(self.db())).map(|project| project.folder.join(CONFIG_FILE))
    }

    /// One edit, which spares what is the same at both ends. None if the file has syntax errors.
    pub(super) fn formatted(&self, file: File) -> Option<Vec<TextEdit>> {
        let old: &str = file.text(self.db());
        let new = faultnet_syntax::format(old).filter(|_| !faultnet_model::is_slim(file.path(self.db())))?;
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

    pub(super) fn code_actions(&self, file: File, range: Range) -> CodeActionResponse {
        let (start, end) = (self.at(file, range.start), self.at(file, range.end));
        let asked = TextRange::new(start.offset.min(end.offset), end.offset.max(start.offset));
        let mut actions = Vec::new();
        for finding in file_findings(&self.snapshot, &[file], &self.explored_diagnostics())
            .flatten()
            .filter(|it| it.location.range.intersect(asked).is_some())
        {
            for fix in quick_fixes(&self.snapshot, &finding) {
                let (edit, command) = match fix.edit {
                    Edit::Text(place, text) => (
                        self.location(place)
                            .map(|it| WorkspaceEdit::new([(it.uri, vec![TextEdit::new(it.range, text)])].into())),
                        None,
                    ),
                    Edit::Parameter(file, name) => (
                        None,
                        Some(Command::new(
                            fix.title.clone(),
                            SET_PARAMETER.into(),
                            Some(vec![json!(self.uri(file)), json!(name)]),
                        )),
                    ),
                };
                let (kind, diagnostics) = (Some(CodeActionKind::QUICKFIX), Some(vec![self.diagnostic(&finding)]));
                actions.push(CodeAction { title: fix.title, kind, diagnostics, edit, command, ..Default::default() });
            }
        }
        for offer in faultnet_ide::regenerations(&self.snapshot, start) {
            let target =
                self.uri(offer.file).map(|uri| Target { uri, root: Some(offer.root), iteration: offer.iteration });
            let command = Some(Command::new(offer.title.clone(), REGENERATE.into(), Some(vec![json!(target)])));
            actions.push(CodeAction {
                title: offer.title,
                kind: Some(CodeActionKind::EMPTY),
                command,
                ..Default::default()
            });
        }
        actions.into_iter().map(Into::into).collect()
    }
}
