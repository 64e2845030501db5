//! What the lexer and the parser report.

use rowan::TextRange;

/// Why a piece of text was refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ErrorKind {
    /// It breaks the grammar.
    Syntax,
    /// It nests deeper than [`crate::MAX_NESTING`].
    TooDeep,
}

/// A fault in the text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SyntaxError {
    pub kind: ErrorKind,
    pub range: TextRange,
    pub message: String,
    /// Text that mends the fault when it replaces `range`.
    pub replacement: Option<String>,
}

impl SyntaxError {
    pub(crate) fn new(range: TextRange, message: impl Into<String>) -> Self {
        SyntaxError { kind: ErrorKind::Syntax, range, message: message.into(), replacement: None }
    }

    pub(crate) fn mended_by(self, replacement: impl Into<String>) -> Self {
        SyntaxError { replacement: Some(replacement.into()), ..self }
    }
}
