//! Where a value stands in EMV2, and whether it is a cause or a budget.

use serde_json::Value;

use crate::emv2_details::{annex, chance, hears, run, run_with};
use crate::support::{assert_close, solved};

fn rate(rate: f64, target: &str) -> String {
    format!(
        "EMV2::OccurrenceDistribution => [OccurrenceRate => {rate:?}; Distribution => Poisson;] applies to {target};"
    )
}

/// A device `U` with the ports `i`, `j`, `o` and `p`.
pub(crate) fn unit(body: &str) -> String {
    format!(
        "device U features i: in data port; j: in data port; o: out data port; p: out data port; {} end U;",
        annex(body)
    )
}

const THROUGH: &str = "error propagations i: in propagation {A, B}; o: out propagation {A, B};";
const CHAIN: &str = "s: device Src; u: device U; r: device Rcv; connections c: port s.o -> u.i; d: port u.o -> r.i;";

fn budgets(got: &Value) -> Vec<&str> {
    got["budgets"].as_array().into_iter().flatten().map(|it| it["name"].as_str().unwrap()).collect()
}

#[track_caller]
fn assert_chain(want: f64, body: &str) -> Value {
    let run = run(&unit(body), CHAIN, "r.Failed", "");
    assert!(!run.codes().contains(&"ignored-declaration".into()), "{}", run.stdout);
    let got = solved(run);
    assert_close(&got["unavailability"], want);
    got
}

#[test]
fn a_state_takes_its_value_unless_an_event_with_one_leads_there() {
    let with = |properties: String| {
        let body = format!(
            "component error behavior events e: error event; transitions Ok -[e]-> Failed; end component; properties {properties}"
        );
        solved(run(&unit(&body), "u: device U;", "u.Failed", ""))
    };
    let cause = with(chance(0.3, "Failed"));
    assert_close(&cause["unavailability"], 0.3);
    assert!(budgets(&cause).is_empty() && !cause["assumptions"].to_string().contains("never happens"));
    let budget = with(chance(0.3, "Failed") + &chance(0.2, "e"));
    assert_close(&budget["unavailability"], 0.2);
    assert_eq!(budgets(&budget), ["u.Failed"]);
}

#[test]
fn a_state_that_propagations_enter_keeps_its_value() {
    let got = solved(run(
        "",
        "s: device Src; r: device Rcv; connections c: port s.o -> r.i;",
        "r.Failed",
        &chance(0.5, "^r@Failed"),
    ));
    assert_close(&got["unavailability"], 0.55);
}

#[test]
fn each_state_has_the_probability_that_stands_on_it() {
    let declarations = unit(&format!("properties {} {}", chance(0.1, "Worn"), chance(0.2, "Failed")));
    for (failed, want) in [("u.Worn", 0.1), ("u.Failed", 0.2), ("u.Worn or u.Failed", 0.3)] {
        let run = run(&declarations, "u: device U;", failed, "");
        assert!(!run.codes().contains(&"race".into()));
        assert_close(&solved(run)["unavailability"], want);
    }
    let swept =
        solved(run_with(&declarations, "u: device U;", "u.Failed", "", "sweep --vary u.Worn=0.3..0.6 --steps 2"));
    assert_close(&swept["curves"][0]["values"][1], 0.2);
}

#[test]
fn a_value_on_a_composite_state_is_a_budget() {
    for (allowed, is_exceeded) in [(0.05, true), (0.1, false)] {
        let run = run("", "s: device Src;", "s.Failed", &chance(allowed, "Failed"));
        assert_eq!(run.codes().contains(&"budget-exceeded".into()), is_exceeded);
        assert_close(&solved(run)["unavailability"], 0.1);
    }
}

#[test]
fn an_out_propagation_is_a_cause_only_for_the_types_that_nothing_makes() {
    let path = format!("{THROUGH} flows f: error path i {{A}} -> o {{A}}; end propagations; properties");
    assert_eq!(budgets(&assert_chain(0.1, &format!("{path} {}", chance(0.5, "o.A")))), ["u.o{A}"]);
    assert!(budgets(&assert_chain(0.55, &format!("{path} {}", chance(0.5, "o.B")))).is_empty());
}

#[test]
fn an_in_propagation_is_a_cause_only_where_nothing_sends() {
    let value = chance(0.5, "^r@i.A");
    assert_close(&solved(run("", "r: device Rcv;", "r.Failed", &value))["unavailability"], 0.5);
    let connected =
        solved(run("", "s: device Src; r: device Rcv; connections c: port s.o -> r.i;", "r.Failed", &value));
    assert_close(&connected["unavailability"], 0.1);
    assert_eq!(budgets(&connected), ["r.i{A}"]);
    let unbound = format!("process T {} end T;", hears("processor", "processor"));
    assert_close(
        &solved(run(&unbound, "t: process T;", "t.Failed", &chance(0.2, "^t@processor")))["unavailability"],
        0.2,
    );
}

