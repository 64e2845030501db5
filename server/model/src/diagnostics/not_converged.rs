use faultnet_dependability::Name;

use super::{Code, Diagnostic, Severity};

pub(crate) const CODE: Code = Code {
    name: "not-converged",
    severity: Severity::Error,
    explanation: "No solver could reach the promised accuracy, so no number is given. This takes a large chain with \
        several very slow processes.",
    example: &[],
};

pub fn at(root: &Name, measure: &str) -> Diagnostic {
    CODE.at(root.span, format!("no solver reached the required accuracy for {measure} of `{root}`, so no number is given. Make the fastest events `fixed`."))
}

pub fn simulation(root: &faultnet_dependability::Name, runs: u64, hits: u64) -> Diagnostic {
    let message = match hits {
        0 => format!("none of {runs} weighted runs reached the goal, so no number is given. It may be unreachable."),
        _ => format!(
            "{runs} weighted runs differ too much for the precision that was asked. Ask for a larger `--epsilon`."
        ),
    };
    CODE.at(root.span, message)
}
