//! The language server over stdio.

mod abilities;
mod safety;
mod studies;

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use serde_json::{Value, json};
use tower_lsp::lsp_types::Url;

use crate::support::{BINARY, assert_close, changed, folder_with, read, run_in, solved};

struct Client {
    server: Child,
    messages: Receiver<Value>,
    folder: tempfile::TempDir,
    count: i64,
}

fn next_message(output: &mut impl BufRead) -> Option<Value> {
    let mut header = String::new();
    output.read_line(&mut header).and_then(|_| output.read_line(&mut header)).ok()?;
    let length = header.trim().strip_prefix("Content-Length: ")?.parse().ok()?;
    serde_json::from_reader(output.take(length)).ok()
}

impl Client {
    /// A server on a copy of the computer example.
    fn start(capabilities: Value) -> Client {
        let texts =
            ["computer.aadl", "errors.aadl", "faultnet.toml"].map(|it| (it, read(&format!("examples/computer/{it}"))));
        let folder = folder_with(&texts.each_ref().map(|(name, text)| (*name, text.as_bytes())));
        let mut server = Command::new(BINARY)
            .arg("lsp")
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        let (mut output, (sender, messages)) = (BufReader::new(server.stdout.take().unwrap()), channel());
        std::thread::spawn(move || std::iter::from_fn(|| next_message(&mut output)).try_for_each(|it| sender.send(it)));
        let mut client = Client { server, messages, folder, count: 0 };
        client.ask(
            "initialize",
            json!({"capabilities": capabilities, "workspaceFolders": [{"uri": client.uri(""), "name": "w"}]}),
        );
        client.tell("initialized", json!({}));
        let text = &texts[1].1;
        client.tell("textDocument/didOpen", json!({"textDocument": {"uri": client.uri("errors.aadl"), "languageId": "aadl", "version": 0, "text": text}}));
        client
    }

    fn uri(&self, name: &str) -> Url {
        Url::from_file_path(self.folder.path().join(name)).unwrap()
    }

    fn write(&mut self, body: &str) {
        write!(self.server.stdin.as_mut().unwrap(), "Content-Length: {}\r\n\r\n{body}", body.len()).unwrap();
    }

    fn tell(&mut self, method: &str, params: Value) {
        self.write(&json!({"jsonrpc": "2.0", "method": method, "params": params}).to_string());
    }

    fn send(&mut self, method: &str, params: Value) -> i64 {
        self.count += 1;
        self.write(&json!({"jsonrpc": "2.0", "id": self.count, "method": method, "params": params}).to_string());
        self.count
    }

    fn wait(&self, wanted: impl Fn(&Value) -> bool) -> Value {
        std::iter::repeat_with(|| self.messages.recv_timeout(Duration::from_secs(120)).unwrap()).find(wanted).unwrap()
    }

    fn ask(&mut self, method: &str, params: Value) -> Value {
        let id = self.send(method, params);
        self.wait(|it| it["id"] == id && it["method"].is_null())
    }

    fn edit(&mut self, change: Value) {
        self.count += 1;
        let document = json!({"uri": self.uri("errors.aadl"), "version": self.count});
        self.tell("textDocument/didChange", json!({"textDocument": document, "contentChanges": [change]}));
    }

    fn finding(&self, file: &str, code: &str) -> Value {
        let has = |it: &Value| it["params"]["diagnostics"].as_array()?.iter().find(|it| it["code"] == code).cloned();
        has(&self.wait(|it| it["params"]["uri"] == self.uri(file).as_str() && has(it).is_some())).unwrap()
    }

    fn assert_answers(&mut self) {
        let solved = self.ask("faultnet/measures", json!({"uri": self.uri("computer.aadl")}));
        assert_close(&solved["result"]["iterations"][0]["results"]["mttf"], 1.0 / (1e-3 + 1e-5 + 5e-5));
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        _ = self.server.kill();
        _ = self.server.wait();
    }
}

#[test]
fn a_stale_failed_class_is_shown_in_the_settings() {
    let mut client = Client::start(json!({}));
    let text = format!("failed = 'Faild'\n{}", read("examples/computer/faultnet.toml"));
    let document = json!({"uri": client.uri("faultnet.toml"), "languageId": "toml", "version": 0, "text": text});
    client.tell("textDocument/didOpen", json!({"textDocument": document}));
    assert!(client.finding("faultnet.toml", "configuration")["message"].as_str().unwrap().contains("`Failed`"));
}

