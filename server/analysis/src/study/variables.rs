//! The values that an uncertainty study draws, each with its spread.

use faultnet_model::dependability::Model;
use faultnet_model::diagnostics::{Diagnostic, Severity, invalid_occurrence, unsupported};

use super::Study;
use super::inputs::{Input, Inputs, Kind};
use super::names::short_name;
use super::spread::{Spread, Uncertain};
use crate::results::Caveat;

/// The project's error factor is for probabilities up to this one. Larger ones are shares, such as a coverage.
const SMALL_PROBABILITY: f64 = 0.1;
/// A probability is cut off here, where the net is still the same.
const ALMOST_ONE: f64 = 1.0 - 1e-12;

pub(super) struct Variables {
    pub(super) inputs: Inputs,
    /// One for each input.
    pub(super) spreads: Vec<Spread>,
}

/// For a value that is not named: that of its record, else that of the error factor.
fn own_spread(input: &Input, uncertain: &Uncertain) -> Option<Spread> {
    let stated = input
        .statement
        .as_ref()
        .and_then(|it| Some(Spread::of_moments(input.value, it.deviation.as_ref()?.to_f64(), it.is_mean_time)));
    let is_estimate = input.kind == Kind::Rate || input.kind == Kind::Probability && input.value <= SMALL_PROBABILITY;
    stated.or(uncertain.error_factor.filter(|_| is_estimate).map(|it| Spread::lognormal(input.value, it)))
}

impl Variables {
    pub(super) fn new(
        study: &Study,
        uncertain: &Uncertain,
        causal: Option<Model>,
    ) -> Result<Variables, Vec<Diagnostic>> {
        let (names, mut spreads): (Vec<String>, Vec<Spread>) = uncertain.named.values().cloned().unzip();
        let inputs = study.inputs(&names, &|it| own_spread(it, uncertain).is_some(), causal).map_err(|it| vec![it])?;
        spreads.extend(inputs.all.values().skip(names.len()).filter_map(|it| own_spread(it, uncertain)));
        for (input, spread) in inputs.all.values().zip(&spreads) {
            if let Some(&span) =
                input.spans.first().filter(|_| input.kind == Kind::Probability && spread.quantile(0.5) > 1.0)
            {
                let message = format!("`{}` is a probability, and the median of `{spread}` is above 1.", input.name());
                return Err(vec![invalid_occurrence::CODE.at(span, message)]);
            }
        }
        Ok(Variables { inputs, spreads })
    }

    /// The value of one at a share of its distribution.
    pub(super) fn draw(&self, variable: usize, share: f64) -> f64 {
        let value = self.spreads[variable].quantile(share);
        if self.inputs.all[variable].kind == Kind::Probability { value.min(ALMOST_ONE) } else { value }
    }

    pub(super) fn medians(&self) -> Vec<f64> {
        (0..self.spreads.len()).map(|it| self.draw(it, 0.5)).collect()
    }

    pub(super) fn caveats(&self, samples: usize) -> Option<Caveat> {
        let highest = 1.0 - 0.5 / samples as f64;
        let is_cut =
            |(input, spread): &(&Input, &Spread)| input.kind == Kind::Probability && spread.quantile(highest) > 1.0;
        let names: Vec<String> =
            self.inputs.all.values().zip(&self.spreads).filter(is_cut).map(|(it, _)| short_name(&it.name())).collect();
        let after = format!(", which its distribution passes: {}.", faultnet_model::listed(&names));
        (!names.is_empty()).then(|| Caveat::new("cut-off", "A probability is ", "cut off at 1", &after))
    }
}

impl Study {
    /// A warning at each field of a record that may be meant as a spread.
    pub(super) fn unread_spreads(&self) -> Vec<Diagnostic> {
        let used = self.evaluation.model.occurrences().filter_map(|(.., it)| self.statements.get(&it.span)?.unread);
        let advice = "It is left out. Give a `StandardDeviation` in the unit of the value, or name a distribution under `[uncertain]` in faultnet.toml.";
        let warning = |span| Diagnostic {
            severity: Severity::Warning,
            ..unsupported::at(span, "this field as a spread", advice)
        };
        indexmap::IndexSet::<_>::from_iter(used).into_iter().map(warning).collect()
    }
}
