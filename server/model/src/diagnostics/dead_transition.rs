use faultnet_dependability::{Name, Span};

use super::{Code, Diagnostic, Severity};

pub(crate) const CODE: Code = Code {
    name: "dead-transition",
    severity: Severity::Info,
    explanation: "The transition fires in no instance, in any state that the system can reach.",
    example: &[
        ["Shut: error state;", "Shut, Safe: error state;", "Shut, Safe: error state;"],
        ["Lost: in error propagation;", "Lost, Calm: in error propagation;", "Lost, Calm: in error propagation;"],
        [
            "Open -[in Lost]-> Shut;",
            "Open -[in Lost]-> Shut;\n«Shut -[in Calm]-> Safe;»",
            "Open -[in Lost]-> Shut;\nShut -[in Calm]-> Safe;",
        ],
        ["Shut -[Reset]-> Open;", "Shut, Safe -[Reset]-> Open;", "Shut, Safe -[Reset]-> Open;"],
        [
            "Model => Sink.basic;",
            "Model => Sink.basic;\nGuard_In => Lost when command[Lost], Calm when command[Ok] and command[Down];",
            "Model => Sink.basic;\nGuard_In => Lost when command[Lost], Calm when command[Ok];",
        ],
    ],
};

pub fn at(span: Span, root: &Name) -> Diagnostic {
    CODE.at(span, format!("this transition never fires in `{root}`: its state and its trigger never come together. Check its guard and its senders, or remove it."))
}
