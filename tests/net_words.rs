//! Subnets, places, transitions and iterations are named by what happens.

use serde_json::Value;

use crate::support::{read, run, run_on};

fn texts(list: &Value, key: &str) -> Vec<String> {
    list.as_array().unwrap().iter().map(|it| it[key].as_str().unwrap().to_owned()).collect()
}

#[test]
fn a_vote_is_told_in_the_words_of_the_model() {
    let text = read("tests/cases/majority_vote.aadl");
    let net = run_on(&text, "net model.aadl --format json").json();
    let sentence = "voter goes to Down on 2 of 3 (Lost from r1, r2, r3)";
    assert_eq!(net["title"], sentence);
    let subnet = net["subnets"].as_array().unwrap().iter().find(|it| it["kind"] == "dependency").unwrap();
    assert_eq!([&subnet["title"], &subnet["component"], &subnet["name"]], [sentence, "voter", "Guard_In of voter"]);
    assert_eq!(texts(&net["subnets"][0]["rules"], "when"), ["voter in Down", "anything else"]);
    let labels = [texts(&net["places"], "label"), texts(&net["transitions"], "label")].concat();
    for label in ["Lost from r2", "on Lost from 2 of 3", "sends Lost", "becomes Failed", "Fault"] {
        assert!(labels.contains(&label.into()), "{label} is not among {labels:?}");
    }
}

#[test]
fn no_title_or_label_of_an_example_has_a_serial_number() {
    for example in ["brakes", "pumps", "computer", "air-traffic", "duplex", "flight-control"] {
        let net = run(&format!("net examples/{example} --format json")).json();
        let all =
            [texts(&net["subnets"], "title"), texts(&net["places"], "label"), texts(&net["transitions"], "label")];
        assert_eq!(
            all.concat().iter().find(|it| it.contains('#') || *it == "Occurred" || it.starts_with("Drawing")),
            None
        );
    }
}

#[test]
fn drawings_have_the_words_and_exports_keep_their_identifiers() {
    let export = |format: &str| run(&format!("net tests/cases/majority_vote.aadl --format {format}")).stdout;
    for drawing in ["dot", "svg"].map(export) {
        assert!(drawing.contains("on Lost from 2 of 3") && !drawing.contains("Guard_In of voter"), "{drawing}");
    }
    assert!(export("pnml").contains("r1 shows Lost in Down") && !export("pnml").contains("Lost from"));
}

#[test]
fn a_component_that_only_passes_errors_on_is_part_of_the_architecture() {
    let net = run("net examples/pumps --format json").json();
    assert!(texts(&net["components"], "path").contains(&"board".into()));
    let flows: Vec<_> = texts(&net["flows"], "from")
        .into_iter()
        .zip(texts(&net["flows"], "to"))
        .map(|(from, to)| format!("{from}>{to}"))
        .collect();
    assert_eq!(
        flows.into_iter().collect::<std::collections::BTreeSet<_>>(),
        ["board>a", "board>b", "grid>board"].map(String::from).into()
    );
}

#[test]
fn what_the_root_sends_belongs_to_the_root() {
    let text = "package P public
        device D features i: in data port; annex EMV2 {** use types ErrorLibrary; use behavior ErrorLibrary::FailStop;
          error propagations i: in propagation {ServiceOmission}; end propagations;
          component error behavior transitions Operational -[i {ServiceOmission}]-> FailStop; end component; **}; end D;
        system Top features i: in data port; annex EMV2 {** use types ErrorLibrary;
          error propagations i: in propagation {ServiceOmission}; end propagations; properties
          EMV2::OccurrenceDistribution => [OccurrenceRate => 1.0e-4; Distribution => Poisson;] applies to i; **}; end Top;
        system implementation Top.impl subcomponents d: device D; connections c: port i -> d.i; end Top.impl; end P;";
    let net = run_on(text, "net model.aadl --format json").json();
    assert_eq!(texts(&net["subnets"], "component"), ["", "d", "", "d"]);
}
