//! What holds in a model when its net is at rest, told as the difference from one marking.

use std::collections::BTreeSet;

use faultnet_dependability::{Atom, BasicEvents, Cause, Condition, Model, Subject};
use faultnet_gspn::{Net, PlaceRole};
use faultnet_markov::Marking;
use rustc_hash::FxHashSet;

use crate::reads::Reads;

pub(crate) struct Stage<'a> {
    pub(crate) model: &'a Model,
    pub(crate) reads: Reads,
    events: &'a BasicEvents,
    subject_of: Vec<Option<Subject>>,
    first_places: Vec<usize>,
    /// A signal that no machine hears has none, and is worked out from its cause.
    signal_places: Vec<Option<usize>>,
    base: Marking,
    is_up_at_base: Vec<bool>,
}

pub(crate) struct Scene<'a> {
    stage: &'a Stage<'a>,
    marking: &'a Marking,
    /// The signals with no place that differ from the base.
    turned: FxHashSet<usize>,
    /// What holds here and not at the base.
    pub(crate) news: Vec<Subject>,
}

impl<'a> Stage<'a> {
    pub(crate) fn new(model: &'a Model, events: &'a BasicEvents, net: &Net, base: Marking) -> Stage<'a> {
        let mut heard = model.heard_signals().into_iter().enumerate().filter(|(_, is_heard)| *is_heard);
        let mut signal_places = vec![None; model.signals.len()];
        let subject = |(place, own): (usize, &faultnet_gspn::Place)| match own.role {
            PlaceRole::State { machine } => {
                Some(Subject::State { machine, state: place - net.machines[machine].places.start })
            }
            PlaceRole::Signal => heard.next().map(|(signal, _)| {
                signal_places[signal] = Some(place);
                Subject::Signal(signal)
            }),
            PlaceRole::Flag | PlaceRole::Counter => None,
        };
        let subject_of = net.places.iter().enumerate().map(subject).collect();
        let (first_places, is_up_at_base) =
            (net.machines.iter().map(|it| it.places.start).collect(), vec![false; model.signals.len()]);
        let mut stage = Stage {
            model,
            reads: Reads::of(model),
            events,
            subject_of,
            first_places,
            signal_places,
            base,
            is_up_at_base,
        };
        let every_node = 0..model.machines.len() + model.signals.len();
        let up = stage.worked_out(&stage.base, every_node).turned;
        up.into_iter().for_each(|signal| stage.is_up_at_base[signal] = true);
        stage
    }

    pub(crate) fn node(&self, subject: Subject) -> usize {
        match subject {
            Subject::State { machine, .. } => machine,
            Subject::Signal(signal) => self.reads.machines + signal,
        }
    }

    pub(crate) fn scene<'s>(&'s self, marking: &'s Marking) -> Scene<'s> {
        let changed: Vec<(usize, Subject)> =
            marking.differences(&self.base).filter_map(|place| Some((place, self.subject_of[place]?))).collect();
        let mut scene =
            self.worked_out(marking, changed.iter().flat_map(|&(_, it)| &self.reads.readers[self.node(it)]).copied());
        scene.news.extend(changed.into_iter().filter(|(place, _)| marking.has(*place)).map(|(_, subject)| subject));
        scene
    }

    /// Looks again at those of some nodes that are signals with no place, and at what reads the ones that turn.
    fn worked_out<'s>(&'s self, marking: &'s Marking, doubtful: impl Iterator<Item = usize>) -> Scene<'s> {
        let in_turn = |node: usize| {
            let signal = node.checked_sub(self.reads.machines).filter(|&it| self.signal_places[it].is_none())?;
            Some((self.reads.cluster_of[node], signal))
        };
        let mut pending: BTreeSet<(usize, usize)> = doubtful.filter_map(in_turn).collect();
        let mut scene = Scene { stage: self, marking, turned: FxHashSet::default(), news: Vec::new() };
        while let Some((_, signal)) = pending.pop_first() {
            let own = &self.model.signals[signal];
            let is_up = match &own.cause {
                Cause::Guard { condition, .. } => scene.holds(condition),
                Cause::Level { machine, state, modes, .. } => {
                    !self.events.contains_key(&own.name.text)
                        && marking.has(self.first_places[*machine] + state)
                        && scene.holds(modes)
                }
                Cause::Pulse { .. } => false,
            };
            if is_up != self.is_up_at_base[signal] && scene.turned.insert(signal) {
                scene.news.extend(is_up.then_some(Subject::Signal(signal)));
                pending.extend(self.reads.readers[self.reads.machines + signal].iter().copied().filter_map(in_turn));
            }
        }
        scene
    }
}

impl Scene<'_> {
    pub(crate) fn holds(&self, condition: &Condition<Atom>) -> bool {
        let stage = self.stage;
        condition.holds(&|atom| match atom.subject {
            Subject::State { machine, state } => self.marking.has(stage.first_places[machine] + state),
            Subject::Signal(signal) => match stage.signal_places[signal] {
                Some(place) => self.marking.has(place),
                None => stage.is_up_at_base[signal] != self.turned.contains(&signal),
            },
        })
    }
}
