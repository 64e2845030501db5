//! The tables below the system's figures: out propagations, budgets and components.

use faultnet_analysis::figures;
use faultnet_analysis::{BudgetCheck, Figure, ModelKind, Results, SubjectMeasures};
use indexmap::{IndexMap, IndexSet};

use crate::cli::notes;
use crate::cli::report::Place;
use crate::cli::text::{self, MOST_ROWS};

/// A row for each subject, and a column for each figure that any of them has.
fn figure_rows<'a>(
    results: &Results,
    subjects: impl Iterator<Item = &'a SubjectMeasures>,
) -> (Vec<String>, Vec<Vec<String>>) {
    let all: Vec<Vec<Figure>> = subjects.map(|it| results.figures_of(it)).collect();
    let labels: IndexSet<&String> = all.iter().flatten().map(|it| &it.label).collect();
    let row = |own: &Vec<Figure>| {
        let absent = if own.is_empty() { figures::NOT_COMPUTED } else { "-" };
        let cell =
            |label: &&String| own.iter().find(|it| it.label == **label).map_or(absent.into(), |it| it.text.clone());
        labels.iter().map(cell).collect()
    };
    let rows = all.iter().map(row).collect();
    (labels.into_iter().cloned().collect(), rows)
}

pub(super) fn outlets(results: &Results) -> String {
    let (labels, figures) = figure_rows(results, results.outlets.values());
    let named = results.outlets.keys().zip(figures).map(|(name, cells)| [vec![name.clone()], cells].concat());
    let titles = [vec!["out propagation".to_owned()], labels].concat();
    text::section(&[titles].into_iter().chain(named).collect::<Vec<_>>())
}

pub(super) fn budgets(results: &Results, places: &[Place]) -> String {
    let is_complete = results.unvalued.iter().all(|it| it.is_repair);
    let row = |(budget, place): (&BudgetCheck, &Place)| {
        let verdict = match budget.exceeded {
            Some(true) => "EXCEEDED",
            Some(false) if is_complete => "met",
            Some(false) => "met so far",
            None if budget.bounds.is_some() => "undecided",
            None => "-",
        };
        let [allowed, computed] = [budget.allowed, budget.computed].map(|it| it.map_or("-".into(), figures::number));
        let computed = budget.bounds.map_or(computed, figures::interval);
        vec![budget.name.clone(), allowed, computed, verdict.into(), budget.basis.clone(), notes::line_of(place)]
    };
    let mut all: Vec<_> = results.budgets.iter().zip(places).collect();
    all.sort_by_key(|(it, _)| it.exceeded != Some(true));
    let titles = ["budget", "allowed", "computed", "verdict", "figure", "declared at"].map(String::from).to_vec();
    shortened(titles, all.into_iter().map(row).collect(), "budget")
}

/// In a long table, those that fail most come first.
pub(super) fn components(results: &Results) -> String {
    let is_never_failed = |it: &SubjectMeasures| {
        it.unavailability == Some(0.0)
            && it.mttf.flatten().is_none()
            && it.at.iter().all(|at| at.unreliability.is_none_or(|value| value == 0.0))
    };
    let measured = results.component_measures.iter().filter(|(_, it)| !it.failed_states.is_empty());
    let (spared, mut failing): (Vec<_>, Vec<_>) = measured.partition(|(_, it)| is_never_failed(it));
    let is_partial = failing.iter().any(|(_, it)| {
        !it.inexact.missing.is_empty() || it.mttf.is_none() && results.headline.kind != ModelKind::Probabilities
    });
    failing.retain(|(_, it)| results.figures_of(it).iter().any(|figure| figure.text != figures::NOT_COMPUTED));
    if failing.len() > MOST_ROWS {
        // The bits of numbers that are not negative have their order.
        failing.sort_by_cached_key(|(_, it)| std::cmp::Reverse(weight(results, it).abs().to_bits()));
    }
    let (labels, figures) = figure_rows(results, failing.iter().map(|(_, it)| *it));
    let row = |((path, measures), cells): (&(&String, &SubjectMeasures), Vec<String>)| {
        [vec![path.to_string(), measures.failed_states.join(", ")], cells].concat()
    };
    let titles = [vec!["component".to_owned(), "failed in".to_owned()], labels].concat();
    let mut out = shortened(titles, failing.iter().zip(figures).map(row).collect(), "component");
    if is_partial {
        out += "\nIn a model of this size, `--component PATH` gives all the measures of one component.\n";
    }
    if !spared.is_empty() {
        let names = faultnet_model::listed(spared.iter().map(|(path, _)| path));
        out += &format!("\nNot failed in the long run, by the values given: {names}.\n");
    }
    out
}

