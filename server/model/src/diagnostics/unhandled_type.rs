use faultnet_dependability::Span;
use faultnet_hir::def::Qualified;

use super::{Code, Diagnostic, Fix, Severity};

pub(crate) const CODE: Code = Code {
    name: "unhandled-type",
    severity: Severity::Warning,
    explanation: "In EMV2, an out propagation declares an error type that the in propagation at the other end of the \
        connection does not. A type is handled if the receiver lists it, one of its ancestors, or a set that \
        holds it. The same is reported where a type meets a condition that names only its subtypes.",
    example: &[[
        "frames: out propagation {ItemOmission};",
        "frames: out propagation {LateDelivery};",
        "frames: out propagation {ItemOmission};",
    ]],
};

/// `last` is the last type that the receiver lists.
pub(crate) fn at(connection: Span, types: &str, sender: Span, receiver: Span, last: Option<&Qualified>) -> Diagnostic {
    let message = format!(
        "this connection carries {types}, which its receiver does not declare. Add it to the in propagation, or take it out of the sender's."
    );
    CODE.at(connection, message)
        .with_related([(sender, "sent here".into()), (receiver, "not handled here".into())])
        .with_fix(last.map(|it| Fix::replace(it.span(), format!("{it}, {types}"))))
}

pub(crate) fn too_general(span: Span, general: &str, special: &str) -> Diagnostic {
    CODE.at(span, format!("{general} arrives here, and does not count as its subtype {special}. Name {general} here, or give each subtype an occurrence of its own."))
}
