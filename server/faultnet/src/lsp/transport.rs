//! Messages over stdin and stdout.
//!
//! tower-lsp's own loop runs four handlers at a time in no fixed order, ends at the first malformed message, and
//! outlives `exit` while stdin is open. This one starts each handler in order, answers a malformed message and goes
//! on, and ends with `exit` or with stdin.

use std::io::{BufRead, Read, Write};
use std::panic::AssertUnwindSafe;
use std::process::ExitCode;
use std::sync::mpsc;

use futures::{FutureExt, SinkExt, StreamExt};
use serde_json::{Value, json};
use tower_lsp::jsonrpc::{Error, Id, Request, Response};
use tower_lsp::{ClientSocket, LspService};
use tower_service::Service;

use super::state::Server;

const LARGEST_MESSAGE: u64 = 256 << 20;

/// The next message; none at the end of the input. Whatever stands before a `Content-Length` is skipped.
fn read_message(input: &mut impl BufRead) -> Option<serde_json::Result<Value>> {
    let mut length = None;
    loop {
        let mut line = Vec::new();
        input.by_ref().take(1 << 16).read_until(b'\n', &mut line).ok().filter(|&read| read > 0)?;
        let line = String::from_utf8_lossy(&line).to_lowercase();
        if let Some((_, value)) = line.rsplit_once("content-length:") {
            length = value.trim().parse::<u64>().ok().filter(|&it| it <= LARGEST_MESSAGE);
        } else if let Some(length) = length.filter(|_| line.trim().is_empty()) {
            let mut body = Vec::new();
            input.take(length).read_to_end(&mut body).ok()?;
            return Some(serde_json::from_slice(&body));
        }
    }
}

/// None tells the writer to finish.
fn write_messages(messages: mpsc::Receiver<Option<Value>>) {
    let mut output = std::io::stdout().lock();
    for message in messages.iter().map_while(|it| it) {
        let body = message.to_string();
        if output
            .write_all(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes())
            .and_then(|()| output.flush())
            .is_err()
        {
            std::process::exit(1);
        }
    }
}

pub(super) async fn run(mut service: LspService<Server>, socket: ClientSocket) -> ExitCode {
    let (outgoing, to_write) = mpsc::channel();
    let writer = std::thread::spawn(|| write_messages(to_write));
    let (received, mut incoming) = tokio::sync::mpsc::unbounded_channel();
    std::thread::spawn(move || {
        std::iter::from_fn(|| read_message(&mut std::io::stdin().lock())).try_for_each(|message| received.send(message))
    });
    let (mut requests, mut responses) = socket.split();
    let send = move |message: Option<Value>| _ = outgoing.send(message);
    let forward = send.clone();
    tokio::spawn(async move {
        while let Some(request) = requests.next().await {
            forward(Some(json!(request)));
        }
    });

    let mut was_shut_down = false;
    while let Some(message) = incoming.recv().await {
        let id = message.as_ref().ok().and_then(|it| serde_json::from_value::<Id>(it.get("id")?.clone()).ok());
        let refuse = |error| send(Some(json!(Response::from_error(id.clone().unwrap_or(Id::Null), error))));
        let Ok(mut message) = message else {
            refuse(Error::parse_error());
            continue;
        };
        if message.get("method").is_none() && (message.get("result").is_some() || message.get("error").is_some()) {
            if let Ok(response) = serde_json::from_value(message) {
                _ = AssertUnwindSafe(responses.send(response)).catch_unwind().await;
            }
            continue;
        }
        // Clients differ in what they send as the parameters of a message that has none.
        let has_none = matches!(message["method"].as_str(), Some("shutdown" | "exit"));
        message
            .as_object_mut()
            .into_iter()
            .for_each(|it| it.retain(|key, value| key != "params" || !(value.is_null() || has_none)));
        let Ok(request) = serde_json::from_value::<Request>(message) else {
            refuse(Error::invalid_request());
            continue;
        };
        let is_lifecycle = matches!(request.method(), "initialize" | "shutdown");
        was_shut_down |= request.method() == "shutdown";
        if request.method() == "exit" || std::future::poll_fn(|context| service.poll_ready(context)).await.is_err() {
            break;
        }
        let (handled, send) = (AssertUnwindSafe(service.call(request)).catch_unwind(), send.clone());
        let mut answered = Box::pin(handled.map(move |result| match (result, id) {
            (Ok(Ok(Some(response))), _) => send(Some(json!(response))),
            (Err(_), Some(id)) => send(Some(json!(Response::from_error(id, Error::internal_error())))),
            _ => {}
        }));
        if is_lifecycle {
            answered.await;
        } else if futures::poll!(&mut answered).is_pending() {
            tokio::spawn(answered);
        }
    }
    send(None);
    _ = writer.join();
    ExitCode::from(u8::from(!was_shut_down))
}
