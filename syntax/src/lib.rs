//! Text to tree. The parser never fails and loses nothing: the tree's text is the input, byte for byte.
//!
//! This crate knows no file system and resolves no name.

pub mod ast;
mod error;
mod format;
mod grammar;
mod kinds;
mod lexer;
mod nodes;
mod parser;
mod recovery;
mod tree;

pub use error::{ErrorKind, SyntaxError};
pub use format::{format, format_slim};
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
    /// The declarations that have no error, for [`Parse::again`].
    sound: Vec<(TextRange, GreenNode)>,
}

impl Parse {
    /// The root of the tree.
    pub fn syntax(&self) -> SyntaxNode {
        SyntaxNode::new_root(self.green.clone())
    }

    /// The same as [`parse`], but declarations that were also in `old`, the text of this AADL tree, share its nodes.
    pub fn again(&self, old: &str, text: &str) -> Parse {
        let known = self
            .sound
            .iter()
            .filter_map(|(range, node)| Some((old.get(std::ops::Range::<usize>::from(*range))?, node)));
        parse_as(text, grammar::source_file, &known.collect())
    }

    /// The errors, in source order.
    pub fn errors(&self) -> &[SyntaxError] {
        &self.errors
    }
}

/// Parses one AADL file, which must be shorter than 4 GiB.
pub fn parse(text: &str) -> Parse {
    parse_as(text, grammar::source_file, &tree::Known::default())
}

/// Parses one SLIM file.
pub fn parse_slim(text: &str) -> Parse {
    parse_as(text, grammar::slim::source_file, &tree::Known::default())
}

/// Parses one SLIM expression.
pub fn parse_slim_expression(text: &str) -> Parse {
    parse_as(text, grammar::slim::lone_expression, &tree::Known::default())
}

fn parse_as(text: &str, rule: fn(&mut parser::Parser), known: &tree::Known) -> Parse {
    let lexed = lexer::lex(text);
    let mut parser = parser::Parser::new(text, &lexed.tokens);
    rule(&mut parser);
    let (events, mut errors) = parser.finish();
    errors.extend(lexed.errors);
    errors.sort_by_key(|error| error.range.start());
    let (green, sound) = tree::build(text, &lexed.tokens, &events, &errors, known);
    Parse { green, errors, sound }
}
