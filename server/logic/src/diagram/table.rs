//! The nodes of binary decision diagrams with complement edges, and their conjunction.

use super::circuit::{Literal, index, literal};
use crate::budget::{Budget, STRIDE, Stop};

/// A node's function, or its negation.
pub(super) type Edge = Literal;

pub(super) const FALSE: Edge = 0;
pub(super) const TRUE: Edge = 1;

const MOST_CACHED: usize = 1 << 20;

/// Its children are earlier nodes on greater levels, and `low` is never negated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Node {
    pub(super) level: u32,
    pub(super) low: Edge,
    pub(super) high: Edge,
}

/// The first node of every diagram.
pub(super) const TERMINAL: Node = Node { level: u32::MAX, low: FALSE, high: FALSE };

/// After [`Stop::Cancelled`] or [`Stop::OutOfTime`] it is of no more use.
pub(super) struct Table<'a> {
    pub(super) nodes: Vec<Node>,
    /// Open addressing. A slot holds 0, or a node's index under some bits of its hash, which spare most looks at nodes.
    slots: Vec<u32>,
    /// Two operands and their conjunction. A new entry replaces an old one.
    cache: Vec<[Edge; 3]>,
    pub(super) steps: u64,
    pub(super) most_steps: u64,
    pub(super) budget: Budget<'a>,
}

const INDEX_MASK: u32 = (1 << 26) - 1;

