//! Type mappings and transformations.

use super::two_state_models::{PORTS, TWO, named_unit, receiver, repairable_sender, system, unavailability};
use super::typed_models::{annex, chance, hears, run};
use crate::support::{assert_close, solved};

#[test]
fn a_mapping_changes_the_type_on_a_path() {
    let library = format!(
        "{TWO} type mappings Late use types ErrorLibrary; {{ServiceOmission}} -> {{LateServiceStart}}; end mappings;"
    );
    let relay =
        named_unit("Relay", &format!("{PORTS} flows p: error path i -> o use mappings Late; end propagations;"));
    let inside =
        "s: system Sender; a: system Relay; r: system Receiver; connections x: port s.o -> a.i; y: port a.o -> r.i;";
    for (heard, want) in [("i {SequenceOmission}", 0.25), ("i {ServiceOmission}", 0.0)] {
        let units = repairable_sender(1.0, 3.0) + &relay + &receiver(heard, "i {NoError}");
        assert_close(&unavailability(&system(&library, &units, inside, "r.Failed")), want);
    }
}

#[test]
fn a_transformation_reads_every_type() {
    let with = |condition: &str| {
        let declarations = format!(
            "annex EMV2 {{** type transformations T use types P; all -[{{A}}]-> {{A1}}; all -[{{B}}]-> {{A2}}; end transformations;
            error behavior Typed use types P; use transformations T; events e: error event {{A, B}}; f: error event {{A}};
            states Ok: initial state; Failed: state {{A1, A2}}; transitions Ok -[{condition}]-> Failed; end behavior; **}};
            device U annex EMV2 {{** use types P; use behavior Typed; properties {} {} **}}; end U;",
            chance(0.1, "e"),
            chance(0.1, "f")
        );
        run(&declarations, "u: device U;", "u.Failed {A2}", "")
    };
    assert_close(&solved(with("e"))["unavailability"], 0.1);
    assert_close(&solved(with("e and f"))["unavailability"], 0.01);
}

#[test]
fn a_connection_transformation_reads_both_its_source_and_its_bus() {
    let rules = "{A} -[{NoError}]-> {A1}; {NoError} -[{B}]-> {A2}; {A} -[{B}]-> {B};";
    for (heard, want) in [("A1", 0.1 * 0.8), ("A2", 0.9 * 0.2), ("B", 0.1 * 0.2)] {
        let receiver =
            hears("i", &format!("i {{{heard}}}")).replace("end component", "Failed -[i {NoError}]-> Ok; end component");
        let declarations = format!(
            "annex EMV2 {{** type transformations T use types P; {rules} end transformations; **}};
             bus Net {} end Net; device S features o: out data port; {} end S; device N features i: in data port; {receiver} end N;",
            annex(&format!("error propagations bindings: out propagation {{B}}; end propagations; properties {}", chance(0.2, "bindings"))),
            annex(&format!("error propagations o: out propagation {{A}}; end propagations; properties {}", chance(0.1, "o"))),
        );
        let inside = format!(
            "n: bus Net; s: device S; r: device N; connections c: port s.o -> r.i;
             properties Actual_Connection_Binding => (reference (n)) applies to c; {}",
            annex("connection error use transformations T; end connection;")
        );
        assert_close(&solved(run(&declarations, &inside, "r.Failed", ""))["unavailability"], want);
    }
}
