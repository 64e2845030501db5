//! Puts symbols in the place of the values that a study varies.

use std::sync::Arc;

use faultnet_model::dependability::{
    Distribution, Expression, MachineKind, Model, Number, Occurrence, Parameters, Statement,
};
use faultnet_model::diagnostics::{Diagnostic, unresolved_name, unsupported};
use faultnet_model::{Key, Name, Span};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Study;
use super::names::{Named, Names, Selectors};
use crate::evaluation::Evaluation;

/// A name that no model can have.
const VARIED: &str = "varied value";

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Rate,
    Probability,
    /// A parameter of a delay that is not exponential.
    Time,
}

/// A value that is varied as one: a symbol, what a user has named, or a number at one place in the text.
pub(super) struct Input {
    /// The symbol, or the events that share the value.
    pub(super) names: IndexSet<String>,
    /// The occurrences that use it.
    pub(super) spans: IndexSet<Span>,
    pub(super) kind: Kind,
    pub(super) value: f64,
    pub(super) statement: Option<Statement>,
}

pub(super) struct Inputs {
    /// Those that were named come first, in order.
    pub(super) all: IndexMap<Key, Input>,
    /// The project's, with the value of each input that was not named.
    pub(super) parameters: Parameters,
    /// The study's own, then the causal one if there is one.
    pub(super) evaluations: Vec<Evaluation>,
}

impl Input {
    pub(super) fn name(&self) -> String {
        Vec::from_iter(self.names.iter().map(String::as_str)).join(" + ")
    }

    /// A rate of 0, or a probability of 0 or 1, is a statement about the structure.
    fn is_estimate(&self) -> bool {
        self.value > 0.0 && !(self.kind == Kind::Probability && self.value == 1.0)
    }
}

fn kind(distribution: &Distribution) -> Kind {
    match distribution {
        Distribution::Poisson(_) => Kind::Rate,
        Distribution::Fixed(_) => Kind::Probability,
        Distribution::Nonstandard(..) => Kind::Time,
    }
}

/// The one value that an occurrence's name stands for. That of another delay is its scale, its mean or its upper end.
fn main_value(distribution: &mut Distribution) -> Option<&mut Expression> {
    match distribution {
        Distribution::Fixed(value) | Distribution::Poisson(value) => Some(value),
        Distribution::Nonstandard(name, values) => match name.as_str() {
            "normal" | "gauss" => values.first_mut(),
            _ => values.last_mut(),
        },
    }
}

/// The branches after a condition must add up to 1, so none can be varied by itself.
fn branches(model: &Model) -> FxHashSet<Span> {
    let draws = model.machines.iter().filter(|it| it.kind == MachineKind::Auxiliary).flat_map(|it| &it.moves);
    draws.filter(|it| it.portion.is_none()).map(|it| it.occurrence.span).collect()
}

struct Substitution<'a> {
    study: &'a Study,
    selectors: Selectors,
    takes: &'a dyn Fn(&Input) -> bool,
    inputs: Inputs,
    /// The position of each number among the inputs.
    numbers: FxHashMap<(Span, Number), usize>,
    ambiguous: Option<usize>,
}

impl Substitution<'_> {
    fn key(position: usize) -> Key {
        Key::new(&if position == 0 { VARIED.into() } else { format!("{VARIED} {position}") })
    }

    /// The named variable that picks an occurrence.
    fn picked(&mut self, Named { names, suffix }: &Named, kind: Kind) -> Option<usize> {
        if !suffix.is_empty() {
            let without = self.selectors.fitting(names, "").first().map(|&it| self.selectors.all[it].variable);
            self.ambiguous = self.ambiguous.or(without);
        }
        let mut fitting = self.selectors.fitting(names, suffix);
        fitting.retain(|&it| kind != Kind::Time || !self.selectors.all[it].picks_plain);
        fitting.iter().for_each(|&it| self.selectors.all[it].is_found = true);
        fitting.first().map(|&it| self.selectors.all[it].variable)
    }

    fn add_symbols(&mut self, occurrence: &Occurrence) {
        for symbol in occurrence.distribution.expressions().iter().flat_map(|it| it.symbols()) {
            let value = self.inputs.parameters.get(&symbol.key).map_or(0.0, Number::to_f64);
            let (names, kind) = ([symbol.to_string()].into(), kind(&occurrence.distribution));
            let input = Input { names, spans: IndexSet::new(), kind, value, statement: None };
            if self.inputs.all.contains_key(&symbol.key) || input.is_estimate() && (self.takes)(&input) {
                let input = self.inputs.all.entry(symbol.key.clone()).or_insert(input);
                input.kind = if input.spans.is_empty() { kind } else { input.kind };
                input.spans.insert(symbol.span);
            }
        }
    }

    fn visit(&mut self, named: &Named, occurrence: &mut Occurrence, is_branch: bool) {
        let (span, mut kind) = (occurrence.span, kind(&occurrence.distribution));
        let (picked, statement) = (self.picked(named, kind), self.study.statements.get(&span));
        let Some(value) = main_value(&mut occurrence.distribution) else { return };
        let mut number = if let Expression::Number(it) = value { Some(it.clone()) } else { None };
        let exposure = statement.and_then(|it| {
            it.exposures.iter().find(|it| kind == Kind::Probability && Some(&it.probability) == number.as_ref())
        });
        if let Some(exposure) = exposure {
            (kind, number) = (Kind::Rate, Some(exposure.rate.clone()));
        }
        let position = picked.or_else(|| {
            let number = number.filter(|_| !is_branch)?;
            let (names, spans) = Default::default();
            let input = Input { names, spans, kind, value: number.to_f64(), statement: statement.cloned() };
            let next = (input.is_estimate() && (self.takes)(&input)).then_some(self.inputs.all.len())?;
            let position = *self.numbers.entry((span, number.clone())).or_insert(next);
            if position == next {
                self.inputs.all.insert(Self::key(next), input);
                self.inputs.parameters.insert(Self::key(next), number);
            }
            self.inputs.all[position].names.insert(format!("{}{}", named.names[0], named.suffix));
            Some(position)
        });
        if let Some((key, input)) = position.and_then(|it| self.inputs.all.get_index_mut(it)) {
            input.kind = if input.spans.is_empty() || kind == Kind::Probability { kind } else { input.kind };
            input.spans.insert(span);
            let symbol = Expression::Symbol(Arc::new(Name::new(key.as_str(), span)));
            *value = exposure.map_or(symbol.clone(), |it| symbol.within(Expression::Number(it.period.clone())));
        }
        self.add_symbols(occurrence);
    }
}

