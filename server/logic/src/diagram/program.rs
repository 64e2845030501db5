//! A circuit under one order of its inputs, as a list of conjunctions. Its length does not depend on the order.

use std::cmp::Reverse;

use super::circuit::{Circuit, Gate, Input, Literal, index, literal};
use super::order::Order;
use super::table::{Edge, FALSE, TRUE, Table};
use crate::budget::{Budget, Stop};

/// An `or` with more parts is joined in pairs, so that no part is walked more than a logarithmic number of times.
const MOST_IN_A_ROW: usize = 16;

#[derive(Clone, Copy)]
pub(super) enum Step {
    /// Always the first step, so that constants are the same literals as in a diagram.
    False,
    Test {
        input: u32,
        test: u32,
    },
    And(Literal, Literal),
}

pub(super) struct Program<'a> {
    circuit: &'a Circuit,
    order: Vec<usize>,
    first_levels: Vec<u32>,
    pub(super) steps: Vec<Step>,
    /// For each step, the last one that reads it.
    pub(super) last_readers: Vec<u32>,
    pub(super) top: Literal,
}

impl<'a> Program<'a> {
    pub(super) fn new(circuit: &'a Circuit, order: Order, budget: Budget) -> Result<Program<'a>, Stop> {
        let order = order.of(circuit);
        let (mut first_levels, mut level) = (vec![0; order.len()], 0);
        for &input in &order {
            first_levels[input] = level;
            level += circuit.inputs[input].tested.len() as u32;
        }
        let mut program =
            Program { circuit, order, first_levels, steps: vec![Step::False], last_readers: vec![0], top: FALSE };
        // For each gate: its step, and the first and the last level that it reads.
        let mut done: Vec<(Literal, [u32; 2])> = Vec::with_capacity(circuit.gates.len());
        for (number, gate) in circuit.gates.iter().enumerate() {
            budget.check_at(number)?;
            done.push(match gate {
                &Gate::Test { input, test } => {
                    let step = program.add(Step::Test { input: input as u32, test: test as u32 });
                    (step, [program.first_levels[input]; 2])
                }
                Gate::AtLeast(count, parts) => {
                    let (mut parts, mut levels) = (parts.clone(), [u32::MAX, 0]);
                    parts.sort_by_key(|&it| Reverse(done[index(it)].1));
                    for part in &mut parts {
                        let (step, [first, last]) = done[index(*part)];
                        (*part, levels) = (step ^ *part & 1, [levels[0].min(first), levels[1].max(last)]);
                    }
                    let step =
                        if *count == 1 { program.any(&parts) } else { program.at_least(*count, &parts, budget)? };
                    (step, levels)
                }
            });
        }
        let (top, _) = done[index(circuit.top)];
        program.top = top ^ circuit.top & 1;
        program.last_readers[index(top)] = u32::MAX;
        Ok(program)
    }

    fn add(&mut self, step: Step) -> Literal {
        self.steps.push(step);
        self.last_readers.push(0);
        literal(self.steps.len() - 1)
    }

    fn and(&mut self, one: Literal, other: Literal) -> Literal {
        if one == TRUE || other == TRUE {
            return one ^ other ^ TRUE;
        }
        self.last_readers[index(one)] = self.steps.len() as u32;
        self.last_readers[index(other)] = self.steps.len() as u32;
        self.add(Step::And(one, other))
    }

    fn or(&mut self, one: Literal, other: Literal) -> Literal {
        self.and(one ^ 1, other ^ 1) ^ 1
    }

    fn any(&mut self, parts: &[Literal]) -> Literal {
        if parts.len() <= MOST_IN_A_ROW {
            return parts.iter().fold(FALSE, |sum, &part| self.or(sum, part));
        }
        let (lower, upper) = parts.split_at(parts.len() / 2);
        let (lower, upper) = (self.any(lower), self.any(upper));
        self.or(lower, upper)
    }

    /// Counts the parts that hold, and keeps only the counts that can still decide.
    fn at_least(&mut self, count: usize, parts: &[Literal], budget: Budget) -> Result<Literal, Stop> {
        let mut reached = vec![FALSE; count + 1];
        reached[0] = TRUE;
        for (number, &part) in parts.iter().enumerate() {
            let least = count.saturating_sub(parts.len() - number - 1).max(1);
            for sum in (least..=count.min(number + 1)).rev() {
                let with_part = self.and(part, reached[sum - 1]);
                reached[sum] = self.or(reached[sum], with_part);
                budget.check_at(self.steps.len() / 2)?;
            }
            if self.steps.len() > budget.most_nodes.max(1 << 16) {
                return Err(Stop::OutOfNodes);
            }
        }
        Ok(reached[count])
    }

    /// From the top of the diagram down.
    pub(super) fn inputs(&self) -> Vec<Input> {
        self.order.iter().map(|&it| self.circuit.inputs[it].clone()).collect()
    }

    pub(super) fn test(&self, input: u32, test: u32, table: &mut Table) -> Result<Edge, Stop> {
        let first_level = self.first_levels[input as usize];
        let input = &self.circuit.inputs[input as usize];
        if let Some(holds) = input.constant {
            return Ok(Edge::from(holds));
        }
        let values = &input.tests[test as usize].values;
        input.tested.iter().enumerate().try_rfold(FALSE, |rest, (offset, value)| {
            table.node(first_level + offset as u32, rest, Edge::from(values.binary_search(value).is_ok()))
        })
    }
}
