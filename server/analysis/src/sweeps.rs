//! One model at many values of its rates. Values that give the same net share one exploration.

use std::sync::Arc;

use faultnet_markov::Control;
use faultnet_model::dependability::{Distribution, Expression, Number, Parameters};
use faultnet_model::diagnostics::{Diagnostic, unresolved_name, unsupported};
use faultnet_model::{Key, Name, Span};
use indexmap::{IndexMap, IndexSet};

use crate::evaluation::Evaluation;
use crate::question::Question;
use crate::results::{Results, Sweep};

/// The names that share one value, its place, and whether it is a probability.
type Factor = (IndexSet<String>, Span, bool);

/// A name that no model can have.
const VARIED: &str = "varied value";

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

fn varied(distribution: &mut Distribution) -> Option<&mut Expression> {
    match distribution {
        Distribution::Fixed(value) | Distribution::Poisson(value) => Some(value),
        Distribution::Nonstandard(..) => None,
    }
}

/// The places of the occurrences that each event of each component has, in the order of the text.
struct Variants(IndexMap<(String, Key), Vec<Span>>);

impl Variants {
    /// `#2` for the second of several, and nothing for an only one.
    fn suffix(&self, path: &str, feature: &Name, span: Span) -> String {
        let all = self.0.get(&(path.to_owned(), feature.key.clone())).filter(|it| it.len() > 1);
        all.and_then(|all| all.iter().position(|it| *it == span)).map(|it| format!("#{}", it + 1)).unwrap_or_default()
    }
}

/// An event that is to be varied.
struct Wanted {
    key: Key,
    is_of_component: bool,
    is_found: bool,
}

impl Wanted {
    /// The first of an occurrence's names is the one by its component.
    fn is_among(&self, names: &[String]) -> bool {
        names.iter().take(if self.is_of_component { 1 } else { names.len() }).any(|it| Key::new(it) == self.key)
    }
}

fn type_of(error_model: &str) -> &str {
    error_model.split('.').next().unwrap_or_default()
}

impl Evaluation {
    fn wanted(&self, name: &str) -> Wanted {
        let (owner, machines) = (name.rsplit_once('.').map(|it| it.0), &self.model.machines);
        let is_model = machines.iter().any(|it| [it.model.as_str(), type_of(&it.model)].map(Some).contains(&owner));
        let names =
            |path: &str| owner.is_some_and(|owner| owner == path || !is_model && Key::new(owner) == Key::new(path));
        Wanted { key: Key::new(name), is_of_component: machines.iter().any(|it| names(&it.path)), is_found: false }
    }

    fn variants(&self) -> Variants {
        let mut all: IndexMap<_, Vec<Span>> = IndexMap::new();
        for (path, feature, occurrence) in self.model.occurrences() {
            let spans = all.entry((path.to_owned(), feature.key.clone())).or_default();
            spans.extend((!spans.contains(&occurrence.span)).then_some(occurrence.span));
        }
        all.values_mut().for_each(|spans| spans.sort_by(Span::order_in_declaration));
        Variants(all)
    }

    /// `name` is a symbol, or an event or out propagation: `Fault` everywhere, `cpu.Fault` in one component, or
    /// `Hardware.Fault` in all with that error model. Several of these may be joined by `+`. Where a component and an
    /// error model differ only in letter case, the error model must be spelt as it is declared.
    fn varying(&self, name: &str) -> Result<(Evaluation, Key), Diagnostic> {
        let symbols =
            self.model.occurrences().flat_map(|(.., it)| it.distribution.expressions()).flat_map(|it| it.symbols());
        let mut known: IndexSet<String> = symbols.map(Name::to_string).collect();
        if known.iter().any(|it| Key::new(it) == Key::new(name)) {
            return Ok((self.clone(), Key::new(name)));
        }
        let mut model = Arc::unwrap_or_clone(self.model.clone());
        let mut wanted: Vec<Wanted> = name.split('+').map(|it| self.wanted(it.trim())).collect();
        let (variants, mut is_ambiguous) = (self.variants(), false);
        model.for_each_occurrence_mut(|[path, model], feature, occurrence| {
            let owners = [path, model, type_of(model)];
            let names: Vec<String> =
                owners.iter().map(|owner| format!("{owner}.{feature}")).chain([feature.to_string()]).collect();
            let suffix = variants.suffix(path, feature, occurrence.span);
            is_ambiguous |= !suffix.is_empty() && wanted.iter().any(|it| it.is_among(&names));
            let names: Vec<String> = names.into_iter().map(|it| it + &suffix).collect();
            let symbol = Expression::Symbol(Arc::new(Name::new(VARIED, occurrence.span)));
            if let Some(value) = varied(&mut occurrence.distribution) {
                for it in wanted.iter_mut().filter(|it| it.is_among(&names)) {
                    (*value, it.is_found) = (symbol.clone(), true);
                }
                known.extend(names);
            }
        });
        if is_ambiguous {
            let what = format!("`{name}`, which has several occurrences in one component, by type or by mode");
            let advice = "Add `#1` or `#2` to the name, for its first or its second in the text.";
            return Err(unsupported::at(model.root.span, &what, advice));
        }
        if wanted.iter().any(|it| !it.is_found) {
            return Err(unresolved_name::asked_for(
                &model.root,
                name,
                "a symbol, an event or an out propagation",
                known.iter().map(String::as_str).collect(),
            ));
        }
        Ok((Evaluation { model: Arc::new(model), ..self.clone() }, Key::new(VARIED)))
    }

