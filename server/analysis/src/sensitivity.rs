//! Ranks the rates and probabilities of a model by how much each moves the result.

use std::sync::Arc;

use faultnet_markov::Control;
use faultnet_model::dependability::{Expression, Number, Parameters};
use faultnet_model::diagnostics::{Diagnostic, limit};
use faultnet_model::{Key, Name, Span};
use indexmap::{IndexMap, IndexSet};

use crate::evaluation::Evaluation;
use crate::question::Question;
use crate::results::Results;
use crate::sweeps::{VARIED, varied};

/// The share by which each value is lowered.
const STEP: f64 = 1e-4;
const MOST_INPUTS: usize = 60;

/// How much one rate or probability moves the result.
#[derive(Clone, Debug, PartialEq)]
pub struct Sensitivity {
    /// A name that [`Evaluation::sweep`] takes.
    pub name: String,
    pub span: Span,
    pub value: f64,
    pub is_probability: bool,
    /// The relative change of the result for a relative change of the value.
    pub elasticity: f64,
}

/// A rate or a probability that can be varied on its own: a symbol, or a number at one place in the text.
struct Input {
    /// The symbol, or the events that share the number.
    names: IndexSet<String>,
    span: Span,
    is_probability: bool,
}

/// A model in which a symbol stands for each input.
struct SymbolicModel {
    evaluation: Evaluation,
    parameters: Parameters,
    inputs: IndexMap<Key, Input>,
}

impl SymbolicModel {
    fn new(evaluation: &Evaluation) -> SymbolicModel {
        let mut model = Arc::unwrap_or_clone(evaluation.model.clone());
        let mut parameters = evaluation.settings.parameters.clone();
        let mut inputs: IndexMap<Key, Input> = IndexMap::new();
        let (mut number_spans, variants) = (IndexSet::<Span>::new(), evaluation.variants());
        model.for_each_occurrence_mut(|[path, _], feature, occurrence| {
            let (span, is_probability) = (occurrence.span, occurrence.probability().is_some());
            let Some(value) = varied(&mut occurrence.distribution) else { return };
            let Expression::Number(number) = value else {
                for symbol in value.symbols() {
                    let input = Input { names: [symbol.to_string()].into(), span: symbol.span, is_probability };
                    inputs.entry(symbol.key.clone()).or_insert(input);
                }
                return;
            };
            let (index, _) = number_spans.insert_full(span);
            let symbol = Name::new(format!("{VARIED} {index}"), span);
            parameters.insert(symbol.key.clone(), number.clone());
            let input =
                inputs.entry(symbol.key.clone()).or_insert(Input { names: IndexSet::new(), span, is_probability });
            input.names.insert(format!("{path}.{feature}{}", variants.suffix(path, feature, span)));
            *value = Expression::Symbol(Arc::new(symbol));
        });
        SymbolicModel { evaluation: Evaluation { model: Arc::new(model), ..evaluation.clone() }, parameters, inputs }
    }
}

impl Input {
    /// A probability of 0 or 1 is a statement about the structure, not an estimate.
    fn is_estimate(&self, value: f64) -> bool {
        value > 0.0 && !(self.is_probability && value == 1.0)
    }
}

impl Evaluation {
    /// The symbols and the numeric occurrences, those that move the result most first, and the name of that result:
    /// the unavailability, or the MTTF of a system that ends up failed.
    pub fn sensitivities(
        &self,
        question: &Question,
        control: Control,
    ) -> Result<(Vec<Sensitivity>, &'static str), Vec<Diagnostic>> {
        let SymbolicModel { evaluation, parameters, mut inputs } = SymbolicModel::new(self);
        let value = |key: &Key| parameters.get(key).map_or(0.0, Number::to_f64);
        inputs.retain(|key, input| input.is_estimate(value(key)));
        inputs.truncate(MOST_INPUTS);

        let mut points = vec![parameters.clone()];
        for key in inputs.keys() {
            let mut lowered = parameters.clone();
            lowered.extend(Number::from_f64(value(key) * (1.0 - STEP)).map(|it| (key.clone(), it)));
            points.push(lowered);
        }
        let results = evaluation.at_points(points, question, control)?.results;
        let (base, lowered) = (&results[0], &results[1..]);

        let uses_mttf = base.measures.availability == Some(0.0);
        let key = if uses_mttf { "mttf" } else { "unavailability" };
        let is_inexact = |it: &Results| {
            it.measures.inexact.bounds.contains_key(key) || it.measures.inexact.missing.contains_key(key)
        };
        if results.iter().any(is_inexact) {
            let what =
                format!("ranking the rates needs an exact figure, and `{}` is too large for one", self.model.root);
            return Err(vec![limit::raisable(self.model.root.span, &what, "states", ", and `seconds`")]);
        }
        let measure = |it: &Results| if uses_mttf { it.measures.mttf.flatten() } else { it.measures.unavailability };
        let mut ranked = Vec::new();
        for ((key, Input { names, span, is_probability }), moved) in inputs.into_iter().zip(lowered) {
            let (Some(before), Some(after)) = (measure(base), measure(moved)) else { continue };
            let elasticity = (after / before).ln() / (1.0 - STEP).ln();
            if elasticity.is_finite() {
                let name = Vec::from_iter(names).join(" + ");
                ranked.push(Sensitivity { name, span, value: value(&key), is_probability, elasticity });
            }
        }
        ranked.sort_by(|one, other| other.elasticity.abs().total_cmp(&one.elasticity.abs()));
        Ok((ranked, key))
    }
}
