use faultnet_dependability::Name;

use super::{Code, Diagnostic, Severity};

pub const CODE: Code = Code {
    name: "propagation-direction",
    severity: Severity::Error,
    explanation: "In EMV2, a condition reads the component's own out propagation, or a subcomponent's in propagation. A \
        condition reads what reaches the component: its in propagations, and the out propagations of its \
        subcomponents. The same is reported for an in propagation on an out port, and the reverse.",
    example: &[[
        "end Station.impl;",
        "annex EMV2 {**\n  use behavior ErrorLibrary::FailStop;\n  component error behavior transitions\n    Operational -[«decoder.frames»]-> FailStop;\n  end component;\n**};\nend Station.impl;",
        "annex EMV2 {**\n  use behavior ErrorLibrary::FailStop;\n  component error behavior transitions\n    Operational -[radio.frames]-> FailStop;\n  end component;\n**};\nend Station.impl;",
    ]],
};

/// `path` ends in the propagation that is `declared`.
pub(crate) fn read_backwards(path: &[Name], declared: &Name, is_own: bool) -> Diagnostic {
    let written = path.iter().map(|it| it.text.as_str()).collect::<Vec<_>>().join(".");
    let span = path.iter().map(|it| it.span).reduce(faultnet_dependability::Span::cover).unwrap_or(declared.span);
    let (what, instead) = if is_own {
        ("is an out propagation of this component", "the event, state or propagation that causes it")
    } else {
        ("is an in propagation of a subcomponent", "the propagation that sends to it")
    };
    let message = format!(
        "`{written}` {what}, so no error reaches this condition from there. A condition reads the component's in propagations and its subcomponents' out propagations: name {instead}."
    );
    CODE.at(span, message).with_related([(declared.span, "declared here".into())])
}

pub(crate) fn against_feature(propagation: &Name, is_out: bool) -> Diagnostic {
    let (does, declared, fitting) = if is_out { ("receives", "out", "in") } else { ("sends", "in", "out") };
    let message = format!(
        "`{propagation}` only {does}, so no connection carries this {declared} propagation. Write `{fitting} propagation`, or change the direction of the feature."
    );
    CODE.at(propagation.span, message)
}
