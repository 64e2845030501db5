//! The probability of an exact diagram given each value of each variable, from one pass down and one pass up.

use super::circuit::{Source, index};
use super::part::{self, Part, Scratch};
use super::table::Edge;

/// What one value of a variable means for the formula.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Given {
    /// That the formula fails, and that it holds: sums of products, so that small ones keep their digits.
    pub(crate) outcomes: [f64; 2],
    /// How much likelier it holds than with the value 0. The differences are taken at the variable's own nodes, so one
    /// that is tiny beside the probability is not lost.
    pub(crate) shift: f64,
}

fn add(sum: &mut [f64; 2], mass: f64, outcomes: [f64; 2]) {
    *sum = [sum[0] + mass * outcomes[0], sum[1] + mass * outcomes[1]];
}

/// Empty for a variable that the formula does not read.
pub(super) fn of_variables(parts: &[Part], laws: &[Vec<f64>]) -> Vec<Vec<Given>> {
    let chances = part::chances(parts, laws);
    let whole = [Given { outcomes: [1.0, 0.0], shift: 0.0 }, Given { outcomes: [0.0, 1.0], shift: 1.0 }];
    let (mut given_part, mut variables, mut scratch) =
        (vec![whole; parts.len()], vec![Vec::new(); laws.len()], Scratch::default());
    for (position, part) in parts.iter().enumerate().rev() {
        part.evaluate(laws, &chances, &mut scratch);
        let [if_fails, if_holds] = given_part[position];
        for (input, mut values) in part.inputs.iter().zip(of_inputs(part, laws, &scratch)) {
            for Given { outcomes, shift } in &mut values {
                *outcomes = [0, 1].map(|it| outcomes[0] * if_fails.outcomes[it] + outcomes[1] * if_holds.outcomes[it]);
                *shift *= if_holds.shift;
            }
            match input.source {
                Source::Variable(variable) => variables[variable] = values,
                Source::Part(inner) => given_part[inner] = [values[0], values[1]],
            }
        }
    }
    variables
}

fn of_inputs(part: &Part, laws: &[Vec<f64>], scratch: &Scratch) -> Vec<Vec<Given>> {
    let (levels, reach, values) = (part.levels(), part.reach(&scratch.weights), scratch.values.as_flattened());
    let outcomes = |edge: Edge| [values[edge as usize ^ 1], values[edge as usize]];
    let input_of =
        |edge: Edge| levels.get(part.nodes[index(edge)].level as usize).map_or(part.inputs.len(), |&(input, _)| input);
    let arity = |source: Source| if let Source::Variable(variable) = source { laws[variable].len() } else { 2 };
    let mut given: Vec<_> = part.inputs.iter().map(|it| vec![Given::default(); arity(it.source)]).collect();
    let mut skipping = RangeSums(vec![[0.0; 2]; 2 * part.inputs.len()]);
    skipping.add(0, input_of(part.roots[0]), 1.0, outcomes(part.roots[0]));
    for (edge, &mass) in (0..).zip(&reach).skip(2).filter(|(_, mass)| **mass > 0.0) {
        let node = part.nodes[index(edge)];
        let (input, first_level) = levels[node.level as usize];
        for (child, weight) in [node.low, node.high].into_iter().zip(scratch.weights[node.level as usize]) {
            skipping.add(input + 1, input_of(child), mass * weight, outcomes(child ^ edge & 1));
        }
        if node.level == first_level {
            let base = outcomes(part.given(edge, &part.inputs[input], 0));
            for (value, sum) in given[input].iter_mut().enumerate() {
                let own = outcomes(part.given(edge, &part.inputs[input], value));
                add(&mut sum.outcomes, mass, own);
                sum.shift += mass * if own[1] + base[1] < 1.0 { own[1] - base[1] } else { base[0] - own[0] };
            }
        }
    }
    for (input, sums) in given.iter_mut().enumerate() {
        let skipped = skipping.at(input);
        sums.iter_mut().for_each(|it| add(&mut it.outcomes, 1.0, skipped));
    }
    given
}

/// The probability that the formula holds, by only the ways that have any. Where most laws leave no doubt, those are few.
pub(super) fn along_possible_ways(parts: &[Part], laws: &[&[f64]]) -> f64 {
    let (mut chances, mut weights) = (Vec::<[f64; 2]>::with_capacity(parts.len()), Vec::new());
    let mut waiting = std::collections::BTreeMap::new();
    for part in parts {
        weights.clear();
        for input in &part.inputs {
            match input.source {
                Source::Part(inner) => weights.push(chances[inner]),
                Source::Variable(variable) => part::weigh_values(laws[variable], &input.tested, &mut weights),
            }
        }
        let mut ends = [0.0; 2];
        waiting.insert(part.roots[0], 1.0);
        while let Some((edge, mass)) = waiting.pop_last() {
            if let Some(end) = ends.get_mut(edge as usize) {
                *end += mass;
                continue;
            }
            let node = part.nodes[index(edge)];
            for (child, weight) in
                [node.low, node.high].into_iter().zip(weights[node.level as usize]).filter(|(_, it)| *it > 0.0)
            {
                *waiting.entry(child ^ edge & 1).or_default() += mass * weight;
            }
        }
        chances.push(ends);
    }
    chances.last().map_or(0.0, |[_, holds]| *holds)
}

/// A segment tree, since running sums would have to subtract where a range ends.
struct RangeSums(Vec<[f64; 2]>);

impl RangeSums {
    fn add(&mut self, start: usize, end: usize, mass: f64, outcomes: [f64; 2]) {
        let RangeSums(tree) = self;
        let (mut start, mut end) = (start + tree.len() / 2, end + tree.len() / 2);
        while start < end {
            if start % 2 == 1 {
                add(&mut tree[start], mass, outcomes);
            }
            if end % 2 == 1 {
                add(&mut tree[end - 1], mass, outcomes);
            }
            (start, end) = (start.div_ceil(2), end / 2);
        }
    }

    fn at(&self, position: usize) -> [f64; 2] {
        let RangeSums(tree) = self;
        let (mut sum, mut position) = ([0.0; 2], position + tree.len() / 2);
        while position > 0 {
            add(&mut sum, 1.0, tree[position]);
            position /= 2;
        }
        sum
    }
}
