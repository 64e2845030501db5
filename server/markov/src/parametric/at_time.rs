//! The derivatives of a mean reward at a time: each method for the probabilities at a time, run backwards.

use faultnet_gspn::Slope;
use ndarray::{Array1, Array2};

use super::backward::{Backward, Slopes, WHAT, rounded};
use crate::chain::Chain;
use crate::linear::{METHODS, Solver, System};
use crate::transient::{MOST_JUMPS, Method, STRETCH, TERMS, coefficients, poisson, rescale};
use crate::{Control, Failure};

const MOST_DENSE_STATES: f64 = 1500.0;
/// Up to this many probabilities of the way forward are kept. Past it, most are computed twice.
const MOST_KEPT: usize = 4_000_000;

struct Problem<'a> {
    chain: &'a Chain<'a>,
    rewards: &'a [f64],
    time: f64,
    exits: Vec<f64>,
    /// A little above every exit rate.
    rate: f64,
    control: Control<'a>,
}

/// By the method that a rough count of operations finds cheapest.
pub(super) fn slopes(chain: &Chain, rewards: &[f64], time: f64, control: Control) -> Result<Slopes, Failure> {
    let problem = Problem::new(chain, rewards, time, control);
    let (states, size, jumps) = (chain.len() as f64, (chain.len() + chain.edges.len()) as f64, problem.rate * time);
    let costs = [
        (true, size * 20_000.0 + 1e9, Method::Resolvent),
        (jumps <= MOST_JUMPS, 4.0 * size * (jumps + 10.0 * jumps.sqrt() + 30.0), Method::Uniformization),
        (
            states <= MOST_DENSE_STATES,
            (states.powi(3) / 3.0 + 300.0) * (25.0 + (jumps + states).log2()),
            Method::Squaring,
        ),
    ];
    let cheapest = costs.into_iter().filter(|(can, ..)| *can).min_by(|(_, a, _), (_, b, _)| a.total_cmp(b));
    problem.by(cheapest.map_or(Method::Resolvent, |(.., method)| method))
}

#[cfg(test)]
pub(super) fn slopes_by(method: Method, chain: &Chain, rewards: &[f64], time: f64) -> Result<Slopes, Failure> {
    Problem::new(chain, rewards, time, Control::unlimited()).by(method)
}

