//! States that follow from those of subcomponents.

use super::two_state_models::{PORTS, repairable_sender, system};
use super::typed_models::{annex, assert_fails, chance, run};
use crate::support::{assert_close, changed, run_on, solved};

#[test]
fn the_pumps_in_isolation_fail_only_together() {
    let down = 2e-4 / (2e-4 + 1.0 / 20.0);
    assert_close(
        &solved(crate::support::run("solve examples/pumps --iteration 1 --format json"))["unavailability"],
        down * down,
    );
}

#[test]
fn composite_states_that_pass_for_working_are_reported() {
    let text = system("", &repairable_sender(1.0, 3.0), "a: system Sender; b: system Sender;", "a.Failed and b.Failed");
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
fn a_value_on_a_composite_state_is_a_budget() {
    for (allowed, is_exceeded) in [(0.05, true), (0.1, false)] {
        let run = run("", "s: device Src;", "s.Failed", &chance(allowed, "Failed"));
        assert_eq!(run.codes().contains(&"budget-exceeded".into()), is_exceeded);
        assert_close(&solved(run)["unavailability"], 0.1);
    }
}
