//! What reads what in no time: guards, the levels of derived states, and state mappings.

use faultnet_dependability::{Atom, Cause, Condition, MachineKind, Model, Subject};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashSet;

#[derive(Clone, Copy)]
pub(super) enum Reader {
    Signal(usize),
    Machine(usize),
}

/// A graph with a node for each signal, and after those one for each machine.
pub(super) struct Readings {
    signals: usize,
    reads: Vec<Vec<usize>>,
    /// Each node after those that it reads.
    order: Vec<usize>,
    /// For each node, whether it is or follows from a derived state whose next value is looked ahead to.
    can_lag: Vec<bool>,
    /// For each node, whether a transition depends on it or a derived state remembers it.
    is_heard: Vec<bool>,
    guards_upstream: Vec<usize>,
    /// For each node, a label that it shares with all that can move in one instant with it.
    parts: Vec<usize>,
}

impl Readings {
    pub(super) fn new(model: &Model) -> Readings {
        let signals = model.signals.len();
        let of_signals = model.signals.iter().map(|signal| match &signal.cause {
            Cause::Guard { condition, .. } => nodes(signals, condition),
            Cause::Level { machine, .. } => vec![signals + machine],
            Cause::Pulse { .. } => Vec::new(),
        });
        let of_machines =
            model.machines.iter().map(|own| own.mapping.iter().flat_map(|it| nodes(signals, &it.condition)).collect());
        let mut reads: Vec<Vec<usize>> = of_signals.chain(of_machines).collect();

        let is_inner_derived = |machine: usize| {
            matches!(model.machines[machine].kind, MachineKind::Derived { .. }) && model.root_machine != Some(machine)
        };
        let has_gap = |machine: usize| model.machines[machine].mapping.iter().all(|it| it.condition != Condition::TRUE);
        let inner_derived = || (0..model.machines.len()).filter(|&it| is_inner_derived(it));
        model.root_machine.iter().for_each(|root| reads[signals + root].clear());
        let parts = parts(model, &reads);
        let is_on_cycle = on_cycles(&reads);
        let remembering = inner_derived().filter(|&it| has_gap(it) || is_on_cycle[signals + it]).map(|it| signals + it);
        let reactions = model.machines.iter().flat_map(|it| &it.reactions);
        let heard = upstream(&reads, reactions.flat_map(|it| nodes(signals, &it.condition)).chain(remembering));
        let is_heard: Vec<bool> = (0..reads.len()).map(|it| heard.contains(&it)).collect();

        // A state that follows from itself has no next value but the one that it takes.
        let mut can_lag = vec![false; reads.len()];
        for node in inner_derived().map(|it| signals + it) {
            can_lag[node] = is_heard[node] && !is_on_cycle[node];
            if is_on_cycle[node] {
                reads[node].clear();
            }
        }
        let order: Vec<usize> = kosaraju_scc(&graph(&reads)).into_iter().flatten().map(NodeIndex::index).collect();
        let is_guard = |node: usize| model.signals.get(node).is_some_and(|it| matches!(it.cause, Cause::Guard { .. }));
        let mut guards_upstream = vec![0; reads.len()];
        for &node in order.iter().filter(|&&it| it < signals || is_heard[it]) {
            let chains = reads[node].iter().map(|&it| guards_upstream[it] + usize::from(is_guard(it)));
            guards_upstream[node] = chains.max().unwrap_or(0);
            can_lag[node] |= reads[node].iter().any(|&it| can_lag[it]);
        }
        Readings { signals, reads, order, can_lag, is_heard, guards_upstream, parts }
    }

    /// Those that can lag behind the steps of an instant, each after those that it reads.
    pub(super) fn lagging(&self) -> Vec<Reader> {
        let reader = |&node: &usize| node.checked_sub(self.signals).map_or(Reader::Signal(node), Reader::Machine);
        self.order.iter().filter(|&&it| self.can_lag[it]).map(reader).collect()
    }

