//! Removes the vanishing markings of one instant. Loops are solved exactly, and without subtraction.

use std::collections::BTreeMap;

use super::Node;
use super::arithmetic::Arithmetic;
use crate::chain::strongly_connected;
use crate::values::Lanes;
use crate::{Control, Failure, Values};

/// The most entries in all laws of one instant together.
const MOST_ENTRIES: usize = 20_000_000;
/// Laws that differ by less than this, relatively, differ by rounding.
const SAME: f64 = 1e-10;

/// The probability of ending in each node at rest, by rising node.
pub(super) type Law<W> = Vec<(usize, W)>;

pub(super) enum Unsolved {
    /// From this node no node at rest can be reached.
    Trap(usize),
    Failure(Failure),
}

fn add<A: Arithmetic>(with: &mut A, row: &mut BTreeMap<usize, A::Weight>, target: usize, more: A::Weight) {
    row.entry(target).and_modify(|sum| with.add(sum, &more)).or_insert(more);
}

/// The sum of the laws of some nodes, each with a weight, scaled to 1.
fn mixture<A: Arithmetic>(
    with: &mut A,
    parts: impl IntoIterator<Item = (usize, A::Weight)>,
    laws: &[Law<A::Weight>],
) -> Law<A::Weight> {
    let mut entries: Law<A::Weight> = Vec::new();
    for (node, weight) in parts {
        entries.extend(laws[node].iter().map(|(end, it)| (*end, with.product(&weight, it))));
    }
    entries.sort_by_key(|(end, _)| *end);
    entries.dedup_by(|(end, more), (kept, sum)| {
        end == kept && {
            with.add(sum, more);
            true
        }
    });
    with.normalise(entries.iter_mut().map(|(_, it)| it).collect());
    entries
}

pub(super) fn laws<A: Arithmetic>(
    nodes: &[Node],
    with: &mut A,
    control: Control,
) -> Result<Vec<Law<A::Weight>>, Unsolved> {
    let edges = |node: usize| nodes[node].branches.iter().flatten();
    let successors: Vec<Vec<u32>> =
        (0..nodes.len()).map(|node| edges(node).map(|&(_, target)| target as u32).collect()).collect();
    let (mut laws, mut entries) = (vec![Vec::new(); nodes.len()], 0);
    for group in strongly_connected(nodes.len(), |node| &successors[node], |&target| target).groups() {
        control.check().map_err(Unsolved::Failure)?;
        let first = group[0] as usize;
        if nodes[first].steps.is_empty() {
            laws[first] = vec![(first, with.one())];
        } else if group.len() == 1 {
            let onward = edges(first).filter(|(_, target)| *target != first);
            let parts: Vec<_> = onward.map(|&(transition, target)| (target, with.of(transition))).collect();
            laws[first] = mixture(with, parts, &laws);
        } else {
            solve_loop(nodes, group, with, &mut laws, control)?;
        }
        entries += group.iter().map(|&node| laws[node as usize].len()).sum::<usize>();
        if laws[first].is_empty() {
            return Err(Unsolved::Trap(first));
        } else if entries > MOST_ENTRIES {
            return Err(Unsolved::Failure(Failure::TooManyOutcomes));
        }
    }
    Ok(laws)
}

/// Eliminates the nodes of a loop one by one, then fills in their laws backwards.
fn solve_loop<A: Arithmetic>(
    nodes: &[Node],
    group: &[u32],
    with: &mut A,
    laws: &mut [Law<A::Weight>],
    control: Control,
) -> Result<(), Unsolved> {
    let mut rows: Vec<BTreeMap<usize, A::Weight>> = vec![BTreeMap::new(); group.len()];
    for (row, &node) in rows.iter_mut().zip(group) {
        for &(transition, target) in nodes[node as usize].branches.iter().flatten() {
            let weight = with.of(transition);
            add(with, row, target, weight);
        }
    }
    let mut work = 0;
    for (index, &node) in group.iter().enumerate() {
        control.check().map_err(Unsolved::Failure)?;
        let (done, later) = rows.split_at_mut(index + 1);
        let row = &mut done[index];
        row.remove(&(node as usize));
        with.normalise(row.values_mut().collect());
        for other in later {
            work += 1;
            let Some(weight) = other.remove(&(node as usize)) else { continue };
            work += row.len();
            for (&target, onward) in row.iter() {
                let more = with.product(&weight, onward);
                add(with, other, target, more);
            }
        }
        if work > 10 * MOST_ENTRIES {
            return Err(Unsolved::Failure(Failure::TooManyOutcomes));
        }
    }
    for (row, &node) in rows.into_iter().zip(group).rev() {
        laws[node as usize] = mixture(with, row, laws);
    }
    Ok(())
}

/// Two steps of a node, by a transition of each, that give different laws when they go first.
pub(super) fn rivals(node: &Node, laws: &[Law<Lanes>], values: &Values) -> Option<Vec<usize>> {
    let (first, others) = node.branches.split_first().filter(|(_, others)| !others.is_empty())?;
    let law = |step: &[(usize, usize)]| {
        mixture(&mut &*values, step.iter().map(|&(transition, target)| (target, values.of[transition].clone())), laws)
    };
    let close = |a: &Lanes, b: &Lanes| a.iter().zip(b).all(|(a, b)| (a - b).abs() <= SAME * a.max(*b));
    let same = |a: &Law<Lanes>, b: &Law<Lanes>| {
        a.len() == b.len() && a.iter().zip(b).all(|(a, b)| a.0 == b.0 && close(&a.1, &b.1))
    };
    let reference = law(first);
    others.iter().find(|other| !same(&reference, &law(other))).map(|other| vec![first[0].0, other[0].0])
}
