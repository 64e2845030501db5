//! The released items of `faultnet_model`.

use std::cmp::Ordering;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use ::line_index::LineIndex;
use faultnet_model::dependability::{Condition, Distribution, Model};
use faultnet_model::diagnostics::Diagnostic;
use faultnet_model::hybrid::{Network, Term};
use faultnet_model::{
    COMPLETION_MARKER, Candidate, Database, Db, File, Iteration, Key, Location, Name, ProjectFolders, Reference, Root,
    Span, SymbolKind, candidates_at_marker, effective_occurrences, file_diagnostics, files, index_lines, is_slim,
    iteration_of_marker, line_index, listed, nearest_name, parse, partners, reach_in_model, references_at,
    references_in, slim_network, slim_roots, symbols, syntax_diagnostics,
};
use faultnet_syntax::{Parse, TextRange, TextSize};
use smol_str::SmolStr;

built! {
    ProjectFolders { folder: PathBuf, libraries: Vec<PathBuf> }
    Iteration { number: u32, title: String }
    Name { text: SmolStr, key: Key, span: Span }
    Location { file: File, range: TextRange }
}

read! {
    Reference { span: Span, target: Span, kind: SymbolKind }
    Candidate { text: SmolStr, kind: SymbolKind }
}

variants! {
    SymbolKind {
        Package, Classifier, Prototype, Feature, Subcomponent, Connection, Flow, Call, Mode, Transition, Property,
        Constant, ErrorModel, ErrorType, State, Event, Propagation, Parameter
    }
}

calls! {
    (db: &Db, file: File) syntax_diagnostics(db, file) => Vec<Diagnostic>;
    (db: &Db, file: File) file_diagnostics(db, file) => Vec<Diagnostic>;
    (db: &Db, file: File) references_in(db, file) => Vec<Reference>;
    (db: &Db, file: File, offset: TextSize) references_at(db, file, offset) => Vec<Reference>;
    (db: &Db) partners(db) => Vec<(Span, Span)>;
    (db: &Db, file: File, offset: TextSize) candidates_at_marker(db, file, offset) => Vec<Candidate>;
    (db: &Db) symbols(db) => Vec<Name>;
    (db: &Db, file: File) effective_occurrences(db, file) => Vec<(Span, Distribution)>;
    (it: Database) it => Database;
    (it: &mut Database, sources: impl IntoIterator<Item = (PathBuf, Arc<str>)>) it.add_files(sources) => Vec<File>;
    (it: &mut Database, file: File, text: Arc<str>) it.set_text(file, text) => ();
    (it: &mut Database, file: File) it.remove_file(file) => ();
    (it: &mut Database, projects: Vec<ProjectFolders>) it.set_projects(projects) => ();
    (db: &Db) files(db) => &[File];
    (db: &Db, file: File) parse(db, file) => &Parse;
    (db: &Db, file: File) line_index(db, file) => &Arc<LineIndex>;
    (text: &str) index_lines(text) => LineIndex;
    () COMPLETION_MARKER => &str;
    (comment: &str) iteration_of_marker(comment) => Option<u32>;
    (it: Key) it => Key;
    (text: &str) Key::new(text) => Key;
    (it: &Key) it.as_str() => &str;
    (text: impl Into<SmolStr>, span: Span) Name::new(text, span) => Name;
    (wrong: &str, candidates: impl IntoIterator<Item = &'a str>) nearest_name(wrong, candidates) => Option<&'a str>;
    (names: impl IntoIterator<Item = usize>) listed(names) => String;
    (path: &Path) is_slim(path) => bool;
    (db: &Db, file: File) slim_roots(db, file) => Vec<Name>;
    (db: &Db, file: File, root: &str, reach: &str) slim_network(db, file, root, reach)
        => Result<(Network, Term), Vec<Diagnostic>>;
    (model: &Model, reach: &str) reach_in_model(model, reach) => Result<Condition<(usize, usize)>, Vec<Diagnostic>>;
    (it: Span) it => Span;
    (it: &Span, other: &Span) it.order_in_declaration(other) => Ordering;
    (it: Span, db: &Db) it.locate(db) => Location;
    (it: Span) it.file() => File;
    (it: Root<'a>) it => Root<'a>;
    (db: &'a Db) Root::candidates(db) => Vec<Root<'a>>;
    (db: &'a Db) Root::finished(db) => Vec<Root<'a>>;
    (db: &'a Db) Root::checked(db) => Vec<Root<'a>>;
    (db: &'a Db) Root::implementations(db) => Vec<Root<'a>>;
    (db: &'a Db, file: File, offset: TextSize) Root::at(db, file, offset) => Option<Root<'a>>;
    (it: Root<'a>, db: &'a Db) it.name(db) => Name;
    (it: Root<'a>, db: &'a Db, name: &str) it.is_named(db, name) => bool;
    (it: Root<'a>, db: &'a Db) it.is_system(db) => bool;
    (it: Root<'a>, db: &'a Db) it.has_error_behaviour(db) => bool;
    (it: Root<'a>, db: &'a Db, file: File, offset: TextSize) it.uses(db, file, offset) => bool;
    (it: Root<'a>, db: &'a Db, file: File) it.uses_file(db, file) => bool;
    (it: Root<'a>, db: &'a Db) it.iterations(db) => Vec<Iteration>;
    (it: Root<'a>, db: &'a Db) it.declares_iterations(db) => bool;
    (it: Root<'a>, db: &'a Db) it.model(db) => Arc<Model>;
    (it: Root<'a>, db: &'a Db, number: u32) it.iteration(db, number) => Result<Arc<Model>, Vec<Diagnostic>>;
    (it: Root<'a>, db: &'a Db) it.diagnostics(db) => Vec<Diagnostic>;
    (file: File, db: &Db) file.path(db) => &PathBuf;
    (file: File, db: &Db) file.text(db) => &Arc<str>;
    (file: File, db: &Db) file.is_builtin(db) => bool;
    (location: Location) Span::from(location) => Span;
    () Database::default() => Database;
    (it: Key, text: &str) it == *text => bool;
    (it: Name) it.to_string() => String;
}
