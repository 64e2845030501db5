//! A chain by itself, with no net: what a module of a large system is once it has been explored.

use crate::chain::{Chain, Edge};
use crate::linear::{Accuracy, METHODS};
use crate::long_run::{LongRun, long_run};
use crate::measures::{Estimate, distributions_at};
use crate::{Control, Failure, StateSpace};

/// A chain with its long run.
pub struct ExplicitChain {
    offsets: Vec<usize>,
    edges: Vec<Edge>,
    rates: Vec<f64>,
    initial: Vec<(u32, f64)>,
    long_run: LongRun,
}

impl ExplicitChain {
    /// Takes the successors of each state with their rates, and the probabilities of the states that it starts in.
    pub fn new(
        rows: impl IntoIterator<Item = Vec<(usize, f64)>>,
        initial: &[(usize, f64)],
        control: Control,
    ) -> Result<ExplicitChain, Failure> {
        let (mut offsets, mut edges, mut rates) = (vec![0], Vec::new(), Vec::new());
        for row in rows {
            for (to, rate) in row {
                edges.push(Edge { state: to as u32, label: rates.len() as u32 });
                rates.push(rate);
            }
            offsets.push(edges.len());
        }
        let initial = initial.iter().map(|&(state, probability)| (state as u32, probability)).collect();
        let chain = Chain { offsets: &offsets, edges: &edges, rates, initial };
        let long_run = long_run(&chain, &METHODS, control)?;
        let Chain { rates, initial, .. } = chain;
        Ok(ExplicitChain { offsets, edges, rates, initial, long_run })
    }

    pub fn of_space(space: &StateSpace, control: Control) -> Result<ExplicitChain, Failure> {
        ExplicitChain::new((0..space.len()).map(|it| space.successors(it)), &space.initial(), control)
    }

    pub fn states(&self) -> usize {
        self.offsets.len() - 1
    }

    pub fn initial(&self) -> impl Iterator<Item = (usize, f64)> {
        self.initial.iter().map(|&(state, probability)| (state as usize, probability))
    }

    pub fn successors(&self, state: usize) -> impl Iterator<Item = (usize, f64)> {
        let row = &self.edges[self.offsets[state]..self.offsets[state + 1]];
        row.iter().map(|edge| (edge.state as usize, self.rates[edge.label as usize]))
    }

    /// The probability of each state in the long run, and their relative error.
    pub fn long_run(&self) -> (&[f64], f64) {
        (&self.long_run.probabilities, self.long_run.accuracy.error)
    }

    /// Whether it ends up among the same states, however it starts.
    pub fn has_one_closed_class(&self) -> bool {
        let lasting = self.long_run.probabilities.iter().filter(|it| **it > 0.0).count();
        lasting <= self.long_run.classes.first().map_or(1, Vec::len)
    }

    /// Writes the probability of each class of states at a time into `law`, and gives their relative error.
    pub fn classes_at(&self, time: f64, class_of: &[usize], law: &mut [f64], control: Control) -> Result<f64, Failure> {
        law.fill(0.0);
        if self.edges.is_empty() || time == 0.0 {
            self.initial().for_each(|(state, probability)| law[class_of[state]] += probability);
            return Ok(f64::EPSILON);
        }
        if let [first, second] = *class_of {
            let rate = |state: usize| self.successors(state).map(|(_, rate)| rate).sum::<f64>();
            let (forth, back) = (rate(0), rate(1));
            let (kept, mixed) = ((-(forth + back) * time).exp(), -(-(forth + back) * time).exp_m1() / (forth + back));
            self.initial().for_each(|(state, probability)| law[class_of[state]] += probability * kept);
            law[first] += back * mixed;
            law[second] += forth * mixed;
            return Ok(4.0 * f64::EPSILON);
        }
        let (rates, initial) = (self.rates.clone(), self.initial.clone());
        let chain = Chain { offsets: &self.offsets, edges: &self.edges, rates, initial };
        let sets: Vec<Vec<bool>> =
            (0..law.len()).map(|class| class_of.iter().map(|&it| it == class).collect()).collect();
        let splits = distributions_at(&chain, Some(&self.long_run), &sets, &[time], control)?.concat();
        law.iter_mut().zip(&splits).for_each(|(probability, split)| *probability = split.inside);
        let Estimate { error, .. } = splits.first().map_or(Accuracy::EXACT, |it| it.accuracy).of(0.0);
        Ok(error)
    }
}
