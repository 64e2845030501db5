//! Code actions, and the commands that carry them out.

use faultnet_analysis::{Finding, file_findings};
use faultnet_ide::{Edit, FixTrials, QuickFix};
use faultnet_model::File;
use faultnet_syntax::TextRange;
use serde_json::json;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::*;

use super::abilities::Abilities;
use super::capabilities::{APPLY_FIX, REGENERATE, SET_PARAMETER};
use super::config_edits::parameter_line;
use super::convert::{View, path_of};
use super::state::{Server, locked, refusal};
use super::systems::Target;
use crate::project::{CONFIG_FILE, Config, output};

const APPLY_EDIT: &str = "/workspace/applyEdit";
/// The most findings whose fixes are tried for one request, since a selection can hold a whole file.
const MOST_FINDINGS: usize = 10;

/// `only` asks for its kinds and for those below them. The empty kind is above all.
fn is_wanted(only: Option<&[CodeActionKind]>, kind: &CodeActionKind) -> bool {
    let covers = |asked: &CodeActionKind| {
        let rest = kind.as_str().strip_prefix(asked.as_str());
        asked.as_str().is_empty() || rest.is_some_and(|it| it.is_empty() || it.starts_with('.'))
    };
    only.is_none_or(|only| only.is_empty() || only.iter().any(covers))
}

/// A client with no action literals gets a command, and can have an edit only by `workspace/applyEdit`.
fn offered(action: CodeAction, client: &Abilities) -> Option<CodeActionOrCommand> {
    match action {
        _ if client.has_action_literals() => Some(action.into()),
        CodeAction { command: Some(command), .. } => Some(command.into()),
        CodeAction { title, edit, .. } => {
            client.has(APPLY_EDIT).then(|| Command::new(title, APPLY_FIX.into(), Some(vec![json!(edit)])).into())
        }
    }
}

impl View {
    fn quick_fix(&self, finding: &Finding, fix: QuickFix) -> CodeAction {
        let (mut edit, mut command) = (None, None);
        match fix.edit {
            Edit::Text(place, text) => {
                edit = self
                    .location(place)
                    .map(|it| WorkspaceEdit::new([(it.uri, vec![TextEdit::new(it.range, text)])].into()))
            }
            Edit::Parameter(file, name) => {
                let arguments = Some(vec![json!(self.uri(file)), json!(name)]);
                command = Some(Command::new(fix.title.clone(), SET_PARAMETER.into(), arguments));
            }
        }
        let (kind, diagnostics) = (Some(CodeActionKind::QUICKFIX), Some(vec![self.diagnostic(finding)]));
        CodeAction { title: fix.title, kind, diagnostics, edit, command, ..Default::default() }
    }

    /// The candidates of each finding in a range, with their trials.
    fn fixes(&self, file: File, range: Range) -> Vec<(FixTrials, Vec<CodeAction>)> {
        let (start, end) = (self.at(file, range.start).offset, self.at(file, range.end).offset);
        let (asked, files) = (TextRange::new(start.min(end), end.max(start)), [file]);
        let from_background = self.background_diagnostics();
        let all = file_findings(&self.snapshot, &files, &from_background).flatten();
        let candidates = |finding: Finding| {
            let (trials, fixes) = FixTrials::new(&self.snapshot, &finding);
            (trials, fixes.into_iter().map(|it| self.quick_fix(&finding, it)).collect())
        };
        all.filter(|it| it.location.range.intersect(asked).is_some()).take(MOST_FINDINGS).map(candidates).collect()
    }

    fn regenerations(&self, file: File, position: Position) -> Vec<CodeAction> {
        let action = |offer: faultnet_ide::Regeneration| {
            let target =
                self.uri(offer.file).map(|uri| Target { uri, root: Some(offer.root), iteration: offer.iteration });
            let command = Some(Command::new(offer.title.clone(), REGENERATE.into(), Some(vec![json!(target)])));
            CodeAction { title: offer.title, kind: Some(CodeActionKind::EMPTY), command, ..Default::default() }
        };
        faultnet_ide::regenerations(&self.snapshot, self.at(file, position)).into_iter().map(action).collect()
    }
}

