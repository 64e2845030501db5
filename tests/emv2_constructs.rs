//! Remembered events, modes, initiated repairs, units, transformations and vanishing states in EMV2.

use crate::emv2_details::{annex, chance, hears, run, run_with, sender, text};
use crate::emv2_values::unit;
use crate::support::{assert_close, folder_with, run_in, solved};

fn rates(all: &[(&str, f64)]) -> String {
    let each = |(target, rate): &(&str, f64)| {
        format!("EMV2::OccurrenceDistribution => [OccurrenceRate => {rate:?};] applies to {target};")
    };
    all.iter().map(each).collect()
}

/// Is failed while it hears an error.
fn follower() -> String {
    let behaviour = hears("i", "i").replace("end component", "Failed -[i {NoError}]-> Ok; end component");
    format!("device Follower features i: in data port; {behaviour} end Follower;")
}

const HEARD: &str = "u: device U; r: device Follower; connections c: port u.o -> r.i;";

fn sending(behaviour: &str, properties: &str) -> String {
    let ports = "error propagations o: out propagation {A}; end propagations;";
    unit(&format!("{ports} component error behavior {behaviour} end component; properties {properties}")) + &follower()
}

#[test]
fn a_condition_and_a_transition_see_the_same_occurrence() {
    let behaviour = "events e: error event; transitions Ok -[e]-> Failed; propagations all -[e]-> o;";
    for (failed, want) in [("u.Failed and r.Failed", 0.3), ("u.Failed or r.Failed", 0.3)] {
        assert_close(&solved(run(&sending(behaviour, &chance(0.3, "e")), HEARD, failed, ""))["unavailability"], want);
        assert_close(&solved(run(&sending(behaviour, &rates(&[("e", 4.0)])), HEARD, failed, ""))["mttf"], 0.25);
    }
    let later = "events e: error event; w: error event; transitions Ok -[w]-> Worn; Worn -[e]-> Failed; propagations all -[e]-> o;";
    let declarations = sending(later, &(chance(0.3, "e") + &chance(0.5, "w")));
    assert_close(&solved(run(&declarations, HEARD, "r.Failed", ""))["unavailability"], 0.3);
    assert_close(&solved(run(&declarations, HEARD, "r.Failed and u.Failed", ""))["unavailability"], 0.15);
}

#[test]
fn an_event_is_remembered_until_the_initial_state_is_entered() {
    let behaviour = "events e: error event; m: repair event; transitions Ok -[e]-> Failed; Failed -[m]-> Ok; propagations all -[e]-> o;";
    let got = run(&sending(behaviour, &rates(&[("e", 1.0), ("m", 3.0)])), HEARD, "r.Failed", "");
    assert!(!got.codes().contains(&"race".into()));
    assert_close(&solved(got)["unavailability"], 0.25);

    // `x` comes at rate 2 in both states, and a round of the machine clears it. With the weights a, b of Ok and Failed
    // while it is not remembered: 3a = 3 * 1/4 and 5b = a.
    let apart = behaviour.replace("all -[e]", "all -[x]").replace("events", "events x: error event;");
    let got = solved(run(&sending(&apart, &rates(&[("e", 1.0), ("m", 3.0), ("x", 2.0)])), HEARD, "r.Failed", ""));
    assert_close(&got["unavailability"], 1.0 - 0.25 - 0.05);
}

/// `M.i` goes from the mode `first` to `second` at rate 1, when its timer runs out.
fn moded(subclauses: &str) -> String {
    let timer = annex(&format!(
        "component error behavior events e: error event; detections all -[e]-> ring!; end component; properties {}",
        rates(&[("e", 1.0)])
    ));
    format!(
        "device Timer features ring: out event port; {timer} end Timer; system M features i: in data port; end M;
         system implementation M.i subcomponents t: device Timer; modes first: initial mode; second: mode; go: first -[t.ring]-> second;
         {subclauses} end M.i;"
    )
}

fn in_modes(body: &str, modes: &str) -> String {
    annex(body).replace("**};", &format!("**}} in modes ({modes});"))
}

fn mttf_of_moded(subclauses: &str) -> serde_json::Value {
    solved(run(&moded(subclauses), "m: system M.i;", "m.Failed", ""))["mttf"].clone()
}

const BREAKS: &str = "component error behavior events e: error event; transitions t1: Ok -[e]-> Failed; end component;";

