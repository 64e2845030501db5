//! The safety assessment in the language server: its requests, its lenses, and the objectives in the background.

use std::time::Duration;

use serde_json::{Value, json};

use super::Client;
use crate::support::{assert_close, changed, read};

const FILE: &str = "cooling.aadl";
const HOURS: f64 = 10.0;
const NO_COOLING: &str = "<b>No cooling</b>";

fn cooling() -> String {
    read("tests/vscode/models/cooling/cooling.aadl")
}

/// The probabilities that the supply, the main pump and the spare one fail within the mission.
fn parts() -> [f64; 3] {
    [1e-5, 2e-4, 5e-4].map(|rate: f64| -(-rate * HOURS).exp_m1())
}

fn no_cooling() -> f64 {
    let [supply, main, spare] = parts();
    supply + (1.0 - supply) * main * spare
}

fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap_or_else(|| panic!("no list: {value}"))
}

fn entry<'a>(all: &'a Value, key: &str, wanted: &str) -> &'a Value {
    list(all).iter().find(|it| it[key] == wanted).unwrap_or_else(|| panic!("no {wanted} in {all}"))
}

/// The line of a text at which a range starts.
fn line_at<'a>(text: &'a str, range: &Value) -> &'a str {
    text.lines().nth(range["start"]["line"].as_u64().unwrap() as usize).unwrap().trim()
}

impl Client {
    fn on_model(text: &str, capabilities: Value) -> Client {
        let mut client = Client::start(capabilities);
        client.open("faultnet.toml", &format!("times = [{HOURS}]"));
        client.open(FILE, text);
        client
    }

    fn replace(&mut self, name: &str, text: &str) {
        self.count += 1;
        let document = json!({"uri": self.uri(name), "version": self.count});
        self.tell("textDocument/didChange", json!({"textDocument": document, "contentChanges": [{"text": text}]}));
    }

    fn assess(&mut self, method: &str, mut parameters: Value) -> Value {
        parameters["uri"] = json!(self.uri(FILE));
        let answer = self.ask(&format!("faultnet/{method}"), parameters);
        answer.get("result").unwrap_or_else(|| panic!("{answer}")).clone()
    }

    /// Those that open trees, once all have their figures.
    fn rated_lenses(&mut self, name: &str) -> Vec<Value> {
        let rated = |_| {
            std::thread::sleep(Duration::from_millis(300));
            let answer = self.ask("textDocument/codeLens", json!({"textDocument": {"uri": self.uri(name)}}));
            let mut lenses = answer["result"].as_array()?.clone();
            lenses.retain(|it| it["command"]["arguments"][1] == "tree");
            let is_rated = |lens: &Value| !lens["command"]["title"].to_string().contains("fault tree");
            lenses.iter().all(is_rated).then_some(lenses)
        };
        (0..400).find_map(rated).unwrap()
    }

    /// Waits until so many objectives are missed.
    fn missed(&self, count: usize) -> Vec<Value> {
        let missed = |message: &Value| -> Vec<Value> {
            let all = list(&message["params"]["diagnostics"]).iter();
            all.filter(|it| it["code"] == "objective-missed").cloned().collect()
        };
        missed(&self.wait(|it| it["params"]["uri"] == self.uri(FILE).as_str() && missed(it).len() == count))
    }
}

#[test]
fn the_tree_leads_to_the_source_and_has_any_top() {
    let (text, [supply, _, spare]) = (cooling(), parts());
    let mut client = Client::on_model(&text, json!({}));
    let tree = client.assess("tree", json!({}));
    assert_close(&tree["probability"], no_cooling());
    assert_eq!((&tree["exact"], &tree["iteration"]), (&json!(true), &tree["iterations"][0]["number"]));
    let leaf = entry(&tree["nodes"], "name", "supply.Break");
    assert_close(&leaf["probability"], supply);
    assert_eq!(leaf["source"]["uri"], client.uri(FILE).as_str());
    assert!(line_at(&text, &leaf["source"]["range"]).contains("Break"));

    assert_close(&client.assess("tree", json!({"component": "spare"}))["probability"], spare);
    let dry = client.assess("tree", json!({"component": "spare", "failed": ["water"], "unlimited": true}));
    assert_close(&dry["probability"], supply + spare - supply * spare);
    let number = entry(&client.assess("fha", json!({}))["hazards"], "title", NO_COOLING)["number"].clone();
    for hazard in [json!(NO_COOLING), number] {
        assert_close(&client.assess("tree", json!({"hazard": hazard}))["probability"], no_cooling());
    }
}

