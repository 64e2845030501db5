//! The distribution that a chain tends to, also when it has several closed classes.

use crate::chain::Chain;
use crate::linear::{Accuracy, Method, Solver, System};
use crate::{Control, Failure};

const WHAT: &str = "the long-run probabilities";

pub(crate) struct LongRun {
    pub(crate) probabilities: Vec<f64>,
    pub(crate) accuracy: Accuracy,
    /// The closed classes of more than one state.
    pub(crate) classes: Vec<Vec<u32>>,
}

pub(crate) fn long_run(chain: &Chain, methods: &[Method], control: Control) -> Result<LongRun, Failure> {
    let components = chain.components();
    let mut group_of = vec![0; chain.len()];
    for (index, group) in components.groups().enumerate() {
        group.iter().for_each(|&state| group_of[state as usize] = index as u32);
    }
    let is_whole = components.groups().nth(1).is_none();
    let stays = |&state: &u32| {
        chain.row(state as usize).iter().all(|edge| group_of[edge.state as usize] == group_of[state as usize])
    };
    // In this order every edge between groups leads forward, so one sweep solves a chain with no repair.
    let (closed, passing): (Vec<&[u32]>, Vec<&[u32]>) =
        components.groups().rev().partition(|group| is_whole || group.iter().all(stays));
    let mut position = vec![u32::MAX; chain.len()];
    let (mut entering, mut accuracy) = (chain.start(), Accuracy::EXACT);
    if closed.len() > 1 && !passing.is_empty() {
        let states = passing.concat();
        states.iter().zip(0..).for_each(|(&state, index)| position[state as usize] = index);
        let system = System::new(chain, &states, |state| Some(position[state as usize]).filter(|&it| it != u32::MAX));
        let inflow: Vec<f64> = states.iter().map(|&state| entering[state as usize]).collect();
        let (times, own) = Solver::new(&system, methods, control).solve(Some(&inflow), WHAT)?;
        for (&state, time) in states.iter().zip(times) {
            chain.successors(state as usize).for_each(|(to, rate)| entering[to] += time * rate);
        }
        accuracy = own;
    }
    let (mut probabilities, mut worst) = (vec![0.0; chain.len()], Accuracy::EXACT);
    for &class in &closed {
        let share = if closed.len() == 1 { 1.0 } else { class.iter().map(|&state| entering[state as usize]).sum() };
        if let [only] = class {
            probabilities[*only as usize] = share;
            continue;
        }
        class.iter().zip(0..).for_each(|(&state, index)| position[state as usize] = index);
        let system = if is_whole {
            System::new(chain, class, Some)
        } else {
            System::new(chain, class, |state| Some(position[state as usize]))
        };
        let (within, own) = Solver::new(&system, methods, control).solve(None, WHAT)?;
        class.iter().zip(within).for_each(|(&state, probability)| probabilities[state as usize] = share * probability);
        worst = if own.error > worst.error { own } else { worst };
    }
    let classes = closed.into_iter().filter(|class| class.len() > 1).map(<[u32]>::to_vec).collect();
    Ok(LongRun { probabilities, accuracy: accuracy.and(worst), classes })
}
