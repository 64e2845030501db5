//! Detections, mode mappings, and what holds only in some modes.

use super::two_state_models::{TWO, receiver, repairable_sender, system, unavailability};
use super::typed_models::{annex, moded, mttf_of_moded, poisson_rates, run, run_with};
use crate::support::{assert_close, changed, run_on, solve, solved};

/// A sender that is never repaired, and raises `alarm` once it has failed.
fn detecting_sender() -> String {
    changed(
        &repairable_sender(1.0, 0.0),
        "properties",
        "component error behavior detections Failed -[]-> alarm!; end component; properties",
    )
}

#[test]
fn a_detection_switches_the_mode() {
    let inside = "a, b: system Sender; r: system Receiver;
        connections x: port a.o -> r.i in modes (first); y: port b.o -> r.i in modes (second);
        modes first: initial mode; second: mode; first -[a.alarm]-> second;";
    assert_close(
        &solve(&system(TWO, &(detecting_sender() + &receiver("i", "i {NoError}")), inside, "r.Failed"), "")["mttf"],
        1.5,
    );
}

#[test]
fn a_rate_may_depend_on_the_mode() {
    // The spare fails at 0.5 while it waits, and at 2 once the first unit has failed.
    let inside = "a, b: system Sender; modes first: initial mode; second: mode; first -[a.alarm]-> second;";
    let with = |values: &str| {
        let property =
            format!("end composite; properties EMV2::OccurrenceDistribution => {values} applies to ^b@Failure;");
        changed(&system("", &detecting_sender(), inside, "a.Failed and b.Failed"), "end composite;", &property)
    };
    let waiting = "[OccurrenceRate => 0.5;] in modes (first)";
    for rest in ["[OccurrenceRate => 2.0;]", "[OccurrenceRate => 2.0;] in modes (second)"] {
        assert_close(
            &solve(&with(&format!("{waiting}, {rest}")), "")["mttf"],
            1.0 / 1.5 + (1.0 / 2.0 + 0.5 / 1.0) / 1.5,
        );
    }
    let both = with(&format!("{waiting}, [OccurrenceRate => 2.0;]"));
    let sweep = |name: &str| run_on(&both, &format!("sweep model.aadl --vary {name}=1..2 --steps 2 --format json"));
    assert_eq!((sweep("b.Failure").status, sweep("b.Failure#2").status), (1, 0));
    // In the second mode the spare has its own rate of 1, or one draw.
    assert_close(&solve(&with(waiting), "")["mttf"], 1.0 / 1.5 + 1.0);
    assert_close(&unavailability(&with(&format!("{waiting}, [ProbabilityValue => 0.5;]"))), 2.0 / 3.0);
}

fn in_modes(body: &str, modes: &str) -> String {
    annex(body).replace("**};", &format!("**}} in modes ({modes});"))
}

const BREAKS: &str = "component error behavior events e: error event; transitions t1: Ok -[e]-> Failed; end component;";

#[test]
fn a_modal_subclause_holds_in_its_modes() {
    let with_rate = |rate: f64| format!("{BREAKS} properties {}", poisson_rates(&[("e", rate)]));
    assert_close(&mttf_of_moded(&in_modes(&with_rate(2.0), "second")), 1.0 + 0.5);
    let both = in_modes(&with_rate(3.0), "first") + &in_modes(&with_rate(2.0), "second");
    assert_close(&mttf_of_moded(&both), 0.25 + 0.25 * 0.5);
    // An event in a mode in which no transition reads it is lost.
    let event = annex(&format!(
        "component error behavior events e: error event; f: error event; end component; properties {}",
        poisson_rates(&[("e", 2.0), ("f", 2.0)])
    ));
    let joined = in_modes("component error behavior transitions Ok -[e and f]-> Failed; end component;", "second");
    assert_close(&mttf_of_moded(&(event + &joined)), 1.0 + 0.75);
}

#[test]
fn a_modal_property_holds_in_its_modes() {
    let value =
        |text: &str| annex(&format!("{BREAKS} properties EMV2::OccurrenceDistribution => {text} applies to e;"));
    assert_close(&mttf_of_moded(&value("[OccurrenceRate => 2.0;] in modes (second)")), 1.5);
    let drawn = value("[ProbabilityValue => 0.1;] in modes (first), [ProbabilityValue => 0.5;] in modes (second)");
    assert_close(&solved(run(&moded(&drawn), "m: system M.i;", "m.Failed", ""))["unavailability"], 0.55);
    // In the other modes, the value that it overrides counts.
    let outer = "EMV2::OccurrenceDistribution => [OccurrenceRate => 2.0;] in modes (second) applies to ^m@e;";
    let got = solved(run(&moded(&value("[OccurrenceRate => 3.0;]")), "m: system M.i;", "m.Failed", outer));
    assert_close(&got["mttf"], 0.25 + 0.25 * 0.5);
}

#[test]
fn a_branch_weight_and_a_state_kind_may_depend_on_the_mode() {
    let weighted = annex(&format!(
        "component error behavior events e: error event; transitions t1: Ok -[e]-> (Failed with EMV2::TransientFailureRatio, Worn with others); end component;
         properties {} EMV2::TransientFailureRatio => 0.2 in modes (first), 0.6 in modes (second) applies to t1;",
        poisson_rates(&[("e", 1.0)])
    ));
    assert_close(&solved(run(&moded(&weighted), "m: system M.i;", "m.Failed", ""))["unavailability"], 0.4);
    let worn = annex(&format!(
        "{} properties {} EMV2::StateKind => NonWorking in modes (second) applies to Worn;",
        BREAKS.replace("Failed", "Worn"),
        poisson_rates(&[("e", 1.0)])
    ));
    assert_close(
        &solved(run_with(&moded(&worn), "m: system M.i;", "m.Failed", "", "solve --component m"))["mttf"],
        1.5,
    );
}

#[test]
fn a_mode_mapping_keeps_other_modes_out() {
    let with = |mappings: &str| {
        let body = BREAKS.replace("end component", &format!("mode mappings {mappings} end component"));
        let declarations = moded(&annex(&format!("{body} properties {}", poisson_rates(&[("e", 3.0)]))));
        solved(run(&declarations, "m: system M.i;", "m.Failed", ""))["modes"]["m"]["second"].clone()
    };
    assert_close(&with("Failed in modes (first);"), 0.0);
    assert_close(&with("Failed in modes (second); Ok in modes (first);"), 1.0);
    assert_close(&with("Failed in modes (first, second);"), 1.0);
}
