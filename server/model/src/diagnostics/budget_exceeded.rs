use faultnet_dependability::Span;

use super::{Code, Diagnostic, Severity};

pub(crate) const CODE: Code = Code {
    name: "budget-exceeded",
    severity: Severity::Warning,
    explanation: "A computed figure is larger than the value that the model allows for it.",
    example: &[],
};

/// `basis` says what kind of figure `computed` is.
pub fn at(span: Span, name: &str, basis: &str, computed: &str, allowed: &str) -> Diagnostic {
    let message = format!(
        "the causes of `{name}` give it {computed} ({basis}), more than its budget of {allowed}. Make them less likely, add redundancy, or raise the budget."
    );
    CODE.at(span, message)
}
