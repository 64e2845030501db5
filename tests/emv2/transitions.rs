//! Events, conditions and branches of transitions.

use super::two_state_models::{alone, occurs, rates, unavailability};
use super::typed_models::{annex, assert_fails, chance, hears, poisson_rates, run, unit};
use crate::support::{assert_close, run_on, solve, solved};

#[test]
fn branch_probabilities_count() {
    let states = "Failed: state; Spent: state;";
    let (timed, fixed) = (rates(&[("A", 2.0)]), format!("properties {}", occurs("Fixed", 0.5, "A")));
    let branches = "Ok -[A]-> (Failed with 0.2, Spent with others);";
    assert_close(&unavailability(&alone(states, branches, &timed, "u.Failed")), 0.2);
    assert_close(&unavailability(&alone(states, branches, &fixed, "u.Failed")), 0.1);
    let retried = "Ok -[A]-> (Failed with 0.2, same state with others);";
    assert_close(&solve(&alone(states, retried, &timed, "u.Failed"), "")["mttf"], 2.5);
    assert_close(&unavailability(&alone(states, retried, &fixed, "u.Failed")), 0.1);
    // Five rounds on average, each until both events have come.
    let joined = alone(states, &retried.replace("[A]", "[A and B]"), &rates(&[("A", 2.0), ("B", 2.0)]), "u.Failed");
    assert_close(&solve(&joined, "")["mttf"], 5.0 * 0.75);
}

#[test]
fn events_joined_by_and_are_both_needed() {
    let both = |properties: &str| alone("Failed: state;", "Ok -[A and B]-> Failed;", properties, "u.Failed");
    assert_close(&solve(&both(&rates(&[("A", 2.0), ("B", 3.0)])), "")["mttf"], 1.0 / 2.0 + 1.0 / 3.0 - 1.0 / 5.0);
    let fixed = both(&format!("properties {} {}", occurs("Fixed", 0.5, "A"), occurs("Fixed", 0.1, "B")));
    assert_close(&unavailability(&fixed), 0.05);
    let swept = solved(run_on(fixed, "sweep model.aadl --vary u.A=0.2..0.8 --steps 2 --format json"));
    assert_close(&swept["curves"][0]["values"][1], 0.08);
}

#[test]
fn alternatives_that_hold_together_share_one_draw() {
    for condition in ["i or j", "1 ormore (i, j)", "i {A} or i {A, B}"] {
        let body = format!(
            "error propagations i: in propagation {{A, B}}; j: in propagation {{A, B}}; end propagations;
            component error behavior transitions Ok -[{condition}]-> (Failed with 0.3, same state with others); end component;"
        );
        let receiver = format!("device Two features i: in data port; j: in data port; {} end Two;", annex(&body));
        let inside = "s: device Src; r: device Two; connections c: port s.o -> r.i; d: port s.o -> r.j;";
        assert_fails(0.1 * 0.3, &receiver, inside, "r.Failed");
    }
}

const HEARD: &str = "u: device U; r: device Follower; connections c: port u.o -> r.i;";

/// Is failed while it hears an error.
fn follower() -> String {
    let behaviour = hears("i", "i").replace("end component", "Failed -[i {NoError}]-> Ok; end component");
    format!("device Follower features i: in data port; {behaviour} end Follower;")
}

fn sending(behaviour: &str, properties: &str) -> String {
    let ports = "error propagations o: out propagation {A}; end propagations;";
    unit(&format!("{ports} component error behavior {behaviour} end component; properties {properties}")) + &follower()
}

#[test]
fn a_condition_and_a_transition_see_the_same_occurrence() {
    let behaviour = "events e: error event; transitions Ok -[e]-> Failed; propagations all -[e]-> o;";
    for (failed, want) in [("u.Failed and r.Failed", 0.3), ("u.Failed or r.Failed", 0.3)] {
        assert_close(&solved(run(&sending(behaviour, &chance(0.3, "e")), HEARD, failed, ""))["unavailability"], want);
        assert_close(&solved(run(&sending(behaviour, &poisson_rates(&[("e", 4.0)])), HEARD, failed, ""))["mttf"], 0.25);
    }
    let later = "events e: error event; w: error event; transitions Ok -[w]-> Worn; Worn -[e]-> Failed; propagations all -[e]-> o;";
    let declarations = sending(later, &(chance(0.3, "e") + &chance(0.5, "w")));
    assert_close(&solved(run(&declarations, HEARD, "r.Failed", ""))["unavailability"], 0.3);
    assert_close(&solved(run(&declarations, HEARD, "r.Failed and u.Failed", ""))["unavailability"], 0.15);
}

#[test]
fn an_event_is_remembered_until_the_initial_state_is_entered() {
    let behaviour = "events e: error event; m: repair event; transitions Ok -[e]-> Failed; Failed -[m]-> Ok; propagations all -[e]-> o;";
    let got = run(&sending(behaviour, &poisson_rates(&[("e", 1.0), ("m", 3.0)])), HEARD, "r.Failed", "");
    assert!(!got.codes().contains(&"race".into()));
    assert_close(&solved(got)["unavailability"], 0.25);

    // `x` comes at rate 2 in both states, and a round of the machine clears it. With the weights a, b of Ok and Failed
    // while it is not remembered: 3a = 3 * 1/4 and 5b = a.
    let apart = behaviour.replace("all -[e]", "all -[x]").replace("events", "events x: error event;");
    let got =
        solved(run(&sending(&apart, &poisson_rates(&[("e", 1.0), ("m", 3.0), ("x", 2.0)])), HEARD, "r.Failed", ""));
    assert_close(&got["unavailability"], 1.0 - 0.25 - 0.05);
}
