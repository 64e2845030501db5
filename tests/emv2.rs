//! EMV2 against closed forms, and against the same models in the first version of the annex.

use serde_json::Value;

use crate::cases::{assert_measures, expected};
use crate::support::{assert_close, changed, run, run_on, solve, solved};

fn occurs(kind: &str, value: f64, target: &str) -> String {
    format!(
        "EMV2::OccurrenceDistribution => [ProbabilityValue => {value:e}; Distribution => {kind};] applies to {target};"
    )
}

fn rates(all: &[(&str, f64)]) -> String {
    all.iter().fold("properties ".into(), |text: String, (target, rate)| text + &occurs("Poisson", *rate, target))
}

fn unit(name: &str, annex: &str) -> String {
    format!(
        "system {name} features i: in data port; j: in data port; k: in data port; o: out data port; alarm: out event port;
         annex EMV2 {{** use types ErrorLibrary; {annex} **}}; end {name};"
    )
}

/// `Top.impl` has the sections `inside`, and is failed when `failed` holds.
fn system(library: &str, units: &str, inside: &str, failed: &str) -> String {
    format!(
        "package P public annex EMV2 {{** {library} **}}; {units} system Top end Top;
         system implementation Top.impl subcomponents {inside}
         annex EMV2 {{** use types ErrorLibrary; use behavior ErrorLibrary::FailAndRecover;
           composite error behavior states [{failed}]-> Failed; end composite; **}}; end Top.impl; end P;"
    )
}

/// One component with the events `A` and `B`.
fn alone(states: &str, transitions: &str, properties: &str, failed: &str) -> String {
    let library = format!(
        "error behavior M use types ErrorLibrary; events A: error event; B: error event;
         states Ok: initial state; {states} transitions {transitions} end behavior;"
    );
    system(&library, &unit("U", &format!("use behavior M; {properties}")), "u: system U;", failed)
}

const PORTS: &str = "error propagations i: in propagation {ServiceError}; j: in propagation {ServiceError};
    k: in propagation {ServiceError}; o: out propagation {ServiceOmission};";

/// Shows an omission while it is failed.
fn sender(failure: f64, repair: f64) -> String {
    let properties = rates(&[("Failure", failure), ("Recovery", repair)]);
    unit(
        "Sender",
        &format!(
            "use behavior ErrorLibrary::FailAndRecover; {PORTS} flows f: error source o when Failed; end propagations; {properties}"
        ),
    )
}

/// Is failed while `condition` holds.
fn receiver(condition: &str, sound: &str) -> String {
    let transitions = format!("Operational -[{condition}]-> Failed; Failed -[{sound}]-> Operational;");
    unit(
        "Receiver",
        &format!(
            "use behavior Two; {PORTS} end propagations; component error behavior transitions {transitions} end component;"
        ),
    )
}

const TWO: &str = "error behavior Two states Operational: initial state; Failed: state; end behavior;";

fn unavailability(text: &str) -> Value {
    solve(text, "")["unavailability"].clone()
}

fn assert_case(name: &str, text: &str) {
    let want = &expected()[name];
    assert_measures(&solve(text, &format!("--time {}", want["time"])), want);
}

#[test]
fn the_majority_vote_gives_the_same_numbers() {
    let voter =
        receiver("2 ormore (i {ServiceOmission}, j {ServiceError}, k)", "i {NoError} and j {NoError} and k {NoError}");
    let inside = "a, b, c: system Sender; v: system Receiver; connections x: port a.o -> v.i; y: port b.o -> v.j; z: port c.o -> v.k;";
    assert_case("majority_vote", &system(TWO, &(sender(1e-3, 0.0) + &voter), inside, "v.Failed"));
}

#[test]
fn the_isolated_component_gives_the_same_numbers() {
    assert_case("isolated", &crate::support::read("tests/cases/emv2/isolated.aadl"));
}

#[test]
fn the_bound_process_gives_the_same_numbers() {
    assert_case("bound_process", &crate::support::read("tests/cases/emv2/bound_process.aadl"));
}

#[test]
fn fixed_probabilities_give_a_fault_tree() {
    let part =
        unit("U", &format!("use behavior ErrorLibrary::FailStop; properties {}", occurs("Fixed", 1e-5, "Failure")));
    let (p, q) = (1e-5f64, 1.0 - 1e-5);
    let exactly = [6.0 * p * p * q * q, 4.0 * p.powi(3) * q, p.powi(4)];
    for count in 2..=4 {
        let failed = format!("{count} ormore (a.FailStop, b.FailStop, c.FailStop, d.FailStop)");
        assert_close(
            &unavailability(&system("", &part, "a, b, c, d: system U;", &failed)),
            exactly[count - 2..].iter().sum(),
        );
    }
}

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
fn branch_probabilities_count() {
    let states = "Failed: state; Spent: state;";
    let (timed, fixed) = (rates(&[("A", 2.0)]), format!("properties {}", occurs("Fixed", 0.5, "A")));
    let branches = "Ok -[A]-> (Failed with 0.2, Spent with others);";
    assert_close(&unavailability(&alone(states, branches, &timed, "u.Failed")), 0.2);
    assert_close(&unavailability(&alone(states, branches, &fixed, "u.Failed")), 0.1);
    let retried = "Ok -[A]-> (Failed with 0.2, same state with others);";
    assert_close(&solve(&alone(states, retried, &timed, "u.Failed"), "")["mttf"], 2.5);
    assert_close(&unavailability(&alone(states, retried, &fixed, "u.Failed")), 0.1);
    // Five rounds on average, each until both events have come.
    let joined = alone(states, &retried.replace("[A]", "[A and B]"), &rates(&[("A", 2.0), ("B", 2.0)]), "u.Failed");
    assert_close(&solve(&joined, "")["mttf"], 5.0 * 0.75);
}

