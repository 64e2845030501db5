//! What names stand for.

use faultnet_dependability::{Name, Span};
use smol_str::SmolStr;

/// Put into a copy of the text at the cursor. The name that holds it resolves to nothing, and the candidates that
/// the resolver considered for it are the completions.
pub const COMPLETION_MARKER: &str = "faultnetCursor";

/// What a name stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum SymbolKind {
    Package,
    Classifier,
    Prototype,
    Feature,
    Subcomponent,
    Connection,
    Flow,
    Call,
    Mode,
    Transition,
    Property,
    Constant,
    ErrorModel,
    ErrorType,
    State,
    Event,
    Propagation,
    /// A symbolic rate or probability, which no declaration defines.
    Parameter,
}

/// A name in the text and the name that declares it, which may be itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Reference {
    pub span: Span,
    pub target: Span,
    pub kind: SymbolKind,
}

/// A name that would resolve at some place.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Candidate {
    pub text: SmolStr,
    pub kind: SymbolKind,
}

impl Candidate {
    pub fn new(text: impl Into<SmolStr>, kind: SymbolKind) -> Candidate {
        Candidate { text: text.into(), kind }
    }

    pub fn named(name: &Name, kind: SymbolKind) -> Candidate {
        Candidate { text: name.text.clone(), kind }
    }
}
