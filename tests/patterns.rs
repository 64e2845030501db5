//! The built-in patterns against their closed forms.

use serde_json::Value;

use crate::support::{assert_close, solve};

const FAILURE: f64 = 1e-3;
const REPAIR: f64 = 0.1;
const DECIDER: f64 = 2e-4;
const DOWN: f64 = FAILURE / (FAILURE + REPAIR);

fn extending(pattern: &str, values: &[(&str, f64)]) -> Value {
    let (package, kind) = (pattern.split("::").next().unwrap(), pattern.split('.').next().unwrap());
    let text = format!(
        "package Mine public with {package}; system Top extends {kind} end Top;
         system implementation Top.impl extends {pattern} end Top.impl; end Mine;"
    );
    let got = solve(&text, &values.iter().map(|(name, value)| format!("--set {name}={value} ")).collect::<String>());
    assert!(
        got["diagnostics"].as_array().unwrap().iter().all(|it| it["severity"] == "info"),
        "{:#}",
        got["diagnostics"]
    );
    got
}

fn redundancy(pattern: &str, others: &[(&str, f64)]) -> Value {
    extending(&format!("Redundancy_Patterns::{pattern}"), &[&[("replica_failure", FAILURE)], others].concat())
}

#[test]
fn modular_redundancy_needs_a_majority_and_the_voter() {
    let (q, p, voter) = (DOWN, 1.0 - DOWN, DECIDER / (DECIDER + 0.5));
    let two_of_three = 3.0 * q * q * p + q.powi(3);
    let three_of_five = 10.0 * q.powi(3) * p * p + 5.0 * q.powi(4) * p + q.powi(5);
    for (name, lost) in
        [("triple", two_of_three), ("n_version_programming", two_of_three), ("quintuple", three_of_five)]
    {
        let values = [("replica_repair", REPAIR), ("decider_failure", DECIDER), ("decider_repair", 0.5)];
        let got = redundancy(&format!("Modular_Redundancy.{name}"), &values);
        assert_close(&got["unavailability"], voter + (1.0 - voter) * lost);
    }
}

#[test]
fn a_spare_adds_its_life_if_it_and_the_switch_have_lasted() {
    for (name, rivals) in [("cold", DECIDER), ("recovery_block", DECIDER), ("warm", FAILURE + DECIDER)] {
        let got = redundancy(&format!("Standby.{name}"), &[("decider_failure", DECIDER), ("coverage", 0.9)]);
        assert_close(&got["mttf"], 1.0 / FAILURE + 0.9 / (FAILURE + rivals));
    }
}

#[test]
fn a_repaired_pair_fails_when_both_are_down_or_a_failure_goes_unnoticed() {
    let standby = ["Standby.hot", "Standby.hot_with_replica_modes"];
    let active = ["pair", "pair_with_replica_modes", "n_self_checking"].map(|it| format!("Active_Redundancy.{it}"));
    for pattern in standby.iter().copied().chain(active.iter().map(String::as_str)) {
        let decider =
            if standby.contains(&pattern) { &[("decider_failure", 0.0), ("decider_repair", 1.0)][..] } else { &[] };
        let with =
            |coverage| redundancy(pattern, &[&[("replica_repair", REPAIR), ("coverage", coverage)], decider].concat());
        println!("{pattern}");
        assert_close(&with(1.0)["unavailability"], DOWN * DOWN);
        // From both up, one fails; the pair goes on if it is the backup, or the failure is noticed.
        let goes_on = (1.0 + 0.9) / 2.0;
        let mttf = (0.5 / FAILURE + goes_on / (FAILURE + REPAIR)) / (1.0 - goes_on * (1.0 - DOWN));
        assert_close(&with(0.9)["mttf"], mttf);
    }
}

/// A receiver that fails for good when it hears `Lost` from a pattern.
fn hearing(pattern: &str, port: &str, declarations: &str) -> Value {
    let text = format!(
        "package Mine public with Redundancy_Patterns; annex Error_Model {{**
           error model M features Ok: initial error state; Failed: error state; Lost: in error propagation; end M;
           error model implementation M.i transitions Ok -[in Lost]-> Failed; end M.i; **}}; {declarations}
         system User features input: in event data port; annex Error_Model {{** Model => M.i; **}}; end User;
         system Top end Top; system implementation Top.impl subcomponents pair: system {pattern}; user: system User;
         connections c: port pair.{port} -> user.input; annex Error_Model {{** Model => Redundancy_Patterns::Service;
           Derived_State_Mapping => Failed when user[Failed], Delivered when others; **}}; end Top.impl; end Mine;"
    );
    let has_decider = !pattern.contains("Active");
    let is_repaired = !pattern.ends_with("cold") && !pattern.ends_with("warm");
    let values = [
        (true, format!("replica_failure={FAILURE} --set coverage=1")),
        (is_repaired, format!("replica_repair={REPAIR}")),
        (has_decider, "decider_failure=0".into()),
        (has_decider && is_repaired, "decider_repair=1".into()),
    ];
    solve(&text, &values.iter().filter(|it| it.0).map(|it| format!("--set {} ", it.1)).collect::<String>())
}

#[test]
fn a_failover_is_not_heard_as_a_failure() {
    let repaired = (3.0 * FAILURE + REPAIR) / (2.0 * FAILURE * FAILURE);
    for (pattern, want) in [
        ("Standby.cold", 2.0 / FAILURE),
        ("Standby.warm", 1.5 / FAILURE),
        ("Standby.hot", repaired),
        ("Standby.hot_with_replica_modes", repaired),
        ("Active_Redundancy.pair", repaired),
        ("Active_Redundancy.pair_with_replica_modes", repaired),
    ] {
        let got = hearing(&format!("Redundancy_Patterns::{pattern}"), "output", "");
        assert_close(&got["mttf"], want);
        assert_eq!(got["assumptions"], serde_json::json!([]), "{pattern}");
    }
}

#[test]
fn the_output_follows_the_mapping_of_an_extension() {
    let stricter = "system Pair extends Redundancy_Patterns::Standby end Pair;
        system implementation Pair.hot extends Redundancy_Patterns::Standby.hot annex Error_Model {**
        Derived_State_Mapping => Delivered when r1[Ok] and r2[Ok], Failed when others; **}; end Pair.hot;";
    assert_close(&hearing("Pair.hot", "output", stricter)["mttf"], 0.5 / FAILURE);
}

#[test]
fn a_port_that_an_extension_adds_shows_no_failover_either() {
    let extension = "system Pair extends Redundancy_Patterns::Standby features raw: out event data port; end Pair;
        system implementation Pair.hot extends Redundancy_Patterns::Standby.hot end Pair.hot;";
    let got = hearing("Pair.hot", "raw", extension);
    assert_close(&got["mttf"], (3.0 * FAILURE + REPAIR) / (2.0 * FAILURE * FAILURE));
}

#[test]
fn one_crew_repairs_one_machine_at_a_time() {
    let (ratio, values) = (FAILURE / REPAIR, [("machine_failure", FAILURE), ("machine_repair", REPAIR)]);
    let both_down = 2.0 * ratio * ratio / (1.0 + 2.0 * ratio + 2.0 * ratio * ratio);
    assert_close(&extending("Repair_Patterns::Shared_Crew.impl", &values)["unavailability"], both_down);
    let with_priority = extending("Repair_Patterns::Shared_Crew.with_priority", &values);
    assert_close(&with_priority["unavailability"], both_down);
    assert_close(&with_priority["components"]["a"]["Ok"], 1.0 - DOWN);
}
