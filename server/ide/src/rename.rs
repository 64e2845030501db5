//! Rename. The result is tried out first, and refused if it would break a name or change who hears whom.

use std::path::PathBuf;

use faultnet_model::diagnostics::Severity;
use faultnet_model::{Location, SymbolKind, file_diagnostics, files, partners, references_at};
use faultnet_syntax::TextRange;

use crate::{Position, Scratch, Snapshot, Texts, references};

/// The names to replace. Checking them needs no snapshot.
pub struct Rename {
    pub locations: Vec<Location>,
    /// The old name, if it is a symbol that `faultnet.toml` may give a value.
    pub parameter: Option<String>,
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
        let is_parameter =
            references_at(db, position.file, position.offset).iter().any(|it| it.kind == SymbolKind::Parameter);
        let (parameter, paths) = (
            is_parameter.then(|| position.file.text(db)[range].to_owned()),
            locations.iter().map(|it| it.file.path(db).clone()).collect(),
        );
        Ok(Rename { locations, parameter, paths, texts: snapshot.texts() })
    }

    /// Why the new name will not do, if it will not.
    pub fn check(&self, scratch: &mut Scratch, name: &str) -> Result<(), String> {
        let is_identifier = |part: &str| {
            part.starts_with(char::is_alphabetic) && part.chars().all(|it| it.is_alphanumeric() || it == '_')
        };
        if !name.split("::").all(is_identifier) {
            return Err(format!(
                "`{name}` is not a name: it must start with a letter, and go on with letters, digits and `_`."
            ));
        }
        let mut state = |texts: &Texts| {
            scratch.mirror(texts);
            let db = &scratch.database;
            let errors = files(db)
                .iter()
                .flat_map(|&file| file_diagnostics(db, file))
                .filter(|it| it.severity == Severity::Error);
            let symbols: rustc_hash::FxHashSet<_> =
                faultnet_model::symbols(db).into_iter().map(|it| (it.span.file(), it.key)).collect();
            (errors.map(|it| it.message).collect::<Vec<_>>(), (partners(db).len(), symbols.len()))
        };
        let mut renamed = self.texts.clone();
        for (path, text) in &mut renamed.files {
            let mut changed = None;
            for (location, _) in self.locations.iter().zip(&self.paths).rev().filter(|(_, other)| *other == path) {
                changed
                    .get_or_insert_with(|| text.to_string())
                    .replace_range(std::ops::Range::<usize>::from(location.range), name);
            }
            changed.into_iter().for_each(|changed| *text = changed.into());
        }
        let ((before, shape_before), (after, shape_after)) = (state(&self.texts), state(&renamed));
        match after.iter().find(|it| !before.contains(it)).filter(|_| after.len() > before.len()) {
            Some(error) => Err(format!("Renaming to `{name}` would bring an error: {error}")),
            None if shape_before != shape_after => {
                Err(format!("`{name}` is in use, and the two would be taken for one."))
            }
            None => Ok(()),
        }
    }
}
