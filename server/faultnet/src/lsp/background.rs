//! When typing pauses, explores the state space of each changed root that an open document is part of, within a small
//! budget, and has those solved that have a budget in an open document.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::sync::mpsc::Receiver;
use std::time::Duration;

use faultnet_analysis::{Checked, Evaluation, Project};
use faultnet_markov::Control;
use faultnet_model::diagnostics::Diagnostic;
use faultnet_model::{File, Root, files};
use rustc_hash::{FxHashMap, FxHashSet};
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::notification::Notification;

use super::convert::View;
use super::explored::{Explored, Subject, Summary, is_made_of};
use super::progress::Reporter;
use super::state::{Server, guarded};

pub(super) const PAUSE: Duration = Duration::from_millis(200);

/// Tells a preview that it may be out of date.
enum Changed {}

impl Notification for Changed {
    type Params = serde_json::Value;
    const METHOD: &'static str = "faultnet/changed";
}

/// The texts and the settings. Opening or closing a document cancels requests, but usually leaves these the same.
type Inputs = (Vec<(PathBuf, Arc<str>)>, Arc<Vec<Project>>);

/// What the open documents need.
#[derive(Default)]
struct Agenda {
    /// With no diagnostics yet.
    to_check: Vec<Explored>,
    with_budgets: Vec<Subject>,
    open: FxHashSet<File>,
}

impl View {
    /// Those of the roots whose model and settings are still the same. What another root extends may be incomplete by
    /// design, and has none.
    pub(super) fn explored_diagnostics(&self) -> Vec<Diagnostic> {
        if self.explored.is_empty() && self.summaries.is_empty() {
            return Vec::new();
        }
        let named = |root| (self.key(root), root);
        let finished: FxHashMap<(File, String), Root> = Root::finished(self.db()).into_iter().map(named).collect();
        let is_current = |file: File, root: &str, evaluation: &Evaluation| {
            let root = finished.get(&(file, root.to_owned()));
            root.is_some_and(|it| is_made_of(evaluation, &it.model(self.db()), &self.snapshot.settings(file)))
        };
        let mut all = Vec::new();
        for Explored { file, root, checked, diagnostics } in self.explored.iter() {
            if !diagnostics.is_empty() && last_of(checked).is_some_and(|it| is_current(*file, root, it)) {
                all.extend(diagnostics.iter().cloned());
            }
        }
        let mut summaries = Vec::from_iter(self.summaries.values());
        summaries.sort_by_key(|it| &it.subject.root);
        for summary in summaries {
            let Subject { file, root, evaluation } = &summary.subject;
            let excesses = summary.outcome.borrow().as_ref().map(|it| it.excesses.clone()).unwrap_or_default();
            if !excesses.is_empty() && is_current(*file, root, evaluation) {
                all.extend(excesses);
            }
        }
        all
    }

    pub(super) fn key(&self, root: Root) -> (File, String) {
        let name = root.name(self.db());
        (name.span.file(), name.to_string())
    }

    fn agenda(&self, open: &FxHashSet<PathBuf>) -> Agenda {
        let db = self.db();
        let open = files(db).iter().copied().filter(|it| open.contains(it.path(db))).collect();
        let mut agenda = Agenda { open, ..Agenda::default() };
        for candidate in Root::finished(db) {
            let (file, root) = self.key(candidate);
            let is_wanted = self.has_sound_settings(file) && agenda.open.iter().any(|&it| candidate.uses_file(db, it));
            let Some(checked) = is_wanted.then(|| Checked::new(&self.snapshot, candidate)).flatten() else { continue };
            if let Some(evaluation) = last_of(&checked)
                && evaluation.model.budgets.iter().any(|it| agenda.open.contains(&it.allowed.span.file()))
            {
                agenda.with_budgets.push(Subject { file, root: root.clone(), evaluation: evaluation.clone() });
            }
            agenda.to_check.push(Explored { file, root, checked, diagnostics: Vec::new() });
        }
        // A large system must not keep a small one waiting.
        agenda.to_check.sort_by_key(|it| last_of(&it.checked).map(|last| last.model.machines.len()));
        agenda
    }

    pub(super) fn has_sound_settings(&self, file: File) -> bool {
        self.snapshot.project(file.path(self.db())).is_none_or(|it| !it.is_broken)
    }
}

fn last_of(checked: &Checked) -> Option<&Evaluation> {
    checked.iterations.last()?.as_ref().ok()
}

pub(super) fn explore_for_ever(server: &Server, wakes: &Receiver<()>) {
    let mut announced: Option<Inputs> = None;
    while wakes.recv().is_ok() {
        while wakes.recv_timeout(PAUSE).is_ok() {}
        let client = server.client.clone();
        if server.state().abilities.has_preview() {
            let view = server.state().view();
            let now = view.query(|view| Ok((view.snapshot.texts().files, view.snapshot.projects.clone()))).ok();
            let is_same = now.as_ref().zip(announced.as_ref()).is_some_and(|((texts, projects), (before, earlier))| {
                Arc::ptr_eq(projects, earlier) && texts == before
            });
            let parameters = serde_json::json!({"is_same": is_same});
            announced = now;
            server.runtime.spawn(async move { client.send_notification::<Changed>(parameters).await });
        }
        _ = guarded(|| explore(server));
    }
}

fn explore(server: &Server) -> Result<()> {
    let mut state = server.state();
    let (job, known, view) = (state.job(), state.explored.clone(), state.view());
    let (open, revision) = (state.open.keys().cloned().collect(), state.revision);
    drop(state);
    let Agenda { to_check, with_budgets, open } = view.query(|view| Ok(view.agenda(&open)))?;
    let budgeted = server.summaries(with_budgets, revision).ok_or_else(Error::content_modified)?;
    forget_summaries(server, revision, |summary| {
        open.contains(&summary.subject.file) || budgeted.iter().any(|it| Arc::ptr_eq(it, summary))
    });
    let (mut explored, mut reporter) = (Vec::new(), None);
    for mut next in to_check {
        let is_of_root = |it: &Explored| (it.file, &it.root) == (next.file, &next.root);
        if let Some(same) = known.iter().find(|it| is_of_root(it) && it.checked == next.checked) {
            explored.push(same.clone());
            continue;
        }
        reporter.get_or_insert_with(|| Reporter::begin(server, "Checking state spaces")).say(next.root.clone());
        let diagnostics = next.checked.diagnostics(Control { cancelled: &job.0, ..Control::unlimited() });
        if job.0.load(Ordering::Relaxed) {
            return Err(Error::content_modified());
        }
        let mut state = server.state();
        let kept = Arc::make_mut(&mut state.explored);
        kept.retain(|it| !is_of_root(it));
        next.diagnostics = diagnostics;
        kept.push(next.clone());
        drop(state);
        explored.push(next);
        _ = server.publisher.send(None);
    }
    let before = std::mem::replace(&mut server.state().explored, Arc::new(explored));
    if before.len() != server.state().explored.len() {
        _ = server.publisher.send(None);
    }
    Ok(())
}

fn forget_summaries(server: &Server, revision: u64, is_needed: impl Fn(&Arc<Summary>) -> bool) {
    let mut state = server.state();
    if state.revision == revision && !state.summaries.values().all(&is_needed) {
        Arc::make_mut(&mut state.summaries).retain(|_, it| is_needed(it));
        _ = server.publisher.send(None);
    }
}