#[test]
fn the_tables_agree_with_closed_forms() {
    let [supply, main, spare] = parts();
    let mut client = Client::on_model(&cooling(), json!({}));
    let sets = client.assess("cutSets", json!({}));
    assert_eq!((&sets["orders"], &sets["cut_sets"][0]["events"]), (&json!([1, 1]), &json!(["supply.Break"])));
    assert_close(&sets["cut_sets"][1]["probability"], main * spare);
    assert_close(&sets["importance"]["main.Break"]["birnbaum"], (1.0 - supply) * spare);
    for narrowed in [json!({"order": 1}), json!({"top": 1})] {
        assert_eq!(list(&client.assess("cutSets", narrowed)["cut_sets"]).len(), 1);
    }

    let modes = &client.assess("fmea", json!({}))["modes"];
    let is_single = |event| entry(modes, "event", event)["single_point"].as_bool();
    assert_eq!(["supply.Break", "main.Break"].map(is_single), [Some(true), Some(false)]);

    let fha = client.assess("fha", json!({}));
    let hazard = entry(&fha["hazards"], "title", NO_COOLING);
    assert_close(&hazard["probability"], no_cooling() / HOURS);
    assert_eq!((&hazard["met"], &hazard["fields"]["FailureEffect"]), (&json!(false), &json!("=1+1")));
    assert!(fha["findings"].is_array());
}

#[test]
fn a_model_with_no_numbers_has_cut_sets_that_can_be_played() {
    let unvalued = cooling()
        .lines()
        .filter(|it| !it.contains("Occurrence") && !it.contains("    properties"))
        .collect::<Vec<_>>()
        .join("\n");
    let unvalued = unvalued.replace("ARP4761::Hazards", "properties ARP4761::Hazards");
    let mut client = Client::on_model(&unvalued, json!({}));
    let sets = client.assess("cutSets", json!({}));
    assert_eq!((&sets["orders"], &sets["probability"]), (&json!([1, 1]), &Value::Null));
    let played = client.assess("playCutSet", json!({"events": ["spare.Break", "main.Break"]}));
    let name = |step: &Value| {
        list(&played["net"]["transitions"]).iter().find(|it| it["origin"] == *step).unwrap()["name"].to_string()
    };
    let breaks: Vec<String> =
        list(&played["trace"]["steps"]).iter().map(name).filter(|it| it.contains("Break")).collect();
    assert!(matches!(&breaks[..], [first, second] if first.contains("spare") && second.contains("main")), "{breaks:?}");
}

#[test]
fn what_cannot_be_answered_is_told() {
    let mut client = Client::on_model(&cooling(), json!({}));
    for (method, parameters, named) in [
        ("tree", json!({"component": "pomp"}), "pomp"),
        ("cutSets", json!({"failed": ["Gone"]}), "Gone"),
        ("fmea", json!({"hazard": "Flood"}), "Flood"),
        ("playCutSet", json!({"events": ["main.Brake"]}), "main.Brake"),
    ] {
        let answer = client.assess(method, parameters);
        assert!(answer["errors"][0]["message"].to_string().contains(named), "{answer}");
    }
    assert_eq!(client.ask("faultnet/cutSets", json!({"uri": client.uri(FILE), "top": -1}))["error"]["code"], -32602);
    client.replace(FILE, &changed(&cooling(), "[supply.Failed", "[supply.Faild"));
    assert_eq!(client.assess("fha", json!({}))["errors"][0]["code"], "unresolved-name");
}

