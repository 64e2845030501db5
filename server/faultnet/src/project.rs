//! The files on disk, and the database that mirrors them.

mod config;
pub(crate) mod encoding;
mod frozen;
pub(crate) mod output;
mod stale_names;

use std::collections::BTreeMap;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

pub(crate) use config::{CONFIG_FILE, Config};
use faultnet_analysis::safety::Objectives;
use faultnet_analysis::study::Uncertain;
use faultnet_analysis::{Project, Snapshot};
use faultnet_model::diagnostics::Severity;
use faultnet_model::{Database, File};
pub(crate) use frozen::Frozen;
use rustc_hash::FxHashSet;
pub(crate) use stale_names::stale_names;

/// The largest source file, in bytes.
pub(crate) const LARGEST_FILE: u64 = 32 << 20;

/// A fault in something that is not a model.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Problem {
    pub(crate) code: &'static str,
    pub(crate) severity: Severity,
    pub(crate) message: String,
    pub(crate) path: Option<PathBuf>,
    /// The text of the file, and the range in it.
    pub(crate) excerpt: Option<(Arc<str>, std::ops::Range<usize>)>,
}

impl Problem {
    pub(crate) fn new(code: &'static str, message: impl Into<String>) -> Problem {
        Problem { code, severity: Severity::Error, message: message.into(), path: None, excerpt: None }
    }

    pub(crate) fn in_file(code: &'static str, path: &Path, message: impl Into<String>) -> Problem {
        Problem { path: Some(path.to_owned()), ..Problem::new(code, message) }
    }
}

/// An absolute path with no `.` or `..`, and on Windows with an upper-case drive letter. Files are known by this.
pub(crate) fn normalised(path: &Path) -> PathBuf {
    let mut result = PathBuf::new();
    for component in std::path::absolute(path).unwrap_or_else(|_| path.to_owned()).components() {
        match component {
            Component::ParentDir if result.is_symlink() => result = result.join("..").canonicalize().unwrap_or(result),
            Component::ParentDir => _ = result.pop(),
            Component::Prefix(prefix) => result.push(prefix.as_os_str().to_ascii_uppercase()),
            Component::CurDir => {}
            other => result.push(other),
        }
    }
    result
}

pub(crate) fn is_source(path: &Path) -> bool {
    path.extension().is_some_and(|it| ["aadl", "aadl2", "slim"].iter().any(|known| it.eq_ignore_ascii_case(known)))
}

/// The source files and the configuration files below a folder, in order. Hidden folders, build folders, loops of
/// links and second ways to one file are skipped.
pub(crate) fn discover(folder: &Path, depth: Option<usize>) -> Vec<PathBuf> {
    let mut walk = ignore::WalkBuilder::new(folder);
    walk.standard_filters(false).hidden(true).follow_links(true).max_depth(depth).sort_by_file_name(Ord::cmp);
    walk.filter_entry(|entry| entry.file_name() != "node_modules" && !entry.path().join("CACHEDIR.TAG").exists());
    let files = walk
        .build()
        .flatten()
        .filter(|entry| entry.file_type().is_some_and(|it| it.is_file()))
        .map(ignore::DirEntry::into_path);
    let mut seen = FxHashSet::default();
    files
        .filter(|path| {
            (is_source(path) || path.ends_with(CONFIG_FILE))
                && seen.insert(path.canonicalize().unwrap_or_else(|_| path.clone()))
        })
        .collect()
}

pub(crate) fn read_bytes(path: &Path) -> Result<Vec<u8>, Problem> {
    use std::io::Read;
    let mut bytes = Vec::new();
    let read = std::fs::File::open(path).and_then(|file| file.take(LARGEST_FILE + 1).read_to_end(&mut bytes));
    match read {
        Ok(length) if length as u64 > LARGEST_FILE => Err(too_large(path)),
        Ok(_) => Ok(bytes),
        Err(error) => Err(Problem::in_file("io", path, format!("cannot read {}: {error}", path.display()))),
    }
}

pub(crate) fn too_large(path: &Path) -> Problem {
    Problem::in_file(
        "limit",
        path,
        format!("{} is larger than {} MiB, which is a fixed limit. Split it.", path.display(), LARGEST_FILE >> 20),
    )
}

pub(crate) fn read_text(path: &Path) -> Result<Arc<str>, Problem> {
    Ok(encoding::decode(&read_bytes(path)?).text.into())
}

