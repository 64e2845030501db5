use super::{Code, Diagnostic, Severity};
use crate::behaviour::Behaviour;

pub(crate) const CODE: Code = Code {
    name: "vanishing-state",
    severity: Severity::Info,
    explanation: "The state is always left at once, by a fixed event or by fixed pulses whose probabilities add up to 1. \
        No time is spent in it. That is allowed, but the thesis advises against immediate events (III.1).",
    example: &[
        [
            "Down: error state;",
            "«Hit», Down: error state;\nLatch: error event {Occurrence => fixed 1};",
            "Down: error state;",
        ],
        ["Ok -[Fault]-> Down;", "Ok -[Fault]-> Hit;\nHit -[Latch]-> Down;", "Ok -[Fault]-> Down;"],
    ],
};

pub(crate) fn check(behaviour: &Behaviour) -> impl Iterator<Item = Diagnostic> {
    behaviour.states.iter().zip(behaviour.vanishing()).filter(|(_, modes)| *modes != 0).map(|(state, _)| at(state))
}

pub(crate) fn at(state: &faultnet_dependability::Name) -> Diagnostic {
    CODE.at(state.span, format!("`{state}` is always left at once, so no time is spent in it and its probability is 0. If it should last, give its exits `poisson` rates."))
}
