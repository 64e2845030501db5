use faultnet_dependability::{Name, Span};

use super::{Code, Diagnostic, Severity};

pub const CODE: Code = Code {
    name: "undeclared-type",
    severity: Severity::Warning,
    explanation: "In EMV2, a flow, a condition or a target names an error type that its propagation, event or state does \
        not declare, or an error path passes one on. A type is declared if it is listed, or one of its ancestors, \
        or a set that holds it. The flow or rule is taken as it is written, so a condition may never hold.",
    example: &[[
        "frames: in propagation {ServiceError};",
        "frames: in propagation {ServiceError};\nflows\ndropped: error sink frames {«LateDelivery»};",
        "frames: in propagation {ServiceError};\nflows\ndropped: error sink frames {ItemOmission};",
    ]],
};

/// What a flow or a rule does with a type.
#[derive(Clone, Copy)]
pub enum Use {
    Read,
    /// It asks an event that has no types.
    Ignored,
    Given,
    /// An error path hands on what comes in.
    Passed,
}

pub fn at(span: Span, types: &str, element: &Name, usage: Use) -> Diagnostic {
    let (meaning, other_way) = match usage {
        Use::Read => ("This is taken as written, so it may never match", "name a type that is declared"),
        Use::Ignored => ("It has no types, so each of its occurrences is taken to match", "remove the braces"),
        Use::Given => ("It is taken to get what is written here all the same", "name a type that is declared"),
        Use::Passed => ("This path is taken to pass on what comes in, unchanged", "name the type that goes out"),
    };
    let message = format!("`{element}` does not declare {types}. {meaning}. Add to the declaration, or {other_way}.");
    CODE.at(span, message).with_related([(element.span, format!("`{element}` is declared here"))])
}
