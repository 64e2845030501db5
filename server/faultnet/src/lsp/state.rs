//! What the server knows, and how work gets a consistent view of it.
//!
//! An edit waits for all snapshots to be dropped while it holds the lock. So nothing may ask for the lock while it
//! holds a [`View`].

use std::collections::{BTreeMap, BTreeSet};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak, mpsc};

use faultnet_ide::Scratch;
use tower_lsp::Client;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::Url;

use super::abilities::Abilities;
use super::assessed::Assessments;
use super::convert::{Addresses, View};
use super::explored::{Explored, Rankings, Summaries};
use crate::project::Workspace;

#[derive(Clone)]
pub(super) struct Server {
    pub(super) client: Client,
    pub(super) runtime: tokio::runtime::Handle,
    state: Arc<Mutex<State>>,
    pub(super) scratch: Arc<Mutex<Scratch>>,
    /// Where quick fixes are tried, apart from completion, which must not wait for them.
    pub(super) trials: Arc<Mutex<Scratch>>,
    /// Wakes the thread that publishes diagnostics, with the file to do first.
    pub(super) publisher: mpsc::Sender<Option<PathBuf>>,
    explorer: mpsc::Sender<()>,
    /// Wakes the thread that checks objectives and rates the tops.
    pub(super) assessor: mpsc::Sender<()>,
}

#[derive(Default)]
pub(super) struct State {
    pub(super) workspace: Workspace,
    pub(super) folders: Vec<PathBuf>,
    /// The documents that the editor has open, whose text is the editor's and not the disk's.
    pub(super) open: BTreeMap<PathBuf, OpenDocument>,
    pub(super) addresses: Arc<Addresses>,
    pub(super) abilities: Arc<Abilities>,
    pub(super) explored: Arc<Vec<Explored>>,
    pub(super) summaries: Arc<Summaries>,
    pub(super) assessments: Arc<Assessments>,
    /// The open documents whose lenses the client has asked for.
    pub(super) with_lenses: BTreeSet<PathBuf>,
    pub(super) rankings: Rankings,
    pub(super) revision: u64,
    /// The flags of the long computations that are running.
    jobs: Vec<Weak<AtomicBool>>,
}

pub(super) struct OpenDocument {
    pub(super) version: i32,
    pub(super) text: Arc<str>,
}

/// A long computation's flag, which is set by the next edit, and when whoever waits for the result gives up.
pub(super) struct Job(pub(super) Arc<AtomicBool>);

impl Drop for Job {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

impl State {
    pub(super) fn view(&self) -> View {
        View {
            snapshot: self.workspace.snapshot(),
            addresses: self.addresses.clone(),
            abilities: self.abilities.clone(),
            explored: self.explored.clone(),
            summaries: self.summaries.clone(),
            assessments: self.assessments.clone(),
            objectives: self.workspace.configs.iter().map(|(path, it)| (path.clone(), it.objectives.clone())).collect(),
            uncertain: self.workspace.configs.iter().map(|(path, it)| (path.clone(), it.uncertain.clone())).collect(),
            revision: self.revision,
        }
    }

    pub(super) fn job(&mut self) -> Job {
        let flag = Arc::new(AtomicBool::new(false));
        self.jobs.retain(|job| job.strong_count() > 0);
        self.jobs.push(Arc::downgrade(&flag));
        Job(flag)
    }
}

pub(super) fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(super) fn refusal(message: impl Into<String>) -> Error {
    // The protocol's RequestFailed.
    Error { code: tower_lsp::jsonrpc::ErrorCode::ServerError(-32803), message: message.into().into(), data: None }
}

/// Runs work so that a panic in it ends nothing else.
pub(super) fn guarded<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    let failed = || Error {
        message: "faultnet failed in this analysis; its output channel has the details".into(),
        ..Error::internal_error()
    };
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| Err(failed()))
}

impl View {
    /// Runs queries, and lets go of the snapshot.
    pub(super) fn query<T>(self, work: impl FnOnce(&View) -> Result<T>) -> Result<T> {
        guarded(|| self.snapshot.unless_cancelled(|_| work(&self)).unwrap_or_else(|| Err(Error::content_modified())))
    }
}

impl Server {
    pub(super) fn new(
        client: Client,
        publisher: mpsc::Sender<Option<PathBuf>>,
        explorer: mpsc::Sender<()>,
        assessor: mpsc::Sender<()>,
    ) -> Server {
        let runtime = tokio::runtime::Handle::current();
        let (state, scratch, trials) = Default::default();
        Server { client, runtime, state, scratch, trials, publisher, explorer, assessor }
    }

    pub(super) fn state(&self) -> MutexGuard<'_, State> {
        locked(&self.state)
    }

    /// Cancels all work, changes the workspace, and starts the checks again.
    pub(super) fn change(&self, first: Option<PathBuf>, change: impl FnOnce(&mut State)) {
        let mut state = self.state();
        state.jobs.drain(..).filter_map(|job| job.upgrade()).for_each(|flag| flag.store(true, Ordering::Relaxed));
        state.revision += 1;
        change(&mut state);
        let has_lenses = !state.with_lenses.is_empty();
        drop(state);
        _ = (self.publisher.send(first), self.explorer.send(()), self.assessor.send(()));
        if has_lenses {
            self.refresh_lenses();
        }
    }

    /// Has the client ask again for the lenses that it shows. Must not be called while a view is held.
    pub(super) fn refresh_lenses(&self) {
        let client = self.client.clone();
        if self.state().abilities.has("/workspace/codeLens/refreshSupport") {
            self.runtime.spawn(async move { client.code_lens_refresh().await });
        }
    }

    pub(super) fn on_worker<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> Result<T> + Send + 'static,
    ) -> impl Future<Output = Result<T>> {
        let task = self.runtime.spawn_blocking(|| guarded(work));
        async { task.await.unwrap_or_else(|_| Err(Error::internal_error())) }
    }

    /// Takes a view now, and runs queries on it on a worker.
    pub(super) fn query<T: Send + 'static>(
        &self,
        work: impl FnOnce(&View) -> Result<T> + Send + 'static,
    ) -> impl Future<Output = Result<T>> {
        let view = self.state().view();
        self.on_worker(|| view.query(work))
    }

    /// [`Server::query`] about one file. A file that is not known has no answer, which is no error.
    pub(super) fn query_file<T: Send + 'static>(
        &self,
        uri: Url,
        work: impl FnOnce(&View, faultnet_model::File) -> Option<T> + Send + 'static,
    ) -> impl Future<Output = Result<Option<T>>> {
        self.query(move |view| Ok(view.file(&uri).and_then(|file| work(view, file))))
    }

    /// A view of the same revision as an earlier one, to place what was computed in between.
    pub(super) fn view_again(&self, revision: u64) -> Result<View> {
        Some(self.state().view()).filter(|view| view.revision == revision).ok_or_else(Error::content_modified)
    }
}
