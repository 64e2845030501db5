//! Settings of `faultnet.toml` that name parts of the model.
