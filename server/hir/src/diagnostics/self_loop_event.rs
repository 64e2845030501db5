use faultnet_dependability::{Name, Span};

use super::{Code, Diagnostic, Fix, Severity};

pub const CODE: Code = Code {
    name: "self-loop-event",
    severity: Severity::Error,
    explanation: "An event must change the state of its component; otherwise it has no physical meaning (thesis III.1). EMV2 allows such a transition, so there it is a warning.",
    example: &[["Ok -[Fault]-> Down;", "Ok -[Fault]-> Down;\n«Down -[Fault]-> Down;»", "Ok -[Fault]-> Down;"]],
};

/// `removable` is the part of the transition that makes the loop.
pub fn at(transition: Span, state: &Name, event: &Name, removable: Option<Span>) -> Diagnostic {
    let message = format!(
        "`{event}` leads from `{state}` back to `{state}`, so nothing could tell that it happened. Lead it to another state, or remove it."
    );
    CODE.at(transition, message).with_fix(removable.map(Fix::RemoveFromTransition))
}

/// EMV2 allows it, so it is only a warning there.
pub(crate) fn in_emv2(transition: Span, state: &Name) -> Diagnostic {
    let message = format!(
        "this leads from `{state}` back to `{state}`, so it changes nothing. Lead it to another state, or remove it."
    );
    Diagnostic { severity: Severity::Warning, ..CODE.at(transition, message) }
        .with_fix(Fix::RemoveFromTransition(transition))
}
