//! The examples of the reference page, and the quick fixes.

use faultnet_ide::{Edit, quick_fixes};
use faultnet_model::diagnostics::{CODES, Code, EXAMPLE_MODELS};

use crate::support::{Run, changed, findings, folder_with, repository, run_in, workspace};

fn example(code: &Code, side: usize) -> String {
    code.example
        .iter()
        .fold(code.example_model().unwrap().1.into(), |text: String, change| changed(&text, change[0], change[side]))
}

fn run_as(name: &str, text: &str, command: &str) -> Run {
    run_in(folder_with(&[(name, text.as_bytes())]).path(), &format!("{command} {name} --format json"))
}

fn position(before: &str) -> (u64, u64) {
    let before = before.replace(['«', '»'], "");
    (before.split('\n').count() as u64, before.rsplit('\n').next().unwrap().chars().count() as u64 + 1)
}

#[test]
fn each_wrong_example_gives_its_finding_on_its_range_and_each_right_one_does_not() {
    let mut faults = Vec::new();
    for code in CODES.iter().filter(|it| !it.example.is_empty()) {
        let (name, _) = code.example_model().unwrap();
        let evaluate = if name.ends_with("slim") { "simulate --within 20 --reach rung" } else { "solve" };
        let ranges = |text: &str| -> Vec<_> {
            let found = ["check", evaluate].map(|command| run_as(name, text, command).json());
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
        let right = run_as(name, &example(code, 2), "check");
        if right.status != 0 || !ranges(&example(code, 2)).is_empty() {
            faults.push(format!("{}: the right example gives {:?}", code.name, right.codes()));
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
    EXAMPLE_MODELS.iter().for_each(|(name, text)| assert_eq!(run_as(name, text, "check").codes(), [""; 0]));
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
        "unhandled-type",
    ];
    for name in fixable {
        assert_mended(example(CODES.iter().find(|it| it.name == name).unwrap(), 1).replace(['«', '»'], ""), name);
    }
}

#[track_caller]
pub(crate) fn assert_mended(mut text: String, name: &str) {
    let (snapshot, files) = workspace(&[&text]);
    let before: Vec<_> = findings(&snapshot, &files).into_iter().filter(|it| it.code == name).collect();
    let Edit::Text(location, new) = &quick_fixes(&snapshot, &before[0])[0].edit else { panic!("{name}") };
    text.replace_range(std::ops::Range::<usize>::from(location.range), new);
    let (snapshot, files) = workspace(&[&text]);
    let after = findings(&snapshot, &files);
    assert!(after.iter().filter(|it| it.code == name).count() < before.len(), "{name}: {after:#?}");
    assert!(after.iter().all(|it| it.code != "syntax"), "{name}: {text}");
}

#[test]
fn the_reference_page_is_current() {
    expect_test::expect_file![repository().join("docs/diagnostics.md")].assert_eq(&faultnet_ide::diagnostics_page());
}
