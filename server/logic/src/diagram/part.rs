//! The compiled form of one independent part, and its probability.

use super::circuit::{Input, Source, index};
use super::table::{Edge, FALSE, Node, TERMINAL, TRUE, branches};

/// That something fails and that it holds, each as `[low, high]`.
pub(super) type Chance = [[f64; 2]; 2];

/// For each level, the probabilities of the answers no and yes.
pub(super) type Weights = Vec<[f64; 2]>;

#[derive(Clone, Debug)]
pub(super) struct Part {
    /// In the order of their levels. In an exact part, a path that meets an input meets its first level.
    pub(super) inputs: Vec<Input>,
    pub(super) nodes: Vec<Node>,
    /// A function that implies the formula, and one that the formula implies.
    pub(super) roots: [Edge; 2],
}

/// Buffers that one part after another uses.
#[derive(Default)]
pub(super) struct Scratch {
    pub(super) weights: Weights,
    /// For each node, the probabilities of its function and of the negation. Flattened, edges index it.
    pub(super) values: Vec<[f64; 2]>,
}

pub(super) fn chances(parts: &[Part], laws: &[Vec<f64>]) -> Vec<Chance> {
    let (mut chances, mut scratch) = (Vec::with_capacity(parts.len()), Scratch::default());
    for part in parts {
        chances.push(part.chance(laws, &chances, &mut scratch));
    }
    chances
}

/// Taken from the rarer outcome, which has the digits.
pub(super) fn width([fails, holds]: Chance) -> f64 {
    let [low, high] = if fails[1] < holds[1] { fails } else { holds };
    high - low
}

/// An inexact part counts with the `end` of its interval for holding: 0 is the low one.
pub(super) fn weigh(inputs: &[Input], laws: &[Vec<f64>], chances: &[Chance], end: usize, weights: &mut Weights) {
    weights.clear();
    for input in inputs {
        match input.source {
            Source::Part(part) => weights.push([chances[part][0][1 - end], chances[part][1][end]]),
            Source::Variable(variable) => weigh_values(&laws[variable], &input.tested, weights),
        }
    }
}

pub(super) fn weigh_values(law: &[f64], tested: &[usize], weights: &mut Weights) {
    if let (&[no, yes], [1]) = (law, tested) {
        return weights.push([no, yes]);
    }
    let first = weights.len();
    let mut rest: f64 = (0..law.len()).filter(|it| tested.binary_search(it).is_err()).map(|it| law[it]).sum();
    for &value in tested.iter().rev() {
        let own = law.get(value).copied().unwrap_or(0.0);
        weights.push(if rest + own > 0.0 { [rest / (rest + own), own / (rest + own)] } else { [1.0, 0.0] });
        rest += own;
    }
    weights[first..].reverse();
}

/// Extends `values` to all nodes.
pub(super) fn evaluate(nodes: &[Node], weights: &[[f64; 2]], values: &mut Vec<[f64; 2]>) {
    if values.is_empty() {
        values.push([0.0, 1.0]);
    }
    values.reserve(nodes.len() - values.len());
    for node in &nodes[values.len()..] {
        let [no, yes] = weights[node.level as usize];
        let (low, high, sign) = (values[index(node.low)], &values[index(node.high)], node.high as usize & 1);
        values.push([no * low[0] + yes * high[sign], no * low[1] + yes * high[sign ^ 1]]);
    }
}

impl Part {
    pub(super) fn unknown() -> Part {
        Part { inputs: Vec::new(), nodes: vec![TERMINAL], roots: [FALSE, TRUE] }
    }

    pub(super) fn is_exact(&self) -> bool {
        self.roots[0] == self.roots[1]
    }

    pub(super) fn constant(&self) -> Option<bool> {
        (self.is_exact() && self.roots[0] <= TRUE).then_some(self.roots[0] == TRUE)
    }

    pub(super) fn size(&self) -> usize {
        self.nodes.len() - 1
    }

    /// For each level, the position of its input and that input's first level.
    pub(super) fn levels(&self) -> Vec<(usize, u32)> {
        let mut levels = Vec::with_capacity(self.inputs.len());
        for (position, input) in self.inputs.iter().enumerate() {
            levels.extend(std::iter::repeat_n((position, levels.len() as u32), input.tested.len()));
        }
        levels
    }

    /// The function of `edge`, which starts on the input's first level, if the input has this value.
    pub(super) fn given(&self, mut edge: Edge, input: &Input, value: usize) -> Edge {
        for (level, &tested) in (self.nodes[index(edge)].level..).zip(&input.tested) {
            edge = branches(&self.nodes, edge, level)[usize::from(tested == value)];
        }
        edge
    }

    /// Takes the low end of each inexact input.
    pub(super) fn evaluate(&self, laws: &[Vec<f64>], chances: &[Chance], scratch: &mut Scratch) {
        weigh(&self.inputs, laws, chances, 0, &mut scratch.weights);
        scratch.values.clear();
        evaluate(&self.nodes, &scratch.weights, &mut scratch.values);
    }

    /// For each edge, the probability that the way from the root leads to its function.
    pub(super) fn reach(&self, weights: &[[f64; 2]]) -> Vec<f64> {
        let mut reach = vec![0.0; 2 * self.nodes.len()];
        reach[self.roots[0] as usize] = 1.0;
        for edge in (2..reach.len()).rev() {
            let (node, mass) = (self.nodes[edge / 2], reach[edge]);
            let [no, yes] = weights[node.level as usize];
            reach[node.low as usize ^ edge & 1] += mass * no;
            reach[node.high as usize ^ edge & 1] += mass * yes;
        }
        reach
    }

    pub(super) fn chance(&self, laws: &[Vec<f64>], chances: &[Chance], scratch: &mut Scratch) -> Chance {
        let is_vague = |input: &Input| match input.source {
            Source::Part(part) => chances[part].iter().any(|[low, high]| low != high),
            Source::Variable(_) => false,
        };
        let [lower, upper] = self.roots.map(|it| it as usize);
        let ends = |low: &[f64], high: &[f64]| {
            [[low[upper ^ 1], high[lower ^ 1]], [low[lower], high[upper]]].map(|[low, high]| [low.min(high), high])
        };
        if self.inputs.iter().any(is_vague) {
            let mut extremes = [Vec::new(), Vec::new()];
            (0..2).for_each(|end| weigh(&self.inputs, laws, chances, end, &mut extremes[end]));
            return ends(&self.extreme(&extremes, f64::min), &self.extreme(&extremes, f64::max));
        }
        self.evaluate(laws, chances, scratch);
        ends(scratch.values.as_flattened(), scratch.values.as_flattened())
    }

    /// A bound for each edge. A node's probability is linear in its weight, so one of the two extremes decides.
    fn extreme(&self, extremes: &[Weights; 2], pick: fn(f64, f64) -> f64) -> Vec<f64> {
        let mut bounds = vec![0.0, 1.0];
        for node in &self.nodes[1..] {
            for sign in 0..2 {
                let (low, high) = (bounds[node.low as usize ^ sign], bounds[node.high as usize ^ sign]);
                let weights = extremes.each_ref().map(|it| it[node.level as usize]);
                let [one, other] = weights.map(|[no, yes]| no * low + yes * high);
                bounds.push(pick(one, other));
            }
        }
        bounds
    }
}
