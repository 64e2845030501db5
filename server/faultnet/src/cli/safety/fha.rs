//! `faultnet fha`

use faultnet_analysis::safety::{Assessment, Fha, HazardRow};
use indexmap::IndexMap;

use super::asked::Asked;
use super::words::{self, bounded, figure, first_of};
use crate::cli::arguments::TableFormat;
use crate::cli::arguments::safety::{self, Listing};
use crate::cli::notes::line_of;
use crate::cli::outcome::{Outcome, Output};
use crate::cli::sampling::chance_of_meeting;
use crate::cli::session::Session;
use crate::cli::text::{Cell, csv};
use crate::cli::wrapping::{paragraph, record, table};

pub(super) const NO_HAZARDS: &str = "The model declares no hazards. They are the records of `EMV2::Hazards`, \
    `ARP4761::Hazards` or `MILSTD882::Hazards` on a state, a propagation or an error source.";
const MOST_NAMES: usize = 8;

pub(in crate::cli) fn run(session: &mut Session, safety::Fha { worksheet: arguments, draws }: &safety::Fha) -> Outcome {
    let asked = Asked::new(session, &arguments.subject, &Listing::default())?;
    let mut fha = asked.answer(session, Assessment::fha, |it| &it.heading.diagnostics)?;
    asked.sample(session, draws, None, &mut fha)?;
    Ok(match arguments.format {
        TableFormat::Json => asked.json_output(|source| fha.to_json(source)),
        TableFormat::Csv => Output::Bytes(to_csv(&fha)),
        TableFormat::Text => Output::text(asked.text(&fha.heading, to_text(&asked, &fha))),
    })
}

/// Every field that any record has, as it is first spelt. Names ignore case.
pub(super) fn field_names(fha: &Fha) -> Vec<&String> {
    let mut names = IndexMap::new();
    for name in fha.hazards.iter().flat_map(|it| it.fields.keys()) {
        names.entry(name.to_ascii_lowercase()).or_insert(name);
    }
    names.into_values().collect()
}

/// Empty if the record does not have it.
pub(super) fn field<'a>(row: &'a HazardRow, name: &str) -> &'a str {
    row.fields.iter().find(|(own, _)| own.eq_ignore_ascii_case(name)).map_or("", |(_, value)| value)
}

/// Such as `5 (3 met, 1 missed, 1 with no objective)`.
pub(super) fn counts(fha: &Fha) -> String {
    let outcome = |row: &HazardRow| match row.met {
        _ if row.missed => "missed",
        Some(true) => "met",
        _ if row.objective.is_none() => "with no objective",
        _ => "undecided",
    };
    let counted = ["missed", "undecided", "met", "with no objective"].into_iter().filter_map(|kind| {
        let count = fha.hazards.iter().filter(|it| outcome(it) == kind).count();
        (count > 0).then(|| format!("{count} {kind}"))
    });
    let kinds = counted.collect::<Vec<_>>().join(", ");
    if kinds.is_empty() { "none".into() } else { format!("{} ({kinds})", fha.hazards.len()) }
}

/// Where the record stands, such as `Failed of cpu`.
pub(super) fn location(row: &HazardRow) -> String {
    let component = words::component(&row.component);
    if row.element.is_empty() { component.into() } else { format!("{} of {component}", row.element) }
}

/// A hazard with no title goes by its place.
pub(super) fn title(row: &HazardRow) -> String {
    if row.title.trim().is_empty() { location(row) } else { row.title.clone() }
}

