//! Errors that travel along bindings.

use super::typed_models::{annex, assert_fails, hears, run, sender};
use crate::support::{assert_close, solved};

#[test]
fn a_virtual_processor_is_bound_to_the_one_that_holds_it() {
    let declarations = format!(
        "{} virtual processor V {} end V; processor implementation Cpu.i subcomponents v: virtual processor V; end Cpu.i;",
        sender("processor Cpu", "bindings", 0.2),
        hears("processor", "processor")
    );
    assert_fails(0.2, &declarations, "c: processor Cpu.i;", "c.v.Failed");
}

#[test]
fn the_closer_binding_replaces_the_other() {
    let parts = format!(
        "{} {} process T {} end T;",
        sender("processor C", "bindings", 0.2),
        sender("processor D", "bindings", 0.3),
        hears("processor", "processor")
    );
    let to = |name: &str| format!("Actual_Processor_Binding => (reference ({name}))");
    for (inside, want) in [
        (format!("t: process T[1] {{{};}}; properties {} applies to t;", to("c"), to("d")), 0.3),
        (format!("t: process T[1]; properties {} applies to t[1]; {} applies to t;", to("d"), to("c")), 0.3),
        (
            format!(
                "t: process T[1] {{{};}}; modes a: initial mode; b: mode; properties {} in modes (b) applies to t;",
                to("c"),
                to("d")
            ),
            0.2,
        ),
    ] {
        assert_fails(want, &parts, &format!("c: processor C; d: processor D; {inside}"), "t.Failed");
    }
}

#[test]
fn a_bus_reaches_only_the_connections_that_are_bound_to_it() {
    let barrier = annex(
        "error propagations i: in propagation {A}; o: out propagation {A}; flows k: error sink i; end propagations;",
    );
    let parts = format!(
        "{} {} device Q features o: out data port[2]; end Q;
        system F features i: in data port; end F; system implementation F.i subcomponents a: device Rcv; b: device Rcv;
          connections x: port i -> a.i; y: port i -> b.i; end F.i;
        system W features i: in data port; o: out data port; {barrier} end W; system implementation W.i connections a: port i -> o; end W.i;",
        sender("bus N", "bindings", 0.2),
        sender("bus O", "bindings", 0.3)
    );
    let to = |name: &str| format!("Actual_Connection_Binding => (reference ({name}))");
    let fan = format!(
        "f: system F.i; connections c: port q.o[1] -> f.i; properties {}; {} applies to f.x;",
        to("n"),
        to("m")
    );
    let ports = format!(
        "a, b: device Rcv; connections c: port q.o[1] -> a.i; d: port q.o[2] -> b.i; properties {} applies to q.o[1]; {} applies to q.o[2];",
        to("n"),
        to("m")
    );
    let barred = format!(
        "w: system W.i; r: device Rcv; connections c: port q.o[1] -> w.i; d: port w.o -> r.i; properties {} applies to c;",
        to("n")
    );
    for (inside, failed, want) in [(&fan, "f.a", 0.3), (&fan, "f.b", 0.2), (&ports, "a", 0.2), (&barred, "r", 0.0)] {
        assert_fails(want, &parts, &format!("n: bus N; m: bus O; q: device Q; {inside}"), &format!("{failed}.Failed"));
    }
}

#[test]
fn a_value_may_depend_on_the_binding() {
    let declarations = sender("processor Cpu", "bindings", 0.0)
        + "processor Other end Other;"
        + &sender("system T features o: out data port;", "o", 0.1);
    let value = "EMV2::OccurrenceDistribution => [ProbabilityValue => 0.4;] applies to ^t@e in binding (Cpu);";
    for (platform, want) in [("c", 0.4), ("d", 0.1)] {
        let inside = format!(
            "c: processor Cpu; d: processor Other; t: system T; properties Actual_Processor_Binding => (reference ({platform})) applies to t;"
        );
        assert_close(&solved(run(&declarations, &inside, "t.Failed", value))["unavailability"], want);
    }
}
