use super::{Code, Severity};

pub(crate) const CODE: Code = Code {
    name: "not-quantified",
    severity: Severity::Warning,
    explanation: "No cause in the model has a value, so there is no figure.",
    example: &[],
};
