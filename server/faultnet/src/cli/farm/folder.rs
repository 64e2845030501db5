//! The folder through which a study on a cluster and its jobs speak. Each file is written whole or not at all.

use std::ops::Range;
use std::path::{Path, PathBuf};

use faultnet_model::diagnostics::{CODES, Severity};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::Work;
use crate::cli::digest::short_digest;
use crate::cli::report::{Place, Report, shown};
use crate::project::output::write_whole;
use crate::project::{Frozen, Problem, normalised};

pub(super) const STUDY: &str = "study.json";

pub(super) struct Folder(pub(super) PathBuf);

/// All that the tasks depend on.
#[derive(Serialize, Deserialize)]
pub(super) struct Study {
    /// From [`program`].
    pub(super) program: String,
    pub(super) work: Work,
    pub(super) inputs: Frozen,
}

/// What the jobs of one array are to do.
#[derive(Serialize, Deserialize)]
pub(super) struct Plan {
    pub(super) batch: Value,
    /// For each job, its tasks.
    pub(super) shares: Vec<Vec<Range<usize>>>,
}

/// What came of some tasks in a row.
#[derive(Serialize, Deserialize)]
pub(super) struct Piece<T> {
    /// None if the model cannot be evaluated there.
    pub(super) results: Option<Vec<T>>,
    pub(super) reports: Vec<SentReport>,
}

/// A report whose files do not depend on the working folder.
#[derive(Serialize, Deserialize)]
pub(super) struct SentReport {
    code: String,
    severity: String,
    message: String,
    place: Option<Place>,
    related: Vec<(Place, String)>,
}

impl SentReport {
    pub(super) fn new(report: Report) -> SentReport {
        let Report { code, severity, message, place, related } = report;
        SentReport { code: code.into(), severity: severity.name().into(), message, place, related }
            .with_files(|it| normalised(it).display().to_string())
    }

    fn with_files(mut self, file: impl Fn(&Path) -> String) -> SentReport {
        let places = self.place.iter_mut().chain(self.related.iter_mut().map(|(place, _)| place));
        places.for_each(|it| it.file = file(Path::new(&it.file)));
        self
    }

    pub(super) fn received(self) -> Report {
        let SentReport { code, severity, message, place, related } = self.with_files(shown);
        let severity =
            [Severity::Warning, Severity::Info].into_iter().find(|it| it.name() == severity).unwrap_or(Severity::Error);
        Report {
            code: CODES.iter().find(|it| it.name == code).map_or("cluster", |it| it.name),
            severity,
            message,
            place,
            related,
        }
    }
}

pub(super) fn problem(message: impl Into<String>) -> Problem {
    Problem::new("cluster", message)
}

/// Tells one build of faultnet from another.
pub(super) fn program() -> String {
    let size = std::env::current_exe().and_then(std::fs::metadata).map_or(0, |it| it.len());
    format!("faultnet {} of {size} bytes", env!("CARGO_PKG_VERSION"))
}

pub(super) fn encoded(value: &impl Serialize) -> Result<Vec<u8>, Problem> {
    serde_json::to_vec(value).map_err(|error| problem(format!("cannot freeze the study: {error}")))
}

impl Folder {
    pub(super) fn write(&self, name: &str, bytes: &[u8]) -> Result<(), Problem> {
        write_whole(&self.0.join(name), bytes)
    }

    pub(super) fn read<T: DeserializeOwned>(&self, name: &str) -> Result<T, Problem> {
        let (path, text) = (self.0.join(name), |error: &dyn std::error::Error| error.to_string());
        let read = std::fs::read(&path)
            .map_err(|it| text(&it))
            .and_then(|it| serde_json::from_slice(&it).map_err(|it| text(&it)));
        read.map_err(|error| problem(format!("cannot read {}: {error}", path.display())))
    }

    pub(super) fn remove(&self, name: &str) {
        _ = std::fs::remove_file(self.0.join(name));
    }

    pub(super) fn piece_name(batch: &Value, tasks: &Range<usize>) -> String {
        format!("done-{}-{}-{}.json", short_digest(batch.to_string()), tasks.start, tasks.end)
    }

    /// The pieces of a batch that are there.
    pub(super) fn pieces(&self, batch: &Value) -> Vec<Range<usize>> {
        let prefix = format!("done-{}-", short_digest(batch.to_string()));
        let tasks = |entry: std::fs::DirEntry| {
            let name = entry.file_name();
            let (start, end) = name.to_str()?.strip_prefix(&prefix)?.strip_suffix(".json")?.split_once('-')?;
            Some(start.parse().ok()?..end.parse().ok()?)
        };
        std::fs::read_dir(&self.0).into_iter().flatten().flatten().filter_map(tasks).collect()
    }
}
