//! The results of one root, as each format reads them.

use faultnet_analysis::Results;

use crate::cli::notes::Notes;

pub(super) struct Solved {
    pub(super) results: Results,
    pub(super) notes: Notes,
}
