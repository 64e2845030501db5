//! What all derivatives of a chain have in common: a rate is worth the time spent before it, times the difference in
//! value that its move makes.

use faultnet_gspn::Slope;

use crate::chain::{Chain, Edge};
use crate::linear::{METHODS, Solver, System};
use crate::{Control, Failure};

pub(super) const WHAT: &str = "the derivatives";
/// Less time than this in a state may have underflowed.
const LEAST_TIME: f64 = 1e-290;

/// The derivatives by the rate of each label, and by the probability of starting in each state.
#[derive(Clone)]
pub(super) struct Slopes {
    pub(super) rates: Vec<Slope>,
    pub(super) start: Vec<Slope>,
}

/// A value with a relative error.
pub(super) fn rounded(value: f64, error: f64) -> Slope {
    Slope { value, doubt: value.abs() * (error + 2.0 * f64::EPSILON) }
}

impl Slopes {
    pub(super) fn new(chain: &Chain) -> Slopes {
        Slopes { rates: vec![Slope::default(); chain.rates.len()], start: Vec::new() }
    }

    pub(super) fn starting_with(self, values: &[f64], error: f64) -> Slopes {
        Slopes { start: values.iter().map(|&it| rounded(it, error)).collect(), ..self }
    }

    /// For a move from a state in which `time` is spent.
    #[inline]
    pub(super) fn add(&mut self, edge: &Edge, time: f64, [before, after]: [Slope; 2]) {
        let slope = &mut self.rates[edge.label as usize];
        slope.value += time * (after.value - before.value);
        slope.doubt += time.abs() * (after.doubt + before.doubt);
    }
}

/// The reward that is gathered from each of some states until they are left.
///
/// That is the transposed system of the times spent in them. It is the system of times of the chain run backwards, so
/// it gets the same solvers, which subtract nothing.
pub(super) struct Backward {
    system: System,
    times: Vec<f64>,
}

impl Backward {
    /// `times` are spent in the states when `inflow` enters them. They are also left at the rate `leak`.
    pub(super) fn new(
        chain: &Chain,
        states: &[u32],
        position: impl Fn(u32) -> Option<u32>,
        [times, inflow]: [&[f64]; 2],
        leak: f64,
    ) -> Backward {
        let (count, times): (_, Vec<f64>) = (states.len(), times.iter().map(|it| it.max(LEAST_TIME)).collect());
        let moves = || {
            let rows = states
                .iter()
                .enumerate()
                .flat_map(|(from, &it)| chain.successors(it as usize).map(move |it| (from, it)));
            rows.filter_map(|(from, (to, rate))| Some((from, position(to as u32)? as usize, rate)))
                .filter(|&(_, to, _)| times[to] > LEAST_TIME)
        };
        // The first edge of each row leads out.
        let mut offsets = vec![1; count + 1];
        moves().for_each(|(_, to, _)| offsets[to + 1] += 1);
        offsets[0] = 0;
        (1..=count).for_each(|it| offsets[it] += offsets[it - 1]);
        let mut edges: Vec<Edge> =
            (0..offsets[count] as u32).map(|label| Edge { state: count as u32, label }).collect();
        let (mut rates, mut next) = (vec![0.0; edges.len()], offsets.clone());
        for (own, &state) in states.iter().enumerate() {
            let exit = || chain.successors(state as usize).map(|(_, rate)| rate).sum::<f64>() + leak;
            rates[offsets[own]] = if times[own] > LEAST_TIME { inflow[own] / times[own] } else { exit() };
        }
        for (from, to, rate) in moves() {
            next[to] += 1;
            (edges[next[to]].state, rates[next[to]]) = (from as u32, times[from] / times[to] * rate);
        }
        let reversed = Chain { offsets: &offsets, edges: &edges, rates, initial: Vec::new() };
        let system =
            System::new(&reversed, &Vec::from_iter(0..count as u32), |it| Some(it).filter(|&it| it < count as u32));
        Backward { system, times }
    }

    /// Takes the rate at which each state gathers, of either sign.
    pub(super) fn solver<'a>(&'a self, control: Control<'a>) -> impl FnMut(&[f64]) -> Result<Vec<Slope>, Failure> {
        let mut solver = Solver::new(&self.system, &METHODS, control);
        move |rewards| {
            let inflow: Vec<f64> = rewards.iter().zip(&self.times).map(|(reward, time)| reward * time).collect();
            let ([gains, losses], error) = solver.solve_signed(&inflow, WHAT)?;
            let value = |((gain, loss), time): ((f64, f64), &f64)| Slope {
                value: (gain - loss) / time,
                doubt: rounded((gain + loss) / time, error).doubt,
            };
            Ok(gains.into_iter().zip(losses).zip(&self.times).map(value).collect())
        }
    }
}
