use faultnet_dependability::Span;

use super::{Code, Diagnostic, Severity};

pub(crate) const CODE: Code = Code {
    name: "type-error",
    severity: Severity::Error,
    explanation: "In SLIM, or in a condition given with `--reach`: a value has the wrong type, is not linear in time, \
        divides by a constant zero, has a unit that can be read in two ways, or is written by a component that may not write it.",
    example: &[["rung := true", "rung := «1»", "rung := true"]],
};

pub(crate) fn at(span: Span, message: &str) -> Diagnostic {
    CODE.at(span, message)
}
