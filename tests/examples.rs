//! The case studies, and what their papers find.

use serde_json::{Value, json};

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
fn the_examples_are_formatted_and_only_the_brakes_have_warnings() {
    let checked = solved(run("check examples --format json"));
    let warnings = checked["diagnostics"].as_array().unwrap().iter().filter(|it| it["severity"] != "info");
    let found: Vec<_> = warnings
        .map(|it| (it["file"].as_str().unwrap().ends_with("brakes.aadl"), it["code"].as_str().unwrap()))
        .collect();
    assert_eq!(found, [(true, "objective-missed"); 2], "{checked}");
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

const FLIGHT_HOURS: f64 = 5.0;

fn in_flight(rate: f64) -> f64 {
    -(-rate * FLIGHT_HOURS).exp_m1()
}

fn either(independent: &[f64]) -> f64 {
    independent.iter().fold(0.0, |sum, next| sum + (1.0 - sum) * next)
}

/// The mean of a figure over which of the supplies a and b give no power. Each is 1 if it gives none.
fn over_power(figure: impl Fn(f64, f64) -> f64) -> f64 {
    let over = |chance: f64, given: &dyn Fn(f64) -> f64| chance * given(1.0) + (1.0 - chance) * given(0.0);
    over(in_flight(1e-5), &|battery| {
        let supply = either(&[in_flight(2e-6), battery * in_flight(1e-4)]);
        over(supply, &|a| over(supply, &|b| figure(a, b)))
    })
}

/// The probability of each hazard of the brakes within a flight. Given the power, lanes and wheels are independent.
fn brake_hazards(is_redesigned: bool) -> [(&'static str, f64); 6] {
    let (halt, corruption, pedal, jam) = (in_flight(5e-6), in_flight(1e-7), in_flight(3e-6), in_flight(3e-5));
    let lane = |power| either(&[power, halt, corruption, in_flight(1e-6)]);
    let no_command = |a, b| either(&[pedal.powi(2) * (3.0 - 2.0 * pedal), lane(a) * lane(b)]);
    let two_jams = jam.powi(2) * (6.0 - 8.0 * jam + 3.0 * jam.powi(2));
    let wheel = |power| either(&[power, in_flight(1e-5), two_jams]);
    let sides = |a, b| if is_redesigned { [wheel(a) * wheel(b); 2] } else { [wheel(a).powi(2), wheel(b).powi(2)] };
    // One computer miscomputes. Its monitor is blind for certain, or only if the other computer or the relay has failed.
    let stuck_relay = -(-1e-6_f64 * 500.0).exp_m1();
    let unnoticed = if is_redesigned { either(&[stuck_relay, halt, over_power(|a, _| a)]) } else { 1.0 };
    [
        ("Loss of all braking", over_power(|a, b| either(&[no_command(a, b), (wheel(a) * wheel(b)).powi(2)]))),
        ("Uncommanded braking", corruption.powi(2) + 2.0 * corruption * (1.0 - corruption) * unnoticed),
        ("Loss of one side", over_power(|a, b| either(&[no_command(a, b), either(&sides(a, b))]))),
        ("Loss of antiskid", in_flight(4.0 * 1.5e-6)),
        ("Loss of one brake", over_power(|a, b| either(&[no_command(a, b), wheel(a), wheel(a), wheel(b), wheel(b)]))),
        ("Brakes on battery", in_flight(1e-4).powi(2)),
    ]
}

/// Checks the figures of the FHA, and gives the titles of the hazards that do not meet their objective.
fn missed_brake_hazards(fha: &Value, is_redesigned: bool) -> Vec<&'static str> {
    let (rows, hazards) = (fha["hazards"].as_array().unwrap(), brake_hazards(is_redesigned));
    assert_eq!(rows.len(), hazards.len());
    let mut missed = Vec::new();
    for (title, probability) in hazards {
        let row = rows.iter().find(|it| it["title"] == title).unwrap();
        assert_close(&row["probability"], probability / FLIGHT_HOURS);
        missed.extend((!row["met"].as_bool().unwrap()).then_some(title));
    }
    missed
}

#[test]
fn the_brakes_miss_two_objectives() {
    let fha = solved(run("fha examples/brakes --format json"));
    assert_eq!(missed_brake_hazards(&fha, false), ["Uncommanded braking", "Loss of one side"]);
    // Pairs: two of three pedal sensors, or the computer, the bus or the supply of each lane.
    let cut_sets = solved(run("cut-sets examples/brakes --format json"));
    assert_eq!(cut_sets["orders"].as_array().unwrap()[..2], [json!(2), json!(3 + 3 * 3)]);
    let fmea = solved(run("fmea examples/brakes --format json"));
    let single_points = fmea["modes"].as_array().unwrap().iter().filter(|it| it["single_point"] == true);
    assert_eq!(single_points.map(|it| &it["component"]).collect::<Vec<_>>(), ["computer_a", "computer_b"]);
}

#[test]
fn the_brakes_meet_all_objectives_with_monitors_and_supplies_crossed() {
    let changes = [
        ("power.a -> left_inner", "power.b -> left_inner"),
        ("power.b -> right_inner", "power.a -> right_inner"),
        ("(computer_a)) applies to lane_a.monitor", "(computer_b)) applies to lane_a.monitor"),
        ("(computer_b)) applies to lane_b.monitor", "(computer_a)) applies to lane_b.monitor"),
    ];
    let names = ["brakes.aadl", "control.aadl", "errors.aadl", "power.aadl", "wheel.aadl", "faultnet.toml"];
    let mut texts = names.map(|name| read(&format!("examples/brakes/{name}")));
    for (old, new) in changes {
        texts[0] = changed(&texts[0], old, new);
    }
    let folder = folder_with(&names.into_iter().zip(texts.iter().map(String::as_bytes)).collect::<Vec<_>>());
    let fha = solved(run_in(folder.path(), "fha . --format json"));
    assert_eq!(missed_brake_hazards(&fha, true), [""; 0]);
    // A computer that miscomputes now also pairs with each way to lose the other lane, and with its own relay.
    let cut_sets = solved(run_in(folder.path(), "cut-sets . --format json"));
    assert_eq!(cut_sets["orders"].as_array().unwrap()[..2], [json!(0), json!(3 + 4 * 4 + 2)]);
    let checked = run_in(folder.path(), "check . --deny warnings");
    assert_eq!(checked.status, 0, "{}", checked.stdout);
}