/// Larger for a component that fails more.
fn weight(results: &Results, measures: &SubjectMeasures) -> f64 {
    match results.figures_of(measures).first() {
        Some(Figure { measure: "mttf", value, .. }) => value.map_or(0.0, f64::recip),
        leading => leading.and_then(|it| it.value).unwrap_or(0.0),
    }
}

/// Where the components with no failed state are in the long run.
pub(super) fn time_spent(results: &Results) -> String {
    const MOST_STATES: usize = 6;
    let has_no_failed_state =
        |path: &String| results.component_measures.get(path).is_some_and(|it| it.failed_states.is_empty());
    let row = |(path, law): (&String, &IndexMap<String, f64>)| {
        let mut states: Vec<(&String, f64)> =
            law.iter().map(|(state, share)| (state, *share)).filter(|(_, it)| *it > 0.0).collect();
        states.sort_by(|(_, one), (_, other)| other.total_cmp(one));
        let rest: f64 = states.iter().skip(1).map(|(_, it)| it).sum();
        let shown = |(index, &(state, share)): (usize, &(&String, f64))| {
            format!("{state} {}", if index == 0 { figures::probability(share, rest) } else { figures::number(share) })
        };
        let mut shares: Vec<String> = states.iter().enumerate().take(MOST_STATES).map(shown).collect();
        shares.extend((states.len() > MOST_STATES).then(|| format!("{} more", states.len() - MOST_STATES)));
        vec![path.clone(), shares.join(", ")]
    };
    let title = match results.headline.kind {
        ModelKind::Repairable => "share of time in each state",
        ModelKind::Probabilities => "probability of each state",
        _ => "probability of each state in the long run",
    };
    let system = "system".to_owned();
    let is_system_shown =
        results.measures.failed_states.is_empty() && !results.system_states.is_empty() && results.component.is_none();
    let own = is_system_shown.then_some((&system, &results.system_states));
    let rows = own
        .into_iter()
        .chain(results.components.iter().filter(|(path, law)| !law.is_empty() && has_no_failed_state(path)))
        .map(row);
    shortened(vec!["with no failed state".into(), title.into()], rows.collect(), "component")
}

/// A long table has one row for those that are alike. The first cell of a row names what it is about.
fn shortened(titles: Vec<String>, mut rows: Vec<Vec<String>>, noun: &str) -> String {
    let mut left_out = 0;
    if rows.len() > MOST_ROWS {
        let mut alike: IndexMap<&[String], Vec<&String>> = IndexMap::new();
        rows.iter()
            .filter_map(|it| it.split_first())
            .for_each(|(name, cells)| alike.entry(cells).or_default().push(name));
        left_out = alike.values().skip(MOST_ROWS).map(Vec::len).sum();
        let joined = |(cells, names): (&&[String], &Vec<&String>)| {
            let others = if names.len() > 1 { format!(" and {} more", names.len() - 1) } else { String::new() };
            [&[format!("{}{others}", names[0])], *cells].concat()
        };
        rows = alike.iter().take(MOST_ROWS).map(joined).collect();
    }
    rows.insert(0, titles);
    text::section(&rows) + &text::left_out(left_out, noun)
}
