use faultnet_dependability::{Number, Span};

use super::{Code, Diagnostic, Severity};

pub const CODE: Code = Code {
    name: "branch-probabilities",
    severity: Severity::Warning,
    explanation: "In EMV2, the probabilities of a transition's branches do not add up to 1. They are scaled so that they \
        do. A second `others` is an error, since nothing says how the two share the rest.",
    example: &[[
        "device Radio",
        "annex EMV2 {**\n  error behavior Ageing\n  events Wear: error event;\n  states Good: initial state; Weak: state; Dead: state;\n  transitions Good -[Wear]-> («Weak with 0.7, Dead with 0.2»);\n  end behavior;\n**};\ndevice Radio",
        "annex EMV2 {**\n  error behavior Ageing\n  events Wear: error event;\n  states Good: initial state; Weak: state; Dead: state;\n  transitions Good -[Wear]-> (Weak with 0.7, Dead with others);\n  end behavior;\n**};\ndevice Radio",
    ]],
};

pub(crate) fn wrong_sum(span: Span, total: &Number) -> Diagnostic {
    let message = format!(
        "these branches add up to {total} and not to 1, so each is taken to be divided by {total}. Correct them, or give the rest to one branch `with others`, which may be `same state`."
    );
    CODE.at(span, message)
}

pub(crate) fn second_others(span: Span) -> Diagnostic {
    let message =
        "an earlier branch takes `others` already, and nothing says how the two share it. Give this one a probability.";
    Diagnostic { severity: Severity::Error, ..CODE.at(span, message) }
}
