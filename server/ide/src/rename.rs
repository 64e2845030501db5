//! Rename. The result is tried out first, and refused if it would break a name or change what one means.

mod surroundings;

use std::ops::Range;
use std::path::{Path, PathBuf};

use faultnet_model::dependability::FAILED_STATE_NAMES;
use faultnet_model::diagnostics::Severity;
use faultnet_model::{Key, Location, SymbolKind, file_diagnostics, files, partners, references_at, references_in};
use faultnet_syntax::TextRange;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Position, Scratch, Snapshot, Texts, references};

/// The parser takes most of these as names, for the sake of older models, but other tools do not.
const RESERVED: &str = "aadlboolean aadlinteger aadlreal aadlstring abstract access all and annex applies binding bus \
    calls classifier compute connections constant data delta device end enumeration event extends false feature \
    features flow flows group implementation in inherit initial inverse is list memory mode modes none not of or out \
    package parameter path port private process processor properties property prototypes provides public range record \
    reference refined renames requires self set sink source subcomponents subprogram system thread to true type units \
    virtual with";

/// The names to replace. Checking them needs no snapshot.
pub struct Rename {
    pub locations: Vec<Location>,
    /// The old name, if it is a symbol that `faultnet.toml` may give a value.
    pub parameter: Option<String>,
    /// The values of `root` and `failed` in `faultnet.toml` that hold the name, each with where it stands in them.
    pub settings: Vec<(String, Range<usize>)>,
    /// The places where the name also stands in text that is not understood, as `file:line`.
    unread: Vec<String>,
    kind: Option<SymbolKind>,
    old: Key,
    paths: Vec<PathBuf>,
    texts: Texts,
}

/// The range of the name at a position, or why it cannot be renamed.
pub fn renamable(snapshot: &Snapshot, position: Position) -> Result<TextRange, String> {
    let db = snapshot.db();
    let here = references_at(db, position.file, position.offset);
    if here.iter().any(|it| it.target.file().is_builtin(db)) {
        return Err("This name is built into faultnet and cannot be renamed.".into());
    }
    here.first().map(|it| it.span.locate(db).range).ok_or_else(|| "There is no name here that resolves.".into())
}

impl Rename {
    pub fn new(snapshot: &Snapshot, position: Position) -> Result<Rename, String> {
        let (db, range) = (snapshot.db(), renamable(snapshot, position)?);
        let locations: Vec<Location> =
            references(snapshot, position).into_iter().map(|(location, _)| location).collect();
        if locations.iter().any(|it| it.file.is_builtin(db)) {
            return Err("A built-in library uses this name, so it cannot be renamed.".into());
        }
        let kind = references_at(db, position.file, position.offset).first().map(|it| it.kind);
        let written = &position.file.text(db)[range];
        Ok(Rename {
            parameter: (kind == Some(SymbolKind::Parameter)).then(|| written.to_owned()),
            settings: surroundings::settings(snapshot, position.file, kind, &locations),
            unread: surroundings::unread(db, &Key::new(written)),
            kind,
            old: Key::new(written),
            paths: locations.iter().map(|it| it.file.path(db).clone()).collect(),
            locations,
            texts: snapshot.texts(),
        })
    }

    /// What the user should look at after a rename that is allowed.
    pub fn cautions(&self, name: &str) -> Vec<String> {
        let mut all = Vec::new();
        if !self.unread.is_empty() {
            let places = faultnet_model::listed(&self.unread);
            all.push(format!("The old name was left in another annex or beside a syntax error, at {places}."));
        }
        let class = |key: &Key| FAILED_STATE_NAMES.into_iter().find(|it| *it == key.as_str());
        if self.kind == Some(SymbolKind::State) && class(&self.old) != class(&Key::new(name)) {
            all.push("`Failed`, `FailStop` and `Catastrophic` count as failed by their names, so this rename can change the measures. `failed` in faultnet.toml names other states.".into());
        }
        all
    }

