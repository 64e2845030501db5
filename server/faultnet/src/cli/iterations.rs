//! `faultnet iterations`

use faultnet_analysis::{Evaluation, NetView};
use faultnet_model::diagnostics::Severity;
use serde_json::json;

use super::arguments::{Iterations, PlainFormat};
use super::outcome::{Outcome, Output};
use super::session::Session;
use super::{progress, text};

pub(super) fn run(session: &mut Session, arguments: &Iterations) -> Outcome {
    let snapshot = session.open(&arguments.system)?;
    let root = session.root(&snapshot, &arguments.system)?;
    let settings = session.settings(&snapshot, root, &arguments.system)?;
    let is_declared = root.declares_iterations(snapshot.db());
    let mut rows = vec![["#", "places", "transitions", "validation", "title"].map(String::from).to_vec()];
    let mut entries = Vec::new();
    for view in NetView::of_each(session.or_stop(Evaluation::all(&snapshot, root, &settings))?) {
        let view = session.or_stop(view)?;
        let (iteration, places, transitions) =
            (&view.evaluation.iteration, view.plain.places.len(), view.plain.transitions.len());
        if arguments.system.iteration.is_some_and(|number| number != iteration.number) {
            continue;
        }
        let inspection = progress::watched(settings.limits, |control| view.evaluation.inspect(&view.net, control));
        let mut codes: Vec<&str> = inspection.diagnostics.iter().map(|it| it.code.name).collect();
        codes.dedup();
        let has_error = inspection.diagnostics.iter().any(|it| it.severity == Severity::Error);
        let state = if inspection.is_complete {
            Some("bounded".to_owned())
        } else {
            (!has_error).then(|| format!("first {} states", settings.check_states))
        };
        let validation = state.into_iter().chain(codes.iter().map(ToString::to_string)).collect::<Vec<_>>().join(", ");
        rows.push(vec![
            iteration.number.to_string(),
            places.to_string(),
            transitions.to_string(),
            validation,
            iteration.title.clone(),
        ]);
        entries.push(json!({
            "number": iteration.number, "title": iteration.title, "places": places, "transitions": transitions,
            "added": view.additions().2, "removed": view.removed, "fully_explored": inspection.is_complete, "findings": codes,
        }));
        session.report(
            inspection
                .diagnostics
                .into_iter()
                .filter(|it| it.severity != Severity::Info && (is_declared || view.evaluation.is_last)),
        );
    }
    let name = root.name(snapshot.db()).to_string();
    Ok(match arguments.format {
        PlainFormat::Json => Output::json(json!({"root": name, "declared": is_declared, "iterations": entries})),
        PlainFormat::Text => Output::text(format!(
            "{name}: {} iterations\n{}",
            if is_declared { "declared" } else { "inferred" },
            text::table(&rows)
        )),
    })
}
