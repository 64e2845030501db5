//! One model at many values of its rates. Values that give the same net share one exploration.

use std::sync::Arc;

use faultnet_markov::Control;
use faultnet_model::dependability::{Distribution, Expression, Number, Parameters};
use faultnet_model::diagnostics::{Diagnostic, unresolved_name, unsupported};
use faultnet_model::{Key, Name, Span};
use indexmap::{IndexMap, IndexSet};

use crate::engine::Engine;
use crate::evaluation::Evaluation;
use crate::question::Question;
use crate::results::Sweep;

/// A name that no model can have.
pub(crate) const VARIED: &str = "varied value";

pub(crate) fn varied(distribution: &mut Distribution) -> Option<&mut Expression> {
    match distribution {
        Distribution::Fixed(value) | Distribution::Poisson(value) => Some(value),
        Distribution::Nonstandard(..) => None,
    }
}

/// The places of the occurrences that each event of each component has, in the order of the text.
pub(crate) struct Variants {
    spans: IndexMap<(String, Key), Vec<Span>>,
}

impl Variants {
    /// `#2` for the second of several, and nothing for an only one.
    pub(crate) fn suffix(&self, path: &str, feature: &Name, span: Span) -> String {
        let several = self.spans.get(&(path.to_owned(), feature.key.clone())).filter(|it| it.len() > 1);
        let position = several.and_then(|spans| spans.iter().position(|it| *it == span));
        position.map(|it| format!("#{}", it + 1)).unwrap_or_default()
    }
}

/// An event that is to be varied.
struct SweptEvent {
    key: Key,
    is_of_component: bool,
    is_found: bool,
}

impl SweptEvent {
    /// The first of an occurrence's names is the one by its component.
    fn is_among(&self, names: &[String]) -> bool {
        names.iter().take(if self.is_of_component { 1 } else { names.len() }).any(|it| Key::new(it) == self.key)
    }
}

fn type_of(error_model: &str) -> &str {
    error_model.split('.').next().unwrap_or_default()
}

impl Evaluation {
    fn swept_event(&self, name: &str) -> SweptEvent {
        let (owner, machines) = (name.rsplit_once('.').map(|(owner, _)| owner), &self.model.machines);
        let is_model = machines.iter().any(|it| [it.model.as_str(), type_of(&it.model)].map(Some).contains(&owner));
        let names =
            |path: &str| owner.is_some_and(|owner| owner == path || !is_model && Key::new(owner) == Key::new(path));
        SweptEvent { key: Key::new(name), is_of_component: machines.iter().any(|it| names(&it.path)), is_found: false }
    }

    pub(crate) fn variants(&self) -> Variants {
        let mut all: IndexMap<_, Vec<Span>> = IndexMap::new();
        for (path, feature, occurrence) in self.model.occurrences() {
            let spans = all.entry((path.to_owned(), feature.key.clone())).or_default();
            spans.extend((!spans.contains(&occurrence.span)).then_some(occurrence.span));
        }
        all.values_mut().for_each(|spans| spans.sort_by(Span::order_in_declaration));
        Variants { spans: all }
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
        let mut events: Vec<SweptEvent> = name.split('+').map(|it| self.swept_event(it.trim())).collect();
        let (variants, mut is_ambiguous) = (self.variants(), false);
        model.for_each_occurrence_mut(|[path, model], feature, occurrence| {
            let owners = [path, model, type_of(model)];
            let names: Vec<String> =
                owners.iter().map(|owner| format!("{owner}.{feature}")).chain([feature.to_string()]).collect();
            let suffix = variants.suffix(path, feature, occurrence.span);
            is_ambiguous |= !suffix.is_empty() && events.iter().any(|it| it.is_among(&names));
            let names: Vec<String> = names.into_iter().map(|it| it + &suffix).collect();
            let symbol = Expression::Symbol(Arc::new(Name::new(VARIED, occurrence.span)));
            if let Some(value) = varied(&mut occurrence.distribution) {
                for it in events.iter_mut().filter(|it| it.is_among(&names)) {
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
        if events.iter().any(|it| !it.is_found) {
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

    pub(crate) fn at_points(
        &self,
        points: Vec<Parameters>,
        question: &Question,
        control: Control,
    ) -> Result<Sweep, Vec<Diagnostic>> {
        let class = self.failed_class(question).map_err(|it| vec![it])?;
        Engine::new(self, &|_, _| {}, control).solve_for(&class, &points, question)
    }
}
