//! Guards that depend on what they send themselves.

use faultnet_dependability::{Cause, Condition, Model, Subject};
use faultnet_hir::findings::Findings;
use petgraph::graph::{DiGraph, NodeIndex};

use super::{When, signals_in};
use crate::diagnostics::guard_cycle;

/// The most conditions that are copied to unroll one signal.
const MOST_COPIES: usize = 2000;

fn cycles(model: &Model) -> Vec<Vec<usize>> {
    let mut reads = DiGraph::<(), ()>::new();
    model.signals.iter().for_each(|_| _ = reads.add_node(()));
    for (reader, signal) in model.signals.iter().enumerate() {
        if let Cause::Guard { condition, .. } = &signal.cause {
            signals_in(condition).for_each(|read| _ = reads.add_edge(NodeIndex::new(reader), NodeIndex::new(read), ()));
        }
    }
    let groups =
        petgraph::algo::kosaraju_scc(&reads).into_iter().filter(|it| it.len() > 1 || reads.contains_edge(it[0], it[0]));
    groups
        .map(|group| Vec::from_iter(group.into_iter().map(NodeIndex::index).collect::<std::collections::BTreeSet<_>>()))
        .collect()
}

fn redefine(model: &mut Model, signal: usize, new: When) {
    if let Cause::Guard { condition, .. } = &mut model.signals[signal].cause {
        *condition = new;
    }
}

/// Reports each cycle and cuts it, so that whoever follows guards to their causes comes to an end.
pub(crate) fn check(model: &mut Model, findings: &mut Findings) {
    for group in cycles(model) {
        findings.report(guard_cycle::among(&group.iter().map(|&it| &model.signals[it]).collect::<Vec<_>>()));
        group.into_iter().for_each(|member| redefine(model, member, Condition::FALSE));
    }
}

/// Rewrites each cycle with no negation in it so that an error needs a cause outside it. Other cycles stay.
pub(crate) fn unroll(model: &mut Model) {
    for group in cycles(model) {
        let unrolled: Option<Vec<When>> =
            group.iter().map(|&it| without_cycle(model, &group, &mut vec![it], &mut { MOST_COPIES })).collect();
        group
            .into_iter()
            .zip(unrolled.into_iter().flatten())
            .for_each(|(member, condition)| redefine(model, member, condition));
    }
}

/// The condition of the last signal of `way`, with the group's signals spelt out, and those on the way taken as down.
fn without_cycle(model: &Model, group: &[usize], way: &mut Vec<usize>, copies: &mut usize) -> Option<When> {
    *copies = copies.checked_sub(1)?;
    let Cause::Guard { condition, .. } = &model.signals[*way.last()?].cause else { return None };
    let mut is_possible = true;
    let unrolled = condition.substitute(&mut |atom, is_positive| match atom.subject {
        Subject::Signal(read) if group.contains(&read) => {
            is_possible &= is_positive;
            if way.contains(&read) || !is_possible {
                return Condition::FALSE;
            }
            way.push(read);
            let inner = without_cycle(model, group, way, copies);
            way.pop();
            is_possible &= inner.is_some();
            inner.unwrap_or(Condition::FALSE)
        }
        _ => Condition::Atom(atom),
    });
    is_possible.then_some(unrolled)
}
