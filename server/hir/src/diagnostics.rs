//! The codes for names and declarations. Each has a file with its messages, its explanation and its example.

pub mod ambiguous_name;
pub mod branch_probabilities;
pub mod cyclic_definition;
pub mod duplicate_name;
pub mod invalid_occurrence;
pub mod misplaced;
pub mod missing_type;
pub mod missing_with;
pub mod overlapping_types;
pub mod propagation_direction;
pub mod self_loop_event;
pub mod self_loop_in_propagation;
pub mod several_types;
pub mod syntax;
pub mod type_product;
pub mod undeclared_type;
pub mod unresolved_name;
pub mod unsupported;

pub use faultnet_dependability::diagnostics::{Code, Diagnostic, Fix, Severity, limit};
