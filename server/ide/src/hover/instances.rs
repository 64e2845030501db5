//! The instances that a system has of a propagation or a state.

use faultnet_model::dependability::{Atom, Condition, Machine, MachineKind, Model, Name, Subject};
use faultnet_model::{Db, Span};
use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use crate::Position;
use crate::tops::untyped;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Arrival,
    Departure,
    State,
    /// The initial state.
    Start,
}

pub(super) struct Instance {
    pub kind: Kind,
    /// The path of the component; empty for the root.
    pub component: String,
    pub name: String,
    /// When it is there.
    pub condition: Condition<Atom>,
    /// The states that it leads to at once, if it is an in propagation of the first annex.
    pub targets: Vec<Subject>,
}

impl Instance {
    fn new(kind: Kind, component: &str, name: &Name, condition: Condition<Atom>) -> Instance {
        let name = name.text.strip_prefix(&format!("{component}.")).unwrap_or(&name.text).to_owned();
        Instance { kind, component: component.to_owned(), name, condition, targets: Vec::new() }
    }
}

pub(super) fn arrivals(model: &Model, target: Span) -> Vec<Instance> {
    let inlets = model.inlets.iter().filter(|it| it.name.span == target).map(|inlet| {
        let receiver = model.path_of(&inlet.receiver);
        Instance::new(Kind::Arrival, receiver, &inlet.name, Condition::any(inlet.causes.iter().cloned()))
    });
    let mut all: Vec<Instance> = inlets.collect();
    for (index, machine) in model.machines.iter().enumerate() {
        let reactions: Vec<_> = machine.reactions.iter().filter(|it| it.name.span == target).collect();
        let Some(first) = reactions.first() else { continue };
        // Reactions that differ only in their source state have the same causes.
        let conditions: indexmap::IndexSet<_> = reactions.iter().map(|it| it.condition.clone()).collect();
        let targets = reactions.iter().map(|it| Subject::State { machine: index, state: it.to }).collect();
        all.push(Instance {
            targets,
            ..Instance::new(Kind::Arrival, machine.component(), &first.name, Condition::any(conditions))
        });
    }
    all
}

pub(super) fn departures(model: &Model, target: Span) -> Vec<Instance> {
    let outlets = model.outlets.iter().filter(|it| it.name.span == target);
    let all: Vec<Instance> =
        outlets.map(|it| Instance::new(Kind::Departure, &it.component, &it.name, it.shown.clone())).collect();
    if !all.is_empty() {
        return all;
    }
    let mut by_sender: IndexMap<&str, (&Name, Vec<Condition<Atom>>)> = IndexMap::new();
    for (index, signal) in model.signals.iter().enumerate().filter(|(_, it)| it.name.span == target) {
        by_sender.entry(&signal.sender).or_insert((&signal.name, Vec::new())).1.push(Atom::signal(index));
    }
    let instance = |(sender, (name, signals)): (&str, (&Name, Vec<_>))| {
        Instance::new(Kind::Departure, model.path_of(sender), name, Condition::any(signals))
    };
    by_sender.into_iter().map(instance).collect()
}

pub(super) fn states(model: &Model, target: Span) -> Vec<Instance> {
    let is_named = |it: &Machine| it.kind != MachineKind::Auxiliary && !it.is_memory();
    let machines = model.machines.iter().enumerate().filter(|(_, it)| is_named(it));
    let instance = |(index, machine): (usize, &Machine)| {
        // A typed state is one state for each of its types.
        let own: Vec<usize> = (0..machine.states.len()).filter(|&it| machine.states[it].span == target).collect();
        let first = &machine.states[*own.first()?];
        let name = Name::new(untyped(&first.text), first.span);
        let kind = if own.contains(&machine.initial) { Kind::Start } else { Kind::State };
        Some(Instance::new(kind, &machine.path, &name, Condition::any(own.iter().map(|&it| Atom::state(index, it)))))
    };
    machines.filter_map(instance).collect()
}

/// The instance that the text at the cursor is about: the one that is named before a dot, or else the first whose own
/// transitions or rules stand there.
pub(super) fn meant(db: &Db, model: &Model, all: &[Instance], at: Position, qualifier: Option<&str>) -> Option<usize> {
    let mut known: FxHashMap<Span, bool> = FxHashMap::default();
    let mut is_here = |span: Span| {
        span.file() == at.file && *known.entry(span).or_insert_with(|| span.locate(db).range.contains(at.offset))
    };
    let mut stands_here = |it: &&Machine| {
        let moves = it.moves.iter().map(|it| it.span).chain(it.reactions.iter().map(|it| it.span));
        moves.chain(it.mapping.iter().map(|it| it.span)).any(&mut is_here)
    };
    let owner = model.machines.iter().find(&mut stands_here).map(Machine::component);
    let wanted = match (owner, qualifier) {
        (Some(owner), Some(qualifier)) => faultnet_model::dependability::below(owner, qualifier),
        (owner, qualifier) => qualifier.or(owner)?.to_owned(),
    };
    let path = |it: &Instance| it.component.to_lowercase();
    let wanted = wanted.to_lowercase();
    let exact = all.iter().position(|it| path(it) == wanted);
    exact.or_else(|| all.iter().position(|it| qualifier.is_some() && path(it).ends_with(&format!(".{wanted}"))))
}
