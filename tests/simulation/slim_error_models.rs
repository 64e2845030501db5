//! Faults and `reset` in SLIM.

use super::runs::{assert_covers, slim};
use crate::support::{changed, read, solved};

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

#[test]
fn a_reset_takes_the_error_model_along() {
    // Two faults and two waits of 5 seconds fit into the hour.
    let (text, x) = (read("tests/cases/reset.slim"), 3590.0f64 / 3600.0);
    let declared = changed(&text, "events\n", "events reset: error event;\n");
    for text in [&text, &declared] {
        assert_covers(&solved(slim(text, "--reach resets>=2 --within 1hour")), 1.0 - (-x).exp() * (1.0 + x));
    }
    // An error state with no `reset` stays, and does not block the component.
    let stays =
        changed(&changed(&text, "hung -[reset]-> sound;", ""), "initial state while (healthy)", "initial state");
    let found = solved(slim(&stays, "--reach resets>=2 --within 1hour --strategy asap"));
    assert_covers(&found, 1.0 - (-x).exp());
}
