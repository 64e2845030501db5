//! Finds the system that a request names, and evaluates it in the background.

use std::path::PathBuf;

use faultnet_analysis::{Evaluation, findings};
use faultnet_markov::{Control, Progress};
use faultnet_model::diagnostics::{Diagnostic, Severity};
use faultnet_model::{File, Iteration, Root};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::Url;

use super::convert::View;
use super::progress::Reporter;
use super::state::{Server, refusal};

/// A root by its file and name. With no name, the first root that the file declares or is part of.
#[derive(Clone, Deserialize, Serialize)]
pub(super) struct Target {
    pub(super) uri: Url,
    pub(super) root: Option<String>,
    /// None for the last iteration, or for all.
    pub(super) iteration: Option<u32>,
}

/// A root, ready for work that needs no snapshot.
pub(super) struct Prepared {
    pub(super) list: Vec<Iteration>,
    pub(super) iterations: Vec<std::result::Result<Evaluation, Vec<Diagnostic>>>,
    pub(super) number: Option<u32>,
    /// The project's folder, or else the root's.
    pub(super) folder: PathBuf,
}

impl Prepared {
    pub(super) fn chosen(&self) -> std::result::Result<&Evaluation, Vec<Diagnostic>> {
        let index =
            self.list.partition_point(|it| self.number.is_none_or(|number| it.number <= number)).saturating_sub(1);
        self.iterations.get(index).ok_or(Vec::new())?.as_ref().map_err(Vec::clone)
    }
}

pub(super) fn iterations_json(iterations: &[Iteration]) -> Value {
    iterations.iter().map(|it| json!({"number": it.number, "title": it.title})).collect()
}

impl View {
    /// The roots that a file declares, then those that use it.
    pub(super) fn roots_of(&self, file: File) -> Vec<Root<'_>> {
        let db = self.db();
        let mut roots = Root::candidates(db);
        roots.retain(|root| root.uses_file(db, file));
        let is_configured =
            |root: &Root| self.snapshot.settings(file).root.as_ref().is_some_and(|name| root.is_named(db, name));
        roots.sort_by_key(|root| {
            (root.name(db).span.file() != file, !is_configured(root), !root.is_system(db), !root.is_outermost(db))
        });
        roots
    }

    /// Fails if there is none, or the settings of its project have errors.
    pub(super) fn root(&self, target: &Target) -> Result<Root<'_>> {
        let (db, file) =
            (self.db(), self.file(&target.uri).ok_or_else(|| refusal("The file of this system is gone."))?);
        let named = |name: &String| {
            Root::implementations(db).into_iter().find(|it| it.name(db).span.file() == file && it.is_named(db, name))
        };
        let root = target
            .root
            .as_ref()
            .map_or_else(|| self.roots_of(file).first().copied(), named)
            .ok_or_else(|| refusal("There is no such system in this file."))?;
        if self.has_sound_settings(root.name(db).span.file()) {
            Ok(root)
        } else {
            Err(refusal("faultnet.toml has errors."))
        }
    }

    pub(super) fn prepare(&self, target: &Target) -> Result<std::result::Result<Prepared, Vec<Diagnostic>>> {
        let (db, root) = (self.db(), self.root(target)?);
        let file = root.name(db).span.file();
        let project = self.snapshot.project(file.path(db));
        let folder = project.map_or_else(|| file.path(db).with_file_name(""), |it| it.folder.clone());
        let iterations = Evaluation::all(&self.snapshot, root, &self.snapshot.settings(file));
        Ok(iterations.map(|iterations| Prepared {
            list: root.iterations(db),
            iterations,
            number: target.iteration,
            folder,
        }))
    }

    pub(super) fn messages(&self, diagnostics: Vec<Diagnostic>, least: Severity) -> Value {
        self.first_messages(diagnostics, least, 20)
    }

    pub(super) fn first_messages(&self, diagnostics: Vec<Diagnostic>, least: Severity, most: usize) -> Value {
        let found = findings(&self.snapshot, diagnostics).into_iter().filter(|it| it.severity <= least).take(most);
        found.map(|it| json!({"code": it.code, "message": it.message, "source": self.location(it.location)})).collect()
    }
}

