//! How errors travel along connections and flows.

use super::two_state_models::{PORTS, TWO, named_unit, receiver, repairable_sender, system, unavailability};
use super::typed_models::{
    CHAIN, THROUGH, annex, assert_chain, assert_fails, chance, hears, rate, run, run_with, sender, unit,
};
use crate::support::{assert_close, solved};

#[test]
fn a_cycle_of_paths_or_of_conditions_ends_and_does_not_feed_itself() {
    for passing in [
        "flows p: error path all -> o; end propagations;",
        "end propagations; component error behavior propagations all -[i or j]-> o; end component;",
    ] {
        let units = repairable_sender(1.0, 3.0)
            + &named_unit("Relay", &format!("{PORTS} {passing}"))
            + &receiver("i", "i {NoError}");
        let inside = "s: system Sender; a, b: system Relay; r: system Receiver;
            connections w: port s.o -> a.i; x: port a.o -> b.i; y: port b.o -> a.j; z: port b.o -> r.i;";
        assert_close(&unavailability(&system(TWO, &units, inside, "r.Failed")), 0.25);
    }
}

#[test]
fn a_wire_needs_only_the_connections_between_its_ends() {
    let outer = format!(
        "device D features i: in data port; end D; system W features i: in data port; {} end W;
        system implementation W.i subcomponents d: device D; connections a: port i -> d.i in modes (two);
        modes one: initial mode; two: mode; end W.i;",
        hears("i", "i")
    );
    assert_fails(0.1, &outer, "s: device Src; w: system W.i; connections c: port s.o -> w.i;", "w.Failed");
}

#[test]
fn a_connection_through_a_component_gives_way_to_its_paths() {
    let inside = "s: device Src; w: system W.i; r: device N; connections c: port s.o -> w.i; d: port w.o -> r.i;";
    let path = annex(
        "error propagations i: in propagation {A}; o: out propagation {B}; flows f: error path i -> o {B}; end propagations;",
    );
    for (own, heard, want) in [(&path[..], "i {B}", 0.1), (&path, "i {A}", 0.0), ("", "i {A}", 0.1)] {
        let declarations = format!(
            "system W features i: in data port; o: out data port; {own} end W;
            system implementation W.i connections a: port i -> o; end W.i; device N features i: in data port; {} end N;",
            hears("i", heard)
        );
        assert_fails(want, &declarations, inside, "r.Failed");
    }
}

#[test]
fn an_inverse_group_matches_by_position_and_a_subset_by_name() {
    for (point, want) in [("g.a", 0.0), ("g.b", 0.2)] {
        let declarations = format!(
            "feature group G features a: out data port; b: out data port; end G;
            feature group H features b: in data port; z: out data port; end H; {} device R features g: feature group H; {} end R;",
            sender("device S features g: feature group G;", point, 0.2),
            hears("g.b", "g.b")
        );
        assert_fails(
            want,
            &declarations,
            "s: device S; r: device R; connections c: feature group s.g <-> r.g;",
            "r.Failed",
        );
    }
    let declarations = format!(
        "feature group G features x: out data port; y: out data port; end G;
        feature group H features y: in data port; x: in data port; inverse of G end H;
        {} device R features g: feature group H; {} end R;",
        sender("device S features g: feature group G;", "g.x", 0.2),
        hears("g.y", "g.y")
    );
    assert_fails(0.2, &declarations, "s: device S; r: device R; connections c: feature group s.g <-> r.g;", "r.Failed");
}

#[test]
fn each_path_draws_for_itself() {
    let body = format!(
        "{THROUGH} flows f: error path i -> o; g: error path i -> o; end propagations; properties {}",
        chance(0.3, "f, g")
    );
    assert_chain(0.1 * (1.0 - 0.7 * 0.7), &body);
}

#[test]
fn a_path_draws_again_for_each_arrival() {
    let flicker = format!(
        "device F features o: out data port; {} end F;",
        annex(&format!(
            "error propagations o: out propagation {{A}}; flows s: error source o when Failed; end propagations;
             component error behavior events e: error event; m: repair event; transitions Ok -[e]-> Failed; Failed -[m]-> Ok; end component;
             properties {} {}",
            rate(2.0, "e"),
            rate(5.0, "m")
        ))
    );
    let filter =
        unit(&format!("{THROUGH} flows f: error path i -> o; end propagations; properties {}", chance(0.25, "f")));
    let got = solved(run(&(flicker + &filter), &CHAIN.replace("Src", "F"), "r.Failed", ""));
    // Four arrivals on average, with three repairs between them.
    assert_close(&got["mttf"], 4.0 / 2.0 + 3.0 / 5.0);
}

#[test]
fn a_transition_into_a_state_that_sends_replaces_the_path() {
    let body = |transition: &str| {
        format!(
            "{THROUGH} flows f: error path i -> o; end propagations;
             component error behavior events e: error event; transitions Ok -[{transition}]-> Failed; propagations Failed -[]-> o {{A}}; end component;
             properties {}",
            chance(0.5, "e")
        )
    };
    assert_chain(0.1 * 0.5, &body("i and e"));
    assert_chain(1.0 - 0.9 * 0.5, &body("e"));
}

#[test]
fn with_no_flows_what_comes_in_goes_out() {
    let ports = "error propagations i: in propagation {A}; j: in propagation {A}; o: out propagation {B}; p: out propagation {A}; end propagations;";
    assert_chain(0.1, ports);
    let receiver = format!("device N features i: in data port; {} end N;", hears("i", "i {B}"));
    for (flows, want) in
        [("", 0.1), ("flows x: flow path i -> o;", 0.1), ("flows x: flow path i -> p; y: flow path j -> o;", 0.0)]
    {
        let declarations = unit(ports).replace("annex", &format!("{flows} annex")) + &receiver;
        assert_close(&solved(run(&declarations, &CHAIN.replace("Rcv", "N"), "r.Failed", ""))["unavailability"], want);
    }
    assert_chain(0.0, &ports.replace("end propagations", "flows k: error sink i; end propagations"));
}

#[test]
fn what_a_subsystem_sends_itself_goes_out_beside_what_is_inside() {
    let declarations = format!(
        "system W features o: out data port; {} end W; system implementation W.i subcomponents s: device Src; connections x: port s.o -> o; end W.i;",
        annex(&format!(
            "error propagations o: out propagation {{A}}; flows f: error source o; end propagations; properties {}",
            chance(0.5, "f")
        ))
    );
    let got =
        solved(run(&declarations, "w: system W.i; r: device Rcv; connections c: port w.o -> r.i;", "r.Failed", ""));
    assert_close(&got["unavailability"], 0.55);
}

#[test]
fn a_condition_that_reads_subcomponents_decides_what_goes_out() {
    let declarations = format!(
        "system W features o: out data port; end W; system implementation W.i subcomponents a, b: device Src;
         connections x: port a.o -> o; y: port b.o -> o; {} end W.i;",
        annex(
            "error propagations o: out propagation {A}; end propagations; component error behavior propagations all -[a.o and b.o]-> o; end component;"
        )
    );
    let inside = "w: system W.i; r: device Rcv; connections c: port w.o -> r.i;";
    for command in ["solve", "solve --component w --failed o"] {
        assert_close(&solved(run_with(&declarations, inside, "r.Failed", "", command))["unavailability"], 0.01);
    }
}
