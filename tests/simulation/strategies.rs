//! How each strategy chooses a delay.

use super::runs::{assert_covers, slim};
use crate::support::{changed, read, solved};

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
