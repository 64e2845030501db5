//! Files, declarations, names, the instance of a root, and the paths between its components, incrementally.
//!
//! Inputs are files in a [`db::Database`]. Every query reads single declarations, and spans are relative to their
//! declaration, so an edit re-runs only what depends on the declaration that it touches.

mod builtin;
pub mod checks;
pub mod db;
pub mod def;
pub mod diagnostics;
pub mod findings;
mod headings;
pub mod instance;
pub mod items;
mod locations;
pub mod markers;
pub mod resolve;
pub mod scope;
pub mod symbols;