#[test]
fn a_modal_subclause_holds_in_its_modes() {
    let with_rate = |rate: f64| format!("{BREAKS} properties {}", rates(&[("e", rate)]));
    assert_close(&mttf_of_moded(&in_modes(&with_rate(2.0), "second")), 1.0 + 0.5);
    let both = in_modes(&with_rate(3.0), "first") + &in_modes(&with_rate(2.0), "second");
    assert_close(&mttf_of_moded(&both), 0.25 + 0.25 * 0.5);
    // An event in a mode in which no transition reads it is lost.
    let event = annex(&format!(
        "component error behavior events e: error event; f: error event; end component; properties {}",
        rates(&[("e", 2.0), ("f", 2.0)])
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
        rates(&[("e", 1.0)])
    ));
    assert_close(&solved(run(&moded(&weighted), "m: system M.i;", "m.Failed", ""))["unavailability"], 0.4);
    let worn = annex(&format!(
        "{} properties {} EMV2::StateKind => NonWorking in modes (second) applies to Worn;",
        BREAKS.replace("Failed", "Worn"),
        rates(&[("e", 1.0)])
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
        let declarations = moded(&annex(&format!("{body} properties {}", rates(&[("e", 3.0)]))));
        solved(run(&declarations, "m: system M.i;", "m.Failed", ""))["modes"]["m"]["second"].clone()
    };
    assert_close(&with("Failed in modes (first);"), 0.0);
    assert_close(&with("Failed in modes (second); Ok in modes (first);"), 1.0);
    assert_close(&with("Failed in modes (first, second);"), 1.0);
}

#[test]
fn a_repair_waits_for_what_initiates_it() {
    let repaired = |initiator: &str, value: &str| {
        let body = format!(
            "component error behavior events e: error event; m: recover event when {initiator};
             transitions Ok -[e]-> Worn; Worn -[m]-> Failed; end component; properties {} {value}",
            chance(1.0, "e")
        );
        annex(&body)
    };
    assert_close(&mttf_of_moded(&repaired("go", "")), 1.0);
    assert_close(&mttf_of_moded(&repaired("go", &rates(&[("m", 4.0)]))), 1.25);
    // Nothing raises the port, so the value says how often it happens.
    assert_close(&mttf_of_moded(&repaired("i", &rates(&[("m", 4.0)]))), 0.25);
    let listener =
        format!("device L features reset: in event port; {} end L;", repaired("reset", &rates(&[("m", 4.0)])));
    let inside = "t: device Timer; l: device L; connections c: port t.ring -> l.reset;";
    assert_close(&solved(run(&(moded("") + &listener), inside, "l.Failed", ""))["mttf"], 1.25);
}

#[test]
fn a_repair_is_begun_by_its_occurrence_and_takes_its_duration() {
    let body = format!(
        "component error behavior events e: error event; m: repair event; transitions Ok -[e]-> Failed; Failed -[m]-> Ok; end component;
         properties {} EMV2::DurationDistribution => [Duration => 1 hr .. 3 hr;] applies to m;",
        rates(&[("e", 0.1), ("m", 0.5)])
    );
    assert_close(&solved(run(&unit(&body), "u: device U;", "u.Failed", ""))["mttr"], 2.0 + 2.0);
}

#[test]
fn a_unit_is_converted_to_the_projects() {
    for (value, unit, want) in [
        ("MeanValue => 30.0 min", "hour", 0.5),
        ("MeanValue => 30.0 min", "min", 30.0),
        ("OccurrenceRate => 500.0 FIT", "hour", 2e6),
        ("OccurrenceRate => 0.5 PerHour", "day", 2.0 / 24.0),
    ] {
        let property =
            format!("EMV2::OccurrenceDistribution => [{value}; Distribution => Exponential;] applies to ^s@e;");
        let (model, settings) = (text("", "s: device Src;", "s.Failed", &property), format!("time_unit = \"{unit}\""));
        let folder = folder_with(&[("model.aadl", model.as_bytes()), ("faultnet.toml", settings.as_bytes())]);
        assert_close(&solved(run_in(folder.path(), "solve . --root Top.i --format json"))["mttf"], want);
    }
    let unclear = "EMV2::OccurrenceDistribution => [OccurrenceRate => 2.0 hr;] applies to ^s@e;";
    assert_eq!(
        run("", "s: device Src;", "s.Failed", unclear).codes().iter().filter(|it| *it == "unsupported").count(),
        1
    );
}

#[test]
fn a_joined_condition_brings_the_types_that_are_there() {
    for (transformations, failed, want) in
        [("use transformations T;", "A2", 0.3 * 0.2), ("", "B", 0.3 * 0.2), ("", "A1", 0.3 * 0.28)]
    {
        let declarations = format!(
            "annex EMV2 {{** type transformations T use types P; all -[{{A1}}]-> {{A1}}; all -[{{B}}]-> {{A2}}; end transformations;
               error behavior Typed use types P; {transformations} events e: error event {{A1, B}}; f: error event {{A1}};
               states Ok: initial state; Failed: state {{A1, A2, B}}; transitions Ok -[e and f]-> Failed; end behavior; **}};
             device U annex EMV2 {{** use types P; use behavior Typed; properties {} {} {} **}}; end U;",
            chance(0.1, "e.A1"),
            chance(0.2, "e.B"),
            chance(0.3, "f")
        );
        assert_close(
            &solved(run(&declarations, "u: device U;", &format!("u.Failed {{{failed}}}"), ""))["unavailability"],
            want,
        );
    }
}

