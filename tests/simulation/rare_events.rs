//! Estimates of small probabilities.

use super::runs::{assert_covers, machine};
use crate::support::{changed, folder_with, run_in, run_on, solved};

/// 1 - (a e^(bt) - b e^(at)) / (a - b), with a and b the roots of the chain of a repaired pair.
fn unreliability_of_a_pair(failure: f64, repair: f64, time: f64) -> f64 {
    let sum = 3.0 * failure + repair;
    let a = -(sum + (sum * sum - 8.0 * failure * failure).sqrt()) / 2.0;
    let b = 2.0 * failure * failure / a;
    (b * (a * time).exp_m1() - a * (b * time).exp_m1()) / (a - b)
}

#[test]
fn a_rare_failure_is_estimated_to_five_percent() {
    let (failure, repair) = (2e-7, 0.1);
    let exact = unreliability_of_a_pair(failure, repair, 1000.0);
    let text = crate::solvers::fleet(&[failure; 2], repair, None, 2);
    let found = solved(run_on(&text, "simulate model.aadl --within 1000 --rare --format json"));
    assert!(exact < 1e-9 && (found["probability"].as_f64().unwrap() / exact - 1.0).abs() < 0.05, "{exact} {found}");
    let blind = solved(run_on(&text, "simulate model.aadl --within 1000 --format json"));
    assert!(blind["hits"] == 0 && blind["high"].as_f64().unwrap() > 0.009);
}

/// Two units that fail at `rate` and are mended by `repair`, beside a ticking clock that has no part in it.
fn slim_pair(rate: f64, repair: &str, down: &str) -> String {
    format!(
        "error model E end E;
        error model implementation E.i events fault: error event occurrence poisson {rate:e};
          mend: error event occurrence poisson 0.1;
          states ok: initial state; down: state {down}; transitions ok -[fault]-> down; down -[{repair}]-> ok; end E.i;
        device D end D; device implementation D.i properties ErrorModel => classifier (E.i); end D.i;
        system Top end Top; system implementation Top.i subcomponents a: device D.i; b: device D.i;
          modes m: initial mode urgent in 300 sec; transitions m -[within 200 sec to 300 sec]-> m; end Top.i;"
    )
}

#[test]
fn rare_events_in_slim_give_their_closed_forms() {
    let estimate = |text: &str| {
        let folder = folder_with(&[("m.slim", text.as_bytes())]);
        let line = "simulate m.slim --within 1000 --rare --delta 0.001 --format json --trace";
        solved(run_in(folder.path(), &format!("{line} --reach (a.error=error:down)and(b.error=error:down)")))
    };
    for failure in [2e-7, 1e-4, 5e-3] {
        let found = estimate(&slim_pair(failure, "mend", ""));
        assert_covers(&found, unreliability_of_a_pair(failure, 0.1, 1000.0));
        assert!(found["trace"].to_string().matches("fault").count() >= 2);
    }
    // To first order: two failures, in either order, at most 2 seconds apart.
    let windows = slim_pair(1e-6, "within 2 sec to 2 sec", "urgent in 2 sec");
    assert_covers(&estimate(&windows), 2.0 * 1e-12 * (2.0 * 1000.0 - 2.0));
}

