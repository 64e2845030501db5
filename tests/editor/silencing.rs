//! Comments that silence a finding.

use faultnet_model::diagnostics::EXAMPLE_MODEL;

use crate::support::{changed, findings, workspace};

#[test]
fn a_comment_silences_a_warning_but_no_error() {
    let codes = |old: &str, new: &str| {
        let (snapshot, files) = workspace(&[&changed(EXAMPLE_MODEL, old, new)]);
        findings(&snapshot, &files).iter().map(|it| it.code).collect::<Vec<_>>()
    };
    assert_eq!(codes(" {Occurrence => fixed 1};", ";"), ["missing-occurrence"]);
    assert_eq!(codes(" {Occurrence => fixed 1};", "; -- faultnet: allow missing-occurrence"), [""; 0]);
    assert!(codes("-> Shut;", "-> Shot; -- faultnet: allow unresolved-name").contains(&"unresolved-name"));
}
