//! The figures of the tops of one root, and the words in which a lens gives them.

use std::sync::Arc;

use faultnet_analysis::safety::{HazardRow, TopProbability};
use rustc_hash::FxHashMap;

use crate::figures;
use crate::tops::{Top, TopLens};

const NO_FIGURE: &str = "fault tree";

/// What has been tried is there, also if it gave no figure.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Ratings {
    pub hazards: Option<Arc<Vec<HazardRow>>>,
    pub tops: FxHashMap<Top, Option<TopProbability>>,
}

/// Three digits are enough for a line between the lines of a text.
fn brief(probability: Option<f64>, bounds: Option<[f64; 2]>) -> Option<String> {
    let rounded = |value: f64| figures::number(format!("{value:.2e}").parse().unwrap_or(value));
    bounds.map(figures::interval).or(probability.map(rounded))
}

/// Says which instance a figure is of, if there are several. `rated` of them have a figure.
fn among(worst: &str, rated: usize, all: usize) -> Option<String> {
    let worst = if worst.is_empty() { "the system" } else { worst };
    match rated {
        _ if all == 1 => None,
        0 => Some(format!("{all} instances")),
        _ if rated == all => Some(format!("{worst}, the worst of {all} instances")),
        _ => Some(format!("{worst}, the worst of the {rated} with a figure among {all} instances")),
    }
}

fn joined<const N: usize>(parts: [Option<String>; N]) -> String {
    parts.into_iter().flatten().collect::<Vec<_>>().join(" · ")
}

impl Ratings {
    pub fn has(&self, lens: &TopLens) -> bool {
        match lens.is_of_hazard() {
            true => self.hazards.is_some(),
            false => lens.instances.iter().all(|it| self.tops.contains_key(it)),
        }
    }

    /// The title of a lens, and the instance whose tree it opens: the worst one. `leaves_out` says that the model has
    /// causes with no value.
    pub fn title(&self, lens: &TopLens, leaves_out: bool) -> (String, Top) {
        let rated = if lens.is_of_hazard() { self.of_hazard(lens) } else { self.of_state(lens, leaves_out) };
        rated.unwrap_or_else(|| {
            let first = lens.instances.first().cloned().unwrap_or_default();
            let name = first.failed.as_deref().unwrap_or("Hazard");
            (joined([Some(format!("{name}: {NO_FIGURE}")), among("", 0, lens.instances.len())]), first)
        })
    }

    fn of_state(&self, lens: &TopLens, leaves_out: bool) -> Option<(String, Top)> {
        let figure = |top| Some((top, self.tops.get(top)?.as_ref().filter(|it| it.probability.is_some())?));
        let rated: Vec<(&Top, &TopProbability)> = lens.instances.iter().filter_map(figure).collect();
        let value = |figure: &TopProbability| figure.probability.unwrap_or_default();
        let &(top, worst) = rated.iter().min_by(|(_, one), (_, other)| value(other).total_cmp(&value(one)))?;
        let (name, text) = (top.failed.as_ref()?, brief(worst.probability, worst.bounds)?);
        let owner = top.component.as_deref().unwrap_or_default();
        let instance = among(owner, rated.len(), lens.instances.len()).or(top.component.clone());
        let caveat = leaves_out.then(|| "causes with no value are left out".to_owned());
        Some((joined([Some(format!("{name}: {} {text}", worst.measure)), instance, caveat]), top.clone()))
    }

    fn of_hazard(&self, lens: &TopLens) -> Option<(String, Top)> {
        let all = self.hazards.as_ref()?;
        let own: Vec<&HazardRow> = all.iter().filter(|it| it.span == lens.span).collect();
        let badness = |row: &HazardRow| (row.missed, row.met.is_none(), row.probability.map(f64::to_bits));
        let worst = own.iter().min_by_key(|it| std::cmp::Reverse(badness(it)))?;
        let figure = brief(worst.probability, worst.bounds).map(|it| format!("{it} per hour"));
        let objective = worst.objective.map(|it| format!("objective {}", figures::number(it)));
        let verdict = Some(worst.verdict.clone()).filter(|it| !it.is_empty());
        let first = figure.unwrap_or_else(|| format!("Hazard: {NO_FIGURE}"));
        // A title still names the hazard when an edit adds another before it, which its number does not.
        let namesakes = all.iter().filter(|it| it.title.to_lowercase() == worst.title.to_lowercase()).count();
        let is_named = namesakes == 1 && worst.title.contains(char::is_alphabetic);
        let hazard = Some(if is_named { worst.title.clone() } else { worst.number.to_string() });
        let title = joined([Some(first), objective, verdict, among(&worst.component, own.len(), own.len())]);
        Some((title, Top { hazard, ..Top::default() }))
    }
}
