use faultnet_hir::def::TriggerKind;

use super::{Code, Diagnostic, Fix, Severity};
use crate::behaviour::Behaviour;

pub(crate) const CODE: Code = Code {
    name: "missing-occurrence",
    severity: Severity::Warning,
    explanation: "An event or out propagation triggers a transition and has no `Occurrence`, neither in its error model \
        nor in the component. It is taken as `fixed 1`. In EMV2, an event or an error source with none never happens.",
    example: &[[
        "Reset: error event {Occurrence => poisson 2};",
        "«Reset»: error event;",
        "Reset: error event {Occurrence => poisson 2};",
    ]],
};

pub(crate) fn check(behaviour: &Behaviour) -> impl Iterator<Item = Diagnostic> {
    behaviour.steps.iter().filter(|step| step.is_own() && step.occurrence.is_none()).map(|step| {
        let (feature, occurrence) = (step.name.clone(), if step.kind == TriggerKind::Event { "poisson 1.0e-4" } else { "fixed 1" });
        let message = format!("`{feature}` has no occurrence, so it is taken to happen at once and for certain. Give it `Occurrence => poisson RATE` or `fixed PROBABILITY`.");
        CODE.at(feature.span, message).with_fix(Fix::AddOccurrence { feature, occurrence })
    })
}

pub(crate) fn never(
    span: faultnet_dependability::Span,
    name: &faultnet_dependability::Name,
    types: &str,
    beside: Option<faultnet_dependability::Span>,
) -> Diagnostic {
    let types = if types.is_empty() { String::new() } else { format!("{{{types}}}") };
    CODE.at(
        span,
        format!("`{name}{types}` has no occurrence, so it never happens. Give it an `EMV2::OccurrenceDistribution`."),
    )
    .with_fix(beside.map(|beside| Fix::AddDistribution { element: name.to_string(), beside }))
}
