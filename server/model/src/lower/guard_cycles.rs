//! Finds guards that depend on what they send themselves.

use petgraph::graph::{DiGraph, NodeIndex};

use super::signals_in;
use crate::dependability::{Cause, Condition, Model};
use crate::diagnostics::guard_cycle;
use crate::findings::Findings;

/// Reports each cycle and cuts it, so that whoever follows guards to their causes comes to an end.
pub(super) fn check(model: &mut Model, findings: &mut Findings) {
    let mut reads = DiGraph::<(), ()>::new();
    model.signals.iter().for_each(|_| _ = reads.add_node(()));
    for (reader, signal) in model.signals.iter().enumerate() {
        if let Cause::Guard { condition, .. } = &signal.cause {
            signals_in(condition).for_each(|read| _ = reads.add_edge(NodeIndex::new(reader), NodeIndex::new(read), ()));
        }
    }
    for mut group in petgraph::algo::kosaraju_scc(&reads) {
        if group.len() > 1 || reads.contains_edge(group[0], group[0]) {
            group.sort();
            findings.report(guard_cycle::among(&group.iter().map(|it| &model.signals[it.index()]).collect::<Vec<_>>()));
            for member in group {
                if let Cause::Guard { condition, .. } = &mut model.signals[member.index()].cause {
                    *condition = Condition::FALSE;
                }
            }
        }
    }
}
