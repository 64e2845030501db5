//! The derivatives of what a chain comes to in the end: a mean reward in the long run, or a mean time.
//!
//! The values of states that lead to each other can agree to twelve digits, as the MTTF does before and after a fault
//! that is soon repaired. So within each such group only the differences from its likeliest state are computed.

use faultnet_gspn::Slope;

use super::backward::{Backward, Slopes, WHAT, rounded};
use crate::chain::Chain;
use crate::linear::{METHODS, Solver, System};
use crate::long_run::long_run;
use crate::{Control, Failure};

const OUTSIDE: u32 = u32::MAX;

struct Settling<'a> {
    chain: &'a Chain<'a>,
    /// By state: the time spent in it, or for one of a closed class its probability in the long run.
    times: Vec<f64>,
    /// By state: what is still to come from it.
    values: Vec<Slope>,
    group_of: Vec<u32>,
    /// Where each state stands in the system at hand.
    position: Vec<u32>,
    slopes: Slopes,
    control: Control<'a>,
}

/// A group without its likeliest state.
struct Others {
    likeliest: u32,
    states: Vec<u32>,
    backward: Backward,
}

impl<'a> Settling<'a> {
    /// With the closed groups and the others, each after all that it leads to.
    fn new<'g>(
        chain: &'a Chain,
        groups: &[&'g [u32]],
        times: Vec<f64>,
        control: Control<'a>,
    ) -> (Self, [Vec<&'g [u32]>; 2]) {
        let (count, mut group_of) = (chain.len(), vec![0; chain.len()]);
        groups.iter().zip(0..).for_each(|(group, index)| group.iter().for_each(|&it| group_of[it as usize] = index));
        let stays = |&state: &u32| {
            chain.row(state as usize).iter().all(|it| group_of[it.state as usize] == group_of[state as usize])
        };
        let (closed, passing) = groups.iter().partition(|group| group.iter().all(stays));
        let (values, position) = (vec![Slope::default(); count], vec![OUTSIDE; count]);
        (Settling { chain, times, values, group_of, position, slopes: Slopes::new(chain), control }, [closed, passing])
    }

    fn place(&mut self, states: &[u32]) {
        states.iter().zip(0..).for_each(|(&state, index)| self.position[state as usize] = index);
    }

    fn is_inside(&self, state: u32, other: u32) -> bool {
        self.group_of[state as usize] == self.group_of[other as usize]
    }

    fn likeliest(&self, group: &[u32]) -> u32 {
        group
            .iter()
            .copied()
            .rev()
            .max_by(|&a, &b| self.times[a as usize].total_cmp(&self.times[b as usize]))
            .unwrap_or(0)
    }

    /// `entering` is the flow into a state from outside its group.
    fn others(&mut self, group: &[u32], entering: impl Fn(u32) -> f64) -> Others {
        let likeliest = self.likeliest(group);
        let states: Vec<u32> = group.iter().copied().filter(|&it| it != likeliest).collect();
        self.place(&states);
        let position = |state: u32| {
            (state != likeliest && self.is_inside(state, likeliest)).then(|| self.position[state as usize])
        };
        let (times, mut inflow): (Vec<f64>, Vec<f64>) =
            states.iter().map(|&it| (self.times[it as usize], entering(it))).unzip();
        for (to, rate) in self.chain.successors(likeliest as usize) {
            position(to as u32).into_iter().for_each(|it| inflow[it as usize] += self.times[likeliest as usize] * rate);
        }
        let backward = Backward::new(self.chain, &states, position, [&times, &inflow], 0.0);
        Others { likeliest, states, backward }
    }

    /// For the moves out of a group's states. `differences` are from the likeliest, for the others.
    fn add_slopes(&mut self, group: &[u32], likeliest: u32, differences: &[Slope]) {
        for &state in group {
            for edge in self.chain.row(state as usize) {
                let is_inside = self.is_inside(state, edge.state);
                let ends = [state, edge.state].map(|it| match is_inside {
                    true if it == likeliest => Slope::default(),
                    true => differences[self.position[it as usize] as usize],
                    false => self.values[it as usize],
                });
                self.slopes.add(edge, self.times[state as usize], ends);
            }
        }
    }

    fn add_closed(&mut self, class: &[u32], rewards: &[f64]) -> Result<(), Failure> {
        let base = rewards[self.likeliest(class) as usize];
        let share = class.iter().map(|&it| self.times[it as usize]).sum::<f64>().max(f64::MIN_POSITIVE);
        let excess =
            class.iter().map(|&it| self.times[it as usize] / share * (rewards[it as usize] - base)).sum::<f64>();
        class.iter().for_each(|&it| self.values[it as usize] = rounded(base + excess, 0.0));
        if class.iter().any(|&it| rewards[it as usize] != base) {
            let Others { likeliest, states, backward } = self.others(class, |_| 0.0);
            let surplus: Vec<f64> = states.iter().map(|&it| rewards[it as usize] - base - excess).collect();
            let differences = backward.solver(self.control)(&surplus)?;
            self.add_slopes(class, likeliest, &differences);
        }
        Ok(())
    }

    /// Sets the time spent in each passing state, and gives the flow into it from outside its group.
    fn pass_through(&mut self, passing: &[&[u32]]) -> Result<Vec<f64>, Failure> {
        // In this order every edge between groups leads forward.
        let states: Vec<u32> = passing.iter().rev().copied().flatten().copied().collect();
        self.position.fill(OUTSIDE);
        self.place(&states);
        let system =
            System::new(self.chain, &states, |it| Some(self.position[it as usize]).filter(|&it| it != OUTSIDE));
        let mut entering = self.chain.start();
        let start: Vec<f64> = states.iter().map(|&it| entering[it as usize]).collect();
        let (times, _) = Solver::new(&system, &METHODS, self.control).solve(Some(&start), WHAT)?;
        for (&state, time) in states.iter().zip(times) {
            self.times[state as usize] = time;
            let leaving = self.chain.successors(state as usize).filter(|&(to, _)| !self.is_inside(state, to as u32));
            leaving.for_each(|(to, rate)| entering[to] += time * rate);
        }
        Ok(entering)
    }

    /// The rate at which a state gathers value, by its reward and by leaving its group, and the rate of leaving.
    fn leaving(&self, state: u32, reward: f64) -> (Slope, f64) {
        let (mut gain, mut leak) = (rounded(reward, 0.0), 0.0);
        for (to, rate) in self.chain.successors(state as usize).filter(|&(to, _)| !self.is_inside(state, to as u32)) {
            gain.add(rate, self.values[to]);
            leak += rate;
        }
        (gain, leak)
    }

    fn add_passing(&mut self, group: &[u32], reward: f64, entering: &[f64]) -> Result<(), Failure> {
        let likeliest = self.likeliest(group);
        let (mut gain, mut leak) = self.leaving(likeliest, reward);
        // From each other state: what is gathered before the likeliest is met, and the chance of leaving before that.
        let (mut states, mut gathered, mut escapes) = Default::default();
        if group.len() > 1 {
            let others = self.others(group, |it| entering[it as usize]);
            let own = others.states.iter().map(|&it| self.leaving(it, reward));
            let (gains, leaks): (Vec<f64>, Vec<f64>) = own.map(|(gain, leak)| (gain.value, leak)).unzip();
            let mut solve = others.backward.solver(self.control);
            (gathered, escapes) = (solve(&gains)?, solve(&leaks)?);
            for (to, rate) in
                self.chain.successors(likeliest as usize).filter(|&(to, _)| self.is_inside(likeliest, to as u32))
            {
                gain.add(rate, gathered[self.position[to] as usize]);
                leak += rate * escapes[self.position[to] as usize].value;
            }
            states = others.states.clone();
        }
        let base = Slope { value: gain.value / leak, doubt: gain.doubt / leak };
        self.values[likeliest as usize] = base;
        for ((state, difference), escape) in states.into_iter().zip(&mut gathered).zip(escapes) {
            difference.add(-escape.value, base);
            difference.doubt += escape.doubt * base.value.abs();
            self.values[state as usize] = base;
            self.values[state as usize].add(1.0, *difference);
        }
        self.add_slopes(group, likeliest, &gathered);
        Ok(())
    }

    /// Each passing state has the same reward for the time spent in it.
    fn finish(mut self, passing: &[&[u32]], reward: f64) -> Result<Slopes, Failure> {
        if !passing.is_empty() {
            let entering = self.pass_through(passing)?;
            passing.iter().try_for_each(|group| self.add_passing(group, reward, &entering))?;
        }
        Ok(Slopes { start: self.values, ..self.slopes })
    }
}

pub(super) fn long_run_slopes(chain: &Chain, rewards: &[f64], control: Control) -> Result<Slopes, Failure> {
    let (components, probabilities) = (chain.components(), long_run(chain, &METHODS, control)?.probabilities);
    let (mut settling, [closed, passing]) =
        Settling::new(chain, &Vec::from_iter(components.groups()), probabilities, control);
    closed.iter().try_for_each(|class| settling.add_closed(class, rewards))?;
    if closed.len() == 1 {
        // It makes no difference how the chain gets there.
        return Ok(settling.slopes.starting_with(&vec![0.0; chain.len()], 0.0));
    }
    settling.finish(&passing, 0.0)
}

/// Of the time until a closed class.
pub(super) fn mean_time_slopes(chain: &Chain, control: Control) -> Result<Slopes, Failure> {
    let components = chain.components();
    let (settling, [_, passing]) =
        Settling::new(chain, &Vec::from_iter(components.groups()), vec![0.0; chain.len()], control);
    settling.finish(&passing, 1.0)
}
