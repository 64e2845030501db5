//! From declarations to a checked dependability model: one folder for each dialect, the guidelines, and iterations.
//!
//! This crate is all that its users need of `faultnet-hir`, so it passes on the database and what they see of names.

mod behaviour;
mod builder;
mod causes;
mod checks;
pub mod diagnostics;
mod emv2;
mod error_model;
mod iterations;
mod lower;
mod reporting;
mod roots;
mod slim;
mod system;
#[cfg(test)]
mod tests;

pub use checks::{
    candidates_at_marker, effective_occurrences, file_diagnostics, partners, references_at, references_in, symbols,
};
pub use faultnet_dependability::{File, Key, Location, Name, Span, hybrid, listed, nearest_name};
pub use faultnet_hir::db::{Database, Db, ProjectFolders, files, index_lines, is_slim, line_index, parse};
pub use faultnet_hir::markers::iteration_of_marker;
pub use faultnet_hir::symbols::{COMPLETION_MARKER, Candidate, Reference, SymbolKind};
pub use iterations::Iteration;
pub use reporting::syntax_diagnostics;
pub use slim::{reach_in_model, slim_network, slim_roots};
pub use system::Root;

/// The crate `faultnet-dependability`.
pub mod dependability {
    pub use faultnet_dependability::{EventOutcome as Portion, *};
}
