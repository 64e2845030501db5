use faultnet_dependability::{Name, Span};

use super::{Code, Diagnostic, Severity};

pub const CODE: Code = Code {
    name: "ambiguous-name",
    severity: Severity::Warning,
    explanation: "Two files that are equally near declare this name in the same package. The first by path is used. Remove \
        one, or give each project a folder of its own.",
    example: &[],
};

pub fn between(span: Span, used: &Name, other: &Name) -> Diagnostic {
    CODE.at(
        span,
        format!(
            "two files that are equally near declare `{used}`; the first by path is used. Remove or move one of them."
        ),
    )
    .with_related([(used.span, "this one is used".into()), (other.span, "this one is not".into())])
}