fn hash(one: u32, other: u32) -> u64 {
    let mixed = (u64::from(one) << 32 | u64::from(other)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (mixed ^ mixed >> 32).wrapping_mul(0xd6e8_feb8_6659_fd93) >> 24
}

impl Node {
    /// Where the search for its slot starts, and the bits that mark the slot.
    fn address(self) -> (usize, u32) {
        let hash = hash(self.low ^ self.level.rotate_right(11), self.high);
        (hash as usize, (hash >> 8) as u32 & !INDEX_MASK)
    }
}

/// The function of `edge` if the answer on `level`, which is not below it, is no, and if it is yes.
#[inline]
pub(super) fn branches(nodes: &[Node], edge: Edge, level: u32) -> [Edge; 2] {
    let node = nodes[index(edge)];
    if node.level == level { [node.low ^ edge & 1, node.high ^ edge & 1] } else { [edge; 2] }
}

#[inline]
pub(super) fn top_level(nodes: &[Node], one: Edge, other: Edge) -> u32 {
    nodes[index(one)].level.min(nodes[index(other)].level)
}

/// The conjunction of two edges in rising order, if it takes no look at their nodes.
#[inline]
pub(super) fn plain_and(first: Edge, second: Edge) -> Option<Edge> {
    match first {
        _ if first == FALSE || first ^ 1 == second => Some(FALSE),
        _ if first == TRUE || first == second => Some(second),
        _ => None,
    }
}

impl<'a> Table<'a> {
    pub(super) fn new(expected_nodes: usize, budget: Budget<'a>) -> Table<'a> {
        let size = (4 * expected_nodes.clamp(4, 1 << 14)).next_power_of_two();
        let mut nodes = Vec::with_capacity(size / 2);
        nodes.push(TERMINAL);
        Table { nodes, slots: vec![0; size], cache: vec![[0; 3]; size / 2], steps: 0, most_steps: u64::MAX, budget }
    }

    #[inline]
    pub(super) fn node(&mut self, level: u32, low: Edge, high: Edge) -> Result<Edge, Stop> {
        if low == high {
            return Ok(low);
        }
        let sign = low & 1;
        let node = Node { level, low: low ^ sign, high: high ^ sign };
        let ((mut position, mark), mask) = (node.address(), self.slots.len() - 1);
        while let slot @ 1.. = self.slots[position & mask] {
            if slot & !INDEX_MASK == mark && self.nodes[(slot & INDEX_MASK) as usize] == node {
                return Ok((slot & INDEX_MASK) << 1 | sign);
            }
            position += 1;
        }
        let added = self.nodes.len();
        if added >= self.budget.most_nodes.min(INDEX_MASK as usize) {
            return Err(Stop::OutOfNodes);
        }
        self.slots[position & mask] = mark | added as u32;
        self.nodes.push(node);
        if added * 8 > mask * 5 {
            self.rebuild_slots(self.slots.len() * if mask < 1 << 21 { 4 } else { 2 })?;
        }
        Ok(literal(added) | sign)
    }

    #[cold]
    fn rebuild_slots(&mut self, size: usize) -> Result<(), Stop> {
        self.slots = Vec::new();
        self.slots = vec![0; size];
        for (number, node) in self.nodes.iter().enumerate().skip(1) {
            self.budget.check_at(number)?;
            let (mut position, mark) = node.address();
            while self.slots[position & (size - 1)] != 0 {
                position += 1;
            }
            self.slots[position & (size - 1)] = mark | number as u32;
        }
        Ok(())
    }

    pub(super) fn and(&mut self, one: Edge, other: Edge) -> Result<Edge, Stop> {
        self.conjoin(one, other)
    }

    #[inline(always)]
    fn conjoin(&mut self, one: Edge, other: Edge) -> Result<Edge, Stop> {
        let (first, second) = (one.min(other), one.max(other));
        plain_and(first, second).map_or_else(|| self.descend(first, second), Ok)
    }

    fn descend(&mut self, first: Edge, second: Edge) -> Result<Edge, Stop> {
        let key = hash(first, second) as usize;
        let [cached_first, cached_second, cached] = self.cache[key & (self.cache.len() - 1)];
        let level = top_level(&self.nodes, first, second);
        if (cached_first, cached_second) == (first, second) {
            return Ok(cached);
        }
        self.steps += 1;
        if self.steps.is_multiple_of(STRIDE) {
            self.take_stock()?;
        }
        let (left, right) = (branches(&self.nodes, first, level), branches(&self.nodes, second, level));
        let children = [self.conjoin(left[0], right[0])?, self.conjoin(left[1], right[1])?];
        let result = match children {
            _ if children == left => first,
            _ if children == right => second,
            [low, high] => self.node(level, low, high)?,
        };
        let position = key & (self.cache.len() - 1);
        self.cache[position] = [first, second, result];
        Ok(result)
    }

    #[cold]
    fn take_stock(&mut self) -> Result<(), Stop> {
        self.budget.check()?;
        let most_cached = MOST_CACHED.max(self.nodes.len() / 4).min(self.budget.most_nodes / 2);
        if self.steps > 2 * self.cache.len() as u64 && 2 * self.cache.len() <= most_cached {
            // Each entry is then at both places that its hash may lead to.
            self.cache.extend_from_within(..);
        }
        if self.steps > self.most_steps { Err(Stop::OutOfSteps) } else { Ok(()) }
    }

    /// Drops the nodes that no root leads to, and renumbers the roots.
    pub(super) fn collect_garbage(&mut self, roots: &mut [Edge]) -> Result<(), Stop> {
        compact(&mut self.nodes, roots, self.budget)?;
        self.cache.fill([0; 3]);
        self.rebuild_slots(self.slots.len())
    }

    pub(super) fn into_nodes(self, roots: &mut [Edge]) -> Result<Vec<Node>, Stop> {
        let Table { mut nodes, budget, .. } = self;
        compact(&mut nodes, roots, budget)?;
        nodes.shrink_to_fit();
        Ok(nodes)
    }
}

fn compact(nodes: &mut Vec<Node>, roots: &mut [Edge], budget: Budget) -> Result<(), Stop> {
    let mut moved = vec![FALSE; nodes.len()];
    roots.iter().for_each(|&it| moved[index(it)] = TRUE);
    for (number, node) in nodes.iter().enumerate().rev() {
        budget.check_at(number)?;
        if moved[number] == TRUE {
            (moved[index(node.low)], moved[index(node.high)]) = (TRUE, TRUE);
        }
    }
    moved[0] = FALSE;
    let mut kept = 1;
    for number in 1..nodes.len() {
        budget.check_at(number)?;
        if moved[number] == TRUE {
            let Node { level, low, high } = nodes[number];
            nodes[kept] = Node { level, low: moved[index(low)], high: moved[index(high)] | high & 1 };
            moved[number] = literal(kept);
            kept += 1;
        }
    }
    nodes.truncate(kept);
    roots.iter_mut().for_each(|it| *it = moved[index(*it)] | *it & 1);
    Ok(())
}
