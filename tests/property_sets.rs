//! The built-in property sets.

use crate::support::{read, run_on};

fn codes(text: &str) -> Vec<String> {
    run_on(text, "check model.aadl --format json").codes()
}

#[test]
fn every_predeclared_type_and_constant_has_its_qualified_name() {
    let sets = ["Communication", "Deployment", "Memory", "Modeling", "Programming", "Thread", "Timing"];
    let mut uses = String::new();
    for set in sets.map(|it| format!("{it}_Properties")).into_iter().chain(["AADL_Project".into()]) {
        let text = read(&format!("server/hir/src/builtin/{set}.aadl"));
        for (name, rest) in text.lines().filter_map(|it| it.trim().split_once(": ")) {
            if rest.starts_with("type ") {
                uses += &format!("{set}_{name}: {set}::{name} applies to (all);\n");
            } else if rest.starts_with("constant aadlinteger") {
                uses += &format!("{set}_{name}: aadlinteger 0 .. {set}::{name} => {set}::{name} applies to (all);\n");
            }
        }
    }
    assert!(uses.lines().count() > 30);
    assert_eq!(codes(&format!("property set Mine is {uses} end Mine;")), [""; 0]);
}

#[test]
fn a_type_that_has_moved_is_found_in_both_sets() {
    let with = |name: &str| codes(&format!("property set Mine is Own: {name} applies to (all); end Mine;"));
    for (set, name) in [("Timing", "Time"), ("Timing", "Time_Range"), ("Memory", "Size"), ("Memory", "Size_Range")] {
        for written in [format!("{set}_Properties::{name}"), format!("AADL_Project::{name}"), name.into()] {
            assert_eq!(with(&written), [""; 0], "{written}");
        }
    }
    assert_eq!(with("Timing_Properties::Size"), ["unresolved-name"]);
}

#[test]
fn the_older_names_of_arinc653_are_known() {
    let text = "package P public with ARINC653; processor Module end Module;
        processor implementation Module.i subcomponents
          part: virtual processor {ARINC653::Criticality => LEVEL_A; ARINC653::HM_Partition_Recovery_Actions => (Ignore);};
          ram: memory {ARINC653::Memory_Type => (Code_Memory); ARINC653::Access_Type => read;};
        properties ARINC653::Partition_Slots => (10 ms); ARINC653::Slots_Allocation => (reference (part));
          ARINC653::HM_Errors => (Power_Fail); ARINC653::HM_Module_Recovery_Actions => (Reset);
          Timing_Properties::Clock_Period => 1 ms;
        end Module.i; end P;";
    assert_eq!(codes(text), [""; 0]);
    assert_eq!(codes(&text.replace("Partition_Slots", "Partition_Slot")), ["unresolved-name"]);
}
