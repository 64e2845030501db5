//! Diagnostics as the user sees them: placed in the text, with the levels and the silencing that the user chose.

use faultnet_model::diagnostics::{Diagnostic, Fix, Severity, invalid_occurrence, missing_parameter};
use faultnet_model::{File, Location, Root, file_diagnostics, line_index};

use crate::snapshot::Snapshot;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Finding {
    pub code: &'static str,
    pub severity: Severity,
    /// Whether the user may silence it. An error cannot be, since numbers would then be wrong.
    pub can_be_silenced: bool,
    pub location: Location,
    pub message: String,
    pub related: Vec<(Location, String)>,
    fixes: Vec<Fix>,
}

impl Finding {
    /// The ways to mend it, which the editor turns into edits.
    pub fn fixes(&self) -> &[Fix] {
        &self.fixes
    }
}

/// Places diagnostics, and drops the silenced ones.
pub fn findings(snapshot: &Snapshot, diagnostics: impl IntoIterator<Item = Diagnostic>) -> Vec<Finding> {
    let db = snapshot.db();
    let mut silenced_in_file = rustc_hash::FxHashMap::default();
    let finding = |diagnostic: Diagnostic| {
        let (code, location) = (diagnostic.code.name, diagnostic.span.locate(db));
        let can_be_silenced = diagnostic.severity != Severity::Error;
        let mut severity = diagnostic.severity;
        if can_be_silenced {
            let text: &str = location.file.text(db);
            let whole_file: &Vec<&str> =
                silenced_in_file.entry(location.file).or_insert_with(|| allowed(text, "allow-file").collect());
            if whole_file.contains(&code) || is_silenced_here(snapshot, location, code) {
                return None;
            }
            severity = snapshot.settings(location.file).levels.get(code).copied().unwrap_or(Some(severity))?;
        }
        let related = diagnostic.related.into_iter().map(|(span, text)| (span.locate(db), text)).collect();
        Some(Finding {
            code,
            severity,
            can_be_silenced,
            location,
            message: diagnostic.message,
            related,
            fixes: diagnostic.fixes,
        })
    };
    diagnostics.into_iter().filter_map(finding).collect()
}

/// The codes after each `-- faultnet: VERB` in a text.
fn allowed<'a>(text: &'a str, verb: &'a str) -> impl Iterator<Item = &'a str> {
    let directives =
        text.match_indices("faultnet:").filter(|(at, _)| text[..*at].trim_end_matches([' ', '\t']).ends_with("--"));
    let lines = directives.filter_map(|(at, mark)| text[at + mark.len()..].split(['\n', '\r']).next());
    lines
        .filter_map(move |line| line.trim_start().strip_prefix(verb)?.strip_prefix(' '))
        .flat_map(|codes| codes.split([',', ' ']))
}

/// By a comment on the finding's first line, or in the comment lines just above it.
fn is_silenced_here(snapshot: &Snapshot, location: Location, code: &str) -> bool {
    let (text, lines) = (location.file.text(snapshot.db()), line_index(snapshot.db(), location.file));
    let own = lines.try_line_col(location.range.start()).map_or(0, |it| it.line);
    let line = |number: u32| lines.line(number).map_or("", |range| &text[range]);
    let above = (0..own).rev().map(line).take_while(|it| it.trim_start().starts_with("--"));
    above.chain([line(own)]).any(|line| allowed(line, "allow").any(|it| it == code))
}

/// The findings that need the project's parameter values. Until numbers are asked for, a missing value is a note.
fn parameter_diagnostics(snapshot: &Snapshot, root: Root) -> Vec<Diagnostic> {
    let (model, settings) = (root.model(snapshot.db()), snapshot.settings(root.name(snapshot.db()).span.file()));
    let mut found = missing_parameter::check(&model, &settings.parameters);
    for diagnostic in &mut found {
        diagnostic.severity = Severity::Info;
        if diagnostic.span.file().is_builtin(snapshot.db()) {
            diagnostic.span = model.root.span;
        }
    }
    let mut seen = rustc_hash::FxHashSet::default();
    let occurrences = model.occurrences().map(|(.., it)| it).filter(|it| seen.insert(it.span));
    let symbolic =
        occurrences.filter(|it| it.distribution.expressions().iter().any(|value| !value.symbols().is_empty()));
    found.extend(symbolic.filter_map(|it| invalid_occurrence::check_value(it, &settings.parameters)));
    found
}

/// The findings of files, each list in source order. `explored` holds those that state spaces have given.
pub fn file_findings<'a>(
    snapshot: &'a Snapshot,
    files: &'a [File],
    explored: &[Diagnostic],
) -> impl Iterator<Item = Vec<Finding>> + use<'a> {
    let db = snapshot.db();
    let of_roots = Root::checked(db).into_iter().flat_map(|root| parameter_diagnostics(snapshot, root));
    let mut seen = rustc_hash::FxHashSet::default();
    let extra: Vec<Diagnostic> = of_roots
        .chain(explored.iter().cloned())
        .filter(|it| {
            seen.insert((it.code.name, it.span, (it.code.name == "missing-parameter").then(|| it.message.clone())))
        })
        .collect();
    files.iter().map(move |&file| {
        let mut found = findings(
            snapshot,
            file_diagnostics(db, file).into_iter().chain(extra.iter().filter(|it| it.span.file() == file).cloned()),
        );
        found.sort_by_key(|it| it.location.range.start());
        found
    })
}
