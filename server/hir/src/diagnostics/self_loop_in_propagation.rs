use faultnet_dependability::{Name, Span};

use super::{Code, Diagnostic, Fix, Severity};

pub const CODE: Code = Code {
    name: "self-loop-in-propagation",
    severity: Severity::Error,
    explanation: "An in propagation must change the state of its receiver. One that does not would be taken again and \
        again while its cause stands, and time would never pass (thesis III.2.1). In EMV2 it has no effect, and is a warning.",
    example: &[[
        "Open -[in Lost]-> Shut;",
        "Open -[in Lost]-> Shut;\n«Shut -[in Lost]-> Shut;»",
        "Open -[in Lost]-> Shut;",
    ]],
};

/// `removable` is the part of the transition that makes the loop.
pub fn at(transition: Span, state: &Name, propagation: &Name, removable: Option<Span>) -> Diagnostic {
    let message = format!(
        "`in {propagation}` leads from `{state}` back to `{state}`, so it would be taken for ever without time passing. Lead it to another state, or remove it: a state ignores what it has no transition for."
    );
    CODE.at(transition, message).with_fix(removable.map(Fix::RemoveFromTransition))
}

pub(crate) fn in_emv2(transition: Span, state: &Name) -> Diagnostic {
    Diagnostic { code: &CODE, ..super::self_loop_event::in_emv2(transition, state) }
}
