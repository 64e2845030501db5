//! Builds systems of senders and receivers of typed errors.

use serde_json::Value;

use crate::support::{Run, assert_close, run_on, solved};

/// `chance(0.1, "e")`
pub(super) fn chance(probability: f64, target: &str) -> String {
    format!("EMV2::OccurrenceDistribution => [ProbabilityValue => {probability:?};] applies to {target};")
}

pub(super) fn annex(body: &str) -> String {
    format!("annex EMV2 {{** use types P; use behavior Plain; {body} **}};")
}

/// Fails with a probability, and then shows `A` on a point.
pub(super) fn sender(header: &str, point: &str, probability: f64) -> String {
    let behaviour = format!(
        "error propagations {point}: out propagation {{A}}; flows s: error source {point} when Failed; end propagations;
        component error behavior events e: error event; transitions Ok -[e]-> Failed; end component; properties {}",
        chance(probability, "e")
    );
    format!("{header} {} end {};", annex(&behaviour), header.split(' ').nth(1).unwrap())
}

pub(super) fn hears(point: &str, condition: &str) -> String {
    annex(&format!(
        "error propagations {point}: in propagation {{A, B}}; end propagations;
        component error behavior transitions Ok -[{condition}]-> Failed; end component;"
    ))
}

/// `Src` fails with 0.1, and `Rcv` with any error that it hears.
pub(super) fn text(declarations: &str, inside: &str, failed: &str, properties: &str) -> String {
    format!(
        "package P public annex EMV2 {{** error types A: type; B: type; A1: type extends A; A2: type extends A; end types;
          error behavior Plain states Ok: initial state; Worn: state; Failed: state; end behavior; **}};
        {} device Rcv features i: in data port; {} end Rcv; {declarations} system Top end Top;
        system implementation Top.i subcomponents {inside} {} end Top.i; end P;",
        sender("device Src features o: out data port;", "o", 0.1),
        hears("i", "i"),
        annex(&format!("composite error behavior states [{failed}]-> Failed; end composite; properties {properties}")),
    )
}

pub(super) fn run_with(declarations: &str, inside: &str, failed: &str, properties: &str, command: &str) -> Run {
    run_on(text(declarations, inside, failed, properties), &format!("{command} model.aadl --root Top.i --format json"))
}

pub(super) fn run(declarations: &str, inside: &str, failed: &str, properties: &str) -> Run {
    run_with(declarations, inside, failed, properties, "solve")
}

#[track_caller]
pub(super) fn assert_fails(want: f64, declarations: &str, inside: &str, failed: &str) {
    assert_close(&solved(run(declarations, inside, failed, ""))["unavailability"], want);
}

pub(super) fn rate(rate: f64, target: &str) -> String {
    format!(
        "EMV2::OccurrenceDistribution => [OccurrenceRate => {rate:?}; Distribution => Poisson;] applies to {target};"
    )
}

/// A device `U` with the ports `i`, `j`, `o` and `p`.
pub(super) fn unit(body: &str) -> String {
    format!(
        "device U features i: in data port; j: in data port; o: out data port; p: out data port; {} end U;",
        annex(body)
    )
}

pub(super) const THROUGH: &str = "error propagations i: in propagation {A, B}; o: out propagation {A, B};";

pub(super) const CHAIN: &str =
    "s: device Src; u: device U; r: device Rcv; connections c: port s.o -> u.i; d: port u.o -> r.i;";

#[track_caller]
pub(super) fn assert_chain(want: f64, body: &str) -> Value {
    let run = run(&unit(body), CHAIN, "r.Failed", "");
    assert!(!run.codes().contains(&"ignored-declaration".into()), "{}", run.stdout);
    let got = solved(run);
    assert_close(&got["unavailability"], want);
    got
}

pub(super) fn poisson_rates(all: &[(&str, f64)]) -> String {
    let each = |(target, rate): &(&str, f64)| {
        format!("EMV2::OccurrenceDistribution => [OccurrenceRate => {rate:?};] applies to {target};")
    };
    all.iter().map(each).collect()
}

/// `M.i` goes from the mode `first` to `second` at rate 1, when its timer runs out.
pub(super) fn moded(subclauses: &str) -> String {
    let timer = annex(&format!(
        "component error behavior events e: error event; detections all -[e]-> ring!; end component; properties {}",
        poisson_rates(&[("e", 1.0)])
    ));
    format!(
        "device Timer features ring: out event port; {timer} end Timer; system M features i: in data port; end M;
         system implementation M.i subcomponents t: device Timer; modes first: initial mode; second: mode; go: first -[t.ring]-> second;
         {subclauses} end M.i;"
    )
}

pub(super) fn mttf_of_moded(subclauses: &str) -> serde_json::Value {
    solved(run(&moded(subclauses), "m: system M.i;", "m.Failed", ""))["mttf"].clone()
}
