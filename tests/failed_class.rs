//! What counts as failed: states, and out propagations.
