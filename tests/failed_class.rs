//! What counts as a failure: states, typed states and out propagations.

use serde_json::Value;

use crate::support::{assert_close, changed, folder_with, read, run_in, run_on, solve, solved};

const LINK_DOWN: f64 = 1.0 / 101.0;

fn links() -> String {
    read("tests/cases/emv2/failure_at_a_port.aadl")
}

/// `feed` shows Wrong while exactly the east link is down.
fn links_with_two_types() -> String {
    let text = changed(&links(), "chosen: out propagation {Loss}", "chosen: out propagation {Loss, Wrong}");
    let text = changed(&text, "chosen{Loss};", "chosen{Loss}; all -[a{Loss} and b{NoError}]-> chosen{Wrong};");
    changed(&text, "feed: out propagation {Loss}", "feed: out propagation {Loss, Wrong}")
}

/// The root is Failed while the west link is down.
fn links_with_states() -> String {
    let annex = "annex EMV2 {** use behavior failure_at_a_port::Plain;
        composite error behavior states [west.Failed]-> Failed; end composite; **}; end Top.impl;";
    changed(&links_with_two_types(), "end Top.impl;", annex)
}

#[test]
fn a_port_fails_by_one_type_by_several_or_by_any() {
    let (both, east_only) = (LINK_DOWN * LINK_DOWN, LINK_DOWN * (1.0 - LINK_DOWN));
    for (names, want) in [
        ("feed{Loss}", both),
        ("FEED{wrong}", east_only),
        ("feed{Loss,Wrong}", LINK_DOWN),
        ("feed", LINK_DOWN),
        ("chosen{Loss} --component selector", both),
        ("data_out --component east", LINK_DOWN),
    ] {
        for text in [links_with_two_types(), links_with_states()] {
            assert_close(&solve(&text, &format!("--failed {names}"))["unavailability"], want);
        }
    }
    assert_close(&solve(&links(), "--failed feed{Loss}")["mttf"], 51_500.0);
}

#[test]
fn states_and_ports_mix_and_the_root_keeps_its_own_states() {
    let got = solve(&links_with_states(), "--failed Failed --failed feed{Wrong}");
    assert_close(&got["unavailability"], 1.0 - (1.0 - LINK_DOWN).powi(2));
    assert_close(&got["system_states"]["Failed"], LINK_DOWN);
    assert_eq!(got["system_states"].as_object().unwrap().len(), 2);
    assert_eq!(got["components"].as_object().unwrap().keys().collect::<Vec<_>>(), ["east", "west"]);
}

#[test]
fn a_root_with_no_failed_state_is_measured_at_its_out_propagations() {
    let got = solve(&links_with_two_types(), "");
    assert_close(&got["unavailability"], LINK_DOWN);
    assert_close(&got["outlets"]["feed{Loss}"]["mttf"], 51_500.0);
    assert_close(&got["outlets"]["feed{Wrong}"]["unavailability"], LINK_DOWN * (1.0 - LINK_DOWN));
    assert!(run_on(links(), "solve model.aadl").stdout.contains("measured at its out propagations"));
}

#[test]
fn a_name_that_cannot_fail_is_refused() {
    for name in ["feed{Wrong}", "feed{Loss,Wrong}", "feed{}", "feed{", "food", "{Loss}"] {
        for command in ["solve", "net", "simulate --within 1", "sweep --vary Break=1..2"] {
            let run = run_on(links(), &format!("{command} model.aadl --failed {name} --format json"));
            assert!(run.status == 1 && run.codes().contains(&"unresolved-name".into()), "{command} {name}");
        }
    }
}

#[test]
fn every_command_takes_the_class_from_the_project() {
    let text = links_with_states();
    let folder = folder_with(&[("model.aadl", text.as_bytes()), ("faultnet.toml", b"failed = ['feed{Loss}']")]);
    let json = |line: &str| solved(run_in(folder.path(), &format!("{line} . --format json")));
    assert_close(&json("solve")["mttf"], 51_500.0);
    assert_close(&json("sweep --vary Break=0.1..0.3 --steps 2")["points"][1]["unavailability"], 0.75 * 0.75);
    let estimate = json("simulate --within 5000")["probability"].as_f64().unwrap();
    assert!((estimate - (1.0 - (-5000.0f64 / 51_500.0).exp())).abs() < 0.011, "{estimate}");
    let has_failed_place = |net: Value| net["places"].as_array().unwrap().iter().any(|it| it["id"] == "System_Failed");
    assert!(has_failed_place(json("net")));
    assert!(has_failed_place(solved(run_on(links(), "net model.aadl --format json"))));
}

#[test]
fn a_typed_state_is_named_with_or_without_its_types() {
    let text = "package P public with EMV2;
        annex EMV2 {** error types A: type; B: type; end types;
          error behavior Typed use types P; events One: error event; Two: error event;
          states Ok: initial state; Bad: state {A, B};
          transitions Ok -[One]-> Bad{A}; Ok -[Two]-> Bad{B}; end behavior; **};
        system Top end Top;
        system implementation Top.impl annex EMV2 {** use types P; use behavior P::Typed; properties
          EMV2::OccurrenceDistribution => [ProbabilityValue => 1.0; Distribution => Poisson;] applies to One;
          EMV2::OccurrenceDistribution => [ProbabilityValue => 3.0; Distribution => Poisson;] applies to Two;
        **}; end Top.impl; end P;";
    for (name, want) in [("Bad", 1.0), ("Bad{A}", 0.25), ("bad{b}", 0.75), ("Bad{B,A}", 1.0)] {
        assert_close(&solve(text, &format!("--failed {name}"))["unavailability"], want);
    }
    assert_eq!(run_on(text, "solve model.aadl --failed Bad{C}").status, 1);
}