impl<'a> Problem<'a> {
    fn new(chain: &'a Chain, rewards: &'a [f64], time: f64, control: Control<'a>) -> Problem<'a> {
        let exits: Vec<f64> = (0..chain.len()).map(|it| chain.successors(it).map(|(_, rate)| rate).sum()).collect();
        Problem { chain, rewards, time, rate: 1.02 * exits.iter().copied().fold(0.0, f64::max), exits, control }
    }

    fn by(&self, method: Method) -> Result<Slopes, Failure> {
        match method {
            Method::Uniformization => self.by_uniformization(),
            Method::Squaring => self.by_squaring(),
            Method::Resolvent => self.by_resolvent(),
        }
    }

    fn jump(&self, now: &[f64]) -> Vec<f64> {
        let mut next = vec![0.0; now.len()];
        for (state, mass) in now.iter().map(|it| it / self.rate).enumerate().filter(|(_, mass)| *mass > 0.0) {
            next[state] += mass * (self.rate - self.exits[state]);
            self.chain.successors(state).for_each(|(to, rate)| next[to] += mass * rate);
        }
        next
    }

    fn by_uniformization(&self) -> Result<Slopes, Failure> {
        let (chain, mean) = (self.chain, self.rate * self.time);
        let (mut weights, largest) = (poisson(mean), self.rewards.iter().fold(0.0, |most: f64, it| most.max(it.abs())));
        let stride = if weights.len() * chain.len() <= MOST_KEPT { 1 } else { weights.len().isqrt() };
        let (mut kept, mut now, mut gathered) = (Vec::new(), chain.start(), 0.0);
        for count in 0..weights.len() {
            self.control.check()?;
            gathered +=
                weights[count] * now.iter().zip(self.rewards).map(|(it, reward)| it * reward.abs()).sum::<f64>();
            let next = self.jump(&now);
            kept.extend(count.is_multiple_of(stride).then_some(std::mem::replace(&mut now, next)));
            if count as f64 > mean && weights[count] * largest * (1.0 + mean) < 1e-24 * gathered {
                weights.truncate(count + 1);
                break;
            }
        }
        let (mut slopes, mut values) = (Slopes::new(chain), vec![0.0; chain.len()]);
        let error = f64::EPSILON * (weights.len() as f64).sqrt();
        for (first, weights) in kept.into_iter().zip(weights.chunks(stride)).rev() {
            self.control.check()?;
            let mut stretch = vec![first];
            (1..weights.len()).for_each(|it| stretch.push(self.jump(&stretch[it - 1])));
            for (now, weight) in stretch.iter().zip(weights).rev() {
                let earlier = |state: usize| {
                    let mut onward = values[state] * (self.rate - self.exits[state]);
                    for edge in chain.row(state) {
                        let ends = [values[state], values[edge.state as usize]];
                        slopes.add(edge, now[state] / self.rate, ends.map(|it| rounded(it, error)));
                        onward += chain.rates[edge.label as usize] * ends[1];
                    }
                    weight * self.rewards[state] + onward / self.rate
                };
                values = (0..chain.len()).map(earlier).collect();
            }
        }
        Ok(slopes.starting_with(&values, error))
    }

    /// Beside the transition matrix, the one whose entry (j, i) is the integral of the probability of i and the value of j.
    fn by_squaring(&self) -> Result<Slopes, Failure> {
        let (chain, size) = (self.chain, self.chain.len());
        let squarings = (8.0 * (self.rate * self.time + size as f64)).log2().ceil();
        if squarings > 900.0 {
            return Err(Failure::NotConverged(WHAT));
        }
        let (short, start) = (self.time / squarings.exp2(), chain.start());
        let mut step = Array2::from_diag(&Array1::from_iter(self.exits.iter().map(|it| (self.rate - it) * short)));
        (0..size).for_each(|from| chain.successors(from).for_each(|(to, rate)| step[(from, to)] += rate * short));
        let source = Array2::from_shape_fn((size, size), |(end, first)| self.rewards[end] * start[first] * short);
        let (mut term, mut crossed_term) =
            (Array2::eye(size) * (-self.rate * short).exp(), Array2::zeros((size, size)));
        let (mut matrix, mut crossed) = (term.clone(), crossed_term.clone());
        for jumps in 1..=TERMS {
            self.control.check()?;
            crossed_term = (term.dot(&source) + crossed_term.dot(&step)) / jumps as f64;
            term = term.dot(&step) / jumps as f64;
            (matrix, crossed) = (matrix + &term, crossed + &crossed_term);
        }
        for _ in 0..squarings as usize {
            self.control.check()?;
            matrix.as_slice_mut().into_iter().for_each(|it| rescale(it, size));
            (crossed, matrix) = (matrix.dot(&crossed) + crossed.dot(&matrix), matrix.dot(&matrix));
        }
        let (mut slopes, error) = (Slopes::new(chain), f64::EPSILON * squarings);
        for state in 0..size {
            for edge in chain.row(state) {
                slopes.add(edge, 1.0, [state, edge.state as usize].map(|it| rounded(crossed[(it, state)], error)));
            }
        }
        Ok(slopes.starting_with(&matrix.dot(&Array1::from(self.rewards.to_vec())).to_vec(), error))
    }

    /// The error is what changes when the time is cut into more stretches.
    fn by_resolvent(&self) -> Result<Slopes, Failure> {
        let (mut before, rates) = (self.in_stretches(1)?, &self.chain.rates);
        for stretches in [2, 3, 12] {
            let mut slopes = self.in_stretches(stretches)?;
            let pairs = slopes.rates.iter_mut().zip(&before.rates).chain(slopes.start.iter_mut().zip(&before.start));
            pairs.for_each(|(own, earlier)| own.doubt = (own.value - earlier.value).abs());
            let total =
                |of: fn(&Slope) -> f64| slopes.rates.iter().zip(rates).map(|(it, rate)| of(it) * rate).sum::<f64>();
            let is_settled = total(|it| it.doubt) <= 1e-8 * total(|it| it.value.abs());
            before = slopes;
            if is_settled {
                break;
            }
        }
        Ok(before)
    }

    fn in_stretches(&self, stretches: usize) -> Result<Slopes, Failure> {
        let (chain, count, coefficients) = (self.chain, self.chain.len(), coefficients());
        let (states, rate) = (Vec::from_iter(0..count as u32), STRETCH * stretches as f64 / self.time);
        let scaled = |vector: &[f64]| Vec::from_iter(vector.iter().map(|it| it * rate));
        let system = System::new(chain, &states, Some).leaking(rate);
        let mut solver = Solver::new(&system, &METHODS, self.control);
        let factor = |index: usize| if index == 0 { 1.0 } else { 2.0 };
        // The end of a stretch, and each term of its series times the resolvent.
        let mut series = |start: &[f64]| -> Result<(Vec<f64>, Vec<Vec<f64>>), Failure> {
            let (mut end, mut resolved, mut older, mut term) =
                (vec![0.0; count], Vec::new(), vec![0.0; count], start.to_vec());
            for (index, coefficient) in coefficients.iter().enumerate() {
                end.iter_mut().zip(&term).for_each(|(sum, it)| *sum += coefficient * it);
                let ([gains, losses], _) = solver.solve_signed(&scaled(&term), WHAT)?;
                let own: &Vec<f64> =
                    resolved.push_mut(gains.iter().zip(losses).map(|(gain, loss)| gain - loss).collect());
                let next = (0..count).map(|it| factor(index) * (2.0 * own[it] - term[it]) - older[it]).collect();
                older = std::mem::replace(&mut term, next);
            }
            Ok((end, resolved))
        };
        let mut starts = vec![chain.start()];
        for index in 1..stretches {
            starts.push(series(&starts[index - 1])?.0);
        }
        let inflow = scaled(&starts[0]);
        let (times, _) = Solver::new(&system, &METHODS, self.control).solve(Some(&inflow), WHAT)?;
        let backward = Backward::new(chain, &states, Some, [&times, &inflow], rate);
        let (mut gather, mut slopes, mut rewards) =
            (backward.solver(self.control), Slopes::new(chain), self.rewards.to_vec());
        for start in starts.iter().rev() {
            let (mut next, mut after_next) = (vec![0.0; count], vec![0.0; count]);
            for (index, resolved) in series(start)?.1.iter().enumerate().rev() {
                let values = gather(&scaled(&next))?;
                for (state, mass) in resolved.iter().map(|it| 2.0 * factor(index) * it / rate).enumerate() {
                    chain
                        .row(state)
                        .iter()
                        .for_each(|it| slopes.add(it, mass, [values[state], values[it.state as usize]]));
                }
                let own = |it: usize| {
                    coefficients[index] * rewards[it] + factor(index) * (2.0 * values[it].value - next[it])
                        - after_next[it]
                };
                let own = (0..count).map(own).collect();
                after_next = std::mem::replace(&mut next, own);
            }
            rewards = next;
        }
        Ok(slopes.starting_with(&rewards, 0.0))
    }
}
