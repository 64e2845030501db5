//! The results of one root, as each format reads them.

use faultnet_analysis::Results;
use faultnet_analysis::study::Ranking;

use crate::cli::notes::Notes;
use crate::cli::report::Place;

pub(super) struct Solved {
    pub(super) results: Results,
    pub(super) notes: Notes,
    pub(super) ranking: Option<Ranking>,
    /// One for each entry of the ranking.
    pub(super) places: Vec<Place>,
    /// Whether the ranking was asked for.
    pub(super) lists_all: bool,
}
