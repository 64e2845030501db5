//! Where EMV2 meets types, precedence, hierarchy and the core language. Each answer is a fault tree's.

use crate::support::{Run, assert_close, changed, run_on, solved};

/// `chance(0.1, "e")`
pub(crate) fn chance(probability: f64, target: &str) -> String {
    format!("EMV2::OccurrenceDistribution => [ProbabilityValue => {probability:?};] applies to {target};")
}

pub(crate) fn annex(body: &str) -> String {
    format!("annex EMV2 {{** use types P; use behavior Plain; {body} **}};")
}

/// Fails with a probability, and then shows `A` on a point.
pub(crate) fn sender(header: &str, point: &str, probability: f64) -> String {
    let behaviour = format!(
        "error propagations {point}: out propagation {{A}}; flows s: error source {point} when Failed; end propagations;
        component error behavior events e: error event; transitions Ok -[e]-> Failed; end component; properties {}",
        chance(probability, "e")
    );
    format!("{header} {} end {};", annex(&behaviour), header.split(' ').nth(1).unwrap())
}

pub(crate) fn hears(point: &str, condition: &str) -> String {
    annex(&format!(
        "error propagations {point}: in propagation {{A, B}}; end propagations;
        component error behavior transitions Ok -[{condition}]-> Failed; end component;"
    ))
}

