//! Machines, and the ways in which they change their state.

use smol_str::SmolStr;

use crate::{Atom, Condition, Distribution, Expression, Name, Occurrence, Parameters, Span, occurrence};

/// The names, in lower case, that make a state failed where nothing else says so.
pub const FAILED_STATE_NAMES: [&str; 3] = ["failed", "failstop", "catastrophic"];

/// An error model instance, or the modes of one component.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Machine {
    /// The path of the component or connection below the root; empty for the root.
    pub path: SmolStr,
    pub kind: MachineKind,
    /// The error model or classifier that the machine is an instance of.
    pub model: SmolStr,
    pub span: Span,
    pub states: Vec<Name>,
    pub initial: usize,
    /// The states that count as failed unless the user names others, and those of them that are catastrophic.
    pub failed: Vec<usize>,
    pub catastrophic: Vec<usize>,
    /// The states in which nothing is wrong: the initial one, and the initial inactive one.
    pub sound: Vec<usize>,
    /// The machine whose states are the modes that [`Move::modes`] lists.
    pub mode_machine: Option<usize>,
    pub moves: Vec<Move>,
    pub reactions: Vec<Reaction>,
    /// For a derived machine: the first rule that holds gives the state.
    pub mapping: Vec<MappingRule>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MachineKind {
    ErrorModel,
    Modes,
    /// Its state is a function of what is inside it, at this depth below the root.
    Derived {
        depth: usize,
    },
    /// It holds a memory or a draw that the model implies and does not name.
    Auxiliary,
}

/// A change of state that a machine makes of itself: an event or a pulse.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Move {
    pub from: usize,
    pub to: usize,
    /// The event or propagation, where it is declared.
    pub name: Name,
    pub occurrence: Occurrence,
    /// The signal of a pulse.
    pub raises: Option<usize>,
    /// The modes in which the move exists; none for all.
    pub modes: Option<Vec<usize>>,
    pub span: Span,
    /// The event that the occurrence is computed from, if it is not simply the move's own.
    pub portion: Option<Box<EventOutcome>>,
}

/// One outcome of an event.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct EventOutcome {
    /// The path of the event's component, and its error model.
    pub owner: [SmolStr; 2],
    pub event: Name,
    pub whole: Occurrence,
    /// The share of the rate or probability; none for the probability that the event does not occur.
    pub share: Option<Expression>,
}

impl EventOutcome {
    pub fn occurrence(&self) -> Occurrence {
        let distribution = match (self.whole.distribution.clone(), self.share.clone()) {
            (Distribution::Poisson(rate), Some(share)) => Distribution::Poisson(rate * share),
            (Distribution::Fixed(probability), None) => Distribution::Fixed(Expression::from(1) - probability),
            (whole, _) => whole,
        };
        Occurrence { distribution, ..self.whole }
    }

    pub fn into_move(self, from: usize, to: usize, span: Span) -> Move {
        let name = if self.share.is_some() {
            self.event.clone()
        } else {
            Name::new(format!("no {}", self.event), self.event.span)
        };
        Move {
            from,
            to,
            name,
            occurrence: self.occurrence(),
            raises: None,
            modes: None,
            span,
            portion: Some(Box::new(self)),
        }
    }
}

/// A change of state that takes no time and happens when a condition holds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Reaction {
    pub from: usize,
    pub to: usize,
    pub kind: ReactionKind,
    /// The in propagation where it is declared, or the trigger.
    pub name: Name,
    pub condition: Condition<Atom>,
    pub dependency: Option<usize>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ReactionKind {
    Activation,
    ModeTransition,
    NameMatch,
    GuardIn,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MappingRule {
    pub state: usize,
    pub condition: Condition<Atom>,
    pub span: Span,
}

impl Machine {
    /// A machine that has no moves yet, and no failed state.
    pub fn new(
        path: SmolStr,
        kind: MachineKind,
        model: SmolStr,
        span: Span,
        states: Vec<Name>,
        initial: usize,
    ) -> Machine {
        let (failed, catastrophic, moves, reactions, mapping) = Default::default();
        Machine {
            path,
            kind,
            model,
            span,
            states,
            initial,
            failed,
            catastrophic,
            sound: vec![initial],
            mode_machine: None,
            moves,
            reactions,
            mapping,
        }
    }

    /// The failed states; for a machine that names none, all in which something is wrong.
    pub fn failed_or_faulty_states(&self) -> Vec<usize> {
        if self.failed.is_empty() {
            (0..self.states.len()).filter(|it| !self.sound.contains(it)).collect()
        } else {
            self.failed.clone()
        }
    }

    /// What to call the machine in a message.
    pub fn label(&self) -> &str {
        if self.path.is_empty() { "system" } else { &self.path }
    }

    /// Whether the machine's own immediate moves always leave `state`, in the given mode.
    pub fn is_vanishing(&self, state: usize, mode: Option<usize>, parameters: &Parameters) -> bool {
        let moves = self.moves.iter().filter(|it| it.from == state && it.exists_in(mode));
        occurrence::always_leaves(moves.map(|it| (&it.occurrence, it.raises.is_some())), parameters)
    }
}

impl Move {
    /// Whether it is the outcome of a draw in which the event does not occur.
    pub fn is_spared(&self) -> bool {
        self.portion.as_ref().is_some_and(|it| it.share.is_none())
    }

    /// The share of its event's occurrences that take it.
    pub fn share(&self) -> Expression {
        self.portion.as_ref().and_then(|it| it.share.clone()).unwrap_or(Expression::from(1))
    }

    /// `mode` is none for a machine whose moves name no modes.
    pub fn exists_in(&self, mode: Option<usize>) -> bool {
        self.modes.as_ref().zip(mode).is_none_or(|(modes, mode)| modes.contains(&mode))
    }
}

/// Gives the outcome "none of them" what the other outcomes of its draw leave.
pub fn complete_draws(moves: &mut [Move]) {
    for rest in 0..moves.len() {
        if moves[rest].is_spared() {
            let others = moves.iter().filter(|it| it.from == moves[rest].from && !it.is_spared());
            let taken: Expression = others.filter_map(|it| it.occurrence.probability().cloned()).sum();
            moves[rest].occurrence.distribution = Distribution::Fixed(Expression::from(1) - taken);
        }
    }
}