impl Server {
    /// Prepares a root, computes without a snapshot, and presents the result with a new one. An edit in between, or
    /// the cancellation of the request, ends it. Errors in the model come back as `{"errors": [...]}`.
    pub(super) async fn evaluate<T>(
        &self,
        target: Target,
        title: &'static str,
        compute: impl FnOnce(&Prepared, Control) -> std::result::Result<T, Vec<Diagnostic>> + Send + 'static,
        present: impl FnOnce(&View, T) -> Result<Value> + Send + 'static,
    ) -> Result<Value> {
        self.evaluate_reporting(target, title, |prepared, control, _| compute(prepared, control), present).await
    }

    /// [`Server::evaluate`] for work that has more to tell than a count of states.
    pub(super) async fn evaluate_reporting<T>(
        &self,
        target: Target,
        title: &'static str,
        compute: impl FnOnce(&Prepared, Control, &Reporter) -> std::result::Result<T, Vec<Diagnostic>> + Send + 'static,
        present: impl FnOnce(&View, T) -> Result<Value> + Send + 'static,
    ) -> Result<Value> {
        let prepare = move |view: &View| view.prepare(&target);
        self.run_apart(title, prepare, |prepared, control, reporter| compute(&prepared, control, reporter), present)
            .await
    }

    /// [`Server::evaluate_reporting`] for work that takes something else from the snapshot.
    pub(super) async fn run_apart<P, T>(
        &self,
        title: &'static str,
        prepare: impl FnOnce(&View) -> Result<std::result::Result<P, Vec<Diagnostic>>> + Send + 'static,
        compute: impl FnOnce(P, Control, &Reporter) -> std::result::Result<T, Vec<Diagnostic>> + Send + 'static,
        present: impl FnOnce(&View, T) -> Result<Value> + Send + 'static,
    ) -> Result<Value> {
        let (job, view) = {
            let mut state = self.state();
            (state.job(), state.view())
        };
        let (server, cancelled, revision) = (self.clone(), job.0.clone(), view.revision);
        let work = move || {
            let prepared = view.query(prepare)?;
            let reporter = Reporter::begin(&server, title);
            let progress = |(Progress::Exploring { states } | Progress::Solving { states })| {
                reporter.say(format!("{states} states"))
            };
            let computed = prepared.and_then(|prepared| {
                let control = Control { cancelled: &cancelled, progress: &progress, ..Control::unlimited() };
                compute(prepared, control, &reporter)
            });
            server.view_again(revision)?.query(|view| match computed {
                Ok(result) => present(view, result),
                Err(diagnostics) if diagnostics.is_empty() => Err(Error::content_modified()),
                Err(diagnostics) => Ok(json!({"errors": view.messages(diagnostics, Severity::Error)})),
            })
        };
        self.on_worker(work).await
    }

    pub(super) async fn roots(&self, target: Target) -> Result<Option<Vec<Target>>> {
        let describe = |view: &View, root: Root| {
            Some(Target {
                uri: view.uri(root.name(view.db()).span.file())?,
                root: Some(root.name(view.db()).to_string()),
                iteration: None,
            })
        };
        self.query_file(target.uri, move |view, file| {
            if faultnet_model::is_slim(file.path(view.db())) {
                let target = |root: faultnet_model::Name| {
                    Some(Target { uri: view.uri(file)?, root: Some(root.to_string()), iteration: None })
                };
                return faultnet_model::slim_roots(view.db(), file).into_iter().map(target).collect();
            }
            view.roots_of(file).into_iter().map(|root| describe(view, root)).collect()
        })
        .await
    }

    /// Panics in a debug build, so that a test can show that the server outlives a failed analysis.
    pub(super) async fn fail_analysis(&self) -> Result<()> {
        self.query(|_| {
            debug_assert!(std::hint::black_box(false), "asked to fail");
            Err(Error::method_not_found())
        })
        .await
    }
}
