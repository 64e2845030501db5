//! `faultnet solve`

mod solved;
mod tables;
mod text;

use faultnet_analysis::study::Study;
use faultnet_analysis::{Question, Results, Snapshot};
use faultnet_markov::{Reductions, Times};
use faultnet_model::Root;
use faultnet_model::diagnostics::{Diagnostic, Severity};
use serde_json::{Value, json};
use solved::Solved;

use super::arguments::{Solve, TableFormat};
use super::notes::{self, Notes};
use super::outcome::{Outcome, Output, Stop};
use super::progress;
use super::session::Session;
use super::text::{Cell, csv};

pub(super) fn run(session: &mut Session, arguments: &Solve) -> Outcome {
    let snapshot = session.open(&arguments.system)?;
    let roots = session.roots(&snapshot, &arguments.system)?;
    let all: Vec<Solved> =
        roots.into_iter().map(|root| solve(session, &snapshot, root, arguments)).collect::<Result<_, _>>()?;
    Ok(match (arguments.format, &all[..]) {
        (TableFormat::Json, [only]) => Output::json(to_json(only)),
        (TableFormat::Json, _) => Output::json(json!({"roots": all.iter().map(to_json).collect::<Vec<_>>()})),
        (TableFormat::Csv, _) => Output::Bytes(to_csv(&all)),
        (TableFormat::Text, _) => Output::text(text::of_roots(&all)),
    })
}

fn solve(session: &mut Session, snapshot: &Snapshot, root: Root, arguments: &Solve) -> Result<Solved, Stop> {
    let evaluation = session.evaluation_within(snapshot, root, &arguments.system, arguments.tolerance)?;
    let question = Question {
        times: Times { all_measures: session.times(&evaluation.settings, &arguments.time)?, ..Times::default() },
        reductions: if arguments.no_reductions { Reductions::Never } else { Reductions::WhenLarge },
        ..arguments.failure.question()
    };
    let measured = session
        .or_stop(progress::watched_with_bounds(evaluation.settings.limits, |control, narrowed| {
            evaluation.solve_watched(&question, control, narrowed)
        }))?;
    session.report(measured.diagnostics);
    let Results { unvalued, budgets, .. } = &measured.results;
    let mut notes = Notes::new(snapshot.db(), evaluation.assumptions(), unvalued);
    notes.budgets = budgets.iter().map(|it| notes::place(snapshot.db(), it.span)).collect();
    let (limits, study) = (evaluation.settings.limits, Study::new(snapshot, root, evaluation));
    let ranking = progress::watched(limits, |control| {
        study.ranking(&question, &measured.results, !arguments.sensitivities, control)
    });
    let warning = |it: Diagnostic| Diagnostic { severity: Severity::Warning, ..it };
    let ranking = ranking.unwrap_or_else(|reasons| {
        session.report(reasons.into_iter().map(warning));
        None
    });
    let places = ranking.iter().flat_map(|it| &it.entries).map(|it| notes::place(snapshot.db(), it.span)).collect();
    Ok(Solved { results: measured.results, notes, ranking, places, lists_all: arguments.sensitivities })
}

fn to_json(solved: &Solved) -> Value {
    let mut object = json!(solved.results);
    object["sensitivities"] = json!(solved.ranking);
    for (index, place) in solved.places.iter().enumerate() {
        object["sensitivities"]["ranking"][index]["source"] = place.to_json();
    }
    solved.notes.add_to(&mut object);
    object
}

/// One measure on each line, so that any number of roots, components and times fit.
fn to_csv(all: &[Solved]) -> Vec<u8> {
    let mut rows = vec![["root", "component", "measure", "time", "value"].map(|it| Cell::Text(it.into())).into()];
    for Solved { results, ranking, lists_all, .. } in all {
        let mut add = |component: &str, measure: &str, time: Option<f64>, value: Option<f64>| {
            let texts = [&results.root, component, measure].map(|it| Cell::Text(it.into()));
            rows.extend(
                value.is_some().then(|| texts.into_iter().chain([Cell::Number(time), Cell::Number(value)]).collect()),
            );
        };
        let others = results.component_measures.iter().filter(|(path, _)| Some(*path) != results.component.as_ref());
        let components = results.outlets.iter().chain(others).map(|(path, it)| (path.as_str(), it));
        for (path, it) in
            [(results.component.as_deref().unwrap_or_default(), &results.measures)].into_iter().chain(components)
        {
            for (time, reading) in it.all_readings() {
                add(path, reading.measure, time, reading.value);
                for (end, value) in ends(reading.bounds, reading.at_least) {
                    add(path, &format!("{} {end}", reading.measure), time, Some(value));
                }
            }
        }
        for budget in &results.budgets {
            add(&budget.name, "budget", None, budget.allowed);
            add(&budget.name, &budget.basis, None, budget.computed);
            for (end, value) in ends(budget.bounds, None) {
                add(&budget.name, &format!("{} {end}", budget.basis), None, Some(value));
            }
        }
        for ranking in ranking.iter().filter(|_| *lists_all) {
            let measure = format!("elasticity of {}", ranking.measure);
            ranking.entries.iter().for_each(|it| add(&it.label, &measure, ranking.time, Some(it.elasticity)));
        }
        for (path, law) in &results.components {
            law.iter().for_each(|(state, probability)| add(path, &format!("state {state}"), None, Some(*probability)));
        }
    }
    csv(rows)
}

/// The finite ends of an interval, with their names.
fn ends(bounds: Option<[f64; 2]>, at_least: Option<f64>) -> impl Iterator<Item = (&'static str, f64)> {
    let known = bounds.or(at_least.map(|it| [it, f64::INFINITY])).into_iter().flatten();
    ["lower bound", "upper bound"].into_iter().zip(known).filter(|(_, it)| it.is_finite())
}