#[test]
fn an_edit_gives_findings_in_files_that_are_not_open() {
    let mut client = Client::start(json!({}));
    client.edit(json!({"text": read("examples/computer/errors.aadl").replace("Service", "Duty")}));
    assert!(client.finding("computer.aadl", "unresolved-name")["message"].as_str().unwrap().contains("Service"));
}

#[test]
fn a_file_that_changes_on_disk_is_read_again() {
    let mut client = Client::start(json!({}));
    client.assert_answers();
    std::fs::write(
        client.folder.path().join("computer.aadl"),
        changed(&read("examples/computer/computer.aadl"), "cpu[Ok]", "cpu[Oki]"),
    )
    .unwrap();
    client
        .tell("workspace/didChangeWatchedFiles", json!({"changes": [{"uri": client.uri("computer.aadl"), "type": 2}]}));
    assert!(client.finding("computer.aadl", "unresolved-name")["message"].as_str().unwrap().contains("Oki"));
}

#[test]
fn positions_count_in_the_agreed_encoding() {
    for (encoding, width) in [("utf-16", 1), ("utf-8", 2)] {
        let mut client = Client::start(json!({"general": {"positionEncodings": [encoding]}}));
        let at = |character: usize| json!({"line": 0, "character": character});
        client.edit(json!({"text": "package λλ public system S extends T end S; end λλ;"}));
        let start = "package  public system S extends ".len() + 2 * width;
        client.edit(json!({"range": {"start": at(start), "end": at(start + 1)}, "text": "Missing"}));
        let wanted = json!({"start": at(start), "end": at(start + 7)});
        let published = client
            .wait(|it| it["params"]["diagnostics"][0]["message"].as_str().is_some_and(|it| it.contains("Missing")));
        assert_eq!(published["params"]["diagnostics"][0]["range"], wanted);
    }
}

#[test]
fn a_simulation_tells_its_estimate_on_the_way() {
    let mut client = Client::start(json!({}));
    let id = client
        .send("faultnet/simulate", json!({"uri": client.uri("computer.aadl"), "within": "1000", "epsilon": 0.005}));
    assert!(client.wait(|it| it["method"] == "faultnet/estimate")["params"]["runs"].as_u64() < Some(70_000));
    let found = client.wait(|it| it["id"] == id && it["method"].is_null());
    assert!((found["result"]["probability"].as_f64().unwrap() - (1.0 - (-1.06f64).exp())).abs() < 0.005);
}

#[test]
fn the_lens_and_the_preview_lead_with_what_solve_leads_with() {
    let port = read("tests/cases/emv2/failure_at_a_port.aadl");
    let unmended = changed(&port, "Failed -[Mend]-> Working;", "");
    let unvalued = changed(&port, "applies to Break", "applies to Mend");
    let unvalued = changed(&unvalued, "EMV2::OccurrenceDistribution => [ProbabilityValue => 0.1;", "-- ");
    for (text, start) in [
        (port, "unavailability 9.80296e-5 · "),
        (unmended, "unreliability at 1000 h 0.3995764 · MTTF 1500 h · measured at its out propagations"),
        (unvalued, "nothing was quantified"),
    ] {
        let mut client = Client::start(json!({}));
        std::fs::write(client.folder.path().join("port.aadl"), text).unwrap();
        let uri = client.uri("port.aadl");
        client.tell("workspace/didChangeWatchedFiles", json!({"changes": [{"uri": uri, "type": 1}]}));
        let headline = &solved(run_in(client.folder.path(), "solve . --root Top.impl --format json"))["headline"];
        let text = |it: &Value| it.as_str().unwrap().to_owned();
        let figures =
            headline["figures"].as_array().unwrap().iter().map(|it| text(&it["label"]) + " " + &text(&it["text"]));
        let caveats = headline["caveats"].as_array().unwrap().iter().map(|it| text(&it["brief"]));
        let wanted = figures.chain(caveats).collect::<Vec<_>>().join(" · ");
        assert!(wanted.starts_with(start), "{wanted}");
        let title = |_| {
            std::thread::sleep(Duration::from_millis(100));
            let lenses = client.ask("textDocument/codeLens", json!({"textDocument": {"uri": uri}}));
            lenses["result"][1]["command"]["title"].as_str().filter(|it| *it != "Measures").map(str::to_owned)
        };
        assert_eq!((0..1200).find_map(title), Some(wanted));
        let previewed = client.ask("faultnet/measures", json!({"uri": uri}));
        let shown = &previewed["result"]["iterations"].as_array().unwrap().last().unwrap()["results"]["headline"];
        assert_eq!(
            (&shown["figures"][0]["text"], &shown["caveats"]),
            (&headline["figures"][0]["text"], &headline["caveats"])
        );
    }
}

