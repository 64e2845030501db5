//! Places in the source that survive edits elsewhere in the file.

use faultnet_syntax::{TextRange, TextSize};

use crate::db::{Db, File};
use crate::items::offsets;

/// Identifies a declaration within its file, by a hash of its kind and name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Anchor(pub(crate) u64);

impl Anchor {
    pub(crate) const START_OF_FILE: Anchor = Anchor(0);
}

/// A range counted from the start of its declaration. Since an edit moves no span outside the declaration that it
/// touches, results that hold spans stay valid.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, salsa::SalsaValue)]
pub struct Span {
    pub(crate) file: File,
    pub(crate) anchor: Anchor,
    pub(crate) range: TextRange,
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
    pub fn locate(self, db: &Db) -> Location {
        let start = offsets(db, self.file).get(&self.anchor).copied().unwrap_or(TextSize::new(0));
        Location { file: self.file, range: self.range + start }
    }

    /// The file that holds the span.
    pub fn file(self) -> File {
        self.file
    }

    pub(crate) fn cover(self, other: Span) -> Span {
        Span { range: self.range.cover(other.range), ..self }
    }
}

impl From<Location> for Span {
    fn from(location: Location) -> Span {
        Span { file: location.file, anchor: Anchor::START_OF_FILE, range: location.range }
    }
}
