//! The minimal cut sets of one top, to be counted and ranked without being listed.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::budget::Budget;
use crate::families::{Families, Family, NONE, Node, UNIT};

/// Sets of basic events, each by its position in the causal model.
#[derive(Clone)]
pub struct MinimalSets {
    pub(crate) nodes: Vec<Node>,
    pub(crate) root: Family,
    /// The event that each element stands for.
    pub(crate) event_of: Vec<usize>,
    pub(crate) complete_up_to: Option<usize>,
}

/// The chosen elements so far, as the last of a chain, and what is yet to choose from.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Candidate {
    /// That of its cheapest set.
    cost: u64,
    /// Of equal costs the newest comes first, so that the sets come in the order of the diagram.
    age: Reverse<u64>,
    chosen: Option<usize>,
    rest: Family,
}

impl MinimalSets {
    /// If larger sets were not looked for, the order up to which all are here.
    pub fn complete_up_to(&self) -> Option<usize> {
        self.complete_up_to
    }

    pub fn is_empty(&self) -> bool {
        self.root == NONE
    }

    /// Whether the top needs no event at all.
    pub fn is_certain(&self) -> bool {
        self.root == UNIT
    }

    /// Those of at most some events.
    pub fn up_to(&self, order: usize) -> MinimalSets {
        let mut families = Families::new(Budget {
            most_nodes: usize::MAX,
            deadline: None,
            cancelled: faultnet_markov::Control::unlimited().cancelled,
        });
        // The nodes keep their numbers, and with no limits nothing stops the work.
        self.nodes[2..].iter().for_each(|it| _ = families.node(it.element, it.without, it.with));
        let short = families.join(self.root, UNIT, order.min(self.event_of.len()) as u32).unwrap_or(NONE);
        let (nodes, root) = families.extract(short);
        MinimalSets {
            nodes,
            root,
            event_of: self.event_of.clone(),
            complete_up_to: Some(self.complete_up_to.unwrap_or(order).min(order)),
        }
    }

    /// Gives each node a value from those of its branches.
    fn fold<T>(&self, ends: [T; 2], step: impl Fn(usize, &T, &T) -> T) -> Vec<T> {
        let mut values = Vec::from(ends);
        for node in &self.nodes[2..] {
            values.push(step(
                self.event_of[node.element as usize],
                &values[node.without as usize],
                &values[node.with as usize],
            ));
        }
        values
    }

    /// How many sets have 1, 2, 3... events, up to the last that occurs.
    pub fn orders(&self) -> Vec<f64> {
        // The least order, and the counts from there on.
        type Counts = (usize, Vec<f64>);
        let step = |_, (first, without): &Counts, (with_first, with): &Counts| {
            let (with_first, first) = (with_first + 1, if without.is_empty() { with_first + 1 } else { *first });
            let least = first.min(with_first);
            let mut sum = vec![0.0; (first + without.len()).max(with_first + with.len()) - least];
            for (start, counts) in [(first, without), (with_first, with)] {
                sum[start - least..].iter_mut().zip(counts).for_each(|(sum, count)| *sum += count);
            }
            (least, sum)
        };
        let (first, counts) = self.fold([(0, Vec::new()), (0, vec![1.0])], step).swap_remove(self.root as usize);
        std::iter::repeat_n(0.0, first).chain(counts).skip(1).collect()
    }

    /// The events that are in some set, in rising order.
    pub fn events(&self) -> Vec<usize> {
        let events: std::collections::BTreeSet<usize> =
            self.nodes[2..].iter().map(|it| self.event_of[it.element as usize]).collect();
        events.into_iter().collect()
    }

    /// The events that are a set by themselves, in rising order.
    pub fn singles(&self) -> Vec<usize> {
        let chain = std::iter::successors(Some(self.root), |&it| Some(self.nodes[it as usize].without));
        let alone = chain.take_while(|&it| it > UNIT).map(|it| self.nodes[it as usize]).filter(|it| it.with == UNIT);
        let mut events: Vec<usize> = alone.map(|it| self.event_of[it.element as usize]).collect();
        events.sort_unstable();
        events
    }

    /// The sum over the sets of a product of one fixed random number for each event. Two families that differ have
    /// the same by a chance of about 1e-17, whatever their orders of events.
    pub(crate) fn fingerprint(&self) -> u64 {
        const PRIME: u128 = (1 << 61) - 1;
        let step = |event: usize, without: &u64, with: &u64| {
            let mix = |bits: u64| (bits ^ bits >> 31).wrapping_mul(0xbf58_476d_1ce4_e5b9);
            let factor = mix(mix(mix(event as u64 + 0x9e37_79b9)));
            ((u128::from(*without) + u128::from(factor) * u128::from(*with)) % PRIME) as u64
        };
        self.fold([0, 1], step)[self.root as usize]
    }

    /// The sets whose events cost least in all, the cheapest first (Lawler).
    pub fn cheapest(&self, count: usize, cost_of: impl Fn(usize) -> u64) -> Vec<Vec<usize>> {
        let least = self.fold([u64::MAX, 0], |event, without, with| with.saturating_add(cost_of(event)).min(*without));
        let first = Candidate { cost: least[self.root as usize], age: Reverse(0), chosen: None, rest: self.root };
        let mut waiting: BinaryHeap<_> = (self.root != NONE).then_some(Reverse(first)).into_iter().collect();
        let (mut sets, mut chains, mut age) = (Vec::new(), Vec::<(usize, Option<usize>)>::new(), 0);
        while let Some(Reverse(Candidate { cost, mut chosen, mut rest, .. })) =
            waiting.pop().filter(|_| sets.len() < count)
        {
            while rest > UNIT {
                let node = self.nodes[rest as usize];
                let (event, before) = (self.event_of[node.element as usize], cost - least[rest as usize]);
                chains.push((event, chosen));
                let with =
                    (least[node.with as usize].saturating_add(cost_of(event)), Some(chains.len() - 1), node.with);
                let without = (least[node.without as usize], chosen, node.without);
                let (taken, (more, other_chosen, other)) =
                    if with.0 <= without.0 { (with, without) } else { (without, with) };
                if other != NONE {
                    age += 1;
                    waiting.push(Reverse(Candidate {
                        cost: before.saturating_add(more),
                        age: Reverse(age),
                        chosen: other_chosen,
                        rest: other,
                    }));
                }
                (_, chosen, rest) = taken;
            }
            let mut set: Vec<usize> =
                std::iter::successors(chosen, |&it| chains[it].1).map(|it| chains[it].0).collect();
            set.sort_unstable();
            sets.push(set);
            if waiting.len() / 4 > count.max(1024) {
                let mut all = waiting.into_vec();
                all.select_nth_unstable_by(count, |one, other| other.cmp(one));
                all.truncate(count);
                waiting = all.into();
            }
        }
        sets
    }
}
