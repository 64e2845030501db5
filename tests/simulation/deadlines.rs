//! Bounds on time, and delays that end together.

use super::runs::{assert_covers, machine, slim};
use crate::support::{changed, folder_with, run_in, run_on, solved};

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
