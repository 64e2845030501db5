use faultnet_dependability::Name;

use super::{Code, Diagnostic, Severity};

pub(crate) const CODE: Code = Code {
    name: "vanishing-state-in-guard",
    severity: Severity::Warning,
    explanation: "Guards are evaluated after components have left their vanishing states, so a guard never sees one \
        (thesis III.2.4).",
    example: &[
        [
            "Down: error state;",
            "Hit, Down: error state;\nLatch: error event {Occurrence => fixed 1};",
            "Hit, Down: error state;\nLatch: error event {Occurrence => fixed 1};",
        ],
        ["Ok -[Fault]-> Down;", "Ok -[Fault]-> Hit;\nHit -[Latch]-> Down;", "Ok -[Fault]-> Hit;\nHit -[Latch]-> Down;"],
        [
            "Model => Sink.basic;",
            "Model => Sink.basic;\nGuard_In => Lost when command[«Hit», Lost] applies to command;",
            "Model => Sink.basic;\nGuard_In => Lost when command[Lost] applies to command;",
        ],
    ],
};

pub(crate) fn at(state: &Name) -> Diagnostic {
    CODE.at(state.span, format!("`{state}` is left at once, so this guard never sees it. Read a state that lasts, or a propagation sent from `{state}`."))
}