#[test]
fn regenerating_writes_each_iteration_to_the_output_folder() {
    let mut client = Client::start(json!({}));
    client.ask(
        "workspace/executeCommand",
        json!({"command": "faultnet.regenerate", "arguments": [{"uri": client.uri("computer.aadl")}]}),
    );
    assert_eq!(std::fs::read_dir(client.folder.path().join("faultnet-out")).unwrap().count(), 6);
}

#[test]
fn the_server_outlives_bad_messages_a_panic_and_a_storm_of_edits() {
    let mut client = Client::start(json!({}));
    for body in ["{", "[]", "7", r#"{"id": 1, "method": 3}"#] {
        client.write(body);
        client.wait(|it| it["error"].is_object());
    }
    assert!(client.ask("faultnet/failAnalysis", Value::Null)["error"].is_object());
    assert!(client.ask("textDocument/hover", json!({"position": 1}))["error"].is_object());
    for file in ["errors.aadl", "gone.aadl"] {
        let place = json!({"textDocument": {"uri": client.uri(file)}, "position": {"line": 9999, "character": 9999}});
        assert_eq!(client.ask("textDocument/hover", place).get("result"), Some(&Value::Null));
    }
    let text = read("examples/computer/errors.aadl");
    for round in 0..200 {
        client.edit(json!({"text": &text[..text.len() - round * 7]}));
        let id = client.send("faultnet/measures", json!({"uri": client.uri("computer.aadl")}));
        client.tell("$/cancelRequest", json!({"id": id}));
    }
    client.edit(json!({"text": text}));
    client.assert_answers();
}

#[test]
fn the_server_leaves_with_its_client() {
    let mut client = Client::start(json!({}));
    client.ask("shutdown", Value::Null);
    client.tell("exit", Value::Null);
    assert_eq!(client.server.wait().unwrap().code(), Some(0));
    let mut client = Client::start(json!({}));
    drop(client.server.stdin.take());
    assert_eq!(client.server.wait().unwrap().code(), Some(1));
}

#[test]
fn a_rename_reaches_the_settings() {
    let mut client = Client::start(json!({}));
    let (system, errors) = (read("examples/computer/computer.aadl"), read("examples/computer/errors.aadl"));
    let config = "root = 'Computer::Computer.impl'\nfailed = ['failed']";
    std::fs::write(client.folder.path().join("faultnet.toml"), config).unwrap();
    client
        .tell("workspace/didChangeWatchedFiles", json!({"changes": [{"uri": client.uri("faultnet.toml"), "type": 2}]}));
    for (file, text, at, want) in [
        ("computer.aadl", &system, system.find("package Computer").unwrap() + 9, "\"New::Computer.impl\""),
        ("computer.aadl", &system, system.rfind("Computer.impl").unwrap(), "\"Computer::New.impl\""),
        ("computer.aadl", &system, system.rfind("impl;").unwrap(), "\"Computer::Computer.New\""),
        ("errors.aadl", &errors, errors.rfind("Failed").unwrap(), "\"New\""),
    ] {
        let position = json!({"line": text[..at].matches('\n').count(), "character": at - text[..at].rfind('\n').map_or(0, |it| it + 1)});
        let got = client.ask(
            "textDocument/rename",
            json!({"textDocument": {"uri": client.uri(file)}, "position": position, "newName": "New"}),
        );
        assert_eq!(got["result"]["changes"][client.uri("faultnet.toml").as_str()][0]["newText"], want, "{got}");
    }
}

impl Client {
    fn open(&mut self, name: &str, text: &str) {
        let document = json!({"uri": self.uri(name), "languageId": "aadl", "version": 0, "text": text});
        self.tell("textDocument/didOpen", json!({"textDocument": document}));
    }

    /// Grants the server's requests until a message is the wanted one, and gives all up to that one.
    fn follow(&mut self, wanted: impl Fn(&Value) -> bool) -> Vec<Value> {
        let mut seen: Vec<Value> = Vec::new();
        while !seen.last().is_some_and(&wanted) {
            let message = self.wait(|_| true);
            if message["method"].is_string() && !message["id"].is_null() {
                self.write(&json!({"jsonrpc": "2.0", "id": message["id"], "result": null}).to_string());
            }
            seen.push(message);
        }
        seen
    }
}

