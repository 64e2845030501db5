//! Tests of the whole product: through its libraries, its command line and its language server.

#![allow(clippy::unwrap_used, clippy::panic, reason = "a test fails by panicking")]

mod cases;
mod command_line;
mod diagnostics;
mod editor;
mod emv2;
mod emv2_constructs;
mod emv2_details;
mod emv2_legality;
mod emv2_values;
mod examples;
mod failed_class;
mod input;
mod paths;
mod patterns;
mod project_settings;
mod property_sets;
mod semantics;
mod server;
mod simulation;
mod slim;
mod solve_output;
mod solvers;
mod subsystems;
mod support;