/// The events that bring a hazard about alone, and its causes that have no value.
pub(super) fn causes(row: &HazardRow, most: usize) -> [(&'static str, String); 2] {
    [("single points", &row.single_points), ("with no value", &row.unvalued)]
        .map(|(kind, names)| (kind, first_of(names, most, ", ")))
}

/// What is known of a hazard beside the fields of its record.
fn findings(row: &HazardRow) -> [(&'static str, String); 4] {
    let objective = match row.objective {
        Some(_) => format!("{} per hour ({})", figure(row.objective), row.objective_from),
        None => row.objective_from.clone(),
    };
    [
        ("objective", objective),
        (
            "probability",
            row.probability.map(|_| bounded(row.probability, row.bounds) + " per hour").unwrap_or_default(),
        ),
        ("verdict", row.verdict.clone()),
        ("met with probability", chance_of_meeting(row)),
    ]
}

/// Hazards of one title are told apart by their place.
fn overview(fha: &Fha) -> String {
    let mut uses: IndexMap<&str, usize> = IndexMap::new();
    fha.hazards.iter().for_each(|it| *uses.entry(&it.title).or_default() += 1);
    let mut rows = vec![["no.", "hazard", "severity", "objective", "per hour", "verdict"].map(String::from).to_vec()];
    for row in &fha.hazards {
        let is_shared = !row.title.is_empty() && uses[row.title.as_str()] > 1;
        rows.push(vec![
            row.number.to_string(),
            if is_shared { format!("{} ({})", row.title, location(row)) } else { title(row) },
            row.severity.clone().unwrap_or("-".into()),
            figure(row.objective),
            bounded(row.probability, row.bounds),
            row.verdict.clone(),
        ]);
    }
    if is_sampled(fha) {
        let chances = ["met with".into()].into_iter().chain(fha.hazards.iter().map(chance_of_meeting));
        rows.iter_mut().zip(chances).for_each(|(row, chance)| row.insert(row.len() - 1, chance));
    }
    table(&rows)
}

pub(super) fn is_sampled(fha: &Fha) -> bool {
    fha.hazards.iter().any(|it| it.probability_met.is_some())
}

fn to_text(asked: &Asked, fha: &Fha) -> String {
    let mut out = words::opening("FHA", &fha.heading, &[("hazards", counts(fha))]) + "\n";
    out += &if fha.hazards.is_empty() { paragraph(NO_HAZARDS) } else { overview(fha) };
    for row in &fha.hazards {
        let place = format!("{} ({}, {})", location(row), row.property, line_of(&asked.place(row.span)));
        let written = row.fields.iter().map(|(name, value)| (name.as_str(), value.clone()));
        let fields: Vec<_> =
            [("at", place)].into_iter().chain(findings(row)).chain(causes(row, MOST_NAMES)).chain(written).collect();
        out += &record(&format!("{}. {}", row.number, title(row)), &fields);
    }
    out
}

const COLUMNS: [&str; 15] = [
    "number",
    "component",
    "element",
    "title",
    "severity",
    "likelihood",
    "objective",
    "objective_from",
    "probability",
    "lower_bound",
    "met",
    "verdict",
    "single_points",
    "unvalued",
    "property",
];

/// The columns of the record's fields follow [`COLUMNS`]. One that has the name of such a column is told apart.
fn to_csv(fha: &Fha) -> Vec<u8> {
    let names = field_names(fha);
    let title = |name: &&String| match COLUMNS.iter().any(|it| it.eq_ignore_ascii_case(name)) {
        true => Cell::Text(format!("{name} (as written)")),
        false => Cell::text(*name),
    };
    let chance = is_sampled(fha).then(|| Cell::text("probability_met"));
    let mut rows = vec![COLUMNS.map(Cell::text).into_iter().chain(chance).chain(names.iter().map(title)).collect()];
    for row in &fha.hazards {
        let own: [Cell; COLUMNS.len()] = [
            Cell::Count(row.number),
            Cell::text(&row.component),
            Cell::text(&row.element),
            Cell::text(&row.title),
            Cell::Text(row.severity.clone().unwrap_or_default()),
            Cell::Text(row.likelihood.clone().unwrap_or_default()),
            Cell::Number(row.objective),
            Cell::text(&row.objective_from),
            Cell::Number(row.probability),
            Cell::Number(row.bounds.map(|[low, _]| low)),
            Cell::yes_or_no(row.met),
            Cell::text(&row.verdict),
            words::list_cell(&row.single_points),
            words::list_cell(&row.unvalued),
            Cell::text(&row.property),
        ];
        let chance = is_sampled(fha).then_some(Cell::Number(row.probability_met));
        rows.push(own.into_iter().chain(chance).chain(names.iter().map(|name| Cell::text(field(row, name)))).collect());
    }
    csv(rows)
}
