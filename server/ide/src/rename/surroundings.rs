//! Where a name also stands outside the resolved text: in the settings, and in text that is not understood.

use std::ops::Range;

use faultnet_model::{Db, File, Key, Location, Root, SymbolKind, files, parse, references_in};
use faultnet_syntax::{SyntaxKind, TextRange};
use rustc_hash::FxHashSet;

use crate::Snapshot;

/// The values of `root` and `failed` that hold the name at `locations`, each with where it stands in them.
pub(super) fn settings(
    snapshot: &Snapshot,
    file: File,
    kind: Option<SymbolKind>,
    locations: &[Location],
) -> Vec<(String, Range<usize>)> {
    let (db, settings) = (snapshot.db(), snapshot.settings(file));
    if kind == Some(SymbolKind::State) {
        let models = Root::candidates(db).into_iter().filter(|_| !settings.failed.is_empty()).map(|it| it.model(db));
        let states = models.flat_map(|it| it.root_machine.map(|root| it.machines[root].states.clone())).flatten();
        let renamed: Vec<Key> = states.filter(|it| locations.contains(&it.span.locate(db))).map(|it| it.key).collect();
        let holding = settings.failed.iter().filter(|it| renamed.contains(&Key::new(it)));
        return holding.map(|it| (it.clone(), 0..it.len())).collect();
    }
    let in_root = |value: &String| {
        let roots = Root::implementations(db).into_iter().filter(|it| it.is_named(db, value));
        let headers: Vec<Location> = roots.map(|it| it.name(db).span.locate(db)).collect();
        let (start, dot) = (value.rfind("::").map_or(0, |it| it + 2), value.rfind('.')?);
        let mut pairs = headers.iter().flat_map(|header| locations.iter().map(move |it| (header, it)));
        let part = pairs.find_map(|(header, it)| {
            let text = (header.file == it.file).then(|| it.file.text(db))?;
            let between = text.get(it.range.end().into()..header.range.start().into());
            match kind? {
                SymbolKind::Package => Some(0..start.checked_sub(2)?)
                    .filter(|package| Key::new(&value[package.clone()]) == Key::new(&text[it.range])),
                _ if header == it => Some(dot + 1..value.len()),
                _ => (between?.trim() == ".").then_some(start..dot),
            }
        });
        Some((value.clone(), part?))
    };
    settings.root.iter().filter_map(in_root).collect()
}

/// For each file, the first line that has the name in an annex that is kept as text, or unresolved beside a syntax error.
pub(super) fn unread(db: &Db, key: &Key) -> Vec<String> {
    const MOST: usize = 4;
    let in_file = |&file: &File| {
        let (tree, text) = (parse(db, file), file.text(db));
        let is_broken = !tree.errors().is_empty();
        let known: FxHashSet<TextRange> = if is_broken {
            references_in(db, file).iter().map(|it| it.span.locate(db).range).collect()
        } else {
            FxHashSet::default()
        };
        let mut tokens = tree.syntax().descendants_with_tokens().filter_map(|it| it.into_token());
        let offset = tokens.find_map(|token| {
            let is_unread = token.kind() == SyntaxKind::AnnexText
                || is_broken && token.kind().is_word() && !known.contains(&token.text_range());
            let mut offset = usize::from(token.text_range().start());
            let is_apart = |it: char| !it.is_alphanumeric() && it != '_';
            is_unread.then_some(token.text())?.split_inclusive(is_apart).find_map(|word| {
                offset += word.len();
                (Key::new(word.trim_end_matches(is_apart)) == *key).then_some(offset - word.len())
            })
        })?;
        Some(format!("{}:{}", file.path(db).file_name()?.display(), text[..offset].matches('\n').count() + 1))
    };
    files(db).iter().filter(|it| !it.is_builtin(db)).filter_map(in_file).take(MOST).collect()
}
