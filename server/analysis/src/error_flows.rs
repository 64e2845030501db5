//! The components that errors of EMV2 pass, and from which to which. A net shows neither: it has only what reacts.

use faultnet_model::Span;
use faultnet_model::dependability::{Hop, Model, Subject};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashMap;

/// Each component with a propagation, and where its first is declared.
pub(crate) fn components(model: &Model) -> IndexMap<&str, Span> {
    let inlets = model.inlets.iter().map(|it| (model.path_of(&it.receiver), it.name.span));
    let mut all = IndexMap::new();
    for (path, span) in model.outlets.iter().map(|it| (it.component.as_str(), it.name.span)).chain(inlets) {
        all.entry(path).or_insert(span);
    }
    all
}

/// For each pair of components, the in propagations at which the second gets errors straight from the first.
pub(crate) fn flows(model: &Model) -> IndexMap<(&str, &str), IndexSet<&str>> {
    let mut senders: FxHashMap<(Subject, &[Hop]), &str> = FxHashMap::default();
    for outlet in &model.outlets {
        outlet.shown.for_each_atom(&mut |atom, _| {
            // A component and the one around it can show an error by the same way. The inner one sends it.
            let sender = senders.entry((atom.subject, model.hops(atom.link))).or_insert(&outlet.component);
            *sender = std::cmp::max_by_key(*sender, &outlet.component, |it| it.len());
        });
    }
    let mut all: IndexMap<_, IndexSet<&str>> = IndexMap::new();
    for inlet in &model.inlets {
        let receiver = model.path_of(&inlet.receiver);
        for (atom, _) in inlet.causes.iter().flat_map(|it| it.atoms()) {
            let way = model.hops(atom.link);
            let last = (0..way.len()).rev().find_map(|length| senders.get(&(atom.subject, &way[..length])));
            if let Some(&sender) = last.filter(|&&it| it != receiver) {
                all.entry((sender, receiver)).or_default().insert(&inlet.name.text);
            }
        }
    }
    all
}
