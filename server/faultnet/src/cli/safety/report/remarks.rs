//! What a reader must know beside the figures of the report.

use faultnet_analysis::safety::SafetyReport;
use faultnet_analysis::{BudgetCheck, figures};
use faultnet_model::diagnostics::Severity;
use indexmap::IndexSet;

use super::html::{list, paragraph};
use super::inputs::Inputs;
use crate::cli::report::Report;
use crate::cli::safety::asked::Asked;
use crate::cli::safety::words::{bounded, figure};

const ALWAYS: &str = "Events are independent of each other, except where the model couples them. Cut sets and the FMEA \
    leave out repair, and count events that have no value. Probabilities include repair, and leave out those events.";

/// Each item once, and only so many of them.
fn section(title: &str, items: impl IntoIterator<Item = String>) -> String {
    const MOST_ITEMS: usize = 200;
    let items: IndexSet<String> = items.into_iter().collect();
    let others = items.len().saturating_sub(MOST_ITEMS);
    let more = (others > 0).then(|| format!("and {others} more, which `faultnet tree --format json` lists"));
    list(title, items.into_iter().take(MOST_ITEMS).chain(more))
}

pub(super) fn all(report: &SafetyReport, asked: &Asked, findings: &[Report], inputs: &Inputs) -> String {
    let evaluation = &asked.assessment.evaluation;
    let placed = |text: &str, span| format!("{text} ({})", inputs.line_of(&asked.place(span)));
    // That a cause with no value never happens holds for the probabilities alone, and those causes have their own list.
    let unvalued: IndexSet<_> = evaluation.model.unvalued.iter().map(|it| it.span).collect();
    let assumptions = evaluation
        .assumptions()
        .iter()
        .filter(|it| !(unvalued.contains(&it.span) && it.text.contains("never happens")));
    let headings = [&report.tree.heading, &report.cut_sets.heading, &report.fmea.heading, &report.fha.heading];
    let of_results = report.results.iter().flat_map(|it| &it.headline.caveats);
    let caveats = headings.into_iter().flat_map(|it| &it.caveats).chain(of_results).map(|it| it.message.clone());
    let finding = |it: &Report| {
        let place = it.place.as_ref().map(|place| format!(" ({})", inputs.line_of(place))).unwrap_or_default();
        format!("`{}`: {}{place}", it.code, it.message)
    };
    let exceeded = report.results.iter().flat_map(|it| &it.budgets).filter(|it| it.exceeded == Some(true));
    let budget = |it: &BudgetCheck| {
        let (allowed, computed) = (figure(it.allowed), bounded(it.computed, it.bounds));
        placed(&format!("`{}` allows {allowed}, and the model gives {computed}: {}", it.name, it.basis), it.span)
    };
    let parameters = report.results.iter().flat_map(|it| &it.parameters);
    [
        paragraph(ALWAYS),
        section("Caveats", caveats),
        list("Budgets that are exceeded", exceeded.map(budget)),
        section("Where the gates do not say everything", report.tree.inexact.iter().cloned()),
        section("Assumptions", assumptions.map(|it| placed(&it.text, it.span))),
        section(
            "Causes and repairs with no value",
            evaluation.model.unvalued.iter().map(|it| placed(&format!("`{}`", it.name), it.span)),
        ),
        list("Values of symbols", parameters.map(|(name, value)| format!("`{name}` = {}", figures::number(*value)))),
        section("Warnings", findings.iter().filter(|it| it.severity != Severity::Info).map(finding)),
    ]
    .concat()
}
