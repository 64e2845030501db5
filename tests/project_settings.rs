//! Settings of `faultnet.toml` that name parts of the model.

use serde_json::Value;

use crate::support::{Run, changed, folder_with, read, run_in, solved};

/// The computer example, with other settings and one more file.
fn run(settings: &str, more: &str, line: &str) -> Run {
    let [computer, errors] = ["computer", "errors"].map(|it| read(&format!("examples/computer/{it}.aadl")));
    let rates = "glitch_rate = 1e-3, breakdown_rate = 1e-5, bug_rate = 5e-4, recovery_odds = 0.9";
    let settings = format!("parameters = {{ {rates} }}\n{settings}");
    let files = [
        ("computer.aadl", &computer[..]),
        ("errors.aadl", &errors),
        ("more/more.aadl", more),
        ("faultnet.toml", &settings),
    ];
    run_in(folder_with(&files.map(|(name, text)| (name, text.as_bytes()))).path(), &format!("{line} --format json"))
}

fn reports(settings: &str, more: &str, paths: &str) -> Vec<Value> {
    let found = run(settings, more, &format!("check {paths}")).json();
    found["diagnostics"].as_array().unwrap().iter().filter(|it| it["code"] == "configuration").cloned().collect()
}

const OTHER: &str = "package More public annex Error_Model {**
      error model Lamp features Lit: initial error state; Dark: error state; Burn: error event {Occurrence => poisson 1}; end Lamp;
      error model implementation Lamp.i transitions Lit -[Burn]-> Dark; end Lamp.i; **};
    system Light end Light; system implementation Light.i annex Error_Model {** Model => Lamp.i; **}; end Light.i; end More;";

#[test]
fn a_stale_name_is_reported_at_its_place_with_the_nearest() {
    for (settings, line, column, nearest) in [
        ("root = 'Computer::Computr.impl'", 2, 8, "`Computer::Computer.impl`"),
        ("root = 'Renamed_Package::Light.i'", 2, 8, "`More::Light.i`"),
        ("root = 'Computer.impl'\nfailed = ['Failed', 'Faild']", 3, 21, "Did you mean `Failed`"),
        ("failed = 'Darc'", 2, 10, "Did you mean `Dark`"),
        ("root = 'Computer.impl'\nfailed = 'Dark'", 3, 10, "Failed"),
    ] {
        let found = reports(settings, OTHER, ".");
        let [only] = &found[..] else { panic!("{settings}: {found:?}") };
        assert!(only["file"].as_str().unwrap().ends_with("faultnet.toml"));
        assert!(only["line"] == line && only["column"] == column, "{only}");
        assert!(only["message"].as_str().unwrap().contains(nearest), "{only}");
    }
}

#[test]
fn a_name_that_may_be_right_is_not_reported() {
    let unparsed = changed(OTHER, "system implementation Light.i", "system implementaton Light.i");
    let unresolved = changed(OTHER, "Model => Lamp.i", "Model => Lantern.i");
    for (settings, more, paths) in [
        ("root = 'more::light.I'\nfailed = 'dark'", OTHER, "errors.aadl"),
        ("failed = 'Dark'", OTHER, "computer.aadl"),
        ("failed = 'Failed'", OTHER, "more"),
        ("root = 'Light.i'", &unparsed, "."),
        ("failed = 'Dark'", &unresolved, "."),
        ("root = 'Light.i'\nfailed = 'Dark'", &unresolved, "."),
    ] {
        assert_eq!(reports(settings, more, paths), [Value::Null; 0], "{settings}");
    }
}

#[test]
fn an_option_overrides_a_stale_name() {
    solved(run("root = 'Gone.impl'\nfailed = 'Gone'", OTHER, "solve . --root Light.i --failed Dark"));
}