impl Study {
    /// Each of `asked` is one input. Of the other values, those that `takes` accepts are inputs too.
    pub(super) fn inputs(
        &self,
        asked: &[String],
        takes: &dyn Fn(&Input) -> bool,
        causal: Option<Model>,
    ) -> Result<Inputs, Diagnostic> {
        let Evaluation { model, settings, .. } = &self.evaluation;
        let symbols =
            model.occurrences().flat_map(|(.., it)| it.distribution.expressions()).flat_map(|it| it.symbols());
        let symbols: IndexMap<&Key, &Name> = symbols.map(|it| (&it.key, it)).collect();
        let is_symbol = |name: &String| symbols.contains_key(&Key::new(name));
        let named = asked.iter().enumerate().map(|(position, name)| {
            let input = Input {
                names: [name.clone()].into(),
                spans: IndexSet::new(),
                kind: Kind::Rate,
                value: 0.0,
                statement: None,
            };
            (if is_symbol(name) { Key::new(name) } else { Substitution::key(position) }, input)
        });
        let inputs = Inputs { all: named.collect(), parameters: settings.parameters.clone(), evaluations: Vec::new() };
        let selectors = Selectors::new(model, asked.iter().enumerate().filter(|(_, name)| !is_symbol(name)));
        let mut work =
            Substitution { study: self, selectors, takes, inputs, numbers: FxHashMap::default(), ambiguous: None };
        let mut known: IndexSet<String> = symbols.values().map(|it| it.to_string()).collect();
        for (mut own, is_causal) in [(Model::clone(model), false)].into_iter().chain(causal.map(|it| (it, true))) {
            let (names, branches) = (Names::new(&own, is_causal), branches(&own));
            if !work.selectors.all.is_empty() {
                own.for_each_occurrence_mut(|owners, feature, occurrence| {
                    let Named { names, suffix } = names.of(owners, feature, occurrence.span);
                    let fitting = work.selectors.fitting(&names, &suffix).into_iter();
                    fitting.for_each(|it| {
                        work.selectors.all[it].picks_plain |= kind(&occurrence.distribution) != Kind::Time
                    });
                    known.extend(names.map(|it| it + &suffix));
                });
            }
            own.for_each_occurrence_mut(|owners, feature, occurrence| {
                work.visit(&names.of(owners, feature, occurrence.span), occurrence, branches.contains(&occurrence.span))
            });
            work.inputs.evaluations.push(Evaluation { model: Arc::new(own), ..self.evaluation.clone() });
        }
        if let Some(name) = work.ambiguous.map(|it| &asked[it]) {
            let what = format!("`{name}`, which has several occurrences in one component, by type or by mode");
            let advice = "Add `#1` or `#2` to the name, for its first or its second in the text.";
            return Err(unsupported::at(model.root.span, &what, advice));
        }
        match work.selectors.all.iter().find(|it| !it.is_found) {
            Some(lost) => {
                let known = known.iter().map(String::as_str).collect();
                Err(unresolved_name::asked_for(
                    &model.root,
                    &asked[lost.variable],
                    "a symbol, an event or an out propagation",
                    known,
                ))
            }
            None => Ok(work.inputs),
        }
    }
}

impl Inputs {
    pub(super) fn keys(&self) -> impl Iterator<Item = Key> {
        self.all.keys().cloned()
    }

    /// With a value for each of the first inputs.
    pub(super) fn at(&self, values: &[f64]) -> Parameters {
        let mut parameters = self.parameters.clone();
        parameters.extend(self.keys().zip(values).filter_map(|(key, &value)| Some((key, Number::from_f64(value)?))));
        parameters
    }
}
