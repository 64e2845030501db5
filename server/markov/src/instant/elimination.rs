//! Removes the vanishing markings of one instant. Loops are solved exactly, and without subtraction.

use std::collections::BTreeMap;

use super::Node;
use crate::chain::strongly_connected;
use crate::values::{Lanes, product};
use crate::{Control, Failure, Values};

/// The most entries in all laws of one instant together.
const MOST_ENTRIES: usize = 20_000_000;
/// Laws that differ by less than this, relatively, differ by rounding.
const SAME: f64 = 1e-10;

/// The probability of ending in each node at rest, by rising node.
pub(super) type Law = Vec<(usize, Lanes)>;

pub(super) enum Unsolved {
    /// From this node no node at rest can be reached.
    Trap(usize),
    Failure(Failure),
}

fn add(row: &mut BTreeMap<usize, Lanes>, target: usize, more: Lanes) {
    row.entry(target).and_modify(|sum| sum.iter_mut().zip(&more).for_each(|(sum, more)| *sum += more)).or_insert(more);
}

/// The sum of weighted laws, scaled to 1.
fn mixture<'a>(parts: impl Iterator<Item = (&'a Lanes, &'a Law)>) -> Law {
    let mut entries: Law =
        parts.flat_map(|(weight, law)| law.iter().map(move |(end, it)| (*end, product(weight, it)))).collect();
    entries.sort_by_key(|(end, _)| *end);
    entries.dedup_by(|(end, more), (kept, sum)| {
        end == kept && {
            sum.iter_mut().zip(more.iter()).for_each(|(sum, more)| *sum += more);
            true
        }
    });
    normalise(entries.iter_mut().map(|(_, it)| it).collect());
    entries
}

fn normalise(mut entries: Vec<&mut Lanes>) {
    for lane in 0..entries.first().map_or(0, |it| it.len()) {
        let total: f64 = entries.iter().map(|it| it[lane]).sum();
        entries.iter_mut().for_each(|it| it[lane] /= total);
    }
}

pub(super) fn laws(nodes: &[Node], values: &Values, control: Control) -> Result<Vec<Law>, Unsolved> {
    let edges = |node: usize| nodes[node].branches.iter().flatten();
    let successors: Vec<Vec<u32>> =
        (0..nodes.len()).map(|node| edges(node).map(|edge| edge.2 as u32).collect()).collect();
    let (mut laws, mut entries): (Vec<Law>, usize) = (vec![Vec::new(); nodes.len()], 0);
    for group in strongly_connected(nodes.len(), |node| &successors[node], |&target| target).groups() {
        control.check().map_err(Unsolved::Failure)?;
        let first = group[0] as usize;
        if nodes[first].steps.is_empty() {
            laws[first] = vec![(first, values.all(1.0))];
        } else if group.len() == 1 {
            laws[first] = mixture(
                edges(first).filter(|edge| edge.2 != first).map(|(_, weight, target)| (weight, &laws[*target])),
            );
        } else {
            solve_loop(nodes, group, &mut laws, control)?;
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
fn solve_loop(nodes: &[Node], group: &[u32], laws: &mut [Law], control: Control) -> Result<(), Unsolved> {
    let mut rows: Vec<BTreeMap<usize, Lanes>> = vec![BTreeMap::new(); group.len()];
    for (row, &node) in rows.iter_mut().zip(group) {
        nodes[node as usize]
            .branches
            .iter()
            .flatten()
            .for_each(|(_, weight, target)| add(row, *target, weight.clone()));
    }
    let mut work = 0;
    for (index, &node) in group.iter().enumerate() {
        control.check().map_err(Unsolved::Failure)?;
        let (done, later) = rows.split_at_mut(index + 1);
        let row = &mut done[index];
        row.remove(&(node as usize));
        normalise(row.values_mut().collect());
        for other in later {
            work += 1;
            if let Some(weight) = other.remove(&(node as usize)) {
                work += row.len();
                row.iter().for_each(|(&target, onward)| add(other, target, product(&weight, onward)));
            }
        }
        if work > 10 * MOST_ENTRIES {
            return Err(Unsolved::Failure(Failure::TooManyOutcomes));
        }
    }
    for (row, &node) in rows.iter().zip(group).rev() {
        laws[node as usize] = mixture(row.iter().map(|(&target, weight)| (weight, &laws[target])));
    }
    Ok(())
}

/// Two steps of a node, by a transition of each, that give different laws when they go first.
pub(super) fn rivals(node: &Node, laws: &[Law]) -> Option<Vec<usize>> {
    let (first, others) = node.branches.split_first().filter(|(_, others)| !others.is_empty())?;
    let law = |step: &[(usize, Lanes, usize)]| mixture(step.iter().map(|(_, weight, target)| (weight, &laws[*target])));
    let close = |a: &Lanes, b: &Lanes| a.iter().zip(b).all(|(a, b)| (a - b).abs() <= SAME * a.max(*b));
    let same = |a: &Law, b: &Law| a.len() == b.len() && a.iter().zip(b).all(|(a, b)| a.0 == b.0 && close(&a.1, &b.1));
    let reference = law(first);
    others.iter().find(|other| !same(&reference, &law(other))).map(|other| vec![first[0].0, other[0].0])
}
