//! What stands after a result: caveats, causes with no value, assumptions and warnings, each kept short.

use faultnet_analysis::figures::counted;
use faultnet_analysis::{Caveat, Evaluation};
use faultnet_model::dependability::Assumption;
use faultnet_model::{Db, Span};
use indexmap::{IndexMap, IndexSet};
use serde_json::{Value, json};

use super::report::{Place, Report};
use super::text;

/// A cause or a repair that has no value.
#[derive(serde::Serialize)]
struct Unvalued {
    name: String,
    is_repair: bool,
}

/// The remarks on one result that have a place in the source.
pub(super) struct Notes {
    assumptions: Vec<(Place, String)>,
    unvalued: Vec<(Place, Unvalued)>,
    /// The place of each of the result's budgets.
    pub(super) budgets: Vec<Place>,
}

pub(super) fn place(db: &Db, span: Span) -> Place {
    Place::of(db, span.locate(db))
}

/// `file:line`
pub(super) fn line_of(place: &Place) -> String {
    let (line, _) = place.start;
    format!("{}:{line}", place.file)
}

fn located(place: &Place, mut object: Value) -> Value {
    let (line, column) = place.start;
    (object["file"], object["line"], object["column"]) = (json!(place.file), json!(line), json!(column));
    object
}

impl Notes {
    pub(super) fn new(db: &Db, assumptions: &[Assumption], unvalued: &[faultnet_analysis::Unvalued]) -> Notes {
        Notes::placed(db, assumptions, unvalued.iter().map(|it| (it.name.as_str(), it.is_repair, it.span)))
    }

    /// Those that hold for any result of a model.
    pub(super) fn of_model(db: &Db, evaluation: &Evaluation) -> Notes {
        let unvalued = evaluation.model.unvalued.iter().map(|it| (it.name.as_str(), it.is_repair, it.span));
        Notes::placed(db, evaluation.assumptions(), unvalued)
    }

    fn placed<'a>(db: &Db, assumptions: &[Assumption], unvalued: impl Iterator<Item = (&'a str, bool, Span)>) -> Notes {
        let cause =
            |(name, is_repair, span): (&str, _, _)| (place(db, span), Unvalued { name: name.into(), is_repair });
        Notes {
            assumptions: assumptions.iter().map(|it| (place(db, it.span), it.text.clone())).collect(),
            unvalued: unvalued.map(cause).collect(),
            budgets: Vec::new(),
        }
    }

    pub(super) fn add_to(&self, result: &mut Value) {
        result["assumptions"] =
            self.assumptions.iter().map(|(place, text)| located(place, json!({"message": text}))).collect();
        result["unvalued"] = self.unvalued.iter().map(|(place, cause)| located(place, json!(cause))).collect();
        for (index, place) in self.budgets.iter().enumerate() {
            result["budgets"][index] = located(place, result["budgets"][index].take());
        }
    }

    /// A row for each declaration, since one value there serves all its instances.
    pub(super) fn needed_values(&self) -> String {
        const MOST_NAMES: usize = 3;
        let mut declarations: IndexMap<String, Vec<&str>> = IndexMap::new();
        for (place, cause) in self.unvalued.iter().filter(|(_, it)| !it.is_repair) {
            declarations.entry(line_of(place)).or_default().push(&cause.name);
        }
        let mut rows = vec![vec!["declared at".to_owned(), "cause that needs a value".to_owned()]];
        for (line, names) in declarations {
            let (shown, others) = names.split_at(names.len().min(MOST_NAMES));
            let more = if others.is_empty() { String::new() } else { format!(" and {} more", others.len()) };
            rows.push(vec![line, shown.join(", ") + &more]);
        }
        text::section(&rows)
    }
}

/// Each on a line of its own.
pub(super) fn caveats(caveats: &[Caveat]) -> String {
    let lines: String = caveats.iter().map(|it| format!("{}\n", it.message)).collect();
    if lines.is_empty() { lines } else { format!("\n{lines}") }
}

/// The words of a message that are no names and no numbers.
fn wording(message: &str) -> Vec<&str> {
    let words = message.split('`').step_by(2).flat_map(str::split_whitespace);
    words.filter(|word| word.chars().all(|it| it.is_ascii_lowercase())).collect()
}

/// The first of each kind. That causes with no value never happen is left to the caveats.
pub(super) fn assumptions<'a>(all: impl IntoIterator<Item = &'a Notes>) -> String {
    let mut kinds: IndexMap<Vec<&str>, IndexSet<String>> = IndexMap::new();
    for notes in all {
        let unvalued: IndexSet<_> = notes.unvalued.iter().map(|(it, _)| (&it.file, it.start)).collect();
        for (place, text) in &notes.assumptions {
            if !(unvalued.contains(&(&place.file, place.start)) && text.contains("never happens")) {
                kinds.entry(wording(text)).or_default().insert(format!("{text} ({})", line_of(place)));
            }
        }
    }
    let line = |alike: &IndexSet<String>| match alike.len() {
        1 => format!("  {}\n", alike[0]),
        count => format!("  {}, and {} more like it\n", alike[0], count - 1),
    };
    let lines: String = kinds.values().map(line).collect();
    let rest = if kinds.values().any(|it| it.len() > 1) { " (`--format json` lists all)" } else { "" };
    if lines.is_empty() { lines } else { format!("\nAssumed{rest}:\n{lines}") }
}

/// The count of each kind, and the first of it.
pub(super) fn warnings(reports: &[Report]) -> String {
    let mut kinds: IndexMap<_, Vec<&Report>> = IndexMap::new();
    for report in reports {
        kinds.entry((report.severity.name(), report.code)).or_default().push(report);
    }
    kinds.sort_by(|_, one, _, other| one[0].severity.cmp(&other[0].severity));
    let mut out = String::new();
    for ((severity, code), alike) in &kinds {
        let at = alike[0].place.as_ref().map(|it| format!(" at {}", line_of(it))).unwrap_or_default();
        let count =
            if alike.len() > 1 { format!(" {}, the first", counted(alike.len(), "time")) } else { String::new() };
        out += &format!("{severity}[{code}]{count}{at}\n  {}\n", alike[0].message);
    }
    if out.is_empty() {
        out
    } else {
        format!("\n{out}`faultnet check` shows all findings in the source, each in full.\n")
    }
}
