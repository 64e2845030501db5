//! The values that are no cause, and the causes that have no value.

use smol_str::SmolStr;

use crate::{Atom, Condition, Occurrence, Span};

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
