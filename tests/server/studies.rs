//! The effects of rates in the text, and the request behind the uncertainty view.

use std::time::Duration;

use serde_json::json;

use super::Client;

#[test]
fn a_rate_says_what_more_of_it_would_do_as_a_hint_and_in_its_hover() {
    let mut client = Client::start(json!({}));
    let text = crate::solvers::fleet(&[1e-6, 1e-6], 0.1, None, 2);
    let document = json!({"uri": client.uri("fleet.aadl")});
    client.tell(
        "textDocument/didOpen",
        json!({"textDocument": {"uri": document["uri"], "languageId": "aadl", "version": 0, "text": text}}),
    );
    let whole = json!({"start": {"line": 0, "character": 0}, "end": {"line": 99, "character": 0}});
    // The unavailability goes with the inverse square of the repair rate, and 1 / 1.21 is 17% less.
    let sentence = "10% more here gives 17% less unavailability";
    let mut hints = std::iter::repeat_with(|| {
        std::thread::sleep(Duration::from_millis(100));
        client.ask("textDocument/inlayHint", json!({"textDocument": document, "range": whole}))["result"].clone()
    });
    let mut hint = hints
        .by_ref()
        .take(600)
        .find_map(|all| all.as_array()?.iter().find(|it| it["label"] == sentence).cloned())
        .unwrap();
    hint["position"]["character"] = json!(hint["position"]["character"].as_u64().unwrap() - 1);
    let hover = client.ask("textDocument/hover", json!({"textDocument": document, "position": hint["position"]}));
    assert!(hover["result"]["contents"]["value"].as_str().unwrap().contains(sentence), "{hover}");
}

#[test]
fn the_uncertainty_view_gets_a_histogram_once_something_is_uncertain() {
    let mut client = Client::start(json!({}));
    let uri = client.uri("computer.aadl");
    assert_eq!(client.ask("faultnet/uncertainty", json!({"uri": uri}))["result"]["is_certain"], true);
    let found =
        client.ask("faultnet/uncertainty", json!({"uri": uri, "error_factor": 3, "samples": 40, "unlimited": true}));
    let counts = found["result"]["histogram"]["counts"].as_array().unwrap();
    assert_eq!(counts.iter().map(|it| it.as_u64().unwrap()).sum::<u64>(), 40);
    assert!(found["result"]["drivers"][0]["source"]["uri"].as_str().unwrap().ends_with(".aadl"));
}
