//! A client gets only what it has announced.

use serde_json::{Value, json};

use super::Client;
use crate::support::{changed, read};

fn full() -> Value {
    let kinds = json!({"valueSet": Vec::from_iter(1..=25)});
    json!({
        "workspace": {"applyEdit": true, "symbol": {"symbolKind": kinds}},
        "textDocument": {
            "hover": {"contentFormat": ["markdown", "plaintext"]},
            "documentSymbol": {"hierarchicalDocumentSymbolSupport": true, "symbolKind": kinds},
            "completion": {"completionItemKind": kinds},
            "codeAction": {"codeActionLiteralSupport": {"codeActionKind": {"valueSet": ["quickfix"]}}},
            "publishDiagnostics": {"relatedInformation": true, "codeDescriptionSupport": true},
            "foldingRange": {"rangeLimit": 2},
        },
        "experimental": {"faultnetPreview": true},
    })
}

fn errors() -> String {
    read("examples/computer/errors.aadl")
}

fn position(text: &str, piece: &str) -> Value {
    let before = &text[..text.find(piece).unwrap()];
    json!({"line": before.matches('\n').count(), "character": before.rsplit('\n').next().unwrap().encode_utf16().count()})
}

impl Client {
    fn about(&mut self, method: &str, mut parameters: Value) -> Value {
        parameters["textDocument"] = json!({"uri": self.uri("errors.aadl")});
        self.ask(&format!("textDocument/{method}"), parameters)["result"].clone()
    }

    /// The code actions at a misspelt state.
    fn actions(&mut self, only: Value) -> Vec<Value> {
        let text = changed(&errors(), "-[Fade]-> Ok;", "-[Fade]-> Okk;");
        self.edit(json!({"text": text}));
        let at = position(&text, "Okk");
        let parameters = json!({"range": {"start": at, "end": at}, "context": {"diagnostics": [], "only": only}});
        self.about("codeAction", parameters).as_array().unwrap().clone()
    }
}

fn largest_kind(items: &Value) -> u64 {
    items.as_array().unwrap().iter().map(|it| it["kind"].as_u64().unwrap()).max().unwrap()
}

#[test]
fn a_client_with_no_optional_capability_gets_the_plain_forms() {
    let mut client = Client::start(json!({}));
    let hover = client.about("hover", json!({"position": position(&errors(), "Corruption]")}));
    let text = hover["contents"]["value"].as_str().unwrap();
    assert!(hover["contents"]["kind"] == "plaintext" && !text.contains("](") && !text.contains("**"), "{hover}");

    let symbols = client.about("documentSymbol", json!({}));
    assert!(symbols.as_array().unwrap().iter().all(|it| it["location"].is_object() && it.get("children").is_none()));
    assert!(
        symbols.as_array().unwrap().iter().any(|it| it["name"] == "Glitching" && it["containerName"] == "Hardware")
    );
    assert!(largest_kind(&symbols) <= 18);
    assert!(largest_kind(&client.ask("workspace/symbol", json!({"query": ""}))["result"]) <= 18);
    let completions = client.about("completion", json!({"position": position(&errors(), "Glitching -[Fade")}));
    assert!(largest_kind(&completions) <= 18 && !completions.to_string().contains('$'), "{completions}");

    let actions = client.actions(Value::Null);
    assert!(actions.iter().all(|it| it["command"].is_string() && it["command"] != "faultnet.applyFix"), "{actions:?}");
    client.edit(json!({"text": changed(&errors(), "Fade: error", "Glitching: error")}));
    let twice = client.finding("errors.aadl", "duplicate-name");
    assert!(twice.get("relatedInformation").is_none() && twice.get("codeDescription").is_none(), "{twice}");
    assert!(twice["message"].as_str().unwrap().contains("\nerrors.aadl:"), "{twice}");
}

