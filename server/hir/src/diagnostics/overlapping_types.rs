use faultnet_dependability::{Name, Span};

use super::{Code, Diagnostic, Fix, Severity};

pub const CODE: Code = Code {
    name: "overlapping-types",
    severity: Severity::Warning,
    explanation: "In EMV2, one member of a type set holds another: it is the same type, an ancestor, or a set with that \
        type. The set is taken to hold all that its members do. The same is reported for a type that a port both \
        propagates and contains (`not`), which is taken to propagate.",
    example: &[[
        "frames: in propagation {ServiceError};",
        "frames: in propagation {ServiceError, «ItemOmission»};",
        "frames: in propagation {ServiceError};",
    ]],
};

pub(crate) fn in_set(span: Span, shared: &str, holder: &str, removable: Option<Span>) -> Diagnostic {
    let message = format!(
        "`{holder}` in this set holds `{shared}` already, and the members of a set must not overlap. The set is taken to hold all that its members do. Remove one of the two."
    );
    CODE.at(span, message).with_fix(removable.map(|it| Fix::replace(it, "")))
}

pub(crate) fn with_containment(span: Span, types: &str, other: &Name) -> Diagnostic {
    let message = format!(
        "`{other}` is declared both to propagate {types} and not to. The `not` is taken to stop nothing. Take the type out of one of the two declarations."
    );
    CODE.at(span, message).with_related([(other.span, "the other declaration".into())])
}