/// `Src` fails with 0.1, and `Rcv` with any error that it hears.
pub(crate) fn text(declarations: &str, inside: &str, failed: &str, properties: &str) -> String {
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

pub(crate) fn run_with(declarations: &str, inside: &str, failed: &str, properties: &str, command: &str) -> Run {
    run_on(text(declarations, inside, failed, properties), &format!("{command} model.aadl --root Top.i --format json"))
}

pub(crate) fn run(declarations: &str, inside: &str, failed: &str, properties: &str) -> Run {
    run_with(declarations, inside, failed, properties, "solve")
}

#[track_caller]
fn assert_fails(want: f64, declarations: &str, inside: &str, failed: &str) {
    assert_close(&solved(run(declarations, inside, failed, ""))["unavailability"], want);
}

#[test]
fn all_counts_the_elements_of_an_array() {
    for (failed, want) in [("all (r.Failed)", 0.001), ("all - 1 (r.Failed)", 0.028), ("r.Failed", 0.271)] {
        assert_fails(want, "", "r: device Src[3];", failed);
    }
}

#[test]
fn a_counted_operand_is_taken_for_each_element_of_its_array() {
    let inside = "r: device Src[3]; q: device Src[3]; a: device Src;";
    for (failed, want) in [
        ("2 ormore ((r.Failed))", 0.028),
        ("2 ormore (r.Failed or r.Worn)", 0.028),
        ("2 ormore (a.Failed and r.Failed)", 0.0028),
        ("2 ormore (a.Failed, 1 ormore (r.Failed))", 0.0271),
    ] {
        assert_fails(want, "", inside, failed);
    }
    for failed in ["2 ormore (r.Failed and q.Failed)", "2 ormore (r.Failed and 1 ormore (r.Worn))"] {
        assert!(run("", inside, failed, "").codes().contains(&"unsupported".into()), "{failed}");
    }
}

#[test]
fn alternatives_that_hold_together_share_one_draw() {
    for condition in ["i or j", "1 ormore (i, j)", "i {A} or i {A, B}"] {
        let body = format!(
            "error propagations i: in propagation {{A, B}}; j: in propagation {{A, B}}; end propagations;
            component error behavior transitions Ok -[{condition}]-> (Failed with 0.3, same state with others); end component;"
        );
        let receiver = format!("device Two features i: in data port; j: in data port; {} end Two;", annex(&body));
        let inside = "s: device Src; r: device Two; connections c: port s.o -> r.i; d: port s.o -> r.j;";
        assert_fails(0.1 * 0.3, &receiver, inside, "r.Failed");
    }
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
fn what_a_model_says_and_the_results_leave_out_is_named() {
    let undeclared =
        sender("device Odd features o: out data port;", "o", 0.1).replace("source o when", "source o {B} when");
    let both = "EMV2::OccurrenceDistribution => [ProbabilityValue => 0.5; OccurrenceRate => 1.0;] applies to ^s@e;";
    for (declarations, inside, properties, words) in [
        (&*undeclared, "s: device Odd;", "", "does not declare it"),
        ("", "s: device Src;", both, "this rate is left out"),
        ("", "s: device Src;", "EMV2::OccurrenceDistribution => [ProbabilityValue => 0.5;];", "this value is left out"),
    ] {
        let got = solved(run(declarations, inside, "s.Failed", properties));
        assert!(got["assumptions"].to_string().contains(words), "{words}: {}", got["assumptions"]);
    }
    let quoted = "EMV2::StateKind => \"NonWorking\" applies to Worn;";
    assert!(run("", "s: device Src;", "s.Failed", quoted).codes().contains(&"unresolved-name".into()));
}

#[test]
fn own_transitions_count_beside_composite_states() {
    let with = |transition: &str, composite: &str| {
        let body = format!(
            "component error behavior events e: error event; transitions {transition} end component;
            composite error behavior states {composite} end composite; properties {}",
            chance(0.3, "e")
        );
        format!("system M end M; system implementation M.i subcomponents a: device Src; {} end M.i;", annex(&body))
    };
    let model = with("Ok -[e]-> Failed;", "[a.Ok]-> Ok; [others]-> Worn;");
    assert_fails(0.3, &model, "m: system M.i;", "m.Failed");
    assert_fails(0.07, &model, "m: system M.i;", "m.Worn");
    let newer = annex("composite error behavior states [others]-> Failed; end composite;");
    assert_fails(
        0.37,
        &format!("{model} system implementation M.j extends M.i {newer} end M.j;"),
        "m: system M.j;",
        "m.Failed",
    );
    let stranded = run(&with("Worn -[e]-> Failed;", "[a.Failed]-> Worn;"), "m: system M.i;", "m.Failed", "");
    assert!(stranded.codes().contains(&"ignored-declaration".into()));
}

#[test]
fn each_value_reaches_its_type_or_is_reported() {
    let inside = "s: device S; r: device Rcv; connections c: port s.o -> r.i;";
    for (types, own, outer, want, is_reported) in [
        ("A", [chance(0.1, "o.A1"), chance(0.2, "o.A2")].concat(), String::new(), 0.28, false),
        ("A, B", chance(0.1, "o.A, o.B"), String::new(), 0.19, false),
        ("A1", [chance(0.3, "o.A1"), chance(0.1, "o.A")].concat(), String::new(), 0.3, false),
        ("A", chance(0.1, "f"), chance(0.3, "^s@o"), 0.1, false),
        ("A", [chance(0.1, "f"), chance(0.3, "o.A")].concat(), String::new(), 0.1, false),
        ("A", [chance(0.1, "o"), chance(0.3, "o.B")].concat(), String::new(), 0.1, true),
    ] {
        let body = format!(
            "error propagations o: out propagation {{{types}}}; flows f: error source o; end propagations; properties {own}"
        );
        let run =
            run(&format!("device S features o: out data port; {} end S;", annex(&body)), inside, "r.Failed", &outer);
        assert_eq!(run.codes().contains(&"ignored-declaration".into()), is_reported, "{own}");
        assert_close(&solved(run)["unavailability"], want);
    }
}

#[test]
fn a_type_that_meets_only_its_subtype_is_reported() {
    let narrow = format!("device N features i: in data port; {} end N;", hears("i", "i {A1}"));
    let run = run(&narrow, "s: device Src; r: device N; connections c: port s.o -> r.i;", "r.Failed", "");
    assert!(run.codes().contains(&"unhandled-type".into()));
}

#[test]
fn a_wire_needs_only_the_connections_between_its_ends() {
    let outer = format!(
        "device D features i: in data port; end D; system W features i: in data port; {} end W;
        system implementation W.i subcomponents d: device D; connections a: port i -> d.i in modes (two);
        modes one: initial mode; two: mode; end W.i;",
        hears("i", "i")
    );
    assert_fails(0.1, &outer, "s: device Src; w: system W.i; connections c: port s.o -> w.i;", "w.Failed");
}

#[test]
fn a_connection_through_a_component_gives_way_to_its_paths() {
    let inside = "s: device Src; w: system W.i; r: device N; connections c: port s.o -> w.i; d: port w.o -> r.i;";
    let path = annex(
        "error propagations i: in propagation {A}; o: out propagation {B}; flows f: error path i -> o {B}; end propagations;",
    );
    for (own, heard, want) in [(&path[..], "i {B}", 0.1), (&path, "i {A}", 0.0), ("", "i {A}", 0.1)] {
        let declarations = format!(
            "system W features i: in data port; o: out data port; {own} end W;
            system implementation W.i connections a: port i -> o; end W.i; device N features i: in data port; {} end N;",
            hears("i", heard)
        );
        assert_fails(want, &declarations, inside, "r.Failed");
    }
}

#[test]
fn a_connection_takes_properties_from_around_it() {
    let pair = sender("bus Net", "bindings", 0.2)
        + "system W end W; system implementation W.i subcomponents s: device Src[2]; r: device Rcv[2];
           connections c: port s.o -> r.i; end W.i;";
    let bound = "Actual_Connection_Binding => (reference (n)) applies to";
    for (property, want) in [
        ("Connection_Pattern => ((All_To_All)) applies to w.c;".to_owned(), 0.19),
        (format!("{bound} w;"), 0.2 + 0.8 * 0.01),
        (format!("{bound} w.r.i;"), 0.2 + 0.8 * 0.01),
    ] {
        assert_fails(want, &pair, &format!("w: system W.i; n: bus Net; properties {property}"), "all (w.r.Failed)");
    }
}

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
fn an_inverse_group_matches_by_position_and_a_subset_by_name() {
    for (point, want) in [("g.a", 0.0), ("g.b", 0.2)] {
        let declarations = format!(
            "feature group G features a: out data port; b: out data port; end G;
            feature group H features b: in data port; z: out data port; end H; {} device R features g: feature group H; {} end R;",
            sender("device S features g: feature group G;", point, 0.2),
            hears("g.b", "g.b")
        );
        assert_fails(
            want,
            &declarations,
            "s: device S; r: device R; connections c: feature group s.g <-> r.g;",
            "r.Failed",
        );
    }
    let declarations = format!(
        "feature group G features x: out data port; y: out data port; end G;
        feature group H features y: in data port; x: in data port; inverse of G end H;
        {} device R features g: feature group H; {} end R;",
        sender("device S features g: feature group G;", "g.x", 0.2),
        hears("g.y", "g.y")
    );
    assert_fails(0.2, &declarations, "s: device S; r: device R; connections c: feature group s.g <-> r.g;", "r.Failed");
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
fn an_outer_duration_overrides_a_rate_and_a_source_with_no_type_is_heard() {
    let unit = "device U annex EMV2 {** use behavior ErrorLibrary::FailAndRecover; properties
        EMV2::OccurrenceDistribution => [OccurrenceRate => 0.1;] applies to Failure;
        EMV2::OccurrenceDistribution => [OccurrenceRate => 1.0;] applies to Recovery; **}; end U;";
    let duration = "EMV2::DurationDistribution => [Duration => 10 hr .. 10 hr;] applies to ^u@Recovery;";
    assert_close(&solved(run(unit, "u: device U;", "u.Failed", duration))["unavailability"], 0.5);
    let source = annex(&format!("connection error f: error source c; end connection; properties {}", chance(0.3, "f")));
    let inside = format!("s: device Src; r: device Rcv; connections c: port s.o -> r.i; {source}");
    assert_fails(1.0 - 0.9 * 0.7, "", &inside, "r.Failed");
}

#[test]
fn the_elements_of_a_port_array_are_counted() {
    let inside = "s: device Src[3]; r: device V; connections c: port s.o -> r.i;";
    for (condition, want) in [("2 ormore (i {A})", 0.028), ("all (i)", 0.001), ("i", 0.271)] {
        assert_fails(
            want,
            &format!("device V features i: in data port[3]; {} end V;", hears("i", condition)),
            inside,
            "r.Failed",
        );
    }
    let groups = format!(
        "feature group G features p: in data port; end G; device V features g: feature group G[2]; {} end V;",
        hears("g.p", "g.p")
    );
    assert_fails(0.1, &groups, "s: device Src; r: device V; connections c: port s.o -> r.g[2].p;", "r.Failed");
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
fn a_value_reaches_one_element_and_through_an_annex_path() {
    let run = run("", "a: device Src[2];", "all (a.Failed)", &[chance(0.5, "^a[2]@e"), chance(0.2, "^a@e")].concat());
    assert_close(&solved(run)["unavailability"], 0.1);
    assert_fails(0.2, "", &format!("a: device Src {{{}}};", chance(0.2, "annex EMV2 {** e **}")), "a.Failed");
}
