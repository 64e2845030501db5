//! When typing pauses, explores the state space of each root that changed, within a small budget.

use std::sync::Arc;
use std::sync::mpsc::Receiver;
use std::time::Duration;

use faultnet_ide::{Checked, Evaluation, Question, figures};
use faultnet_markov::{Control, Limits};
use faultnet_model::diagnostics::Diagnostic;
use faultnet_model::{File, Root};
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::notification::Notification;

use super::capabilities::client_has;
use super::convert::View;
use super::progress::Reporter;
use super::state::{Server, guarded};

const PAUSE: Duration = Duration::from_millis(200);

/// What the state space of a root showed, for as long as its model stays the same.
#[derive(Clone)]
pub(super) struct Explored {
    pub(super) file: File,
    pub(super) root: String,
    checked: Checked,
    diagnostics: Vec<Diagnostic>,
    /// The text of the root's code lens.
    summary: Option<String>,
}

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
    let mut roots: Vec<(File, String, Checked)> = view.query(|view| {
        let is_sound = |file: File| view.snapshot.project(file.path(view.db())).is_none_or(|it| !it.is_broken);
        let roots = Root::finished(view.db())
            .into_iter()
            .map(|root| (root, root.name(view.db())))
            .filter(|(_, name)| is_sound(name.span.file()));
        Ok(roots
            .filter_map(|(root, name)| Some((name.span.file(), name.to_string(), Checked::new(&view.snapshot, root)?)))
            .collect())
    })?;
    // A large system must not keep a small one waiting.
    roots.sort_by_key(|(.., it)| it.iterations.iter().flatten().map(|it| it.model.machines.len()).sum::<usize>());
    let (mut explored, mut reporter) = (Vec::new(), None);
    for (file, root, checked) in roots {
        if let Some(same) = known.iter().find(|it| (it.file, &it.root, &it.checked) == (file, &root, &checked)) {
            explored.push(same.clone());
            continue;
        }
        let reporter = reporter.get_or_insert_with(|| Reporter::begin(server, "Checking state spaces"));
        reporter.say(root.clone());
        let control = Control { cancelled: &job.0, ..Control::unlimited() };
        let (diagnostics, summary) = (
            checked.diagnostics(control),
            checked.iterations.last().and_then(|it| summary(it.as_ref().ok()?, control)),
        );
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
        explored.push(Explored { file, root, checked, diagnostics, summary });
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

fn summary(evaluation: &Evaluation, control: Control) -> Option<String> {
    let limits = Limits { states: evaluation.settings.check_states, ..evaluation.settings.limits };
    let measured =
        evaluation.solve(&Question { is_brief: true, ..Question::default() }, Control { limits, ..control }).ok()?;
    let (availability, unavailability) =
        measured.results.measures.availability.zip(measured.results.measures.unavailability)?;
    let mttf = measured
        .results
        .measures
        .mttf
        .flatten()
        .map(|it| format!(" · MTTF {} {}", figures::number(it), measured.results.time_unit));
    let race = if measured.diagnostics.iter().any(|it| it.code.name == "race") { " · has a race" } else { "" };
    Some(format!(
        "availability {} · down {} a year{}{race}",
        figures::probability(availability, unavailability),
        figures::downtime(unavailability),
        mttf.unwrap_or_default()
    ))
}
