//! Who reads what in a network, so that a step looks only at what it can have changed.

use faultnet_dependability::hybrid::{Network, Term, Trigger};

/// What must be looked at again when a variable or a mode changes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reader {
    /// The flows and fault effects of a variable.
    Variable(usize),
    /// Whether an automaton is active.
    Activity(usize),
    /// The guards and invariants of an automaton.
    Timing(usize),
}

pub(super) struct Index<'n> {
    pub(super) network: &'n Network,
    pub(super) of_variable: Vec<Vec<Reader>>,
    pub(super) of_mode: Vec<Vec<Reader>>,
    /// The variables of each automaton.
    pub(super) owned: Vec<Vec<usize>>,
    /// For each channel, the automata with an edge that receives it, or that it is an error event of.
    pub(super) listeners: Vec<Vec<usize>>,
    /// The automata that have error events.
    pub(super) fallible: Vec<usize>,
    /// Whether any divisor can become zero.
    pub(super) divides: bool,
}

fn divides(network: &Network) -> bool {
    let definitions = network.variables.iter().flat_map(|it| it.faults.iter().chain(&it.flows)).map(|(_, value)| value);
    let modes = || network.automata.iter().flat_map(|it| &it.modes);
    let edges = || modes().flat_map(|it| &it.edges);
    let effects = edges().flat_map(|it| &it.effects).map(|(_, value)| value);
    let conditions = modes().map(|it| &it.invariant).chain(edges().map(|it| &it.guard));
    definitions.chain(effects).chain(conditions).any(Term::divides_by_data)
}

impl<'n> Index<'n> {
    pub(super) fn new(network: &'n Network) -> Self {
        let mut index = Index {
            network,
            of_variable: vec![Vec::new(); network.variables.len()],
            of_mode: vec![Vec::new(); network.automata.len()],
            owned: vec![Vec::new(); network.automata.len()],
            listeners: vec![Vec::new(); network.channels.len()],
            fallible: Vec::new(),
            divides: divides(network),
        };
        for (own, variable) in network.variables.iter().enumerate() {
            index.owned[variable.owner].push(own);
            let terms = variable.faults.iter().chain(&variable.flows).flat_map(|(when, value)| [when, value]);
            terms.for_each(|term| index.note(term, Reader::Variable(own)));
        }
        for (own, automaton) in network.automata.iter().enumerate() {
            index.note(&automaton.active, Reader::Activity(own));
            for mode in &automaton.modes {
                index
                    .fallible
                    .extend(mode.edges.iter().any(|it| matches!(it.trigger, Trigger::Random(..))).then_some(own));
                index.note(&mode.invariant, Reader::Timing(own));
                for edge in &mode.edges {
                    match edge.trigger {
                        Trigger::Internal | Trigger::Send(_) => index.note(&edge.guard, Reader::Timing(own)),
                        Trigger::Receive(channel) | Trigger::Random(channel, _) => index.listeners[channel].push(own),
                        Trigger::Activation => {}
                    }
                }
            }
        }
        index.of_variable.iter_mut().chain(&mut index.of_mode).for_each(Vec::dedup);
        index.listeners.iter_mut().chain([&mut index.fallible]).for_each(Vec::dedup);
        index
    }

    fn note(&mut self, term: &Term, reader: Reader) {
        match term {
            Term::Constant(_) => {}
            Term::Variable(it) | Term::Unfaulted(it) => self.of_variable[*it].push(reader),
            Term::ModeOf(it) => self.of_mode[*it].push(reader),
            Term::Not(inner) => self.note(inner, reader),
            Term::Binary(_, sides) => sides.iter().for_each(|it| self.note(it, reader)),
        }
    }
}