#[test]
fn a_connection_transformation_reads_both_its_source_and_its_bus() {
    let rules = "{A} -[{NoError}]-> {A1}; {NoError} -[{B}]-> {A2}; {A} -[{B}]-> {B};";
    for (heard, want) in [("A1", 0.1 * 0.8), ("A2", 0.9 * 0.2), ("B", 0.1 * 0.2)] {
        let receiver =
            hears("i", &format!("i {{{heard}}}")).replace("end component", "Failed -[i {NoError}]-> Ok; end component");
        let declarations = format!(
            "annex EMV2 {{** type transformations T use types P; {rules} end transformations; **}};
             bus Net {} end Net; device S features o: out data port; {} end S; device N features i: in data port; {receiver} end N;",
            annex(&format!("error propagations bindings: out propagation {{B}}; end propagations; properties {}", chance(0.2, "bindings"))),
            annex(&format!("error propagations o: out propagation {{A}}; end propagations; properties {}", chance(0.1, "o"))),
        );
        let inside = format!(
            "n: bus Net; s: device S; r: device N; connections c: port s.o -> r.i;
             properties Actual_Connection_Binding => (reference (n)) applies to c; {}",
            annex("connection error use transformations T; end connection;")
        );
        assert_close(&solved(run(&declarations, &inside, "r.Failed", ""))["unavailability"], want);
    }
}

#[test]
fn a_value_may_depend_on_the_binding() {
    let declarations = sender("processor Cpu", "bindings", 0.0)
        + "processor Other end Other;"
        + &sender("system T features o: out data port;", "o", 0.1);
    let value = "EMV2::OccurrenceDistribution => [ProbabilityValue => 0.4;] applies to ^t@e in binding (Cpu);";
    for (platform, want) in [("c", 0.4), ("d", 0.1)] {
        let inside = format!(
            "c: processor Cpu; d: processor Other; t: system T; properties Actual_Processor_Binding => (reference ({platform})) applies to t;"
        );
        assert_close(&solved(run(&declarations, &inside, "t.Failed", value))["unavailability"], want);
    }
}

#[test]
fn the_guidelines_on_vanishing_states_hold() {
    let with = |exits: &str, latch: f64, failed: &str| {
        let body = format!(
            "error propagations i: in propagation {{A}}; end propagations;
             component error behavior events e: error event; slow: error event; latch: recover event;
             transitions Ok -[e]-> Worn; Worn -[latch]-> Failed; {exits} end component; properties {} {}",
            rates(&[("e", 1.0), ("slow", 1.0)]),
            chance(latch, "latch")
        );
        run(&unit(&body), "s: device Src; u: device U; connections c: port s.o -> u.i;", failed, "")
    };
    for (run, code) in [
        (with("", 1.0, "u.Failed"), "vanishing-state"),
        (with("Worn -[slow]-> Ok;", 1.0, "u.Failed"), "timed-from-vanishing-state"),
        (with("Worn -[i]-> Ok;", 1.0, "u.Failed"), "in-propagation-from-vanishing-state"),
        (with("", 1.0, "u.Worn"), "vanishing-state-in-guard"),
        (with("", 0.9, "u.Failed"), "blocked-state"),
    ] {
        assert!(
            run.codes().contains(&code.into()) && !run.codes().contains(&"race".into()),
            "{code}: {:?}",
            run.codes()
        );
    }
    assert_close(&solved(with("Worn -[i]-> Ok;", 1.0, "u.Failed"))["mttf"], 1.0);
}