    pub(super) fn can_lag(&self, signal: usize) -> bool {
        self.can_lag[signal]
    }

    pub(super) fn reads_what_can_lag(&self, condition: &Condition<Atom>) -> bool {
        nodes(self.signals, condition).into_iter().any(|it| self.can_lag[it])
    }

    /// Whether it can matter at which point of an instant a derived machine moves.
    pub(super) fn is_heard(&self, machine: usize) -> bool {
        self.is_heard[self.signals + machine]
    }

    pub(super) fn are_independent(&self, machine: usize, other: usize) -> bool {
        self.parts[self.signals + machine] != self.parts[self.signals + other]
    }

    /// Whether a condition reads a machine, directly or through guards and mappings.
    pub(super) fn depends_on(&self, condition: &Condition<Atom>, machine: usize) -> bool {
        upstream(&self.reads, nodes(self.signals, condition)).contains(&(self.signals + machine))
    }

    /// The signals, each with the length of the longest chain of guards before it, shortest first.
    pub(super) fn upstream_first(&self) -> Vec<(usize, usize)> {
        let mut signals: Vec<(usize, usize)> = (0..self.signals).map(|it| (it, self.guards_upstream[it])).collect();
        signals.sort_by_key(|&(_, guards_upstream)| guards_upstream);
        signals
    }
}

fn nodes(signals: usize, condition: &Condition<Atom>) -> Vec<usize> {
    let node = |(atom, _): (Atom, bool)| match atom.subject {
        Subject::Signal(signal) => signal,
        Subject::State { machine, .. } => signals + machine,
    };
    condition.atoms().into_iter().map(node).collect()
}

fn parts(model: &Model, reads: &[Vec<usize>]) -> Vec<usize> {
    let (signals, mut joined) = (model.signals.len(), UnionFind::new(reads.len()));
    for (reader, read) in reads.iter().enumerate() {
        read.iter().for_each(|&it| _ = joined.union(reader, it));
    }
    for (index, signal) in model.signals.iter().enumerate() {
        match &signal.cause {
            Cause::Level { modes, .. } => nodes(signals, modes).into_iter().for_each(|it| _ = joined.union(index, it)),
            Cause::Pulse { machine } => _ = joined.union(index, signals + machine),
            Cause::Guard { .. } => {}
        }
    }
    for (index, machine) in model.machines.iter().enumerate() {
        let read = machine.reactions.iter().flat_map(|it| nodes(signals, &it.condition));
        read.chain(machine.mode_machine.map(|it| signals + it)).for_each(|it| _ = joined.union(signals + index, it));
    }
    joined.into_labeling()
}

fn graph(reads: &[Vec<usize>]) -> DiGraph<(), ()> {
    let mut graph = DiGraph::new();
    reads.iter().for_each(|_| _ = graph.add_node(()));
    for (reader, read) in reads.iter().enumerate() {
        read.iter().for_each(|&it| _ = graph.add_edge(NodeIndex::new(reader), NodeIndex::new(it), ()));
    }
    graph
}

fn on_cycles(reads: &[Vec<usize>]) -> Vec<bool> {
    let mut is_on_cycle: Vec<bool> = reads.iter().enumerate().map(|(node, read)| read.contains(&node)).collect();
    let cycles = kosaraju_scc(&graph(reads)).into_iter().filter(|it| it.len() > 1);
    cycles.flatten().for_each(|it| is_on_cycle[it.index()] = true);
    is_on_cycle
}

/// `starts` and all that they read.
fn upstream(reads: &[Vec<usize>], starts: impl IntoIterator<Item = usize>) -> FxHashSet<usize> {
    let (mut reached, mut pending) = (FxHashSet::default(), Vec::from_iter(starts));
    while let Some(node) = pending.pop() {
        if reached.insert(node) {
            pending.extend(&reads[node]);
        }
    }
    reached
}
