use faultnet_dependability::Span;

use super::{Code, Diagnostic, Severity};

pub const CODE: Code = Code {
    name: "unsupported",
    severity: Severity::Error,
    explanation: "The construct is valid, but faultnet cannot give it a meaning in this analysis. It refuses rather than \
        guess. In EMV2 it is a warning until a net or numbers are asked for.",
    example: &[[
        "valve: device Valve.impl;",
        "valve: device Valve.impl;\n«spares: device Valve[];»",
        "valve: device Valve.impl;\nspares: device Valve[2];",
    ]],
};

/// `what` names the construct, and `advice` is a sentence.
pub fn at(span: Span, what: &str, advice: &str) -> Diagnostic {
    CODE.at(span, format!("faultnet cannot evaluate {what}. {advice}"))
}

/// For a valid model: a warning while it is edited, and an error once numbers are asked for.
pub fn until_evaluated(span: Span, what: &str, advice: &str) -> Diagnostic {
    Diagnostic { severity: Severity::Warning, ..at(span, what, advice) }
}

pub fn when_evaluated(found: Diagnostic) -> Diagnostic {
    if found.code.name == CODE.name { Diagnostic { severity: Severity::Error, ..found } } else { found }
}
