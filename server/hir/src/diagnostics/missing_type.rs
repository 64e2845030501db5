use faultnet_dependability::{Name, Span};

use super::{Code, Diagnostic, Severity};

pub const CODE: Code = Code {
    name: "missing-type",
    severity: Severity::Warning,
    explanation: "In EMV2, a transition leads into a typed state, names no type, and cannot always take one from its \
        trigger, its source or a transformation. Or an outgoing condition has neither a type nor a condition. Where \
        nothing gives a type, the target is taken to get all that it declares, at once.",
    example: &[[
        "device Radio",
        "annex EMV2 {**\n  error behavior Fading\n  use types ErrorLibrary;\n  events Fade: error event;\n  states Clear: initial state; Faded: state {ItemOmission};\n  transitions Clear -[Fade]-> «Faded»;\n  end behavior;\n**};\ndevice Radio",
        "annex EMV2 {**\n  error behavior Fading\n  use types ErrorLibrary;\n  events Fade: error event;\n  states Clear: initial state; Faded: state {ItemOmission};\n  transitions Clear -[Fade]-> Faded {ItemOmission};\n  end behavior;\n**};\ndevice Radio",
    ]],
};

/// `types` are the `count` types that the state declares.
pub(crate) fn of_state(state: &Name, types: &str, count: usize) -> Diagnostic {
    let together = if count > 1 { " all at once" } else { "" };
    let message = format!(
        "`{state}` needs an error type, and neither the trigger nor the source of this transition always gives it one. It is taken to get the types that they give and it can hold, or else {types}{together}. Write the type in braces after it."
    );
    CODE.at(state.span, message)
}

pub(crate) fn of_outgoing(span: Span, types: &str) -> Diagnostic {
    let message = format!(
        "this names no error type, and has no condition that could bring one. It is taken to show {types} all at once. Write the type in braces after it."
    );
    CODE.at(span, message)
}
