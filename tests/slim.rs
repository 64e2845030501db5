//! The meaning of SLIM.
