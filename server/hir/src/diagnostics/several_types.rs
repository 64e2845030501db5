use faultnet_dependability::Span;

use super::{Code, Diagnostic, Severity};

pub const CODE: Code = Code {
    name: "several-types",
    severity: Severity::Warning,
    explanation: "In EMV2, the target of a transition, a composite state, an outgoing condition, an error path or a mapping \
        names several error types where one is needed. It is taken to give all of them at once, so whatever reacts \
        to any one of them reacts.",
    example: &[[
        "end propagations;",
        "end propagations;\ncomponent error behavior propagations\n  all -[]-> frames {«ItemOmission, LateDelivery»};\nend component;",
        "end propagations;\ncomponent error behavior propagations\n  all -[]-> frames {ItemOmission};\nend component;",
    ]],
};

pub fn at(span: Span, types: &str, giver: &str) -> Diagnostic {
    let message = format!(
        "{giver} gives one error type, and this names {types}. It is taken to give all of them at once. Name one type, or a product if they come together."
    );
    CODE.at(span, message)
}
