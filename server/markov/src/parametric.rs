//! A chain whose rates are formulas. It is explored once, solved for any values, and gives the derivatives of a measure
//! by all of its rates in one backward pass.

mod at_time;
mod backward;
mod pair;
mod recording;
mod settling;
#[cfg(test)]
mod tests;

use faultnet_gspn::{Slope, Slot};

use self::backward::Slopes;
use self::pair::Pair;
use crate::chain::{Chain, Edge};
use crate::linear::METHODS;
use crate::long_run::long_run;
use crate::measures::distributions_at;
use crate::passage::Passage;
use crate::{Control, Failure};

/// Throughout, `values` and `slopes` have an entry for each slot of its tape, and no time means the long run.
pub struct ParametricChain {
    offsets: Vec<usize>,
    edges: Vec<Edge>,
    /// By label.
    rates: Vec<Slot>,
    initial: Vec<(u32, Slot)>,
}

impl ParametricChain {
    /// Takes the successors of each state with their rates. It starts in the first, with the probability in `one`.
    pub fn of_rows(rows: Vec<Vec<(usize, Slot)>>, one: Slot) -> ParametricChain {
        let mut chain =
            ParametricChain { offsets: vec![0], edges: Vec::new(), rates: Vec::new(), initial: vec![(0, one)] };
        for row in rows {
            for (to, rate) in row {
                chain.edges.push(Edge { state: to as u32, label: chain.rates.len() as u32 });
                chain.rates.push(rate);
            }
            chain.offsets.push(chain.edges.len());
        }
        chain
    }

    pub fn states(&self) -> usize {
        self.offsets.len() - 1
    }

    fn row(&self, state: usize) -> &[Edge] {
        &self.edges[self.offsets[state]..self.offsets[state + 1]]
    }

    /// The two states of each move.
    pub fn moves(&self) -> impl Iterator<Item = (usize, usize)> {
        (0..self.states()).flat_map(|from| self.row(from).iter().map(move |it| (from, it.state as usize)))
    }

    /// The mean times of all moves added up.
    pub fn slowness(&self, values: &[f64]) -> f64 {
        self.edges.iter().map(|it| values[self.rates[it.label as usize].index()].recip()).sum()
    }

    /// The chain up to its first entry into some states. Those become its last state, which is never left.
    pub fn until(&self, is_target: &[bool]) -> ParametricChain {
        const END: u32 = u32::MAX - 1;
        let mut position: Vec<u32> = is_target.iter().map(|&it| if it { END } else { u32::MAX }).collect();
        let mut reach = |state: u32, order: &mut Vec<u32>| {
            if position[state as usize] == u32::MAX {
                position[state as usize] = order.len() as u32;
                order.push(state);
            }
            position[state as usize]
        };
        let (mut order, mut offsets, mut edges) = (Vec::new(), vec![0], Vec::new());
        let mut initial: Vec<_> = self.initial.iter().map(|&(state, slot)| (reach(state, &mut order), slot)).collect();
        while let Some(&state) = order.get(offsets.len() - 1) {
            edges.extend(self.row(state as usize).iter().map(|it| Edge { state: reach(it.state, &mut order), ..*it }));
            offsets.push(edges.len());
        }
        offsets.push(edges.len());
        let states = initial.iter_mut().map(|(state, _)| state).chain(edges.iter_mut().map(|it| &mut it.state));
        states.filter(|it| **it == END).for_each(|it| *it = order.len() as u32);
        ParametricChain { offsets, edges, rates: self.rates.clone(), initial }
    }

    fn at(&self, values: &[f64]) -> Chain<'_> {
        Chain {
            offsets: &self.offsets,
            edges: &self.edges,
            rates: self.rates.iter().map(|it| values[it.index()]).collect(),
            initial: self.initial.iter().map(|&(state, slot)| (state, values[slot.index()])).collect(),
        }
    }

    fn pair(&self, values: &[f64], time: Option<f64>) -> Pair {
        let rate = |state: usize| self.row(state).iter().map(|it| values[self.rates[it.label as usize].index()]).sum();
        let mut start = [0.0; 2];
        self.initial.iter().for_each(|&(state, slot)| start[state as usize] += values[slot.index()]);
        Pair::new([rate(0), rate(1)], start, time)
    }

    /// Writes the probability of each class of states into `law`.
    pub fn law(
        &self,
        values: &[f64],
        time: Option<f64>,
        class_of: &[usize],
        law: &mut [f64],
        control: Control,
    ) -> Result<(), Failure> {
        law.fill(0.0);
        match time {
            _ if self.edges.is_empty() || time == Some(0.0) => {
                self.initial.iter().for_each(|&(state, slot)| law[class_of[state as usize]] += values[slot.index()])
            }
            _ if self.states() == 2 => {
                self.pair(values, time).law().iter().zip(class_of).for_each(|(it, &class)| law[class] += it)
            }
            None => {
                let states = long_run(&self.at(values), &METHODS, control)?.probabilities;
                states.iter().zip(class_of).for_each(|(it, &class)| law[class] += it);
            }
            Some(time) => {
                let sets: Vec<Vec<bool>> =
                    (0..law.len()).map(|class| class_of.iter().map(|&it| it == class).collect()).collect();
                let splits = distributions_at(&self.at(values), None, &sets, &[time], control)?.concat();
                law.iter_mut().zip(splits).for_each(|(probability, split)| *probability = split.inside);
            }
        }
        Ok(())
    }

    /// Adds the derivatives of the mean of a reward, which each state has. Small ones keep their digits if the likeliest
    /// states have the reward 0.
    pub fn add_slopes(
        &self,
        values: &[f64],
        time: Option<f64>,
        rewards: &[f64],
        slopes: &mut [Slope],
        control: Control,
    ) -> Result<(), Failure> {
        let chain = self.at(values);
        let found = match time {
            _ if rewards.iter().all(|it| *it == 0.0) => return Ok(()),
            _ if self.edges.is_empty() || time == Some(0.0) => Slopes::new(&chain).starting_with(rewards, 0.0),
            _ if self.states() == 2 => self.pair(values, time).slopes(&chain, rewards[1] - rewards[0]),
            None => settling::long_run_slopes(&chain, rewards, control)?,
            Some(time) => at_time::slopes(&chain, rewards, time, control)?,
        };
        self.spread(&found, slopes);
        Ok(())
    }

    /// The mean time until the last state; none if that may never be reached.
    pub fn mean_time(&self, values: &[f64], control: Control) -> Result<Option<f64>, Failure> {
        let (chain, is_last) = (self.at(values), Vec::from_iter((1..=self.states()).map(|it| it == self.states())));
        Ok(Passage::new(&chain, &chain.initial, &is_last).mean(&METHODS, "the MTTF", control)?.map(|(mean, _)| mean))
    }

    /// Adds the derivatives of that mean time, which must exist.
    pub fn add_mean_time_slopes(&self, values: &[f64], slopes: &mut [Slope], control: Control) -> Result<(), Failure> {
        self.spread(&settling::mean_time_slopes(&self.at(values), control)?, slopes);
        Ok(())
    }

    fn spread(&self, found: &Slopes, slopes: &mut [Slope]) {
        self.rates.iter().zip(&found.rates).for_each(|(slot, it)| slopes[slot.index()].add(1.0, *it));
        self.initial.iter().for_each(|&(state, slot)| slopes[slot.index()].add(1.0, found.start[state as usize]));
    }
}
