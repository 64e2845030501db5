//! The probability of a condition, from the distributions of the independent parts that it reads.

use faultnet_gspn::Condition;
use indexmap::IndexMap;

use super::{Solved, When};
use crate::chain::Chain;
use crate::{Control, Failure};

/// The most atoms in all the partly evaluated conditions that are kept at one time.
const MOST_ATOMS: usize = 20_000_000;

/// A weight for each class of a part, and for each move between two classes.
#[derive(Default)]
pub(super) struct Weights {
    pub(super) classes: Vec<f64>,
    pub(super) moves: IndexMap<(usize, usize), f64>,
}

impl Solved {
    fn given(&self, condition: &When, class: usize) -> When {
        condition.given(|place| {
            self.part.local(place).map(|it| self.explored.space.is_marked(self.representatives[class], it))
        })
    }

    pub(super) fn weights(&self, chain: &Chain, probabilities: &[f64]) -> Weights {
        let mut weights = Weights { classes: vec![0.0; self.representatives.len()], ..Weights::default() };
        for (state, &probability) in probabilities.iter().enumerate().filter(|(_, it)| **it > 0.0) {
            let from = self.class_of[state];
            weights.classes[from] += probability;
            for (to, rate) in
                chain.successors(state).map(|(to, rate)| (self.class_of[to], rate)).filter(|(to, _)| *to != from)
            {
                *weights.moves.entry((from, to)).or_default() += probability * rate;
            }
        }
        weights
    }
}

/// The probabilities that a condition fails and holds, and the rate at which it comes to hold. The parts are filled in
/// one by one, and equal remainders of the condition are merged, as in a decision diagram.
pub(super) fn evaluate(
    condition: &When,
    parts: &[Solved],
    weights: &[Weights],
    control: Control,
) -> Result<[f64; 3], Failure> {
    let mut states: IndexMap<When, f64> = IndexMap::from([(condition.clone(), 1.0)]);
    let mut changes: IndexMap<(When, When), f64> = IndexMap::new();
    for (part, weights) in parts.iter().zip(weights).filter(|(part, _)| !part.representatives.is_empty()) {
        control.check()?;
        let (mut next_states, mut next_changes): (IndexMap<_, f64>, IndexMap<_, f64>) = Default::default();
        let mut change = |before: When, after: When, rate: f64| {
            if before != after && before != Condition::TRUE && !after.is_false() && rate > 0.0 {
                *next_changes.entry((before, after)).or_default() += rate;
            }
        };
        let classes = || weights.classes.iter().enumerate().filter(|(_, it)| **it > 0.0);
        for (rest, weight) in &states {
            classes().for_each(|(class, probability)| {
                *next_states.entry(part.given(rest, class)).or_default() += weight * probability
            });
            weights
                .moves
                .iter()
                .for_each(|(&(from, to), rate)| change(part.given(rest, from), part.given(rest, to), weight * rate));
        }
        for ((before, after), rate) in &changes {
            classes().for_each(|(class, probability)| {
                change(part.given(before, class), part.given(after, class), rate * probability)
            });
        }
        (states, changes) = (next_states, next_changes);
        if (states.len() + 2 * changes.len()).saturating_mul(condition.size()) > MOST_ATOMS {
            return Err(Failure::TooManyStates);
        }
    }
    let probability = |holds| states.get(&Condition::Constant(holds)).copied().unwrap_or(0.0);
    Ok([probability(false), probability(true), changes.values().sum()])
}
