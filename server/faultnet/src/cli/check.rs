//! `faultnet check`

use std::io::Write;

use faultnet_analysis::safety::Assessment;
use faultnet_analysis::{Checked, Evaluation, Snapshot, file_findings};
use faultnet_model::diagnostics::{Diagnostic, Severity};
use faultnet_model::{Root, syntax_diagnostics};

use super::arguments::{Check, CheckFormat};
use super::outcome::{Outcome, Output};
use super::report::{self, Report};
use super::session::Session;
use super::{progress, sarif};
use crate::project::stale_names;

pub(super) fn run(session: &mut Session, arguments: &Check) -> Outcome {
    session.denies_warnings = arguments.deny.is_some();
    let first_path = arguments.paths.first().cloned().unwrap_or_default();
    if let Err(stop) = session.load(&arguments.paths, !arguments.syntax_only) {
        if arguments.format == CheckFormat::Sarif {
            // A stop carries no output, but whoever asked for a log expects one. Its reasons also go to stderr.
            _ = std::io::stdout().write_all(sarif::log(&session.reports, &first_path, false).as_bytes());
        }
        return Err(stop);
    }
    let (snapshot, files) = (session.workspace.snapshot(), session.files.clone());
    let db = snapshot.db();
    if arguments.syntax_only {
        session.report(files.iter().flat_map(|&file| syntax_diagnostics(db, file)));
    } else {
        let roots: Vec<Root> =
            Root::checked(db).into_iter().filter(|root| files.contains(&root.name(db).span.file())).collect();
        let checked = roots.iter().filter_map(|&root| Checked::new(&snapshot, root));
        let limits = faultnet_analysis::Settings::default().limits;
        let explored: Vec<_> =
            progress::watched(limits, |control| checked.flat_map(|it| it.diagnostics(control)).collect());
        session.reports.extend(
            file_findings(&snapshot, &files, &explored).flatten().map(|finding| Report::of_finding(db, finding)),
        );
        // What is wrong with a system is reported even where it stands in a library that was not named.
        let elsewhere = roots.iter().flat_map(|root| root.diagnostics(db)).chain(explored);
        session.report(
            elsewhere
                .filter(|it| !files.contains(&it.span.file()) && it.severity != Severity::Info)
                .collect::<Vec<_>>(),
        );
        for root in roots.into_iter().filter(|root| root.may_have_hazards(db)) {
            let mut found = check_objectives(session, &snapshot, root);
            found.retain(|it| files.contains(&it.span.file()) || it.severity != Severity::Info);
            session.report(found);
        }
        let stale = session.workspace.configs.iter().flat_map(|(path, config)| stale_names(&snapshot, path, config));
        session.reports.extend(stale.map(Report::of_problem));
    }
    Ok(match arguments.format {
        CheckFormat::Json => Output::Json(Default::default()),
        CheckFormat::Sarif => {
            let fallback = files.first().map_or(first_path.as_path(), |file| file.path(db));
            Output::text(sarif::log(session.unprinted(), fallback, true))
        }
        CheckFormat::Text => {
            let count = |severity| session.reports.iter().filter(|it| it.severity == severity).count();
            let counted = |count: usize, noun: &str| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
            let (errors, warnings, notes) = (
                counted(count(Severity::Error), "error"),
                counted(count(Severity::Warning), "warning"),
                counted(count(Severity::Info), "note"),
            );
            Output::text(format!(
                "{}{} checked: {errors}, {warnings}, {notes}\n",
                report::rendered(session.unprinted()),
                counted(files.len(), "file")
            ))
        }
    })
}

/// Objectives that cannot be checked are a warning, so that `--deny warnings` does not pass them unseen.
fn check_objectives(session: &Session, snapshot: &Snapshot, root: Root) -> Vec<Diagnostic> {
    let (db, name) = (snapshot.db(), root.name(snapshot.db()));
    let (settings, objectives) =
        (snapshot.settings(name.span.file()), session.workspace.objectives(name.span.file().path(db)));
    // The errors of the root itself have been reported.
    let Ok(evaluation) = Evaluation::new(snapshot, root, None, &settings) else { return Vec::new() };
    match Assessment::new(snapshot, root, evaluation, objectives) {
        Ok(assessment) => progress::watched(settings.limits, |control| assessment.check_objectives(control)),
        Err(mut reasons) => {
            for reason in &mut reasons {
                reason.severity = reason.severity.max(Severity::Warning);
                reason.message = format!("the safety objectives of `{name}` are not checked: {}", reason.message);
            }
            reasons
        }
    }
}
