//! The built-in property sets.
