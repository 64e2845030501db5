//! Fixed probabilities, exposure periods and units.

use super::two_state_models::{named_unit, occurs, system, unavailability};
use super::typed_models::{rate, run, run_with, text, unit};
use crate::support::{assert_close, folder_with, run_in, solved};

#[test]
fn fixed_probabilities_give_a_fault_tree() {
    let part = named_unit(
        "U",
        &format!("use behavior ErrorLibrary::FailStop; properties {}", occurs("Fixed", 1e-5, "Failure")),
    );
    let (p, q) = (1e-5f64, 1.0 - 1e-5);
    let exactly = [6.0 * p * p * q * q, 4.0 * p.powi(3) * q, p.powi(4)];
    for count in 2..=4 {
        let failed = format!("{count} ormore (a.FailStop, b.FailStop, c.FailStop, d.FailStop)");
        assert_close(
            &unavailability(&system("", &part, "a, b, c, d: system U;", &failed)),
            exactly[count - 2..].iter().sum(),
        );
    }
}

#[test]
fn an_exposure_period_turns_a_lifetime_into_a_probability() {
    let weibull = "EMV2::OccurrenceDistribution => [Distribution => Weibull; ShapeParameter => 2.0; ScaleParameter => 10.0;] applies to ^s@e;";
    for (value, period, hazard) in
        [(rate(0.01, "^s@e"), "3.0", 0.03f64), (rate(0.01, "^s@e"), "30.0 min", 0.005), (weibull.into(), "3.0", 0.09)]
    {
        let properties = format!("{value} EMV2::ExposurePeriod => {period} applies to ^s@e;");
        assert_close(
            &solved(run("", "s: device Src;", "s.Failed", &properties))["unavailability"],
            -(-hazard).exp_m1(),
        );
    }
    let idle = run("", "s: device Src;", "s.Failed", "EMV2::ExposurePeriod => 3.0 applies to ^s@e;");
    assert!(idle.codes().contains(&"ignored-declaration".into()));
}

#[test]
fn as_probabilities_reads_a_rate_as_one_and_repairs_nothing() {
    let body = format!(
        "component error behavior events e: error event; m: repair event; transitions Ok -[e]-> Failed; Failed -[m]-> Ok; end component; properties {} {}",
        rate(0.2, "e"),
        rate(0.6, "m")
    );
    for (command, want) in [("solve", 0.25), ("solve --as-probabilities", 0.2)] {
        assert_close(&solved(run_with(&unit(&body), "u: device U;", "u.Failed", "", command))["unavailability"], want);
    }
}

#[test]
fn a_unit_is_converted_to_the_projects() {
    for (value, unit, want) in [
        ("MeanValue => 30.0 min", "hour", 0.5),
        ("MeanValue => 30.0 min", "min", 30.0),
        ("OccurrenceRate => 500.0 FIT", "hour", 2e6),
        ("OccurrenceRate => 0.5 PerHour", "day", 2.0 / 24.0),
    ] {
        let property =
            format!("EMV2::OccurrenceDistribution => [{value}; Distribution => Exponential;] applies to ^s@e;");
        let (model, settings) = (text("", "s: device Src;", "s.Failed", &property), format!("time_unit = \"{unit}\""));
        let folder = folder_with(&[("model.aadl", model.as_bytes()), ("faultnet.toml", settings.as_bytes())]);
        assert_close(&solved(run_in(folder.path(), "solve . --root Top.i --format json"))["mttf"], want);
    }
    let unclear = "EMV2::OccurrenceDistribution => [OccurrenceRate => 2.0 hr;] applies to ^s@e;";
    assert_eq!(
        run("", "s: device Src;", "s.Failed", unclear).codes().iter().filter(|it| *it == "unsupported").count(),
        1
    );
}
