//! The results of `faultnet solve` for people: the figures that suit the model, then what to know about them.

use faultnet_analysis::figures::{self, counted};
use faultnet_analysis::study::{Ranking, short_name};
use faultnet_analysis::{Accuracy, Figure, ModelKind, Reading, Results};
use indexmap::IndexMap;

use super::solved::Solved;
use super::tables;
use crate::cli::{notes, text};

/// A measure with its value and its accuracy, by its label.
type Lines = IndexMap<String, [String; 2]>;

/// The method of a figure, or why there is none.
fn origin(reading: &Reading) -> String {
    match (reading.missing, reading.accuracy) {
        (Some(reason), _) => reason.split_once(". ").map_or(reason, |(first, _)| first).to_owned(),
        (None, Some(Accuracy { method, relative_error })) if reading.bounds.is_some() => {
            format!("only bounded: {method}, width {relative_error:.0e}")
        }
        (None, Some(Accuracy { method, relative_error })) if relative_error > 0.0 => {
            format!("{method}, error {relative_error:.0e}")
        }
        (None, accuracy) => accuracy.map(|it| it.method.to_owned()).unwrap_or_default(),
    }
}

/// The headline's figures, then the other measures that mean something for a model of its kind.
fn lines(results: &Results) -> Lines {
    let Results { headline, measures, time_unit: unit, .. } = results;
    let leading = |figure: &Figure| {
        let reading = measures.all_readings().find(|(time, it)| (*time, it.measure) == (figure.time, figure.measure));
        (figure.label.clone(), [figure.text.clone(), reading.map(|(_, it)| origin(&it)).unwrap_or_default()])
    };
    let mut lines: Lines = headline.figures.iter().map(leading).collect();
    if lines.is_empty() || headline.kind == ModelKind::Probabilities {
        return lines;
    }
    let is_repairable = headline.kind == ModelKind::Repairable;
    if is_repairable {
        let [.., mttr, mtbf] = measures.readings();
        for (label, reading) in [("MTTR", mttr), ("MTBF", mtbf)] {
            lines.insert(label.into(), [reading.mean_time(unit, "none"), origin(&reading)]);
        }
    }
    for at in &measures.at {
        let all = at.readings();
        let [_, down, _, failed, ..] = all.each_ref().map(Reading::interval);
        let failures_end = down.zip(failed).is_none_or(|([_, down], [failed, _])| down < failed * (1.0 - 1e-6));
        for (index, reading) in all.iter().enumerate() {
            let is_telling = is_repairable || failures_end || !reading.measure.ends_with("availability");
            if is_telling && (reading.value.is_some() || reading.missing.is_some()) {
                let label = format!("{} at {} {unit}", reading.measure, figures::number(at.time));
                lines.entry(label).or_insert([reading.probability(all.get(index ^ 1)), origin(reading)]);
            }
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

fn ranking(Solved { results, ranking, places, lists_all, .. }: &Solved) -> String {
    const USUAL_ROWS: usize = 5;
    let Some(ranking) = ranking else {
        let could_be_ranked =
            !lists_all && results.headline.figures.first().is_some_and(|it| it.value.is_some() && it.bounds.is_none());
        return if could_be_ranked { "\n`--sensitivities` ranks the rates of a model of this size.\n" } else { "" }
            .into();
    };
    let mut rows = vec![vec![
        "10% more of".into(),
        "value".into(),
        format!("gives {}", ranking.label),
        "elasticity".into(),
        "at".into(),
    ]];
    let shown = if *lists_all { usize::MAX } else { USUAL_ROWS };
    for (it, place) in ranking.entries.iter().zip(places).take(shown) {
        let value = format!("{} {}", it.kind, figures::number(it.value));
        rows.push(vec![
            it.label.clone(),
            value,
            Ranking::effect(it.elasticity),
            figures::number(it.elasticity),
            notes::line_of(place),
        ]);
    }
    let mut out = text::section(&rows);
    if ranking.entries.len() > shown {
        out += &format!("and {}; `--sensitivities` lists all\n", counted(ranking.entries.len() - shown, "other value"));
    }
    if !ranking.unresolved.is_empty() {
        let names: Vec<String> = ranking.unresolved.iter().map(|it| short_name(it)).collect();
        out += &format!("Rounding hides the effect of {}.\n", faultnet_model::listed(&names));
    }
    out
}

fn of_one(solved @ Solved { results, notes, .. }: &Solved) -> String {
    let row = |(label, [value, accuracy]): (String, [String; 2])| vec![label, value, accuracy];
    let rows: Vec<Vec<String>> = lines(results).into_iter().map(row).collect();
    let mut out = if rows.is_empty() { String::new() } else { format!("\n{}", text::table(&rows)) };
    out += &notes::caveats(&results.headline.caveats);
    if results.headline.kind == ModelKind::NotQuantified {
        return out + &notes.needed_values() + &tables::budgets(results, &notes.budgets);
    }
    out + &ranking(solved)
        + &tables::outlets(results)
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
    let left_out = of_parts.split_off(of_parts.len().min(text::MOST_ROWS)).len();
    let rows = [titles].into_iter().chain(of_systems).chain(of_parts);
    let rows: Vec<Vec<String>> = rows.map(|(label, values)| [vec![label], values].concat()).collect();
    let mut out = text::section(&rows) + &text::left_out(left_out, "row");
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
