use faultnet_dependability::Span;

use super::{Code, Diagnostic, Severity};

pub(crate) const CODE: Code = Code {
    name: "stuck-run",
    severity: Severity::Error,
    explanation: "A simulated run cannot go on: time is locked, steps follow each other for ever in no time, a datum \
        leaves its range, or a divisor is zero. The last steps of the run are given as related locations.",
    example: &[[
        "waiting: initial mode urgent in 10 sec",
        "waiting: initial mode urgent in 2 sec",
        "waiting: initial mode urgent in 10 sec",
    ]],
};

pub fn at(span: Span, what: &str, steps: Vec<(Span, String)>) -> Diagnostic {
    CODE.at(span, format!("in one run, {what}.")).with_related(steps)
}
