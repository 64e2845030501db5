//! The combinations of the modules' initial states, likeliest first.
//!
//! They form a tree in which no child is likelier than its parent. The probability of each subtree is a sum of positive
//! terms, so that of all combinations not yet taken keeps its digits however small it is.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use faultnet_markov::ExplicitChain;

/// The states that a module may start in, with their probabilities, likeliest first.
pub(super) type Law = fn(&ExplicitChain) -> Vec<(u32, f64)>;

pub(super) fn of_module(chain: &ExplicitChain) -> Vec<(u32, f64)> {
    likeliest_first(chain.initial())
}

pub(super) fn in_long_run(chain: &ExplicitChain) -> Vec<(u32, f64)> {
    likeliest_first(chain.long_run().0.iter().copied().enumerate())
}

fn likeliest_first(law: impl Iterator<Item = (usize, f64)>) -> Vec<(u32, f64)> {
    let mut totals: BTreeMap<u32, f64> = BTreeMap::new();
    for (state, probability) in law.filter(|(_, probability)| *probability > 0.0) {
        *totals.entry(state as u32).or_default() += probability;
    }
    let mut starts = Vec::from_iter(totals);
    starts.sort_by(|(_, first), (_, second)| second.total_cmp(first));
    starts
}

/// A module with several initial states.
struct Draw {
    module: u32,
    states: Vec<u32>,
    probabilities: Vec<f64>,
    /// The probability that every later draw has its likeliest outcome, and that some has another.
    later: [f64; 2],
}

/// A combination that waits for its turn.
#[derive(Clone, Default)]
struct Combination {
    /// The draws that do not have their likeliest outcome, in rising order, each with the rank of its outcome.
    choices: Vec<(usize, usize)>,
    /// The probability of the outcomes of the draws before the last of these.
    before: f64,
}

pub(super) struct Starts {
    /// Those first whose second outcome is nearest to their first.
    draws: Vec<Draw>,
    combinations: Vec<Combination>,
    /// By the bits of their probabilities, which sort as these do.
    waiting: BinaryHeap<(u64, Reverse<usize>)>,
    /// A binary tree of sums, whose leaves are the probabilities of the subtrees of the waiting combinations.
    sums: Vec<f64>,
}

impl Starts {
    pub(super) fn new<'a>(chains: impl Iterator<Item = (u32, &'a ExplicitChain)>, law: Law) -> Starts {
        let draw = |(module, chain)| {
            let (states, probabilities): (Vec<u32>, Vec<f64>) = law(chain).into_iter().unzip();
            (states.len() > 1).then_some(Draw { module, states, probabilities, later: [1.0, 0.0] })
        };
        let mut draws: Vec<Draw> = chains.filter_map(draw).collect();
        let ratio = |it: &Draw| it.probabilities[1] / it.probabilities[0];
        draws.sort_by(|first, second| ratio(second).total_cmp(&ratio(first)));
        let [mut usual, mut other] = [1.0, 0.0];
        for draw in draws.iter_mut().rev() {
            draw.later = [usual, other];
            other = draw.probabilities[1..].iter().sum::<f64>() + draw.probabilities[0] * other;
            usual *= draw.probabilities[0];
        }
        let mut starts = Starts { draws, combinations: Vec::new(), waiting: BinaryHeap::new(), sums: vec![0.0; 2] };
        starts.add(Combination::default(), usual, 1.0);
        starts
    }

    /// The probability of the next combination, and that of all that are left.
    pub(super) fn left(&self) -> Option<[f64; 2]> {
        self.waiting.peek().map(|&(bits, _)| [f64::from_bits(bits), self.sums[1]])
    }

    pub(super) fn bytes(&self) -> usize {
        self.combinations.len() * 200
    }

    /// The modules that are not in their likeliest initial state, in rising order, each with its state.
    pub(super) fn take(&mut self) -> Vec<(u32, u32)> {
        let Some((_, Reverse(index))) = self.waiting.pop() else { return Vec::new() };
        self.set_sum(index, 0.0);
        let Combination { choices, before } = std::mem::take(&mut self.combinations[index]);
        match choices.split_last() {
            None => self.offer(&[], 0, 1, 1.0),
            Some((&(draw, rank), earlier)) => {
                self.offer(earlier, draw, rank + 1, before);
                self.offer(&choices, draw + 1, 1, before * self.draws[draw].probabilities[rank]);
                if rank == 1 {
                    self.offer(earlier, draw + 1, 1, before * self.draws[draw].probabilities[0]);
                }
            }
        }
        let state = |&(draw, rank): &(usize, usize)| (self.draws[draw].module, self.draws[draw].states[rank]);
        let mut states: Vec<(u32, u32)> = choices.iter().map(state).collect();
        states.sort_unstable();
        states
    }

    /// Adds the combination with one more choice, if there is such a choice.
    fn offer(&mut self, earlier: &[(usize, usize)], draw: usize, rank: usize, before: f64) {
        let Some(Draw { probabilities, later: [usual, other], .. }) = self.draws.get(draw) else { return };
        let Some(own) = probabilities.get(rank) else { return };
        let shifted = if rank == 1 { probabilities[0] * other } else { 0.0 };
        let subtree = before * (probabilities[rank..].iter().sum::<f64>() + shifted);
        self.add(Combination { choices: [earlier, &[(draw, rank)]].concat(), before }, before * own * usual, subtree);
    }

    fn add(&mut self, combination: Combination, probability: f64, subtree: f64) {
        let index = self.combinations.len();
        self.combinations.push(combination);
        self.waiting.push((probability.to_bits(), Reverse(index)));
        if 2 * index == self.sums.len() {
            let leaves = self.sums.split_off(index);
            self.sums = vec![0.0; 4 * index];
            leaves.into_iter().enumerate().for_each(|(leaf, sum)| self.set_sum(leaf, sum));
        }
        self.set_sum(index, subtree);
    }

    fn set_sum(&mut self, leaf: usize, sum: f64) {
        let mut node = self.sums.len() / 2 + leaf;
        self.sums[node] = sum;
        while node > 1 {
            node /= 2;
            self.sums[node] = self.sums[2 * node] + self.sums[2 * node + 1];
        }
    }
}
