//! The values that are no cause, the causes that have no value, and how values are written.

use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use crate::{Atom, Condition, Number, Occurrence, Span};

/// An event or an error source that the model uses and gives no occurrence, so that it never happens.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct UnvaluedCause {
    /// `path.below.root.Name`, with `{Type}` if it is typed.
    pub name: SmolStr,
    /// Whether it mends something. Leaving such a cause out makes a figure worse, and not better.
    pub is_repair: bool,
    pub span: Span,
}

/// A value on something whose causes the model spells out. It changes no number, and is compared with the computed one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Budget {
    /// `path.below.root.Name`, with `{Type}` if it is typed.
    pub name: SmolStr,
    /// When the state holds, or the propagation is shown.
    pub condition: Condition<Atom>,
    pub allowed: Occurrence,
}

/// By the span of an occurrence. One that is plainly its number has none.
pub type Statements = FxHashMap<Span, Statement>;

/// What the text says of an occurrence beyond the number that the model holds.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statement {
    /// Whether the text has a mean time, of which the rate is the reciprocal.
    pub is_mean_time: bool,
    /// The standard deviation of the written number, over that number.
    pub deviation: Option<Number>,
    /// A field that may be meant as a spread, and is not read as one.
    pub unread: Option<Span>,
    /// The probabilities that a written rate has become.
    pub exposures: Vec<Exposure>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Exposure {
    pub rate: Number,
    pub period: Number,
    pub probability: Number,
}
