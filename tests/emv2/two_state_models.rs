//! Builds systems of devices that are operational or failed.

use serde_json::Value;

use crate::support::solve;

pub(super) fn occurs(kind: &str, value: f64, target: &str) -> String {
    format!(
        "EMV2::OccurrenceDistribution => [ProbabilityValue => {value:e}; Distribution => {kind};] applies to {target};"
    )
}

pub(super) fn rates(all: &[(&str, f64)]) -> String {
    all.iter().fold("properties ".into(), |text: String, (target, rate)| text + &occurs("Poisson", *rate, target))
}

pub(super) fn named_unit(name: &str, annex: &str) -> String {
    format!(
        "system {name} features i: in data port; j: in data port; k: in data port; o: out data port; alarm: out event port;
         annex EMV2 {{** use types ErrorLibrary; {annex} **}}; end {name};"
    )
}

/// `Top.impl` has the sections `inside`, and is failed when `failed` holds.
pub(super) fn system(library: &str, units: &str, inside: &str, failed: &str) -> String {
    format!(
        "package P public annex EMV2 {{** {library} **}}; {units} system Top end Top;
         system implementation Top.impl subcomponents {inside}
         annex EMV2 {{** use types ErrorLibrary; use behavior ErrorLibrary::FailAndRecover;
           composite error behavior states [{failed}]-> Failed; end composite; **}}; end Top.impl; end P;"
    )
}

/// One component with the events `A` and `B`.
pub(super) fn alone(states: &str, transitions: &str, properties: &str, failed: &str) -> String {
    let library = format!(
        "error behavior M use types ErrorLibrary; events A: error event; B: error event;
         states Ok: initial state; {states} transitions {transitions} end behavior;"
    );
    system(&library, &named_unit("U", &format!("use behavior M; {properties}")), "u: system U;", failed)
}

pub(super) const PORTS: &str = "error propagations i: in propagation {ServiceError}; j: in propagation {ServiceError};
    k: in propagation {ServiceError}; o: out propagation {ServiceOmission};";

/// Shows an omission while it is failed.
pub(super) fn repairable_sender(failure: f64, repair: f64) -> String {
    let properties = rates(&[("Failure", failure), ("Recovery", repair)]);
    named_unit(
        "Sender",
        &format!(
            "use behavior ErrorLibrary::FailAndRecover; {PORTS} flows f: error source o when Failed; end propagations; {properties}"
        ),
    )
}

/// Is failed while `condition` holds.
pub(super) fn receiver(condition: &str, sound: &str) -> String {
    let transitions = format!("Operational -[{condition}]-> Failed; Failed -[{sound}]-> Operational;");
    named_unit(
        "Receiver",
        &format!(
            "use behavior Two; {PORTS} end propagations; component error behavior transitions {transitions} end component;"
        ),
    )
}

pub(super) const TWO: &str = "error behavior Two states Operational: initial state; Failed: state; end behavior;";

pub(super) fn unavailability(text: &str) -> Value {
    solve(text, "")["unavailability"].clone()
}
