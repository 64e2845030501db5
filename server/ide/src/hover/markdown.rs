//! Markdown in which whatever comes from the model stays text.

use faultnet_model::{Db, Location, Span};

/// A hover with more items than this is cut short.
const MOST_ITEMS: usize = 80;

pub(super) struct Markdown<'a> {
    db: &'a Db,
    address: &'a dyn Fn(Location) -> String,
    text: String,
    items: usize,
}

pub(super) fn escaped(text: &str) -> String {
    text.chars().flat_map(|letter| letter.is_ascii_punctuation().then_some('\\').into_iter().chain([letter])).collect()
}

pub(super) fn code(text: &str) -> String {
    format!("`{}`", text.replace(['`', '\n', '\r'], " "))
}

impl<'a> Markdown<'a> {
    pub(super) fn new(db: &'a Db, address: &'a dyn Fn(Location) -> String) -> Self {
        Markdown { db, address, text: String::new(), items: 0 }
    }

    /// `label` is Markdown already.
    pub(super) fn link(&self, label: &str, span: Span) -> String {
        format!("[{label}]({})", (self.address)(span.locate(self.db)).replace('(', "%28").replace(')', "%29"))
    }

    pub(super) fn name(&self, name: &str, span: Span) -> String {
        self.link(&code(name), span)
    }

    pub(super) fn source(&mut self, line: &str) {
        self.text += &format!("```aadl\n{}\n```\n", line.replace('`', "'"));
    }

    pub(super) fn paragraph(&mut self, text: &str) {
        if !self.is_full() {
            self.text += &format!("\n{text}\n");
        }
    }

    pub(super) fn item(&mut self, depth: usize, text: &str) {
        if !self.is_full() {
            self.items += 1;
            self.text += &format!("{}- {text}\n", "  ".repeat(depth));
        }
    }

    pub(super) fn is_full(&self) -> bool {
        self.items >= MOST_ITEMS
    }

    pub(super) fn len(&self) -> usize {
        self.text.len()
    }

    pub(super) fn finish(self) -> String {
        if self.is_full() { self.text + "\nThe rest is left out.\n" } else { self.text }
    }
}
