//! The probability of an exact diagram given each value of each variable, by sums of products alone.

use super::circuit::{Source, index};
use super::part::{self, Part, Scratch};
use super::table::Edge;

/// `[fails, holds]`.
type Outcomes = [f64; 2];

fn add(sum: &mut Outcomes, mass: f64, outcomes: Outcomes) {
    *sum = [sum[0] + mass * outcomes[0], sum[1] + mass * outcomes[1]];
}

pub(super) fn of_variables(parts: &[Part], laws: &[Vec<f64>]) -> Vec<(usize, Vec<Outcomes>)> {
    let chances = part::chances(parts, laws);
    // The outcomes of the whole, if a part fails and if it holds.
    let mut given_part = vec![[[1.0, 0.0], [0.0, 1.0]]; parts.len()];
    let (mut variables, mut scratch) = (Vec::new(), Scratch::default());
    for (position, part) in parts.iter().enumerate().rev() {
        part.evaluate(laws, &chances, &mut scratch);
        let [if_fails, if_holds] = given_part[position];
        for (input, mut values) in part.inputs.iter().zip(of_inputs(part, laws, &scratch)) {
            for outcomes in &mut values {
                *outcomes = [0, 1].map(|it| outcomes[0] * if_fails[it] + outcomes[1] * if_holds[it]);
            }
            match input.source {
                Source::Variable(variable) => variables.push((variable, values)),
                Source::Part(inner) => given_part[inner] = [values[0], values[1]],
            }
        }
    }
    variables.sort_unstable_by_key(|(variable, _)| *variable);
    variables
}

fn of_inputs(part: &Part, laws: &[Vec<f64>], scratch: &Scratch) -> Vec<Vec<Outcomes>> {
    let (levels, reach, values) = (part.levels(), part.reach(&scratch.weights), scratch.values.as_flattened());
    let outcomes = |edge: Edge| [values[edge as usize ^ 1], values[edge as usize]];
    let input_of = |edge: Edge| match levels.get(part.nodes[index(edge)].level as usize) {
        Some(&(input, _)) => input,
        None => part.inputs.len(),
    };
    let arity = |source: Source| if let Source::Variable(variable) = source { laws[variable].len() } else { 2 };
    let mut given: Vec<_> = part.inputs.iter().map(|it| vec![[0.0; 2]; arity(it.source)]).collect();
    let mut skipping = RangeSums(vec![[0.0; 2]; 2 * part.inputs.len()]);
    skipping.add(0, input_of(part.roots[0]), 1.0, outcomes(part.roots[0]));
    for (edge, &mass) in (0..).zip(&reach).skip(2).filter(|(_, mass)| **mass > 0.0) {
        let node = part.nodes[index(edge)];
        let (input, first_level) = levels[node.level as usize];
        for (child, weight) in [node.low, node.high].into_iter().zip(scratch.weights[node.level as usize]) {
            skipping.add(input + 1, input_of(child), mass * weight, outcomes(child ^ edge & 1));
        }
        if node.level == first_level {
            for (value, sum) in given[input].iter_mut().enumerate() {
                add(sum, mass, outcomes(part.given(edge, &part.inputs[input], value)));
            }
        }
    }
    for (input, sums) in given.iter_mut().enumerate() {
        let skipped = skipping.at(input);
        sums.iter_mut().for_each(|it| add(it, 1.0, skipped));
    }
    given
}

/// A segment tree, since running sums would have to subtract where a range ends.
struct RangeSums(Vec<Outcomes>);

impl RangeSums {
    fn add(&mut self, start: usize, end: usize, mass: f64, outcomes: Outcomes) {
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

    fn at(&self, position: usize) -> Outcomes {
        let RangeSums(tree) = self;
        let (mut sum, mut position) = ([0.0; 2], position + tree.len() / 2);
        while position > 0 {
            add(&mut sum, 1.0, tree[position]);
            position /= 2;
        }
        sum
    }
}
