//! SARIF's words for a level and its syntax for a message.

use faultnet_model::diagnostics::Severity;

pub(super) fn level(severity: Severity) -> &'static str {
    if severity == Severity::Info { "note" } else { severity.name() }
}

/// A single brace would start a placeholder.
pub(super) fn escaped(text: &str) -> String {
    text.replace('{', "{{").replace('}', "}}")
}