    /// Fails with no diagnostic if it is cancelled.
    pub fn sweep(
        &self,
        name: &str,
        values: &[f64],
        question: &Question,
        control: Control,
    ) -> Result<Sweep, Vec<Diagnostic>> {
        let (evaluation, key) = self.varying(name).map_err(|it| vec![it])?;
        let point = |&value: &f64| {
            let mut parameters = self.settings.parameters.clone();
            parameters.extend(Number::from_f64(value).map(|it| (key.clone(), it)));
            parameters
        };
        evaluation.at_points(values.iter().map(point).collect(), question, control)
    }

    fn at_points(
        &self,
        points: Vec<Parameters>,
        question: &Question,
        control: Control,
    ) -> Result<Sweep, Vec<Diagnostic>> {
        self.solve_for(&self.failed_class(question).map_err(|it| vec![it])?, &points, question, control)
    }

    /// The symbols and the numeric occurrences, those that move the result most first, and the name of that result:
    /// the unavailability, or the MTTF of a system that ends up failed.
    pub fn sensitivities(
        &self,
        question: &Question,
        control: Control,
    ) -> Result<(Vec<Sensitivity>, &'static str), Vec<Diagnostic>> {
        const STEP: f64 = 1e-4;
        const MOST: usize = 60;
        let (mut model, mut base) = (Arc::unwrap_or_clone(self.model.clone()), self.settings.parameters.clone());
        let mut factors: IndexMap<Key, Factor> = IndexMap::new();
        let (mut numbered, variants) = (IndexSet::<Span>::new(), self.variants());
        model.for_each_occurrence_mut(|[path, _], feature, occurrence| {
            let (span, is_probability) = (occurrence.span, occurrence.probability().is_some());
            let Some(value) = varied(&mut occurrence.distribution) else { return };
            if let Expression::Number(number) = value {
                let symbol = Name::new(format!("{VARIED} {}", numbered.insert_full(span).0), span);
                base.insert(symbol.key.clone(), number.clone());
                factors
                    .entry(symbol.key.clone())
                    .or_insert((IndexSet::new(), span, is_probability))
                    .0
                    .insert(format!("{path}.{feature}{}", variants.suffix(path, feature, span)));
                *value = Expression::Symbol(Arc::new(symbol));
            } else {
                value.symbols().into_iter().for_each(|it| {
                    _ = factors.entry(it.key.clone()).or_insert(([it.to_string()].into(), it.span, is_probability))
                });
            }
        });
        let value = |key: &Key| base.get(key).map_or(0.0, Number::to_f64);
        // A probability of 0 or 1 is a statement about the structure, not an estimate.
        factors.retain(|key, (.., is_probability)| value(key) > 0.0 && !(*is_probability && value(key) == 1.0));
        factors.truncate(MOST);
        let lowered = |key: &Key| {
            base.clone()
                .into_iter()
                .chain(Number::from_f64(value(key) * (1.0 - STEP)).map(|it| (key.clone(), it)))
                .collect()
        };
        let points = [base.clone()].into_iter().chain(factors.keys().map(lowered)).collect();
        let results =
            Evaluation { model: Arc::new(model), ..self.clone() }.at_points(points, question, control)?.results;
        let uses_mttf = results[0].measures.availability == Some(0.0);
        let result = |it: &Results| if uses_mttf { it.measures.mttf.flatten() } else { it.measures.unavailability };
        let sensitivity = |((key, (names, span, is_probability)), moved): ((Key, Factor), &Results)| {
            let elasticity = (result(moved)? / result(&results[0])?).ln() / (1.0 - STEP).ln();
            let name = names.into_iter().collect::<Vec<_>>().join(" + ");
            elasticity.is_finite().then(|| Sensitivity { name, span, value: value(&key), is_probability, elasticity })
        };
        let mut ranked: Vec<Sensitivity> = factors.into_iter().zip(&results[1..]).filter_map(sensitivity).collect();
        ranked.sort_by(|a, b| b.elasticity.abs().total_cmp(&a.elasticity.abs()));
        Ok((ranked, if uses_mttf { "mttf" } else { "unavailability" }))
    }
}
