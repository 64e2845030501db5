//! Text to tree. The parser never fails and loses nothing: the tree's text is the input, byte for byte.
//!
//! This crate knows no file system and resolves no name.

pub mod ast;
mod error;
mod format;
mod grammar;
mod kinds;
mod lexer;
mod parser;
mod recovery;
mod tree;

pub use error::{ErrorKind, SyntaxError};
pub use format::format;
pub use kinds::SyntaxKind;
pub use lexer::AnnexLanguage;
pub use parser::MAX_NESTING;
pub use rowan::{GreenNode, NodeOrToken, TextRange, TextSize};
pub use tree::{SyntaxElement, SyntaxNode, SyntaxToken};

/// A tree and the errors met while building it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Parse {
    green: GreenNode,
    errors: Vec<SyntaxError>,
}

impl Parse {
    /// The root of the tree.
    pub fn syntax(&self) -> SyntaxNode {
        SyntaxNode::new_root(self.green.clone())
    }

    /// The errors, in source order.
    pub fn errors(&self) -> &[SyntaxError] {
        &self.errors
    }
}

/// Parses one AADL file, which must be shorter than 4 GiB.
pub fn parse(text: &str) -> Parse {
    parse_as(text, grammar::source_file)
}

/// Parses one SLIM file.
pub fn parse_slim(text: &str) -> Parse {
    parse_as(text, grammar::slim::source_file)
}

/// Parses one SLIM expression.
pub fn parse_slim_expression(text: &str) -> Parse {
    parse_as(text, grammar::slim::lone_expression)
}

fn parse_as(text: &str, rule: fn(&mut parser::Parser)) -> Parse {
    let lexed = lexer::lex(text);
    let mut parser = parser::Parser::new(text, &lexed.tokens);
    rule(&mut parser);
    let (events, mut errors) = parser.finish();
    errors.extend(lexed.errors);
    errors.sort_by_key(|error| error.range.start());
    Parse { green: tree::build(text, &lexed.tokens, &events), errors }
}