    /// Why the new name will not do, if it will not.
    pub fn check(&self, scratch: &mut Scratch, name: &str) -> Result<(), String> {
        name.split("::").try_for_each(check_identifier)?;
        let mut renamed = self.texts.clone();
        for (path, text) in &mut renamed.files {
            let mut changed = None;
            for range in self.ranges_in(path).rev() {
                changed.get_or_insert_with(|| text.to_string()).replace_range(Range::<usize>::from(range), name);
            }
            changed.into_iter().for_each(|changed| *text = changed.into());
        }
        let keys = [self.old.clone(), Key::new(name)];
        let (before, after) = (Meaning::of(scratch, &self.texts, &keys), Meaning::of(scratch, &renamed, &keys));
        // In each file, where each old name starts, and how many bytes the old names have up to its end.
        let mut replaced: FxHashMap<&PathBuf, Vec<(usize, usize)>> = FxHashMap::default();
        for (Location { range, .. }, path) in self.locations.iter().zip(&self.paths) {
            let own = replaced.entry(path).or_default();
            own.push((range.start().into(), own.last().map_or(0, |it| it.1) + usize::from(range.len())));
        }
        let moved = |(path, offset): &Place| {
            let own = replaced.get(path).map_or(&[][..], Vec::as_slice);
            let earlier = &own[..own.partition_point(|it| it.0 < *offset)];
            (path.clone(), offset + earlier.len() * name.len() - earlier.last().map_or(0, |it| it.1))
        };
        let expected: FxHashSet<[Place; 2]> = before.references.iter().map(|it| it.each_ref().map(moved)).collect();
        match after.errors.iter().find(|it| !before.errors.contains(it)) {
            Some(error) if after.errors.len() > before.errors.len() => {
                Err(format!("Renaming to `{name}` would bring an error: {error}"))
            }
            // A use that had no declaration may gain one, which is how a rename mends a misspelt declaration.
            _ if before.counts != after.counts
                || !expected.is_subset(&after.references)
                || after.errors.len() == before.errors.len() && expected.len() != after.references.len() =>
            {
                Err(format!("`{name}` has a meaning already, and the two would be taken for one."))
            }
            _ => Ok(()),
        }
    }

    fn ranges_in(&self, path: &Path) -> impl DoubleEndedIterator<Item = TextRange> {
        self.locations.iter().zip(&self.paths).filter(move |(_, other)| *other == path).map(|(it, _)| it.range)
    }
}

fn check_identifier(name: &str) -> Result<(), String> {
    let is_word = |it: &str| !it.is_empty() && it.chars().all(char::is_alphanumeric);
    if !name.starts_with(char::is_alphabetic) || !name.split('_').all(is_word) {
        return Err(format!(
            "`{name}` is not a name: it must start with a letter, and go on with letters, digits and single `_` between them."
        ));
    }
    if RESERVED.split_whitespace().any(|it| it.eq_ignore_ascii_case(name)) {
        return Err(format!("`{name}` is a reserved word of AADL."));
    }
    Ok(())
}

/// A file and an offset in it.
type Place = (PathBuf, usize);

/// What a rename must keep.
struct Meaning {
    errors: Vec<String>,
    /// How many propagations match, and how many symbols there are.
    counts: [usize; 2],
    /// Where the old and the new name stand, each with its declaration.
    references: FxHashSet<[Place; 2]>,
}

impl Meaning {
    fn of(scratch: &mut Scratch, texts: &Texts, keys: &[Key]) -> Meaning {
        scratch.mirror(texts);
        let db = &scratch.database;
        let diagnostics = files(db).iter().flat_map(|&file| file_diagnostics(db, file));
        let symbols: FxHashSet<_> =
            faultnet_model::symbols(db).into_iter().map(|it| (it.span.file(), it.key)).collect();
        let references = files(db).iter().flat_map(|&file| references_in(db, file));
        let references = references
            .filter(|it| it.kind != SymbolKind::Parameter)
            .map(|it| [it.span, it.target].map(|span| span.locate(db)))
            .filter(|[at, _]| keys.contains(&Key::new(&at.file.text(db)[at.range])));
        Meaning {
            errors: diagnostics.filter(|it| it.severity == Severity::Error).map(|it| it.message).collect(),
            counts: [partners(db).len(), symbols.len()],
            references: references
                .map(|both| both.map(|it| (it.file.path(db).clone(), it.range.start().into())))
                .collect(),
        }
    }
}
