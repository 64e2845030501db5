//! What can be wrong with an instant, each with a way there.

/// After the transitions of `way`, the order of the two `rivals` decides where the net comes to rest.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Race {
    pub way: Vec<usize>,
    pub rivals: Vec<usize>,
}

/// After the transitions of `way`, those of `cycle` can repeat for ever, and time never passes again.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct EndlessInstant {
    pub way: Vec<usize>,
    pub cycle: Vec<usize>,
}
