use faultnet_dependability::{File, Location, Name, Span};
use faultnet_syntax::{ErrorKind, SyntaxError};

use super::{Code, Diagnostic, Fix, Severity};

pub const CODE: Code = Code {
    name: "syntax",
    severity: Severity::Error,
    explanation: "The text breaks the grammar. The rest of the line is skipped, and parsing goes on at the next line that \
        makes sense. No system is evaluated while a file that it uses has a syntax error.",
    example: &[["Ok -[Fault]-> Down;", "Ok -[Fault] «Down»;", "Ok -[Fault]-> Down;"]],
};

pub fn from_parser(file: File, error: &SyntaxError) -> Diagnostic {
    let span = Span::from(Location { file, range: error.range });
    let code = if error.kind == ErrorKind::TooDeep { &super::limit::CODE } else { &CODE };
    code.at(span, &error.message).with_fix(error.replacement.as_ref().map(|text| Fix::replace(span, text)))
}

pub(crate) fn not_a_count(number: &Name) -> Diagnostic {
    CODE.at(number.span, format!("`{number}` is not a whole number, so it cannot count conditions"))
}

pub(crate) fn declared_name(span: Span, is_implementation: bool) -> Diagnostic {
    match is_implementation {
        true => CODE.at(span, "an implementation is named `Type.name`, after its type"),
        false => CODE.at(span, "a type has a plain name; only an `implementation` has a dot in it"),
    }
}
