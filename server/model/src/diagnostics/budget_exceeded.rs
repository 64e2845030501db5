use super::{Code, Severity};

pub(crate) const CODE: Code = Code {
    name: "budget-exceeded",
    severity: Severity::Warning,
    explanation: "A computed figure is larger than the value that the model allows for it.",
    example: &[],
};
