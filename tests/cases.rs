//! Small models whose exact answers are known. Each `expected.json` comes from closed forms and an exact solver.

use serde_json::Value;

use crate::support::{assert_close, read, run, solved};

pub(crate) fn expected() -> Value {
    serde_json::from_str(&read("tests/cases/expected.json")).unwrap()
}

fn entry<'a>(object: &'a Value, key: &str) -> &'a Value {
    object.as_object().unwrap().iter().find(|(it, _)| it.eq_ignore_ascii_case(key)).unwrap().1
}

pub(crate) fn assert_measures(got: &Value, want: &Value) {
    assert_close(&got["unavailability"], want["unavailability"].as_f64().unwrap());
    assert_close(&got["at"][0]["unreliability"], want["unreliability"].as_f64().unwrap());
    match want["mttf"].as_f64() {
        Some(mttf) => assert_close(&got["mttf"], mttf),
        None => assert_eq!(got["mttf"], Value::Null),
    }
}

/// Checks those of the measures that a case gives.
fn check_case(file: &str, want: &Value) {
    println!("{file}");
    let arguments: Vec<&str> = want["arguments"].as_array().into_iter().flatten().filter_map(Value::as_str).collect();
    let time = want["time"].as_f64().unwrap_or(1.0);
    let run = run(&format!("solve {file} --format json --time {time} {}", arguments.join(" ")));
    if let Some(code) = want["error"].as_str() {
        return assert_eq!((run.status, run.codes().contains(&code.into())), (1, true));
    }
    assert_eq!(want["race"] == true, run.codes().contains(&"race".into()));
    let got = solved(run);
    for (measure, holder) in [("unavailability", &got), ("mttf", &got), ("unreliability", &got["at"][0])] {
        match want.get(measure).map(Value::as_f64) {
            Some(Some(value)) => assert_close(&holder[measure], value),
            Some(None) => assert_eq!(holder[measure], Value::Null),
            None => {}
        }
    }
    for (component, law) in want["components"].as_object().into_iter().flatten() {
        for (state, probability) in law.as_object().unwrap() {
            assert_close(entry(entry(&got["components"], component), state), probability.as_f64().unwrap());
        }
    }
}

fn check_cases(folder: &str) {
    let cases: Value = serde_json::from_str(&read(&format!("{folder}/expected.json"))).unwrap();
    for (name, want) in cases.as_object().unwrap() {
        check_case(&format!("{folder}/{name}.aadl"), want);
    }
}

#[test]
fn every_case_gives_its_exact_answers() {
    check_cases("tests/cases");
}

#[test]
fn every_emv2_case_gives_its_exact_answers() {
    check_cases("tests/cases/emv2");
}

#[test]
fn a_race_and_a_loop_show_the_way_there() {
    for (name, code) in [("race", "race"), ("endless_instant", "vanishing-loop")] {
        let found = run(&format!("check tests/cases/{name}.aadl --format json")).json();
        let finding = found["diagnostics"].as_array().unwrap().iter().find(|it| it["code"] == code).unwrap();
        assert!(finding["related"].as_array().unwrap().len() >= 3, "{finding:#}");
    }
}
