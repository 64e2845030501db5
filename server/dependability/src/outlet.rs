//! What leaves a component at its out propagations.

use smol_str::SmolStr;

use crate::{Atom, Condition, Name};

/// An out propagation of EMV2, whether or not anything hears it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Outlet {
    /// The path of its component; empty for the root.
    pub component: SmolStr,
    pub name: Name,
    /// When any error is shown there.
    pub shown: Condition<Atom>,
    /// Each type that it declares or can show, their ancestors, and the type sets that it names.
    pub types: Vec<OutletType>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct OutletType {
    /// Such as `Loss`, or `Late*Wrong` for a product.
    pub name: SmolStr,
    /// When this type, a subtype or a member is shown.
    pub shown: Condition<Atom>,
    /// Whether the propagation declares this very type, by itself or in a set.
    pub is_declared: bool,
}
