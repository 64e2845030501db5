//! Fault trees, cut sets, importance, FMEA and FHA of small models, against closed forms.

#[path = "safety/cut_sets.rs"]
mod cut_sets;
#[path = "safety/effects.rs"]
mod effects;
#[path = "safety/hazards.rs"]
mod hazards;
#[path = "safety/trees.rs"]
mod trees;

use serde_json::Value;

use crate::support::{run_on, solved};

/// A package with the root `Top.impl`. `inside` has its subcomponents and connections, and `annex` its error model.
pub(crate) fn system(classifiers: &str, inside: &str, annex: &str) -> String {
    format!(
        "package P public with EMV2, ARP4761, MILSTD882;
        annex EMV2 {{** error types Loss: type; Late: type; end types;
          error behavior B events A: error event; B: error event; Mend: repair event;
          states Working: initial state; Worn: state; Failed: state; end behavior; **}};
        {classifiers}
        system Top features result: out data port; end Top;
        system implementation Top.impl {inside}
          annex EMV2 {{** use types P; use behavior P::B; {annex} **}};
        end Top.impl;
        end P;"
    )
}

/// A device with the ports `i`, `j` and `o`.
pub(crate) fn device(name: &str, flows: &str, behaviour: &str, properties: &str) -> String {
    let section = |word: &str, text: &str, end: &str| {
        if text.is_empty() { String::new() } else { format!("{word} {text} {end}") }
    };
    format!(
        "device {name} features i: in data port; j: in data port; o: out data port; alarm: out event port;
        annex EMV2 {{** use types P; use behavior P::B;
          error propagations i: in propagation {{Loss, Late}}; j: in propagation {{Loss, Late}}; o: out propagation {{Loss, Late}};
          {} end propagations; {} {} **}}; end {name};",
        section("flows", flows, ""),
        section("component error behavior", behaviour, "end component;"),
        section("properties", properties, ""),
    )
}

pub(crate) fn rate(value: f64, element: &str) -> String {
    format!(
        "EMV2::OccurrenceDistribution => [OccurrenceRate => {value:.1e}; Distribution => Poisson;] applies to {element};"
    )
}

pub(crate) fn fixed(value: f64, element: &str) -> String {
    format!(
        "EMV2::OccurrenceDistribution => [ProbabilityValue => {value}; Distribution => Fixed;] applies to {element};"
    )
}

/// Fails by the event `A`, and then sends `Loss`.
pub(crate) fn part(name: &str, properties: &str) -> String {
    device(name, "", "transitions Working -[A]-> Failed; propagations Failed -[]-> o{Loss};", properties)
}

pub(crate) fn fails_if(condition: &str) -> String {
    format!("composite error behavior states [{condition}]-> Failed; end composite;")
}

/// `a or (b and c)`, with the given properties.
pub(crate) fn one_or_two(properties: [&str; 3], more: &str) -> String {
    let parts = part("X", properties[0]) + &part("Y", properties[1]) + &part("Z", properties[2]);
    system(
        &parts,
        "subcomponents a: device X; b: device Y; c: device Z;",
        &(fails_if("a.Failed or (b.Failed and c.Failed)") + more),
    )
}

/// A spare that can fail only once the main part has.
fn cold_spare() -> String {
    let spare = device("Spare", "", "transitions Working -[i{Loss}]-> Worn; Worn -[A]-> Failed;", &rate(0.2, "A"));
    let inside = "subcomponents spare: device Spare; main: device X; connections c: port main.o -> spare.i;";
    system(&(part("X", &rate(0.1, "A")) + &spare), inside, &fails_if("spare.Failed"))
}

#[track_caller]
fn ask(command: &str, text: &str, options: &str) -> Value {
    solved(run_on(text, &format!("{command} model.aadl --root Top.impl --format json {options}")))
}

/// One key of each entry of a list.
fn column(list: &Value, key: &str) -> Value {
    list.as_array().unwrap().iter().map(|it| it[key].clone()).collect()
}

pub(crate) fn within(rate: f64, time: f64) -> f64 {
    -(-rate * time).exp_m1()
}