fn begins(message: &Value, title: &str) -> bool {
    message["params"]["value"]["title"] == title
}

#[test]
fn nothing_is_solved_until_a_lens_or_an_open_budget_asks() {
    let mut client = Client::start(json!({"window": {"workDoneProgress": true}}));
    let budget =
        "EMV2::OccurrenceDistribution => [ProbabilityValue => 1.0e-9; Distribution => Poisson;] applies to Failed;";
    let budgeted = crate::solve_output::pair(crate::solve_output::RATE, budget);
    std::fs::write(client.folder.path().join("pair.aadl"), &budgeted).unwrap();
    client.tell("workspace/didChangeWatchedFiles", json!({"changes": [{"uri": client.uri("pair.aadl"), "type": 1}]}));
    client.open("computer.aadl", &read("examples/computer/computer.aadl"));
    let mut unasked = client.follow(|it| begins(it, "Checking state spaces"));
    unasked.extend(client.follow(|it| it["params"]["value"]["kind"] == "end"));
    assert!(!unasked.iter().any(|it| begins(it, "Solving") || it["params"]["value"]["message"] == "P::Top.impl"));

    client.send("textDocument/codeLens", json!({"textDocument": {"uri": client.uri("computer.aadl")}}));
    client.follow(|it| begins(it, "Solving"));
    client.open("pair.aadl", &budgeted);
    client.follow(|it| it["params"]["diagnostics"].to_string().contains("budget-exceeded"));
}

/// Sixty parts, each of which stops the next.
fn ring() -> String {
    const PARTS: usize = 60;
    let each = |text: &dyn Fn(usize) -> String| (0..PARTS).map(text).collect::<Vec<_>>();
    let parts = each(&|it| format!("p{it}: device Unit;")).concat();
    let links = each(&|it| format!("c{it}: port p{it}.give -> p{}.take;", (it + 1) % PARTS)).concat();
    let failed = each(&|it| format!("p{it}.Failed")).join(", ");
    format!(
        "package Ring public with EMV2;
        annex EMV2 {{** error types Loss: type; end types;
          error behavior Plain states Working: initial state; Failed: state; end behavior;
          error behavior Part events Break: error event; Mend: repair event;
          states Working: initial state; Stopped: state; Failed: state; end behavior; **}};
        device Unit features take: in data port; give: out data port;
        annex EMV2 {{** use types Ring; use behavior Ring::Part;
          error propagations take: in propagation {{Loss}}; give: out propagation {{Loss}}; end propagations;
          component error behavior transitions Working -[Break]-> Failed; Failed -[Mend]-> Working;
            Working -[take{{Loss}}]-> Stopped; Stopped -[take{{NoError}}]-> Working;
          propagations Failed -[]-> give{{Loss}}; end component; properties
          EMV2::OccurrenceDistribution => [ProbabilityValue => 0.1; Distribution => Poisson;] applies to Break, Mend;
        **}}; end Unit;
        system Top end Top;
        system implementation Top.impl subcomponents {parts} connections {links}
        annex EMV2 {{** use behavior Ring::Plain;
          composite error behavior states [20 ormore ({failed})]-> Failed; end composite; **}};
        end Top.impl; end Ring;"
    )
}

impl Client {
    fn on_endless_ring() -> Client {
        let mut client = Client::start(json!({"window": {"workDoneProgress": true}}));
        client.open(
            "faultnet.toml",
            "times = 1000\n[limits]\nstates = 1_000_000_000\nseconds = 10_000\ntolerance = 1e-12",
        );
        client.open("ring.aadl", &ring());
        client
    }

    fn assert_an_edit_ends(&mut self, id: i64, title: &str) {
        let is_answer = |it: &Value| it["id"] == id && it["method"].is_null();
        let seen = self.follow(|it| begins(it, title) || is_answer(it));
        assert!(!seen.iter().any(is_answer), "{:?}", seen.last());
        self.edit(json!({"text": read("examples/computer/errors.aadl")}));
        // The answer is sent only once the work has returned.
        assert_eq!(self.follow(is_answer).last().unwrap()["error"]["code"], -32801);
    }
}

#[test]
fn an_edit_ends_a_solution_that_would_take_hours() {
    let mut client = Client::on_endless_ring();
    let sweep = json!({"uri": client.uri("ring.aadl"), "unlimited": true, "vary": "Break", "values": [0.1, 0.2]});
    let id = client.send("faultnet/sweep", sweep);
    client.assert_an_edit_ends(id, "Sweeping");
}