#[test]
fn events_joined_by_and_are_both_needed() {
    let both = |properties: &str| alone("Failed: state;", "Ok -[A and B]-> Failed;", properties, "u.Failed");
    assert_close(&solve(&both(&rates(&[("A", 2.0), ("B", 3.0)])), "")["mttf"], 1.0 / 2.0 + 1.0 / 3.0 - 1.0 / 5.0);
    let fixed = both(&format!("properties {} {}", occurs("Fixed", 0.5, "A"), occurs("Fixed", 0.1, "B")));
    assert_close(&unavailability(&fixed), 0.05);
    let swept = solved(run_on(fixed, "sweep model.aadl --vary u.A=0.2..0.8 --steps 2 --format json"));
    assert_close(&swept["curves"][0]["values"][1], 0.08);
}

#[test]
fn a_cycle_of_paths_or_of_conditions_ends_and_does_not_feed_itself() {
    for passing in [
        "flows p: error path all -> o; end propagations;",
        "end propagations; component error behavior propagations all -[i or j]-> o; end component;",
    ] {
        let units = sender(1.0, 3.0) + &unit("Relay", &format!("{PORTS} {passing}")) + &receiver("i", "i {NoError}");
        let inside = "s: system Sender; a, b: system Relay; r: system Receiver;
            connections w: port s.o -> a.i; x: port a.o -> b.i; y: port b.o -> a.j; z: port b.o -> r.i;";
        assert_close(&unavailability(&system(TWO, &units, inside, "r.Failed")), 0.25);
    }
}

#[test]
fn an_outer_value_overrides_and_a_source_without_a_state_is_never_repaired() {
    let source = unit("S", &format!("{PORTS} flows f: error source o; end propagations; {}", rates(&[("f", 1.0)])));
    let text = system(
        TWO,
        &(source + &receiver("i", "i {NoError}")),
        "s: system S; r: system Receiver; connections c: port s.o -> r.i;",
        "r.Failed",
    );
    assert_close(&unavailability(&text), 1.0);
    assert_close(
        &solve(&changed(&text, "end composite;", &format!("end composite; {}", rates(&[("^s@f", 4.0)]))), "")["mttf"],
        0.25,
    );
}

#[test]
fn a_mapping_changes_the_type_on_a_path() {
    let library = format!(
        "{TWO} type mappings Late use types ErrorLibrary; {{ServiceOmission}} -> {{LateServiceStart}}; end mappings;"
    );
    let relay = unit("Relay", &format!("{PORTS} flows p: error path i -> o use mappings Late; end propagations;"));
    let inside =
        "s: system Sender; a: system Relay; r: system Receiver; connections x: port s.o -> a.i; y: port a.o -> r.i;";
    for (heard, want) in [("i {SequenceOmission}", 0.25), ("i {ServiceOmission}", 0.0)] {
        let units = sender(1.0, 3.0) + &relay + &receiver(heard, "i {NoError}");
        assert_close(&unavailability(&system(&library, &units, inside, "r.Failed")), want);
    }
}

/// A sender that is never repaired, and raises `alarm` once it has failed.
fn detecting_sender() -> String {
    changed(
        &sender(1.0, 0.0),
        "properties",
        "component error behavior detections Failed -[]-> alarm!; end component; properties",
    )
}

#[test]
fn a_detection_switches_the_mode() {
    let inside = "a, b: system Sender; r: system Receiver;
        connections x: port a.o -> r.i in modes (first); y: port b.o -> r.i in modes (second);
        modes first: initial mode; second: mode; first -[a.alarm]-> second;";
    assert_close(
        &solve(&system(TWO, &(detecting_sender() + &receiver("i", "i {NoError}")), inside, "r.Failed"), "")["mttf"],
        1.5,
    );
}

#[test]
fn what_cannot_be_quantified_is_named() {
    let text = alone("Failed: state;", "Ok -[A]-> Failed;", "", "u.Failed");
    let run = run_on(&text, "solve model.aadl --format json");
    assert!(
        run.codes().contains(&"missing-occurrence".into())
            && run.json()["assumptions"].to_string().contains("never happens")
    );
    let binomial = alone(
        "Failed: state;",
        "Ok -[A]-> Failed;",
        &format!("properties {}", occurs("Binominal", 0.1, "A")),
        "u.Failed",
    );
    let [checked, solved] = ["check", "solve"].map(|it| run_on(&binomial, &format!("{it} model.aadl --format json")));
    assert_eq!((checked.status, solved.status, solved.codes().contains(&"unsupported".into())), (0, 1, true));
}

