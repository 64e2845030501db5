//! Every quick fix removes its finding and adds none.

use std::collections::BTreeSet;

use faultnet_ide::{Edit, quick_fixes};
use faultnet_model::diagnostics::{CODES, EXAMPLE_MODEL};

use crate::support::{changed, findings, run_on, workspace};

/// The titles of the fixes of the findings of one code, each with the text that it gives.
fn fixed(text: &str, code: &str) -> Vec<(String, String)> {
    let (snapshot, files) = workspace(&[text]);
    let all = findings(&snapshot, &files).into_iter().filter(|it| it.code == code);
    let applied = |fix: faultnet_ide::QuickFix| {
        let Edit::Text(location, new) = fix.edit else { return None };
        let mut text = text.to_owned();
        text.replace_range(std::ops::Range::<usize>::from(location.range), &new);
        Some((fix.title, text))
    };
    all.flat_map(|it| quick_fixes(&snapshot, &it)).filter_map(applied).collect()
}

/// By `check`, which also explores the states.
#[track_caller]
fn assert_all_mend(text: &str, code: &str) -> Vec<String> {
    let fixes = fixed(text, code);
    let before = if fixes.is_empty() { Vec::new() } else { run_on(text, "check model.aadl --format json").codes() };
    let count = |codes: &[String], code: &str| codes.iter().filter(|it| *it == code).count();
    for (title, text) in &fixes {
        let after = run_on(text, "check model.aadl --format json").codes();
        assert!(count(&after, code) < count(&before, code), "{title} leaves {code}:\n{text}");
        assert!(after.iter().all(|it| count(&after, it) <= count(&before, it)), "{title} gives {after:?}:\n{text}");
    }
    fixes.into_iter().map(|it| it.0).collect()
}

#[test]
fn every_fix_of_every_example_mends() {
    let mut mended = BTreeSet::new();
    for code in CODES.iter().filter(|it| it.example_model().is_some_and(|it| it.0.ends_with("aadl"))) {
        let start = code.example_model().unwrap().1.to_owned();
        let text = code.example.iter().fold(start, |text, it| changed(&text, it[0], it[1])).replace(['«', '»'], "");
        mended
            .extend(assert_all_mend(&text, code.name).iter().any(|it| !it.starts_with("Silence")).then_some(code.name));
    }
    for code in
        ["unresolved-name", "missing-with", "old-spelling", "self-loop-event", "missing-occurrence", "unhandled-type"]
    {
        assert!(mended.contains(code), "{code} is not among {mended:?}");
    }
}

fn without(lines: &[&str]) -> String {
    lines.iter().fold(EXAMPLE_MODEL.to_owned(), |text, line| changed(&text, line, ""))
}

#[test]
fn a_declared_partner_gets_a_transition() {
    let unsent = without(&["Lost: out error propagation {Occurrence => fixed 1};", "Down -[out Lost]-> Down;"]);
    assert_eq!(
        assert_all_mend(&unsent, "unmatched-in-propagation")[0],
        "Declare `Lost` in `Source`, and send it in `Down`"
    );
    let unheard =
        changed(&without(&["Lost: in error propagation;"]), "Open -[in Lost]-> Shut;", "Open -[Reset]-> Shut;");
    assert_eq!(
        assert_all_mend(&unheard, "unmatched-out-propagation")[0],
        "Declare `Lost` in `Sink`, and let it lead to `Shut`"
    );
}

#[test]
fn a_declared_event_or_out_propagation_gets_an_occurrence() {
    for line in [
        "Repair: error event {Occurrence => poisson 0.1};",
        "Lost: out error propagation {Occurrence => fixed 1};",
        "Lost: in error propagation;",
    ] {
        let titles = assert_all_mend(&without(&[line]), "unresolved-name");
        assert!(titles.iter().any(|it| it.starts_with("Declare")), "{line}: {titles:?}");
    }
}

#[test]
fn a_fix_that_would_bring_another_finding_is_not_offered() {
    // With a state `Dwn`, nothing would lead to `Down`.
    let titles =
        assert_all_mend(&changed(EXAMPLE_MODEL, "Ok -[Fault]-> Down;", "Ok -[Fault]-> Dwn;"), "unresolved-name");
    assert_eq!(titles, ["Change to `Down`"]);
}
