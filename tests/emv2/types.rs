//! Error types on states, conditions and propagations.

use super::two_state_models::{TWO, alone, occurs, receiver, repairable_sender, system, unavailability};
use super::typed_models::{assert_fails, chance, hears, run, sender};
use crate::support::{assert_close, changed, run_on, solved};

#[test]
fn types_on_states_do_not_turn_a_probability_into_zero() {
    let properties = format!("properties {}", occurs("Fixed", 0.25, "A"));
    for (types, target, failed) in [
        ("", "", "u.Failed"),
        ("{ServiceError}", "", "u.Failed"),
        ("{ServiceError}", "{ItemOmission}", "u.Failed {ServiceError}"),
        ("{ItemOmission, LateDelivery}", "", "u.Failed {TimingRelatedError}"),
    ] {
        let text =
            alone(&format!("Failed: state {types};"), &format!("Ok -[A]-> Failed {target};"), &properties, failed);
        assert_close(&unavailability(&text), 0.25);
    }
}

#[test]
fn a_type_that_the_receiver_does_not_handle_is_reported() {
    let inside = "s: system Sender; r: system Receiver; connections c: port s.o -> r.i;";
    let text = system(TWO, &(repairable_sender(1.0, 3.0) + &receiver("i", "i {NoError}")), inside, "r.Failed");
    let is_reported =
        |text: &str| run_on(text, "check model.aadl --format json").codes().contains(&"unhandled-type".into());
    assert!(!is_reported(&text) && is_reported(&changed(&text, "{ServiceOmission}", "{LateDelivery}")));
}

#[test]
fn the_factors_of_a_product_pair_off() {
    let source = sender("device Both features o: out data port;", "o", 0.1).replace("{A}", "{A1 * B}");
    for (wanted, want) in [("A * B", 0.1), ("B * A1", 0.1), ("A2 * B", 0.0)] {
        let receiver =
            format!("device Pick features i: in data port; {} end Pick;", hears("i", &format!("i {{{wanted}}}")));
        assert_fails(
            want,
            &(source.clone() + &receiver),
            "s: device Both; r: device Pick; connections c: port s.o -> r.i;",
            "r.Failed",
        );
    }
}

#[test]
fn a_type_that_meets_only_its_subtype_is_reported() {
    let narrow = format!("device N features i: in data port; {} end N;", hears("i", "i {A1}"));
    let run = run(&narrow, "s: device Src; r: device N; connections c: port s.o -> r.i;", "r.Failed", "");
    assert!(run.codes().contains(&"unhandled-type".into()));
}

#[test]
fn a_state_takes_the_types_of_a_joined_condition() {
    let typed = changed(&hears("i", "i {A} and i {A}"), "Plain", "Typed");
    let declarations = format!(
        "annex EMV2 {{** error behavior Typed use types P; states Ok: initial state {{A}}; Failed: state {{A, B}}; end behavior; **}};
        device N features i: in data port; {typed} end N;"
    );
    for (failed, want) in [("r.Failed {A}", 0.1), ("r.Failed {B}", 0.0), ("r.Ok {A}", 0.9)] {
        assert_fails(want, &declarations, "s: device Src; r: device N; connections c: port s.o -> r.i;", failed);
    }
}

#[test]
fn a_joined_condition_brings_the_types_that_are_there() {
    for (transformations, failed, want) in
        [("use transformations T;", "A2", 0.3 * 0.2), ("", "B", 0.3 * 0.2), ("", "A1", 0.3 * 0.28)]
    {
        let declarations = format!(
            "annex EMV2 {{** type transformations T use types P; all -[{{A1}}]-> {{A1}}; all -[{{B}}]-> {{A2}}; end transformations;
               error behavior Typed use types P; {transformations} events e: error event {{A1, B}}; f: error event {{A1}};
               states Ok: initial state; Failed: state {{A1, A2, B}}; transitions Ok -[e and f]-> Failed; end behavior; **}};
             device U annex EMV2 {{** use types P; use behavior Typed; properties {} {} {} **}}; end U;",
            chance(0.1, "e.A1"),
            chance(0.2, "e.B"),
            chance(0.3, "f")
        );
        assert_close(
            &solved(run(&declarations, "u: device U;", &format!("u.Failed {{{failed}}}"), ""))["unavailability"],
            want,
        );
    }
}
