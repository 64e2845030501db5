//! Completion. A marker is put at the cursor in a copy of the text. Name resolution fails on it, and what it looked
//! among is what fits there, in the core language and in the annexes alike.

mod declared;
mod phrases;

use std::path::Path;

use faultnet_model::{COMPLETION_MARKER, SymbolKind, candidates_at_marker, parse};
use faultnet_syntax::{SyntaxKind, SyntaxToken, TextRange, TextSize};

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
    texts: Texts,
    path: &Path,
    offset: TextSize,
) -> Option<(TextRange, Vec<Completion>)> {
    let (range, found) = with_marker(scratch, texts.clone(), path, offset, "")?;
    let text = &texts.files.iter().find(|(other, _)| other == path)?.1;
    // Only its arrow shows that a bracket holds the binding of a prototype.
    if text
        .get(..range.start().into())?
        .trim_end()
        .strip_suffix('(')
        .is_some_and(|it| !it.trim_end().ends_with([']', '>']))
    {
        let bound = with_marker(scratch, texts, path, offset, " => abstract ");
        let formals = bound.filter(|(_, all)| all.iter().any(|it| it.kind == Some(SymbolKind::Prototype)));
        return formals.or(Some((range, found)));
    }
    Some((range, found))
}

/// `sequel` is put after the marker.
fn with_marker(
    scratch: &mut Scratch,
    mut texts: Texts,
    path: &Path,
    offset: TextSize,
    sequel: &str,
) -> Option<(TextRange, Vec<Completion>)> {
    let (_, text) = texts.files.iter_mut().find(|(other, _)| other == path)?;
    let (before, after) = text.split_at_checked(offset.into())?;
    *text = format!("{before}{COMPLETION_MARKER}{sequel}{after}").into();
    scratch.mirror(&texts);
    let (db, file) = (&scratch.database, scratch.file(path)?);
    let token = parse(db, file)
        .syntax()
        .token_at_offset(offset + TextSize::new(1))
        .right_biased()
        .filter(|it| it.kind() == SyntaxKind::Ident)?;
    let range = TextRange::new(token.text_range().start(), offset);
    if let Some(names) = declared::at(&token) {
        return Some((range, names));
    }
    let is_real = |label: &str| !label.contains(COMPLETION_MARKER) && !label.is_empty();
    let names = candidates_at_marker(db, file, offset).into_iter().filter(|it| is_real(&it.text));
    // Of a package's name, only what follows the parts that are typed already.
    let typed = qualifier_before(&token).to_lowercase();
    let names = names.filter_map(|it| {
        let skipped = if it.kind == SymbolKind::Package { typed.as_str() } else { "" };
        let (start, rest) = it.text.split_at_checked(skipped.len())?;
        (start.to_lowercase() == skipped).then(|| Completion { label: rest.into(), kind: Some(it.kind), snippet: None })
    });
    let mut all: Vec<Completion> = phrases::at(&token);
    let mut seen: rustc_hash::FxHashSet<String> = all.iter().map(|it| it.label.clone()).collect();
    all.splice(0..0, names.filter(|it| seen.insert(it.label.clone())));
    Some((range, all))
}

/// Such as `Acme::Parts::`, or nothing.
fn qualifier_before(token: &SyntaxToken) -> String {
    let before = std::iter::successors(token.prev_token(), SyntaxToken::prev_token);
    let parts: Vec<_> = before.take_while(|it| it.kind() == SyntaxKind::ColonColon || it.kind().is_word()).collect();
    parts.iter().rev().map(SyntaxToken::text).collect()
}
