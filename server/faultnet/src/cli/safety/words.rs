//! The phrases that the parts of a safety assessment share.

use faultnet_analysis::figures;
use faultnet_analysis::safety::{Heading, TopProbability};

use crate::cli::text::Cell;
use crate::cli::wrapping;

/// A number, or a dash for none.
pub(super) fn figure(value: Option<f64>) -> String {
    match value {
        Some(f64::INFINITY) => "infinite".into(),
        _ => value.map_or("-".into(), figures::number),
    }
}

/// The interval of what is only bounded, and else the [`figure`].
pub(super) fn bounded(value: Option<f64>, bounds: Option<[f64; 2]>) -> String {
    bounds.map_or_else(|| figure(value), figures::interval)
}

pub(super) fn mission_time(heading: &Heading) -> Option<String> {
    heading.time.map(|time| format!("{} {}", figures::number(time), heading.time_unit))
}

/// Such as `1e-5 (unavailability at 10 h)`; empty if there is no figure.
pub(super) fn top_probability(top: &TopProbability) -> String {
    top.probability.map(|_| format!("{} ({})", bounded(top.probability, top.bounds), top.measure)).unwrap_or_default()
}

/// Such as `Fault tree of Plant::Line.impl, iteration 2`.
pub(super) fn title(part: &str, heading: &Heading) -> String {
    format!("{part} of {}, iteration {}", heading.root, heading.iteration)
}

/// The first lines of a part in text.
pub(super) fn opening(part: &str, heading: &Heading, facts: &[(&str, String)]) -> String {
    let common = [("top", heading.top.clone()), ("mission time", mission_time(heading).unwrap_or_default())];
    wrapping::record(&title(part, heading), &[&common, facts].concat()).trim_start().to_owned()
}

/// The first of some names, and the count of the others.
pub(super) fn first_of<T: AsRef<str>>(names: &[T], most: usize, separator: &str) -> String {
    let (shown, others) = names.split_at(if names.len() > most + 1 { most } else { names.len() });
    let joined = shown.iter().map(AsRef::as_ref).collect::<Vec<_>>().join(separator);
    if others.is_empty() { joined } else { format!("{joined} and {} more", others.len()) }
}

/// As many names as fit into the 32,767 characters that Excel allows a cell.
pub(super) fn list_cell<T: AsRef<str>>(names: &[T]) -> Cell {
    const MOST_CHARACTERS: usize = 32_000;
    let lengths = names.iter().scan(0, |length, name| {
        *length += name.as_ref().len() + 2;
        Some(*length)
    });
    let fitting = lengths.take_while(|it| *it <= MOST_CHARACTERS).count();
    Cell::Text(first_of(names, fitting.max(1), "; "))
}

/// The root has an empty path.
pub(super) fn component(path: &str) -> &str {
    if path.is_empty() { "the system" } else { path }
}
