//! The simulator against closed forms and against the exact answers of the cases.

use std::sync::Arc;

use faultnet_ide::{Evaluation, Experiment, Simulation};
use faultnet_model::Root;
use faultnet_model::diagnostics::EXAMPLE_MODEL;
use faultnet_sim::Precision;
use serde_json::Value;

use crate::support::{BINARY, Run, changed, folder_with, read, repository, run_in, run_on, solved, workspace};

#[track_caller]
pub(crate) fn assert_covers(found: &Value, want: f64) {
    assert!(
        found["low"].as_f64().unwrap() <= want && want <= found["high"].as_f64().unwrap(),
        "{want} is not in {found}"
    );
}

pub(crate) fn slim(text: &str, options: &str) -> Run {
    run_in(
        folder_with(&[("m.slim", text.as_bytes())]).path(),
        &format!("simulate m.slim --epsilon 0.02 --delta 0.001 --format json {options}"),
    )
}

#[test]
fn each_strategy_gives_its_closed_form() {
    let (receiver, tank) = (read("tests/cases/receiver.slim"), read("examples/gps/tank.slim"));
    // With two windows, `local` is past the first unless a draw lands in it before one lands in the gap or the second.
    let windows = changed(
        &receiver,
        "searching -[within 10 sec to 2 min]-> tracking;",
        "searching -[within 0 sec to 30 sec]-> tracking; searching -[within 90 sec to 2 min]-> tracking;",
    );
    for (strategy, wants) in [
        ("asap", [1.0, 0.0, 1.0]),
        ("progressive", [0.5, 0.25, 0.5]),
        ("local", [0.5, 0.25, 0.25]),
        ("maxtime", [0.0, 1.0, 0.0]),
    ] {
        for ((text, goal), want) in
            [(&receiver, "locked"), (&tank, "overfull"), (&windows, "locked")].into_iter().zip(wants)
        {
            let found = solved(slim(text, &format!("--reach {goal} --within 65sec --strategy {strategy}")));
            assert_covers(&found, want);
            assert!(want.fract() != 0.0 || found["probability"] == want, "{strategy}: {found}");
            assert_eq!(found["runs"], 9502);
        }
    }
}

#[test]
fn only_the_permanent_fault_loses_the_gps() {
    // It can come in every state but for the five seconds in which the unit is off.
    let gps = read("examples/gps/gps.slim");
    let found = solved(slim(&gps, "--reach mode=mode:lost --within 2day --trace"));
    assert_covers(&found, 1.0 - (-0.48f64).exp());
    assert!(found["trace"].to_string().contains("burn_out"));
    assert_covers(
        &solved(slim(&gps, "--reach gps.error=error:hot --within 10hour")),
        0.05 / 0.06 * (1.0 - (-0.6f64).exp()),
    );
}

const PAIR: &str = "
    device Sender features ping: out event port; count: out data port int default 0; end Sender;
    device implementation Sender.i modes a: initial mode urgent in 1 sec;
      transitions a -[ping within 1 sec to 1 sec then count := count + 1]-> a; end Sender.i;
    device Hearer features ping: in event port; count: in data port int; end Hearer;
    device implementation Hearer.i subcomponents seen: data int default 0; phase: data enum (early, late) default early;
      modes a: initial mode; transitions a -[ping when count != 1 then seen := seen + count; phase := late]-> a; end Hearer.i;
    system Top end Top;
    system implementation Top.i subcomponents s: device Sender.i; h: device Hearer.i in modes (on);
      connections port s.ping -> h.ping; port s.count -> h.count;
      modes on: initial mode; off: mode; transitions on -[s.ping when s.count = 3]-> off; end Top.i;";

#[test]
fn events_synchronise_read_old_values_and_do_not_block() {
    // The hearer sees the counts 0, 2 and 3, and then stands still while the sender goes on.
    for (goal, want) in
        [("h.seen=5", 1.0), ("h.seen>5", 0.0), ("s.count=9", 1.0), ("s.count=10", 0.0), ("h.phase=late", 1.0)]
    {
        assert_eq!(
            solved(slim(PAIR, &format!("--reach {goal} --within 9.5 --strategy asap")))["probability"],
            want,
            "{goal}"
        );
    }
}

