use faultnet_dependability::{Expression, Number, Parameters};
use faultnet_hir::def::TriggerKind;

use super::{Code, Diagnostic, Severity};
use crate::behaviour::{Behaviour, Step};

pub(crate) const CODE: Code = Code {
    name: "blocked-state",
    severity: Severity::Warning,
    explanation: "The only way out of the state is a fixed pulse with a probability below 1. It is drawn once for each \
        stay, so with the remaining probability the component stays for ever (thesis III.2.1). In EMV2 the same \
        holds for a repair or recover event with a fixed probability.",
    example: &[
        ["Down: error state;", "«Down»: error state;", "Down: error state;"],
        ["Occurrence => fixed 1}", "Occurrence => fixed 0.9}", "Occurrence => fixed 0.9}"],
        [
            "Down -[Repair]-> Ok;\n      Down -[out Lost]-> Down;",
            "Down -[out Lost]-> Ok;",
            "Down -[out Lost]-> Ok;\nDown -[Repair]-> Ok;",
        ],
    ],
};

pub(crate) fn check(behaviour: &Behaviour) -> impl Iterator<Item = Diagnostic> {
    let is_fixed_pulse = |step: &Step| step.kind == TriggerKind::Out && !step.is_timed();
    let mut suspects: Vec<usize> =
        behaviour.steps.iter().filter(|it| is_fixed_pulse(it) && it.from != it.to).map(|it| it.from).collect();
    suspects.dedup();
    suspects.into_iter().filter(|_| !behaviour.is_partial).filter_map(move |state| {
        let stays = (0..behaviour.modes).find_map(|mode| {
            let probability = |step: &Step| step.effective_occurrence().probability().filter(|_| is_fixed_pulse(step)).cloned();
            let exits: Vec<Expression> = behaviour.exits(state, mode).map(probability).collect::<Option<_>>().filter(|it: &Vec<_>| !it.is_empty())?;
            (Expression::from(1) - exits.into_iter().sum()).value(&Parameters::new()).filter(|it| *it > Number::from(0))
        })?;
        let name = &behaviour.states[state];
        let message = format!("the only way out of `{name}` is a propagation that is drawn once, so with probability {stays} the component stays there for ever. Add another transition from `{name}`.");
        Some(CODE.at(name.span, message))
    })
}

pub(crate) fn by_repair(
    state: &faultnet_dependability::Name,
    repair: &faultnet_dependability::Name,
    stays: &Number,
) -> Diagnostic {
    CODE.at(repair.span, format!("the only way out of `{state}` is `{repair}`, which has a fixed probability and is drawn once, so with probability {stays} the component stays there for ever. Give `{repair}` a `Poisson` rate or a duration if it should be tried until it works."))
}