#[test]
fn a_client_with_no_optional_capability_is_sent_no_request() {
    let mut client = Client::start(json!({}));
    let uri = client.uri("errors.aadl");
    client.send("textDocument/codeLens", json!({"textDocument": {"uri": uri}}));
    client.send("workspace/executeCommand", json!({"command": "faultnet.setParameter", "arguments": [uri, "wear"]}));
    let mut seen = client.follow(|it| it["method"] == "window/showMessage");
    assert!(seen.last().unwrap()["params"]["message"].as_str().unwrap().contains("`wear`"));
    client.edit(json!({"text": errors()}));
    let id = client.send("faultnet/measures", json!({"uri": client.uri("computer.aadl")}));
    seen.extend(client.follow(|it| it["id"] == id && it["method"].is_null()));
    let known = ["window/showMessage", "textDocument/publishDiagnostics"];
    assert!(seen.iter().filter_map(|it| it["method"].as_str()).all(|it| known.contains(&it)), "{seen:?}");
}

#[test]
fn a_client_with_no_action_literals_gets_its_fixes_as_commands() {
    let mut client = Client::start(json!({"workspace": {"applyEdit": true}}));
    let fix = client.actions(json!(["quickfix"])).remove(0);
    assert_eq!(fix["title"], "Change to `Ok`");
    client.send("workspace/executeCommand", json!({"command": fix["command"], "arguments": fix["arguments"]}));
    let request = client.follow(|it| it["method"] == "workspace/applyEdit").pop().unwrap();
    assert_eq!(request["params"]["edit"]["changes"][client.uri("errors.aadl").as_str()][0]["newText"], "Ok");

    let arguments = json!([client.uri("errors.aadl"), "wear", 2e-5]);
    client.send("workspace/executeCommand", json!({"command": "faultnet.setParameter", "arguments": arguments}));
    let request = client.follow(|it| it["method"] == "workspace/applyEdit").pop().unwrap();
    assert!(request["params"]["edit"].to_string().contains("wear = 2e-5"), "{request}");
}

#[test]
fn a_full_client_gets_the_rich_forms_and_only_the_kinds_that_it_asks_for() {
    let mut client = Client::start(full());
    let hover = client.about("hover", json!({"position": position(&errors(), "Corruption]")}));
    assert_eq!(hover["contents"]["kind"], "markdown");
    assert!(hover["contents"]["value"].as_str().unwrap().contains("](command:faultnet.previewRoot?%5B%7B"), "{hover}");
    assert!(client.about("documentSymbol", json!({}))[0]["children"].is_array());
    assert_eq!(client.about("foldingRange", json!({})).as_array().unwrap().len(), 2);
    let fixes = client.actions(json!(["quickfix"]));
    assert!(
        !fixes.is_empty() && fixes.iter().all(|it| it["kind"] == "quickfix" && it["edit"].is_object()),
        "{fixes:?}"
    );
    assert_eq!(client.actions(json!(["refactor", "source.fixAll", "quick"])), Vec::<Value>::new());
    client.edit(json!({"text": errors()}));
    let (at, document) = (
        position(&read("examples/computer/computer.aadl"), "Computer.impl"),
        json!({"uri": client.uri("computer.aadl")}),
    );
    let mut kinds = |only: Value| {
        let parameters = json!({"textDocument": document, "range": {"start": at, "end": at}, "context": {"diagnostics": [], "only": only}});
        client.ask("textDocument/codeAction", parameters)["result"].as_array().unwrap().len()
    };
    assert!(kinds(Value::Null) > 0 && kinds(json!(["quickfix"])) == 0);
}

#[test]
fn slim_is_formatted() {
    let (mut client, text) = (Client::start(json!({})), read("examples/gps/tank.slim"));
    client.open("tank.slim", &text.replace("\n  ", "\n       "));
    let parameters =
        json!({"textDocument": {"uri": client.uri("tank.slim")}, "options": {"tabSize": 2, "insertSpaces": true}});
    let edits = client.ask("textDocument/formatting", parameters);
    assert!(text.contains(edits["result"][0]["newText"].as_str().unwrap()), "{edits}");
}
