//! `faultnet solve`

use faultnet_ide::{AtTime, Question, Results, Snapshot, SubjectMeasures, figures};
use faultnet_markov::{Reductions, Times};
use faultnet_model::Root;
use serde_json::{Value, json};

use super::arguments::{Solve, TableFormat};
use super::report::Place;
use super::text::{self, Cell};
use super::{Outcome, Output, Session, Stop, progress};

struct Solved {
    results: Results,
    assumptions: Vec<(Place, String)>,
}

pub(super) fn run(session: &mut Session, arguments: &Solve) -> Outcome {
    let snapshot = session.open(&arguments.system)?;
    let roots = session.roots(&snapshot, &arguments.system)?;
    let all: Vec<Solved> =
        roots.into_iter().map(|root| solve(session, &snapshot, root, arguments)).collect::<Result<_, _>>()?;
    Ok(match (arguments.format, &all[..]) {
        (TableFormat::Json, [only]) => Output::json(to_json(only)),
        (TableFormat::Json, _) => Output::json(json!({"roots": all.iter().map(to_json).collect::<Vec<_>>()})),
        (TableFormat::Csv, _) => Output::Bytes(to_csv(&all)),
        (TableFormat::Text, _) => Output::text(to_text(&all)),
    })
}

fn solve(session: &mut Session, snapshot: &Snapshot, root: Root, arguments: &Solve) -> Result<Solved, Stop> {
    let evaluation = session.evaluation(snapshot, root, &arguments.system)?;
    let question = Question {
        times: Times { all_measures: session.times(&evaluation.settings, &arguments.time)?, ..Times::default() },
        reductions: if arguments.no_reductions { Reductions::Never } else { Reductions::WhenLarge },
        ..arguments.failure.question()
    };
    let measured = session
        .or_stop(progress::watched(evaluation.settings.limits, |control| evaluation.solve(&question, control)))?;
    session.report(measured.diagnostics);
    let assumptions = evaluation
        .model
        .assumptions
        .iter()
        .map(|it| (Place::of(snapshot.db(), it.span.locate(snapshot.db())), it.text.clone()));
    Ok(Solved { results: measured.results, assumptions: assumptions.collect() })
}

fn to_json(solved: &Solved) -> Value {
    let mut object = json!(solved.results);
    let assumption = |(place, text): &(Place, String)| json!({"file": place.file, "line": place.start.0, "column": place.start.1, "message": text});
    object["assumptions"] = solved.assumptions.iter().map(assumption).collect();
    object
}

