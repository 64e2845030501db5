use faultnet_dependability::Name;
use faultnet_hir::def::TriggerKind;

use super::{Code, Diagnostic, Severity};
use crate::behaviour::Step;

pub(crate) const CODE: Code = Code {
    name: "in-propagation-from-vanishing-state",
    severity: Severity::Warning,
    explanation: "A vanishing state is left before any propagation is heard, so this transition can never fire (thesis \
        III.2.1).",
    example: &[
        [
            "Shut: error state;",
            "Closing, Shut: error state;\nLatch: error event {Occurrence => fixed 1};",
            "Closing, Shut: error state;\nLatch: error event {Occurrence => fixed 1};",
        ],
        [
            "Open -[in Lost]-> Shut;",
            "Open -[in Lost]-> Closing;\nClosing -[Latch]-> Shut;\nClosing -[in «Lost»]-> Open;",
            "Open -[in Lost]-> Closing;\nClosing -[Latch]-> Shut;",
        ],
    ],
};

pub(crate) fn check(step: &Step, state: &Name) -> Option<Diagnostic> {
    (step.kind == TriggerKind::In).then(|| at(step.written, &step.name, state))
}

pub(crate) fn at(span: faultnet_dependability::Span, propagation: &Name, state: &Name) -> Diagnostic {
    CODE.at(span, format!("`{state}` is left at once, before `{propagation}` can be heard, so this transition never fires. Start it from the states that follow `{state}`."))
}
