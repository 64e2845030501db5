//! Bounds a circuit between two functions, by conjunctions that leave out what carries little probability.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::circuit::{Circuit, Literal, index};
use super::order::Order;
use super::part::{self, Chance, Part, Weights};
use super::program::{Program, Step};
use super::table::{Edge, FALSE, Table, branches, plain_and, top_level};
use crate::budget::{Budget, Stop};

const FIRST_THRESHOLD: f64 = 1e-4;
const LEAST_THRESHOLD: f64 = 1e-300;
/// The orders compete until a round takes this many steps.
const MOST_STEPS_OF_A_RIVAL: u64 = 100_000;
const LEAST_GARBAGE: usize = 1 << 19;

/// Gives ever tighter bounds of one circuit.
pub(super) struct Truncation {
    circuit: Circuit,
    /// Those still in the race, the best first.
    orders: Vec<Order>,
    /// The most probability that one cut may lose.
    threshold: f64,
}

impl Truncation {
    pub(super) fn new(circuit: Circuit) -> Truncation {
        Truncation { circuit, orders: Order::ALL.to_vec(), threshold: FIRST_THRESHOLD }
    }

    pub(super) fn is_spent(&self) -> bool {
        self.orders.is_empty() || self.threshold < LEAST_THRESHOLD
    }

    /// The best bounds of one more round, if any order had room for it.
    pub(super) fn next(&mut self, laws: &[Vec<f64>], chances: &[Chance], budget: Budget) -> Result<Option<Part>, Stop> {
        let (mut best, mut ranked, mut most_steps) = (None::<(f64, Part)>, Vec::new(), 0);
        for &order in &self.orders {
            let (part, steps) = match bound(&self.circuit, order, self.threshold, laws, chances, budget) {
                Ok(bounded) => bounded,
                Err(Stop::OutOfNodes) => continue,
                Err(Stop::OutOfTime) if best.is_some() => break,
                Err(stop) => return Err(stop),
            };
            let width = part::width(part.chance(laws, chances, &mut Default::default()));
            ranked.push((width * steps as f64, order));
            most_steps = most_steps.max(steps);
            if part.is_exact() {
                self.orders.clear();
                return Ok(Some(part));
            }
            if best.as_ref().is_none_or(|(least, _)| width < *least) {
                best = Some((width, part));
            }
        }
        ranked.sort_by(|(one, _), (other, _)| one.total_cmp(other));
        if most_steps > MOST_STEPS_OF_A_RIVAL {
            ranked.truncate(ranked.len().div_ceil(2));
        }
        self.orders = ranked.into_iter().map(|(_, order)| order).collect();
        self.threshold /= if self.orders.len() > 1 { 16.0 } else { 6.0 };
        Ok(best.map(|(_, part)| part))
    }
}

/// The bounds, and the steps that they took.
pub(super) fn bound(
    circuit: &Circuit,
    order: Order,
    threshold: f64,
    laws: &[Vec<f64>],
    chances: &[Chance],
    budget: Budget,
) -> Result<(Part, u64), Stop> {
    // Each node has its probabilities too, and each pair that waits is as large as a node.
    let budget = Budget { most_nodes: budget.most_nodes / 2, ..budget };
    let program = Program::new(circuit, order, budget)?;
    let (inputs, mut weights) = (program.inputs(), Vec::new());
    part::weigh(&inputs, laws, chances, 1, &mut weights);
    let (table, waiting) = (Table::new(program.steps.len(), budget), vec![Vec::new(); weights.len()]);
    let (values, pairs, levels, known) = Default::default();
    let mut cutter = Cutter { table, weights, values, pairs, waiting, levels, known };
    // For each literal of a step, a function that implies it.
    let (mut lower, mut nodes_kept) = (Vec::<Edge>::with_capacity(2 * program.steps.len()), 0);
    for (number, &step) in program.steps.iter().enumerate() {
        budget.check_at(number)?;
        if cutter.table.nodes.len() > 2 * nodes_kept + LEAST_GARBAGE.min(budget.most_nodes / 4) {
            for (ends, &last) in lower.chunks_mut(2).zip(&program.last_readers) {
                if (last as usize) < number {
                    ends.fill(FALSE);
                }
            }
            cutter.table.collect_garbage(&mut lower)?;
            cutter.values.clear();
            nodes_kept = cutter.table.nodes.len();
        }
        let ends = |step: Literal| [lower[step as usize], lower[step as usize ^ 1] ^ 1];
        let [low, high] = match step {
            Step::False => [FALSE; 2],
            Step::Test { input, test } => [program.test(input, test, &mut cutter.table)?; 2],
            Step::And(one, other) => {
                let (one, other) = (ends(one), ends(other));
                [cutter.and(one[0], other[0], false, threshold)?, cutter.and(one[1], other[1], true, threshold)?]
            }
        };
        lower.extend([low, high ^ 1]);
    }
    let mut roots = [lower[program.top as usize], lower[program.top as usize ^ 1] ^ 1];
    let steps = cutter.table.steps;
    Ok((Part { inputs, nodes: cutter.table.into_nodes(&mut roots)?, roots }, steps))
}

