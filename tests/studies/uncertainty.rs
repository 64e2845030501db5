use serde_json::{Value, json};

use super::{record, single};
use crate::safety::{fixed, one_or_two, rate, within};
use crate::solvers::fleet;
use crate::support::{folder_with, run_in, run_on, solved};

const Z95: f64 = 1.644_853_626_951_472_7;

fn sample(text: &str, options: &str) -> Value {
    solved(run_on(text, &format!("uncertainty model.aadl --samples 2000 --format json {options}")))
}

/// Within four of its own sampling errors, which must be small.
#[track_caller]
fn assert_figures<const N: usize>(measure: &Value, wanted: [(&str, f64); N]) {
    for (key, want) in wanted {
        let (got, error) = (measure[key].as_f64().unwrap(), measure["errors"][key].as_f64().unwrap());
        assert!(
            (got - want).abs() <= 4.0 * error + 1e-9 * want && error < 0.06 * want,
            "{key} is {got:e} ± {error:e}, not {want:e}"
        );
    }
}

fn percentiles(median: f64, factor: f64, of: impl Fn(f64) -> f64) -> [(&'static str, f64); 3] {
    [("p05", of(median / factor)), ("median", of(median)), ("p95", of(median * factor))]
}

#[test]
fn percentiles_of_one_rate_have_their_closed_form() {
    let got = sample(&single(&rate(1.0, "A"), ""), "--uncertain a.A=lognormal(1e-4,3) --time 1000");
    assert_figures(&got["measures"]["unreliability"], percentiles(1e-4, 3.0, |it| within(it, 1000.0)));
    assert_figures(&got["measures"]["mttf"], percentiles(1e4, 3.0, |it| it));
    assert_figures(&got["measures"]["mttf"], [("mean", 1e4 * ((3f64.ln() / Z95).powi(2) / 2.0).exp())]);
    assert_eq!(
        (&got["samples"], &got["drivers"][0]["name"], &got["drivers"][0]["share"]),
        (&json!(2000), &json!("a.A"), &json!(1.0))
    );
    assert_eq!(got["histogram"]["counts"].as_array().unwrap().iter().map(|it| it.as_u64().unwrap()).sum::<u64>(), 2000);
    assert!((got["drivers"][0]["high"].as_f64().unwrap() / within(3e-4, 1000.0) - 1.0).abs() < 1e-8);
}

#[test]
fn each_distribution_has_its_mean() {
    for (spread, mean) in
        [("uniform(0.1,0.3)", 0.2), ("loguniform(0.01,0.1)", 0.09 / 10f64.ln()), ("gamma(3,100)", 0.03)]
    {
        assert_figures(
            &sample(&single(&fixed(0.5, "A"), ""), &format!("--uncertain A={spread}"))["measures"]["unavailability"],
            [("mean", mean)],
        );
    }
}

#[test]
fn one_name_is_one_draw_and_two_names_are_two() {
    let text = one_or_two([&fixed(0.0, "A"), &fixed(0.5, "A"), &fixed(0.4, "A")], "");
    let shared = sample(&text, "--uncertain b.A+c.A=lognormal(1e-3,3)");
    assert_figures(&shared["measures"]["unavailability"], percentiles(1e-6, 9.0, |it| it));

    let apart = sample(&text, "--uncertain b.A=lognormal(1e-3,2) --uncertain c.A=lognormal(1e-3,4)");
    assert_figures(&apart["measures"]["unavailability"], percentiles(1e-6, 2f64.powf(5f64.sqrt()), |it| it));
    // The logarithm of the second has four times the variance.
    assert!(
        apart["drivers"][0]["name"] == "c.A" && (apart["drivers"][0]["share"].as_f64().unwrap() - 0.8).abs() < 0.04
    );
}

#[test]
fn a_chain_with_repair_is_sampled_too() {
    let got = sample(&fleet(&[1.0, 1.0], 0.1, None, 2), "--uncertain Fault=lognormal(1e-3,3)");
    assert_figures(&got["measures"]["unavailability"], percentiles(1e-3, 3.0, |it| (it / (it + 0.1)).powi(2)));
    assert_figures(&got["measures"]["mttf"], percentiles(1e-3, 1.0 / 3.0, |it| (3.0 * it + 0.1) / (2.0 * it * it)));
}

#[test]
fn a_record_gives_its_own_spread_and_a_rate_with_an_exposure_period_stays_a_rate() {
    let (factor, shift) = ((Z95 * 2f64.ln().sqrt()).exp(), 2f64.sqrt());
    let by_rate =
        single(&record("OccurrenceRate => 1.0e-4; StandardDeviation => 1.0e-4; Distribution => Poisson;"), "");
    assert_figures(&sample(&by_rate, "")["measures"]["mttf"], percentiles(1e4 * shift, factor, |it| it));
    let by_time = single(&record("MeanValue => 1000.0; StandardDeviation => 500.0; Distribution => Exponential;"), "");
    assert_figures(&sample(&by_time, "")["measures"]["mttf"], [("mean", 1000.0)]);

    let exposed = single(&(rate(1.0e-3, "A") + "EMV2::ExposurePeriod => 500.0 applies to A;"), "");
    for options in ["--uncertain a.A=lognormal(1e-3,3)", "--error-factor 3"] {
        assert_figures(
            &sample(&exposed, options)["measures"]["unavailability"],
            percentiles(1e-3, 3.0, |it| within(it, 500.0)),
        );
    }
}

#[test]
fn a_hazard_meets_its_objective_with_the_probability_that_its_rate_is_low_enough() {
    let hazard = |class: &str| {
        format!("([HazardTitle => \"{class}\"; FailureConditionClassification => {class};]) applies to Failed;")
    };
    let text = single(
        &(rate(1e-8, "A") + "ARP4761::Hazards => " + &hazard("Catastrophic")),
        &format!("properties ARP4761::Hazards => {}", hazard("Hazardous")),
    );
    let folder = folder_with(&[
        ("model.aadl", text.as_bytes()),
        ("faultnet.toml", b"times = 10\n[uncertain]\na.A = 'lognormal(1e-8, 10)'"),
    ]);
    for command in ["fha", "uncertainty"] {
        let rows =
            solved(run_in(folder.path(), &format!("{command} . --samples 1000 --format json")))["hazards"].clone();
        let chance = |title: &str| {
            rows.as_array().unwrap().iter().find(|it| it["title"] == title).unwrap()["probability_met"]
                .as_f64()
                .unwrap()
        };
        assert!((chance("Hazardous") - 0.95).abs() < 0.002 && chance("Catastrophic") == 0.0, "{rows}");
    }
    assert!(run_in(folder.path(), "report . --samples 100").stdout.contains("<section id=\"uncertainty\">"));
}

#[test]
fn bad_spreads_are_refused_and_doubtful_ones_are_named() {
    let text = single(&fixed(0.5, "A"), "");
    for (options, status, said) in [
        ("", 2, "no value is uncertain"),
        ("--uncertain A=normal(1,2)", 2, "is no distribution"),
        ("--uncertain A=lognormal(1e-3,0.5)", 2, "error factor"),
        ("--uncertain A=uniform(2,1)", 2, "rising order"),
        ("--uncertain A=gamma(1,1) --uncertain a=gamma(1,1)", 2, "twice"),
        ("--uncertain A=gamma(1,1) --samples 2000000", 2, "1000000"),
        ("--uncertain Z.Z=gamma(1,1)", 1, "Z.Z"),
        ("--uncertain A=uniform(2,3)", 1, "is a probability"),
        ("--uncertain A=lognormal(0.5,3) --samples 100", 0, "cut off at 1"),
    ] {
        let run = run_on(&text, &format!("uncertainty model.aadl {options}"));
        assert!(
            run.status == status && (run.stderr.clone() + &run.stdout).contains(said),
            "{options}: {}{}",
            run.stdout,
            run.stderr
        );
    }
    let shaped = single(&record("OccurrenceRate => 1.0e-4; ShapeParameter => 2.0; Distribution => Poisson;"), "");
    assert_eq!(
        run_on(shaped, "uncertainty model.aadl --error-factor 2 --samples 20 --format json").codes().last().unwrap(),
        "unsupported"
    );
}
