//! Tests of the whole product: through its libraries, its command line and its language server.

#![allow(clippy::unwrap_used, clippy::panic, reason = "a test fails by panicking")]

mod cases;
mod command_line;
mod diagnostics;
mod editor;
mod emv2;
mod emv2_details;
mod examples;
mod input;
mod paths;
mod patterns;
mod semantics;
mod server;
mod simulation;
mod solvers;
mod support;
