//! Invalid EMV2, and what is reported for it.

use faultnet_model::diagnostics::Severity;

use crate::diagnostics::assert_mended;
use crate::support::{changed, findings, workspace};

/// A valid model. Each test changes a piece of it.
const MODEL: &str = "package Plant
public
  annex EMV2 {**
    error types
      Loss: type; Brief: type extends Loss; Long: type extends Loss; Late: type; Wrong: type;
      Gone renames type Loss; Timing: type set {Late}; Any: type set {Loss, Late};
    end types;
    error behavior Wearing
    use types Plant;
    events Break: error event; Slip: error event {Late};
    states Working: initial state; Slow: state {Late}; Failed: state {Loss, Late};
    transitions
      Working -[Slip]-> Slow;
      Working -[Break]-> Failed {Loss};
    end behavior;
    error behavior Plain
    states Working: initial state; Failed: state;
    end behavior;
  **};

  feature group Pins
  features up: out data port;
  end Pins;

  feature group Sockets
  inverse of Pins
  end Sockets;

  device Relay
  features
    heard: in data port; sent: out data port; both: in out data port;
    pins: feature group Pins; sockets: feature group Sockets; turned: feature group inverse of Sockets;
    annex EMV2 {**
      use types Plant; use behavior Plant::Wearing;
      error propagations
        heard: in propagation {Loss, Late};
        sent: out propagation {Any};
        both: in propagation {Loss}; both: out propagation {Loss};
        pins.up: out propagation {Loss}; sockets.up: in propagation {Loss}; turned.up: out propagation {Loss};
      flows
        through: error path heard -> sent;
      end propagations;
      component error behavior
      transitions Working -[both]-> Failed;
      propagations Failed -[]-> sent {Loss};
      end component;
    **};
  end Relay;

  system Top
  end Top;

  system implementation Top.impl
  subcomponents relay: device Relay;
    annex EMV2 {**
      use types Plant; use behavior Plant::Wearing;
      component error behavior transitions Working -[relay.sent {Brief}]-> Failed; end component;
      composite error behavior states [relay.Failed {Late}]-> Slow {Late}; end composite;
    **};
  end Top.impl;
end Plant;
";

const CODES: [&str; 12] = [
    "syntax",
    "unresolved-name",
    "duplicate-name",
    "misplaced",
    "propagation-direction",
    "type-product",
    "overlapping-types",
    "undeclared-type",
    "several-types",
    "missing-type",
    "branch-probabilities",
    "replaced-behavior",
];

/// Each finding of these rules, as its severity, its code and the text that it marks.
fn found_in(texts: &[&str]) -> Vec<String> {
    let (snapshot, files) = workspace(texts);
    let described = |finding: faultnet_ide::Finding| {
        let text = texts[files.iter().position(|it| *it == finding.location.file).unwrap()];
        let severity = if finding.severity == Severity::Error { "error" } else { "warning" };
        format!("{severity} {}: {}", finding.code, &text[finding.location.range])
    };
    findings(&snapshot, &files).into_iter().filter(|it| CODES.contains(&it.code)).map(described).collect()
}

#[test]
fn the_model_keeps_every_rule() {
    assert_eq!(found_in(&[MODEL]), [""; 0]);
}

/// Takes what replaces `piece`, each with the one finding that it brings, or with none.
#[track_caller]
fn assert_each(piece: &str, cases: &[(&str, &str)]) {
    for (new, wanted) in cases {
        assert_eq!(found_in(&[&changed(MODEL, piece, new)]).join("\n"), *wanted, "{new}");
    }
}

#[test]
fn a_condition_reads_only_what_reaches_the_component() {
    assert_each("-[both]-> Failed", &[("-[sent {Loss}]-> Failed", "error propagation-direction: sent")]);
    assert_each("Failed -[]->", &[("Failed -[heard and pins.up]->", "error propagation-direction: pins.up")]);
    assert_each(
        "relay.sent {Brief}",
        &[("relay.heard", "error propagation-direction: relay.heard"), ("relay.both", ""), ("relay.pins.up", "")],
    );
}

