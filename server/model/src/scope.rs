//! What names mean: packages across files, and the members that classifiers and error models inherit.

mod classifier;
mod emv2;
mod error_model;
mod packages;

pub(crate) use classifier::*;
pub(crate) use emv2::*;
pub(crate) use error_model::*;
pub(crate) use packages::*;
