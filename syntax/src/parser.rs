//! The cursor that the grammar drives. It emits events, and knows nothing of the tree.
//!
//! The first error stops the cursor: from there on it reports the end of the file, so every rule returns at once.
//! [`crate::recovery`] then decides where to go on.

use rowan::{TextRange, TextSize};

use crate::SyntaxKind::{self, *};
use crate::lexer::Token;
use crate::{ErrorKind, SyntaxError};

/// How deep brackets and expressions may nest.
pub const MAX_NESTING: usize = 100;

#[derive(Clone, Copy)]
pub(crate) enum Event {
    Open(SyntaxKind),
    Token(SyntaxKind),
    Close,
}

/// A place among the events, where a node can be opened afterwards.
#[derive(Clone, Copy)]
pub(crate) struct Checkpoint(usize);

pub(crate) struct Parser<'t> {
    text: &'t str,
    pub(crate) tokens: Vec<Token>,
    pub(crate) position: usize,
    /// Tokens from this index on are hidden.
    pub(crate) fence: usize,
    pub(crate) events: Vec<Event>,
    pub(crate) errors: Vec<SyntaxError>,
    pub(crate) stopped: bool,
    /// The words that cannot be names in the language being read.
    pub(crate) reserved: fn(SyntaxKind) -> bool,
    depth: usize,
}

impl<'t> Parser<'t> {
    pub(crate) fn new(text: &'t str, all: &[Token]) -> Self {
        let mut tokens = Vec::with_capacity(all.len());
        tokens.extend(all.iter().filter(|token| !token.kind.is_trivia()));
        Parser {
            text,
            position: 0,
            fence: tokens.len(),
            events: Vec::with_capacity(tokens.len() * 3),
            tokens,
            errors: Vec::new(),
            stopped: false,
            reserved: |_| false,
            depth: 0,
        }
    }

    pub(crate) fn finish(self) -> (Vec<Event>, Vec<SyntaxError>) {
        (self.events, self.errors)
    }

    pub(crate) fn nth(&self, n: usize) -> SyntaxKind {
        let index = self.position + n;
        if index < self.fence { self.tokens[index].kind } else { Eof }
    }

    pub(crate) fn current(&self) -> SyntaxKind {
        self.nth(0)
    }

    pub(crate) fn at(&self, kind: SyntaxKind) -> bool {
        self.current() == kind
    }

