//! The sections of the report that are tables.

use faultnet_analysis::safety::{CutSets, FailureMode, Fha, Fmea, HazardRow};

use super::html::{Cell, paragraph, table};
use crate::cli::safety::words::{self, bounded, figure};
use crate::cli::safety::{cut_sets, fha, fmea};
use crate::cli::sampling::chance_of_meeting;

fn verdict(row: &HazardRow) -> Cell {
    let class = match row.met {
        _ if row.missed => "missed",
        Some(true) => "met",
        _ => "",
    };
    Cell::text(&row.verdict).with_class(class)
}

/// Those that are missed come first.
pub(super) fn objectives(found: &Fha) -> String {
    const MOST_CAUSES: usize = 3;
    let mut hazards: Vec<&HazardRow> = found.hazards.iter().filter(|it| it.objective.is_some() || it.missed).collect();
    if hazards.is_empty() {
        return paragraph(if found.hazards.is_empty() { fha::NO_HAZARDS } else { "No hazard has an objective." });
    }
    hazards.sort_by_key(|it| (!it.missed, it.met == Some(true)));
    let row = |row: &HazardRow| {
        let causes = fha::causes(row, MOST_CAUSES).into_iter().filter(|(_, names)| !names.is_empty());
        vec![
            Cell::number(row.number),
            Cell::text(&fha::title(row)).with_note(&fha::location(row)),
            Cell::text(row.severity.as_deref().unwrap_or_default()),
            Cell::number(figure(row.objective)),
            Cell::number(bounded(row.probability, row.bounds)),
            match chance_of_meeting(row) {
                chance if chance.is_empty() => verdict(row),
                chance => verdict(row).with_note(&format!("with uncertain rates, met with probability {chance}")),
            },
            Cell::lines(causes.map(|(kind, names)| format!("{kind}: {names}"))),
        ]
    };
    paragraph("A hazard's figure is the probability of reaching it within the mission, over the mission time.")
        + &table(
            &["No.", "Hazard", "Severity", "At most, per hour", "Per hour", "Verdict", "Causes"],
            hazards.into_iter().map(row),
        )
}

pub(super) fn cut_sets(found: &CutSets) -> String {
    let rows = found.cut_sets.iter().zip(1..).map(|(it, number): (_, usize)| {
        let figures = [Cell::number(number), Cell::number(it.events.len()), Cell::number(figure(it.probability))];
        figures.into_iter().chain([Cell::text(&cut_sets::events(it))]).collect()
    });
    let mut out = paragraph(&format!("Minimal cut sets: {}.", cut_sets::counts(found)));
    out.extend(cut_sets::unlisted(found).map(|it| paragraph(&it)));
    out.extend((!found.cut_sets.is_empty()).then(|| table(&["No.", "Order", "Probability", "Events"], rows)));
    out
}

pub(super) fn importance(found: &CutSets) -> String {
    if !cut_sets::has_importance(found) {
        return paragraph(
            "There are no importance measures, since they need a figure for the top and events with values.",
        );
    }
    let rows = found.importance.iter().map(|(event, of)| {
        [Cell::text(event)].into_iter().chain(cut_sets::measures(of).map(|it| Cell::number(figure(it)))).collect()
    });
    paragraph(
        "Birnbaum is how fast the probability of the top grows with that of the event. Fussell-Vesely is the event's \
         share in the top. The top is RAW times as likely if the event has occurred, and RRW times less likely if it cannot.",
    ) + &table(&[&["Event"], &cut_sets::MEASURES[..]].concat(), rows)
}

/// A column that is empty in every row is left out.
pub(super) fn fmea(found: &Fmea) -> String {
    const MOST_NAMES: usize = 20;
    if found.modes.is_empty() {
        return paragraph("The model has no basic events.");
    }
    let (mut is_used, mut is_cut) = ([false; fmea::LISTS.len()], false);
    for (index, list) in found.modes.iter().flat_map(|it| fmea::lists(it).into_iter().enumerate()) {
        is_used[index] |= !list.is_empty();
        is_cut |= list.len() > MOST_NAMES;
    }
    let cell = |names: Vec<&String>| {
        let more = (names.len() > MOST_NAMES).then(|| format!("and {} more", names.len() - MOST_NAMES));
        let class = if names.len() > 3 { "long" } else { "" };
        Cell::lines(names.into_iter().take(MOST_NAMES).chain(&more)).with_class(class)
    };
    let row = |mode: &FailureMode| {
        let single_point = if mode.single_point { Cell::text("yes").with_class("missed") } else { Cell::text("no") };
        let first = [Cell::text(&mode.event).with_note(mode.occurrence.as_deref().unwrap_or("no value")), single_point];
        let lists =
            fmea::lists(mode).into_iter().zip(is_used).filter_map(|(list, is_used)| is_used.then(|| cell(list)));
        first.into_iter().chain(lists).collect()
    };
    let lists = fmea::LISTS.into_iter().zip(is_used).filter_map(|(title, is_used)| is_used.then_some(title));
    let titles: Vec<&str> = ["Event", "Single point"].into_iter().chain(lists).collect();
    let cut = if is_cut { " Long lists are cut short; `faultnet fmea --format json` has all of them." } else { "" };
    paragraph(&format!("Each row is one basic event, alone in a sound system.{cut}"))
        + &table(&titles, found.modes.iter().map(row))
}

pub(super) fn fha(found: &Fha) -> String {
    if found.hazards.is_empty() {
        return paragraph("The model declares no hazards.");
    }
    let names = fha::field_names(found);
    let row = |row: &HazardRow| {
        let first = [Cell::number(row.number), Cell::text(words::component(&row.component)), Cell::text(&row.element)];
        let last = [
            Cell::number(bounded(row.probability, row.bounds)),
            Cell::number(figure(row.objective)),
            verdict(row),
            Cell::text(&row.objective_from).with_class("long"),
        ];
        first.into_iter().chain(names.iter().map(|name| Cell::text(fha::field(row, name)))).chain(last).collect()
    };
    let fields = names.iter().map(|it| it.as_str());
    let titles = ["No.", "Component", "Element"].into_iter().chain(fields).chain([
        "Per hour",
        "At most",
        "Verdict",
        "Objective from",
    ]);
    table(&Vec::from_iter(titles), found.hazards.iter().map(row))
}
