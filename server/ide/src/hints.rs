//! Inlay hints: the effective rate or probability of each trigger, and which states are vanishing.

use faultnet_model::dependability::{Distribution, Expression};
use faultnet_model::{File, effective_occurrences, file_diagnostics};
use faultnet_syntax::TextSize;
use indexmap::{IndexMap, IndexSet};

use crate::{Snapshot, figures};

/// Each hint with the offset that it follows. Components can give one trigger different values; the first few show.
pub fn inlay_hints(snapshot: &Snapshot, file: File) -> Vec<(TextSize, String)> {
    const MOST_VALUES: usize = 3;
    let (db, settings) = (snapshot.db(), snapshot.settings(file));
    let shown = |expression: &Expression| {
        expression.value(&settings.parameters).map_or_else(|| expression.to_string(), |it| figures::number(it.to_f64()))
    };
    let mut values: IndexMap<TextSize, IndexSet<String>> = IndexMap::new();
    for (span, distribution) in effective_occurrences(db, file) {
        values.entry(span.locate(db).range.end()).or_default().insert(match &distribution {
            Distribution::Poisson(rate) => format!("{}/{}", shown(rate), settings.time_unit.symbol),
            Distribution::Fixed(probability) => format!("p = {}", shown(probability)),
            Distribution::Nonstandard(..) => distribution.to_string(),
        });
    }
    let label = |values: IndexSet<String>| {
        let more = if values.len() > MOST_VALUES { " | …" } else { "" };
        values.into_iter().take(MOST_VALUES).collect::<Vec<_>>().join(" | ") + more
    };
    let vanishing = file_diagnostics(db, file).into_iter().filter(|it| it.code.name == "vanishing-state");
    let mut hints: Vec<_> = values.into_iter().map(|(offset, values)| (offset, label(values))).collect();
    hints.extend(vanishing.map(|it| (it.span.locate(db).range.end(), "vanishing".to_owned())));
    hints.sort();
    hints
}
