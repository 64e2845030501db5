//! A model in which every cause is there and has a name, whether or not it has a value.

use indexmap::IndexMap;
use rustc_hash::FxHashSet;
use smol_str::SmolStr;

use crate::{Atom, Cause, Condition, Distribution, Expression, Hazard, Machine, Model, Move, Name, Occurrence, Span};

/// By `path.below.root.Name{Type}`. The moves and the levels of an event bear that name, and nothing else does.
pub type BasicEvents = IndexMap<SmolStr, BasicEvent>;

/// What a safety assessment starts from.
#[derive(Clone, Debug, PartialEq)]
pub struct CausalModel {
    /// An event with no value has a rate of 1 here, so this is never the source of a figure.
    pub model: Model,
    pub events: BasicEvents,
    /// The moves that mend something, each by its machine and its position there.
    pub repairs: FxHashSet<(usize, usize)>,
    pub hazards: Vec<Hazard>,
    /// The out propagations that errors pass, by the label of the hop that a link has for each.
    pub points: IndexMap<SmolStr, Span>,
    pub sightings: Vec<Sighting>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct BasicEvent {
    pub component: SmolStr,
    pub origin: Origin,
    pub occurrence: Option<Occurrence>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// An error event, an error source, or a path that lets an error pass by chance.
    Own,
    Outside,
    /// A state or an out propagation, of whose causes the model says nothing.
    Undeveloped,
}

/// One error type of one signal at one propagation point.
#[derive(Clone, Debug, PartialEq)]
pub struct Sighting {
    pub signal: usize,
    /// When the way there exists.
    pub active: Condition<Atom>,
    pub component: SmolStr,
    /// `path.below.root.port{Type}`.
    pub name: SmolStr,
    pub is_out: bool,
    pub fate: Fate,
}

/// What becomes of an error at a propagation point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fate {
    GoesOn,
    /// A condition reads it.
    Read,
    Sunk,
    Unhandled,
    /// Nothing is connected there.
    Open,
}

impl Model {
    /// Whether a move can be made before anything else has happened.
    pub fn is_open_at_start(&self, machine: &Machine, step: &Move) -> bool {
        step.from == machine.initial && step.exists_in(machine.mode_machine.map(|it| self.machines[it].initial))
    }
}

impl CausalModel {
    pub fn event_named(&self, name: &Name) -> Option<usize> {
        self.events.get_index_of(&name.text)
    }

    /// The model with the values that it has. What has none never happens.
    pub fn valued(&self) -> Model {
        let mut model = self.model.clone();
        let has_value = |step: &Move| self.events.get(&step.name.text).is_none_or(|it| it.occurrence.is_some());
        model.machines.iter_mut().for_each(|it| it.moves.retain(has_value));
        model
    }

    /// The model with no repair, in which every event can occur whatever its value. A probability that is drawn at the
    /// start becomes a delay, so that such events can come in any order and a sound system has one state.
    pub fn possibilities(&self) -> Model {
        let (mut model, half) = (self.model.clone(), Expression::from(1) / Expression::from(2));
        for (index, (machine, written)) in model.machines.iter_mut().zip(&self.model.machines).enumerate() {
            let is_event = |step: &Move| self.event_named(&step.name).is_some();
            let is_drawn_by_event = written.moves.iter().any(is_event);
            let is_mended = (0..written.moves.len()).any(|it| self.repairs.contains(&(index, it)));
            let possible = |(position, step): (usize, &Move)| {
                let is_delay = step.occurrence.probability().is_none()
                    || step.portion.is_some() && self.model.is_open_at_start(written, step);
                let distribution = match step {
                    _ if self.repairs.contains(&(index, position)) => return None,
                    _ if step.is_spared() && (is_mended || is_delay && is_drawn_by_event) => return None,
                    _ if is_event(step) && is_delay => Distribution::Poisson(step.share()),
                    _ if step.portion.is_some() && !is_delay && is_drawn_by_event => Distribution::Fixed(half.clone()),
                    _ => step.occurrence.distribution.clone(),
                };
                Some(Move { occurrence: Occurrence { distribution, ..step.occurrence }, portion: None, ..step.clone() })
            };
            machine.moves = written.moves.iter().enumerate().filter_map(possible).collect();
        }
        for signal in model.signals.iter_mut().filter(|it| self.event_named(&it.name).is_some()) {
            if let Cause::Level { occurrence, .. } = &mut signal.cause {
                occurrence.distribution = Distribution::Poisson(Expression::from(1));
            }
        }
        model
    }

    /// `cpu.Failed`. A machine that only holds a memory or a draw has no such name.
    pub fn state_name(&self, machine: usize, state: usize) -> Option<String> {
        let own = &self.model.machines[machine];
        let is_source = own.moves.iter().any(|it| it.portion.as_ref().is_some_and(|it| it.owner[0] != own.path));
        (own.kind != crate::MachineKind::Auxiliary && !is_source).then(|| below(&own.path, &own.states[state].text))
    }

    /// `cpu.result{Loss}`.
    pub fn signal_name(&self, signal: usize) -> String {
        let own = &self.model.signals[signal];
        match self.event_named(&own.name) {
            Some(_) => own.name.to_string(),
            None => below(self.sender(signal), &own.name.text),
        }
    }

    /// The path of the component that sends a signal; empty for the root.
    pub fn sender(&self, signal: usize) -> &str {
        self.model.path_of(&self.model.signals[signal].sender)
    }
}

/// A name with the path of its component before it.
pub fn below(path: &str, name: &str) -> String {
    if path.is_empty() { name.to_owned() } else { format!("{path}.{name}") }
}
