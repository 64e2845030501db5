//! Families of sets as zero-suppressed decision diagrams, which hold 1e10 sets without listing them.

use rustc_hash::FxHashMap;

use crate::budget::{Budget, Stop};

/// A node of some [`Families`].
pub(crate) type Family = u32;
/// The family of no set, and that of the empty set alone.
pub(crate) const NONE: Family = 0;
pub(crate) const UNIT: Family = 1;
/// The limit on the size of sets that is none.
pub(crate) const ANY_SIZE: u32 = u32::MAX;
const MOST_CACHED: usize = 1 << 22;

/// The sets of `without`, and those of `with` once the element is added. Both are earlier nodes, on greater elements.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Node {
    pub(crate) element: u32,
    pub(crate) without: Family,
    pub(crate) with: Family,
}

#[derive(Clone, Copy)]
enum Operation {
    Union,
    Prune,
    Minimal,
    /// With a limit on the size.
    Join(u32),
}

pub(crate) struct Families<'a> {
    pub(crate) nodes: Vec<Node>,
    numbers: FxHashMap<Node, Family>,
    /// An operation, its operands and its result. A new entry replaces an old one.
    cache: Vec<[u32; 4]>,
    steps: usize,
    pub(crate) budget: Budget<'a>,
}

/// What is left of a limit on the size once some elements are taken.
pub(crate) fn less(most: u32, taken: u32) -> Option<u32> {
    if most == ANY_SIZE { Some(most) } else { most.checked_sub(taken) }
}

impl Operation {
    fn code(self) -> u32 {
        match self {
            Operation::Union => 1,
            Operation::Prune => 2,
            Operation::Minimal => 3,
            Operation::Join(most) => most.saturating_add(4),
        }
    }
}

