use super::{Code, Diagnostic, Severity};
use crate::name::Name;

pub(crate) const CODE: Code = Code {
    name: "duplicate-name",
    severity: Severity::Error,
    explanation: "Two declarations in one scope have the same name, in whatever case, or one property is given twice.",
    example: &[["Down: error state;", "Down, «OK»: error state;", "Down: error state;"]],
};

pub(crate) fn between(second: &Name, first: &Name) -> Diagnostic {
    CODE.at(
        second.span,
        format!("`{second}` is already declared, and names ignore case. Rename or remove one of the two."),
    )
    .with_related([(first.span, format!("`{first}` is first declared here"))])
}

pub(crate) fn second_value(second: &Name, first: &Name) -> Diagnostic {
    CODE.at(second.span, format!("`{second}` is given a value twice, and only one can hold. Remove one of the two."))
        .with_related([(first.span, "the first value".into())])
}
