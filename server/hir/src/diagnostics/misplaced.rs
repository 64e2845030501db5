use faultnet_dependability::{Name, Span};

use super::{Code, Diagnostic, Severity};

pub const CODE: Code = Code {
    name: "misplaced",
    severity: Severity::Error,
    explanation: "A declaration or property stands where it can have no effect, or lacks what it needs to have one.",
    example: &[[
        "Model => Source.basic;",
        "Model => Source.basic;\n«Occurrence» => poisson 0.5;",
        "Model => Source.basic;\nOccurrence => poisson 0.5 applies to error Repair;",
    ]],
};

pub(crate) fn error_model_in_subclause(span: Span) -> Diagnostic {
    CODE.at(
        span,
        "an error model cannot be declared inside a component. Move it to an annex library, directly in a package.",
    )
}

pub(crate) fn property_in_library(span: Span) -> Diagnostic {
    CODE.at(span, "this property has no effect in a library. Move it to the annex of a component.")
}

pub fn no_target(property: &Name) -> Diagnostic {
    CODE.at(property.span, format!("this `{property}` does not say what it is for. Add `applies to` and a name."))
}

pub fn no_model(name: &Name) -> Diagnostic {
    CODE.at(name.span, format!("`{name}` needs an error model, and the component has none. Add `Model => ...;`."))
}

pub fn mask_in_mapping(span: Span) -> Diagnostic {
    CODE.at(span, "a rule of a state mapping must name a state; `mask` belongs in `Guard_In` and `Guard_Out`.")
}

pub fn guard_direction(port: &Name, guard: &Name, is_incoming: bool) -> Diagnostic {
    let (is, needs) = if is_incoming { ("out", "in") } else { ("in", "out") };
    CODE.at(
        port.span,
        format!("`{port}` is an {is} port, where a `{guard}` has no effect. Apply it to an {needs} port."),
    )
}

pub(crate) fn extends_other_kind(span: Span, is_implementation: bool) -> Diagnostic {
    let kind = if is_implementation { "implementation" } else { "type" };
    CODE.at(span, format!("an error model {kind} can only extend another {kind}."))
}

pub(crate) fn refined_before_declared(parent: &Name) -> Diagnostic {
    CODE.at(parent.span, format!("`{parent}` is declared after its refinement. Move this line below it."))
}

pub(crate) fn block_in_library(span: Span) -> Diagnostic {
    CODE.at(span, "this block describes one component, so it has no effect in a library. Move it into that component's EMV2 subclause.")
}

pub(crate) fn library_item_in_subclause(span: Span) -> Diagnostic {
    CODE.at(span, "types and mappings are declared in a library. Move this into an EMV2 annex that stands directly in the package.")
}

pub(crate) fn subclause_in_feature_group(span: Span) -> Diagnostic {
    CODE.at(span, "an EMV2 subclause has no effect in a feature group type. Declare its propagations in each component that has the group, as `group.port`.")
}

pub(crate) fn no_error_among_types(span: Span) -> Diagnostic {
    CODE.at(span, "`NoError` says that there is no error, so it cannot stand beside a type. Write it alone; in a condition, join the two with `or`.")
}

pub(crate) fn no_error_on_event(span: Span, event: &Name) -> Diagnostic {
    CODE.at(span, format!("`{event}` is an event, and only a propagation or a state can show `NoError`. Let the event lead to a state, and make the rule start from the other states."))
}
