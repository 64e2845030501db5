use faultnet_dependability::Span;

use super::{Code, Diagnostic, Severity};

pub(crate) const CODE: Code = Code {
    name: "objective-undecided",
    severity: Severity::Info,
    explanation: "A hazard has an objective, and something is missing to tell whether it is met: a mission time, the \
        value of a cause, any cause at all, or the time to compute a figure. To let only decided objectives pass \
        `check --deny warnings`, make this a warning under `[diagnostics]` in faultnet.toml.",
    example: &[],
};

/// `hazard` is such as `the hazard "Fire"`, and `why` ends in what to do.
pub fn at(span: Span, hazard: &str, why: &str) -> Diagnostic {
    CODE.at(span, format!("the objective of {hazard} is not checked, since {why}"))
}