#[test]
fn propagations_join_siblings() {
    let text = "
        error model Source features lost: out error propagation; end Source;
        error model implementation Source.i events fault: error event occurrence poisson 60 per min;
          states ok: initial state; bad: state urgent in 0 sec; told: state; transitions ok -[fault]-> bad; bad -[lost]-> told; end Source.i;
        error model Sink features lost: in error propagation; ok: initial state; hit: error state; end Sink;
        error model implementation Sink.i transitions ok -[lost]-> hit; end Sink.i;
        device D end D; device implementation D.i end D.i; system Top end Top;
        system implementation Top.i subcomponents a: device D.i {ErrorModel => classifier (Source.i);};
          b: device D.i {ErrorModel => classifier (Sink.i);}; end Top.i;";
    assert_covers(&solved(slim(text, "--reach b.error=error:hit --within 1")), 1.0 - (-1.0f64).exp());
}

#[test]
fn faults_of_a_slim_model_are_reported() {
    for (old, new, code, words) in [
        ("seen + count", "seen + true", "type-error", "truth value"),
        ("phase := late", "phase := 1", "type-error", "enumeration"),
        ("seen := seen", "count := seen", "type-error", "cannot be written"),
        ("s.count = 3", "s.cont = 3", "unresolved-name", "count"),
        ("port s.count -> h.count;", "flow h.count -> h.count;", "cyclic-definition", "count"),
        ("within 1 sec to 1 sec", "within 2 sec to 3 sec", "stuck-run", "locked"),
        ("within 1 sec to 1 sec", "", "stuck-run", "for ever"),
        ("seen: data int", "seen: data [0..4]", "stuck-run", "range"),
    ] {
        let run = slim(&changed(PAIR, old, new), "--reach s.count<0 --within 9.5 --strategy asap");
        assert_eq!((run.status, &run.codes()[0][..], run.stdout.contains(words)), (1, code, true), "{}", run.stdout);
    }
    let squared = changed(&read("examples/gps/tank.slim"), "level >= 60", "level * level >= 60");
    assert!(slim(&squared, "--reach overfull --within 1").stdout.contains("not linear"));
}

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
fn deadlines_that_meet_are_a_fair_tie_however_they_were_added_up() {
    // 30 ticks of 0.1 s end with the other's 3 s. The first to move wins.
    let text = "device T features done: out event port; end T;
        device implementation T.fast subcomponents n: data int default 1; modes a: initial mode urgent in 100 msec; b: mode;
          transitions a -[within 100 msec to 1 sec when n < 30 then n := n + 1]-> a;
            a -[done within 100 msec to 1 sec when n = 30]-> b; end T.fast;
        device implementation T.slow modes a: initial mode urgent in 3 sec; b: mode;
          transitions a -[done within 3 sec to 3 sec]-> b; end T.slow;
        system Top end Top; system implementation Top.i subcomponents f: device T.fast; s: device T.slow;
          modes open: initial mode; fast, slow: mode; transitions open -[f.done]-> fast; open -[s.done]-> slow; end Top.i;";
    for strategy in ["asap", "maxtime"] {
        assert_covers(&solved(slim(text, &format!("--reach mode=mode:fast --within 4 --strategy {strategy}"))), 0.5);
    }
}

#[test]
fn a_millisecond_counts_after_thirty_years() {
    let text = "system S end S; system implementation S.i subcomponents c: data clock;
        modes a: initial mode urgent in 11000 day; b: mode urgent in 4 msec; z: mode;
        transitions a -[within 11000 day to 11000 day then c := 0]-> b; b -[within 0 msec to 4 msec]-> z; end S.i;";
    assert_covers(&solved(slim(text, "--reach (mode=mode:b)and(c>0.001) --within 12000day")), 0.75);
}

/// One component with a clock `c`, a continuous `x`, an integer `n` and a flag `late`.
fn automaton(modes: &str, transitions: &str) -> String {
    format!(
        "system S end S; system implementation S.i subcomponents c: data clock; x: data continuous; n: data int;
        late: data bool; modes {modes} z: mode; transitions {transitions} end S.i;"
    )
}

