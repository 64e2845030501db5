use serde_json::{Value, json};

use super::{record, single};
use crate::safety::{fixed, one_or_two, rate, within};
use crate::solvers::fleet;
use crate::support::{assert_close, read, run_on, solve, solved};

fn sweep(text: &str, options: &str) -> Value {
    solved(run_on(text, &format!("sweep model.aadl --format json {options}")))
}

/// The slopes of a curve against a function of the value.
#[track_caller]
fn assert_slopes(sweep: &Value, [subject, measure]: [&str; 2], want: impl Fn(f64) -> f64) {
    let curve = sweep["curves"]
        .as_array()
        .unwrap()
        .iter()
        .find(|it| it["subject"] == subject && it["measure"] == measure)
        .unwrap();
    assert_eq!(curve["slopes_are_differences"], json!(null));
    for (value, slope) in sweep["values"].as_array().unwrap().iter().zip(curve["slopes"].as_array().unwrap()) {
        assert_close(slope, want(value.as_f64().unwrap()));
    }
}

#[track_caller]
fn elasticity(solved: &Value, name: &str) -> Value {
    solved["sensitivities"]["ranking"].as_array().unwrap().iter().find(|it| it["label"] == name).unwrap()["elasticity"]
        .clone()
}

#[test]
fn slopes_are_derivatives_however_far_apart_the_values_are() {
    let got = sweep(&fleet(&[1.0, 1.0], 0.1, None, 2), "--vary Fault=1e-9..1 --log --steps 4 --time 50");
    assert_slopes(&got, ["system", "unavailability"], |it| 2.0 * it * 0.1 / (it + 0.1).powi(3));
    assert_slopes(&got, ["system", "mttf"], |it| -1.5 / (it * it) - 0.1 / it.powi(3));
    assert_slopes(&got, ["u1", "unavailability"], |it| 0.1 / (it + 0.1).powi(2));
    assert_slopes(&got, ["u0", "unreliability at 50"], |it| 50.0 * (-50.0 * it).exp());
    assert_eq!(got["explorations"], 1);
}

#[test]
fn the_slope_of_an_unreliability_with_repair_has_its_closed_form() {
    // The reliability of a pair is a sum of two exponentials, whose exponents are the roots of s^2 + (3l + m)s + 2l^2.
    let slope = |fault: f64| {
        let (sum, time) = (3.0 * fault + 0.1, 200.0);
        let gap = (sum * sum - 8.0 * fault * fault).sqrt();
        let ([slow, fast], gap_slope) = ([(gap - sum) / 2.0, (-gap - sum) / 2.0], (3.0 * sum - 8.0 * fault) / gap);
        let [slow_slope, fast_slope] = [(gap_slope - 3.0) / 2.0, (-gap_slope - 3.0) / 2.0];
        let [early, late] = [fast, slow].map(|it| (it * time).exp());
        let above = (slow_slope + slow * time * fast_slope) * early - (fast_slope + fast * time * slow_slope) * late;
        -(above - (slow * early - fast * late) / gap * gap_slope) / gap
    };
    let got = sweep(&fleet(&[1.0, 1.0], 0.1, None, 2), "--vary Fault=1e-3..1e-1 --log --steps 3 --time 200");
    assert_slopes(&got, ["system", "unreliability at 200"], slope);
}

#[test]
fn at_the_end_of_a_range_the_slope_is_that_from_inside_and_a_jump_has_none() {
    let text = one_or_two([&fixed(0.1, "A"), &fixed(0.5, "A"), &fixed(0.4, "A")], "");
    assert_slopes(&sweep(&text, "--vary A=0..1 --steps 3"), ["system", "unavailability"], |it| {
        1.0 + 2.0 * it - 3.0 * it * it
    });
    assert_slopes(
        &sweep(&fleet(&[1.0, 1.0], 1.0, None, 2), "--vary Fault=0..1 --steps 2"),
        ["system", "unavailability"],
        |it| 2.0 * it / (it + 1.0).powi(3),
    );
    let ends_failed = sweep(&single(&rate(1.0, "A"), ""), "--vary A=0..1 --steps 2");
    assert_eq!(ends_failed["curves"][0]["slopes"], json!([null, 0.0]));
}

#[test]
fn weights_of_a_choice_are_ranked_with_the_rates() {
    // The unavailability is d / (d + u), with d = 10 hard and u = (soft + hard) / fault + soft / 2.
    let got = solve(&read("tests/cases/isolated.aadl"), "");
    let (down, up) = (1.0, 400.15);
    for (name, of_down, of_up) in
        [("box.Fault", 0.0, -400.0), ("box.Hard", 1.0, 100.0), ("box.Soft", 0.0, 300.15), ("box.Repair", -1.0, 0.0)]
    {
        assert_close(&elasticity(&got, name), of_down / down - (of_down + of_up) / (down + up));
    }
}

#[test]
fn a_large_system_is_ranked_whole_by_its_diagram() {
    let rates: Vec<f64> = (1..=100).map(|it| f64::from(it) * 1e-6).collect();
    let got = solve(&fleet(&rates, 0.1, None, 1), "");
    let works: f64 = rates.iter().map(|it| 0.1 / (it + 0.1)).product();
    assert_eq!(got["sensitivities"]["ranking"].as_array().unwrap().len(), 101);
    assert_close(&elasticity(&got, "u41.Fault"), works / (1.0 - works) * rates[41] / (rates[41] + 0.1));
}

#[test]
fn a_coupled_system_is_ranked_by_its_lumped_chain() {
    // With one unit enough to fail, the first failure comes at the sum of all rates.
    let text = fleet(&[1.0; 40], 0.1, Some(1e-3), 1);
    let got = sweep(&text, "--vary Fault=1e-4..1e-3 --steps 2 --time 10");
    assert_slopes(&got, ["system", "mttf"], |it| -40.0 / (40.0 * it + 1e-3).powi(2));
    assert_slopes(&got, ["system", "unreliability at 10"], |it| 400.0 * (-10.0 * (40.0 * it + 1e-3)).exp());
}

#[test]
fn the_value_that_is_ranked_is_the_one_that_is_written() {
    let exposed = rate(1e-3, "A") + "EMV2::ExposurePeriod => 500.0 applies to A;";
    assert_close(&elasticity(&solve(&single(&exposed, ""), ""), "a.A"), 0.5 * (-0.5_f64).exp() / within(1e-3, 500.0));
    let worn = single(&record("Distribution => Weibull; ShapeParameter => 2.0; ScaleParameter => 100.0;"), "");
    assert_close(&elasticity(&solve(&worn, "--time 50"), "a.A"), -0.5 * (-0.25_f64).exp() / within(0.25, 1.0));
    assert_close(&elasticity(&solve(&worn, ""), "a.A"), 1.0);
    let normal = single(&record("Distribution => Normal; MeanValue => 100.0; StandardDeviation => 10.0;"), "");
    assert_close(
        &elasticity(&solve(&normal, "--time 100"), "a.A"),
        -100.0 / (10.0 * std::f64::consts::TAU.sqrt()) / 0.5,
    );
}

#[test]
fn solve_says_what_ten_percent_more_gives() {
    let text =
        run_on(one_or_two([&rate(1e-12, "A"), &rate(1e-4, "A"), &rate(2e-4, "A")], ""), "solve model.aadl --time 10")
            .stdout;
    let line = text.lines().find(|it| it.starts_with("b.A ")).unwrap();
    assert!(text.contains("gives unreliability at 10 h") && line.contains("10% more"), "{text}");
}
