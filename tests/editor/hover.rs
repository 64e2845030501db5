//! What a hover tells.

use faultnet_ide::{Position, Top};
use faultnet_model::SymbolKind;

use super::cursor::{assert_mentions, at, case, computer, hover};
use crate::support::{changed, read, workspace};

/// Without the marks of Markdown.
fn read_out(texts: &[String], marked: &str) -> Vec<String> {
    let text = hover(texts, marked).replace("](link)", "").replace(['[', '`', '*'], "");
    text.lines().map(str::to_owned).collect()
}

/// `count` pairs of pumps that share a supply. The plant fails when both of any pair have.
fn plant(count: usize) -> Vec<String> {
    let each = |line: &dyn Fn(usize) -> String, between: &str| (0..count).map(line).collect::<Vec<_>>().join(between);
    let rate = |rate: &str| {
        format!(
            "properties EMV2::OccurrenceDistribution => [OccurrenceRate => {rate}; Distribution => Poisson;] applies to Failure;"
        )
    };
    let used = "use types ErrorLibrary; use behavior ErrorLibrary::FailStop;";
    vec![format!(
        "package P public
        device Supply features power: out data port; annex EMV2 {{** {used}
          error propagations power: out propagation {{ServiceOmission}}; end propagations;
          component error behavior propagations FailStop -[]-> power {{ServiceOmission}}; end component;
          {} **}}; end Supply;
        device Pump features feed: in data port; annex EMV2 {{** {used}
          error propagations feed: in propagation {{ServiceOmission}}; end propagations;
          component error behavior transitions Operational -[feed {{ServiceOmission}}]-> FailStop; end component;
          {} **}}; end Pump;
        system Plant end Plant;
        system implementation Plant.impl subcomponents grid: device Supply; {} connections {}
          annex EMV2 {{** {used} composite error behavior states [{}]-> FailStop; end composite; **}};
        end Plant.impl; end P;",
        rate("1.0e-5"),
        rate("1.0e-3"),
        each(&|it| format!("a{it}: device Pump; b{it}: device Pump;"), "\n"),
        each(&|it| format!("ca{it}: port grid.power -> a{it}.feed; cb{it}: port grid.power -> b{it}.feed;"), "\n"),
        each(&|it| format!("a{it}.FailStop and b{it}.FailStop"), " or "),
    )]
}

#[test]
fn hover_gives_causes_and_effects_inside_a_library() {
    assert_mentions(&hover(&computer(), "-[in Corr$uption]"), &["cpu", "Glitching", "0.3", "b", "](link)"]);
    assert_mentions(&hover(&computer(), "-[out Corr$uption]"), &["app.job", "Erroneous"]);
    assert_mentions(&hover(&case("cold_standby"), "-[out Lo$st]"), &["`r1` in `Down`", "in mode `second`"]);
}

#[test]
fn the_first_sentence_has_the_logic_of_the_model() {
    for (logic, words) in [
        ("2 ormore (i1[Lost], i2[Lost], i3[Lost])", "2 of 3 (Lost from r1, r2, r3)"),
        ("i1[Lost] and i2[Lost] and i3[Lost]", "all of (Lost from r1, r2, r3)"),
        ("i1[Lost] or i2[Lost] and i3[Lost]", "any of (Lost from r1; all of (Lost from r2, r3))"),
    ] {
        let text = changed(&case("majority_vote")[0], "2 ormore (i1[Lost], i2[Lost], i3[Lost])", logic);
        assert_eq!(
            read_out(&[text], "-[in Out$voted]")[0],
            format!("An error at Outvoted of voter is caused by {words}.")
        );
    }
}

#[test]
fn root_causes_have_their_share_and_like_ones_are_folded() {
    // Each replica takes part in q(2q - q²) of 3q² - 2q³, which is two thirds for a small q.
    let lines = read_out(&case("majority_vote"), "-[in Out$voted]");
    assert!(lines.contains(&"- r1.Fault and 2 like it: 67% each".into()), "{lines:#?}");
    assert_mentions(&lines.join("\n"), &["- voter in Down\n- the system in Failed\n"]);
    assert_mentions(&hover(&case("majority_vote"), "-[in Out$voted]"), &["[`r1.Fault`](link)"]);

    // In one hour, the supply takes part in 1e-5 of 1e-5 + 30e-6, and each pump in 1e-6 of it.
    let lines = read_out(&plant(30), "]-> Fail$Stop; end composite");
    assert_eq!(
        lines[0],
        "FailStop of the system is caused by any of (all of (a0 in FailStop; b0 in FailStop), and 29 like it)."
    );
    assert_eq!(lines[6], "");
    assert_eq!(
        lines[3..6],
        ["- grid.Failure: 25%", "- a0.Failure and 29 like it: 2.5% each", "- b0.Failure and 29 like it: 2.5% each"]
    );
}

