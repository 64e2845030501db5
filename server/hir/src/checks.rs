//! The codes whose check reads a declaration. Each file holds the check too.

pub mod connection_direction;
pub mod feature_kind;
pub mod initial_state;
pub mod old_spelling;
pub mod replaced_behavior;
