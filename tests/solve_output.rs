//! What `solve` puts first, and what it says beside it.

use serde_json::Value;

use crate::support::{assert_close, changed, run, run_on, solve};

pub(crate) const RATE: &str =
    "EMV2::OccurrenceDistribution => [ProbabilityValue => 1.0e-3; Distribution => Poisson;] applies to Break;";
const CHANCE: &str =
    "EMV2::OccurrenceDistribution => [ProbabilityValue => 0.1; Distribution => Fixed;] applies to Break;";
const REPAIR: &str =
    "EMV2::OccurrenceDistribution => [ProbabilityValue => 0.1; Distribution => Poisson;] applies to Mend;";

/// Two parts, both of which must fail, with these properties; and a root with those.
pub(crate) fn pair(of_parts: &str, of_root: &str) -> String {
    let section = |text: &str| if text.is_empty() { String::new() } else { format!("properties {text}") };
    let mending = if of_parts.contains("Mend") { "Failed -[Mend]-> Working;" } else { "" };
    format!(
        "package P public with EMV2;
        annex EMV2 {{**
          error behavior Plain states Working: initial state; Failed: state; end behavior;
          error behavior Part events Break: error event; Mend: repair event;
          states Working: initial state; Failed: state;
          transitions Working -[Break]-> Failed; {mending} end behavior; **}};
        device Unit annex EMV2 {{** use behavior P::Part; {} **}}; end Unit;
        system Top end Top;
        system implementation Top.impl subcomponents a: device Unit; b: device Unit;
          annex EMV2 {{** use behavior P::Plain;
          composite error behavior states [a.Failed and b.Failed]-> Failed; end composite; {} **}};
        end Top.impl; end P;",
        section(of_parts),
        section(of_root)
    )
}

fn text(model: &str, options: &str) -> String {
    let run = run_on(model, &format!("solve model.aadl {options}"));
    assert_eq!(run.status, 0, "{}", run.stderr);
    run.stdout
}

fn first_figure(text: &str) -> String {
    text.lines().nth(2).unwrap().split_whitespace().collect::<Vec<_>>().join(" ")
}

#[test]
fn the_figure_that_suits_the_model_comes_first() {
    assert!(first_figure(&text(&pair(&format!("{RATE} {REPAIR}"), ""), "")).starts_with("unavailability 9.80296e-5"));
    assert!(first_figure(&text(&pair(CHANCE, ""), "--time 5")).starts_with("probability of failure 0.01"));
    let (timed, untimed) = (text(&pair(RATE, ""), "--time 1000 --time 10"), text(&pair(RATE, ""), ""));
    assert!(first_figure(&timed).starts_with("unreliability at 1000 h 0.3995764"), "{timed}");
    assert!(first_figure(&untimed).starts_with("MTTF 1500 h") && untimed.contains("--time"), "{untimed}");
    assert!(!(timed + &untimed).contains("availability"));
}

#[test]
fn a_model_with_no_values_has_no_figure() {
    for model in [pair("", ""), pair(REPAIR, "")] {
        let run = run_on(&model, "solve model.aadl --time 1 --format json");
        let got = run.json();
        assert!(run.status == 0 && run.codes().contains(&"not-quantified".into()));
        for measures in [&got, &got["at"][0], &got["component_measures"]["a"]] {
            assert_eq!(
                (measures.get("availability"), measures.get("unavailability")),
                (Some(&Value::Null), Some(&Value::Null))
            );
        }
        let text = text(&model, "");
        assert!(text.contains("nothing was quantified") && text.contains("a.Break, b.Break"), "{text}");
        assert!(!text.contains("availability"));
    }
    assert_eq!(run_on(pair("", ""), "simulate model.aadl --within 1 --format json").json()["probability"], Value::Null);
}

#[test]
fn a_figure_says_what_it_leaves_out() {
    let model = pair("", &RATE.replace("Break", "^a@Break"));
    for command in ["solve", "sweep --vary Break=1..2", "simulate --within 1"] {
        let run = run_on(&model, &format!("{command} model.aadl"));
        let is_said = run.stdout.lines().any(|it| it == "This result leaves out 1 cause with no value: `b.Break`.");
        assert!(is_said, "{}{}", run.stdout, run.stderr);
    }
}

#[test]
fn a_rate_can_be_read_as_a_probability() {
    let got = solve(&pair(&format!("{RATE} {REPAIR}"), ""), "--as-probabilities");
    assert_eq!(got["headline"]["kind"], "probabilities");
    assert_close(&got["unavailability"], 1e-6);
}

