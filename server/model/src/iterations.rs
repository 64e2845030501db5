//! The iterations of a model: declared by markers and `extends`, or inferred from its dependencies.

use std::collections::BTreeMap;

use faultnet_dependability::{Model, Words};
use faultnet_hir::def::Marker;
use indexmap::IndexMap;

const FIRST_TITLE: &str = "components in isolation";
const ONLY_TITLE: &str = "the whole model";

/// One step in the construction of a model.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Iteration {
    pub number: u32,
    pub title: String,
}

/// Nothing if the markers name no iteration after the first.
pub(crate) fn declared(markers: &[Marker]) -> Option<Vec<Iteration>> {
    let mut titles: BTreeMap<u32, &str> = BTreeMap::from([(1, "")]);
    for marker in markers {
        let title = titles.entry(marker.number + u32::from(marker.is_until)).or_default();
        if title.is_empty() && !marker.is_until {
            *title = &marker.title;
        }
    }
    let iteration = |(&number, &title): (&u32, &&str)| match title {
        "" if number == 1 => Iteration { number, title: FIRST_TITLE.into() },
        "" => Iteration { number, title: format!("iteration {number}") },
        _ => Iteration { number, title: title.into() },
    };
    (titles.len() > 1).then(|| titles.iter().map(iteration).collect())
}

/// The dependencies that make some machine react, by kind, in the order in which they join the model.
fn kinds(model: &Model) -> IndexMap<&str, Vec<usize>> {
    let reactions = model.machines.iter().flat_map(|machine| &machine.reactions);
    let mut used: Vec<usize> = reactions.filter_map(|reaction| reaction.dependency).collect();
    used.sort_by_key(|&index| (model.dependencies[index].class, index));
    used.dedup();
    let mut kinds: IndexMap<&str, Vec<usize>> = IndexMap::new();
    used.into_iter().for_each(|index| kinds.entry(&model.dependencies[index].kind).or_default().push(index));
    kinds
}

/// Each iteration after the first is titled by what its first dependency does.
pub(crate) fn inferred(model: &Model) -> Vec<Iteration> {
    let (kinds, sentences) = (kinds(model), Words::new(model).dependencies());
    let first = if kinds.is_empty() && !model.links.is_empty() { ONLY_TITLE } else { FIRST_TITLE };
    let later = kinds.into_iter().map(|(kind, dependencies)| {
        let told: Vec<&(&str, String)> = dependencies.iter().filter_map(|&it| sentences[it].as_ref()).collect();
        let components: rustc_hash::FxHashSet<&str> = told.iter().map(|it| it.0).collect();
        match (told.first(), components.len().saturating_sub(1)) {
            (None, _) => kind.to_owned(),
            (Some((_, sentence)), 0) => sentence.clone(),
            (Some((_, sentence)), others) => format!("{sentence} (and {others} like it)"),
        }
    });
    [first.to_owned()].into_iter().chain(later).zip(1..).map(|(title, number)| Iteration { number, title }).collect()
}

/// The model without the dependencies of later inferred iterations.
pub(crate) fn restrict(model: &Model, iteration: u32) -> Model {
    restrict_like(model, model, iteration)
}

/// The same, where the iterations are those of another lowering of the system.
pub(crate) fn restrict_like(model: &Model, numbered: &Model, iteration: u32) -> Model {
    let present: rustc_hash::FxHashSet<&str> =
        kinds(numbered).into_keys().take(iteration.saturating_sub(1) as usize).collect();
    let mut restricted = model.clone();
    for machine in &mut restricted.machines {
        machine
            .reactions
            .retain(|it| it.dependency.is_none_or(|index| present.contains(model.dependencies[index].kind.as_str())));
    }
    restricted
}
