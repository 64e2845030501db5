//! Who hears whom in the first annex, where modes, bindings and arrays meet. Everything fails at rate 1.

use crate::support::{Run, assert_close, run_on, solved};

fn run(declarations: &str, inside: &str) -> Run {
    run_with(declarations, &format!("{inside} annex Error_Model {{**"), "r[Down]")
}

/// `inside` ends within the root's annex.
/// `Src` and `Net` show `Bad` once they are down, `Rcv` goes down when it hears that, and `Switch` raises an event.
fn run_with(declarations: &str, inside: &str, failed: &str) -> Run {
    let component = |category: &str, name: &str, features: &str, annex: &str| {
        format!("{category} {name} {features} annex Error_Model {{** {annex} **}}; end {name};")
    };
    let parts = [
        component("system", "Src", "features o: out data port;", "Model => Source.i;"),
        component("bus", "Net", "", "Model => Source.i;"),
        component("system", "Rcv", "features i: in data port;", "Model => Sink.i;"),
        component(
            "system",
            "Switch",
            "features e: out event port;",
            "Model => Source.i; Guard_Event => self[Down] applies to e;",
        ),
    ];
    let text = format!(
        "package P public annex Error_Model {{**
          error model Source features Ok: initial error state; Down: error state; Fault: error event {{Occurrence => poisson 1}};
            Bad: out error propagation {{Occurrence => fixed 1}}; end Source;
          error model implementation Source.i transitions Ok -[Fault]-> Down; Down -[out Bad]-> Down; end Source.i;
          error model Sink features Ok: initial error state; Down: error state; Bad: in error propagation; end Sink;
          error model implementation Sink.i transitions Ok -[in Bad]-> Down; end Sink.i;
          error model Service features Up: initial error state; Failed: error state; end Service; **}};
        {} system Quiet features o: out data port; end Quiet; {declarations} system Top end Top;
        system implementation Top.i subcomponents {inside} Model => Service;
          Derived_State_Mapping => Failed when {failed}, Up when others; **}}; end Top.i; end P;",
        parts.concat()
    );
    run_on(text, "solve model.aadl --root Top.i --format json")
}

#[test]
fn a_platform_is_heard_in_every_mode_that_reaches_it() {
    let system = "r: system Rcv; q: system Quiet; w: system Switch; b: bus Net; v: virtual bus;
        connections c: port q.o -> r.i; modes one: initial mode; two: mode; one -[w.e]-> two; properties";
    let twice =
        "Actual_Connection_Binding => (reference (b)) in modes (one), (reference (b)) in modes (two) applies to";
    for bindings in
        [format!("{twice} c;"), format!("{twice} v; Actual_Connection_Binding => (reference (v)) applies to c;")]
    {
        assert_close(&solved(run("", &format!("{system} {bindings}")))["mttf"], 1.0);
    }
}

#[test]
fn a_binding_for_one_mode_leaves_the_inherited_one_in_the_others() {
    let inside = "r: system Rcv; w: system Switch; b, d: bus Net; modes one: initial mode; two: mode; one -[w.e]-> two;
        properties Actual_Processor_Binding => (reference (b)); Actual_Processor_Binding => (reference (d)) in modes (two) applies to r;";
    // Until the switch, `b` counts. Then `d` does, which may have failed meanwhile.
    assert_close(&solved(run("", inside))["mttf"], 0.5 + 1.0 / 3.0);
}

#[test]
fn the_elements_of_a_port_array_are_counted() {
    let voter = "system V features i: in data port[2]; annex Error_Model {** Model => Sink.i;
        Guard_In => Bad when 2 ormore (i[Bad]), mask when others applies to i; **}; end V;";
    assert_close(&solved(run(voter, "s: system Src[2]; r: system V; connections c: port s.o -> r.i;"))["mttf"], 1.5);
}

#[test]
fn a_guard_needs_no_connection_inside_its_component() {
    let outer = "system X features o: out data port; end X; system implementation X.i subcomponents q: system Quiet;
        connections c: port q.o -> o in modes (two); modes one: initial mode; two: mode;
        annex Error_Model {** Model => Source.i; Guard_Out => Bad when self[Down], mask when others applies to o; **}; end X.i;";
    assert_close(&solved(run(outer, "x: system X.i; r: system Rcv; connections c: port x.o -> r.i;"))["mttf"], 1.0);
}

#[test]
fn each_pair_of_a_connection_between_arrays_has_its_own_error_model() {
    let mttf = |senders: usize, pattern: &str, target: &str, failed: &str| {
        let inside = format!(
            "s: system Quiet[{senders}]; r: system Rcv[3]; connections c: port s.o -> r.i {pattern};
            annex Error_Model {{** Model => Source.i applies to {target};"
        );
        solved(run_with("", &inside, failed))["mttf"].clone()
    };
    let third = 1.0 / 3.0;
    for (failed, want) in [
        ("r[2][Down]", 1.0),
        ("1 ormore (r[Down])", third),
        ("2 ormore (r[Down])", third + 0.5),
        ("3 ormore (r[Down])", third + 0.5 + 1.0),
        ("2 ormore (c[Down])", third + 0.5),
        ("c[1][Down] and r[1][Down]", 1.0),
        ("c[1][Down] and r[2][Down]", 1.5),
    ] {
        assert_close(&mttf(3, "", "c", failed), want);
        assert_close(&mttf(1, "", "c", failed), want);
    }
    assert_close(&mttf(3, "", "c[2]", "1 ormore (r[Down])"), 1.0);
    // Each receiver has two connections.
    assert_close(
        &mttf(2, "{Connection_Pattern => ((All_To_All));}", "c", "3 ormore (r[Down])"),
        (third + 0.5 + 1.0) / 2.0,
    );
    for (target, failed) in [("c[4]", "r[Down]"), ("c", "c[4][Down]")] {
        let inside = format!(
            "s: system Quiet[3]; r: system Rcv[3]; connections c: port s.o -> r.i;
            annex Error_Model {{** Model => Source.i applies to {target};"
        );
        assert!(run_with("", &inside, failed).codes().contains(&"unresolved-name".into()), "{target} {failed}");
    }
}
