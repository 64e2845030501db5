//! From trees to a checked dependability model, incrementally.
//!
//! Inputs are [`File`]s in a [`Database`]. Every query reads single declarations, and spans are relative to their
//! declaration, so an edit re-runs only what depends on the declaration that it touches.

mod builtin;
mod checks;
mod db;
pub mod dependability;
pub mod diagnostics;
mod findings;
mod headings;
mod hir;
pub mod hybrid;
mod instance;
mod items;
mod iterations;
mod lower;
mod name;
mod resolve;
mod roots;
mod scope;
mod slim;
mod span;
mod system;
#[cfg(test)]
mod tests;

pub use checks::{
    candidates_at_marker, effective_occurrences, file_diagnostics, partners, references_at, references_in, symbols,
    syntax_diagnostics,
};
pub use db::{Database, Db, File, ProjectFolders, files, index_lines, line_index, parse};
pub use findings::{COMPLETION_MARKER, Candidate, Reference, SymbolKind};
pub use hir::iteration_of_marker;
pub use iterations::Iteration;
pub use name::{Key, Name, listed, nearest_name};
pub use slim::{is_slim, reach_in_model, slim_network, slim_roots};
pub use span::{Location, Span};
pub use system::Root;
