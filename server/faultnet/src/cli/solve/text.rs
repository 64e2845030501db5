//! The results of `faultnet solve` for people: the figures that suit the model, then what to know about them.

use faultnet_analysis::figures::{self, counted};
use faultnet_analysis::{Accuracy, Figure, ModelKind, Results};
use indexmap::IndexMap;

use super::solved::{Solved, at_time};
use super::tables;
use crate::cli::{notes, text};

/// A measure with its value and its accuracy, by its label.
type Lines = IndexMap<String, [String; 2]>;

fn accuracy(accuracy: Option<&Accuracy>) -> String {
    let inexact = accuracy.filter(|it| it.relative_error > 0.0);
    inexact.map(|it| format!("{}, error {:.0e}", it.method, it.relative_error)).unwrap_or_default()
}

/// The headline's figures, then the other measures that mean something for a model of its kind.
fn lines(results: &Results) -> Lines {
    let Results { headline, measures, time_unit: unit, .. } = results;
    let leading = |figure: &Figure| {
        let at = measures.at.iter().find(|it| Some(it.time) == figure.time);
        let accuracies = at.map_or(&measures.accuracy, |it| &it.accuracy);
        (figure.label.clone(), [figure.text.clone(), accuracy(accuracies.get(figure.measure))])
    };
    let mut lines: Lines = headline.figures.iter().map(leading).collect();
    if lines.is_empty() || headline.kind == ModelKind::Probabilities {
        return lines;
    }
    let is_repairable = headline.kind == ModelKind::Repairable;
    if is_repairable {
        for (label, key, value) in [("MTTR", "mttr", measures.mttr), ("MTBF", "mtbf", measures.mtbf)] {
            lines.insert(label.into(), [figures::mean_time(value, unit, "none"), accuracy(measures.accuracy.get(key))]);
        }
    }
    for at in &measures.at {
        let failures_end =
            at.unavailability.zip(at.unreliability).is_none_or(|(down, failed)| down < failed * (1.0 - 1e-6));
        let all = at_time(at);
        for (index, &(name, value)) in all.iter().enumerate() {
            let Some(value) = value.filter(|_| is_repairable || failures_end || !name.ends_with("availability")) else {
                continue;
            };
            let complement = all.get(index ^ 1).and_then(|(_, rest)| *rest);
            let shown = complement.map_or_else(|| figures::number(value), |rest| figures::probability(value, rest));
            let label = format!("{name} at {} {unit}", figures::number(at.time));
            lines.entry(label).or_insert([shown, accuracy(at.accuracy.get(name))]);
        }
    }
    lines
}

fn heading(results: &Results) -> String {
    let mut notes = vec![counted(results.tangible_states, "state")];
    notes.extend((results.independent_parts > 1).then(|| format!("{} independent parts", results.independent_parts)));
    let lumped: usize = results.lumped.iter().map(Vec::len).sum();
    notes.extend((lumped > 0).then(|| format!("{lumped} like components lumped")));
    let subject = results.component.as_ref().map(|path| format!("{path} in ")).unwrap_or_default();
    let failed = match &results.measures.failed_states[..] {
        names if names.is_empty() || !results.outlets.is_empty() => String::new(),
        names => format!("; failed in {}", names.join(", ")),
    };
    format!("{subject}{}, iteration {} ({}{failed})\n", results.root, results.iteration, notes.join(", "))
}

fn of_one(Solved { results, notes }: &Solved) -> String {
    let row = |(label, [value, accuracy]): (String, [String; 2])| vec![label, value, accuracy];
    let rows: Vec<Vec<String>> = lines(results).into_iter().map(row).collect();
    let mut out = if rows.is_empty() { String::new() } else { format!("\n{}", text::table(&rows)) };
    out += &notes::caveats(&results.headline.caveats);
    if results.headline.kind == ModelKind::NotQuantified {
        return out + &notes.needed_values() + &tables::budgets(results, &notes.budgets);
    }
    out + &tables::outlets(results)
        + &tables::budgets(results, &notes.budgets)
        + &tables::components(results)
        + &tables::time_spent(results)
}

fn side_by_side(all: &[Solved]) -> String {
    let short = |it: &Solved| it.results.root.rsplit("::").next().unwrap_or_default().to_owned();
    let (mut of_systems, mut of_parts) = (IndexMap::new(), IndexMap::new());
    for (column, Solved { results, .. }) in all.iter().enumerate() {
        let put = |rows: &mut IndexMap<String, Vec<String>>, label: String, value: String| {
            rows.entry(label).or_insert_with(|| vec!["-".to_owned(); all.len()])[column] = value;
        };
        lines(results).into_iter().for_each(|(label, [value, _])| put(&mut of_systems, label, value));
        for (name, measures) in results.outlets.iter().chain(&results.component_measures) {
            if let Some(Figure { label, text, .. }) = results.figures_of(measures).into_iter().next() {
                put(&mut of_parts, format!("{name}: {label}"), text);
            }
        }
    }
    let titles = (String::new(), all.iter().map(short).collect());
    let rows = [titles].into_iter().chain(of_systems).chain(of_parts);
    let rows: Vec<Vec<String>> = rows.map(|(label, values)| [vec![label], values].concat()).collect();
    let mut out = text::section(&rows);
    for solved in all {
        let remarks =
            notes::caveats(&solved.results.headline.caveats) + &tables::budgets(&solved.results, &solved.notes.budgets);
        out.extend((!remarks.is_empty()).then(|| format!("\n{}:{remarks}", short(solved))));
    }
    out
}

/// Several roots stand side by side.
pub(super) fn of_roots(all: &[Solved]) -> String {
    let headings: String = all.iter().map(|it| heading(&it.results)).collect();
    let body = if let [only] = all { of_one(only) } else { side_by_side(all) };
    headings + &body + &notes::assumptions(all.iter().map(|it| &it.notes))
}