impl Server {
    /// The fixes are tried after the snapshot has been let go, so that no edit waits for them.
    pub(super) async fn code_actions(&self, parameters: CodeActionParams) -> Result<Option<CodeActionResponse>> {
        let (server, client) = (self.clone(), self.state().abilities.clone());
        let (range, only) = (parameters.range, parameters.context.only.as_deref());
        let wants_fixes = is_wanted(only, &CodeActionKind::QUICKFIX);
        let wants_others = is_wanted(only, &CodeActionKind::EMPTY);
        let found = self.query_file(parameters.text_document.uri, move |view, file| {
            let fixes = if wants_fixes { view.fixes(file, range) } else { Vec::new() };
            Some((fixes, if wants_others { view.regenerations(file, range.start) } else { Vec::new() }))
        });
        let Some((fixes, others)) = found.await? else { return Ok(None) };
        self.on_worker(move || {
            let working = fixes.into_iter().flat_map(|(trials, all)| trials.select(&mut locked(&server.trials), all));
            Ok(Some(working.chain(others).filter_map(|it| offered(it, &client)).collect()))
        })
        .await
    }

    pub(super) async fn apply(&self, edit: WorkspaceEdit) -> Result<()> {
        if !self.state().abilities.has(APPLY_EDIT) {
            return Err(refusal("This editor takes no edits from the server."));
        }
        let client = self.client.clone();
        self.runtime.spawn(async move { client.apply_edit(edit).await });
        Ok(())
    }

    /// Adds a line for the symbol and shows it. With no value the line is left open, so that no invented number can
    /// reach a result.
    pub(super) async fn set_parameter(&self, uri: Url, name: String, value: Option<f64>) -> Result<()> {
        if value.is_some_and(|it| it < 0.0) {
            return Err(Error::invalid_params("a rate or a probability cannot be negative"));
        }
        let beside = path_of(&uri).with_file_name(CONFIG_FILE);
        let path = self.query_file(uri, |view, file| view.config_path(file)).await?.unwrap_or(beside);
        let text = self.state().workspace.configs.get(&path).and_then(|it| it.text.clone()).unwrap_or_default();
        let (at, mut line) = parameter_line(&text, &name);
        let gap = line.rfind("= ").map_or(0, |it| it + 2);
        line.insert_str(gap, &value.map(|it| format!("{it:?}")).unwrap_or_default());
        let (addresses, abilities) =
            Some(self.state()).map(|it| (it.addresses.clone(), it.abilities.clone())).unwrap_or_default();
        let uri = addresses.uri(&path).ok_or_else(|| refusal("The project has no folder."))?;
        let changed = format!("{}{line}{}", &text[..at], &text[at..]);
        let selection = Some(addresses.range_in(&changed, at + gap..at + gap));
        let insertion = TextEdit::new(addresses.range_in(&text, at..at), line);
        let (is_new, can_edit) = (!path.exists(), abilities.has(APPLY_EDIT));
        if is_new {
            output::write_whole(&path, changed.as_bytes()).map_err(|problem| refusal(problem.message))?;
            self.change(None, |state| {
                state.workspace.set_config(path.clone(), Some(Config::parse(&path, changed.into())))
            });
        }
        let client = self.client.clone();
        self.runtime.spawn(async move {
            match (is_new, can_edit) {
                (false, true) => {
                    _ = client.apply_edit(WorkspaceEdit::new([(uri.clone(), vec![insertion])].into())).await
                }
                (false, false) => {
                    let advice = format!("Give `{name}` a value under `[parameters]` in {}.", path.display());
                    client.show_message(MessageType::INFO, advice).await;
                }
                (true, _) => {}
            }
            if abilities.has("/window/showDocument/support") {
                _ = client
                    .show_document(ShowDocumentParams { uri, external: None, take_focus: Some(true), selection })
                    .await;
            }
        });
        Ok(())
    }
}
