//! Progress in the editor's status bar. The client is spoken to from a task of its own, so work never waits for it.

use std::sync::atomic::{AtomicI32, Ordering};
use std::time::Duration;

use tokio::sync::watch;
use tower_lsp::lsp_types::notification::Progress;
use tower_lsp::lsp_types::request::WorkDoneProgressCreate;
use tower_lsp::lsp_types::*;

use super::state::Server;

/// Progress lasts until this is dropped.
pub(super) struct Reporter(watch::Sender<String>);

impl Reporter {
    /// Must not be called while a view is held.
    pub(super) fn begin(server: &Server, title: &str) -> Reporter {
        static TOKENS: AtomicI32 = AtomicI32::new(0);
        let (sender, mut messages) = watch::channel(String::new());
        let (client, title) = (server.client.clone(), title.to_owned());
        let report = async move {
            let token = NumberOrString::String(format!("faultnet/{}", TOKENS.fetch_add(1, Ordering::Relaxed)));
            let send = |value| {
                client.send_notification::<Progress>(ProgressParams {
                    token: token.clone(),
                    value: ProgressParamsValue::WorkDone(value),
                })
            };
            if client
                .send_request::<WorkDoneProgressCreate>(WorkDoneProgressCreateParams { token: token.clone() })
                .await
                .is_ok()
            {
                send(WorkDoneProgress::Begin(WorkDoneProgressBegin { title, ..Default::default() })).await;
                while messages.changed().await.is_ok() {
                    let message = Some(messages.borrow_and_update().clone());
                    send(WorkDoneProgress::Report(WorkDoneProgressReport { message, ..Default::default() })).await;
                    tokio::time::sleep(Duration::from_millis(100)).await;
                }
                send(WorkDoneProgress::End(WorkDoneProgressEnd::default())).await;
            }
        };
        if server.state().abilities.has("/window/workDoneProgress") {
            server.runtime.spawn(report);
        }
        Reporter(sender)
    }

    pub(super) fn say_bounds(&self, subject: &str, measure: &str, ends: [f64; 2]) {
        self.say(format!("{subject}: {measure} {}", faultnet_analysis::figures::interval(ends)));
    }

    pub(super) fn say(&self, message: String) {
        self.0.send_replace(message);
    }
}