#[test]
fn a_lens_gives_the_figure_of_the_worst_instance_and_opens_its_tree() {
    let (text, [_, _, spare]) = (cooling(), parts());
    let mut client = Client::on_model(&text, json!({"experimental": {"faultnetPreview": true}}));
    let lenses = client.rated_lenses(FILE);
    assert_eq!(lenses.len(), 6);
    for (line, figure, words, probability) in [
        ("Failed: state", spare, "spare, the worst of 3 instances", spare),
        ("FailStop: state", no_cooling(), "FailStop", no_cooling()),
        ("]-> FailStop", no_cooling(), "FailStop", no_cooling()),
        ("coolant: out propagation", no_cooling(), "coolant", no_cooling()),
        ("A pump seizes", spare / HOURS, "per hour · objective 0.001 · met · spare, the worst of 2 instances", spare),
        (NO_COOLING, no_cooling() / HOURS, "per hour · objective 1e-9 · missed", no_cooling()),
    ] {
        let command = &lenses.iter().find(|it| line_at(&text, &it["range"]).contains(line)).unwrap()["command"];
        let title = command["title"].as_str().unwrap();
        let has_figure =
            title.split(' ').filter_map(|it| it.parse().ok()).any(|it: f64| (it / figure - 1.0).abs() < 5e-3);
        assert!(has_figure && title.contains(words), "{title}");
        client.send("workspace/executeCommand", command.clone());
        let shown = client.wait(|it| it["method"] == "faultnet/showPreview")["params"].clone();
        assert_eq!(shown["view"], "tree");
        assert_close(&client.assess("tree", shown["top"].clone())["probability"], probability);
    }
}

#[test]
fn a_lens_in_a_library_of_the_first_annex_gets_its_figure_by_a_refresh() {
    let mut client = Client::start(json!({"workspace": {"codeLens": {"refreshSupport": true}}}));
    let first = client.ask("textDocument/codeLens", json!({"textDocument": {"uri": client.uri("errors.aadl")}}));
    assert!(first["result"].to_string().contains("Failed: fault tree"), "{first}");
    client.follow(|it| it["method"] == "workspace/codeLens/refresh");
    let components: Vec<Value> = client
        .rated_lenses("errors.aadl")
        .iter()
        .map(|it| it["command"]["arguments"][2]["component"].clone())
        .collect();
    assert!([json!("cpu"), json!("app.job"), Value::Null].iter().all(|it| components.contains(it)), "{components:?}");
}

#[test]
fn a_missed_objective_follows_the_model_the_record_and_the_settings() {
    let text = cooling();
    let mut client =
        Client::on_model(&text, json!({"textDocument": {"publishDiagnostics": {"relatedInformation": true}}}));
    let missed = &client.missed(1)[0];
    assert!(line_at(&text, &missed["range"]).contains(NO_COOLING));
    assert!(missed["relatedInformation"][0]["message"].to_string().contains("supply.Break"), "{missed}");

    client.replace("faultnet.toml", "times = [10]\n[objectives.ARP4761]\nMinor = 3e-4");
    assert!(client.missed(2).iter().any(|it| line_at(&text, &it["range"]).contains("A pump seizes")));
    client.replace(FILE, &changed(&text, "=> Minor", "=> NoEffect"));
    assert!(line_at(&text, &client.missed(1)[0]["range"]).contains(NO_COOLING));
    client.replace(FILE, &changed(&text, "5.0e-4", "1.0e-4"));
    client.missed(1);
    client.replace(FILE, &text);
    client.missed(2);
}

#[test]
fn an_edit_ends_an_assessment_that_would_take_hours() {
    let mut client = Client::on_endless_ring();
    let id = client.send("faultnet/tree", json!({"uri": client.uri("ring.aadl"), "unlimited": true}));
    client.assert_an_edit_ends(id, "Building the fault tree");
}
