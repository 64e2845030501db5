//! How the moves of single variables take an exact diagram from false to true, and back.

use rustc_hash::{FxHashMap, FxHashSet};

use super::circuit::{Input, Source, literal};
use super::part::{self, Part, Scratch};
use super::table::{Edge, FALSE, Node, TRUE, branches, plain_and, top_level};

/// The most pairs of nodes that are compared in one part.
const MOST_PAIRS: usize = 7_000_000;
/// A difference that is a smaller share of its terms has lost too many digits.
const LEAST_SHARE: f64 = 1e-5;

/// The flow of probability from one value of a variable to another: that of `from`, times the rate of the move.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Flow {
    pub(crate) from: usize,
    pub(crate) to: usize,
    pub(crate) rate: f64,
}

/// A flow that some test notices, and whether it may make its part true, and false.
type Move = (Flow, [bool; 2]);

/// `turns` has, for each earlier part, the rates at which it becomes true and false, if it can.
fn moves(input: &Input, flows: &[Vec<Flow>], turns: &[[Option<f64>; 2]]) -> Vec<Move> {
    let judged = |flow: Flow| Some((flow, input.may_turn(flow.from, flow.to))).filter(|(_, may)| may.contains(&true));
    match input.source {
        Source::Variable(variable) => flows.get(variable).into_iter().flatten().copied().filter_map(judged).collect(),
        Source::Part(part) => {
            (0..2).filter_map(|from| judged(Flow { from, to: 1 - from, rate: turns[part][from]? })).collect()
        }
    }
}

/// The nodes on the first level of an input, each with the position of that input.
fn entries(part: &Part) -> impl Iterator<Item = (Edge, usize)> {
    let levels = part.levels();
    part.nodes.iter().enumerate().skip(1).filter_map(move |(number, node)| {
        let (input, first_level) = levels[node.level as usize];
        (node.level == first_level).then_some((literal(number), input))
    })
}

pub(super) fn frequency(parts: &[Part], laws: &[Vec<f64>], flows: &[Vec<Flow>]) -> Option<f64> {
    let chances = part::chances(parts, laws);
    let (mut turns, mut scratch) = (Vec::with_capacity(parts.len()), Scratch::default());
    for part in parts {
        part.evaluate(laws, &chances, &mut scratch);
        let moves: Vec<_> = part.inputs.iter().map(|it| moves(it, flows, &turns)).collect();
        let reach = part.reach(&scratch.weights);
        let mut overlap = Overlap { nodes: &part.nodes, scratch: &scratch, known: FxHashMap::default() };
        let mut rates = [0.0; 2];
        for (node, input) in entries(part) {
            for edge in [node, node ^ 1].into_iter().filter(|&it| reach[it as usize] > 0.0) {
                for &(flow, may) in &moves[input] {
                    let [before, after] = [flow.from, flow.to].map(|it| part.given(edge, &part.inputs[input], it));
                    for side in (0..2).filter(|&it| may[it]) {
                        let sign = side as u32;
                        let share = overlap.both(before ^ sign ^ 1, after ^ sign, !may[1 - side])?;
                        rates[side] += reach[edge as usize] * flow.rate * share;
                    }
                }
            }
        }
        turns.push(rates.map(Some));
    }
    turns.last()?[0]
}

struct Overlap<'a> {
    nodes: &'a [Node],
    scratch: &'a Scratch,
    known: FxHashMap<[Edge; 2], f64>,
}

impl Overlap<'_> {
    /// The probability that both hold. If one of them always does (`is_cover`), a difference may give it.
    fn both(&mut self, one: Edge, other: Edge, is_cover: bool) -> Option<f64> {
        let values = self.scratch.values.as_flattened();
        let pair @ [first, second] = [one.min(other), one.max(other)];
        if let Some(edge) = plain_and(first, second) {
            return Some(values[edge as usize]);
        }
        if is_cover {
            let [rarer, likelier] =
                if values[one as usize] < values[other as usize] { [one, other] } else { [other, one] };
            let difference = values[rarer as usize] - values[likelier as usize ^ 1];
            if difference >= LEAST_SHARE * values[rarer as usize] {
                return Some(difference);
            }
        }
        if let Some(&known) = self.known.get(&pair) {
            return Some(known);
        }
        let level = top_level(self.nodes, first, second);
        let [left, right] = pair.map(|it| branches(self.nodes, it, level));
        let [no, yes] = self.scratch.weights[level as usize];
        let sum = no * self.both(left[0], right[0], is_cover)? + yes * self.both(left[1], right[1], is_cover)?;
        self.known.insert(pair, sum);
        (self.known.len() < MOST_PAIRS).then_some(sum)
    }
}

pub(super) fn can_fall(parts: &[Part], flows: &[Vec<Flow>]) -> Option<bool> {
    let mut turns = Vec::with_capacity(parts.len());
    for part in parts {
        // A part that proved constant only after its reader was built is read as if it had both values.
        let is_stale =
            |input: &Input| matches!(input.source, Source::Part(it) if parts[it].constant() != input.constant);
        if part.inputs.iter().any(is_stale) {
            return None;
        }
        let moves: Vec<_> = part.inputs.iter().map(|it| moves(it, flows, &turns)).collect();
        let is_reached = reached(part);
        let (mut disjoint, mut can) = (FxHashSet::default(), [false; 2]);
        for (node, input) in entries(part) {
            for edge in [node, node ^ 1].into_iter().filter(|&it| is_reached[it as usize]) {
                for &(flow, may) in &moves[input] {
                    let [before, after] = [flow.from, flow.to].map(|it| part.given(edge, &part.inputs[input], it));
                    for side in (0..2).filter(|&it| may[it]) {
                        let sign = side as u32;
                        can[side] = can[side] || meet(&part.nodes, before ^ sign ^ 1, after ^ sign, &mut disjoint)?;
                    }
                }
            }
        }
        turns.push(can.map(|it| it.then_some(1.0)));
    }
    Some(turns.last()?[1].is_some())
}

/// For each edge, whether some way from the root leads to its function.
fn reached(part: &Part) -> Vec<bool> {
    let mut is_reached = vec![false; 2 * part.nodes.len()];
    is_reached[part.roots[0] as usize] = true;
    for edge in (TRUE as usize + 1..is_reached.len()).rev() {
        let node = part.nodes[edge / 2];
        is_reached[node.low as usize ^ edge & 1] |= is_reached[edge];
        is_reached[node.high as usize ^ edge & 1] |= is_reached[edge];
    }
    is_reached
}

/// Whether both can hold at once.
fn meet(nodes: &[Node], one: Edge, other: Edge, disjoint: &mut FxHashSet<[Edge; 2]>) -> Option<bool> {
    let pair @ [first, second] = [one.min(other), one.max(other)];
    if let Some(edge) = plain_and(first, second) {
        return Some(edge != FALSE);
    }
    if disjoint.contains(&pair) {
        return Some(false);
    }
    let level = top_level(nodes, first, second);
    let [left, right] = pair.map(|it| branches(nodes, it, level));
    if meet(nodes, left[0], right[0], disjoint)? || meet(nodes, left[1], right[1], disjoint)? {
        return Some(true);
    }
    disjoint.insert(pair);
    (disjoint.len() < MOST_PAIRS).then_some(false)
}
