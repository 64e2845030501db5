use super::{Code, Diagnostic, Severity};
use crate::dependability::{Condition, MappingRule, Model, witness};
use crate::span::Span;

pub(crate) const CODE: Code = Code {
    name: "incomplete-state-mapping",
    severity: Severity::Warning,
    explanation: "It can happen that no rule of a state mapping holds. The derived state then stays what it was, so it \
        depends on the past and not only on the subcomponents.",
    example: &[[
        "Derived_State_Mapping =>\n        Failed when valve[Shut],\n        Delivered when others;",
        "«Derived_State_Mapping» =>\n  Failed when valve[Shut],\n  Delivered when sensor[Down];",
        "Derived_State_Mapping =>\n  Failed when valve[Shut],\n  Delivered when others;",
    ]],
};

pub(crate) fn check(model: &Model, rules: &[MappingRule], span: Span) -> Option<Diagnostic> {
    let facts = witness(model, &!Condition::any(rules.iter().map(|rule| rule.condition.clone())))?;
    Some(CODE.at(
        span,
        format!(
            "no rule holds{}, so the state then stays what it was. End the mapping with a rule `when others`.",
            model.describe_all(&facts)
        ),
    ))
}
