//! What is reported for an invalid SLIM model.

use super::runs::{PAIR, slim};
use crate::support::{changed, read};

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
