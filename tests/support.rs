//! Ways to run faultnet on a text.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Arc;

use faultnet_ide::{Evaluation, Finding, Settings, Snapshot};
use faultnet_model::{Database, File, Root};
use serde_json::Value;

pub(crate) const BINARY: &str = env!("CARGO_BIN_EXE_faultnet");

pub(crate) fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).unwrap().to_owned()
}

pub(crate) fn read(path: &str) -> String {
    std::fs::read_to_string(repository().join(path)).unwrap()
}

pub(crate) struct Run {
    pub(crate) status: i32,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

impl Run {
    pub(crate) fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|_| panic!("no JSON: {}{}", self.stdout, self.stderr))
    }

    pub(crate) fn codes(&self) -> Vec<String> {
        self.json()["diagnostics"].as_array().unwrap().iter().map(|it| it["code"].as_str().unwrap().into()).collect()
    }
}

/// Runs a command line, whose arguments hold no spaces, in a folder.
pub(crate) fn run_in(folder: &Path, line: &str) -> Run {
    let output = Command::new(BINARY).args(line.split_whitespace()).current_dir(folder).output().unwrap();
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    Run { status: output.status.code().unwrap_or(-1), stdout: text(&output.stdout), stderr: text(&output.stderr) }
}

pub(crate) fn run(line: &str) -> Run {
    run_in(&repository(), line)
}

pub(crate) fn folder_with(files: &[(&str, &[u8])]) -> tempfile::TempDir {
    let folder = tempfile::Builder::new().prefix("modèle d'essai ").tempdir().unwrap();
    for (name, bytes) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, bytes).unwrap();
    }
    folder
}

/// Runs a command line beside one file, `model.aadl`.
pub(crate) fn run_on(text: impl AsRef<[u8]>, line: &str) -> Run {
    run_in(folder_with(&[("model.aadl", text.as_ref())]).path(), line)
}

#[track_caller]
pub(crate) fn solved(run: Run) -> Value {
    assert_eq!(run.status, 0, "{}{}", run.stdout, run.stderr);
    run.json()
}

#[track_caller]
pub(crate) fn solve(text: &str, options: &str) -> Value {
    solved(run_on(text, &format!("solve model.aadl --format json {options}")))
}

#[track_caller]
pub(crate) fn assert_close(got: &Value, want: f64) {
    let got = got.as_f64().unwrap_or_else(|| panic!("{got} is no number, wanted {want:e}"));
    assert!((got - want).abs() <= 1e-9 * want.abs() + 1e-30, "got {got:e}, wanted {want:e}");
}

/// Replaces a piece of text that must be there.
#[track_caller]
pub(crate) fn changed(text: &str, old: &str, new: &str) -> String {
    assert!(text.contains(old), "the text has no {old:?}");
    text.replacen(old, new, 1)
}

pub(crate) fn workspace(texts: &[&str]) -> (Snapshot, Vec<File>) {
    let mut database = Database::default();
    let sources = texts.iter().enumerate().map(|(index, &text)| (format!("/w/{index}.aadl").into(), text.into()));
    let files = database.add_files(sources);
    (Snapshot { database, projects: Arc::default() }, files)
}

pub(crate) fn findings(snapshot: &Snapshot, files: &[File]) -> Vec<Finding> {
    faultnet_ide::file_findings(snapshot, files, &[]).flatten().collect()
}

/// The whole model of `Top.impl`, or the messages of its errors.
pub(crate) fn evaluation(text: &str) -> Result<Evaluation, Vec<String>> {
    let (snapshot, _) = workspace(&[text]);
    let db = snapshot.db();
    let root = Root::implementations(db).into_iter().find(|it| it.is_named(db, "Top.impl")).unwrap();
    Evaluation::new(&snapshot, root, None, &Arc::new(Settings::default()))
        .map_err(|found| found.into_iter().map(|it| format!("{}: {}", it.code.name, it.message)).collect())
}
