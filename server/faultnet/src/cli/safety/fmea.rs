//! `faultnet fmea`

use faultnet_analysis::safety::{Assessment, FailureMode, Fmea};

use super::asked::Asked;
use super::words::{self, first_of};
use crate::cli::arguments::TableFormat;
use crate::cli::arguments::safety::{Listing, Worksheet};
use crate::cli::outcome::{Outcome, Output};
use crate::cli::session::Session;
use crate::cli::text::{Cell, csv};
use crate::cli::wrapping::{paragraph, record};

/// A shared supply has an effect on every part, and text shows only so many of them.
const MOST_NAMES: usize = 8;

pub(in crate::cli) fn run(session: &mut Session, arguments: &Worksheet) -> Outcome {
    let asked = Asked::new(session, &arguments.subject, &Listing::default())?;
    let fmea = asked.answer(session, Assessment::fmea, |it| &it.heading.diagnostics)?;
    Ok(match arguments.format {
        TableFormat::Json => asked.json_output(|source| fmea.to_json(source)),
        TableFormat::Csv => Output::Bytes(to_csv(&fmea)),
        TableFormat::Text => Output::text(asked.text(&fmea.heading, to_text(&fmea))),
    })
}

pub(super) const LISTS: [&str; 6] = ["local effects", "path", "system effects", "hazards", "ends", "detected by"];

/// In the order of [`LISTS`].
pub(super) fn lists(mode: &FailureMode) -> [Vec<&String>; 6] {
    let [local, path, system, hazards, detected_by] =
        [&mode.local_effects, &mode.path, &mode.system_effects, &mode.hazards, &mode.detected_by].map(Vec::from_iter);
    [local, path, system, hazards, mode.ends.iter().map(|it| &it.text).collect(), detected_by]
}

/// Their count, and the first of them.
pub(super) fn single_points(fmea: &Fmea) -> String {
    let events: Vec<&String> = fmea.modes.iter().filter(|it| it.single_point).map(|it| &it.event).collect();
    if fmea.heading.caveats.iter().any(|it| it.code == "no-failed-state") {
        "not known, since there is no failed state".into()
    } else if events.is_empty() {
        "none".into()
    } else {
        format!("{} ({})", events.len(), first_of(&events, MOST_NAMES / 2, ", "))
    }
}

/// The single points of failure come first.
fn to_text(fmea: &Fmea) -> String {
    let facts = [("basic events", fmea.modes.len().to_string()), ("single points", single_points(fmea))];
    let mut out = words::opening("FMEA", &fmea.heading, &facts);
    let (single, others): (Vec<_>, Vec<_>) = fmea.modes.iter().partition(|it| it.single_point);
    let mut is_cut = false;
    for mode in single.into_iter().chain(others) {
        let mark = if mode.single_point { ": SINGLE POINT OF FAILURE" } else { "" };
        let title = format!("{} ({}){mark}", mode.event, mode.occurrence.as_deref().unwrap_or("no value"));
        let lists = lists(mode);
        is_cut |= lists.iter().any(|it| it.len() > MOST_NAMES + 1);
        out += &record(&title, &Vec::from_iter(LISTS.into_iter().zip(lists.map(|it| first_of(&it, MOST_NAMES, "; ")))));
    }
    if is_cut { out + "\n" + &paragraph("Long lists are cut short; `--format json` has all of them.") } else { out }
}

fn to_csv(fmea: &Fmea) -> Vec<u8> {
    let first = ["event", "component", "occurrence", "probability", "single_point"].map(Cell::text);
    let mut rows = vec![first.into_iter().chain(LISTS.map(|it| Cell::Text(it.replace(' ', "_")))).collect()];
    for mode in &fmea.modes {
        let own = [
            Cell::text(&mode.event),
            Cell::text(&mode.component),
            Cell::Text(mode.occurrence.clone().unwrap_or_default()),
            Cell::Number(mode.probability),
            Cell::yes_or_no(Some(mode.single_point)),
        ];
        rows.push(own.into_iter().chain(lists(mode).map(|it| words::list_cell(&it))).collect());
    }
    csv(rows)
}