#[test]
fn a_propagation_has_the_direction_of_its_feature() {
    assert_each(
        "flows",
        &[
            ("heard: out propagation {Loss}; flows", "error propagation-direction: heard"),
            ("sockets.up: out propagation {Loss}; flows", "error propagation-direction: up"),
            ("turned.up: in propagation {Loss}; flows", "error propagation-direction: up"),
            ("pins: in propagation {Loss}; processor: in propagation {Loss}; flows", ""),
        ],
    );
}

#[test]
fn products_join_hierarchies_and_members_do_not_overlap() {
    assert_each(
        "end types;",
        &[
            ("S: type set {Brief * Long}; end types;", "error type-product: Brief * Long"),
            ("S: type set {Late * Gone * Brief}; end types;", "error type-product: Late * Gone * Brief"),
            ("S: type set {Brief * Late, Long * Late, Loss}; end types;", ""),
            ("S: type set {Brief, Loss}; end types;", "warning overlapping-types: Brief"),
            ("S: type set {Loss, Gone}; end types;", "warning overlapping-types: Gone"),
            ("S: type set {Timing, Any}; end types;", "warning overlapping-types: Any"),
            ("S: type set {Late * Brief, Loss * Late}; end types;", "warning overlapping-types: Late * Brief"),
            ("S: type set {Late * Loss, Loss * Late}; end types;", "warning overlapping-types: Loss * Late"),
        ],
    );
    assert_each(
        "flows",
        &[
            ("sent: not out propagation {Brief}; flows", "warning overlapping-types: Brief"),
            ("sent: not out propagation {Wrong}; both: not in propagation {Late}; flows", ""),
        ],
    );
}

#[test]
fn no_error_stands_alone_and_on_no_event() {
    assert_each(
        "-[both]-> Failed",
        &[
            ("-[both {NoError, Loss}]-> Failed {Loss}", "error misplaced: NoError, Loss"),
            ("-[Break {NoError}]-> Failed {Loss}", "error misplaced: NoError"),
            ("-[both {NoError} and heard {Late}]-> Failed", ""),
        ],
    );
}

#[test]
fn a_typed_state_gets_a_type() {
    let missing = "warning missing-type: Failed";
    assert_each(
        "Working -[both]-> Failed",
        &[
            ("Working -[Break]-> Failed", missing),
            ("all -[Break]-> Failed", missing),
            ("Working -[Slip or Break]-> Failed", missing),
            ("Working -[Break]-> (Failed with 0.5, same state with others)", missing),
            ("Working -[both and Slip]-> Failed", missing),
            ("Working -[heard]-> Slow", "warning missing-type: Slow"),
            ("Working -[heard {Late}]-> Slow", ""),
            ("Working -[both and Break]-> Failed", ""),
            ("Slow -[Break]-> Failed", ""),
        ],
    );
    assert_each("-> sent {Loss}", &[("-> sent", "warning missing-type: sent"), ("-> both", "")]);
    let untyped = changed(MODEL, "Working -[both]-> Failed", "Working -[Break]-> Failed");
    let rules =
        "type transformations Making use types Plant; all -[]-> {Loss}; end transformations; error behavior Plain";
    let transformed = changed(&untyped, "error behavior Plain", rules);
    let using = changed(
        &transformed,
        "component error behavior",
        "component error behavior use transformations Plant::Making;",
    );
    assert_eq!(found_in(&[&using]), [""; 0]);
}

#[test]
fn a_target_names_one_type() {
    let several = "warning several-types: Loss, Late";
    assert_each("-> Failed {Loss}", &[("-> Failed {Loss, Late}", several), ("-> Failed {Timing}", "")]);
    assert_each("-> sent {Loss}", &[("-> sent {Any}", "warning several-types: Any"), ("-> sent {NoError}", "")]);
    assert_each("heard -> sent", &[("heard -> sent {Loss, Late}", several), ("heard {Loss, Late} -> sent {Gone}", "")]);
    assert_each("-> Slow {Late}", &[("-> Failed {Loss, Late}", several)]);
}

