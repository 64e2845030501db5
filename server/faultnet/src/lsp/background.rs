//! When typing pauses, explores the state space of each root that changed, within a small budget.

use std::sync::Arc;
use std::sync::mpsc::Receiver;
use std::time::Duration;

use faultnet_analysis::{Checked, Evaluation, Measured, Question};
use faultnet_markov::{Control, Times};
use faultnet_model::diagnostics::Diagnostic;
use faultnet_model::{File, Root};
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::notification::Notification;

use super::capabilities::client_has;
use super::convert::View;
use super::explored::Explored;
use super::progress::Reporter;
use super::state::{Server, guarded};

const PAUSE: Duration = Duration::from_millis(200);

/// Tells a preview that it may be out of date.
enum Changed {}

impl Notification for Changed {
    type Params = serde_json::Value;
    const METHOD: &'static str = "faultnet/changed";
}

impl View {
    fn current(&self) -> impl Iterator<Item = &Explored> {
        let roots = if self.explored.is_empty() { Vec::new() } else { Root::candidates(self.db()) };
        self.explored.iter().filter(move |it| {
            let root = roots
                .iter()
                .find(|root| root.name(self.db()).span.file() == it.file && root.name(self.db()).text == it.root);
            let last = it.checked.iterations.last().and_then(|it| it.as_ref().ok());
            root.zip(last).is_some_and(|(root, last)| {
                root.model(self.db()) == last.model && self.snapshot.settings(it.file) == last.settings
            })
        })
    }

    pub(super) fn explored_diagnostics(&self) -> Vec<Diagnostic> {
        self.current().flat_map(|it| it.diagnostics.iter().cloned()).collect()
    }

    pub(super) fn summary(&self, file: File, root: &str) -> Option<String> {
        self.current().find(|it| it.file == file && it.root == root)?.summary.clone()
    }
}

pub(super) fn explore_for_ever(server: &Server, wakes: &Receiver<()>) {
    while wakes.recv().is_ok() {
        while wakes.recv_timeout(PAUSE).is_ok() {}
        let client = server.client.clone();
        if client_has(&server.state().capabilities, "/experimental/faultnetPreview") {
            server.runtime.spawn(async move { client.send_notification::<Changed>(serde_json::json!({})).await });
        }
        _ = guarded(|| explore(server));
    }
}

fn announce(server: &Server) {
    _ = server.publisher.send(None);
    let client = server.client.clone();
    if client_has(&server.state().capabilities, "/workspace/codeLens/refreshSupport") {
        server.runtime.spawn(async move { client.code_lens_refresh().await });
    }
}

fn explore(server: &Server) -> Result<()> {
    let mut state = server.state();
    let (job, known, view) = (state.job(), state.explored.clone(), state.view());
    drop(state);
    let mut roots: Vec<(File, String, bool, Checked)> = view.query(|view| {
        let is_sound = |file: File| view.snapshot.project(file.path(view.db())).is_none_or(|it| !it.is_broken);
        let finished = Root::finished(view.db());
        let prepared = |root: Root| {
            let name = Some(root.name(view.db())).filter(|it| is_sound(it.span.file()))?;
            Some((name.span.file(), name.to_string(), finished.contains(&root), Checked::new(&view.snapshot, root)?))
        };
        Ok(Root::candidates(view.db()).into_iter().filter_map(prepared).collect())
    })?;
    // A large system must not keep a small one waiting.
    roots.sort_by_key(|(.., it)| it.iterations.iter().flatten().map(|it| it.model.machines.len()).sum::<usize>());
    let (mut explored, mut reporter) = (Vec::new(), None);
    for (file, root, is_finished, checked) in roots {
        let is_same =
            |it: &&Explored| (it.file, &it.root, it.is_finished, &it.checked) == (file, &root, is_finished, &checked);
        if let Some(same) = known.iter().find(is_same) {
            explored.push(same.clone());
            continue;
        }
        let reporter = reporter.get_or_insert_with(|| Reporter::begin(server, "Checking state spaces"));
        reporter.say(root.clone());
        let control = Control { cancelled: &job.0, ..Control::unlimited() };
        let last = checked.iterations.last().and_then(|it| it.as_ref().ok());
        let (summary, excesses) = last.and_then(|it| summary(it, control)).unzip();
        // What another root extends may be incomplete by design.
        let mut diagnostics = Vec::new();
        if is_finished {
            diagnostics.extend(checked.diagnostics(control).into_iter().chain(excesses.into_iter().flatten()));
        }
        if job.0.load(std::sync::atomic::Ordering::Relaxed) {
            return Err(Error::content_modified());
        }
        let others = server
            .state()
            .explored
            .iter()
            .filter(|it| (it.file, &it.root) != (file, &root))
            .cloned()
            .collect::<Vec<_>>();
        explored.push(Explored { file, root, is_finished, checked, diagnostics, summary });
        server.state().explored = Arc::new(others.into_iter().chain(explored.last().cloned()).collect());
        announce(server);
    }
    let has_lost_some = explored.len() != server.state().explored.len();
    server.state().explored = Arc::new(explored);
    if has_lost_some {
        announce(server);
    }
    Ok(())
}

/// The headline that `faultnet solve` gives, and the budgets that are exceeded.
fn summary(evaluation: &Evaluation, control: Control) -> Option<(String, Vec<Diagnostic>)> {
    let limits = evaluation.check_limits();
    let times = Times { all_measures: evaluation.settings.times.clone(), ..Times::default() };
    let question = Question { times, is_brief: true, ..Question::default() };
    let Measured { results, mut diagnostics } = evaluation.solve(&question, Control { limits, ..control }).ok()?;
    diagnostics.retain(|it| it.code.name == "budget-exceeded");
    Some((results.headline.line(), diagnostics))
}
