//! Boolean formulas over variables with several values, as a graph in which equal parts are shared.

use std::collections::BTreeSet;
use std::ops::Not;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashSet};

/// A node of some [`Formulas`], or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Formula(u32);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    False,
    /// The variable has one of the values, which are in rising order. The value 0 is never among them.
    Leaf {
        variable: usize,
        values: Box<[usize]>,
    },
    /// At least this many of the parts hold. There are two or more, none is constant, and each is an earlier node.
    AtLeast(usize, Box<[Formula]>),
}

#[derive(Clone, Debug)]
pub(crate) struct Formulas {
    nodes: IndexSet<Node, FxBuildHasher>,
}

impl Formula {
    pub(crate) const FALSE: Formula = Formula(0);
    pub(crate) const TRUE: Formula = Formula(1);

    pub(crate) fn constant(holds: bool) -> Formula {
        Formula(u32::from(holds))
    }

    pub(crate) fn of_node(index: usize) -> Formula {
        Formula((index as u32) << 1)
    }

    pub(crate) fn index(self) -> usize {
        (self.0 >> 1) as usize
    }

    pub(crate) fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    pub(crate) fn negated_if(self, negates: bool) -> Formula {
        Formula(self.0 ^ u32::from(negates))
    }
}

impl Not for Formula {
    type Output = Formula;

    fn not(self) -> Formula {
        self.negated_if(true)
    }
}

impl Default for Formulas {
    fn default() -> Formulas {
        Formulas { nodes: [Node::False].into_iter().collect() }
    }
}

/// Some values of a variable, or all but those.
struct ValueSet {
    listed: BTreeSet<usize>,
    is_complement: bool,
}

impl ValueSet {
    fn unite(&mut self, other: ValueSet) {
        self.listed = match (self.is_complement, other.is_complement) {
            (false, false) => &self.listed | &other.listed,
            (true, false) => &self.listed - &other.listed,
            (false, true) => &other.listed - &self.listed,
            (true, true) => &self.listed & &other.listed,
        };
        self.is_complement |= other.is_complement;
    }
}

impl Formulas {
    pub(crate) fn node(&self, formula: Formula) -> &Node {
        &self.nodes[formula.index()]
    }

    fn add(&mut self, node: Node) -> Formula {
        let (index, _) = self.nodes.insert_full(node);
        Formula::of_node(index)
    }

    /// Holds if the variable has one of `values`, which must not hold 0.
    pub(crate) fn leaf(&mut self, variable: usize, values: impl IntoIterator<Item = usize>) -> Formula {
        let values: Box<[usize]> = values.into_iter().collect::<BTreeSet<_>>().into_iter().collect();
        if values.is_empty() { Formula::FALSE } else { self.add(Node::Leaf { variable, values }) }
    }

    /// Holds if the variable has one of its `count` values that `is_meant` picks.
    pub(crate) fn among(&mut self, variable: usize, count: usize, is_meant: impl Fn(usize) -> bool) -> Formula {
        let has_zero = is_meant(0);
        self.leaf(variable, (1..count).filter(|&it| is_meant(it) != has_zero)).negated_if(has_zero)
    }

    pub(crate) fn any(&mut self, parts: impl IntoIterator<Item = Formula>) -> Formula {
        self.at_least(1, parts)
    }

    pub(crate) fn all(&mut self, parts: impl IntoIterator<Item = Formula>) -> Formula {
        !self.any(parts.into_iter().map(Not::not))
    }

    /// An `and` is kept as a negated `or`, so that a formula and its negation are one node.
    pub(crate) fn at_least(&mut self, count: usize, parts: impl IntoIterator<Item = Formula>) -> Formula {
        let mut open: Vec<Formula> = parts.into_iter().filter(|&it| it != Formula::FALSE).collect();
        let count = count.saturating_sub(open.extract_if(.., |it| *it == Formula::TRUE).count());
        match count {
            _ if count == 0 || count > open.len() => Formula::constant(count == 0),
            1 => self.disjunction(open),
            _ if count == open.len() => !self.disjunction(open.into_iter().map(Not::not).collect()),
            _ if open[0].is_negated() => {
                !self.add(Node::AtLeast(open.len() + 1 - count, open.into_iter().map(Not::not).collect()))
            }
            _ => self.add(Node::AtLeast(count, open.into())),
        }
    }

    /// Joins the leaves of each variable, and drops repeats. The parts keep their order.
    fn disjunction(&mut self, parts: Vec<Formula>) -> Formula {
        let mut sets: IndexMap<usize, (usize, Option<ValueSet>), FxBuildHasher> = IndexMap::default();
        let (mut kept, mut seen) = (Vec::with_capacity(parts.len()), FxHashSet::default());
        let set_of = |part: Formula| match self.node(part) {
            Node::Leaf { values, .. } => {
                ValueSet { listed: values.iter().copied().collect(), is_complement: part.is_negated() }
            }
            _ => ValueSet { listed: BTreeSet::new(), is_complement: false },
        };
        for part in parts {
            if seen.contains(&!part) {
                return Formula::TRUE;
            }
            match self.node(part) {
                _ if !seen.insert(part) => {}
                Node::Leaf { variable, .. } if sets.contains_key(variable) => {
                    let (position, set) = &mut sets[variable];
                    set.get_or_insert_with(|| set_of(kept[*position])).unite(set_of(part));
                }
                node => {
                    if let Node::Leaf { variable, .. } = node {
                        sets.insert(*variable, (kept.len(), None));
                    }
                    kept.push(part);
                }
            }
        }
        for (variable, (position, set)) in sets {
            if let Some(ValueSet { listed, is_complement }) = set {
                kept[position] = self.leaf(variable, listed).negated_if(is_complement);
            }
        }
        match kept[..] {
            _ if kept.contains(&Formula::TRUE) => Formula::TRUE,
            [only] => only,
            _ => self.add(Node::AtLeast(1, kept.into())),
        }
    }

    /// The nodes that some formulas are made of, each after its parts.
    pub(crate) fn below(&self, tops: impl IntoIterator<Item = Formula>) -> Vec<Formula> {
        let (mut seen, mut pending) = (FxHashSet::default(), Vec::from_iter(tops));
        while let Some(next) = pending.pop() {
            if let (true, Node::AtLeast(_, parts)) = (seen.insert(next.index()), self.node(next)) {
                pending.extend(parts);
            }
        }
        let mut all: Vec<Formula> = seen.into_iter().map(Formula::of_node).collect();
        all.sort_unstable();
        all
    }
}
