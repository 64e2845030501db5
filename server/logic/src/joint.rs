//! The time to the first failure of independent modules together.
