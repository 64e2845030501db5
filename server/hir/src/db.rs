//! The inputs: files, and how they group into projects.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use ::line_index::LineIndex;
use faultnet_dependability::{File, Key};
use faultnet_syntax::Parse;
use salsa::{Durability, Setter};

use crate::headings::stems;

/// The database that every query takes.
pub type Db = dyn HirDatabase;

#[salsa::db]
pub trait HirDatabase: salsa::Database {
    /// The input that holds a file.
    fn source(&self, file: File) -> SourceFile;
}

/// A file as an input, which is what queries about one file are filed under.
#[salsa::input(debug)]
pub struct SourceFile {
    #[returns(copy)]
    pub file: File,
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
    pub files: Vec<File>,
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
    /// By the number of their files. It only grows, so no query depends on it.
    sources: Arc<Vec<SourceFile>>,
}

#[salsa::db]
impl salsa::Database for Database {}

#[salsa::db]
impl HirDatabase for Database {
    fn source(&self, File(number): File) -> SourceFile {
        self.sources[number as usize]
    }
}

impl Default for Database {
    fn default() -> Self {
        Database::with_storage(salsa::Storage::default())
    }
}

impl Database {
    /// A database whose storage may report what it does.
    pub fn with_storage(storage: salsa::Storage<Self>) -> Self {
        let mut db = Database { storage, sources: Arc::default() };
        let builtins = crate::builtin::FILES.iter().map(|&(name, text)| db.add_source(name.into(), text.into(), true));
        let builtins = builtins.collect();
        _ = Workspace::builder(builtins, Vec::new()).durability(Durability::MEDIUM).new(&db);
        db
    }

    fn add_source(&mut self, path: PathBuf, text: Arc<str>, is_builtin: bool) -> File {
        let (file, stems) = (File(self.sources.len() as u32), stems(&text));
        let builder = SourceFile::builder(file, path, text, is_builtin, stems);
        let builder = builder.durability(if is_builtin { Durability::HIGH } else { Durability::MEDIUM });
        let source = builder.file_durability(Durability::HIGH).new(self);
        Arc::make_mut(&mut self.sources).push(source);
        file
    }

    /// Adds files, given as path and text.
    pub fn add_files(&mut self, sources: impl IntoIterator<Item = (PathBuf, Arc<str>)>) -> Vec<File> {
        let added: Vec<File> = sources.into_iter().map(|(path, text)| self.add_source(path, text, false)).collect();
        let all = files(self).iter().chain(&added).copied().collect();
        Workspace::get(self).set_files(self).to(all);
        added
    }

    /// Replaces a file's text. From then on the file counts as one that changes often.
    pub fn set_text(&mut self, file: File, text: Arc<str>) {
        let (file, stems) = (self.source(file), stems(&text));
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

pub const SECONDS_PER_HOUR: f64 = 3600.0;

/// The seconds in the unit that a file's rates are per.
pub fn time_unit(db: &Db, file: File) -> f64 {
    let holding = Workspace::get(db).time_units(db).iter().filter(|(folder, _)| file.path(db).starts_with(folder));
    holding.max_by_key(|(folder, _)| folder.as_os_str().len()).map_or(SECONDS_PER_HOUR, |(_, seconds)| *seconds)
}

/// All files, the built-in ones first.
pub fn files(db: &Db) -> &[File] {
    Workspace::get(db).files(db)
}

/// The tree of a file.
pub fn parse(db: &Db, file: File) -> &Parse {
    parse_query(db, db.source(file))
}

#[salsa::tracked(returns(ref), no_eq)]
fn parse_query(db: &dyn HirDatabase, source: SourceFile) -> Parse {
    let file = source.file(db);
    let text = file.text(db);
    if is_slim(file.path(db)) {
        return faultnet_syntax::parse_slim(text);
    }
    let mut last = source.last_parse(db).lock().unwrap_or_else(PoisonError::into_inner);
    let parsed = last.as_ref().map_or_else(|| faultnet_syntax::parse(text), |(old, parsed)| parsed.again(old, text));
    last.insert((text.clone(), parsed)).1.clone()
}

/// The lines of a file. A lone carriage return ends a line too, as it does in editors.
pub fn line_index(db: &Db, file: File) -> &Arc<LineIndex> {
    line_index_query(db, db.source(file))
}

#[salsa::tracked(returns(ref), no_eq)]
fn line_index_query(db: &dyn HirDatabase, source: SourceFile) -> Arc<LineIndex> {
    let file = source.file(db);
    Arc::new(index_lines(file.text(db)))
}

/// The lines of a text, counted as [`line_index`] counts them.
pub fn index_lines(text: &str) -> LineIndex {
    if !text.contains('\r') {
        return LineIndex::new(text);
    }
    LineIndex::new(&text.replace("\r\n", " \n").replace('\r', "\n"))
}

/// Whether a file is SLIM, by its ending.
pub fn is_slim(path: &std::path::Path) -> bool {
    path.extension().is_some_and(|it| it.eq_ignore_ascii_case("slim"))
}
