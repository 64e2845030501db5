//! Ways through a net, told in the steps that the modeller wrote.

use faultnet_gspn::{Net, Rule};
use faultnet_markov::{EndlessInstant, Race};
use faultnet_model::Span;
use faultnet_model::diagnostics::{Diagnostic, race, vanishing_loop};

/// The transitions that stand for something the modeller wrote.
pub(crate) fn told(net: &Net, transitions: &[usize]) -> Vec<(Span, String)> {
    let is_told = |rule: Rule| !rule.is_bookkeeping() || rule == Rule::NoPropagation;
    transitions
        .iter()
        .map(|&it| &net.transitions[it])
        .filter(|it| is_told(it.rule))
        .map(|it| (it.span, it.description.clone()))
        .collect()
}

pub(crate) fn endless(net: &Net, endless: &EndlessInstant, fallback: Span) -> Diagnostic {
    vanishing_loop::at(told(net, &endless.way), told(net, &endless.cycle), fallback)
}

pub(crate) fn raced(net: &Net, race: &Race, fallback: Span) -> Diagnostic {
    let rivals = race.rivals.iter().map(|&it| (net.transitions[it].span, net.transitions[it].description.clone()));
    race::at(told(net, &race.way), rivals.collect(), fallback)
}
