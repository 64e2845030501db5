//! What names mean: packages across files, and the members that classifiers and error models inherit.

mod classifier;
mod emv2;
mod error_model;
mod packages;

pub use classifier::*;
pub use emv2::*;
pub use error_model::*;
pub use packages::*;
