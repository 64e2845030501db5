//! Where a value stands, which one holds, and whether it is a cause or a budget.

use serde_json::Value;

use super::two_state_models::{PORTS, TWO, named_unit, rates, receiver, system, unavailability};
use super::typed_models::{
    CHAIN, THROUGH, annex, assert_chain, assert_fails, chance, hears, run, run_with, sender, unit,
};
use crate::support::{assert_close, changed, solve, solved};

#[test]
fn an_outer_value_overrides_and_a_source_without_a_state_is_never_repaired() {
    let source =
        named_unit("S", &format!("{PORTS} flows f: error source o; end propagations; {}", rates(&[("f", 1.0)])));
    let text = system(
        TWO,
        &(source + &receiver("i", "i {NoError}")),
        "s: system S; r: system Receiver; connections c: port s.o -> r.i;",
        "r.Failed",
    );
    assert_close(&unavailability(&text), 1.0);
    assert_close(
        &solve(&changed(&text, "end composite;", &format!("end composite; {}", rates(&[("^s@f", 4.0)]))), "")["mttf"],
        0.25,
    );
}

#[test]
fn each_value_reaches_its_type_or_is_reported() {
    let inside = "s: device S; r: device Rcv; connections c: port s.o -> r.i;";
    for (types, own, outer, want, is_reported) in [
        ("A", [chance(0.1, "o.A1"), chance(0.2, "o.A2")].concat(), String::new(), 0.28, false),
        ("A, B", chance(0.1, "o.A, o.B"), String::new(), 0.19, false),
        ("A1", [chance(0.3, "o.A1"), chance(0.1, "o.A")].concat(), String::new(), 0.3, false),
        ("A", chance(0.1, "f"), chance(0.3, "^s@o"), 0.1, false),
        ("A", [chance(0.1, "f"), chance(0.3, "o.A")].concat(), String::new(), 0.1, false),
        ("A", [chance(0.1, "o"), chance(0.3, "o.B")].concat(), String::new(), 0.1, true),
    ] {
        let body = format!(
            "error propagations o: out propagation {{{types}}}; flows f: error source o; end propagations; properties {own}"
        );
        let run =
            run(&format!("device S features o: out data port; {} end S;", annex(&body)), inside, "r.Failed", &outer);
        assert_eq!(run.codes().contains(&"ignored-declaration".into()), is_reported, "{own}");
        assert_close(&solved(run)["unavailability"], want);
    }
}

#[test]
fn a_connection_takes_properties_from_around_it() {
    let pair = sender("bus Net", "bindings", 0.2)
        + "system W end W; system implementation W.i subcomponents s: device Src[2]; r: device Rcv[2];
           connections c: port s.o -> r.i; end W.i;";
    let bound = "Actual_Connection_Binding => (reference (n)) applies to";
    for (property, want) in [
        ("Connection_Pattern => ((All_To_All)) applies to w.c;".to_owned(), 0.19),
        (format!("{bound} w;"), 0.2 + 0.8 * 0.01),
        (format!("{bound} w.r.i;"), 0.2 + 0.8 * 0.01),
    ] {
        assert_fails(want, &pair, &format!("w: system W.i; n: bus Net; properties {property}"), "all (w.r.Failed)");
    }
}

#[test]
fn an_outer_duration_overrides_a_rate_and_a_source_with_no_type_is_heard() {
    let unit = "device U annex EMV2 {** use behavior ErrorLibrary::FailAndRecover; properties
        EMV2::OccurrenceDistribution => [OccurrenceRate => 0.1;] applies to Failure;
        EMV2::OccurrenceDistribution => [OccurrenceRate => 1.0;] applies to Recovery; **}; end U;";
    let duration = "EMV2::DurationDistribution => [Duration => 10 hr .. 10 hr;] applies to ^u@Recovery;";
    assert_close(&solved(run(unit, "u: device U;", "u.Failed", duration))["unavailability"], 0.5);
    let source = annex(&format!("connection error f: error source c; end connection; properties {}", chance(0.3, "f")));
    let inside = format!("s: device Src; r: device Rcv; connections c: port s.o -> r.i; {source}");
    assert_fails(1.0 - 0.9 * 0.7, "", &inside, "r.Failed");
}

#[test]
fn a_value_reaches_one_element_and_through_an_annex_path() {
    let run = run("", "a: device Src[2];", "all (a.Failed)", &[chance(0.5, "^a[2]@e"), chance(0.2, "^a@e")].concat());
    assert_close(&solved(run)["unavailability"], 0.1);
    assert_fails(0.2, "", &format!("a: device Src {{{}}};", chance(0.2, "annex EMV2 {** e **}")), "a.Failed");
}

fn budgets(got: &Value) -> Vec<&str> {
    got["budgets"].as_array().into_iter().flatten().map(|it| it["name"].as_str().unwrap()).collect()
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
