//! The language server.
//!
//! Messages are handled in the order in which they arrive, up to their first `await`. By then an edit has been
//! applied and a request has taken its snapshot. Queries run on worker threads, and the next edit cancels them.

mod abilities;
mod actions;
mod assessed;
mod assessing;
mod background;
mod capabilities;
mod config_edits;
mod convert;
mod diagnostics;
mod documents;
mod editing;
mod explored;
mod handlers;
mod lenses;
mod measures;
mod navigation;
mod preview;
mod progress;
mod rankings;
mod safety;
mod simulation;
mod state;
mod summaries;
mod systems;
mod top_lenses;
mod transport;
mod uncertainty;

use std::process::ExitCode;
use std::sync::mpsc;

use state::Server;
use tower_lsp::{Client, LspService};

pub(crate) fn serve() -> ExitCode {
    let runtime = tokio::runtime::Builder::new_multi_thread()
        .worker_threads(2)
        .thread_stack_size(crate::STACK_SIZE)
        .enable_time()
        .build();
    let Ok(runtime) = runtime else { return ExitCode::FAILURE };
    let status = runtime.block_on(async {
        let (service, socket) = LspService::build(start)
            .custom_method("faultnet/roots", Server::roots)
            .custom_method("faultnet/net", Server::net)
            .custom_method("faultnet/traces", Server::traces)
            .custom_method("faultnet/measures", Server::measures)
            .custom_method("faultnet/sensitivities", Server::sensitivities)
            .custom_method("faultnet/sweep", Server::sweep)
            .custom_method("faultnet/uncertainty", Server::uncertainty)
            .custom_method("faultnet/tree", Server::tree)
            .custom_method("faultnet/cutSets", Server::cut_sets)
            .custom_method("faultnet/fmea", Server::fmea)
            .custom_method("faultnet/fha", Server::fha)
            .custom_method("faultnet/playCutSet", Server::play_cut_set)
            .custom_method("faultnet/simulate", Server::simulate)
            .custom_method("faultnet/failAnalysis", Server::fail_analysis)
            .finish();
        transport::run(service, socket).await
    });
    // Workers may be in the middle of a long computation, which nobody waits for any more.
    runtime.shutdown_background();
    status
}

/// The server, with its threads that publish diagnostics, explore state spaces and assess safety.
fn start(client: Client) -> Server {
    let ((publisher, to_publish), (explorer, to_explore)) = (mpsc::channel(), mpsc::channel());
    let (assessor, to_assess) = mpsc::channel();
    let server = Server::new(client, publisher, explorer, assessor);
    let thread = || std::thread::Builder::new().stack_size(crate::STACK_SIZE);
    let (publishing, exploring, assessing) = (server.clone(), server.clone(), server.clone());
    _ = thread().spawn(move || diagnostics::publish_for_ever(&publishing, &to_publish));
    _ = thread().spawn(move || background::explore_for_ever(&exploring, &to_explore));
    _ = thread().spawn(move || assessing::assess_for_ever(&assessing, &to_assess));
    server
}