#[test]
fn a_short_way_to_failure_does_not_hide_a_likelier_long_one() {
    let (shock, wear, mend) = (("S0", "poisson 1e-15", "Failed"), "poisson 1e-4", "poisson 10");
    let estimate = |moves: &[(&str, &str, &str)], within: f64| {
        let line = format!("simulate model.aadl --within {within} --rare --delta 0.001 --epsilon 0.1 --format json");
        solved(run_on(machine(moves), &line))
    };
    // At 10 and at 200 hours, from the exponential of each generator by mpmath with 60 digits.
    let exact = [
        [9.899814e-9, 1.9989618e-7],
        [1.6655171e-10, 1.3134926e-6],
        [4.3727927e-8, 1.8015792e-5],
        [4.7641819e-9, 9.5240549e-8],
    ];
    let machines = [
        &[shock, ("S0", wear, "S1"), ("S1", mend, "S0"), ("S1", wear, "Failed")][..],
        &[shock, ("S0", wear, "S1"), ("S1", wear, "S2"), ("S2", wear, "Failed"), ("Failed", mend, "S0")],
        &[
            shock,
            ("S0", wear, "S1"),
            ("S1", mend, "S2"),
            ("S2", wear, "S3"),
            ("S3", mend, "S2"),
            ("S3", "poisson 1", "Failed"),
        ],
        &[
            shock,
            ("S0", "poisson 0.5", "S1"),
            ("S1", "fixed 1e-9", "Failed"),
            ("S1", "fixed 0.999999999", "S2"),
            ("S2", mend, "S0"),
        ],
    ];
    for (moves, [early, late]) in machines.into_iter().zip(exact) {
        assert_covers(&estimate(moves, 10.0), early);
        assert_covers(&estimate(moves, 200.0), late);
    }
    // A fault in the first 8.3 hours that is not mended within 1.7.
    let late = [
        ("S0", "poisson 1e-12", "Failed"),
        ("S0", wear, "S1"),
        ("S1", mend, "S0"),
        ("S1", "nonstandard deterministic (1.7)", "Failed"),
    ];
    assert_covers(&estimate(&late, 10.0), 8.3e-4 * (-17f64).exp() + 1e-11);
    for (delay, want) in [("weibull (2, 1e5)", 1e-8), ("uniform (5, 5000005)", 1e-6), ("normal (70, 10)", 9.853e-10)] {
        assert_covers(&estimate(&[shock, ("S0", &format!("nonstandard {delay}"), "Failed")], 10.0), want);
    }
}

#[test]
fn a_forced_way_to_failure_does_not_hide_an_early_delay() {
    let estimate = |moves: &[(&str, &str, &str)], within: f64| {
        let line = format!("simulate model.aadl --within {within} --rare --delta 0.001 --epsilon 0.3 --format json");
        solved(run_on(machine(moves), &line))
    };
    let shock = ("S0", "poisson 1e-8", "Failed");
    // The Weibull delay beats a rate of 1 with probability E[(T / 1000)^2].
    let racing = [shock, ("S0", "poisson 1", "S1"), ("S0", "nonstandard weibull (2, 1e3)", "Failed")];
    assert_covers(&estimate(&racing, 2000.0), 2e-6 + 1e-8);
    let in_a_row =
        [shock, ("S0", "nonstandard uniform (0, 10)", "S1"), ("S1", "nonstandard uniform (9.99, 20)", "Failed")];
    assert_covers(&estimate(&in_a_row, 10.0), 0.01 * 0.01 / 2.0 / 100.1 + 5e-8);
}

#[test]
fn a_forced_way_to_failure_does_not_hide_many_fair_chances() {
    let text = changed(
        &crate::solvers::fleet(&[1.0; 9], 0.0, None, 8),
        "poisson 1e0 applies to u8",
        "poisson 1e-8 applies to u8",
    );
    let text = changed(&text.replace("poisson 1e0", "fixed 0.2"), ", u8[Failed])", ") or u8[Failed]");
    // A unit that is spared must leave its state, or its only event would be certain.
    let text = changed(&text, "Ok -[Fault, in Surge]-> Failed;", "Ok -[Fault]-> Failed; Ok -[Luck]-> Spared;");
    let text = changed(
        &text,
        "Surge: in error propagation;",
        "Spared: error state; Luck: error event {Occurrence => fixed 0.8};",
    );
    let text =
        changed(&text, "Model => Service;", "Model => Service; Occurrence => poisson 0 applies to u8 error Luck;");
    let found = solved(run_on(text, "simulate model.aadl --within 1 --rare --delta 0.001 --epsilon 0.3 --format json"));
    assert_covers(&found, 0.2f64.powi(8) + 1e-8);
}
