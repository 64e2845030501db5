//! The modelling guidelines, and the quick fixes for their findings.

use super::two_state_models::{TWO, alone, named_unit, rates, receiver, repairable_sender, system};
use super::typed_models::{chance, poisson_rates, run, unit};
use crate::support::{assert_close, changed, run_on, solved};

#[test]
fn the_guidelines_hold_in_emv2() {
    let inside = "s: system Sender; r: system Receiver; connections c: port s.o -> r.i;";
    let text = system(TWO, &(repairable_sender(1.0, 3.0) + &receiver("i", "i {NoError}")), inside, "r.Failed");
    let codes = |text: &str| run_on(text, "check model.aadl --format json").codes();
    assert_eq!(codes(&text), [""; 0]);
    for (old, new, code) in [
        ("-> r.i", "-> r.j", "unmatched-in-propagation"),
        ("connections c: port s.o -> r.i;", "", "unmatched-out-propagation"),
        ("Operational -[i]-> Failed;", "", "unreachable-state"),
        ("]-> Operational;", "]-> Failed;", "self-loop-in-propagation"),
    ] {
        assert!(codes(&changed(&text, old, new)).contains(&code.into()), "{code}");
    }
}

#[test]
fn quick_fixes_mend_emv2() {
    let with = |transitions, properties: &str| alone("Failed: state;", transitions, properties, "u.Failed");
    let given = rates(&[("A", 1.0)]);
    let built_in = system("", &named_unit("U", "use behavior ErrorLibrary::FailStop;"), "u: system U;", "u.FailStop");
    for (text, code) in [
        (with("Ok -[A]-> Failed; Ok -[A]-> Ok;", &given), "self-loop-event"),
        (with("Ok -[A]-> Failed; Failed -[A]-> Scrapped;", &given), "unresolved-name"),
        (with("Ok -[A]-> Failed;", ""), "missing-occurrence"),
        (with("Ok -[A]-> Failed;", &given.replace("; Distribution", "; Distrbution")), "unresolved-name"),
        (with("Ok -[A]-> Failed;", &given.replace("Poisson", "Poison")), "unresolved-name"),
        (
            with("Ok -[A]-> Failed;", &format!("{given} EMV2::StateKind => NonWorkng applies to Failed;")),
            "unresolved-name",
        ),
        (built_in, "missing-occurrence"),
    ] {
        crate::diagnostics::assert_mended(text, code);
    }
}

#[test]
fn the_guidelines_on_vanishing_states_hold() {
    let with = |exits: &str, latch: f64, failed: &str| {
        let body = format!(
            "error propagations i: in propagation {{A}}; end propagations;
             component error behavior events e: error event; slow: error event; latch: recover event;
             transitions Ok -[e]-> Worn; Worn -[latch]-> Failed; {exits} end component; properties {} {}",
            poisson_rates(&[("e", 1.0), ("slow", 1.0)]),
            chance(latch, "latch")
        );
        run(&unit(&body), "s: device Src; u: device U; connections c: port s.o -> u.i;", failed, "")
    };
    for (run, code) in [
        (with("", 1.0, "u.Failed"), "vanishing-state"),
        (with("Worn -[slow]-> Ok;", 1.0, "u.Failed"), "timed-from-vanishing-state"),
        (with("Worn -[i]-> Ok;", 1.0, "u.Failed"), "in-propagation-from-vanishing-state"),
        (with("", 1.0, "u.Worn"), "vanishing-state-in-guard"),
        (with("", 0.9, "u.Failed"), "blocked-state"),
    ] {
        assert!(
            run.codes().contains(&code.into()) && !run.codes().contains(&"race".into()),
            "{code}: {:?}",
            run.codes()
        );
    }
    assert_close(&solved(with("Worn -[i]-> Ok;", 1.0, "u.Failed"))["mttf"], 1.0);
}
