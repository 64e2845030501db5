//! `check --format sarif`, as GitHub's code scanning reads it. `tests/checks/sarif.py` holds it against the schema.

use faultnet_model::diagnostics::{CODES, EXAMPLE_MODEL};
use serde_json::{Value, json};

use crate::support::{Run, changed, folder_with, run_in, run_on};

fn results(run: &Run) -> Vec<Value> {
    run.json()["runs"][0]["results"].as_array().unwrap().clone()
}

fn place(result: &Value) -> &Value {
    &result["locations"][0]["physicalLocation"]
}

fn fingerprints(text: &str) -> Vec<String> {
    let found = results(&run_on(text, "check model.aadl --format sarif"));
    found.iter().map(|it| it["partialFingerprints"]["primaryLocationLineHash"].as_str().unwrap().into()).collect()
}

fn misspelt() -> String {
    changed(EXAMPLE_MODEL, "Ok -[Fault]-> Down;", "Ok -[Fault]-> Dwon;")
}

#[test]
fn every_code_has_a_rule_with_descriptions_and_help() {
    let log = run_on(EXAMPLE_MODEL, "check model.aadl --format sarif").json();
    let rules = log["runs"][0]["tool"]["driver"]["rules"].as_array().unwrap();
    let codes = CODES.iter().map(|it| it.name).chain(["configuration", "io", "root", "usage"]);
    assert_eq!(rules.iter().map(|it| it["id"].as_str().unwrap()).collect::<Vec<_>>(), codes.collect::<Vec<_>>());
    for rule in rules {
        let [short, full, help] =
            ["shortDescription", "fullDescription", "help"].map(|key| rule[key]["text"].as_str().unwrap());
        assert!(short.ends_with('.') && full.starts_with(short) && full.chars().count() <= 1024, "{rule}");
        assert!(help.starts_with(full) && help.len() > full.len() && !help.contains('«'), "{rule}");
    }
    assert_eq!(rules[0]["shortDescription"]["text"], "The text breaks the grammar.");
    assert!(rules[0]["help"]["markdown"].as_str().unwrap().contains("```\nOk -[Fault] Down;\n```"));
}

#[test]
fn a_fingerprint_follows_its_line() {
    let before = fingerprints(&misspelt());
    assert_eq!(before.len(), 1);
    assert_eq!(fingerprints(&format!("-- one\n\n-- two\n{}", misspelt())), before);
    assert_eq!(fingerprints(&changed(&misspelt(), "Ok -[Fault]-> Dwon;", "\t Ok  -[Fault]->  Dwon;")), before);
    assert_eq!(fingerprints(&misspelt().replace('\n', "\r\n")), before);
    assert_ne!(fingerprints(&changed(&misspelt(), "Dwon", "Donw")), before);
}

#[test]
fn like_findings_have_different_fingerprints() {
    let twice = "system implementation S.$ subcomponents\na: system Gone; b: system Lost;\nend S.$;\n";
    let model =
        format!("package P public system S end S;\n{}{}end P;", twice.replace('$', "i"), twice.replace('$', "j"));
    let found = fingerprints(&model);
    assert_eq!(found.iter().collect::<std::collections::BTreeSet<_>>().len(), 4, "{found:?}");
    // Another finding above them renumbers none.
    let other = "system T extends Absent end T;\nsystem S end S;";
    assert_eq!(fingerprints(&changed(&model, "system S end S;", other))[1..], found);
}

#[test]
fn a_finding_with_no_place_has_a_location() {
    let run = run_on(EXAMPLE_MODEL, "check model.aadl gone.aadl --format sarif");
    assert_eq!((run.status, run.stderr.contains("gone.aadl does not exist")), (2, true));
    assert_eq!(run.json()["runs"][0]["invocations"][0]["executionSuccessful"], false);
    let [result] = &results(&run)[..] else { panic!("{}", run.stdout) };
    assert_eq!(result["ruleId"], "usage");
    let region = json!({"startLine": 1, "startColumn": 1, "endLine": 1, "endColumn": 1});
    assert_eq!(*place(result), json!({"artifactLocation": {"uri": "model.aadl"}, "region": region}));
}

#[test]
fn addresses_are_escaped_and_start_at_the_repository() {
    let model = misspelt();
    let folder = folder_with(&[(".git/HEAD", b""), ("models/é [1] #2%.aadl", model.as_bytes())]);
    for start in ["", "models"] {
        let found = results(&run_in(&folder.path().join(start), "check . --format sarif"));
        assert_eq!(place(&found[0])["artifactLocation"]["uri"], "models/%C3%A9%20%5B1%5D%20%232%25.aadl");
    }
}

#[cfg(unix)]
#[test]
fn a_link_gives_way_to_its_target() {
    let model = misspelt();
    let folder = folder_with(&[("real/model.aadl", model.as_bytes())]);
    std::os::unix::fs::symlink("real/model.aadl", folder.path().join("link.aadl")).unwrap();
    let found = results(&run_in(folder.path(), "check link.aadl --format sarif"));
    assert_eq!(place(&found[0])["artifactLocation"]["uri"], "real/model.aadl");
}

#[test]
fn a_fault_in_the_configuration_is_a_result_there() {
    let folder = folder_with(&[("model.aadl", EXAMPLE_MODEL.as_bytes()), ("faultnet.toml", b"\n'a{b}' = 1\n")]);
    let found = results(&run_in(folder.path(), "check . --format sarif"));
    assert_eq!(found[0]["ruleId"], "configuration");
    assert_eq!(place(&found[0])["artifactLocation"]["uri"], "faultnet.toml");
    assert_eq!(place(&found[0])["region"]["startLine"], 2);
    assert!(found[0]["message"]["text"].as_str().unwrap().contains("a{{b}}"), "{}", found[0]);
}
