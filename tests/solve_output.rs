//! What `solve` says beside its figures, and in which order.
