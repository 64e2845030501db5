//! When work on a chain is shared between cores.

/// States are updated in blocks of this many.
pub(crate) const BLOCK: usize = 8192;

/// Runs two pieces of work on some states, side by side if that pays.
pub(crate) fn both<A: Send, B: Send>(
    states: usize,
    a: impl FnOnce() -> A + Send,
    b: impl FnOnce() -> B + Send,
) -> (A, B) {
    if states > BLOCK { rayon::join(a, b) } else { (a(), b()) }
}