#[test]
fn flows_and_rules_name_declared_types() {
    let wrong = "warning undeclared-type: Wrong";
    assert_each(
        "path heard -> sent",
        &[
            ("source sent {Wrong}", wrong),
            ("source sent {Brief} when Failed {Wrong}", wrong),
            ("source all {Late}", "warning undeclared-type: Late"),
            ("sink heard {Wrong}", wrong),
            ("path heard -> sent {Wrong}", wrong),
            ("path heard -> both", "warning undeclared-type: both"),
            ("path heard {Brief} -> both", ""),
            ("path heard -> both; rest: error sink heard {Late}", ""),
        ],
    );
    assert_each(
        "Working -[both]-> Failed",
        &[
            ("Slow {Wrong} -[both]-> Failed", wrong),
            ("Working -[both {Wrong}]-> Failed {Loss}", wrong),
            ("Working -[Break {Wrong}]-> Failed {Loss}", wrong),
            ("Working -[both]-> Failed {Wrong}", wrong),
        ],
    );
    assert_each("-> sent {Loss}", &[("-> sent {Wrong}", wrong)]);
    assert_each("relay.Failed {Late}", &[("relay.Failed {Wrong}", wrong)]);
}

#[test]
fn branches_add_up_to_one() {
    assert_each(
        "-[Slip]-> Slow",
        &[
            ("-[Slip]-> (Slow with 0.7, Failed with 0.2, same state with 0.1)", ""),
            (
                "-[Slip]-> (Slow with 0.7, Failed with 0.2)",
                "warning branch-probabilities: Slow with 0.7, Failed with 0.2",
            ),
            ("-[Slip]-> (Slow with others, Failed with others)", "error branch-probabilities: Failed"),
        ],
    );
}

#[test]
fn subclauses_stand_in_components_and_keep_their_behavior() {
    assert_each("end Pins;", &[("annex EMV2 {** use types Plant; **}; end Pins;", "error misplaced: EMV2")]);
    assert_each(
        "end Top;",
        &[
            ("annex EMV2 {** use behavior Plant::Plain; **}; end Top;", "warning replaced-behavior: Plant::Wearing"),
            ("annex EMV2 {** use behavior Wearing; **}; end Top;", ""),
        ],
    );
}

#[test]
fn names_clash_across_kinds_and_libraries() {
    assert_each("end types;", &[("Wrong: type set {Late}; end types;", "error duplicate-name: Wrong")]);
    assert_each("events Break:", &[("events Slow: error event; Break:", "warning duplicate-name: Slow")]);
    let library = |name: &str, heading: &str, types: &str| {
        format!("package {name} public annex EMV2 {{** error types {heading} {types} end types; **}}; end {name};")
    };
    let (base, rival) = (library("Base", "", "Loss: type;"), library("Rival", "", "Loss: type;"));
    let (left, right) =
        (library("Left", "extends Base with", "A: type;"), library("Right", "extends Base with", "B: type;"));
    let found = |heading, types| found_in(&[&base, &rival, &left, &right, &library("Own", heading, types)]);
    assert_eq!(found("extends Left, Right with", "C: type;"), [""; 0]);
    assert_eq!(found("extends Left with", "LOSS: type;"), ["error duplicate-name: LOSS"]);
    assert_eq!(found("extends Left, Rival with", "C: type;"), ["error duplicate-name: Rival"]);
}

#[test]
fn quick_fixes_remove_a_member_and_add_a_type() {
    for set in ["{Brief, Loss, Late}", "{Loss, Late, Brief}"] {
        assert_mended(changed(MODEL, "{Loss, Late}", set), "overlapping-types");
    }
    assert_mended(changed(MODEL, "-[Slip]-> Slow", "-[Break]-> Slow"), "missing-type");
}
