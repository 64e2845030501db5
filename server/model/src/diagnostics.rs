//! Findings. Each code has a file with its messages, its check if that needs no more than a behaviour, its
//! explanation and its example. The reference page is generated from these, and a test runs every example.

use faultnet_hir::checks::{connection_direction, initial_state, old_spelling, replaced_behavior};

use crate::behaviour::Behaviour;

macro_rules! codes {
    ($($module:ident,)*) => {
        /// Every code, in the order of the reference page.
        pub const CODES: &[&Code] = &[$(&$module::CODE,)*];
    };
}

pub mod absorbing_state;
mod activation_from_vanishing_state;
pub(crate) mod blocked_state;
pub mod bounded;
pub mod budget_exceeded;
pub mod dead_transition;
pub(crate) mod guard_cycle;
pub(crate) mod ignored_declaration;
pub(crate) mod in_propagation_from_vanishing_state;
pub mod incomplete_check;
pub(crate) mod incomplete_state_mapping;
pub mod inexact_tree;
pub(crate) mod missing_occurrence;
pub mod missing_parameter;
pub mod no_failed_state;
pub mod not_converged;
pub mod not_quantified;
pub mod objective_missed;
pub mod objective_undecided;
pub(crate) mod overlapping_guards;
pub mod race;
pub mod stuck_run;
pub(crate) mod timed_from_vanishing_state;
pub(crate) mod type_error;
pub(crate) mod unhandled_type;
pub(crate) mod unmatched_in_propagation;
pub(crate) mod unmatched_out_propagation;
pub(crate) mod unreachable_state;
pub mod vanishing_loop;
pub(crate) mod vanishing_state;
pub(crate) mod vanishing_state_in_guard;

pub use faultnet_dependability::diagnostics::{
    Code, Diagnostic, EXAMPLE_MODEL, EXAMPLE_MODELS, Example, Fix, Severity, limit,
};
pub(crate) use faultnet_hir::diagnostics::{
    ambiguous_name, branch_probabilities, cyclic_definition, duplicate_name, misplaced, missing_type, missing_with,
    overlapping_types, propagation_direction, self_loop_event, self_loop_in_propagation, several_types, syntax,
    type_product, undeclared_type,
};
pub use faultnet_hir::diagnostics::{invalid_occurrence, unresolved_name, unsupported};

codes! {
    syntax, unresolved_name, duplicate_name, ambiguous_name, missing_with, cyclic_definition, misplaced,
    propagation_direction, type_product, overlapping_types, undeclared_type, several_types, missing_type,
    branch_probabilities, replaced_behavior,
    connection_direction, old_spelling, ignored_declaration, unsupported, initial_state, self_loop_in_propagation,
    self_loop_event, invalid_occurrence, missing_occurrence, missing_parameter, vanishing_state,
    in_propagation_from_vanishing_state, timed_from_vanishing_state, activation_from_vanishing_state,
    vanishing_state_in_guard, blocked_state, unreachable_state, unmatched_in_propagation, unmatched_out_propagation,
    unhandled_type, overlapping_guards, incomplete_state_mapping, guard_cycle, vanishing_loop, race, dead_transition,
    absorbing_state, incomplete_check, no_failed_state, not_quantified, budget_exceeded,
    objective_missed, objective_undecided, inexact_tree, bounded, not_converged, limit,
    type_error, stuck_run,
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
