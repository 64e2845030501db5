//! The inputs: files, and how they group into projects.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use ::line_index::LineIndex;
use faultnet_syntax::Parse;
use salsa::{Durability, Setter};

use crate::headings::stems;
use crate::name::Key;

/// The database that every query takes.
pub type Db = dyn salsa::Database;

/// A source file.
#[salsa::input(debug)]
pub struct File {
    #[returns(ref)]
    pub path: PathBuf,
    #[returns(ref)]
    pub text: Arc<str>,
    /// Whether the file ships inside faultnet.
    #[returns(copy)]
    pub is_builtin: bool,
    /// What the packages of the text may be filed under. It is set only when it changes.
    #[returns(ref)]
    pub(crate) stems: Vec<Key>,
    /// The text that was parsed last, with its tree. It makes the next parse faster, and changes no result.
    #[default]
    #[returns(ref)]
    last_parse: Mutex<Option<(Arc<str>, Parse)>>,
}

/// A folder with a `faultnet.toml`, and the library folders that it names.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ProjectFolders {
    pub folder: PathBuf,
    pub libraries: Vec<PathBuf>,
}

#[salsa::input(singleton)]
pub(crate) struct Workspace {
    #[returns(ref)]
    pub(crate) files: Vec<File>,
    #[returns(ref)]
    pub(crate) projects: Vec<ProjectFolders>,
    /// The seconds in the time unit of each project's folder.
    #[default]
    #[returns(ref)]
    time_units: Vec<(PathBuf, f64)>,
}

/// The files and everything computed from them. A clone is a snapshot, whose queries the next change cancels.
#[salsa::db]
#[derive(Clone)]
pub struct Database {
    storage: salsa::Storage<Self>,
}

#[salsa::db]
impl salsa::Database for Database {}

impl Default for Database {
    fn default() -> Self {
        Database::with_storage(salsa::Storage::default())
    }
}

impl Database {
    pub(crate) fn with_storage(storage: salsa::Storage<Self>) -> Self {
        let db = Database { storage };
        let builtins = crate::builtin::FILES.iter().map(|(name, text)| {
            File::builder(PathBuf::from(name), Arc::from(*text), true, stems(text))
                .durability(Durability::HIGH)
                .new(&db)
        });
        _ = Workspace::builder(builtins.collect(), Vec::new()).durability(Durability::MEDIUM).new(&db);
        db
    }

    /// Adds files, given as path and text.
    pub fn add_files(&mut self, sources: impl IntoIterator<Item = (PathBuf, Arc<str>)>) -> Vec<File> {
        let new = |(path, text): (PathBuf, Arc<str>)| {
            File::builder(path, text.clone(), false, stems(&text)).durability(Durability::MEDIUM).new(self)
        };
        let added: Vec<File> = sources.into_iter().map(new).collect();
        let all = files(self).iter().chain(&added).copied().collect();
        Workspace::get(self).set_files(self).to(all);
        added
    }

    /// Replaces a file's text. From then on the file counts as one that changes often.
    pub fn set_text(&mut self, file: File, text: Arc<str>) {
        let stems = stems(&text);
        if stems != *file.stems(self) {
            file.set_stems(self).with_durability(Durability::MEDIUM).to(stems);
        }
        file.set_text(self).with_durability(Durability::LOW).to(text);
    }

    /// Takes a file out of the workspace.
    pub fn remove_file(&mut self, file: File) {
        let rest = files(self).iter().copied().filter(|&other| other != file).collect();
        Workspace::get(self).set_files(self).to(rest);
        self.set_text(file, Arc::from(""));
    }

    /// Says which folders are projects.
    pub fn set_projects(&mut self, projects: Vec<ProjectFolders>) {
        Workspace::get(self).set_projects(self).to(projects);
    }

    /// Says how many seconds the time unit has in each project's folder. Elsewhere it is the hour.
    pub fn set_time_units(&mut self, units: Vec<(PathBuf, f64)>) {
        Workspace::get(self).set_time_units(self).to(units);
    }
}

pub(crate) const SECONDS_PER_HOUR: f64 = 3600.0;

/// The seconds in the unit that a file's rates are per.
pub(crate) fn time_unit(db: &Db, file: File) -> f64 {
    let holding = Workspace::get(db).time_units(db).iter().filter(|(folder, _)| file.path(db).starts_with(folder));
    holding.max_by_key(|(folder, _)| folder.as_os_str().len()).map_or(SECONDS_PER_HOUR, |(_, seconds)| *seconds)
}

/// All files, the built-in ones first.
pub fn files(db: &Db) -> &[File] {
    Workspace::get(db).files(db)
}

/// The tree of a file.
#[salsa::tracked(returns(ref), no_eq)]
pub fn parse(db: &dyn salsa::Database, file: File) -> Parse {
    let text = file.text(db);
    if crate::is_slim(file.path(db)) {
        return faultnet_syntax::parse_slim(text);
    }
    let mut last = file.last_parse(db).lock().unwrap_or_else(PoisonError::into_inner);
    let parsed = last.as_ref().map_or_else(|| faultnet_syntax::parse(text), |(old, parsed)| parsed.again(old, text));
    last.insert((text.clone(), parsed)).1.clone()
}

/// The lines of a file. A lone carriage return ends a line too, as it does in editors.
#[salsa::tracked(returns(ref), no_eq)]
pub fn line_index(db: &dyn salsa::Database, file: File) -> Arc<LineIndex> {
    Arc::new(index_lines(file.text(db)))
}

/// The lines of a text, counted as [`line_index`] counts them.
pub fn index_lines(text: &str) -> LineIndex {
    if !text.contains('\r') {
        return LineIndex::new(text);
    }
    LineIndex::new(&text.replace("\r\n", " \n").replace('\r', "\n"))
}
