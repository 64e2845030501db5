//! `faultnet cut-sets`

use faultnet_analysis::safety::{Assessment, Count, CutSet, CutSets, Importance};

use super::asked::Asked;
use super::words::{self, figure};
use crate::cli::arguments::{TableFormat, safety};
use crate::cli::outcome::{Outcome, Output};
use crate::cli::session::Session;
use crate::cli::text::{Cell, MOST_ROWS, csv};
use crate::cli::wrapping::{paragraph, table};

pub(super) const MEASURES: [&str; 5] = ["probability", "Birnbaum", "Fussell-Vesely", "RAW", "RRW"];

pub(in crate::cli) fn run(session: &mut Session, arguments: &safety::CutSets) -> Outcome {
    let asked = Asked::new(session, &arguments.subject, &arguments.listing)?;
    let found = asked.answer(session, Assessment::cut_sets, |it| &it.heading.diagnostics)?;
    Ok(match arguments.format {
        TableFormat::Json => asked.json_output(|source| found.to_json(source)),
        TableFormat::Csv if arguments.importance => Output::Bytes(importance_csv(&found)),
        TableFormat::Csv => Output::Bytes(cut_sets_csv(&found)),
        TableFormat::Text => Output::text(asked.text(&found.heading, to_text(&found, arguments.importance))),
    })
}

/// In the order of [`MEASURES`].
pub(super) fn measures(of: &Importance) -> [Option<f64>; 5] {
    [of.probability, of.birnbaum, of.fussell_vesely, of.raw, of.rrw]
}

pub(super) fn has_importance(found: &CutSets) -> bool {
    found.importance.values().any(|it| it.birnbaum.is_some())
}

fn total(found: &CutSets) -> Count {
    Count(found.orders.iter().fold(0.0, |sum, Count(count)| sum + count))
}

/// Such as `12: 2 of order 1, 10 of order 2`.
pub(super) fn counts(found: &CutSets) -> String {
    let occurring = found.orders.iter().zip(1..).filter(|(Count(count), _)| *count > 0.0);
    let orders: Vec<String> = occurring.map(|(count, order)| format!("{count} of order {order}")).collect();
    match (found.complete_up_to, orders.join(", ")) {
        (None, orders) if orders.is_empty() && found.cut_sets.is_empty() => "none".into(),
        (None, orders) if orders.is_empty() => "the top holds with no event at all".into(),
        (None, orders) => format!("{} ({orders})", total(found)),
        (Some(order), orders) => {
            let known =
                if orders.is_empty() { "none found".into() } else { format!("at least {} ({orders})", total(found)) };
            format!("{known}; the model is so large that some past order {order} may be missing")
        }
    }
}

/// What to say below a list that lacks some of the cut sets.
pub(super) fn unlisted(found: &CutSets) -> Option<String> {
    let (listed, Count(all)) = (found.cut_sets.len(), total(found));
    ((listed as f64) < all).then(|| format!("Listed: {listed} of {}. `--top` and `--order` choose which.", Count(all)))
}

pub(super) fn events(cut_set: &CutSet) -> String {
    match cut_set.ordered {
        _ if cut_set.events.is_empty() => "no event".into(),
        Some(true) => cut_set.events.join(", then ") + " (order matters)",
        Some(false) => cut_set.events.join(", "),
        None => cut_set.events.join(", ") + " (order may matter)",
    }
}

fn list(found: &CutSets) -> String {
    let has_numbers = found.cut_sets.iter().any(|it| it.probability.is_some());
    let row = |[rank, order, probability, events]: [String; 4]| {
        [rank, order].into_iter().chain(has_numbers.then_some(probability)).chain([events]).collect()
    };
    let mut rows = vec![row(["no.", "order", "probability", "events"].map(String::from))];
    for (index, it) in found.cut_sets.iter().enumerate() {
        rows.push(row([(index + 1).to_string(), it.events.len().to_string(), figure(it.probability), events(it)]));
    }
    let listed = if found.cut_sets.is_empty() { String::new() } else { format!("\n{}", table(&rows)) };
    listed + &unlisted(found).map(|it| paragraph(&it)).unwrap_or_default()
}

fn importance(found: &CutSets, most: usize) -> String {
    let mut rows = vec![["event"].into_iter().chain(MEASURES).map(String::from).collect::<Vec<_>>()];
    for (event, of) in found.importance.iter().take(most) {
        rows.push([event.clone()].into_iter().chain(measures(of).map(figure)).collect());
    }
    let others = found.importance.len().saturating_sub(most);
    let rest = if others > 0 { format!("and {others} more; `--importance` lists all\n") } else { String::new() };
    format!("\n{}{rest}", table(&rows))
}

fn to_text(found: &CutSets, is_about_importance: bool) -> String {
    let facts = [("probability", words::top_probability(&found.top)), ("cut sets", counts(found))];
    let opening = words::opening("Minimal cut sets", &found.heading, &facts);
    match (is_about_importance, has_importance(found)) {
        (true, _) => opening + &importance(found, usize::MAX),
        (false, true) => opening + &list(found) + &importance(found, MOST_ROWS),
        (false, false) => opening + &list(found),
    }
}

/// Each event has a cell of its own, so that no cut set is too large for one.
fn cut_sets_csv(found: &CutSets) -> Vec<u8> {
    let largest = found.cut_sets.iter().map(|it| it.events.len()).max().unwrap_or(0).max(1);
    let numbered = (1..=largest).map(|it| Cell::Text(format!("event {it}")));
    let mut rows =
        vec![["number", "order", "probability", "ordered"].map(Cell::text).into_iter().chain(numbered).collect()];
    for (index, it) in found.cut_sets.iter().enumerate() {
        let figures = [
            Cell::Count(index + 1),
            Cell::Count(it.events.len()),
            Cell::Number(it.probability),
            Cell::yes_or_no(it.ordered),
        ];
        let events = (0..largest).map(|place| Cell::text(it.events.get(place).map_or("", String::as_str)));
        rows.push(figures.into_iter().chain(events).collect());
    }
    csv(rows)
}

fn importance_csv(found: &CutSets) -> Vec<u8> {
    let mut rows = vec![["event", "probability", "birnbaum", "fussell_vesely", "raw", "rrw"].map(Cell::text).into()];
    for (event, of) in &found.importance {
        rows.push([Cell::text(event)].into_iter().chain(measures(of).map(Cell::Number)).collect());
    }
    csv(rows)
}
