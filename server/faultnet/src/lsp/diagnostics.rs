//! Publishes diagnostics: the edited file's at once, then those of every other file in which they changed.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::mpsc::Receiver;

use faultnet_analysis::{Finding, file_findings};
use faultnet_model::diagnostics::Severity;
use faultnet_model::{File, files};
use tower_lsp::jsonrpc::{ErrorCode, Result};
use tower_lsp::lsp_types::{self as lsp, Url};

use super::convert::{View, builtin_folder};
use super::state::Server;
use crate::project::{Problem, output, stale_names};

type Published = BTreeMap<PathBuf, (Url, Vec<lsp::Diagnostic>)>;

/// The reference page ships in the binary, so that its links work with no network.
fn page() -> Option<Url> {
    static PAGE: std::sync::OnceLock<Option<Url>> = std::sync::OnceLock::new();
    let write = || {
        let path = builtin_folder().join("diagnostics.md");
        std::fs::create_dir_all(builtin_folder()).ok()?;
        output::write_whole(&path, faultnet_ide::diagnostics_page().as_bytes()).ok()?;
        Url::from_file_path(path).ok()
    };
    PAGE.get_or_init(write).clone()
}

fn diagnostic(code: &str, severity: Severity, range: lsp::Range, message: &str) -> lsp::Diagnostic {
    let severity = match severity {
        Severity::Error => lsp::DiagnosticSeverity::ERROR,
        Severity::Warning => lsp::DiagnosticSeverity::WARNING,
        Severity::Info => lsp::DiagnosticSeverity::INFORMATION,
    };
    let code_description =
        page().and_then(|page| page.join(&format!("#{code}")).ok()).map(|href| lsp::CodeDescription { href });
    let (code, source) = (Some(lsp::NumberOrString::String(code.into())), Some("faultnet".into()));
    lsp::Diagnostic {
        range,
        severity: Some(severity),
        code,
        code_description,
        source,
        message: message.into(),
        ..Default::default()
    }
}

impl View {
    pub(super) fn background_diagnostics(&self) -> Vec<faultnet_model::diagnostics::Diagnostic> {
        [self.explored_diagnostics(), self.objective_diagnostics()].concat()
    }

    pub(super) fn diagnostic(&self, finding: &Finding) -> lsp::Diagnostic {
        let related = finding.related.iter().filter_map(|(at, message)| {
            Some(lsp::DiagnosticRelatedInformation { location: self.location(*at)?, message: message.clone() })
        });
        let plain = diagnostic(
            finding.code,
            finding.severity,
            self.range(finding.location.file, finding.location.range),
            &finding.message,
        );
        let related_information = Some(related.collect()).filter(|it: &Vec<_>| !it.is_empty());
        self.abilities.diagnostic(lsp::Diagnostic { related_information, ..plain })
    }

    fn problem(&self, problem: &Problem) -> lsp::Diagnostic {
        let range = problem.excerpt.as_ref().map(|(text, range)| self.addresses.range_in(text, range.clone()));
        self.abilities.diagnostic(diagnostic(
            problem.code,
            problem.severity,
            range.unwrap_or_default(),
            &problem.message,
        ))
    }
}

pub(super) fn publish_for_ever(server: &Server, wakes: &Receiver<Option<PathBuf>>) {
    let (outbox, mut queue) = tokio::sync::mpsc::unbounded_channel();
    let client = server.client.clone();
    server.runtime.spawn(async move {
        while let Some((uri, diagnostics, version)) = queue.recv().await {
            client.publish_diagnostics(uri, diagnostics, version).await;
        }
    });
    let (mut published, mut edited) = (Published::new(), Vec::new());
    while let Ok(first) = wakes.recv() {
        for path in [first].into_iter().chain(wakes.try_iter()).flatten() {
            edited.retain(|it| *it != path);
            edited.push(path);
        }
        let outcome = publish(server, &mut published, &mut edited, &|message| _ = outbox.send(message));
        if let Err(error) =
            outcome.or_else(|error| if error.code == ErrorCode::ContentModified { Ok(()) } else { Err(error) })
        {
            let client = server.client.clone();
            server.runtime.spawn(async move { client.show_message(lsp::MessageType::ERROR, error.message).await });
        }
    }
}

/// A file that was edited gets an answer even if nothing changed, so that the client knows it is up to date.
fn publish(
    server: &Server,
    published: &mut Published,
    edited: &mut Vec<PathBuf>,
    send: &dyn Fn((Url, Vec<lsp::Diagnostic>, Option<i32>)),
) -> Result<()> {
    let state = server.state();
    let versions: BTreeMap<PathBuf, i32> = state.open.iter().map(|(path, it)| (path.clone(), it.version)).collect();
    let (configs, unreadable, view) =
        (state.workspace.configs.clone(), state.workspace.unreadable.clone(), state.view());
    drop(state);
    view.query(|view| {
        let db = view.db();
        let mut order: Vec<File> = files(db).iter().copied().filter(|it| !it.is_builtin(db)).collect();
        order.sort_by_cached_key(|file| {
            std::cmp::Reverse(edited.iter().position(|it| it.as_os_str() == file.path(db).as_os_str()))
        });
        let mut stale: std::collections::BTreeSet<PathBuf> = published.keys().cloned().collect();
        let mut update = |path: &PathBuf, diagnostics: Vec<lsp::Diagnostic>| {
            let was_edited = edited.extract_if(.., |it| it == path).count() > 0;
            stale.remove(path);
            if (was_edited || published.get(path).map_or(&[][..], |it| &it.1) != diagnostics)
                && let Some(uri) = view.addresses.uri(path)
            {
                send((uri.clone(), diagnostics.clone(), versions.get(path).copied()));
                published.insert(path.clone(), (uri, diagnostics));
            }
        };
        let from_background = view.background_diagnostics();
        for (file, findings) in order.iter().zip(file_findings(&view.snapshot, &order, &from_background)) {
            update(file.path(db), findings.iter().map(|it| view.diagnostic(it)).collect());
        }
        configs.iter().for_each(|(path, config)| {
            let problems = [config.all_problems(&view.snapshot), stale_names(&view.snapshot, path, config)].concat();
            update(path, problems.iter().map(|it| view.problem(it)).collect())
        });
        unreadable.iter().for_each(|(path, problem)| update(path, vec![view.problem(problem)]));
        stale.iter().filter_map(|path| published.remove(path)).for_each(|(uri, _)| send((uri, Vec::new(), None)));
        edited.clear();
        Ok(())
    })
}
