use faultnet_dependability::Name;

use super::{Code, Diagnostic, Severity};

pub(crate) const CODE: Code = Code {
    name: "bounded",
    severity: Severity::Warning,
    explanation: "The model is too large for an exact figure, so there is an interval that holds the true value. Where \
        one number stands for it, that is the pessimistic end. `tolerance` under `[limits]` in faultnet.toml is the \
        relative width at which the work stops, and `seconds` the time that it may take.",
    example: &[],
};

/// `measures` ends in its verb, as in "the MTTF is".
pub fn at(root: &Name, measures: &str, advice: &str) -> Diagnostic {
    let message = format!(
        "{measures} only bounded, since `{root}` is too large for an exact figure. The true value lies in the interval, and a single number is its pessimistic end. {advice}"
    );
    CODE.at(root.span, message)
}
