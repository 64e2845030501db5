//! The `faultnet` binary: the language server and the command line. Only this crate knows LSP, tokio, the terminal
//! and the file system.

mod cli;
mod lsp;
mod project;

use std::process::ExitCode;

/// Conditions and trees are walked by recursion. Their depth is limited, and this leaves ample room for it.
pub(crate) const STACK_SIZE: usize = 64 << 20;

fn main() -> ExitCode {
    let worker = std::thread::Builder::new().stack_size(STACK_SIZE).spawn(cli::run);
    worker.ok().and_then(|worker| worker.join().ok()).unwrap_or(ExitCode::from(101))
}
