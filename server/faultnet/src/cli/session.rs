//! One run of a command: its files, its root and settings, and what it has to report.

mod files;
mod roots;
mod settings;

use std::path::Path;

use faultnet_model::File;
use faultnet_model::diagnostics::{Diagnostic, Severity};

use super::outcome::{Outcome, Output, Stop};
use super::report::Report;
use crate::project::{self, Problem, Workspace};

#[derive(Default)]
pub(super) struct Session {
    pub(super) workspace: Workspace,
    /// The files that the user named, directly or by their folder. The others are only libraries.
    pub(super) files: Vec<File>,
    pub(super) reports: Vec<Report>,
    pub(super) denies_warnings: bool,
    /// Whether the files are those of a study on a cluster, and not the disk's.
    pub(super) is_frozen: bool,
    printed: usize,
}

impl Session {
    pub(super) fn problem(&mut self, problem: Problem) {
        self.reports.push(Report::of_problem(problem));
    }

    pub(super) fn usage(&mut self, message: impl Into<String>) -> Stop {
        self.problem(Problem::new("usage", message));
        Stop::Usage
    }

    pub(super) fn fail(&mut self, problem: Problem) -> Stop {
        self.problem(problem);
        Stop::Failed
    }

    pub(super) fn report(&mut self, diagnostics: impl IntoIterator<Item = Diagnostic>) {
        let snapshot = self.workspace.snapshot();
        let findings = faultnet_analysis::findings(&snapshot, diagnostics).into_iter();
        self.add_new(findings.map(|it| Report::of_finding(snapshot.db(), it)));
    }

    /// Leaves out those that it has.
    pub(super) fn add_new(&mut self, reports: impl IntoIterator<Item = Report>) {
        let mut known: rustc_hash::FxHashSet<_> = self.reports.iter().map(Report::identity).collect();
        self.reports.extend(reports.into_iter().filter(|it| known.insert(it.identity())));
    }

    /// Reports why a step gave no result.
    pub(super) fn or_stop<T>(&mut self, result: Result<T, Vec<Diagnostic>>) -> Result<T, Stop> {
        result.map_err(|diagnostics| {
            self.report(diagnostics);
            Stop::Failed
        })
    }

    pub(super) fn has_failed(&self) -> bool {
        self.reports
            .iter()
            .any(|it| it.severity == Severity::Error || self.denies_warnings && it.severity == Severity::Warning)
    }

    /// The reports that have not been handed out yet.
    pub(super) fn unprinted(&mut self) -> &[Report] {
        &self.reports[std::mem::replace(&mut self.printed, self.reports.len())..]
    }

    /// Writes to the file that the user named, or else to stdout.
    pub(super) fn deliver(&mut self, path: Option<&Path>, bytes: Vec<u8>) -> Outcome {
        match path {
            Some(path) if self.is_input(path) => {
                Err(self.usage(format!("{} is one of the inputs; write the result to another file", path.display())))
            }
            Some(path) => self.write(path, &bytes).map(|()| Output::Bytes(Vec::new())),
            None => Ok(Output::Bytes(bytes)),
        }
    }

    fn is_input(&self, path: &Path) -> bool {
        let mut inputs = self.workspace.files.keys().chain(self.workspace.configs.keys());
        path.canonicalize().is_ok_and(|real| inputs.any(|it| it.canonicalize().is_ok_and(|input| input == real)))
    }

    pub(super) fn write(&mut self, path: &Path, bytes: &[u8]) -> Result<(), Stop> {
        project::output::write_named(path, bytes).map_err(|problem| self.fail(problem))
    }
}