impl<'a> Families<'a> {
    pub(crate) fn new(budget: Budget<'a>) -> Families<'a> {
        let terminal = |it: Family| Node { element: u32::MAX, without: it, with: NONE };
        Families {
            nodes: vec![terminal(NONE), terminal(UNIT)],
            numbers: FxHashMap::default(),
            cache: vec![[0; 4]; 64],
            steps: 0,
            budget,
        }
    }

    pub(crate) fn node(&mut self, element: u32, without: Family, with: Family) -> Result<Family, Stop> {
        if with == NONE {
            return Ok(without);
        }
        let (node, next) = (Node { element, without, with }, self.nodes.len() as Family);
        let number = *self.numbers.entry(node).or_insert(next);
        if number == next {
            self.nodes.push(node);
        }
        if self.nodes.len() > self.budget.most_nodes / 2 { Err(Stop::OutOfNodes) } else { Ok(number) }
    }

    pub(crate) fn of_sets(&mut self, sets: impl IntoIterator<Item = Vec<u32>>) -> Result<Family, Stop> {
        let mut each = Vec::new();
        for mut set in sets {
            set.sort_unstable();
            each.push(set.into_iter().try_rfold(UNIT, |rest, element| self.node(element, NONE, rest))?);
        }
        self.in_pairs(each, Families::union).and_then(|all| self.minimal(all))
    }

    /// Joins neighbours again and again, so that no family is walked more than a logarithmic number of times.
    pub(crate) fn in_pairs(
        &mut self,
        mut all: Vec<Family>,
        join: fn(&mut Self, Family, Family) -> Result<Family, Stop>,
    ) -> Result<Family, Stop> {
        while all.len() > 1 {
            all = all
                .chunks(2)
                .map(|it| join(self, it[0], it.get(1).copied().unwrap_or(NONE)))
                .collect::<Result<_, _>>()?;
        }
        Ok(all.pop().unwrap_or(NONE))
    }

    /// The first element of two families, and of each the sets without it and with it.
    fn split(&self, one: Family, other: Family) -> (u32, [[Family; 2]; 2]) {
        let element = self.nodes[one as usize].element.min(self.nodes[other as usize].element);
        let branches = |family: Family| match self.nodes[family as usize] {
            node if node.element == element => [node.without, node.with],
            _ => [family, NONE],
        };
        (element, [branches(one), branches(other)])
    }

    fn cached(
        &mut self,
        operation: Operation,
        [one, other]: [Family; 2],
        work: impl FnOnce(&mut Self) -> Result<Family, Stop>,
    ) -> Result<Family, Stop> {
        let code = operation.code();
        let mixed =
            (u64::from(one) << 32 | u64::from(other ^ code.rotate_right(5))).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let key = ((mixed ^ mixed >> 32).wrapping_mul(0xd6e8_feb8_6659_fd93) >> 32) as usize;
        let [known @ .., result] = self.cache[key & (self.cache.len() - 1)];
        if known == [code, one, other] {
            return Ok(result);
        }
        self.steps += 1;
        self.budget.check_at(self.steps)?;
        if self.steps > self.cache.len() && self.cache.len() < MOST_CACHED {
            // Each entry is then at both places that its hash may lead to.
            self.cache.extend_from_within(..);
        }
        let (result, mask) = (work(self)?, self.cache.len() - 1);
        self.cache[key & mask] = [code, one, other, result];
        Ok(result)
    }

    pub(crate) fn union(&mut self, one: Family, other: Family) -> Result<Family, Stop> {
        let (one, other) = (one.min(other), one.max(other));
        if one == NONE || one == other {
            return Ok(other);
        }
        self.cached(Operation::Union, [one, other], |this| {
            let (element, [left, right]) = this.split(one, other);
            let (without, with) = (this.union(left[0], right[0])?, this.union(left[1], right[1])?);
            this.node(element, without, with)
        })
    }

    /// The sets of a family that hold no set of `smaller`.
    pub(crate) fn prune(&mut self, family: Family, mut smaller: Family) -> Result<Family, Stop> {
        if family == NONE {
            return Ok(NONE);
        }
        while self.nodes[smaller as usize].element < self.nodes[family as usize].element {
            smaller = self.nodes[smaller as usize].without;
        }
        if smaller == NONE {
            return Ok(family);
        } else if smaller == UNIT || smaller == family {
            return Ok(NONE);
        }
        self.cached(Operation::Prune, [family, smaller], |this| {
            let (element, [left, right]) = this.split(family, smaller);
            let (without, with) = (this.prune(left[0], right[0])?, this.prune(left[1], right[1])?);
            let with = this.prune(with, right[0])?;
            this.node(element, without, with)
        })
    }

    /// The sets that hold no other.
    pub(crate) fn minimal(&mut self, family: Family) -> Result<Family, Stop> {
        if family <= UNIT {
            return Ok(family);
        }
        self.cached(Operation::Minimal, [family, NONE], |this| {
            let node = this.nodes[family as usize];
            let (without, with) = (this.minimal(node.without)?, this.minimal(node.with)?);
            let with = this.prune(with, without)?;
            this.node(node.element, without, with)
        })
    }

    /// The minimal sets of the union of two families whose sets are minimal.
    pub(crate) fn either(&mut self, one: Family, other: Family) -> Result<Family, Stop> {
        let one = self.prune(one, other)?;
        let other = self.prune(other, one)?;
        self.union(one, other)
    }

    /// Each union of a set of one family and a set of the other, if it has at most `most` elements.
    pub(crate) fn join(&mut self, one: Family, other: Family, most: u32) -> Result<Family, Stop> {
        let (one, other) = (one.min(other), one.max(other));
        if one == NONE {
            return Ok(NONE);
        } else if other == UNIT || one == UNIT && most == ANY_SIZE {
            return Ok(other);
        }
        self.cached(Operation::Join(most), [one, other], |this| {
            let (element, [left, right]) = this.split(one, other);
            let (without, mut with) = (this.join(left[0], right[0], most)?, NONE);
            if let Some(rest) = less(most, 1) {
                for (left, right) in [(left[1], right[0]), (left[0], right[1]), (left[1], right[1])] {
                    let more = this.join(left, right, rest)?;
                    with = this.union(with, more)?;
                }
            }
            this.node(element, without, with)
        })
    }

    /// The nodes of one family alone. It is the last of them, unless it is [`NONE`].
    pub(crate) fn extract(&self, family: Family) -> (Vec<Node>, Family) {
        let mut moved = vec![NONE; family.max(UNIT) as usize + 1];
        moved[family as usize] = UNIT;
        for index in (2..moved.len()).rev() {
            if moved[index] == UNIT {
                (moved[self.nodes[index].without as usize], moved[self.nodes[index].with as usize]) = (UNIT, UNIT);
            }
        }
        (moved[0], moved[1]) = (NONE, UNIT);
        let mut kept = self.nodes[..2].to_vec();
        for index in 2..moved.len() {
            if moved[index] == UNIT {
                let Node { element, without, with } = self.nodes[index];
                kept.push(Node { element, without: moved[without as usize], with: moved[with as usize] });
                moved[index] = kept.len() as Family - 1;
            }
        }
        (kept, moved[family as usize])
    }
}
