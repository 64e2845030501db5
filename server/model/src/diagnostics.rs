//! Findings. Each code has a file with its messages, its check if that needs no more than a behaviour, its
//! explanation and its example. The reference page is generated from these, and a test runs every example.

use crate::lower::Behaviour;
use crate::name::Name;
use crate::span::Span;

macro_rules! codes {
    ($($module:ident,)*) => {
        /// Every code, in the order of the reference page.
        pub const CODES: &[&Code] = &[$(&$module::CODE,)*];
    };
}

pub mod absorbing_state;
mod activation_from_vanishing_state;
pub(crate) mod ambiguous_name;
pub(crate) mod blocked_state;
pub(crate) mod branch_probabilities;
pub mod budget_exceeded;
pub(crate) mod connection_direction;
pub(crate) mod cyclic_definition;
pub mod dead_transition;
pub(crate) mod duplicate_name;
pub(crate) mod guard_cycle;
pub(crate) mod ignored_declaration;
pub(crate) mod in_propagation_from_vanishing_state;
pub(crate) mod incomplete_state_mapping;
pub(crate) mod initial_state;
pub mod invalid_occurrence;
pub mod limit;
pub(crate) mod misplaced;
pub(crate) mod missing_occurrence;
pub mod missing_parameter;
pub(crate) mod missing_type;
pub(crate) mod missing_with;
pub mod no_failed_state;
pub mod not_converged;
pub mod not_quantified;
pub(crate) mod old_spelling;
pub(crate) mod overlapping_guards;
pub(crate) mod overlapping_types;
pub(crate) mod propagation_direction;
pub mod race;
pub(crate) mod replaced_behavior;
pub(crate) mod self_loop_event;
pub(crate) mod self_loop_in_propagation;
pub(crate) mod several_types;
pub mod stuck_run;
pub(crate) mod syntax;
pub(crate) mod timed_from_vanishing_state;
pub(crate) mod type_error;
pub(crate) mod type_product;
pub(crate) mod undeclared_type;
pub(crate) mod unhandled_type;
pub(crate) mod unmatched_in_propagation;
pub(crate) mod unmatched_out_propagation;
pub(crate) mod unreachable_state;
pub mod unresolved_name;
pub mod unsupported;
pub mod vanishing_loop;
pub(crate) mod vanishing_state;
pub(crate) mod vanishing_state_in_guard;

codes! {
    syntax, unresolved_name, duplicate_name, ambiguous_name, missing_with, cyclic_definition, misplaced,
    propagation_direction, type_product, overlapping_types, undeclared_type, several_types, missing_type,
    branch_probabilities, replaced_behavior,
    connection_direction, old_spelling, ignored_declaration, unsupported, initial_state, self_loop_in_propagation,
    self_loop_event, invalid_occurrence, missing_occurrence, missing_parameter, vanishing_state,
    in_propagation_from_vanishing_state, timed_from_vanishing_state, activation_from_vanishing_state,
    vanishing_state_in_guard, blocked_state, unreachable_state, unmatched_in_propagation, unmatched_out_propagation,
    unhandled_type, overlapping_guards, incomplete_state_mapping, guard_cycle, vanishing_loop, race, dead_transition,
    absorbing_state, no_failed_state, not_quantified, budget_exceeded, not_converged, limit, type_error, stuck_run,
}

/// The model that most examples change. It has no findings.
pub const EXAMPLE_MODEL: &str = include_str!("diagnostics/example.aadl");

/// The models that the examples change, each with a file name.
pub const EXAMPLE_MODELS: [(&str, &str); 3] = [
    ("plant.aadl", EXAMPLE_MODEL),
    ("link.aadl", include_str!("diagnostics/example_emv2.aadl")),
    ("timer.slim", include_str!("diagnostics/example.slim")),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    Error,
    Warning,
    Info,
}

impl Severity {
    pub fn name(self) -> &'static str {
        match self {
            Severity::Error => "error",
            Severity::Warning => "warning",
            Severity::Info => "info",
        }
    }
}

/// A kind of finding.
#[derive(Debug, PartialEq, Eq)]
pub struct Code {
    pub name: &'static str,
    pub severity: Severity,
    pub explanation: &'static str,
    pub example: Example,
}

/// Changes to one of the [`EXAMPLE_MODELS`]: a piece of it, what makes it wrong, and what makes it right. In the wrong text,
/// `«` and `»` enclose the finding. No changes means that no short example exists.
pub type Example = &'static [[&'static str; 3]];

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub code: &'static Code,
    pub severity: Severity,
    pub span: Span,
    /// What is wrong, what follows from it, and how to mend it.
    pub message: String,
    pub related: Vec<(Span, String)>,
    pub fixes: Vec<Fix>,
}

/// A way to mend a finding. It says what to do; where exactly the text goes is the editor layer's business.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Fix {
    Replace {
        span: Span,
        text: String,
    },
    /// Remove a trigger or a source from a transition, or the transition if it has no other.
    RemoveFromTransition(Span),
    /// Add `with` to the package that holds the finding.
    Import(String),
    /// Add a line to the features of the error model with this name, or to the states of the EMV2 behavior.
    Declare {
        model: Name,
        line: String,
    },
    /// Give an occurrence to the feature that is declared here.
    AddOccurrence {
        feature: Name,
        occurrence: &'static str,
    },
    /// Give an element of EMV2 an occurrence, in the behavior or the subclause that holds `beside`.
    AddDistribution {
        element: String,
        beside: Span,
    },
    /// Give a symbol a value in `faultnet.toml`.
    SetParameter(String),
}

impl Fix {
    pub(crate) fn replace(span: Span, text: impl Into<String>) -> Fix {
        Fix::Replace { span, text: text.into() }
    }

    pub(crate) fn declare(model: &Name, line: String) -> Fix {
        Fix::Declare { model: model.clone(), line }
    }
}

impl Code {
    /// The first of the [`EXAMPLE_MODELS`] that has the piece which the example changes first.
    pub fn example_model(&self) -> Option<(&'static str, &'static str)> {
        let [piece, ..] = self.example.first()?;
        EXAMPLE_MODELS.into_iter().find(|(_, text)| text.contains(piece))
    }

    pub(crate) fn at(&'static self, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic {
            code: self,
            severity: self.severity,
            span,
            message: message.into(),
            related: Vec::new(),
            fixes: Vec::new(),
        }
    }
}

impl Diagnostic {
    pub(crate) fn with_related(mut self, related: impl IntoIterator<Item = (Span, String)>) -> Diagnostic {
        self.related.extend(related);
        self
    }

    pub(crate) fn with_fix(mut self, fix: impl Into<Option<Fix>>) -> Diagnostic {
        self.fixes.extend(fix.into());
        self
    }
}

/// The guidelines of the thesis, chapter III, that concern one state machine.
pub(crate) fn check_guidelines(behaviour: &Behaviour, found: &mut Vec<Diagnostic>) {
    found.extend(missing_occurrence::check(behaviour));
    found.extend(vanishing_state::check(behaviour));
    for step in behaviour.steps_from_vanishing_states() {
        let state = &behaviour.states[step.from];
        found.extend(in_propagation_from_vanishing_state::check(step, state));
        found.extend(timed_from_vanishing_state::check(step, state));
        found.extend(activation_from_vanishing_state::check(step, state));
    }
    found.extend(blocked_state::check(behaviour));
}
