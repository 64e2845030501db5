//! Tests of the whole product: through its libraries, its command line and its language server.

#![allow(clippy::unwrap_used, clippy::panic, reason = "a test fails by panicking")]

mod cases;
mod command_line;
mod diagnostics;
mod editor;
mod emv2;
mod error_model_paths;
mod examples;
mod failed_class;
mod input;
mod large_models;
mod net_words;
mod patterns;
mod project_settings;
mod property_sets;
mod released_api;
mod safety;
mod safety_output;
mod sarif;
mod semantics;
mod server;
mod simulation;
mod solve_output;
mod solvers;
mod studies;
mod subsystems;
mod support;
