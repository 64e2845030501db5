use faultnet_dependability::{Name, Span};

use super::{Code, Diagnostic, Severity};

pub(crate) const CODE: Code = Code {
    name: "ignored-declaration",
    severity: Severity::Warning,
    explanation: "Something that was written has no part in the model: the transitions of a derived error model, the \
        mapping of an abstract one, or a declaration for a mode that the component does not have.",
    example: &[[
        "Ok -[Fault]-> Down;",
        "Ok -[Fault]-> Down;\nOk -[Repair]-> Down in modes («Landing»);",
        "Ok -[Fault]-> Down;",
    ]],
};

pub(crate) fn mapping_of_abstract(mapping: &Name) -> Diagnostic {
    CODE.at(mapping.span, "an abstract error model hides its subcomponents, so this mapping is ignored. Write `Model_Hierarchy => derived;`.")
}

pub(crate) fn transitions_of_derived(span: Span) -> Diagnostic {
    CODE.at(span, "the mapping alone decides the state of a derived error model, so the transitions of this one are ignored. Name its type instead.")
}

pub(crate) fn unknown_mode(mode: &Name, component: &str) -> Diagnostic {
    CODE.at(mode.span, format!("`{component}` has no mode `{mode}`, so what is declared for that mode is ignored there. Declare the mode, or correct the name."))
}

pub(crate) fn unused_value(span: Span, reason: &str) -> Diagnostic {
    CODE.at(span, format!("this value is left out of the results. {reason}"))
}

pub(crate) fn transition_from_composite(span: Span, component: &str) -> Diagnostic {
    CODE.at(span, format!("no transition of `{component}` leads to the source of this one, and a composite state does not count, so it never fires. Move it into a subcomponent."))
}
