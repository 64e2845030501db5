use super::{Code, Diagnostic, Severity};
use crate::Span;

pub const CODE: Code = Code {
    name: "limit",
    severity: Severity::Error,
    explanation: "The model is past one of the limits that keep faultnet responsive. The message names the limit, and the \
        setting that raises it if there is one.",
    example: &[[
        "valve: device Valve.impl;",
        "valve: device Valve.impl;\nspares: device Valve.impl[1000000];",
        "valve: device Valve.impl;\nspares: device Valve.impl[2];",
    ]],
};

/// For a limit that no setting raises.
pub fn fixed(span: Span, what: &str) -> Diagnostic {
    CODE.at(span, format!("{what}, which is a fixed limit. Split or simplify it."))
}

/// For a limit that `setting` in faultnet.toml raises.
pub fn raisable(span: Span, what: &str, setting: &str, advice: &str) -> Diagnostic {
    CODE.at(span, format!("{what}. Raise `{setting}` under `[limits]` in faultnet.toml{advice}."))
}

pub fn instant(root: &crate::Name) -> Diagnostic {
    let message = format!(
        "one instant of `{root}` has too many outcomes to list: more than `states` under `[limits]` in faultnet.toml, or than the fixed limit of 500,000. Too many probabilities are drawn at once, or too many steps compete. `faultnet simulate` needs no such list."
    );
    CODE.at(root.span, message)
}

/// Only a warning, since the main measures are there.
pub fn joint_chain(root: &crate::Name) -> Diagnostic {
    let message = format!(
        "`{root}` was solved in independent parts, which together have too many states. `--no-reductions` solves them together, up to `states` under `[limits]` in faultnet.toml."
    );
    Diagnostic { severity: Severity::Warning, ..CODE.at(root.span, message) }
}
