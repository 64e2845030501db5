//! Markdown or plain text, in which whatever comes from the model stays text.

use faultnet_model::{Db, Location, Span};

/// Gives the address of a place in the source.
pub(super) type Addresses<'a> = &'a dyn Fn(Location) -> String;

pub(super) struct Markdown<'a> {
    db: &'a Db,
    /// None for plain text.
    address: Option<Addresses<'a>>,
    blocks: Vec<String>,
}

/// A long set of types is cut short.
pub(super) fn code(text: &str) -> String {
    let long_set = text.strip_suffix('}').filter(|it| it.matches(", ").count() > 1).and_then(|it| it.split_once(", "));
    let text = long_set.map_or(text.to_owned(), |(start, _)| format!("{start}, …}}"));
    format!("`{}`", text.replace(['`', '\n', '\r'], " "))
}

impl<'a> Markdown<'a> {
    pub(super) fn new(db: &'a Db, address: Option<Addresses<'a>>) -> Self {
        Markdown { db, address, blocks: Vec::new() }
    }

    pub(super) fn escaped(&self, text: &str) -> String {
        let needs_escape = |letter: char| self.address.is_some() && letter.is_ascii_punctuation();
        text.chars().flat_map(|letter| needs_escape(letter).then_some('\\').into_iter().chain([letter])).collect()
    }

    pub(super) fn strong(&self, text: &str) -> String {
        if self.address.is_some() { format!("**{text}**") } else { text.into() }
    }

    /// `label` is Markdown already.
    pub(super) fn link_to(label: &str, address: &str) -> String {
        format!("[{label}]({})", address.replace('(', "%28").replace(')', "%29"))
    }

    /// What is built in has no file to open.
    pub(super) fn link(&self, label: &str, span: Span) -> String {
        match self.address.map(|address| address(span.locate(self.db))).filter(|it| !it.is_empty()) {
            Some(address) => Markdown::link_to(label, &address),
            None => label.into(),
        }
    }

    pub(super) fn name(&self, name: &str, span: Span) -> String {
        self.link(&code(name), span)
    }

    pub(super) fn source(&mut self, line: &str) {
        let fenced = || format!("```aadl\n{}\n```", line.replace('`', "'"));
        self.blocks.push(if self.address.is_some() { fenced() } else { line.into() });
    }

    pub(super) fn paragraph(&mut self, text: &str) {
        self.blocks.push(text.into());
    }

    pub(super) fn list(&mut self, heading: &str, items: &[String]) {
        self.blocks.push(items.iter().fold(heading.to_owned(), |text, item| format!("{text}\n- {item}")));
    }

    pub(super) fn finish(self) -> String {
        self.blocks.join("\n\n")
    }
}
