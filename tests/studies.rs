//! Derivatives and uncertain rates against closed forms, and what a study on a cluster says without one.

#[path = "studies/derivatives.rs"]
mod derivatives;
#[path = "studies/uncertainty.rs"]
mod uncertainty;

use std::process::Command;

use crate::safety::{fails_if, part, system};
use crate::support::{BINARY, folder_with, run};

/// One part `a` with some properties, and perhaps more in the root's error model.
fn single(properties: &str, more: &str) -> String {
    system(&part("X", properties), "subcomponents a: device X;", &(fails_if("a.Failed") + more))
}

fn record(fields: &str) -> String {
    format!("EMV2::OccurrenceDistribution => [{fields}] applies to A;")
}

#[test]
fn the_number_of_threads_changes_no_byte() {
    for line in [
        "sweep examples/computer --vary recovery_odds=0..0.98 --time 100",
        "uncertainty examples/brakes --error-factor 3 --samples 100",
        "simulate examples/computer --within 1 --rare --epsilon 0.2",
    ] {
        let [one, three] = [1, 3].map(|jobs| run(&format!("{line} --format json --jobs {jobs}")));
        assert_eq!((one.status, &one.stdout), (0, &three.stdout), "{line}");
    }
}

#[test]
fn a_cluster_is_needed_for_its_options_and_named_if_it_is_not_there() {
    let line = "sweep examples/computer --vary bug_rate=1..2";
    assert_eq!(run(&format!("{line} --partition short")).status, 2);
    let empty = folder_with(&[]);
    let mut command = Command::new(BINARY);
    command
        .args(line.split(' '))
        .args(["--on", "slurm"])
        .env("PATH", empty.path())
        .current_dir(crate::support::repository());
    let output = command.output().unwrap();
    assert_eq!((output.status.code(), &output.stdout[..]), (Some(1), &b""[..]));
    assert!(String::from_utf8_lossy(&output.stderr).contains("there is no `sbatch` on the PATH"));
}
