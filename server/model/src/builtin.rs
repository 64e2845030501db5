//! The packages and property sets that ship inside faultnet. A project's own copy of one wins.

/// File names and texts.
pub(crate) const FILES: &[(&str, &str)] = &[];
