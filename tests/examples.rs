//! The case studies, and what their papers find.

use serde_json::Value;

use crate::support::{assert_close, changed, folder_with, read, run, run_in, solved};

fn down(results: &Value, component: &str) -> f64 {
    results["component_measures"][component]["unavailability"].as_f64().unwrap()
}

/// A component's unavailability at a point of a sweep.
fn down_at(sweep: &Value, component: &str, point: usize) -> f64 {
    let curve = sweep["curves"]
        .as_array()
        .unwrap()
        .iter()
        .find(|it| it["subject"] == component && it["measure"] == "unavailability");
    curve.unwrap()["values"][point].as_f64().unwrap()
}

#[test]
fn the_examples_have_no_warnings_and_are_formatted() {
    let checked = run("check examples --deny warnings");
    assert_eq!(checked.status, 0, "{}", checked.stdout);
    let formatted = run("fmt --check examples server/hir/src server/dependability/src");
    assert_eq!(formatted.status, 0, "{}{}", formatted.stdout, formatted.stderr);
}

#[test]
fn the_computer_in_isolation_is_a_product_of_two_chains() {
    let got = solved(run("solve examples/computer --iteration 1 --format json"));
    let (hardware, software) = (1.0 + 1e-3 / 60.0 + 1e-5 / 0.25, 1.0 + 5e-4 * 0.1 / 12.0);
    assert_close(&got["availability"], 1.0 / (hardware * software));
    assert_close(&got["mttf"], 1.0 / (1e-3 + 1e-5 + 5e-4 * 0.1));
    let whole = solved(run("solve examples/computer --format json"));
    assert!(down(&whole, "app.job") > down(&got, "app.job"));
}

#[test]
fn air_traffic_gives_the_findings_of_the_thesis() {
    // The unavailability of FP and of RD, with a good bus and with a poor one.
    let [one, two, one_prime, two_prime] = ["1_ft1", "2_ft1", "1_ft1_prime", "2_ft1_prime"].map(|name| {
        let line = format!("sweep examples/air-traffic --root Centre.configuration{name} --format json");
        let swept = solved(run(&format!("{line} --vary bus_failure=1e-6..1e-4 --steps 2")));
        let curves = ["FP", "RD"].map(|unit| [0, 1].map(|point| down_at(&swept, unit, point)));
        println!("{name}: {curves:?}");
        curves
    });
    for [plans, _] in [one, two, one_prime, two_prime] {
        assert!((plans[1] / plans[0] - 1.0).abs() < 1e-2);
    }
    assert!(one_prime[1][1] > 3.0 * one_prime[1][0]);
    assert!(two_prime[1][1] < 1.1 * two_prime[1][0]);
    assert!((0..2).all(|point| (one[1][point] / two[1][point] - 1.0).abs() < 0.1));
}

#[test]
fn air_traffic_has_ten_iterations() {
    let listed = solved(run("iterations examples/air-traffic --format json"));
    assert_eq!(listed["iterations"].as_array().unwrap().len(), 10);
}

#[test]
fn the_duplex_is_right_although_its_rates_span_twelve_orders() {
    // From a dense GTH elimination of the exported chain, in NumPy.
    assert_close(&solved(run("solve examples/duplex --format json"))["unavailability"], 8.164823866513656e-6);
}

#[test]
fn the_checker_finds_slips_like_those_of_the_duplex_report() {
    let (system, errors) = (read("examples/duplex/duplex.aadl"), read("examples/duplex/errors.aadl"));
    for (old, new, code) in [
        ("host[Halted]", "host[Hallted]", "unresolved-name"),
        ("sw1[primary]", "sw1[primry]", "unresolved-name"),
        ("Hardware.maintained", "Hardware.maintaned", "unresolved-name"),
        ("hw1.interrupt -> sw1.host", "sw1.host -> hw1.interrupt", "connection-direction"),
    ] {
        let slipped = changed(&system, old, new);
        let folder = folder_with(&[("duplex.aadl", slipped.as_bytes()), ("errors.aadl", errors.as_bytes())]);
        let checked = run_in(folder.path(), "check . --format json");
        assert_eq!((checked.status, checked.codes().contains(&code.into())), (1, true), "{new}");
    }
}

#[test]
fn a_poor_gps_hurts_its_reader_most_and_the_pilot_input_not_at_all() {
    let swept =
        solved(run("sweep examples/flight-control --vary navigation.gps.Fail=1e-4..1e-2 --steps 2 --format json"));
    let rise = |thread: &str| down_at(&swept, thread, 1) - down_at(&swept, thread, 0);
    let reader = rise("navigation.control.gps_reader");
    for thread in ["navigation.control.autopilot", "cockpit.interface.display"] {
        assert!(0.0 < rise(thread) && rise(thread) < reader, "{thread}");
    }
    assert!(rise("cockpit.interface.pilot_input").abs() < 1e-9 * reader);
}
