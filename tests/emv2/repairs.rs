//! Repairs that something initiates.

use super::typed_models::{annex, chance, moded, mttf_of_moded, poisson_rates, run, unit};
use crate::support::{assert_close, solved};

#[test]
fn a_repair_waits_for_what_initiates_it() {
    let repaired = |initiator: &str, value: &str| {
        let body = format!(
            "component error behavior events e: error event; m: recover event when {initiator};
             transitions Ok -[e]-> Worn; Worn -[m]-> Failed; end component; properties {} {value}",
            chance(1.0, "e")
        );
        annex(&body)
    };
    assert_close(&mttf_of_moded(&repaired("go", "")), 1.0);
    assert_close(&mttf_of_moded(&repaired("go", &poisson_rates(&[("m", 4.0)]))), 1.25);
    // Nothing raises the port, so the value says how often it happens.
    assert_close(&mttf_of_moded(&repaired("i", &poisson_rates(&[("m", 4.0)]))), 0.25);
    let listener =
        format!("device L features reset: in event port; {} end L;", repaired("reset", &poisson_rates(&[("m", 4.0)])));
    let inside = "t: device Timer; l: device L; connections c: port t.ring -> l.reset;";
    assert_close(&solved(run(&(moded("") + &listener), inside, "l.Failed", ""))["mttf"], 1.25);
}

#[test]
fn a_repair_is_begun_by_its_occurrence_and_takes_its_duration() {
    let body = format!(
        "component error behavior events e: error event; m: repair event; transitions Ok -[e]-> Failed; Failed -[m]-> Ok; end component;
         properties {} EMV2::DurationDistribution => [Duration => 1 hr .. 3 hr;] applies to m;",
        poisson_rates(&[("e", 0.1), ("m", 0.5)])
    );
    assert_close(&solved(run(&unit(&body), "u: device U;", "u.Failed", ""))["mttr"], 2.0 + 2.0);
}
