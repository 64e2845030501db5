//! The released items of `faultnet_model::diagnostics`.

use faultnet_model::dependability::{Model, Occurrence, Parameters};
use faultnet_model::diagnostics::{
    CODES, Code, Diagnostic, EXAMPLE_MODEL, Example, Fix, Severity, absorbing_state, dead_transition,
    invalid_occurrence, limit, missing_parameter, no_failed_state, not_converged, race, stuck_run, unresolved_name,
    unsupported, vanishing_loop,
};
use faultnet_model::{Name, Span};

built! {
    Code { name: &'static str, severity: Severity, explanation: &'static str, example: Example }
    Diagnostic {
        code: &'static Code, severity: Severity, span: Span, message: String, related: Vec<(Span, String)>,
        fixes: Vec<Fix>
    }
}

variants! {
    Severity { Error, Warning, Info }
    Fix {
        Replace { span: Span, text: String }, RemoveFromTransition(first: Span), Import(first: String),
        Declare { model: Name, line: String }, AddOccurrence { feature: Name, occurrence: &'static str },
        AddDistribution { element: String, beside: Span }, SetParameter(first: String)
    }
}

calls! {
    () CODES => &[&Code];
    () EXAMPLE_MODEL => &str;
    (it: Severity) it.name() => &'static str;
    (it: Example) it => &'static [[&'static str; 3]];
    (it: &Code) it.example_model() => Option<(&'static str, &'static str)>;
    (root: &Name, state: &str, way: Vec<(Span, String)>) absorbing_state::at(root, state, way) => Diagnostic;
    (span: Span, root: &Name) dead_transition::at(span, root) => Diagnostic;
    (occurrence: &Occurrence, parameters: &Parameters) invalid_occurrence::check_value(occurrence, parameters)
        => Option<Diagnostic>;
    (span: Span, what: &str) limit::fixed(span, what) => Diagnostic;
    (span: Span, what: &str, setting: &str, advice: &str) limit::raisable(span, what, setting, advice) => Diagnostic;
    (root: &Name) limit::instant(root) => Diagnostic;
    (root: &Name) limit::joint_chain(root) => Diagnostic;
    (model: &Model, parameters: &Parameters) missing_parameter::check(model, parameters) => Vec<Diagnostic>;
    (model: &Model) no_failed_state::at(model) => Diagnostic;
    (root: &Name) no_failed_state::nothing_to_reach(root) => Diagnostic;
    (root: &Name, measure: &str) not_converged::at(root, measure) => Diagnostic;
    (root: &Name, runs: u64, hits: u64) not_converged::simulation(root, runs, hits) => Diagnostic;
    (way: Vec<(Span, String)>, rivals: Vec<(Span, String)>, fallback: Span) race::at(way, rivals, fallback)
        => Diagnostic;
    (span: Span, what: &str, steps: Vec<(Span, String)>) stuck_run::at(span, what, steps) => Diagnostic;
    (root: &Name, name: &str, wanted: &str, choices: Vec<&str>)
        unresolved_name::asked_for(root, name, wanted, choices) => Diagnostic;
    (span: Span, what: &str, advice: &str) unsupported::at(span, what, advice) => Diagnostic;
    (way: Vec<(Span, String)>, steps: Vec<(Span, String)>, fallback: Span) vanishing_loop::at(way, steps, fallback)
        => Diagnostic;
}
