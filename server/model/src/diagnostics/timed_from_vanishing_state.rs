use faultnet_dependability::Name;

use super::{Code, Diagnostic, Severity};
use crate::behaviour::Step;

pub(crate) const CODE: Code = Code {
    name: "timed-from-vanishing-state",
    severity: Severity::Warning,
    explanation: "No time passes in a vanishing state, so a timed event or propagation that starts there can never fire \
        (thesis III.2.1).",
    example: &[
        [
            "Shut: error state;",
            "Closing, Shut: error state;\nLatch: error event {Occurrence => fixed 1};",
            "Closing, Shut: error state;\nLatch: error event {Occurrence => fixed 1};",
        ],
        [
            "Open -[in Lost]-> Shut;",
            "Open -[in Lost]-> Closing;\nClosing -[Latch]-> Shut;\nClosing -[«Reset»]-> Open;",
            "Open -[in Lost]-> Closing;\nClosing -[Latch]-> Shut;",
        ],
    ],
};

pub(crate) fn check(step: &Step, state: &Name) -> Option<Diagnostic> {
    step.is_timed().then(|| at(step.written, &step.name, state))
}

pub(crate) fn at(span: faultnet_dependability::Span, event: &Name, state: &Name) -> Diagnostic {
    CODE.at(span, format!("`{event}` takes time and `{state}` is left at once, so this transition never fires. Make all exits of `{state}` timed, or all fixed."))
}