    pub(crate) fn nth_text(&self, n: usize) -> &'t str {
        self.tokens.get(self.position + n).map_or("", |token| &self.text[token.range])
    }

    pub(crate) fn nth_starts_line(&self, n: usize) -> bool {
        self.tokens.get(self.position + n).is_none_or(|token| token.starts_line)
    }

    pub(crate) fn nth_is_name(&self, n: usize) -> bool {
        let kind = self.nth(n);
        kind == Ident || kind.is_keyword() && !(self.reserved)(kind)
    }

    pub(crate) fn at_name(&self) -> bool {
        self.nth_is_name(0)
    }

    pub(crate) fn bump(&mut self) {
        self.bump_as(self.current());
    }

    pub(crate) fn bump_as(&mut self, kind: SyntaxKind) {
        if self.position < self.fence {
            self.events.push(Event::Token(kind));
            self.position += 1;
        }
    }

    pub(crate) fn eat(&mut self, kind: SyntaxKind) -> bool {
        let found = self.at(kind);
        if found {
            self.bump();
        }
        found
    }

    pub(crate) fn eat_any(&mut self, kinds: &[SyntaxKind]) -> bool {
        kinds.iter().any(|&kind| self.eat(kind))
    }

    pub(crate) fn expect(&mut self, kind: SyntaxKind) {
        if !self.eat(kind) {
            self.expected_any(&[kind]);
        }
    }

    pub(crate) fn expect_any(&mut self, kinds: &[SyntaxKind]) {
        if !self.eat_any(kinds) {
            self.expected_any(kinds);
        }
    }

    /// Takes a word that is not reserved, as an identifier.
    pub(crate) fn identifier(&mut self) {
        if self.at_name() { self.bump_as(Ident) } else { self.expected("a name") }
    }

    pub(crate) fn checkpoint(&self) -> Checkpoint {
        Checkpoint(self.events.len())
    }

    /// Wraps what `rule` reads in a node. A rule that reads nothing leaves no node.
    pub(crate) fn node(&mut self, kind: SyntaxKind, rule: impl FnOnce(&mut Self)) {
        let (events, position) = (self.events.len(), self.position);
        self.events.push(Event::Open(kind));
        rule(self);
        if self.position == position { self.events.truncate(events) } else { self.events.push(Event::Close) }
    }

    /// Wraps everything read since `start` in a node.
    pub(crate) fn wrap(&mut self, start: Checkpoint, kind: SyntaxKind) {
        if start.0 < self.events.len() {
            self.events.insert(start.0, Event::Open(kind));
            self.events.push(Event::Close);
        }
    }

    /// Runs a rule that can contain itself.
    pub(crate) fn nested(&mut self, rule: impl FnOnce(&mut Self)) {
        if self.depth >= MAX_NESTING {
            let message = format!("this nests more than {MAX_NESTING} levels deep, a fixed limit; flatten it");
            return self.stop(SyntaxError { kind: ErrorKind::TooDeep, ..SyntaxError::new(self.here(), message) });
        }
        self.depth += 1;
        rule(self);
        self.depth -= 1;
    }

    /// One or more of `rule`, with `separator` between them.
    pub(crate) fn separated(&mut self, separator: SyntaxKind, mut rule: impl FnMut(&mut Self)) {
        rule(self);
        while self.eat(separator) {
            rule(self);
        }
    }

    /// `( rule, ... )`
    pub(crate) fn parenthesised(&mut self, rule: impl FnMut(&mut Self)) {
        self.expect(LParen);
        self.separated(Comma, rule);
        self.expect(RParen);
    }

    /// Runs `rule` with another set of reserved words.
    pub(crate) fn in_language(&mut self, reserved: fn(SyntaxKind) -> bool, rule: impl FnOnce(&mut Self)) {
        let outer = std::mem::replace(&mut self.reserved, reserved);
        rule(self);
        self.reserved = outer;
    }

    fn expected_any(&mut self, kinds: &[SyntaxKind]) {
        if self.stopped {
            return;
        }
        let mut names: Vec<String> =
            kinds.iter().map(|kind| kind.spelling().map_or("a number".into(), |it| format!("`{it}`"))).collect();
        let last = names.pop().unwrap_or_default();
        let what = if names.is_empty() { last } else { format!("{} or {last}", names.join(", ")) };
        if kinds == [Semicolon] && self.nth_starts_line(0) {
            let before = self.previous();
            let mended = format!("{};", &self.text[before]);
            return self.stop(SyntaxError::new(before, "a `;` is missing after this").mended_by(mended));
        }
        self.expected(&what);
    }

    /// Reports that `what` should stand here, and stops.
    pub(crate) fn expected(&mut self, what: &str) {
        if !self.stopped {
            let error = self.decimal_comma().unwrap_or_else(|| self.mismatch(what));
            self.stop(error);
        }
    }

    pub(crate) fn mismatch(&self, what: &str) -> SyntaxError {
        let found = self.nth_text(0);
        match self.current() {
            Eof => SyntaxError::new(self.previous(), format!("expected {what} after this")),
            Unknown if found.starts_with('"') => SyntaxError::new(self.here(), "this string has no closing `\"`"),
            _ => {
                let shown: String = found.chars().take(40).flat_map(char::escape_debug).collect();
                SyntaxError::new(self.here(), format!("expected {what}, found `{shown}`"))
            }
        }
    }

    /// Recognises `0,5` when the cursor is on its comma or on the digits after it.
    fn decimal_comma(&self) -> Option<SyntaxError> {
        (1..=2).find_map(|back| {
            let [whole, comma, fraction] = self.tokens.get(self.position.checked_sub(back)?..)?.first_chunk()?;
            let shape = [whole.kind, comma.kind, fraction.kind] == [Number, Comma, Number];
            let joined = whole.range.end() == comma.range.start() && comma.range.end() == fraction.range.start();
            let (before, after) = (&self.text[whole.range], &self.text[fraction.range]);
            (shape && joined && !before.contains('.') && !after.contains('.')).then(|| {
                let message = format!("`{before},{after}` has a decimal comma; AADL writes `{before}.{after}`");
                SyntaxError::new(whole.range.cover(fraction.range), message).mended_by(format!("{before}.{after}"))
            })
        })
    }

    pub(crate) fn stop(&mut self, error: SyntaxError) {
        if !std::mem::replace(&mut self.stopped, true) {
            self.errors.push(error);
            self.fence = self.position;
        }
    }

    pub(crate) fn here(&self) -> TextRange {
        self.tokens.get(self.position).map_or_else(|| self.previous(), |token| token.range)
    }

    pub(crate) fn previous(&self) -> TextRange {
        let token = self.position.checked_sub(1).and_then(|index| self.tokens.get(index));
        token.map_or(TextRange::empty(TextSize::new(0)), |token| token.range)
    }

    pub(crate) fn text_from(&self, position: usize) -> String {
        self.tokens[position..self.position].iter().map(|token| &self.text[token.range]).collect()
    }
}
