//! Who reads whom. A node is a machine, or after all of those a signal.

use faultnet_dependability::{Atom, Cause, Condition, Machine, Model, Subject};
use petgraph::graph::{DiGraph, NodeIndex};

pub(crate) struct Reads {
    pub(crate) machines: usize,
    /// For each node, the others that it reads, and those that read it.
    pub(crate) inputs: Vec<Vec<usize>>,
    pub(crate) readers: Vec<Vec<usize>>,
    /// The nodes that read each other in a circle, each cluster after all that it reads.
    pub(crate) clusters: Vec<Vec<usize>>,
    pub(crate) cluster_of: Vec<usize>,
}

fn add_nodes(machines: usize, condition: &Condition<Atom>, nodes: &mut Vec<usize>) {
    condition.for_each_atom(&mut |atom, _| {
        nodes.push(match atom.subject {
            Subject::State { machine, .. } => machine,
            Subject::Signal(signal) => machines + signal,
        })
    });
}

/// The nodes that a condition reads.
pub(crate) fn nodes_in(machines: usize, condition: &Condition<Atom>) -> Vec<usize> {
    let mut nodes = Vec::new();
    add_nodes(machines, condition, &mut nodes);
    nodes
}

/// The nodes that a machine reads, itself perhaps among them.
pub(crate) fn read_by(machines: usize, machine: &Machine) -> Vec<usize> {
    let mut nodes = Vec::from_iter(machine.mode_machine);
    let conditions =
        machine.reactions.iter().map(|it| &it.condition).chain(machine.mapping.iter().map(|it| &it.condition));
    conditions.for_each(|it| add_nodes(machines, it, &mut nodes));
    nodes
}

pub(crate) fn reads_nothing(machine: &Machine) -> bool {
    machine.reactions.is_empty() && machine.mapping.is_empty() && machine.mode_machine.is_none()
}

impl Reads {
    pub(crate) fn of(model: &Model) -> Reads {
        let machines = model.machines.len();
        let of_signals = model.signals.iter().map(|signal| match &signal.cause {
            Cause::Guard { condition, .. } => nodes_in(machines, condition),
            Cause::Level { machine, modes, .. } => [vec![*machine], nodes_in(machines, modes)].concat(),
            Cause::Pulse { machine } => vec![*machine],
        });
        let mut inputs: Vec<Vec<usize>> =
            model.machines.iter().map(|it| read_by(machines, it)).chain(of_signals).collect();
        let (mut readers, mut graph) = (vec![Vec::new(); inputs.len()], DiGraph::<(), ()>::new());
        inputs.iter().for_each(|_| _ = graph.add_node(()));
        for (node, own) in inputs.iter_mut().enumerate() {
            own.sort_unstable();
            own.dedup();
            own.retain(|&it| it != node);
            for &input in own.iter() {
                readers[input].push(node);
                graph.add_edge(NodeIndex::new(node), NodeIndex::new(input), ());
            }
        }
        let clusters = petgraph::algo::kosaraju_scc(&graph).into_iter();
        let clusters: Vec<Vec<usize>> = clusters.map(|it| it.into_iter().map(NodeIndex::index).collect()).collect();
        let mut cluster_of = vec![0; inputs.len()];
        for (index, cluster) in clusters.iter().enumerate() {
            cluster.iter().for_each(|&node| cluster_of[node] = index);
        }
        Reads { machines, inputs, readers, clusters, cluster_of }
    }

    pub(crate) fn is_on_cycle(&self, node: usize) -> bool {
        self.clusters[self.cluster_of[node]].len() > 1
    }

    /// Whether a cluster reads anything outside it.
    pub(crate) fn has_inputs(&self, cluster: usize) -> bool {
        self.clusters[cluster].iter().flat_map(|&it| &self.inputs[it]).any(|&it| self.cluster_of[it] != cluster)
    }
}