#[test]
fn one_error_from_outside_reaches_all_inside() {
    let declarations = format!(
        "system W features i: in data port; {} end W; system implementation W.i subcomponents a, b: device Rcv;
         connections x: port i -> a.i; y: port i -> b.i; end W.i;",
        annex(&format!(
            "error propagations i: in propagation {{A}}; end propagations; properties {}",
            chance(0.3, "i")
        ))
    );
    assert_close(&solved(run(&declarations, "w: system W.i;", "w.a.Failed and w.b.Failed", ""))["unavailability"], 0.3);
}

#[test]
fn an_error_type_gives_its_value_to_what_has_none() {
    let source = "error propagations o: out propagation {B}; flows f: error source o; end propagations; properties";
    let heard = |body: String| {
        solved(run(&unit(&body), "u: device U; r: device Rcv; connections d: port u.o -> r.i;", "r.Failed", ""))
    };
    assert_close(&heard(format!("{source} {}", chance(0.4, "B")))["unavailability"], 0.4);
    assert_close(&heard(format!("{source} {} {}", chance(0.4, "B"), chance(0.2, "f")))["unavailability"], 0.2);
    // It is no probability of passing, and no budget for what a path brings.
    let path = format!("{THROUGH} flows f: error path i -> o; end propagations; properties {}", chance(0.4, "A"));
    assert!(budgets(&assert_chain(0.1, &path)).is_empty());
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
fn an_exposure_period_turns_a_lifetime_into_a_probability() {
    let weibull = "EMV2::OccurrenceDistribution => [Distribution => Weibull; ShapeParameter => 2.0; ScaleParameter => 10.0;] applies to ^s@e;";
    for (value, period, hazard) in
        [(rate(0.01, "^s@e"), "3.0", 0.03f64), (rate(0.01, "^s@e"), "30.0 min", 0.005), (weibull.into(), "3.0", 0.09)]
    {
        let properties = format!("{value} EMV2::ExposurePeriod => {period} applies to ^s@e;");
        assert_close(
            &solved(run("", "s: device Src;", "s.Failed", &properties))["unavailability"],
            -(-hazard).exp_m1(),
        );
    }
    let idle = run("", "s: device Src;", "s.Failed", "EMV2::ExposurePeriod => 3.0 applies to ^s@e;");
    assert!(idle.codes().contains(&"ignored-declaration".into()));
}

#[test]
fn as_probabilities_reads_a_rate_as_one_and_repairs_nothing() {
    let body = format!(
        "component error behavior events e: error event; m: repair event; transitions Ok -[e]-> Failed; Failed -[m]-> Ok; end component; properties {} {}",
        rate(0.2, "e"),
        rate(0.6, "m")
    );
    for (command, want) in [("solve", 0.25), ("solve --as-probabilities", 0.2)] {
        assert_close(&solved(run_with(&unit(&body), "u: device U;", "u.Failed", "", command))["unavailability"], want);
    }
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

#[test]
fn a_condition_that_can_never_hold_leaves_the_value_on_its_port_a_cause() {
    let body = format!(
        "{THROUGH} end propagations; component error behavior events e: error event; transitions Ok -[e]-> Failed;
         propagations Failed -[]-> o {{A}}; end component; properties {}",
        chance(0.3, "o.A")
    );
    assert_chain(0.3, &body);
    assert_eq!(budgets(&assert_chain(0.2, &(body + &chance(0.2, "e")))), ["u.o{A}"]);
}

#[test]
fn an_outer_value_for_a_whole_element_overrides_one_for_a_type() {
    let body = format!("{THROUGH} flows f: error source o {{A}}; end propagations; properties {}", chance(0.3, "f.A"));
    assert_close(&solved(run(&unit(&body), CHAIN, "r.Failed", &chance(0.6, "^u@f")))["unavailability"], 0.6);
}

#[test]
fn each_pair_of_an_array_connection_fails_by_itself() {
    let source =
        annex(&format!("connection error f: error source c {{A}}; end connection; properties {}", chance(0.5, "f")));
    let inside = format!("s: device Src[2]; r: device Rcv[2]; connections c: port s.o -> r.i; {source}");
    assert_close(&solved(run("", &inside, "all (r.Failed)", ""))["unavailability"], 0.55 * 0.55);
}
