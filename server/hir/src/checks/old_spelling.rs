use faultnet_dependability::Name;

use crate::def::ANNEX_PROPERTIES;
use crate::diagnostics::{Code, Diagnostic, Fix, Severity};

pub const CODE: Code = Code {
    name: "old-spelling",
    severity: Severity::Info,
    explanation: "Drafts of the annex wrote `Vote_In`, `Vote_Out`, `Vote_Event` and `Vote_Transition`. They mean the same \
        as the `Guard_` names of the standard.",
    example: &[[
        "Model => Sink.basic;",
        "Model => Sink.basic;\n«Vote_In» => Lost when command[Lost] applies to command;",
        "Model => Sink.basic;\nGuard_In => Lost when command[Lost] applies to command;",
    ]],
};

pub fn check(property: &Name) -> Option<Diagnostic> {
    let kind = property.key.as_str().strip_prefix("vote_")?;
    let modern =
        ANNEX_PROPERTIES.iter().find(|it| it.strip_prefix("Guard_").is_some_and(|it| it.eq_ignore_ascii_case(kind)))?;
    let message = format!("`{property}` is the draft name of `{modern}`, and means the same.");
    Some(CODE.at(property.span, message).with_fix(Fix::replace(property.span, *modern)))
}
