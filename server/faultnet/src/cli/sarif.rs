//! Findings in SARIF 2.1.0, with what GitHub's code scanning requires and within its limits.

mod message;
mod rules;
mod sources;

use std::path::Path;

use message::{escaped, level};
use serde_json::{Value, json};
use sources::{Region, Sources};

use super::report::Report;

/// GitHub refuses a whole log that has more.
const MOST_RESULTS: usize = 25_000;
const MOST_LOCATIONS: usize = 1_000;

/// GitHub shows only results in a file. So a finding that has none stands at its first related place that is in one, or
/// at the start of `fallback`.
fn primary<'a>(report: &'a Report, fallback: &'a Path) -> Region<'a> {
    let places = report.place.iter().chain(report.related.iter().map(|(place, _)| place));
    places.map(Region::of).find(|it| !it.is_built_in).unwrap_or(Region::start_of(fallback))
}

fn result(sources: &Sources, report: &Report, region: Region, fingerprint: &str) -> Value {
    let moved = report.place.iter().filter(|it| Region::of(it).is_built_in);
    let related = (moved.map(|it| (it, "the finding is here, in a library that is built in")))
        .chain(report.related.iter().map(|(place, text)| (place, text.as_str())))
        .take(MOST_LOCATIONS - 1)
        .enumerate()
        .map(|(id, (place, text))| {
            let location = sources.physical_location(Region::of(place));
            json!({"id": id, "physicalLocation": location, "message": {"text": escaped(text)}})
        });
    json!({
        "ruleId": report.code, "level": level(report.severity), "message": {"text": escaped(&report.message)},
        "locations": [{"physicalLocation": sources.physical_location(region)}],
        "partialFingerprints": {"primaryLocationLineHash": fingerprint},
        "relatedLocations": related.collect::<Value>(),
    })
}

/// The most severe, if there are too many, in the order of the reports.
fn results(reports: &[Report], fallback: &Path) -> Value {
    let regions: Vec<Region> = reports.iter().map(|it| primary(it, fallback)).collect();
    let (mut sources, mut fingerprints) = (Sources::new(), vec![String::new(); reports.len()]);
    let mut order: Vec<usize> = (0..reports.len()).collect();
    order.sort_by_key(|&index| (regions[index], &reports[index].message));
    for &index in &order {
        fingerprints[index] = sources.fingerprint(reports[index].code, regions[index]);
    }
    order.sort_by_key(|&index| (reports[index].severity, index));
    order.truncate(MOST_RESULTS);
    order.sort_unstable();
    order.into_iter().map(|index| result(&sources, &reports[index], regions[index], &fingerprints[index])).collect()
}

/// `has_run` is false if the command stopped before it checked anything.
pub(super) fn log(reports: &[Report], fallback: &Path, has_run: bool) -> String {
    let mut invocation = json!({"executionSuccessful": has_run});
    if reports.len() > MOST_RESULTS {
        let text = format!("Only the {MOST_RESULTS} most severe of {} findings are listed.", reports.len());
        invocation["toolExecutionNotifications"] = json!([{"level": "warning", "message": {"text": text}}]);
    }
    let driver = json!({"name": "faultnet", "version": env!("CARGO_PKG_VERSION"), "rules": rules::all()});
    let run = json!({
        "tool": {"driver": driver}, "invocations": [invocation], "columnKind": "unicodeCodePoints",
        "results": results(reports, fallback),
    });
    let log = json!({"$schema": "https://json.schemastore.org/sarif-2.1.0.json", "version": "2.1.0", "runs": [run]});
    format!("{log:#}\n")
}
