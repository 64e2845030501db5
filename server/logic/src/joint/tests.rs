//! Bounds against the whole product chain, which is solved here by dense arithmetic.

use std::time::{Duration, Instant};

use faultnet_markov::{Answer, Control, Effort, ExplicitChain, Limits, Missing};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{FirstFailureAnswers, JointModule, KnownBounds, first_failure};
use crate::formula::{Formula, Formulas, Node};

const CLASSES: [usize; 3] = [0, 1, 2];

struct System {
    formulas: Formulas,
    top: Formula,
    chains: Vec<ExplicitChain>,
}

impl System {
    fn random(random: &mut ChaCha8Rng, has_draws: bool) -> System {
        let chain = |random: &mut ChaCha8Rng| {
            let mut rate = |exponents: std::ops::Range<f64>| 10f64.powf(random.random_range(exponents));
            let mut rows = vec![vec![(1, rate(-3.0..-1.0))], vec![(0, rate(-1.0..0.0))]];
            let mut initial = vec![(0, 1.0)];
            if rate(-1.0..0.0) < 0.25 {
                rows[1].push((2, rate(-2.0..0.0)));
                rows.push(if has_draws && rate(-1.0..0.0) < 0.3 { Vec::new() } else { vec![(0, rate(-1.0..0.0))] });
            }
            if has_draws {
                initial = (1..rows.len()).map(|state| (state, rate(-2.0..-0.31))).collect();
                initial.push((0, 1.0 - initial.iter().map(|(_, it)| it).sum::<f64>()));
            }
            ExplicitChain::new(rows, &initial, Control::unlimited()).unwrap()
        };
        let chains: Vec<ExplicitChain> = (0..4).map(|_| chain(random)).collect();
        let mut formulas = Formulas::default();
        let leaf = |(variable, chain): (usize, &ExplicitChain)| {
            formulas.leaf(variable, random.random_range(1..chain.states())..3)
        };
        let mut pool: Vec<Formula> = chains.iter().enumerate().map(leaf).collect();
        for _ in 0..2 {
            let parts: Vec<Formula> = pool.iter().map(|it| it.negated_if(random.random_bool(0.1))).collect();
            pool.push(formulas.at_least(random.random_range(2..=3), parts));
        }
        System { formulas, top: pool[5], chains }
    }

    fn holds(&self, formula: Formula, state: &[usize]) -> bool {
        let holds = match self.formulas.node(formula) {
            Node::False => false,
            Node::Leaf { variable, values } => values.contains(&state[*variable]),
            Node::AtLeast(count, parts) => parts.iter().filter(|&&it| self.holds(it, state)).count() >= *count,
        };
        holds != formula.is_negated()
    }

    fn bounded(&self, known: &KnownBounds, times: &[f64], states: usize) -> FirstFailureAnswers {
        let module = |chain| JointModule { chain, class_of: &CLASSES[..ExplicitChain::states(chain)] };
        let modules: Vec<JointModule> = self.chains.iter().map(module).collect();
        let deadline = Instant::now() + Duration::from_secs(3600);
        let effort = Effort { tolerance: 1e-3, deadline, narrowed: &|_, _| {} };
        let control = Control { limits: Limits { states, memory: usize::MAX }, ..Control::unlimited() };
        first_failure(&self.formulas, self.top, &modules, known, times, effort, control).unwrap()
    }
}

/// The working states, and one more for all that are failed.
struct Whole {
    rates: Vec<Vec<f64>>,
    start: Vec<f64>,
    frequency: f64,
}

impl Whole {
    fn new(system: &System) -> Whole {
        let mut states = vec![Vec::new()];
        for chain in &system.chains {
            states = states
                .iter()
                .flat_map(|known| (0..chain.states()).map(move |it| [&known[..], &[it]].concat()))
                .collect();
        }
        let working: Vec<&Vec<usize>> = states.iter().filter(|it| !system.holds(system.top, it)).collect();
        let failed = working.len();
        let index = |state: &Vec<usize>| working.iter().position(|&it| it == state).unwrap_or(failed);
        let mut whole =
            Whole { rates: vec![vec![0.0; failed + 1]; failed + 1], start: vec![0.0; failed + 1], frequency: 0.0 };
        for state in &states {
            let own = || system.chains.iter().zip(state.iter().copied());
            let initially = |(chain, at): (&ExplicitChain, usize)| {
                chain.initial().find(|&(it, _)| it == at).map_or(0.0, |(_, it)| it)
            };
            whole.start[index(state)] += own().map(initially).product::<f64>();
            for (module, (chain, at)) in own().enumerate().filter(|_| index(state) != failed) {
                for (to, rate) in chain.successors(at) {
                    let next = [&state[..module], &[to], &state[module + 1..]].concat();
                    whole.rates[index(state)][index(&next)] += rate;
                }
            }
            let lasting = |(chain, at): (&ExplicitChain, usize)| {
                let (probabilities, _) = chain.long_run();
                probabilities[at]
            };
            whole.frequency += own().map(lasting).product::<f64>() * whole.rates[index(state)][failed];
        }
        whole
    }

