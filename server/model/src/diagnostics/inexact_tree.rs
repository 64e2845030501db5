use faultnet_dependability::Name;

use super::{Code, Diagnostic, Severity};

pub(crate) const CODE: Code = Code {
    name: "inexact-tree",
    severity: Severity::Warning,
    explanation: "An exported fault tree is plain logic over independent events, and the model says more than that, such \
        as that an order matters. faultnet's own figures are those of the model.",
    example: &[],
};

/// `reasons` are whole sentences.
pub fn at(root: &Name, reasons: &str) -> Diagnostic {
    CODE.at(root.span, format!("a tool that reads this file may get another answer than faultnet. {reasons}"))
}
