//! Intervals, seeds and distributions of delays.

use std::sync::Arc;

use faultnet_ide::{Evaluation, Experiment, Simulation};
use faultnet_model::Root;
use faultnet_model::diagnostics::EXAMPLE_MODEL;
use faultnet_sim::Precision;
use serde_json::Value;

use super::runs::assert_covers;
use crate::support::{BINARY, changed, read, repository, run_on, solved, workspace};

#[test]
fn the_intervals_cover_the_cases_at_the_promised_rate() {
    let (mut trials, mut misses) = ([0; 2], [0; 2]);
    for (name, want) in crate::cases::expected().as_object().unwrap().iter().filter(|(_, it)| it["error"].is_null()) {
        let (snapshot, _) = workspace(&[&read(&format!("tests/cases/{name}.aadl"))]);
        let evaluation = Evaluation::new(&snapshot, Root::candidates(snapshot.db())[0], None, &Arc::default()).unwrap();
        let (simulation, exact) =
            (Simulation::of_aadl(&evaluation, None).unwrap(), want["unreliability"].as_f64().unwrap());
        for (is_relative, seed) in (0..10).flat_map(|seed| [(false, seed), (true, seed)]) {
            let precision = Precision { epsilon: if is_relative { 0.2 } else { 0.03 }, delta: 0.1, is_relative, seed };
            let experiment =
                Experiment { within: want["time"].as_f64().unwrap(), strategy: Default::default(), precision };
            let (found, _) = simulation.run(&experiment, &|| true, &mut |_| {}).unwrap();
            assert!(found.converged, "{name}");
            trials[usize::from(is_relative)] += 1;
            if !(found.low..=found.high).contains(&exact) {
                println!("{name}: {exact} is not in {found:?}");
                misses[usize::from(is_relative)] += 1;
            }
        }
    }
    assert!((0..2).all(|it| misses[it] * 10 <= trials[it]), "{misses:?} of {trials:?}");
}

#[test]
fn other_delays_give_their_distributions_and_solve_points_here() {
    for (delay, want) in [
        ("deterministic (5)", 1.0),
        ("deterministic (7)", 0.0),
        ("uniform (4, 12)", 0.25),
        ("weibull (2, 12)", 1.0 - (-0.25f64).exp()),
        ("normal (5, 1)", 0.841345),
    ] {
        let text = changed(EXAMPLE_MODEL, "poisson 1.0e-3", &format!("nonstandard {delay}"));
        assert_covers(
            &solved(run_on(&text, "simulate model.aadl --within 6 --reach valve.error=error:Shut --format json")),
            want,
        );
        assert!(run_on(&text, "solve model.aadl").stderr.contains("faultnet simulate"));
    }
}

#[test]
fn the_result_depends_on_the_seed_and_not_on_the_threads() {
    let with = |threads: &str, seed: &str| {
        let mut command = std::process::Command::new(BINARY);
        command.args(["simulate", "examples/computer", "--within", "500", "--seed", seed, "--format", "json"]);
        serde_json::from_slice::<Value>(
            &command.current_dir(repository()).env("RAYON_NUM_THREADS", threads).output().unwrap().stdout,
        )
        .unwrap()
    };
    assert_eq!(with("1", "7"), with("3", "7"));
    assert_ne!(with("1", "7")["events"], with("1", "8")["events"]);
}
