//! Findings and problems for the terminal and for JSON.

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};
use faultnet_analysis::Finding;
use faultnet_model::diagnostics::Severity;
use faultnet_model::{Db, Location};
use line_index::{LineIndex, WideEncoding};
use serde_json::{Value, json};

use crate::project::Problem;

/// A range in a file. Lines and columns count from 1, and columns count characters.
#[derive(Clone, PartialEq, serde::Serialize, serde::Deserialize)]
pub(super) struct Place {
    pub(super) file: String,
    pub(super) start: (u32, u32),
    pub(super) end: (u32, u32),
    /// The first lines of the range, and the range within them.
    excerpt: (String, Range<usize>),
}

#[derive(Clone, PartialEq)]
pub(super) struct Report {
    pub(super) code: &'static str,
    pub(super) severity: Severity,
    pub(super) message: String,
    pub(super) place: Option<Place>,
    pub(super) related: Vec<(Place, String)>,
}

/// A path as the user would type it.
pub(super) fn shown(path: &Path) -> String {
    let relative = std::env::current_dir().ok().and_then(|here| path.strip_prefix(here).ok());
    relative.filter(|it| *it != "").unwrap_or(path).display().to_string()
}

impl Place {
    fn new(path: &Path, text: &str, lines: &LineIndex, range: Range<usize>) -> Place {
        const WIDEST: usize = 400;
        let position = |offset: usize| {
            let at = lines.try_line_col((offset as u32).into()).and_then(|it| lines.to_wide(WideEncoding::Utf32, it));
            at.map_or((1, 1), |it| (it.line + 1, it.col + 1))
        };
        let (start, end) = (position(range.start), position(range.end));
        let line = |number: u32| lines.line(number - 1).map_or(text.len()..text.len(), Range::<usize>::from);
        let from =
            text.floor_char_boundary(line(start.0).start.max(range.start.saturating_sub(WIDEST)).min(range.start));
        let to = text
            .ceil_char_boundary(line(end.0.min(start.0 + 3)).end.min(range.start + 2 * WIDEST).min(text.len()))
            .max(from);
        let source = text[from..to].replace("\r\n", " \n").replace('\r', "\n");
        let length = source.trim_end().len().max(range.start - from).min(source.len());
        let marked = (range.start - from).min(length)..(range.end - from).min(length);
        Place { file: shown(path), start, end, excerpt: (source[..length].to_owned(), marked) }
    }

    pub(super) fn of(db: &Db, location: Location) -> Place {
        let (file, text) = (location.file, location.file.text(db));
        let range = text.floor_char_boundary(location.range.start().into())
            ..text.floor_char_boundary(location.range.end().into());
        Place::new(file.path(db), text, faultnet_model::line_index(db, file), range)
    }

    pub(super) fn to_json(&self) -> Value {
        json!({"file": self.file, "line": self.start.0, "column": self.start.1, "end_line": self.end.0, "end_column": self.end.1})
    }

    fn snippet(&self, kind: AnnotationKind, label: Option<&str>) -> Snippet<'_, annotate_snippets::Annotation<'_>> {
        let annotation = kind.span(self.excerpt.1.clone()).label(label.map(str::to_owned));
        Snippet::source(&self.excerpt.0).line_start(self.start.0 as usize).path(&self.file).annotation(annotation)
    }
}

impl Report {
    /// Its file, its start there, and its message.
    pub(super) fn identity(&self) -> impl Ord + std::hash::Hash + use<> {
        (self.place.as_ref().map(|it| (it.file.clone(), it.start)), self.message.clone())
    }

    pub(super) fn of_finding(db: &Db, finding: Finding) -> Report {
        let related = finding.related.into_iter().map(|(location, text)| (Place::of(db, location), text)).collect();
        Report {
            code: finding.code,
            severity: finding.severity,
            message: finding.message,
            place: Some(Place::of(db, finding.location)),
            related,
        }
    }

    pub(super) fn of_problem(problem: Problem) -> Report {
        let (text, range) = problem.excerpt.unwrap_or((Arc::from(""), 0..0));
        let place = problem.path.map(|path| Place::new(&path, &text, &faultnet_model::index_lines(&text), range));
        Report { code: problem.code, severity: problem.severity, message: problem.message, place, related: Vec::new() }
    }

    pub(super) fn to_json(&self) -> Value {
        let mut object =
            self.place.as_ref().map_or_else(|| json!({"file": "", "line": 1, "column": 1}), Place::to_json);
        object["severity"] = self.severity.name().into();
        object["code"] = self.code.into();
        object["message"] = self.message.clone().into();
        let related = self.related.iter().map(|(place, message)| {
            let mut object = place.to_json();
            object["message"] = message.clone().into();
            object
        });
        object["related"] = related.collect();
        object
    }

    /// A few related places are shown with their source; a long trace is a list.
    fn rendered(&self) -> String {
        let level = match self.severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
            Severity::Info => Level::INFO,
        };
        let mut group = annotate_snippets::Group::with_title(level.primary_title(&self.message).id(self.code));
        group = group.elements(
            self.place.iter().filter(|it| !it.excerpt.0.is_empty()).map(|it| it.snippet(AnnotationKind::Primary, None)),
        );
        for (place, text) in &self.related {
            group = match self.related.len() {
                ..=2 => group.element(place.snippet(AnnotationKind::Context, Some(text))),
                _ => group.element(Level::NOTE.message(format!("{text} ({}:{})", place.file, place.start.0))),
            };
        }
        Renderer::styled().render(&[group]) + "\n\n"
    }
}

/// With colours, which the stream removes where they are not wanted.
pub(super) fn rendered(reports: &[Report]) -> String {
    reports.iter().map(Report::rendered).collect()
}
