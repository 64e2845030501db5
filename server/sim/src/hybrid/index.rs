//! Who reads what in a network, so that a step looks only at what it can have changed.

use faultnet_model::hybrid::{Automaton, Network, Term, Trigger};

use crate::walk::{comes_unforced, leads_back};

/// What must be looked at again when a variable or a mode changes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Reader {
    /// The flows and fault effects of a variable.
    Variable(usize),
    /// Whether an automaton is active.
    Activity(usize),
    /// The guards and invariants of an automaton.
    Timing(usize),
}

/// An error event that can leave a mode.
#[derive(Clone, Copy)]
pub(super) struct Hazard {
    pub(super) channel: usize,
    pub(super) rate: f64,
    pub(super) is_repair: bool,
}

pub(super) struct Index<'n> {
    pub(super) network: &'n Network,
    pub(super) of_variable: Vec<Vec<Reader>>,
    pub(super) of_mode: Vec<Vec<Reader>>,
    /// The variables of each automaton.
    pub(super) owned: Vec<Vec<usize>>,
    /// For each channel, the automata with an edge that receives it, or that it is an error event of.
    pub(super) listeners: Vec<Vec<usize>>,
    /// By automaton and mode.
    pub(super) hazards: Vec<Vec<Vec<Hazard>>>,
}

fn hazards(automaton: &Automaton, within: f64) -> Vec<Vec<Hazard>> {
    let edges =
        || automaton.modes.iter().enumerate().flat_map(|(from, mode)| mode.edges.iter().map(move |it| (from, it)));
    let moves: Vec<_> = edges().map(|(from, edge)| (from, edge.to)).collect();
    let is_back = leads_back(automaton.modes.len(), [automaton.initial].into_iter(), &moves);
    let mut hazards = vec![Vec::new(); automaton.modes.len()];
    for ((from, edge), is_back) in edges().zip(is_back) {
        if let Trigger::Random(channel, rate) = edge.trigger {
            hazards[from].push(Hazard { channel, rate, is_repair: is_back && comes_unforced(rate, within) });
        }
    }
    hazards
}

impl<'n> Index<'n> {
    pub(super) fn new(network: &'n Network, within: f64) -> Self {
        let mut index = Index {
            network,
            of_variable: vec![Vec::new(); network.variables.len()],
            of_mode: vec![Vec::new(); network.automata.len()],
            owned: vec![Vec::new(); network.automata.len()],
            listeners: vec![Vec::new(); network.channels.len()],
            hazards: network.automata.iter().map(|it| hazards(it, within)).collect(),
        };
        for (own, variable) in network.variables.iter().enumerate() {
            index.owned[variable.owner].push(own);
            let terms = variable.faults.iter().chain(&variable.flows).flat_map(|(when, value)| [when, value]);
            terms.for_each(|term| index.note(term, Reader::Variable(own)));
        }
        for (own, automaton) in network.automata.iter().enumerate() {
            index.note(&automaton.active, Reader::Activity(own));
            index.of_mode[own].push(Reader::Timing(own));
            for mode in &automaton.modes {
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
        index.listeners.iter_mut().for_each(Vec::dedup);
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
