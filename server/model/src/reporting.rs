//! Which findings are worth showing, and in which order.

use faultnet_dependability::File;
use faultnet_hir::db::{Db, line_index, parse};
use rustc_hash::FxHashSet;

use crate::diagnostics::{self, Diagnostic, Severity, syntax, unresolved_name, unsupported};

/// The syntax errors of a file.
pub fn syntax_diagnostics(db: &Db, file: File) -> Vec<Diagnostic> {
    parse(db, file).errors().iter().map(|error| syntax::from_parser(file, error)).collect()
}

/// Sorts findings, and drops those that only follow from a syntax error or an unknown name on their line, or that
/// advise on built-in text.
pub(crate) fn presentable(db: &Db, mut all: Vec<Diagnostic>) -> Vec<Diagnostic> {
    let line =
        |it: &Diagnostic| (it.span.file, line_index(db, it.span.file).line_col(it.span.locate(db).range.start()).line);
    let is_syntax =
        |it: &Diagnostic| it.code.name == syntax::CODE.name || it.code.name == diagnostics::limit::CODE.name;
    let broken: FxHashSet<_> = all.iter().filter(|it| is_syntax(it)).map(line).collect();
    all.retain(|it| broken.is_empty() || is_syntax(it) || !broken.contains(&line(it)));
    let unresolved: FxHashSet<_> =
        all.iter().filter(|it| it.code.name == unresolved_name::CODE.name).map(line).collect();
    all.retain(|it| it.code.name != unsupported::CODE.name || !unresolved.contains(&line(it)));
    all.retain(|it| it.severity == Severity::Error || !it.span.file.is_builtin(db));
    all.sort_by_cached_key(|it| (it.span.file.path(db), it.span.locate(db).range.start(), it.code.name));
    all
}

/// [`presentable`], with one finding of a kind at each place.
pub(crate) fn distinct(db: &Db, mut all: Vec<Diagnostic>) -> Vec<Diagnostic> {
    let mut seen = FxHashSet::default();
    all.retain(|it| seen.insert((it.code.name, it.span)));
    presentable(db, all)
}
