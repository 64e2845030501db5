//! A net that is driven by basic events.

use faultnet_dependability::{BasicEvents, Condition, Parameters};
use faultnet_gspn::{Net, Place, PlaceRole, Rule, Transition};
use faultnet_markov::{Control, Failure, Landing, Marking, Values, Walker};
use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use crate::chains::Refusal;

/// Two places for an event that is drawn within an instant.
#[derive(Clone, Copy)]
struct Flags {
    is_allowed: usize,
    /// Keeps apart the outcomes of an instant that differ only in which events have occurred.
    has_occurred: usize,
}

pub(crate) struct Runner<'a> {
    walker: Walker<'a>,
    pub(crate) net: &'a Net,
    events: &'a BasicEvents,
    event_of: &'a [Option<usize>],
    drawn: &'a IndexMap<usize, Flags>,
    timed: FxHashMap<usize, Vec<usize>>,
    /// The timed transitions that are no event, and happen sooner or later.
    free: Vec<usize>,
}

/// Where an instant ends, a way there, and the events on that way in their order.
pub(crate) struct Outcome {
    pub(crate) marking: Marking,
    pub(crate) way: Vec<usize>,
    pub(crate) events: Vec<usize>,
}

fn event_of(events: &BasicEvents, net: &Net, transition: &Transition) -> Option<usize> {
    let (index, _, event) = events.get_full(transition.label.as_str())?;
    let is_own = || net.machines.get(transition.subnet).is_some_and(|it| it.path == event.component);
    (matches!(transition.rule, Rule::Event | Rule::Pulse) || transition.rule == Rule::Level && is_own())
        .then_some(index)
}

impl Runner<'_> {
    /// The net keeps the numbers of its places and transitions.
    pub(crate) fn with<T>(
        mut net: Net,
        events: &BasicEvents,
        parameters: &Parameters,
        control: Control,
        work: impl FnOnce(&mut Runner) -> Result<T, Failure>,
    ) -> Result<T, Refusal> {
        let event_of: Vec<Option<usize>> = net.transitions.iter().map(|it| event_of(events, &net, it)).collect();
        let (mut drawn, mut timed, mut free) = (IndexMap::new(), FxHashMap::<usize, Vec<usize>>::default(), Vec::new());
        for (index, (transition, &event)) in net.transitions.iter_mut().zip(&event_of).enumerate() {
            match (event, transition.priority()) {
                (Some(event), Some(_)) => {
                    let flags = *drawn.entry(event).or_insert_with(|| {
                        let (subnet, span, name, label) =
                            (transition.subnet, transition.span, String::new(), String::new());
                        let flag =
                            Place { name, label, role: PlaceRole::Flag, subnet, owner: subnet, is_marked: false, span };
                        net.places.extend([flag.clone(), flag]);
                        Flags { is_allowed: net.places.len() - 2, has_occurred: net.places.len() - 1 }
                    });
                    transition.guard = transition.guard.clone().and(Condition::Atom(flags.is_allowed));
                    transition.outputs.push(flags.has_occurred);
                    transition.resets.push(flags.has_occurred);
                }
                (Some(event), None) => timed.entry(event).or_default().push(index),
                (None, None) => free.push(index),
                (None, Some(_)) => {}
            }
        }
        let run = |walker: Walker| {
            work(&mut Runner { walker, net: &net, events, event_of: &event_of, drawn: &drawn, timed, free })
        };
        let outcome = Values::typical(&net, parameters).and_then(|values| Walker::with(&net, &values, control, run));
        outcome.map_err(|failure| Refusal::of(net, failure))
    }

    pub(crate) fn event_of(&self, transition: usize) -> Option<usize> {
        self.event_of[transition]
    }

    /// Whether an event can be drawn within an instant.
    pub(crate) fn is_drawn(&self, event: usize) -> bool {
        self.drawn.contains_key(&event)
    }

    pub(crate) fn is_timed(&self, event: usize) -> bool {
        self.timed.contains_key(&event)
    }

    /// Whether a timed transition stands for a probability that is drawn at the start, together with all others.
    pub(crate) fn is_start_draw(&self, timed: usize) -> bool {
        let occurrence = self.event_of[timed].and_then(|it| self.events[it].occurrence.as_ref());
        occurrence.is_some_and(|it| it.probability().is_some())
    }

    /// The first instant. Of the events that are drawn, only the allowed ones occur, then or later.
    pub(crate) fn start(&mut self, is_allowed: impl Fn(usize) -> bool) -> Result<Vec<Outcome>, Failure> {
        let allowed: Vec<usize> =
            self.drawn.iter().filter(|(event, _)| is_allowed(**event)).map(|(_, it)| it.is_allowed).collect();
        Ok(self.walker.start(&allowed)?.into_iter().map(|it| self.outcome(it)).collect())
    }

    pub(crate) fn fire(&mut self, from: &Marking, timed: &[usize]) -> Result<Vec<Outcome>, Failure> {
        Ok(self.walker.fire(from, timed)?.into_iter().map(|it| self.outcome(it)).collect())
    }

    fn outcome(&self, Landing { mut marking, way, .. }: Landing) -> Outcome {
        let events: Vec<usize> = way.iter().filter_map(|&it| self.event_of[it]).collect();
        events.iter().filter_map(|it| self.drawn.get(it)).for_each(|it| marking.put(it.has_occurred, false));
        Outcome { marking, way, events }
    }

    pub(crate) fn enabled(&self, marking: &Marking) -> Vec<usize> {
        self.walker.enabled(marking)
    }

    /// The enabled timed transitions of an event, or with none those of no event.
    pub(crate) fn enabled_of(&self, marking: &Marking, event: Option<usize>) -> Vec<usize> {
        let own = event.map_or(Some(&self.free), |it| self.timed.get(&it));
        own.into_iter().flatten().copied().filter(|&it| self.walker.is_enabled(marking, it)).collect()
    }
}