#[test]
fn a_type_that_the_receiver_does_not_handle_is_reported() {
    let inside = "s: system Sender; r: system Receiver; connections c: port s.o -> r.i;";
    let text = system(TWO, &(sender(1.0, 3.0) + &receiver("i", "i {NoError}")), inside, "r.Failed");
    let is_reported =
        |text: &str| run_on(text, "check model.aadl --format json").codes().contains(&"unhandled-type".into());
    assert!(!is_reported(&text) && is_reported(&changed(&text, "{ServiceOmission}", "{LateDelivery}")));
}

#[test]
fn a_missing_package_gives_one_finding() {
    let text = "package P public with Gone; system S features a: in data port Gone::A; b: in data port Gone::B;
        annex EMV2 {** use types Gone; error propagations a: in propagation {X, Y}; end propagations; **}; end S; end P;";
    assert_eq!(run_on(text, "check model.aadl --format json").codes(), ["unresolved-name"]);
}

#[test]
fn the_pumps_in_isolation_fail_only_together() {
    let down = 2e-4 / (2e-4 + 1.0 / 20.0);
    assert_close(&solved(run("solve examples/pumps --iteration 1 --format json"))["unavailability"], down * down);
}

#[test]
fn a_rate_may_depend_on_the_mode() {
    // The spare fails at 0.5 while it waits, and at 2 once the first unit has failed.
    let inside = "a, b: system Sender; modes first: initial mode; second: mode; first -[a.alarm]-> second;";
    let with = |values: &str| {
        let property =
            format!("end composite; properties EMV2::OccurrenceDistribution => {values} applies to ^b@Failure;");
        changed(&system("", &detecting_sender(), inside, "a.Failed and b.Failed"), "end composite;", &property)
    };
    let waiting = "[OccurrenceRate => 0.5;] in modes (first)";
    for rest in ["[OccurrenceRate => 2.0;]", "[OccurrenceRate => 2.0;] in modes (second)"] {
        assert_close(
            &solve(&with(&format!("{waiting}, {rest}")), "")["mttf"],
            1.0 / 1.5 + (1.0 / 2.0 + 0.5 / 1.0) / 1.5,
        );
    }
    let both = with(&format!("{waiting}, [OccurrenceRate => 2.0;]"));
    let sweep = |name: &str| run_on(&both, &format!("sweep model.aadl --vary {name}=1..2 --steps 2 --format json"));
    assert_eq!((sweep("b.Failure").status, sweep("b.Failure#2").status), (1, 0));
    // In the second mode the spare has its own rate of 1, or one draw.
    assert_close(&solve(&with(waiting), "")["mttf"], 1.0 / 1.5 + 1.0);
    assert_close(&unavailability(&with(&format!("{waiting}, [ProbabilityValue => 0.5;]"))), 2.0 / 3.0);
}

#[test]
fn the_guidelines_hold_in_emv2() {
    let inside = "s: system Sender; r: system Receiver; connections c: port s.o -> r.i;";
    let text = system(TWO, &(sender(1.0, 3.0) + &receiver("i", "i {NoError}")), inside, "r.Failed");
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
fn composite_states_that_pass_for_working_are_reported() {
    let text = system("", &sender(1.0, 3.0), "a: system Sender; b: system Sender;", "a.Failed and b.Failed");
    let text = changed(&text, &format!("{PORTS} flows f: error source o when Failed; end propagations;"), "");
    let found = |rules: &str| {
        run_on(changed(&text, "[a.Failed and b.Failed]-> Failed;", rules), "check model.aadl --format json").codes()
    };
    let (both_work, one_works) =
        ("[a.Operational and b.Operational]-> Operational;", "[a.Operational or b.Operational]-> Operational;");
    let (both_fail, one_fails) = ("[a.Failed and b.Failed]-> Failed;", "[a.Failed or b.Failed]-> Failed;");
    for (rules, want) in [
        ([both_work, both_fail], &["incomplete-state-mapping"][..]),
        ([one_works, one_fails], &["overlapping-guards"]),
        ([both_work, "[a.Failed or b.Faild]-> Failed;"], &["unresolved-name"]),
        ([both_work, one_fails], &[]),
        ([one_fails, one_works], &[]),
        ([both_work, "[others]-> Failed;"], &[]),
        ([both_fail, ""], &[]),
    ] {
        assert_eq!(found(&rules.concat()), want, "{rules:?}");
    }
}

#[test]
fn quick_fixes_mend_emv2() {
    let with = |transitions, properties: &str| alone("Failed: state;", transitions, properties, "u.Failed");
    let given = rates(&[("A", 1.0)]);
    let built_in = system("", &unit("U", "use behavior ErrorLibrary::FailStop;"), "u: system U;", "u.FailStop");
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
