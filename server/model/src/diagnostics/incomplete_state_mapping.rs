use faultnet_dependability::{Condition, Machine, MappingRule, Model, Span, witness};

use super::{Code, Diagnostic, Severity};

pub(crate) const CODE: Code = Code {
    name: "incomplete-state-mapping",
    severity: Severity::Warning,
    explanation: "It can happen that no rule of a state mapping holds. The derived state then stays what it was, so it \
        depends on the past and not only on the subcomponents. In EMV2 it is then the initial state, which is reported if \
        that state has a rule of its own.",
    example: &[[
        "Derived_State_Mapping =>\n        Failed when valve[Shut],\n        Delivered when others;",
        "«Derived_State_Mapping» =>\n  Failed when valve[Shut],\n  Delivered when sensor[Down];",
        "Derived_State_Mapping =>\n  Failed when valve[Shut],\n  Delivered when others;",
    ]],
};

/// Says when no rule holds.
fn gap(model: &Model, rules: &[MappingRule]) -> Option<String> {
    let facts = witness(model, &!Condition::any(rules.iter().map(|rule| rule.condition.clone())))?;
    Some(format!("no rule holds{}", model.describe_all(&facts)))
}

pub(crate) fn check(model: &Model, rules: &[MappingRule], span: Span) -> Option<Diagnostic> {
    let gap = gap(model, rules)?;
    Some(
        CODE.at(
            span,
            format!("{gap}, so the state then stays what it was. End the mapping with a rule `when others`."),
        ),
    )
}

/// Composite states often name only the failures. A rule for the initial state shows that all cases were meant.
pub(crate) fn check_composite(model: &Model, machine: &Machine, rules: &[MappingRule]) -> Option<Diagnostic> {
    let (span, initial) = (rules.iter().find(|it| it.state == 0)?.span, machine.states.first()?);
    let gap = gap(model, rules)?;
    Some(CODE.at(span, format!("{gap}, so the state is then `{initial}`. Add a rule for that case, or `[others]`.")))
}