#[test]
fn effects_say_whether_other_causes_are_needed() {
    let of_supply = read_out(&plant(30), "pow$er: out propagation").join("\n");
    assert_mentions(&of_supply, &["- a0 in FailStop by connection ca0 (and 29 like it)", "- the system in FailStop\n"]);
    let of_pump = read_out(&plant(30), "b7.Fail$Stop").join("\n");
    assert_mentions(
        &of_pump,
        &[
            "FailStop of b7 is caused by any of (Failure of b7; ",
            "- the system in FailStop, together with other causes",
        ],
    );
}

#[test]
fn a_hover_leads_to_the_fault_tree_of_its_subject() {
    let (snapshot, _, position) = at(&plant(2), "b1.Fail$Stop");
    let tree = |_: faultnet_model::Root, top: &Top| {
        format!("tree:{:?}{:?}", top.component.as_deref().unwrap(), top.failed.as_deref().unwrap())
    };
    let text = faultnet_ide::hover_with_tree(&snapshot, position, &|_| "link".into(), &tree).unwrap().1;
    assert_mentions(&text, &["[Open the fault tree](tree:\"b1\"\"FailStop\")"]);
    let plain = faultnet_ide::plain_hover(&snapshot, position).unwrap().1;
    assert_mentions(&plain, &["faultnet tree --component b1 --failed FailStop"]);
    assert!(!plain.contains("](") && !plain.contains("**") && !plain.contains("```"), "{plain}");
}

#[test]
fn no_hover_is_longer_than_25_lines_or_repeats_one() {
    let example = |name: &str| {
        let files = std::fs::read_dir(crate::support::repository().join("examples").join(name)).unwrap();
        let names = files.map(|it| it.unwrap().file_name().into_string().unwrap()).filter(|it| it.ends_with(".aadl"));
        names.map(|it| read(&format!("examples/{name}/{it}"))).collect::<Vec<_>>()
    };
    for texts in [plant(30), computer(), example("pumps"), example("brakes")] {
        let (snapshot, files) = workspace(&texts.iter().map(String::as_str).collect::<Vec<_>>());
        let mut count = 0;
        for file in files {
            let names = faultnet_ide::highlights(&snapshot, file).into_iter();
            let names: Vec<_> =
                names.filter(|it| matches!(it.kind, Some(SymbolKind::State | SymbolKind::Propagation))).collect();
            for name in names.iter().step_by(names.len() / 12 + 1) {
                let text =
                    faultnet_ide::plain_hover(&snapshot, Position { file, offset: name.range.start() }).unwrap().1;
                let items: Vec<&str> =
                    text.lines().filter(|it| it.starts_with("- ") && !it.ends_with(" more")).collect();
                // Markdown has two more, for the fence round the declaration.
                assert!(text.lines().count() <= 23, "{text}");
                assert!(items.iter().all(|item| items.iter().filter(|it| *it == item).count() == 1), "{text}");
                count += 1;
            }
        }
        assert!(count > 5);
    }
}

#[test]
fn an_in_propagation_affects_only_its_own_component_though_one_binding_reaches_several() {
    let used = "use types ErrorLibrary; use behavior ErrorLibrary::FailStop;";
    let text = format!(
        "package P public
        processor Cpu annex EMV2 {{** {used} error propagations bindings: out propagation {{ServiceOmission}};
          flows f: error source bindings {{ServiceOmission}} when FailStop; end propagations; **}}; end Cpu;
        process Job annex EMV2 {{** {used} error propagations processor: in propagation {{ServiceOmission}}; end propagations;
          component error behavior transitions Operational -[processor {{ServiceOmission}}]-> FailStop; end component; **}};
        end Job;
        system Top end Top;
        system implementation Top.impl subcomponents cpu: processor Cpu; left: process Job; right: process Job;
        properties Actual_Processor_Binding => (reference (cpu)) applies to left, right; end Top.impl; end P;"
    );
    let lines = read_out(&[text], "proc$essor: in propagation");
    let items: Vec<&String> = lines.iter().filter(|it| it.starts_with("- ")).collect();
    assert_eq!(items, ["- cpu.Failure: no value", "- left in FailStop by binding to cpu"], "{lines:#?}");
}

#[test]
fn effects_go_through_error_paths_and_a_rule_for_others() {
    let brakes = crate::support::repository().join("examples/brakes");
    let files = std::fs::read_dir(brakes).unwrap().map(|it| it.unwrap().path());
    let texts: Vec<String> = files
        .filter(|it| it.extension().is_some_and(|it| it == "aadl"))
        .map(|it| std::fs::read_to_string(it).unwrap())
        .collect();
    let voter = read_out(&texts, "third: in propagation {Silence};\n        proc$essor").join("\n");
    assert_mentions(&voter, &["processor of lane_a.voter", "- braking{Runaway} from the system\n"]);
    assert_mentions(&read_out(&computer(), "-[out Corr$uption]").join("\n"), &["- the system in Failed\n"]);
    assert_eq!(
        read_out(&computer(), "Fai$led when others")[0],
        "Failed of the system is caused by any of (cpu not in Ok; app.job not in Ok)."
    );
}
