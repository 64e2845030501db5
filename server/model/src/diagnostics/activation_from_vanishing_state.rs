use faultnet_dependability::Name;
use faultnet_hir::def::TriggerKind;

use super::{Code, Diagnostic, Severity};
use crate::behaviour::Step;

pub(crate) const CODE: Code = Code {
    name: "activation-from-vanishing-state",
    severity: Severity::Warning,
    explanation: "A vanishing state is left before a mode change can act on it, so this `activate` or `deactivate` \
        transition can never fire (thesis III.2.4).",
    example: &[
        [
            "Shut: error state;",
            "Closing, Shut: error state;\nLatch: error event {Occurrence => fixed 1};",
            "Closing, Shut: error state;\nLatch: error event {Occurrence => fixed 1};",
        ],
        [
            "Open -[in Lost]-> Shut;",
            "Open -[in Lost]-> Closing;\nClosing -[Latch]-> Shut;\nClosing -[«deactivate»]-> Open;",
            "Open -[in Lost]-> Closing;\nClosing -[Latch]-> Shut;",
        ],
    ],
};

pub(crate) fn check(step: &Step, state: &Name) -> Option<Diagnostic> {
    matches!(step.kind, TriggerKind::Activate | TriggerKind::Deactivate).then(|| {
        let message = format!(
            "`{state}` is left at once, so `{}` never fires from it. Start it from the states that follow `{state}`.",
            step.name
        );
        CODE.at(step.written, message)
    })
}
