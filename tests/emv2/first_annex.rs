//! The same models in EMV2 and in the first version of the annex give the same numbers.

use super::two_state_models::{TWO, receiver, repairable_sender, system};
use crate::cases::{assert_measures, expected};
use crate::support::solve;

fn assert_case(name: &str, text: &str) {
    let want = &expected()[name];
    assert_measures(&solve(text, &format!("--time {}", want["time"])), want);
}

#[test]
fn the_majority_vote_gives_the_same_numbers() {
    let voter =
        receiver("2 ormore (i {ServiceOmission}, j {ServiceError}, k)", "i {NoError} and j {NoError} and k {NoError}");
    let inside = "a, b, c: system Sender; v: system Receiver; connections x: port a.o -> v.i; y: port b.o -> v.j; z: port c.o -> v.k;";
    assert_case("majority_vote", &system(TWO, &(repairable_sender(1e-3, 0.0) + &voter), inside, "v.Failed"));
}

#[test]
fn the_isolated_component_gives_the_same_numbers() {
    assert_case("isolated", &crate::support::read("tests/cases/emv2/isolated.aadl"));
}

#[test]
fn the_bound_process_gives_the_same_numbers() {
    assert_case("bound_process", &crate::support::read("tests/cases/emv2/bound_process.aadl"));
}
