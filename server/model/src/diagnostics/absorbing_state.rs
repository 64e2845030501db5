use faultnet_dependability::{Name, Span};

use super::{Code, Diagnostic, Severity};

pub(crate) const CODE: Code = Code {
    name: "absorbing-state",
    severity: Severity::Info,
    explanation: "The system can reach a state that it never leaves. That is normal for a reliability model, but long-run \
        measures then describe where the system ends, not how it runs. A large system with no repair at all does not get this \
        note.",
    example: &[
        ["implementation Line.impl", "implementation Line.«impl»", "implementation Line.impl"],
        ["Down -[Repair]-> Ok;", "", "Down -[Repair]-> Ok;"],
        ["Shut -[Reset]-> Open;", "", "Shut -[Reset]-> Open;"],
    ],
};

/// `state` says what the components are in; `way` leads there.
pub fn at(root: &Name, state: &str, way: Vec<(Span, String)>) -> Diagnostic {
    let message = format!(
        "`{root}` can come to a state that it never leaves ({state}), so long-run measures describe its end. If that is not meant, add a repair."
    );
    CODE.at(root.span, message).with_related(super::race::numbered(way))
}
