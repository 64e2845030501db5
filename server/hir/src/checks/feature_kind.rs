//! A feature of an error model that is used as another kind than it is.

use faultnet_dependability::{Name, Span};

use crate::def::ErrorFeatureKind;
use crate::diagnostics::{Diagnostic, Fix, invalid_occurrence, unresolved_name};

pub fn check_occurrence(kind: ErrorFeatureKind, name: &Name, property: Span) -> Option<Diagnostic> {
    let reason = match kind {
        _ if kind.is_state() => "only events and out propagations occur",
        _ if kind.is_in() && !kind.is_out() => "it happens when a sender shows it",
        _ => return None,
    };
    Some(invalid_occurrence::CODE.at(
        property,
        format!("`{name}` is {} and can have no occurrence: {reason}. Remove the occurrence.", kind.noun()),
    ))
}

pub fn wrong_kind(name: &Name, kind: ErrorFeatureKind, wanted: &str) -> Diagnostic {
    let direction = if kind.is_in() { "in" } else { "out" };
    let is_bare = wanted == "an event" && (kind.is_in() || kind.is_out());
    let advice = if is_bare { format!(" Write `{direction} {name}`.") } else { String::new() };
    let fix =
        (is_bare && kind.is_in() != kind.is_out()).then(|| Fix::replace(name.span, format!("{direction} {name}")));
    unresolved_name::CODE
        .at(name.span, format!("`{name}` is {}, but {wanted} must stand here.{advice}", kind.noun()))
        .with_fix(fix)
}