fn at_time(at: &AtTime) -> [(&'static str, Option<f64>); 7] {
    [
        ("availability", at.availability),
        ("unavailability", at.unavailability),
        ("reliability", at.reliability),
        ("unreliability", at.unreliability),
        ("safety", at.safety),
        ("unsafety", at.unsafety),
        ("maintainability", at.maintainability),
    ]
}

/// One measure on each line, so that any number of roots, components and times fit.
fn to_csv(all: &[Solved]) -> Vec<u8> {
    let mut rows = vec![["root", "component", "measure", "time", "value"].map(|it| Cell::Text(it.into())).into()];
    for results in all.iter().map(|it| &it.results) {
        let mut add = |component: &str, measure: &str, time: Option<f64>, value: Option<f64>| {
            let texts = [&results.root, component, measure].map(|it| Cell::Text(it.into()));
            rows.extend(
                value.is_some().then(|| texts.into_iter().chain([Cell::Number(time), Cell::Number(value)]).collect()),
            );
        };
        let others = results.component_measures.iter().filter(|(path, _)| Some(*path) != results.component.as_ref());
        let components = others.map(|(path, it)| (path.as_str(), it));
        for (path, it) in
            [(results.component.as_deref().unwrap_or_default(), &results.measures)].into_iter().chain(components)
        {
            let long_run = [
                ("availability", it.availability),
                ("unavailability", it.unavailability),
                ("downtime_hours_per_year", it.downtime_hours_per_year),
            ];
            let means =
                [("mttf", it.mttf), ("mttr", it.mttr), ("mtbf", it.mtbf)].map(|(name, value)| (name, value.flatten()));
            long_run.into_iter().chain(means).for_each(|(name, value)| add(path, name, None, value));
            it.at
                .iter()
                .for_each(|at| at_time(at).into_iter().for_each(|(name, value)| add(path, name, Some(at.time), value)));
        }
        for (path, law) in &results.components {
            law.iter().for_each(|(state, probability)| add(path, &format!("state {state}"), None, Some(*probability)));
        }
    }
    text::csv(rows)
}

fn mean(value: Option<Option<f64>>, unit: &str, absent: &str) -> String {
    value.map_or("not computed".into(), |it| it.map_or(absent.into(), |it| format!("{} {unit}", figures::number(it))))
}

/// The label, the value and the accuracy of each measure.
fn lines(it: &SubjectMeasures, unit: &str) -> Vec<[String; 3]> {
    let accuracy = |accuracy: Option<&faultnet_ide::Accuracy>| {
        accuracy
            .filter(|it| it.relative_error > 0.0)
            .map(|it| format!("{}, error {:.0e}", it.method, it.relative_error))
            .unwrap_or_default()
    };
    let line = |label: &str, value: String, key: &str| [label.to_owned(), value, accuracy(it.accuracy.get(key))];
    let (Some(availability), Some(unavailability)) = (it.availability, it.unavailability) else { return Vec::new() };
    let mut lines = vec![
        line("availability", figures::probability(availability, unavailability), "availability"),
        line("unavailability", figures::number(unavailability), "unavailability"),
        line("downtime per year", figures::downtime(unavailability), ""),
        line("MTTF", mean(it.mttf, unit, "none: it may never fail"), "mttf"),
        line("MTTR", mean(it.mttr, unit, "none"), "mttr"),
        line("MTBF", mean(it.mtbf, unit, "none"), "mtbf"),
    ];
    for at in &it.at {
        let all = at_time(at);
        for (index, (name, value)) in
            all.iter().enumerate().filter_map(|(index, (name, value))| Some((index, (name, (*value)?))))
        {
            let shown = all
                .get(index ^ 1)
                .and_then(|(_, rest)| *rest)
                .map_or_else(|| figures::number(value), |rest| figures::probability(value, rest));
            lines.push([
                format!("{name} at {} {unit}", figures::number(at.time)),
                shown,
                accuracy(at.accuracy.get(name)),
            ]);
        }
    }
    lines
}

fn heading(results: &Results) -> String {
    let mut notes = vec![format!("{} states", results.tangible_states)];
    notes.extend((results.independent_parts > 1).then(|| format!("{} independent parts", results.independent_parts)));
    notes.extend(results.lumped.iter().take(3).map(|set| format!("{} lumped", faultnet_model::listed(set))));
    let subject = results.component.as_ref().map(|path| format!("{path} in ")).unwrap_or_default();
    let failed = Some(results.measures.failed_states.join(", "))
        .filter(|it| !it.is_empty())
        .map(|it| format!("; failed in {it}"));
    format!(
        "{subject}{}, iteration {} ({}{})\n",
        results.root,
        results.iteration,
        notes.join(", "),
        failed.unwrap_or_default()
    )
}

fn components(results: &Results) -> String {
    let mut rows =
        vec![["component", "failed in", "unavailability", "downtime per year", "MTTF"].map(String::from).to_vec()];
    for (path, it) in results.component_measures.iter().filter(|(_, it)| !it.failed_states.is_empty()) {
        let unavailability = it.unavailability.unwrap_or(0.0);
        let mttf = it.mttf.map_or("see --component".into(), |_| mean(it.mttf, results.time_unit, "none"));
        rows.push(vec![
            path.clone(),
            it.failed_states.join(", "),
            figures::number(unavailability),
            figures::downtime(unavailability),
            mttf,
        ]);
    }
    if rows.len() > 1 { format!("\n{}", text::table(&rows)) } else { String::new() }
}

/// Several roots stand side by side.
fn to_text(all: &[Solved]) -> String {
    let mut out: String = all.iter().map(|it| heading(&it.results)).collect();
    if let [Solved { results, .. }] = all {
        let rows: Vec<Vec<String>> = lines(&results.measures, results.time_unit).into_iter().map(Vec::from).collect();
        out += &format!("{}{}{}", if rows.is_empty() { "" } else { "\n" }, text::table(&rows), components(results));
    } else {
        let short = |it: &Solved| it.results.root.rsplit("::").next().unwrap_or_default().to_owned();
        let mut rows: Vec<Vec<String>> = vec![[String::new()].into_iter().chain(all.iter().map(short)).collect()];
        for (column, Solved { results, .. }) in all.iter().enumerate() {
            let of_system =
                lines(&results.measures, results.time_unit).into_iter().map(|[label, value, _]| (label, value));
            let of_components = results
                .component_measures
                .iter()
                .filter_map(|(path, it)| Some((format!("downtime of {path}"), figures::downtime(it.unavailability?))));
            for (label, value) in of_system.chain(of_components) {
                let row = rows.iter().position(|row| row[0] == label).unwrap_or_else(|| {
                    rows.push([label].into_iter().chain(all.iter().map(|_| "-".into())).collect());
                    rows.len() - 1
                });
                rows[row][column + 1] = value;
            }
        }
        out += &format!("\n{}", text::table(&rows));
    }
    let mut assumptions: Vec<String> = all
        .iter()
        .flat_map(|it| &it.assumptions)
        .map(|(place, text)| format!("  {text} ({}:{})\n", place.file, place.start.0))
        .collect();
    let mut seen = rustc_hash::FxHashSet::default();
    assumptions.retain(|it| seen.insert(it.clone()));
    if assumptions.is_empty() { out } else { format!("{out}\nAssumed:\n{}", assumptions.concat()) }
}
