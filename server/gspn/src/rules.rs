//! The transformation, one module per rule. The order of the steps that take no time is [`Rank`].

mod components;
mod derived_states;
mod emptying;
mod guard_signals;
mod levels;
mod open_states;
mod own_moves;
mod reactions;
mod readings;
mod take_once;

use std::cmp::Reverse;
use std::collections::BTreeSet;

use faultnet_dependability::Span;
use faultnet_dependability::diagnostics::Diagnostic;
use faultnet_dependability::{Atom, Condition, Expression, Model, Parameters, Subject};
use rustc_hash::FxHashMap;

use self::derived_states::LaterSteps;
use self::open_states::Outlook;
use self::readings::Readings;
use crate::net::{Net, Place, PlaceRole, Rule, Subnet, SubnetKind, Timing, Transition};

/// The first rank with an enabled step fires.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    Gate,
    ForgetDraw,
    /// Lowers a signal that follows from a derived state.
    WithdrawSignal,
    LowerSignal,
    DrawLevel,
    OwnMove,
    RaiseGuardSignal {
        guards_upstream: usize,
    },
    DueDerivedState(Reverse<usize>),
    TakeAgain,
    Activation,
    ModeTransition,
    PulseReaction,
    OtherReaction,
    /// For components that each have a step which waits for the state of the other.
    DeadlockedDerivedState(Reverse<usize>),
    /// Only its last value in an instant matters, so it needs no test of whether it is due.
    UnheardDerivedState(Reverse<usize>),
    RootDerivedState,
}

struct Builder<'m> {
    model: &'m Model,
    parameters: &'m Parameters,
    net: Net,
    /// The rank of each immediate transition, until ranks are numbered as priorities.
    ranks: Vec<Option<Rank>>,
    steps: usize,
    /// The place of each signal that something reads.
    signal_places: Vec<Option<usize>>,
    dependency_subnets: FxHashMap<usize, usize>,
    /// For each signal, the transitions that need it and the flag that says they have had it.
    holders: Vec<Vec<(usize, Option<usize>)>>,
    /// For each signal, when a step that needs it waits for an open state.
    waiting_holders: Vec<Vec<Condition<usize>>>,
    readings: Readings,
    outlooks: FxHashMap<Subject, Outlook>,
    /// By machine.
    later_steps: Vec<LaterSteps>,
    names: FxHashMap<String, usize>,
}

/// The net of a model. `parameters` need not be complete: rates stay symbolic, and values only decide which states
/// are vanishing.
pub fn transform(model: &Model, parameters: &Parameters) -> Result<Net, Diagnostic> {
    let net = Net {
        name: model.root.to_string(),
        subnets: Vec::new(),
        places: Vec::new(),
        transitions: Vec::new(),
        machines: Vec::new(),
        root: model.root_machine,
        failed: Vec::new(),
        root_as_function: None,
    };
    let mut builder = Builder {
        model,
        parameters,
        net,
        ranks: Vec::new(),
        steps: 0,
        signal_places: vec![None; model.signals.len()],
        dependency_subnets: FxHashMap::default(),
        holders: vec![Vec::new(); model.signals.len()],
        waiting_holders: vec![Vec::new(); model.signals.len()],
        readings: Readings::new(model),
        outlooks: FxHashMap::default(),
        later_steps: vec![LaterSteps::default(); model.machines.len()],
        names: FxHashMap::default(),
    };
    builder.add_state_places();
    builder.add_signal_places();
    builder.add_outlooks();
    builder.add_own_moves();
    builder.add_levels();
    builder.add_guard_signals();
    let flags = builder.add_reactions();
    builder.add_take_again(&flags)?;
    builder.add_emptying(&flags);
    builder.add_derived_states();
    builder.number_priorities();
    builder.net.failed = model
        .root_machine
        .iter()
        .flat_map(|&root| model.machines[root].failed.iter().map(move |&it| (root, it)))
        .map(|(root, state)| builder.state_place(root, state))
        .collect();
    Ok(builder.net)
}

