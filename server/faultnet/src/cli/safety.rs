//! The commands of the safety assessment.

mod asked;
pub(super) mod cut_sets;
pub(super) mod fha;
pub(super) mod fmea;
pub(super) mod report;
pub(super) mod tree;
mod words;
