//! Builds the rowan tree from the parser's events, putting the trivia back.

use rowan::{GreenNode, GreenToken, NodeOrToken, TextRange};
use rustc_hash::FxHashMap;

use crate::lexer::Token;
use crate::parser::Event;
use crate::{SyntaxError, SyntaxKind};

/// The rowan language of AADL and its annexes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Aadl {}

impl rowan::Language for Aadl {
    type Kind = SyntaxKind;

    fn kind_from_raw(raw: rowan::SyntaxKind) -> SyntaxKind {
        kind(raw)
    }

    fn kind_to_raw(kind: SyntaxKind) -> rowan::SyntaxKind {
        raw(kind)
    }
}

pub type SyntaxNode = rowan::SyntaxNode<Aadl>;
pub type SyntaxToken = rowan::SyntaxToken<Aadl>;
pub type SyntaxElement = rowan::SyntaxElement<Aadl>;

pub(crate) fn kind(raw: rowan::SyntaxKind) -> SyntaxKind {
    SyntaxKind::ALL.get(usize::from(raw.0)).copied().unwrap_or(SyntaxKind::Error)
}

fn raw(kind: SyntaxKind) -> rowan::SyntaxKind {
    rowan::SyntaxKind(kind as u16)
}

struct Builder<'t> {
    text: &'t str,
    tokens: &'t [Token],
    next: usize,
    children: Vec<NodeOrToken<GreenNode, GreenToken>>,
    usual_spellings: Vec<Option<GreenToken>>,
    shared: FxHashMap<(SyntaxKind, &'t str), GreenToken>,
}

/// The nodes of declarations, by their text.
pub(crate) type Known<'a> = FxHashMap<&'a str, &'a GreenNode>;

/// Trivia goes to the outermost node that is open, so a node starts and ends with a real token.
///
/// Also returns the declarations with no error in them. The tree of such a one follows from its text alone.
pub(crate) fn build(
    text: &str,
    tokens: &[Token],
    mut events: &[Event],
    errors: &[SyntaxError],
    known: &Known,
) -> (GreenNode, Vec<(TextRange, GreenNode)>) {
    let usual_spellings = vec![None; SyntaxKind::Error as usize];
    let mut builder =
        Builder { text, tokens, next: 0, children: Vec::new(), usual_spellings, shared: Default::default() };
    let (mut open, mut sound) = (Vec::new(), Vec::new());
    let sound_range = |first: usize, end: usize| {
        let range = tokens.get(first)?.range.cover(tokens.get(end.checked_sub(1)?)?.range);
        let next = errors.get(errors.partition_point(|it| it.range.start() < range.start()));
        next.is_none_or(|it| it.range.start() > range.end()).then_some(range)
    };
    let is_declaration = |kind, open: &[(SyntaxKind, usize, usize)]| {
        matches!(kind, SyntaxKind::Classifier | SyntaxKind::PropertySet | SyntaxKind::Annex)
            && open.last().is_none_or(|it| it.0 == SyntaxKind::PackagePart)
    };
    while let Some(event) = events.split_off_first() {
        match *event {
            Event::Open(kind) => {
                builder.trivia();
                if is_declaration(kind, &open) && !known.is_empty() {
                    let (length, end) = builder.extent(events);
                    let found =
                        sound_range(builder.next, end).and_then(|range| Some((range, *known.get(&text[range])?)));
                    if let Some((range, node)) = found {
                        sound.push((range, node.clone()));
                        builder.children.push(node.clone().into());
                        (builder.next, events) = (end, &events[length..]);
                        continue;
                    }
                }
                open.push((kind, builder.children.len(), builder.next));
            }
            Event::Token(kind) => {
                builder.trivia();
                builder.token(kind);
            }
            Event::Close => {
                if let Some((kind, first, token)) = open.pop() {
                    let node = GreenNode::new(raw(kind), builder.children.drain(first..));
                    if is_declaration(kind, &open) {
                        sound.extend(sound_range(token, builder.next).map(|range| (range, node.clone())));
                    }
                    builder.children.push(node.into());
                }
            }
        }
    }
    builder.trivia();
    (GreenNode::new(raw(SyntaxKind::SourceFile), builder.children), sound)
}

impl Builder<'_> {
    /// How many events close the node that has just been opened, and the index of the token after it.
    fn extent(&self, events: &[Event]) -> (usize, usize) {
        let (mut depth, mut next) = (1, self.next);
        let closing = events.iter().position(|event| {
            match event {
                Event::Open(_) => depth += 1,
                Event::Close => depth -= 1,
                Event::Token(_) => {
                    next += self.tokens.iter().skip(next).take_while(|it| it.kind.is_trivia()).count() + 1
                }
            }
            depth == 0
        });
        (closing.map_or(events.len(), |it| it + 1), next)
    }

    fn trivia(&mut self) {
        while let Some(token) = self.tokens.get(self.next).filter(|token| token.kind.is_trivia()) {
            self.token(token.kind);
        }
    }

    fn token(&mut self, kind: SyntaxKind) {
        let Some(token) = self.tokens.get(self.next) else { return };
        self.next += 1;
        let text = &self.text[token.range];
        let fresh = || GreenToken::new(raw(kind), text);
        let usual = if kind == SyntaxKind::Whitespace { Some(" ") } else { kind.spelling() };
        let green = match kind {
            _ if usual == Some(text) => self.usual_spellings[kind as usize].get_or_insert_with(fresh).clone(),
            SyntaxKind::Comment | SyntaxKind::Text | SyntaxKind::AnnexText => fresh(),
            _ => self.shared.entry((kind, text)).or_insert_with(fresh).clone(),
        };
        self.children.push(green.into());
    }
}
