//! The time until a chain first enters a set of states.

use crate::chain::Chain;
use crate::linear::{Accuracy, Method, Solver, System, sum};
use crate::transient::{self, Split};
use crate::{Control, Failure};

/// The states that the chain can be in before it enters the set.
pub(crate) struct Passage {
    system: System,
    start: Vec<f64>,
    /// The probability of starting in the set.
    starts_inside: f64,
}

impl Passage {
    pub(crate) fn new(chain: &Chain, initial: &[(u32, f64)], is_target: &[bool]) -> Passage {
        let (mut position, mut states) = (vec![u32::MAX; chain.len()], Vec::new());
        let mut reach = |state: u32, states: &mut Vec<u32>| {
            if !is_target[state as usize] && position[state as usize] == u32::MAX {
                position[state as usize] = states.len() as u32;
                states.push(state);
            }
        };
        initial.iter().for_each(|&(state, _)| reach(state, &mut states));
        let mut next = 0;
        while let Some(&state) = states.get(next) {
            chain.row(state as usize).iter().for_each(|edge| reach(edge.state, &mut states));
            next += 1;
        }
        let index = |state: u32| Some(position[state as usize]).filter(|&it| it != u32::MAX);
        let (mut start, mut starts_inside) = (vec![0.0; states.len()], 0.0);
        for &(state, probability) in initial {
            *index(state).map_or(&mut starts_inside, |it| &mut start[it as usize]) += probability;
        }
        Passage { system: System::new(chain, &states, index), start, starts_inside }
    }

    /// Whether the set can be reached from every state, and so is reached for certain.
    fn is_certain(&self) -> bool {
        let mut reaches: Vec<bool> = self.system.leak.iter().map(|&leak| leak > 0.0).collect();
        let mut pending: Vec<usize> = (0..reaches.len()).filter(|&state| reaches[state]).collect();
        while let Some(state) = pending.pop() {
            pending.extend(
                self.system
                    .sources(state)
                    .map(|(from, _)| from)
                    .filter(|&from| !std::mem::replace(&mut reaches[from], true)),
            );
        }
        reaches.iter().all(|&it| it)
    }

    /// The mean time; none if the set may never be entered.
    pub(crate) fn mean(
        &self,
        methods: &[Method],
        what: &'static str,
        control: Control,
    ) -> Result<Option<(f64, Accuracy)>, Failure> {
        if self.start.is_empty() || !self.is_certain() {
            return Ok(self.start.is_empty().then_some((0.0, Accuracy::EXACT)));
        }
        let (times, accuracy) = Solver::new(&self.system, methods, control).solve(Some(&self.start), what)?;
        Ok(Some((sum(times), accuracy)))
    }

    /// For each time, the probabilities of having entered the set by then and of not having done so.
    pub(crate) fn by(
        &self,
        times: &[f64],
        needs_outside: bool,
        what: &'static str,
        control: Control,
    ) -> Result<Vec<Split>, Failure> {
        if times.is_empty() {
            return Ok(Vec::new());
        }
        if self.system.leak.iter().all(|&leak| leak == 0.0) {
            return Ok(vec![
                Split {
                    inside: self.starts_inside,
                    outside: sum(self.start.iter().copied()),
                    accuracy: Accuracy::EXACT
                };
                times.len()
            ]);
        }
        let start: Vec<f64> = self.start.iter().copied().chain([self.starts_inside]).collect();
        let is_sink: Vec<bool> = (0..start.len()).map(|state| state == self.start.len()).collect();
        let distributions = transient::Transient {
            system: &self.system.clone().with_sink(),
            start: &start,
            sets: &[is_sink],
            limit: None,
            needs_outside,
        };
        Ok(distributions.at(times, what, control)?.into_iter().flatten().collect())
    }
}