    /// The chain is uniformized at a rate of 10, and the time is a whole number.
    fn unreliability(&self, time: f64) -> f64 {
        let size = self.start.len();
        let onward = |vector: &[f64], matrix: &[Vec<f64>]| {
            let mut sums = vec![0.0; size];
            for (weight, row) in vector.iter().zip(matrix).filter(|(weight, _)| **weight > 0.0) {
                sums.iter_mut().zip(row).for_each(|(sum, entry)| *sum += weight * entry);
            }
            sums
        };
        let mut step = self.rates.clone();
        step.iter_mut().enumerate().for_each(|(state, row)| row[state] = 10.0 - row.iter().sum::<f64>());
        let after_one = |state: usize| {
            let (mut term, mut row) = (vec![0.0; size], vec![0.0; size]);
            term[state] = (-10f64).exp();
            for jumps in 1..60 {
                row.iter_mut().zip(&term).for_each(|(sum, more)| *sum += more);
                term = onward(&term, &step).iter().map(|it| it / f64::from(jumps)).collect();
            }
            row
        };
        let (mut power, mut now): (Vec<Vec<f64>>, _) = ((0..size).map(after_one).collect(), self.start.clone());
        for bit in 0..(time as u64).checked_ilog2().map_or(0, |it| it + 1) {
            if time as u64 >> bit & 1 == 1 {
                now = onward(&now, &power);
            }
            power = power.iter().map(|row| onward(row, &power)).collect();
        }
        now[size - 1]
    }

    /// Eliminates one state after the other. Infinite if the system may never fail.
    fn mttf(&self) -> f64 {
        let (mut rates, failed) = (self.rates.clone(), self.start.len() - 1);
        rates[failed].clone_from(&self.start);
        let mut times: Vec<f64> = (0..=failed).map(|it| f64::from(it < failed)).collect();
        for state in 0..failed {
            let (row, exit) = (rates[state].clone(), rates[state][state + 1..].iter().sum::<f64>());
            for from in (state + 1..=failed).filter(|&it| rates[it][state] > 0.0).collect::<Vec<_>>() {
                let rate = rates[from][state];
                times[from] += rate * times[state] / exit;
                (state + 1..=failed).for_each(|to| rates[from][to] += rate * row[to] / exit.max(f64::MIN_POSITIVE));
            }
        }
        times[failed]
    }
}

fn holds(answer: &Answer, value: f64) -> bool {
    match answer {
        Answer::Undefined => value.is_infinite(),
        Answer::Missing(Missing::NeedsWholeChain { at_least }) => at_least.is_none_or(|it| it <= value),
        _ => answer
            .interval()
            .is_some_and(|[low, high]| low * (1.0 - 1e-8) <= value && value <= high * (1.0 + 1e-8) + 1e-200),
    }
}

#[test]
fn intervals_cut_short_anywhere_hold_the_values_of_the_whole_product() {
    let (times, mut bounded_means) = ([0.0, 1.0, 40.0, 20_000.0], 0);
    for seed in 0..48 {
        let has_draws = seed % 3 == 0;
        let system = System::random(&mut ChaCha8Rng::seed_from_u64(seed), has_draws);
        let whole = Whole::new(&system);
        let (unreliability, mttf) = (times.map(|it| whole.unreliability(it)), whole.mttf());
        let known = KnownBounds { unreliability: Vec::new(), frequency: (seed % 3 == 1).then_some(whole.frequency) };
        for states in [1, 2, 3, 4, 6, 9, 14, 25, usize::MAX] {
            let answers = system.bounded(&known, &times, states);
            assert!(holds(&answers.mttf, mttf), "seed {seed}, {states} states: {:?} for {mttf}", answers.mttf);
            bounded_means += usize::from(matches!(answers.mttf, Answer::Bounded { .. }));
            for ([_, answer], value) in answers.reliability.iter().zip(unreliability) {
                assert!(holds(answer, value), "seed {seed}, {states} states: {answer:?} for {value}");
                assert!(states < usize::MAX || matches!(answer, Answer::Exact(_)), "seed {seed}");
            }
        }
    }
    assert!(bounded_means > 40, "{bounded_means}");
}

#[test]
fn forty_repaired_pairs_are_bounded_for_a_mission_of_any_length() {
    let (count, failure, repair) = (40, 1e-5, 0.1);
    let part =
        |_| ExplicitChain::new([vec![(1, failure)], vec![(0, repair)]], &[(0, 1.0)], Control::unlimited()).unwrap();
    let mut formulas = Formulas::default();
    let pair = |index: usize| {
        let both = [2 * index, 2 * index + 1].map(|it| formulas.leaf(it, [1]));
        formulas.all(both)
    };
    let pairs: Vec<Formula> = (0..count).map(pair).collect();
    let system = System { top: formulas.any(pairs), formulas, chains: (0..2 * count).map(part).collect() };
    // A pair survives with a sum of two exponentials, and the pairs are independent.
    let (sum, product, count) = (3.0 * failure + repair, 2.0 * failure * failure, count as f64);
    let fast = (sum + (sum * sum - 4.0 * product).sqrt()) / 2.0;
    let slow = product / fast;
    let lost = |time: f64| (slow * (-fast * time).exp_m1() - fast * (-slow * time).exp_m1()) / (fast - slow);
    let down = failure / (failure + repair);
    let frequency = count * 2.0 * repair * down * down * (1.0 - down * down).powf(count - 1.0);
    let times = [10.0, 1e4, 1e7];
    let answers = system.bounded(&KnownBounds { unreliability: Vec::new(), frequency: Some(frequency) }, &times, 4000);
    let unreliabilities = times.map(|it| -(count * (-lost(it)).ln_1p()).exp_m1());
    let figures = answers.reliability.iter().map(|[_, it]| it).zip(unreliabilities);
    for (answer, value) in figures.chain([(&answers.mttf, 1.0 / (count * slow) + 1.0 / fast)]) {
        let [low, high] = answer.interval().unwrap();
        assert!(low <= value && value <= high && high - low < 5e-3 * high, "{low} {value} {high}");
    }
}