/// A conjunction that is known, or the position of the pair that will give it.
#[derive(Clone, Copy)]
enum Outcome {
    Edge(Edge),
    Pair(u32),
}

struct Pair {
    operands: [Edge; 2],
    /// The probability of all ways to it.
    mass: f64,
    result: Edge,
}

/// Conjoins level by level, so that all ways to a pair are known before it is followed or cut.
struct Cutter<'a> {
    table: Table<'a>,
    weights: Weights,
    values: Vec<[f64; 2]>,
    pairs: Vec<Pair>,
    /// For each level, the ways that lead to it.
    waiting: Vec<Vec<Way>>,
    /// The levels on which ways wait.
    levels: BinaryHeap<Reverse<u32>>,
    /// The pairs of the current level.
    known: FxHashMap<[Edge; 2], u32>,
}

#[derive(Clone, Copy)]
struct Way {
    operands: [Edge; 2],
    mass: f64,
    /// The place of its outcome.
    branch: u32,
}

impl Cutter<'_> {
    /// A function that the conjunction implies if `is_upper`, else one that implies it.
    fn and(&mut self, one: Edge, other: Edge, is_upper: bool, threshold: f64) -> Result<Edge, Stop> {
        part::evaluate(&self.table.nodes, &self.weights, &mut self.values);
        self.pairs.clear();
        // The outcome of the whole, then of both branches of each pair that is followed.
        let (mut outcomes, mut followed) = (Vec::new(), Vec::new());
        self.follow(one, other, 1.0, &mut outcomes);
        while let Some(Reverse(level)) = self.levels.pop() {
            let first = self.pairs.len();
            self.merge_ways(level, &mut outcomes)?;
            for position in first..self.pairs.len() {
                let Pair { operands, mass, .. } = self.pairs[position];
                let (cut, loss) = self.cut(operands, is_upper);
                self.pairs[position].result = cut;
                if mass * loss >= threshold {
                    let [left, right] = operands.map(|it| branches(&self.table.nodes, it, level));
                    for (side, weight) in self.weights[level as usize].into_iter().enumerate() {
                        self.follow(left[side], right[side], mass * weight, &mut outcomes);
                    }
                    followed.push((position as u32, level));
                }
            }
            if outcomes.len() > self.table.budget.most_nodes {
                return Err(Stop::OutOfNodes);
            }
        }
        let edge = |outcome: Outcome, pairs: &[Pair]| match outcome {
            Outcome::Edge(edge) => edge,
            Outcome::Pair(position) => pairs[position as usize].result,
        };
        for (number, &(position, level)) in followed.iter().enumerate().rev() {
            self.table.budget.check_at(number)?;
            let [low, high] = [1, 2].map(|it| edge(outcomes[2 * number + it], &self.pairs));
            self.pairs[position as usize].result = self.table.node(level, low, high)?;
        }
        Ok(edge(outcomes[0], &self.pairs))
    }

    fn follow(&mut self, one: Edge, other: Edge, mass: f64, outcomes: &mut Vec<Outcome>) {
        let operands @ [first, second] = [one.min(other), one.max(other)];
        let plain = plain_and(first, second);
        if plain.is_none() {
            let level = top_level(&self.table.nodes, first, second);
            if self.waiting[level as usize].is_empty() {
                self.levels.push(Reverse(level));
            }
            self.waiting[level as usize].push(Way { operands, mass, branch: outcomes.len() as u32 });
        }
        outcomes.push(Outcome::Edge(plain.unwrap_or(FALSE)));
    }

    fn merge_ways(&mut self, level: u32, outcomes: &mut [Outcome]) -> Result<(), Stop> {
        let ways = std::mem::take(&mut self.waiting[level as usize]);
        self.known.clear();
        self.known.shrink_to(8 * ways.len());
        for Way { operands, mass, branch } in ways {
            self.table.steps += 1;
            self.table.budget.check_at(self.table.steps as usize)?;
            let position = *self.known.entry(operands).or_insert_with(|| {
                self.pairs.push(Pair { operands, mass: 0.0, result: FALSE });
                self.pairs.len() as u32 - 1
            });
            self.pairs[position as usize].mass += mass;
            outcomes[branch as usize] = Outcome::Pair(position);
        }
        Ok(())
    }

    /// What may stand for a conjunction, and the most probability by which it is wrong.
    fn cut(&self, [one, other]: [Edge; 2], is_upper: bool) -> (Edge, f64) {
        let value = |edge: Edge| self.values[index(edge)][edge as usize & 1];
        let is_rarer = value(one) * value(other ^ 1) < value(other) * value(one ^ 1);
        let [rarer, likelier] = if is_rarer { [one, other] } else { [other, one] };
        if is_upper { (rarer, value(rarer).min(value(likelier ^ 1))) } else { (FALSE, value(rarer)) }
    }
}
