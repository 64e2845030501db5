use faultnet_dependability::{Name, Span};

use super::{Code, Diagnostic, Severity};

pub const CODE: Code = Code {
    name: "duplicate-name",
    severity: Severity::Error,
    explanation: "Two declarations in one scope have the same name, in whatever case, or one property is given twice. An \
        EMV2 library shares its scope with those that it extends. An EMV2 state, event and flow with one name get a \
        warning.",
    example: &[["Down: error state;", "Down, «OK»: error state;", "Down: error state;"]],
};

pub fn between(second: &Name, first: &Name) -> Diagnostic {
    CODE.at(
        second.span,
        format!("`{second}` is already declared, and names ignore case. Rename or remove one of the two."),
    )
    .with_related([(first.span, format!("`{first}` is first declared here"))])
}

pub fn second_value(second: &Name, first: &Name) -> Diagnostic {
    CODE.at(second.span, format!("`{second}` is given a value twice, and only one can hold. Remove one of the two."))
        .with_related([(first.span, "the first value".into())])
}

pub(crate) fn of_two_kinds(second: &Name, first: &Name) -> Diagnostic {
    let message = format!(
        "`{second}` is the name of another element of this error model too. A value that applies to the name is taken to apply to both. Rename one of the two."
    );
    let found = CODE.at(second.span, message).with_related([(first.span, format!("`{first}` is first declared here"))]);
    Diagnostic { severity: Severity::Warning, ..found }
}

pub(crate) fn hides_inherited_type(own: &Name, inherited: &Name, library: &str) -> Diagnostic {
    let message = format!(
        "this library inherits a type `{inherited}` from `{library}`. The two would not match each other, although they read the same. Rename or remove this one."
    );
    CODE.at(own.span, message).with_related([(inherited.span, "the inherited type".into())])
}

/// `parent` names the library that brings the `second` type, and `library` holds the `first`.
pub(crate) fn inherited_twice(parent: Span, second: &Name, first: &Name, library: &str) -> Diagnostic {
    let message = format!(
        "this brings a type `{second}`, and so does `{library}`. The two would not match each other, although they read the same. Rename one, or extend only one of the libraries."
    );
    CODE.at(parent, message).with_related([(first.span, "the one type".into()), (second.span, "the other".into())])
}
