//! Finds the values of `root` and `failed` in `faultnet.toml` that name nothing in the project.

use std::path::Path;

use faultnet_analysis::{Evaluation, Question, Snapshot};
use faultnet_model::diagnostics::{Diagnostic, Severity};
use faultnet_model::{
    File, Key, Root, file_diagnostics, files, is_slim, listed, nearest_name, slim_roots, syntax_diagnostics,
};
use rustc_hash::FxHashSet;

use super::{Config, Problem, discover, is_source};

struct Project<'a> {
    snapshot: &'a Snapshot,
    folder: &'a Path,
    config: &'a Config,
}

/// Nothing is reported where an error in the model, or a file that was not read, may be the reason.
pub(crate) fn stale_names(snapshot: &Snapshot, path: &Path, config: &Config) -> Vec<Problem> {
    let Some(folder) = path.parent().filter(|_| !config.model_names.is_empty() && config.problems.is_empty()) else {
        return Vec::new();
    };
    let project = Project { snapshot, folder, config };
    let roots = project.roots();
    let evaluations = project.evaluations(&roots);
    let mut problems = Vec::new();
    for (name, range) in &config.model_names {
        let message = match config.root_place.as_ref() == Some(range) {
            true if roots.is_empty() => project.missing_root(name),
            true => None,
            false => missing_failed(&evaluations, name),
        };
        let excerpt = config.text.clone().map(|text| (text, range.clone()));
        problems.extend(message.map(|it| Problem { excerpt, ..Problem::in_file("configuration", path, it) }));
    }
    if problems.is_empty() || project.is_fully_read() { problems } else { Vec::new() }
}

impl<'a> Project<'a> {
    fn holds(&self, file: File) -> bool {
        let path = file.path(self.snapshot.db());
        path.starts_with(self.folder) || self.config.settings.libraries.iter().any(|it| path.starts_with(it))
    }

    fn files(&self) -> impl Iterator<Item = File> {
        files(self.snapshot.db()).iter().copied().filter(|&it| self.holds(it))
    }

    fn own(&self, mut roots: Vec<Root<'a>>) -> Vec<Root<'a>> {
        roots.retain(|it| self.holds(it.name(self.snapshot.db()).span.file()));
        roots
    }

    /// The systems that `root` names, or with no `root` all that can be meant.
    fn roots(&self) -> Vec<Root<'a>> {
        let db = self.snapshot.db();
        self.own(match &self.config.settings.root {
            Some(name) => Root::implementations(db).into_iter().filter(|it| it.is_named(db, name)).collect(),
            None => Root::candidates(db),
        })
    }

    /// One for each root, or none at all if that cannot be had.
    fn evaluations(&self, roots: &[Root]) -> Vec<Evaluation> {
        let (db, settings) = (self.snapshot.db(), &self.config.settings);
        // An error can keep a system from being a candidate.
        let has_errors = |file| file_diagnostics(db, file).iter().any(|it| it.severity == Severity::Error);
        if settings.failed.is_empty() || settings.root.is_none() && self.files().any(has_errors) {
            return Vec::new();
        }
        let all: Option<_> = roots.iter().map(|&it| Evaluation::new(self.snapshot, it, None, settings).ok()).collect();
        all.unwrap_or_default()
    }

    fn missing_root(&self, name: &str) -> Option<String> {
        let db = self.snapshot.db();
        let mut of_slim = self.files().filter(|it| is_slim(it.path(db))).flat_map(|it| slim_roots(db, it));
        if of_slim.any(|it| it.key == Key::new(name)) {
            return None;
        }
        let names = |roots| self.own(roots).iter().map(|it| it.name(db).to_string()).collect::<Vec<_>>();
        let (all, candidates) = (names(Root::implementations(db)), names(Root::candidates(db)));
        let short = |full: &str| full.rsplit("::").next().unwrap_or_default().to_owned();
        let alike: Vec<String> =
            all.iter().map(|it| if name.contains("::") { it.clone() } else { short(it) }).collect();
        let moved = || all.iter().find(|it| Key::new(&short(it)) == Key::new(&short(name))).map(String::as_str);
        let advice = match nearest_name(name, alike.iter().map(String::as_str)).or_else(moved) {
            Some(nearest) => format!("Did you mean `{nearest}`?"),
            None if candidates.is_empty() => "Name another, or remove `root`.".into(),
            None => format!("The candidates are {}.", listed(&candidates)),
        };
        Some(format!("the project has no implementation `{name}`, so it cannot be the root. {advice}"))
    }

    /// Whether every source file in the folder is known, and free of syntax errors.
    fn is_fully_read(&self) -> bool {
        let db = self.snapshot.db();
        let known: FxHashSet<&Path> = self.files().map(|it| it.path(db).as_path()).collect();
        let is_parsed = |file| syntax_diagnostics(db, file).iter().all(|it| it.severity != Severity::Error);
        self.files().all(is_parsed)
            && discover(self.folder, None).iter().all(|it| !is_source(it) || known.contains(it.as_path()))
    }
}

/// A name is stale only if every one of the systems refuses it.
fn missing_failed(evaluations: &[Evaluation], name: &str) -> Option<String> {
    let refusals: Vec<Diagnostic> = evaluations.iter().map(|it| refusal(it, name)).collect::<Option<_>>()?;
    let most_helpful = refusals.iter().find(|it| it.message.contains("Did you mean")).or(refusals.first())?;
    Some(most_helpful.message.clone())
}

fn refusal(evaluation: &Evaluation, name: &str) -> Option<Diagnostic> {
    // The editor asks after every edit, so a state of the root is accepted without building the net.
    let model = &evaluation.model;
    let mut states = model.root_machine.iter().flat_map(|&it| &model.machines[it].states);
    if states.any(|it| it.key == Key::new(name)) {
        return None;
    }
    let question = Question { failed: vec![name.to_owned()], ..Question::default() };
    evaluation.failed_places(&evaluation.net().ok()?, &question).err()
}
