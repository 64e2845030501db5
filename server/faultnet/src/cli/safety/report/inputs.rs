//! What a report was made from, in terms that do not depend on where the files are.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use faultnet_analysis::safety::Heading;

use super::html::{self, Cell};
use crate::cli::arguments::safety::Report;
use crate::cli::digest::digest;
use crate::cli::report::Place;
use crate::cli::safety::asked::Asked;
use crate::project::{Workspace, normalised};

pub(super) struct Inputs {
    /// The name that each file has in the report.
    names: BTreeMap<PathBuf, String>,
    /// The name and the digest of each file, in order.
    files: Vec<(String, String)>,
    options: Vec<String>,
}

fn common_folder<'a>(paths: &[&'a Path]) -> Option<&'a Path> {
    paths.first()?.ancestors().skip(1).find(|folder| paths.iter().all(|it| it.starts_with(folder)))
}

/// A file is named from the project's folder, else from its library's, else from the folder that holds all others.
fn names(paths: &[&Path], asked: &Asked) -> BTreeMap<PathBuf, String> {
    let evaluation = &asked.assessment.evaluation;
    let project = asked.snapshot.project(evaluation.model.root.span.file().path(asked.snapshot.db()));
    let base_of = |path: &Path| {
        let own = project.map(|it| it.folder.as_path()).filter(|it| path.starts_with(it));
        own.or_else(|| evaluation.settings.libraries.iter().find(|it| path.starts_with(it))?.parent())
    };
    let others: Vec<&Path> = paths.iter().copied().filter(|it| base_of(it).is_none()).collect();
    let common = common_folder(&others);
    let name = |path: &Path| {
        let relative = base_of(path).or(common).and_then(|base| path.strip_prefix(base).ok());
        let steps = relative.or(path.file_name().map(Path::new)).into_iter().flat_map(Path::iter);
        steps.map(|it| it.to_string_lossy()).collect::<Vec<_>>().join("/")
    };
    paths.iter().map(|&path| (path.to_owned(), name(path))).collect()
}

/// All that can change the report. The root, the iteration and the time are given as they were resolved.
fn options(Report { subject, listing, draws, .. }: &Report, heading: &Heading) -> Vec<String> {
    let mut all = vec![format!("--root {}", heading.root), format!("--iteration {}", heading.iteration)];
    all.extend(heading.time.map(|it| format!("--time {it}")));
    all.extend(subject.system.set.iter().map(|it| format!("--set {it}")));
    all.extend(subject.system.as_probabilities.then(|| "--as-probabilities".into()));
    all.extend(subject.failure.failed.iter().map(|it| format!("--failed {it}")));
    all.extend(subject.failure.component.iter().map(|it| format!("--component {it}")));
    all.extend(subject.hazard.iter().map(|it| format!("--hazard {it}")));
    all.extend(subject.tolerance.map(|it| format!("--tolerance {it:e}")));
    all.extend(listing.order.map(|it| format!("--order {it}")));
    all.extend(listing.top.map(|it| format!("--top {it}")));
    all.extend(draws.options());
    all
}

impl Inputs {
    pub(super) fn new(workspace: &Workspace, asked: &Asked, arguments: &Report, heading: &Heading) -> Inputs {
        let models = workspace.files.iter().map(|(path, file)| (path.as_path(), file.text(&workspace.database)));
        let configs = workspace.configs.iter().filter_map(|(path, it)| Some((path.as_path(), it.text.as_ref()?)));
        let (paths, digests): (Vec<&Path>, Vec<String>) =
            models.chain(configs).map(|(path, text)| (path, digest(text.as_bytes()))).unzip();
        let names = names(&paths, asked);
        let mut files: Vec<_> = paths.iter().filter_map(|&it| names.get(it).cloned()).zip(digests).collect();
        files.sort();
        Inputs { names, files, options: options(arguments, heading) }
    }

    /// Of a line for each file, as `sha256sum` writes it, and then one for each option.
    pub(super) fn digest(&self) -> String {
        let files = self.files.iter().map(|(name, digest)| format!("{digest}  {name}\n"));
        digest(files.chain(self.options.iter().map(|it| format!("{it}\n"))).collect::<String>())
    }

    /// `file:line`. A file that is no input is one of the built-in ones.
    pub(super) fn line_of(&self, place: &Place) -> String {
        let (path, (line, _)) = (Path::new(&place.file), place.start);
        match self.names.get(&normalised(path)) {
            Some(name) => format!("{name}:{line}"),
            None => format!("built-in {}:{line}", path.file_name().unwrap_or_default().to_string_lossy()),
        }
    }

    pub(super) fn section(&self) -> String {
        let facts = [
            ("Made by", format!("faultnet {}", env!("CARGO_PKG_VERSION"))),
            ("Options", self.options.join(" ")),
            ("SHA-256 of files and options", self.digest()),
        ];
        let row = |(name, digest): &(String, String)| vec![Cell::text(name), Cell::number(digest).with_class("digest")];
        html::facts(&facts) + &html::table(&["File", "SHA-256 of its text in UTF-8"], self.files.iter().map(row))
    }
}
