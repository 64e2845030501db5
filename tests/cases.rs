//! Small models whose exact answers are known. `cases/expected.json` comes from closed forms and an exact solver.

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

#[test]
fn every_case_gives_its_exact_answers() {
    for (name, want) in expected().as_object().unwrap() {
        println!("{name}");
        let run = run(&format!(
            "solve tests/cases/{name}.aadl --format json --time {}",
            want["time"].as_f64().unwrap_or(1.0)
        ));
        if let Some(code) = want["error"].as_str() {
            assert_eq!((run.status, run.codes().contains(&code.into())), (1, true));
            continue;
        }
        assert_eq!(want["race"], run.codes().contains(&"race".into()));
        let got = solved(run);
        assert_measures(&got, want);
        for (component, law) in want["components"].as_object().unwrap() {
            for (state, probability) in law.as_object().unwrap() {
                assert_close(entry(entry(&got["components"], component), state), probability.as_f64().unwrap());
            }
        }
    }
}

#[test]
fn a_race_and_a_loop_show_the_way_there() {
    for (name, code) in [("race", "race"), ("endless_instant", "vanishing-loop")] {
        let found = run(&format!("check tests/cases/{name}.aadl --format json")).json();
        let finding = found["diagnostics"].as_array().unwrap().iter().find(|it| it["code"] == code).unwrap();
        assert!(finding["related"].as_array().unwrap().len() >= 3, "{finding:#}");
    }
}
