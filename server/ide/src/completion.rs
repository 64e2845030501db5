//! Completion. A marker is put at the cursor in a copy of the text. Name resolution fails on it, and what it looked
//! among is what fits there, in the core language and in the annexes alike.

mod phrases;

use std::path::Path;

use faultnet_model::{COMPLETION_MARKER, SymbolKind, candidates_at_marker, parse};
use faultnet_syntax::{SyntaxKind, TextRange, TextSize};

use crate::{Scratch, Texts};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Completion {
    pub label: String,
    /// None for keywords and snippets.
    pub kind: Option<SymbolKind>,
    /// What to insert in place of the label, with `$1` and `${1:text}` for what the user fills in.
    pub snippet: Option<String>,
}

/// The part of a word before the cursor, and what may replace it.
pub fn completions(
    scratch: &mut Scratch,
    mut texts: Texts,
    path: &Path,
    offset: TextSize,
) -> Option<(TextRange, Vec<Completion>)> {
    let (_, text) = texts.files.iter_mut().find(|(other, _)| other == path)?;
    let (before, after) = text.split_at_checked(offset.into())?;
    *text = format!("{before}{COMPLETION_MARKER}{after}").into();
    scratch.mirror(&texts);
    let (db, file) = (&scratch.database, scratch.file(path)?);
    let token = parse(db, file)
        .syntax()
        .token_at_offset(offset + TextSize::new(1))
        .right_biased()
        .filter(|it| it.kind() == SyntaxKind::Ident)?;
    let is_real = |label: &str| !label.contains(COMPLETION_MARKER) && !label.is_empty();
    let names = candidates_at_marker(db, file, offset).into_iter().filter(|it| is_real(&it.text));
    let names = names.map(|it| Completion { label: it.text.into(), kind: Some(it.kind), snippet: None });
    let mut all: Vec<Completion> = phrases::at(&token);
    let mut seen: rustc_hash::FxHashSet<String> = all.iter().map(|it| it.label.clone()).collect();
    all.splice(0..0, names.filter(|it| seen.insert(it.label.clone())));
    Some((TextRange::new(token.text_range().start(), offset), all))
}
