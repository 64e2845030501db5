//! The results of one root, as each format reads them.

use faultnet_analysis::{AtTime, Results};

use crate::cli::notes::Notes;

pub(super) struct Solved {
    pub(super) results: Results,
    pub(super) notes: Notes,
}

pub(super) fn at_time(at: &AtTime) -> [(&'static str, Option<f64>); 7] {
    [
        ("availability", at.availability),
        ("unavailability", at.unavailability),
        ("reliability", at.reliability),
        ("unreliability", at.unreliability),
        ("safety", at.safety),
        ("unsafety", at.unsafety),
        ("maintainability", at.maintainability),
    ]
}
