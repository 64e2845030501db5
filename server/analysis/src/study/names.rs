//! The names by which a user picks occurrences: `Fault` everywhere, `cpu.Fault` in one component, or `Hardware.Fault` in
//! all with that error model. Where a component and an error model differ only in letter case, the error model must be
//! spelt as it is declared.

use faultnet_model::dependability::Model;
use faultnet_model::{Key, Name, Span};
use rustc_hash::{FxHashMap, FxHashSet};

/// The names of the occurrences of one model.
pub(super) struct Names {
    /// Whether events go by their names in the cut sets, with path and types.
    is_causal: bool,
    /// The places of the occurrences that each event of each component has, in the order of the text.
    spans: FxHashMap<(String, Key), Vec<Span>>,
}

/// One occurrence's names, from the narrowest to the widest.
pub(super) struct Named {
    pub(super) names: [String; 4],
    /// `#2` for the second of several that its event has, and nothing for an only one.
    pub(super) suffix: String,
}

/// One name that was asked for, or one part of such a name between `+`.
pub(super) struct Selector {
    pub(super) variable: usize,
    is_of_component: bool,
    pub(super) is_found: bool,
    /// Whether it picks a rate or a probability. If not, it may pick lifetimes.
    pub(super) picks_plain: bool,
}

#[derive(Default)]
pub(super) struct Selectors {
    pub(super) all: Vec<Selector>,
    by_key: FxHashMap<Key, Vec<usize>>,
}

fn type_of(error_model: &str) -> &str {
    error_model.split('.').next().unwrap_or_default()
}

/// `a.Fault and 2 more`, for `a.Fault + b.Fault + c.Fault`.
pub fn short_name(name: &str) -> String {
    let mut parts = name.split(" + ");
    let first = parts.next().unwrap_or_default().trim_start_matches('.');
    match parts.count() {
        0 => first.into(),
        more => format!("{first} and {more} more"),
    }
}

impl Names {
    pub(super) fn new(model: &Model, is_causal: bool) -> Names {
        let mut names = Names { is_causal, spans: FxHashMap::default() };
        for (path, feature, occurrence) in model.occurrences() {
            let spans = names.spans.entry((path.to_owned(), Key::new(names.event(path, feature)))).or_default();
            spans.extend((!spans.contains(&occurrence.span)).then_some(occurrence.span));
        }
        names.spans.values_mut().for_each(|spans| spans.sort_by(Span::order_in_declaration));
        names
    }

    fn event<'a>(&self, path: &str, feature: &'a Name) -> &'a str {
        let own = feature.text.strip_prefix(path).and_then(|it| it.strip_prefix('.')).unwrap_or(&feature.text);
        if self.is_causal { own.split(['{', '#']).next().unwrap_or(own) } else { &feature.text }
    }

    pub(super) fn of(&self, [path, model]: [&str; 2], feature: &Name, span: Span) -> Named {
        let event = self.event(path, feature);
        let several = self.spans.get(&(path.to_owned(), Key::new(event))).filter(|it| it.len() > 1);
        let position = several.and_then(|spans| spans.iter().position(|it| *it == span));
        let [by_path, by_model, by_type] = [path, model, type_of(model)].map(|owner| format!("{owner}.{event}"));
        Named {
            names: [by_path, by_model, by_type, event.to_owned()],
            suffix: position.map(|it| format!("#{}", it + 1)).unwrap_or_default(),
        }
    }
}

impl Selectors {
    /// Takes each name with the number of its variable.
    pub(super) fn new<'a>(model: &Model, names: impl Iterator<Item = (usize, &'a String)>) -> Selectors {
        let machines = || model.machines.iter();
        let models: FxHashSet<&str> = machines().flat_map(|it| [it.model.as_str(), type_of(&it.model)]).collect();
        let (paths, keys): (FxHashSet<&str>, FxHashSet<Key>) =
            machines().map(|it| (it.path.as_str(), Key::new(&it.path))).unzip();
        let mut selectors = Selectors::default();
        for (variable, part) in names.flat_map(|(variable, name)| name.split('+').map(move |it| (variable, it.trim())))
        {
            let is_component = |(owner, _): (&str, _)| {
                paths.contains(owner) || !models.contains(owner) && keys.contains(&Key::new(owner))
            };
            selectors.by_key.entry(Key::new(part)).or_default().push(selectors.all.len());
            let is_of_component = part.rsplit_once('.').is_some_and(is_component);
            selectors.all.push(Selector { variable, is_of_component, is_found: false, picks_plain: false });
        }
        selectors
    }

    /// Those that fit some names with a suffix, the narrowest first.
    pub(super) fn fitting(&self, names: &[String; 4], suffix: &str) -> Vec<usize> {
        let of_name = |(rank, name): (usize, &String)| {
            let found = self.by_key.get(&Key::new(&format!("{name}{suffix}"))).into_iter().flatten().copied();
            found.filter(move |&it| rank == 0 || !self.all[it].is_of_component)
        };
        names.iter().enumerate().filter(|_| !self.all.is_empty()).flat_map(of_name).collect()
    }
}
