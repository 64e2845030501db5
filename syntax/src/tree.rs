//! Builds the rowan tree from the parser's events, putting the trivia back.

use rowan::{GreenNode, GreenToken, NodeOrToken};
use rustc_hash::FxHashMap;

use crate::SyntaxKind;
use crate::lexer::Token;
use crate::parser::Event;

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

/// Trivia goes to the outermost node that is open, so a node starts and ends with a real token.
pub(crate) fn build(text: &str, tokens: &[Token], events: &[Event]) -> GreenNode {
    let usual_spellings = vec![None; SyntaxKind::Error as usize];
    let mut builder =
        Builder { text, tokens, next: 0, children: Vec::new(), usual_spellings, shared: Default::default() };
    let mut open = Vec::new();
    for event in events {
        match *event {
            Event::Open(kind) => {
                builder.trivia();
                open.push((kind, builder.children.len()));
            }
            Event::Token(kind) => {
                builder.trivia();
                builder.token(kind);
            }
            Event::Close => {
                if let Some((kind, first)) = open.pop() {
                    let node = GreenNode::new(raw(kind), builder.children.drain(first..));
                    builder.children.push(node.into());
                }
            }
        }
    }
    builder.trivia();
    GreenNode::new(raw(SyntaxKind::SourceFile), builder.children)
}

impl Builder<'_> {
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
