//! Between the protocol's addresses and positions, and files and offsets.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use ::line_index::{LineIndex, WideEncoding};
use faultnet_analysis::Snapshot;
use faultnet_analysis::safety::Objectives;
use faultnet_analysis::study::Uncertain;
use faultnet_ide::Position;
use faultnet_model::{Db, File, Location, Span, files, line_index};
use faultnet_syntax::{TextRange, TextSize};
use rustc_hash::FxHashMap;
use tower_lsp::lsp_types as lsp;
use tower_lsp::lsp_types::Url;

use super::abilities::Abilities;
use super::assessed::Assessments;
use super::explored::{Explored, Summaries};
use crate::project::{CONFIG_FILE, normalised, output};

#[derive(Clone, Default)]
pub(super) struct Addresses {
    pub(super) counts_bytes: bool,
    /// How the client spells the documents that it has opened.
    pub(super) spellings: FxHashMap<PathBuf, Url>,
}

/// The workspace at one moment, with what is needed to speak of it to the client.
pub(super) struct View {
    pub(super) snapshot: Snapshot,
    pub(super) addresses: Arc<Addresses>,
    pub(super) abilities: Arc<Abilities>,
    pub(super) explored: Arc<Vec<Explored>>,
    pub(super) summaries: Arc<Summaries>,
    pub(super) assessments: Arc<Assessments>,
    /// By the path of the configuration file.
    pub(super) objectives: FxHashMap<PathBuf, Arc<Objectives>>,
    pub(super) uncertain: FxHashMap<PathBuf, Arc<Uncertain>>,
    pub(super) revision: u64,
}

/// Documents are known by their normalised path, since clients spell one address in several ways. One that is not a
/// file gets a folder of its own.
pub(super) fn path_of(uri: &Url) -> PathBuf {
    match uri.to_file_path() {
        Ok(path) if uri.scheme() == "file" => normalised(&path),
        _ => normalised(
            &Path::new("/")
                .join(format!("{}-documents", uri.scheme()))
                .join(output::file_stem(uri.as_str()))
                .join(uri.path().rsplit('/').next().map(output::file_stem).unwrap_or_default()),
        ),
    }
}

/// Where the built-in libraries are written, so that any editor can open them.
pub(super) fn builtin_folder() -> PathBuf {
    let variable = |name| std::env::var_os(name).map(PathBuf::from).filter(|it| it.is_absolute());
    let cache = variable("XDG_CACHE_HOME")
        .or_else(|| variable("LOCALAPPDATA"))
        .or_else(|| Some(variable("HOME")?.join(".cache")));
    normalised(&cache.unwrap_or_else(std::env::temp_dir).join(concat!("faultnet-", env!("CARGO_PKG_VERSION"))))
}

impl Addresses {
    pub(super) fn uri(&self, path: &Path) -> Option<Url> {
        self.spellings.get(path).cloned().or_else(|| Url::from_file_path(path).ok())
    }

    /// A position past the end of its line or of the text means that end.
    pub(super) fn offset(&self, text: &str, lines: &LineIndex, position: lsp::Position) -> TextSize {
        let Some(line) = lines.line(position.line) else { return TextSize::of(text) };
        let content = text[line].trim_end_matches(['\n', '\r']);
        let mut left = position.character as usize;
        let fits = |letter: &char| {
            let rest = left.checked_sub(if self.counts_bytes { letter.len_utf8() } else { letter.len_utf16() });
            left = rest.unwrap_or(0);
            rest.is_some()
        };
        line.start() + content.chars().take_while(fits).map(TextSize::of).sum::<TextSize>()
    }

    pub(super) fn position(&self, lines: &LineIndex, offset: TextSize) -> lsp::Position {
        let Some(at) = lines.try_line_col(offset.min(lines.len())) else { return lsp::Position::default() };
        let wide = lines.to_wide(WideEncoding::Utf16, at).filter(|_| !self.counts_bytes);
        lsp::Position::new(at.line, wide.map_or(at.col, |it| it.col))
    }

    pub(super) fn range(&self, lines: &LineIndex, range: TextRange) -> lsp::Range {
        lsp::Range::new(self.position(lines, range.start()), self.position(lines, range.end()))
    }

    /// For a text that is not in the database.
    pub(super) fn range_in(&self, text: &str, range: std::ops::Range<usize>) -> lsp::Range {
        self.range(
            &faultnet_model::index_lines(text),
            TextRange::new((range.start as u32).into(), (range.end as u32).into()),
        )
    }
}

impl View {
    pub(super) fn db(&self) -> &Db {
        self.snapshot.db()
    }

    /// The safety objectives that hold for the systems of a file.
    pub(super) fn objectives(&self, file: File) -> Arc<Objectives> {
        let project = self.snapshot.project(file.path(self.db()));
        project.and_then(|it| self.objectives.get(&it.folder.join(CONFIG_FILE))).cloned().unwrap_or_default()
    }

    pub(super) fn file(&self, uri: &Url) -> Option<File> {
        let path = path_of(uri);
        let builtin = path.strip_prefix(builtin_folder()).ok();
        files(self.db())
            .iter()
            .copied()
            .find(|file| file.path(self.db()).as_os_str() == builtin.unwrap_or(&path).as_os_str())
    }

    pub(super) fn uri(&self, file: File) -> Option<Url> {
        if !file.is_builtin(self.db()) {
            return self.addresses.uri(file.path(self.db()));
        }
        let (path, text) = (builtin_folder().join(file.path(self.db())), file.text(self.db()).as_bytes());
        if std::fs::read(&path).ok().is_none_or(|written| written != text) {
            std::fs::create_dir_all(builtin_folder()).ok()?;
            output::write_whole(&path, text).ok()?;
        }
        self.addresses.uri(&path)
    }

    pub(super) fn at(&self, file: File, position: lsp::Position) -> Position {
        Position { file, offset: self.addresses.offset(file.text(self.db()), line_index(self.db(), file), position) }
    }

    pub(super) fn range(&self, file: File, range: TextRange) -> lsp::Range {
        self.addresses.range(line_index(self.db(), file), range)
    }

    pub(super) fn location(&self, location: Location) -> Option<lsp::Location> {
        Some(lsp::Location::new(self.uri(location.file)?, self.range(location.file, location.range)))
    }

    pub(super) fn source(&self, span: Span) -> serde_json::Value {
        serde_json::json!(self.location(span.locate(self.db())))
    }
}
