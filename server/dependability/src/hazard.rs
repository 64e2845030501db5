//! A hazard record, with what it stands on.

use smol_str::SmolStr;

use crate::{Atom, Condition, Span};

#[derive(Clone, Debug, PartialEq)]
pub struct Hazard {
    /// The path of its component; empty for the root.
    pub component: SmolStr,
    /// The state, event, propagation, flow or type that it applies to, as it is written. Empty for the component.
    pub element: SmolStr,
    /// When it holds; none if the element is nothing that can come about.
    pub condition: Option<Condition<Atom>>,
    /// Such as `ARP4761::Hazards`.
    pub property: SmolStr,
    pub fields: Vec<HazardField>,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub struct HazardField {
    /// As the property set declares it, if it does.
    pub name: SmolStr,
    pub text: String,
    /// The name of the constant that is written, with its property set, or empty.
    pub constant: SmolStr,
}

impl Hazard {
    /// The first of some fields that the record has.
    pub fn field(&self, names: &[&str]) -> Option<&HazardField> {
        names.iter().find_map(|name| self.fields.iter().find(|it| it.name.eq_ignore_ascii_case(name)))
    }
}
