//! Decision diagrams over independent variables.
