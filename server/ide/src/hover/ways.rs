//! Which readers of an error get it by way of one propagation point.
//!
//! An error that passes through a component stays the same signal, and only its way grows.

use faultnet_model::dependability::{Atom, Model, Subject};
use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::instances::{Instance, Kind};

pub(super) struct Ways<'a> {
    model: &'a Model,
    /// The component at whose in propagation the ways begin, with how each subject comes there.
    arrivals: Option<(&'a str, &'a IndexSet<Atom>)>,
    /// How each subject comes to the out propagations that it passes from there on.
    departures: FxHashMap<Subject, IndexSet<Option<usize>>>,
}

fn is_inside(path: &str, component: &str) -> bool {
    component.is_empty() || path.strip_prefix(component).is_some_and(|it| it.is_empty() || it.starts_with('.'))
}

impl<'a> Ways<'a> {
    /// `starts` are the atoms of the instance.
    pub(super) fn new(model: &'a Model, instance: &'a Instance, starts: &'a IndexSet<Atom>) -> Ways<'a> {
        let arrivals = (instance.kind == Kind::Arrival).then_some((instance.component.as_str(), starts));
        let mut ways = Ways { model, arrivals, departures: FxHashMap::default() };
        let mut shown: FxHashMap<(&str, Subject), Vec<Atom>> = FxHashMap::default();
        let mut received: FxHashMap<Subject, Vec<(&str, Atom)>> = FxHashMap::default();
        for outlet in &model.outlets {
            outlet
                .shown
                .for_each_atom(&mut |atom, _| shown.entry((&outlet.component, atom.subject)).or_default().push(atom));
        }
        for inlet in &model.inlets {
            let (receiver, atoms) = (model.path_of(&inlet.receiver), inlet.causes.iter().flat_map(|it| it.atoms()));
            atoms.for_each(|(atom, _)| received.entry(atom.subject).or_default().push((receiver, atom)));
        }
        let mut pending: Vec<Atom> = match arrivals {
            Some((own, _)) => starts.iter().filter_map(|it| shown.get(&(own, it.subject))).flatten().copied().collect(),
            None => starts.iter().copied().collect(),
        };
        // Of several ways by which one error comes to a point, the model keeps one. So each point is a new start.
        while let Some(Atom { subject, link }) = pending.pop() {
            if ways.departures.entry(subject).or_default().insert(link) {
                let next = received.get(&subject).into_iter().flatten().filter(|it| ways.extends(link, it.1.link));
                pending.extend(next.filter_map(|it| shown.remove(&(it.0, subject))).flatten());
            }
        }
        ways
    }

    fn extends(&self, start: Option<usize>, whole: Option<usize>) -> bool {
        self.model.hops(whole).starts_with(self.model.hops(start))
    }

    /// Whether what the component `reader` reads has passed the instance.
    pub(super) fn lead_to(&self, read: Atom, reader: &str) -> bool {
        // One binding leads to all that it applies to, so the way alone does not tell who gets it.
        let is_read_there = self.arrivals.is_some_and(|(receiver, starts)| {
            is_inside(reader, receiver)
                && starts.iter().any(|it| it.subject == read.subject && self.extends(it.link, read.link))
        });
        is_read_there || self.departures.get(&read.subject).into_iter().flatten().any(|&it| self.extends(it, read.link))
    }
}
