//! The net as the transformation makes it.

use std::ops::Range;

use faultnet_dependability::Span;
use faultnet_dependability::{Condition, Distribution, Expression, MachineKind};

/// A net in which every place holds at most one token.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Net {
    pub name: String,
    pub subnets: Vec<Subnet>,
    pub places: Vec<Place>,
    pub transitions: Vec<Transition>,
    pub machines: Vec<MachinePlaces>,
    /// The machine whose states define the measures.
    pub root: Option<usize>,
    /// The places of the failed class.
    pub failed: Vec<usize>,
    /// When the root is in each of its states, if that depends on the other places alone and nothing reads it.
    pub root_as_function: Option<Vec<Condition<usize>>>,
}

/// The places of one machine's states. Exactly one of them is marked.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MachinePlaces {
    pub path: String,
    pub kind: MachineKind,
    pub places: Range<usize>,
    /// Whether it is derived, and its state depends on the present marking of other places alone.
    pub is_memoryless: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Subnet {
    pub name: String,
    /// The error model or the kind of dependency that it is an instance of.
    pub detail: String,
    pub kind: SubnetKind,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SubnetKind {
    Component,
    Modes,
    Derived,
    Dependency,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Place {
    /// The same in every iteration, such as `cpu.Failed`.
    pub name: String,
    pub label: String,
    pub role: PlaceRole,
    pub subnet: usize,
    /// The subnet of the component that the place tells about.
    pub owner: usize,
    pub is_marked: bool,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PlaceRole {
    State {
        machine: usize,
    },
    /// Marked while a propagation or an event is up.
    Signal,
    /// Remembers a draw or that a signal was taken, or stands for a condition.
    Flag,
    /// Counts marked places, for a threshold. Only a plain net has these.
    Counter,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Transition {
    /// The same in every iteration.
    pub name: String,
    pub label: String,
    /// What happens, in the model's names.
    pub description: String,
    pub rule: Rule,
    pub subnet: usize,
    pub span: Span,
    pub timing: Timing,
    pub inputs: Vec<usize>,
    pub outputs: Vec<usize>,
    pub guard: Condition<usize>,
    /// Pairs of a signal and a flag: firing marks the flag if the signal is marked.
    pub takes: Vec<(usize, usize)>,
    /// Places that firing empties if they are marked.
    pub resets: Vec<usize>,
    /// Transitions that keep this one from firing while they are enabled, unless their flag is marked.
    pub yields_to: Vec<(usize, Option<usize>)>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Timing {
    /// Never `Fixed`.
    Timed(Distribution),
    /// Transitions with the same `step` are the outcomes of one draw, and their weights add up to 1. So steps of one
    /// priority are equally likely. A larger priority goes first.
    Immediate { priority: u32, step: usize, weight: Expression },
}

/// The rule of the transformation that made a transition.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Rule {
    Event,
    Pulse,
    Level,
    /// A fixed propagation does not occur.
    NoPropagation,
    NameMatching,
    GuardIn,
    GuardOut,
    GuardEvent,
    ModeTransition,
    Activation,
    DerivedState,
    /// A signal is lowered, or a draw forgotten (thesis appendix B).
    Emptying,
    /// A signal whose cause stands may be taken again.
    TakeAgain,
    /// Keeps a place equal to a condition. In a plain net, also part of the arcs that stand for a guard.
    Gate,
}

impl Rule {
    pub fn name(self) -> &'static str {
        match self {
            Rule::Event => "event",
            Rule::Pulse => "out-propagation-pulse",
            Rule::Level => "out-propagation-level",
            Rule::NoPropagation => "no-propagation",
            Rule::NameMatching => "name-matching",
            Rule::GuardIn => "guard-in",
            Rule::GuardOut => "guard-out",
            Rule::GuardEvent => "guard-event",
            Rule::ModeTransition => "mode-transition",
            Rule::Activation => "activation",
            Rule::DerivedState => "derived-state",
            Rule::Emptying => "emptying",
            Rule::TakeAgain => "take-again",
            Rule::Gate => "gate",
        }
    }

    /// Whether its transitions keep the net's books and stand for nothing that the modeller wrote.
    pub fn is_bookkeeping(self) -> bool {
        matches!(self, Rule::NoPropagation | Rule::Emptying | Rule::TakeAgain | Rule::Gate)
    }
}

impl Transition {
    /// The inputs are marked and the guard holds.
    pub fn precondition(&self) -> Condition<usize> {
        Condition::all(self.inputs.iter().map(|&place| Condition::Atom(place)).chain([self.guard.clone()]))
    }

    pub fn priority(&self) -> Option<u32> {
        match self.timing {
            Timing::Immediate { priority, .. } => Some(priority),
            Timing::Timed(_) => None,
        }
    }
}

impl Net {
    /// The root's places, and when each is marked, if that depends on the other places alone. Else there are none.
    pub fn computed_places(&self) -> (Range<usize>, &[Condition<usize>]) {
        let computed = self.root.zip(self.root_as_function.as_deref());
        computed.map_or((0..0, &[]), |(root, wins)| (self.machines[root].places.clone(), wins))
    }

    /// When a transition is enabled, priorities aside.
    pub fn enabling(&self, transition: usize) -> Condition<usize> {
        let own = &self.transitions[transition];
        let holder = |&(other, flag): &(usize, Option<usize>)| {
            let needs = self.transitions[other].precondition().and(flag.map_or(Condition::TRUE, Condition::Not));
            !needs.given(|place| own.inputs.contains(&place).then_some(true))
        };
        Condition::all([own.precondition()].into_iter().chain(own.yields_to.iter().map(holder)))
    }
}