#[derive(Default)]
pub(crate) struct Workspace {
    pub(crate) database: Database,
    pub(crate) files: BTreeMap<PathBuf, File>,
    /// By the path of the configuration file.
    pub(crate) configs: BTreeMap<PathBuf, Config>,
    /// The files that could not be read.
    pub(crate) unreadable: BTreeMap<PathBuf, Problem>,
    projects: Arc<Vec<Project>>,
}

impl Workspace {
    pub(crate) fn snapshot(&self) -> Snapshot {
        Snapshot { database: self.database.clone(), projects: self.projects.clone() }
    }

    /// The configuration of the project that a source file belongs to.
    pub(crate) fn config(&self, path: &Path) -> Option<&Config> {
        self.configs.get(&self.snapshot().project(path)?.folder.join(CONFIG_FILE))
    }

    /// The safety objectives that hold for the systems of a source file.
    pub(crate) fn objectives(&self, path: &Path) -> Arc<Objectives> {
        self.config(path).map(|config| config.objectives.clone()).unwrap_or_default()
    }

    /// The spreads that hold for the systems of a source file.
    pub(crate) fn uncertain(&self, path: &Path) -> Uncertain {
        self.config(path).map(|config| Uncertain::clone(&config.uncertain)).unwrap_or_default()
    }

    /// Reads the files that are not known yet, the configuration files above them, and the libraries that those name.
    pub(crate) fn load(&mut self, paths: Vec<PathBuf>) {
        let folders: FxHashSet<&Path> = paths.iter().filter_map(|path| path.parent()).collect();
        let nearest = folders
            .into_iter()
            .filter_map(|folder| folder.ancestors().map(|it| it.join(CONFIG_FILE)).find(|it| it.is_file()));
        let configs: std::collections::BTreeSet<PathBuf> =
            nearest.filter(|it| !self.configs.contains_key(it)).collect();
        self.add_sources(paths);
        for path in configs {
            let config = read_text(&path).map_or_else(Config::unreadable, |text| Config::parse(&path, text));
            self.set_config(path, Some(config));
        }
    }

    fn add_sources(&mut self, paths: Vec<PathBuf>) {
        let mut sources = BTreeMap::new();
        for path in paths.into_iter().filter(|path| !self.files.contains_key(path) && !path.ends_with(CONFIG_FILE)) {
            match read_text(&path) {
                Ok(text) => _ = (self.unreadable.remove(&path), sources.insert(path, text)),
                Err(problem) => _ = self.unreadable.insert(path, problem),
            }
        }
        if !sources.is_empty() {
            let added = self.database.add_files(sources.clone());
            self.files.extend(sources.into_keys().zip(added));
        }
    }

    pub(crate) fn set_config(&mut self, path: PathBuf, config: Option<Config>) {
        let libraries =
            config.iter().flat_map(|it| &it.settings.libraries).flat_map(|folder| discover(folder, None)).collect();
        self.add_sources(libraries);
        match config {
            Some(config) => self.configs.insert(path, config),
            None => self.configs.remove(&path),
        };
        self.update_projects();
    }

    fn update_projects(&mut self) {
        let project = |(path, config): (&PathBuf, &Config)| {
            Some(Project {
                folder: path.parent()?.to_owned(),
                settings: config.settings.clone(),
                is_broken: !config.problems.is_empty(),
            })
        };
        self.projects = Arc::new(self.configs.iter().filter_map(project).collect());
        self.database.set_projects(self.projects.iter().map(Project::folders).collect());
        let time_unit = |project: &Project| (project.folder.clone(), project.settings.time_unit.seconds);
        self.database.set_time_units(self.projects.iter().map(time_unit).collect());
    }

    pub(crate) fn set_text(&mut self, path: &Path, text: Arc<str>) {
        self.unreadable.remove(path);
        match self.files.get(path) {
            Some(&file) if *file.text(&self.database) == text => {}
            Some(&file) => self.database.set_text(file, text),
            None => {
                self.files.extend([path.to_owned()].into_iter().zip(self.database.add_files([(path.to_owned(), text)])))
            }
        }
    }

    pub(crate) fn remove(&mut self, path: &Path) {
        self.unreadable.remove(path);
        if let Some(file) = self.files.remove(path) {
            self.database.remove_file(file);
        }
    }
}
