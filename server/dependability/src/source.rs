//! Places in the source, as plain values that survive edits elsewhere in the file.

use std::path::PathBuf;
use std::sync::Arc;

use text_size::{TextRange, TextSize};

/// A source file, by its number in the [`Sources`] that hold it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct File(pub u32);

/// What knows the present text of files.
pub trait Sources {
    fn path(&self, file: File) -> &PathBuf;
    fn text(&self, file: File) -> &Arc<str>;
    fn is_builtin(&self, file: File) -> bool;
    /// Where a declaration starts, if the file still has it.
    fn start(&self, file: File, anchor: Anchor) -> Option<TextSize>;
}

impl<S: Sources + ?Sized> Sources for &S {
    fn path(&self, file: File) -> &PathBuf {
        S::path(self, file)
    }

    fn text(&self, file: File) -> &Arc<str> {
        S::text(self, file)
    }

    fn is_builtin(&self, file: File) -> bool {
        S::is_builtin(self, file)
    }

    fn start(&self, file: File, anchor: Anchor) -> Option<TextSize> {
        S::start(self, file, anchor)
    }
}

impl File {
    pub fn path(self, sources: &(impl Sources + ?Sized)) -> &PathBuf {
        sources.path(self)
    }

    pub fn text(self, sources: &(impl Sources + ?Sized)) -> &Arc<str> {
        sources.text(self)
    }

    /// Whether the file ships inside faultnet.
    pub fn is_builtin(self, sources: &(impl Sources + ?Sized)) -> bool {
        sources.is_builtin(self)
    }
}

/// Identifies a declaration within its file, by a hash of its kind and name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Anchor(pub u64);

impl Anchor {
    pub(crate) const START_OF_FILE: Anchor = Anchor(0);
}

/// A range counted from the start of its declaration. Since an edit moves no span outside the declaration that it
/// touches, results that hold spans stay valid.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Span {
    pub file: File,
    pub anchor: Anchor,
    pub range: TextRange,
}

/// A range counted from the start of its file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Location {
    pub file: File,
    pub range: TextRange,
}

impl Span {
    /// Orders the spans of one declaration as they stand in it.
    pub fn order_in_declaration(&self, other: &Span) -> std::cmp::Ordering {
        self.range.start().cmp(&other.range.start())
    }

    /// Where the span is in the present text.
    pub fn locate(self, sources: &(impl Sources + ?Sized)) -> Location {
        let start = sources.start(self.file, self.anchor).unwrap_or_default();
        Location { file: self.file, range: self.range + start }
    }

    /// The file that holds the span.
    pub fn file(self) -> File {
        self.file
    }

    pub fn cover(self, other: Span) -> Span {
        Span { range: self.range.cover(other.range), ..self }
    }
}

impl From<Location> for Span {
    fn from(location: Location) -> Span {
        Span { file: location.file, anchor: Anchor::START_OF_FILE, range: location.range }
    }
}
