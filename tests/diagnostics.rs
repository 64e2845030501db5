//! The examples of the reference page, and the quick fixes.

use faultnet_ide::{Edit, quick_fixes};
use faultnet_model::diagnostics::{CODES, Code, EXAMPLE_MODEL};

use crate::support::{changed, findings, repository, run_on, workspace};

fn example(code: &Code, side: usize) -> String {
    code.example.iter().fold(EXAMPLE_MODEL.into(), |text: String, change| changed(&text, change[0], change[side]))
}

fn position(before: &str) -> (u64, u64) {
    let before = before.replace(['«', '»'], "");
    (before.split('\n').count() as u64, before.rsplit('\n').next().unwrap().chars().count() as u64 + 1)
}

#[test]
fn each_wrong_example_gives_its_finding_on_its_range_and_each_right_one_does_not() {
    let mut faults = Vec::new();
    for code in CODES.iter().filter(|it| !it.example.is_empty()) {
        let ranges = |text: &str| -> Vec<_> {
            let found =
                ["check", "solve"].map(|command| run_on(text, &format!("{command} model.aadl --format json")).json());
            let all = found.iter().flat_map(|it| it["diagnostics"].as_array().unwrap());
            let at = |it: &serde_json::Value, keys: [&str; 2]| {
                (it[keys[0]].as_u64().unwrap(), it[keys[1]].as_u64().unwrap())
            };
            all.filter(|it| it["code"] == code.name)
                .map(|it| (at(it, ["line", "column"]), at(it, ["end_line", "end_column"])))
                .collect()
        };
        let wrong = example(code, 1);
        let found = ranges(&wrong.replace(['«', '»'], ""));
        let marked =
            wrong.find('«').zip(wrong.find('»')).map(|(from, to)| (position(&wrong[..from]), position(&wrong[..to])));
        if !marked.map_or(!found.is_empty(), |it| found.contains(&it)) {
            faults.push(format!("{}: wanted {marked:?}, got {found:?}", code.name));
        }
        let right = run_on(example(code, 2), "check model.aadl --format json");
        if right.status != 0 || !ranges(&example(code, 2)).is_empty() {
            faults.push(format!("{}: the right example gives {:?}", code.name, right.codes()));
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
    assert_eq!(run_on(EXAMPLE_MODEL, "check model.aadl --format json").codes(), [""; 0]);
}

#[test]
fn the_first_quick_fix_removes_the_finding() {
    let fixable = [
        "unresolved-name",
        "missing-with",
        "old-spelling",
        "self-loop-in-propagation",
        "self-loop-event",
        "missing-occurrence",
        "unmatched-in-propagation",
        "vanishing-state",
    ];
    for name in fixable {
        let mut text = example(CODES.iter().find(|it| it.name == name).unwrap(), 1).replace(['«', '»'], "");
        let (snapshot, files) = workspace(&[&text]);
        let before: Vec<_> = findings(&snapshot, &files).into_iter().filter(|it| it.code == name).collect();
        let Edit::Text(location, new) = &quick_fixes(&snapshot, &before[0])[0].edit else { panic!("{name}") };
        text.replace_range(std::ops::Range::<usize>::from(location.range), new);
        let (snapshot, files) = workspace(&[&text]);
        let after = findings(&snapshot, &files);
        assert!(after.iter().filter(|it| it.code == name).count() < before.len(), "{name}: {after:#?}");
        assert!(after.iter().all(|it| it.code != "syntax"), "{name}: {text}");
    }
}

#[test]
fn the_reference_page_is_current() {
    expect_test::expect_file![repository().join("docs/diagnostics.md")].assert_eq(&faultnet_ide::diagnostics_page());
}