#[test]
fn strict_bounds_invariants_and_the_time_bound_are_kept() {
    let plain = "a: initial mode; b: mode;";
    let filling = "a: initial mode while x' = 2 and x <= 10; b: mode while x' = -3;";
    for (modes, transitions, goal, strategies, want) in [
        (plain, "a -[when c > 5]-> b; b -[when c <= 5]-> z;", "mode=mode:z", "asap", 0.0),
        (plain, "a -[when c > 5]-> b; b -[when c <= 5]-> a;", "c>=8", "asap", 1.0),
        ("a: initial mode while c < 5;", "a -[then late := c >= 5]-> z;", "late", "maxtime", 0.0),
        (filling, "a -[when x > 5]-> b; b -[when x = 0]-> z;", "mode=mode:z", "asap progressive", 1.0),
        (filling, "a -[when x >= 10]-> z;", "x>10", "asap progressive local maxtime", 0.0),
        (
            "a: initial mode while c <= 10; b: mode while c <= 5;",
            "a -[]-> b; a -[]-> z; b -[]-> z;",
            "mode=mode:b",
            "progressive",
            0.25,
        ),
        (plain, "a -[within 30 to 40]-> b;", "mode=mode:b", "asap progressive local maxtime", 0.0),
        (plain, "a -[]-> b; b -[]-> a;", "mode=mode:z", "progressive local", 0.0),
        ("a: initial mode while x' = 1/2;", "a -[when x >= 19/2 then n := 7/2]-> z;", "(n=3)and(c=19)", "asap", 1.0),
    ] {
        for strategy in strategies.split(' ') {
            let options = format!("--reach {goal} --within 20 --strategy {strategy}");
            let folder = folder_with(&[("m.slim", automaton(modes, transitions).as_bytes())]);
            let found =
                solved(run_in(folder.path(), &format!("simulate m.slim --epsilon 0.06 --format json {options}")));
            assert_covers(&found, want);
            assert!(want == 0.25 || found["probability"] == want, "{transitions} {strategy}: {found}");
        }
    }
}

#[test]
fn a_connection_from_an_inactive_component_gives_way() {
    let text = "device D features o: out data port int default 1; end D; device implementation D.i end D.i;
        device implementation D.j flows o := 2; end D.j; system S features o: out data port int; end S;
        system implementation S.i subcomponents a: device D.i in modes (one); b: device D.j in modes (two);
        connections port a.o -> o; port b.o -> o; modes one: initial mode; two: mode; transitions one -[]-> two; end S.i;";
    assert_eq!(solved(slim(text, "--reach o=2 --within 1 --strategy asap"))["probability"], 1.0);
    assert_eq!(slim(&changed(text, " in modes (one)", ""), "--reach o=2 --within 1").codes(), ["type-error"]);
}

/// A machine of the first annex, from `(source, occurrence, target)`. It starts in `S0`.
fn machine(moves: &[(&str, &str, &str)]) -> String {
    let events: String =
        moves.iter().enumerate().map(|(n, it)| format!("E{n}: error event {{Occurrence => {}}};", it.1)).collect();
    let transitions: String = moves.iter().enumerate().map(|(n, it)| format!("{} -[E{n}]-> {};", it.0, it.2)).collect();
    format!(
        "package P public annex Error_Model {{** error model M features S0: initial error state; S1, S2, S3, S4, Failed: error state;
        {events} end M; error model implementation M.i transitions {transitions} end M.i; **}};
        system S end S; system implementation S.i annex Error_Model {{** Model => M.i; **}}; end S.i; end P;"
    )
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
fn sums_of_delays_meet_their_bound_and_no_time_passes_between_two_that_end_together() {
    let probability = |text: String, options: &str| {
        solved(run_on(text, &format!("simulate model.aadl --epsilon 0.1 --format json {options}")))["probability"]
            .clone()
    };
    let text = machine(&[
        ("S0", "nonstandard deterministic (0.1)", "S1"),
        ("S1", "nonstandard deterministic (0.2)", "Failed"),
    ]);
    assert_eq!(probability(text, "--within 0.3"), 1.0);
    let pair = changed(
        &crate::solvers::fleet(&[1.0; 2], 0.0, None, 2),
        "2 ormore (u0[Failed], u1[Failed])",
        "u0[Failed] and u1[Ok]",
    );
    assert_eq!(probability(pair.replace("poisson 1e0", "nonstandard deterministic (5)"), "--within 12"), 0.0);
}

#[test]
fn local_takes_its_last_chance_and_integers_divide_downwards() {
    let text = "system S end S; system implementation S.i subcomponents n: data int default 7; d: data int default -2;
        modes a: initial mode; b: mode; transitions a -[within 1 to 2]-> b; end S.i;";
    for goal in ["mode=mode:b", "n/d=-4"] {
        assert_eq!(
            solved(slim(text, &format!("--reach {goal} --within 10 --strategy local")))["probability"],
            1.0,
            "{goal}"
        );
    }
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