#[test]
fn a_budget_is_compared_with_its_figure_and_changes_no_number() {
    let within_mission = (1.0 - (-1.0f64).exp()).powi(2);
    for (of_parts, budget, options, computed, is_exceeded) in [
        (CHANCE, "0.01; Distribution => Fixed", "", Some(0.01), false),
        (CHANCE, "0.009; Distribution => Fixed", "", Some(0.01), true),
        (RATE, "0.3; Distribution => Fixed", "--time 1000", Some(within_mission), true),
        (RATE, "0.3; Distribution => Fixed", "", None, false),
        (RATE, "5.0e-4; Distribution => Poisson", "--time 1000", Some(within_mission / 1000.0), false),
        (RATE, "5.0e-4; Distribution => Poisson", "", Some(1.0 / 1500.0), true),
    ] {
        let value = format!("EMV2::OccurrenceDistribution => [ProbabilityValue => {budget};] applies to Failed;");
        let run = run_on(pair(of_parts, &value), &format!("solve model.aadl --format json {options}"));
        let (got, plain) = (run.json(), solve(&pair(of_parts, ""), options));
        assert_eq!((&got["unavailability"], &got["mttf"]), (&plain["unavailability"], &plain["mttf"]));
        match computed {
            Some(want) => assert_close(&got["budgets"][0]["computed"], want),
            None => assert_eq!(got["budgets"][0]["basis"], "needs a mission time"),
        }
        assert_eq!(run.codes().contains(&"budget-exceeded".into()), is_exceeded, "{budget} {options}");
        assert_eq!(text(&pair(of_parts, &value), options).contains("EXCEEDED"), is_exceeded);
    }
}

#[test]
fn warnings_are_counted_by_kind_and_errors_are_in_full() {
    let events = changed(&pair(RATE, ""), "Mend: repair event;", "Jam: error event; Leak: error event;");
    let model = changed(&events, "-> Failed; ", "-> Failed; Working -[Jam]-> Failed; Working -[Leak]-> Failed;");
    let warned = run_on(&model, "solve model.aadl").stderr;
    assert_eq!(warned.matches("missing-occurrence").count(), 1, "{warned}");
    assert!(warned.contains("2 times") && warned.contains("faultnet check"), "{warned}");
    assert!(run_on(changed(&model, "b.Failed", "b.Foiled"), "solve model.aadl").stderr.contains("^^^^^^"));
}

#[test]
fn a_component_with_no_failed_state_shows_where_it_spends_its_time() {
    let text = run("solve examples/duplex").stdout;
    let (failing, others) = text.split_once("with no failed state").unwrap();
    assert!(!failing.contains("Busy") && !failing.contains("\nhw1 "), "{text}");
    assert!(others.contains("Busy 0.") && others.contains("\nhw1 "), "{text}");
    let got = run("solve examples/duplex --component hw1 --format json");
    assert!(got.json()["mttf"].is_null() && got.codes().contains(&"no-failed-state".into()));
}

#[test]
fn hundreds_of_components_make_a_short_table() {
    let model = changed(&pair(CHANCE, ""), "b: device Unit;", "b: device Unit; spare: device Unit[300];");
    let text = text(&model, "");
    assert!(text.lines().count() < 12 && text.contains("and 301 more"), "{text}");
}

#[test]
fn the_outermost_system_with_an_error_model_is_the_root() {
    let others = "system Box annex EMV2 {** use behavior P::Plain; **}; end Box; system implementation Box.i end Box.i;
        system Bench end Bench; system implementation Bench.i subcomponents u: device Unit; end Bench.i; end P;";
    let model =
        changed(&changed(&pair(CHANCE, ""), "end P;", others), "b: device Unit;", "b: device Unit; c: system Box;");
    let got = solve(&model, "");
    assert_eq!(got["root"], "P::Top.impl");
    assert_close(&got["unavailability"], 0.01);
}

#[test]
fn a_tolerance_is_a_share_between_zero_and_one() {
    let model = pair(RATE, "");
    assert_close(&solve(&model, "--tolerance 1e-6")["mttf"], 1500.0);
    for wrong in ["0", "1", "-0.1", "NaN", "0,1"] {
        let refused = run_on(&model, &format!("solve model.aadl --tolerance {wrong}")).stderr;
        assert!(refused.contains("above 0 and below 1"), "{refused}");
    }
}
