//! From a name to its declaration and to its uses.

use faultnet_model::{File, Key, Location, Span, SymbolKind, files, references_at, references_in};
use faultnet_syntax::TextRange;
use rustc_hash::FxHashSet;

use crate::{Position, Snapshot};

/// The declarations that the name at a position refers to. On a propagation's own declaration, those that match it.
pub fn definitions(snapshot: &Snapshot, position: Position) -> Vec<Location> {
    let db = snapshot.db();
    let targets = references_at(db, position.file, position.offset).into_iter().flat_map(|reference| {
        let mut targets = Vec::new();
        if reference.kind == SymbolKind::Propagation && reference.span == reference.target {
            let pairs = faultnet_model::partners(db).into_iter().flat_map(|(a, b)| [(a, b), (b, a)]);
            targets
                .extend(pairs.filter(|(own, other)| *own == reference.target && own != other).map(|(_, other)| other));
        }
        if targets.is_empty() { vec![reference.target] } else { targets }
    });
    targets.map(|span| span.locate(db)).collect::<indexmap::IndexSet<_>>().into_iter().collect()
}

/// All names that must change together with the one at a position, in order, each with whether it declares.
/// Propagations that match by name belong together, and so do states that one name in a guard stands for.
pub fn references(snapshot: &Snapshot, position: Position) -> Vec<(Location, bool)> {
    let db = snapshot.db();
    let here = references_at(db, position.file, position.offset);
    let Some(first) = here.first() else { return Vec::new() };
    let name = |span: Span| {
        let location = span.locate(db);
        Key::new(&location.file.text(db)[location.range])
    };
    let key = name(first.span);
    if first.kind == SymbolKind::Parameter {
        let folder = |file: File| snapshot.project(file.path(db)).map(|it| &it.folder);
        let uses = faultnet_model::symbols(db)
            .into_iter()
            .filter(|it| it.key == key && folder(it.span.file()) == folder(position.file));
        return uses.map(|it| (it.span.locate(db), false)).collect::<indexmap::IndexSet<_>>().into_iter().collect();
    }
    let all = files(db)
        .iter()
        .flat_map(|&file| references_in(db, file))
        .filter(|it| it.kind == first.kind && name(it.span) == key);
    let mut pairs: Vec<(Span, Span)> = all.map(|it| (it.span, it.target)).collect();
    let declarations: FxHashSet<Span> = pairs.iter().map(|(_, target)| *target).collect();
    pairs.extend(faultnet_model::partners(db));
    let mut found: FxHashSet<Span> = here.iter().map(|it| it.target).collect();
    loop {
        let joined: Vec<_> = pairs.extract_if(.., |(a, b)| found.contains(a) || found.contains(b)).collect();
        if joined.is_empty() {
            break;
        }
        found.extend(joined.into_iter().flat_map(|(a, b)| [a, b]));
    }
    let mut located: Vec<_> =
        found.into_iter().filter(|&it| name(it) == key).map(|it| (it.locate(db), declarations.contains(&it))).collect();
    located.sort_by_key(|(it, _)| (it.file.path(db), it.range.start()));
    located
}

/// A name or a keyword to colour.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Highlight {
    pub range: TextRange,
    /// None for a keyword. Annex keywords are contextual, so only the parser can tell.
    pub kind: Option<SymbolKind>,
    pub is_declaration: bool,
}

/// In source order, without overlaps.
pub fn highlights(snapshot: &Snapshot, file: File) -> Vec<Highlight> {
    let db = snapshot.db();
    let tokens = faultnet_model::parse(db, file).syntax().descendants_with_tokens().filter_map(|it| it.into_token());
    let keywords = tokens.filter(|it| {
        it.kind().is_keyword() && it.parent().is_some_and(|it| it.kind() != faultnet_syntax::SyntaxKind::Error)
    });
    let names = references_in(db, file).into_iter().map(|it| Highlight {
        range: it.span.locate(db).range,
        kind: Some(it.kind),
        is_declaration: it.span == it.target,
    });
    let mut all: Vec<Highlight> = names
        .chain(keywords.map(|it| Highlight { range: it.text_range(), kind: None, is_declaration: false }))
        .collect();
    all.sort_by_key(|it| it.range.start());
    all.dedup_by(|next, kept| next.range.start() < kept.range.end());
    all
}
