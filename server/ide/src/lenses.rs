//! Where code lenses go: on each root, and on each iteration marker that a root uses.

use faultnet_model::diagnostics::Diagnostic;
use faultnet_model::{File, Root, iteration_of_marker, parse};
use faultnet_syntax::{SyntaxKind, TextRange};

use crate::actions::roots_of_marker;
use crate::figures::counted;
use crate::{Evaluation, NetView, Position, Snapshot};

/// The lenses of one root in one file.
pub struct Lens {
    /// The file and the qualified name of the root.
    pub file: File,
    pub root: String,
    /// The name of the root, if it is in this file.
    pub range: Option<TextRange>,
    pub markers: Vec<(TextRange, u32)>,
    iterations: Vec<Result<Evaluation, Vec<Diagnostic>>>,
}

pub fn lenses(snapshot: &Snapshot, file: File) -> Vec<Lens> {
    let db = snapshot.db();
    let comments = parse(db, file)
        .syntax()
        .descendants_with_tokens()
        .filter_map(|it| it.into_token())
        .filter(|it| it.kind() == SyntaxKind::Comment);
    let starts = comments
        .filter(|it| !it.text().to_lowercase().contains("until"))
        .filter_map(|it| Some((it.text_range(), iteration_of_marker(it.text())?)));
    let markers: Vec<_> = starts
        .filter_map(|(range, number)| {
            Some((range, number, *roots_of_marker(snapshot, Position { file, offset: range.start() }).first()?))
        })
        .collect();
    let lens = |root: Root| {
        let name = root.name(db);
        let range = (name.span.file() == file).then(|| name.span.locate(db).range);
        let markers: Vec<_> =
            markers.iter().filter(|(.., owner)| *owner == root).map(|&(range, number, _)| (range, number)).collect();
        let iterations = if markers.is_empty() {
            Vec::new()
        } else {
            Evaluation::all(snapshot, root, &snapshot.settings(name.span.file())).unwrap_or_default()
        };
        (range.is_some() || !markers.is_empty()).then(|| Lens {
            file: name.span.file(),
            root: name.to_string(),
            range,
            markers,
            iterations,
        })
    };
    Root::candidates(db).into_iter().filter_map(lens).collect()
}

impl Lens {
    /// What each iteration adds. This builds the nets, and needs no snapshot.
    pub fn additions(&self) -> Vec<(u32, String)> {
        let described = |view: NetView| {
            let (places, transitions, subnets) = view.additions();
            let removed =
                if view.removed.is_empty() { String::new() } else { format!(", removes {}", view.removed.len()) };
            let text = format!(
                "adds {}, {} and {}{removed}",
                counted(subnets.len(), "subnet"),
                counted(places, "place"),
                counted(transitions, "transition")
            );
            (view.evaluation.iteration.number, text)
        };
        NetView::of_each(self.iterations.clone()).flatten().map(described).collect()
    }
}
