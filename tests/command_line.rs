//! The commands, their formats and their exit statuses.

use faultnet_model::diagnostics::EXAMPLE_MODEL;

use crate::support::{changed, run, run_on, solved};

#[test]
fn a_text_diagnostic_shows_its_source() {
    let run = run_on(changed(EXAMPLE_MODEL, "Open -[in Lost]-> Shut", "Open -[in Lost]-> Shot"), "check model.aadl");
    assert_eq!(run.status, 1);
    for piece in ["error[unresolved-name]", "model.aadl:", "Open -[in Lost]-> Shot;", "^^^^", "Shut"] {
        assert!(run.stdout.contains(piece), "no {piece} in {}", run.stdout);
    }
    assert!(!run.stdout.contains('\u{1b}'));
}

#[test]
fn warnings_fail_a_check_only_when_denied() {
    let text = changed(EXAMPLE_MODEL, " {Occurrence => fixed 1}", "");
    assert_eq!(run_on(&text, "check model.aadl").status, 0);
    assert_eq!(run_on(&text, "check model.aadl --deny warnings").status, 1);
    assert_eq!(
        run_on(&text, "check model.aadl --format sarif").json()["runs"][0]["results"][0]["ruleId"],
        "missing-occurrence"
    );
    assert_eq!(run("solve").status, 2);
}

#[test]
fn iterations_are_inferred_when_none_is_declared() {
    let listed = solved(run_on(EXAMPLE_MODEL, "iterations model.aadl --format json"));
    assert_eq!(listed["iterations"].as_array().unwrap().len(), 2);
    // In isolation nothing shuts the valve.
    assert_eq!(solved(run_on(EXAMPLE_MODEL, "solve model.aadl --iteration 1 --format json"))["unavailability"], 0.0);
}

#[test]
fn every_export_gives_the_same_bytes_each_time() {
    for format in ["dot", "svg", "json", "pnpro", "pnml", "storm-pnml", "pipe", "xmi", "surf2", "prism", "drn"] {
        let [first, second] = [(); 2].map(|()| run(&format!("net examples/computer --format {format}")));
        assert_eq!(first.status, 0, "{format}: {}", first.stderr);
        assert!(first.stdout.len() > 200 && first.stdout == second.stdout, "{format}");
    }
}

#[test]
fn markup_in_a_title_stays_text() {
    let text = changed(EXAMPLE_MODEL, "    wire:", "    -- iteration 2 (<script>\"&)\n    wire:");
    for format in ["dot", "svg", "pnml"] {
        let written = run_on(&text, &format!("net model.aadl --format {format}"));
        assert!(written.status == 0 && !written.stdout.contains("<script>\""), "{format}");
    }
}

#[test]
fn roots_are_compared_side_by_side() {
    let other = "system implementation Line.other extends Line.impl end Line.other;\nend Plant;";
    let table =
        run_on(changed(EXAMPLE_MODEL, "end Plant;", other), "solve model.aadl --root Line.impl --root Line.other");
    assert!(table.stdout.lines().any(|it| it.contains("Line.impl") && it.contains("Line.other")), "{}", table.stdout);
}

#[test]
fn fmt_formats_slim() {
    for name in
        ["examples/gps/gps.slim", "examples/gps/tank.slim", "tests/cases/receiver.slim", "tests/cases/reset.slim"]
    {
        let text = crate::support::read(name);
        let untidy = text.replace("\n  ", "\n\t ").replace(" := ", ":=").replace("]-> ", "]->   ");
        let folder = crate::support::folder_with(&[("a.slim", untidy.as_bytes())]);
        assert_eq!(crate::support::run_in(folder.path(), "fmt a.slim").stdout, "reformatted a.slim\n");
        assert_eq!(std::fs::read_to_string(folder.path().join("a.slim")).unwrap(), text, "{name}");
    }
}
