use faultnet_dependability::Span;

use super::{Code, Diagnostic, Severity};

pub const CODE: Code = Code {
    name: "cyclic-definition",
    severity: Severity::Error,
    explanation: "A classifier or an error model extends itself, or a component contains itself, directly or through \
        others.",
    example: &[[
        "valve: device Valve.impl;",
        "valve: device Valve.impl;\n«again»: system Line.impl;",
        "valve: device Valve.impl;",
    ]],
};

pub(crate) fn extends_itself(span: Span, name: &str) -> Diagnostic {
    CODE.at(span, format!("`{name}` extends itself, so it has no definition. Remove one `extends` of the cycle."))
}

pub fn contains_itself(span: Span, classifier: &str) -> Diagnostic {
    CODE.at(span, format!("`{classifier}` contains itself through this subcomponent, so its instance has no end. Give the subcomponent another classifier."))
}

pub fn flows<'a>(span: Span, through: impl Iterator<Item = &'a faultnet_dependability::Name>) -> Diagnostic {
    CODE.at(
        span,
        format!(
            "the flows of {} form a cycle, so they have no value. Break it with an effect.",
            faultnet_dependability::listed(through)
        ),
    )
}
