use serde_json::{Value, json};

use super::{ask, cold_spare, column, device, fails_if, fixed, one_or_two, part, rate, system, within};
use crate::support::assert_close;

/// The tree on one line. A gate that only names its input is left out.
fn outline(tree: &Value, index: usize) -> String {
    let node = &tree["nodes"][index];
    let inputs: Vec<String> =
        node["inputs"].as_array().unwrap().iter().map(|it| outline(tree, it.as_u64().unwrap() as usize)).collect();
    match (node["kind"].as_str().unwrap(), &inputs[..]) {
        ("or", [only]) => only.clone(),
        ("basic", _) => node["name"].as_str().unwrap().into(),
        (kind, []) => format!("{kind} {}", node["name"].as_str().unwrap()).trim().into(),
        (kind, _) => format!("{kind}({})", inputs.join(", ")),
    }
}

#[test]
fn gates_are_the_models_states_with_or_without_numbers() {
    for value in [fixed(0.1, "A"), rate(0.1, "A"), String::new()] {
        let tree = ask("tree", &one_or_two([&value; 3].map(String::as_str), ""), "");
        assert_eq!((outline(&tree, 0), &tree["exact"]), ("or(a.A, and(b.A, c.A))".into(), &json!(true)));
        assert!(column(&tree["nodes"], "label").as_array().unwrap().contains(&json!("b is in Failed")));
    }
}

#[test]
fn an_order_that_matters_is_a_priority_and_and_is_not_exact() {
    for options in ["--time 3", ""] {
        let tree = ask("tree", &cold_spare(), options);
        assert_eq!((outline(&tree, 0), &tree["exact"]), ("priority-and(main.A, spare.A)".into(), &json!(false)));
    }
}

#[test]
fn a_branch_is_an_inhibit_gate() {
    let branching = device("X", "", "transitions Working -[A]-> (Failed with 0.25, Worn with 0.75);", &rate(0.1, "A"));
    let tree = ask("tree", &system(&branching, "subcomponents a: device X;", &fails_if("a.Failed")), "--time 3");
    assert_eq!((outline(&tree, 0), &tree["exact"]), ("inhibit(a.A, condition)".into(), &json!(true)));
    assert_close(&tree["probability_of_gates"], 0.25 * within(0.1, 3.0));
}

#[test]
fn events_from_outside_and_undeveloped_ones_are_marked() {
    let parts = device("X", "", "", &fixed(0.1, "Failed"))
        + &device("Y", "", "transitions Working -[i{Loss}]-> Failed;", &fixed(0.2, "i.Loss"));
    let tree =
        ask("tree", &system(&parts, "subcomponents a: device X; b: device Y;", &fails_if("a.Failed or b.Failed")), "");
    assert_eq!(outline(&tree, 0), "or(undeveloped a.Failed, external b.i{Loss})");
}

#[test]
fn behaviour_that_no_gate_expresses_is_one_node_with_the_models_cut_sets() {
    // The part can be worn or failed, and never both.
    let either =
        device("X", "", "transitions Working -[A]-> Failed; Working -[B]-> Worn;", &(rate(0.1, "A") + &rate(0.2, "B")));
    let text = system(
        &(either + &part("Y", &rate(0.3, "A"))),
        "subcomponents a: device X; b: device Y;",
        &fails_if("b.Failed or (a.Failed and a.Worn)"),
    );
    let tree = ask("tree", &text, "--time 3");
    assert_eq!((outline(&tree, 0), &tree["exact"]), ("behaviour(b.A)".into(), &json!(false)));
}

/// Parts in a row, each of which passes on what it gets.
fn row(count: usize, is_ring: bool) -> String {
    let relay = device("X", "own: error source o{Loss}; on: error path i{Loss} -> o{Loss};", "", &fixed(0.001, "own"));
    let parts: String = (0..count).map(|it| format!("p{it}: device X;")).collect();
    let wires: String = (usize::from(!is_ring)..count)
        .map(|it| format!("c{it}: port p{}.o -> p{it}.i;", (it + count - 1) % count))
        .collect();
    let inside = format!("subcomponents {parts} connections {wires} last: port p{}.o -> result;", count - 1);
    system(&relay, &inside, "error propagations result: out propagation {Loss}; end propagations;")
}

#[test]
fn a_cycle_of_propagation_ends() {
    let tree = ask("tree", &row(3, true), "--failed result");
    assert_eq!(
        (outline(&tree, 0), &tree["exact"]),
        ("or(p2.own{Loss}, or(p1.own{Loss}, p0.own{Loss}))".into(), &json!(true))
    );
    assert_close(&tree["probability"], 1.0 - 0.999_f64.powi(3));

    let latch = device(
        "X",
        "",
        "transitions Working -[A]-> Failed; Working -[i{Loss}]-> Failed; propagations Failed -[]-> o{Loss};",
        &rate(0.1, "A"),
    );
    let inside = "subcomponents a: device X; b: device X; connections c: port a.o -> b.i; d: port b.o -> a.i;";
    let tree = ask("tree", &system(&latch, inside, &fails_if("a.Failed and b.Failed")), "--time 3");
    assert_eq!((&tree["nodes"][0]["kind"], &tree["exact"]), (&json!("and"), &json!(true)));
    assert_close(&tree["probability_of_gates"], within(0.2, 3.0));
}

#[test]
fn a_deep_tree_overflows_no_stack() {
    const DEPTH: usize = 3000;
    let relay = device("Y", "", "propagations all -[i{Loss}]-> o{Loss};", "");
    let parts: String = (1..=DEPTH).map(|it| format!("p{it}: device Y;")).collect();
    let wires: String = (1..=DEPTH).map(|it| format!("c{it}: port p{}.o -> p{it}.i;", it - 1)).collect();
    let text = system(
        &(relay + &part("X", &fixed(0.5, "A"))),
        &format!("subcomponents p0: device X; {parts} connections {wires}"),
        "",
    );
    let tree = ask("tree", &text, &format!("--component p{DEPTH} --failed o"));
    assert_eq!((tree["nodes"].as_array().unwrap().len() > DEPTH, &tree["probability_of_gates"]), (true, &json!(0.5)));
}
