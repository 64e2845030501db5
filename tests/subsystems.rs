//! Putting components into a subsystem changes no number.