impl Builder<'_> {
    fn state_place(&self, machine: usize, state: usize) -> usize {
        self.net.machines[machine].places.start + state
    }

    /// A signal that nothing reads has no place, and is never up.
    fn atom(&self, atom: Atom) -> Condition<usize> {
        match atom.subject {
            Subject::State { machine, state } => Condition::Atom(self.state_place(machine, state)),
            Subject::Signal(signal) => self.signal_places[signal].map_or(Condition::FALSE, Condition::Atom),
        }
    }

    fn over_places(&self, condition: &Condition<Atom>) -> Condition<usize> {
        condition.substitute(&mut |atom, _| self.atom(atom))
    }

    /// When a machine's mode machine is in one of `modes`, where none stands for all.
    fn in_modes(&self, machine: usize, modes: &[Option<usize>]) -> Condition<usize> {
        match self.model.machines[machine].mode_machine.filter(|&it| modes.len() < self.model.machines[it].states.len())
        {
            Some(owner) => {
                Condition::any(modes.iter().flatten().map(|&mode| Condition::Atom(self.state_place(owner, mode))))
            }
            None => Condition::Constant(!modes.is_empty()),
        }
    }

    /// The modes that a machine's moves tell apart.
    fn modes_of(&self, machine: usize) -> Vec<Option<usize>> {
        let owner = self.model.machines[machine].mode_machine;
        owner.map_or(vec![None], |owner| (0..self.model.machines[owner].states.len()).map(Some).collect())
    }

    fn dependency_subnet(&mut self, dependency: usize) -> usize {
        if let Some(&subnet) = self.dependency_subnets.get(&dependency) {
            return subnet;
        }
        let own = &self.model.dependencies[dependency];
        let name = self.unique(own.title.clone());
        self.net.subnets.push(Subnet { name, detail: own.kind.clone(), kind: SubnetKind::Dependency, span: own.span });
        *self.dependency_subnets.entry(dependency).or_insert(self.net.subnets.len() - 1)
    }

    fn unique(&mut self, name: String) -> String {
        let count = self.names.entry(name.clone()).or_default();
        *count += 1;
        if *count == 1 { name } else { format!("{name} #{count}") }
    }

    /// A flag that belongs with the place `beside`.
    fn add_flag(&mut self, name: String, label: String, beside: usize, span: Span) -> usize {
        let (name, Place { subnet, owner, .. }) = (self.unique(name), &self.net.places[beside]);
        self.net.places.push(Place {
            name,
            label,
            role: PlaceRole::Flag,
            subnet: *subnet,
            owner: *owner,
            is_marked: false,
            span,
        });
        self.net.places.len() - 1
    }

    /// Adds a timed transition, or an immediate one that is a step by itself.
    fn add(&mut self, mut transition: Transition, rank: Option<Rank>) -> usize {
        if let Timing::Immediate { step, .. } = &mut transition.timing {
            *step = self.steps;
            self.steps += 1;
        }
        transition.name = self.unique(transition.description.replace('`', ""));
        self.net.transitions.push(transition);
        self.ranks.push(rank);
        self.ranks.len() - 1
    }

    /// Adds the outcomes of one draw.
    fn add_draw(&mut self, outcomes: Vec<(Transition, Expression)>, rank: Rank) {
        let step = self.steps;
        for (transition, weight) in outcomes {
            self.steps = step;
            self.add(Transition { timing: Timing::Immediate { priority: 0, step, weight }, ..transition }, Some(rank));
        }
    }

    fn number_priorities(&mut self) {
        let used: Vec<Rank> = self.ranks.iter().flatten().copied().collect::<BTreeSet<_>>().into_iter().collect();
        for (transition, rank) in self.net.transitions.iter_mut().zip(&self.ranks) {
            if let (Timing::Immediate { priority, .. }, Some(rank)) = (&mut transition.timing, rank) {
                *priority = (used.len() - used.partition_point(|it| it < rank)) as u32;
            }
        }
    }
}

/// An immediate transition of weight 1 with no arcs yet.
fn transition(rule: Rule, label: impl Into<String>, description: String, subnet: usize, span: Span) -> Transition {
    Transition {
        name: String::new(),
        label: label.into(),
        description,
        rule,
        subnet,
        span,
        timing: Timing::Immediate { priority: 0, step: 0, weight: Expression::from(1) },
        inputs: Vec::new(),
        outputs: Vec::new(),
        guard: Condition::TRUE,
        takes: Vec::new(),
        resets: Vec::new(),
        yields_to: Vec::new(),
    }
}

/// The signals that a condition reads free of negation, each once.
fn needed_signals(condition: &Condition<Atom>) -> Vec<usize> {
    let needed = condition.atoms().into_iter().filter_map(|(atom, is_positive)| match atom.subject {
        Subject::Signal(signal) if is_positive => Some(signal),
        _ => None,
    });
    needed.collect::<BTreeSet<_>>().into_iter().collect()
}
