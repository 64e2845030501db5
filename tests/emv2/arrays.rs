//! Arrays of components, ports and connections.

use super::typed_models::{annex, assert_fails, chance, hears, run};
use crate::support::{assert_close, solved};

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
fn each_pair_of_an_array_connection_fails_by_itself() {
    let source =
        annex(&format!("connection error f: error source c {{A}}; end connection; properties {}", chance(0.5, "f")));
    let inside = format!("s: device Src[2]; r: device Rcv[2]; connections c: port s.o -> r.i; {source}");
    assert_close(&solved(run("", &inside, "all (r.Failed)", ""))["unavailability"], 0.55 * 0.55);
}
