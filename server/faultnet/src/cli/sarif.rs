//! Findings in SARIF 2.1.0, for code scanning.

use faultnet_model::diagnostics::{CODES, Severity};
use serde_json::{Value, json};
use tower_lsp::lsp_types::Url;

use super::report::{Place, Report};

fn level(severity: Severity) -> &'static str {
    if severity == Severity::Info { "note" } else { severity.name() }
}

/// A file below the working folder has a relative address.
fn location(place: &Place) -> Value {
    let file = Url::from_file_path(crate::project::normalised(place.file.as_ref())).ok();
    let here = std::env::current_dir()
        .ok()
        .and_then(|it| Url::from_directory_path(it).ok())
        .filter(|_| std::path::Path::new(&place.file).is_relative());
    let uri = file.map(|file| here.and_then(|here| here.make_relative(&file)).unwrap_or(file.into()));
    let region = json!({"startLine": place.start.0, "startColumn": place.start.1, "endLine": place.end.0, "endColumn": place.end.1});
    json!({"physicalLocation": {"artifactLocation": {"uri": uri}, "region": region}})
}

pub(super) fn log(reports: &[Report]) -> Value {
    let rules = CODES.iter().map(|code| json!({"id": code.name, "fullDescription": {"text": code.explanation}, "defaultConfiguration": {"level": level(code.severity)}}));
    let result = |report: &Report| {
        let related = report.related.iter().enumerate().map(|(id, (place, text))| json!({"id": id, "physicalLocation": location(place)["physicalLocation"], "message": {"text": text}}));
        json!({
            "ruleId": report.code, "level": level(report.severity), "message": {"text": report.message},
            "locations": report.place.iter().map(location).collect::<Value>(), "relatedLocations": related.collect::<Value>(),
        })
    };
    let driver = json!({"name": "faultnet", "version": env!("CARGO_PKG_VERSION"), "rules": rules.collect::<Value>()});
    let run = json!({"tool": {"driver": driver}, "columnKind": "unicodeCodePoints", "results": reports.iter().map(result).collect::<Value>()});
    json!({"$schema": "https://json.schemastore.org/sarif-2.1.0.json", "version": "2.1.0", "runs": [run]})
}
