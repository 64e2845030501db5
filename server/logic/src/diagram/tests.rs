//! Every method against the enumeration of all values, on random formulas.

use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use faultnet_markov::{Control, Effort, Failure, Limits, Missing};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::order::Order;
use super::{Diagram, Flow, part, split, truncated};
use crate::budget::Budget;
use crate::formula::{Formula, Formulas, Node};

struct Case {
    formulas: Formulas,
    top: Formula,
    laws: Vec<Vec<f64>>,
    flows: Vec<Vec<Flow>>,
}

fn random_law(random: &mut ChaCha8Rng, arity: usize) -> Vec<f64> {
    let mut mass = |value: usize| match random.random_range(0..8) {
        0 if value > 0 => 0.0,
        1 | 2 => 1e-12,
        _ => random.random_range(0.01..1.0),
    };
    let masses: Vec<f64> = (0..arity).map(&mut mass).collect();
    masses.iter().map(|it| it / masses.iter().sum::<f64>()).collect()
}

fn case(seed: u64) -> Case {
    let random = &mut ChaCha8Rng::seed_from_u64(seed);
    let arities: Vec<usize> = (0..7).map(|_| [2, 2, 2, 2, 3, 4][random.random_range(0..6)]).collect();
    let (mut formulas, mut pool) = (Formulas::default(), Vec::new());
    let (negation, sharing) = ([0.0, 0.3][seed as usize % 2], [0.05, 0.3, 0.6][seed as usize % 3]);
    for variable in (0..7).chain((0..seed as usize % 5).map(|it| 2 * it % 7)) {
        let set = random.random_range(1..1 << (arities[variable] - 1)) << 1;
        pool.push(formulas.among(variable, arities[variable], |it| set >> it & 1 == 1));
    }
    for sharing in [sharing; 8].into_iter().chain([0.0; 20]) {
        if pool.len() == 1 {
            break;
        }
        let mut parts = Vec::new();
        for _ in 0..random.random_range(2..6).min(pool.len()) {
            let position = random.random_range(0..pool.len());
            let part = if random.random_bool(sharing) { pool[position] } else { pool.swap_remove(position) };
            parts.push(part.negated_if(random.random_bool(negation)));
        }
        pool.push(formulas.at_least([1, 1, 2, parts.len()][random.random_range(0..4)], parts));
    }
    let mut flows = vec![Vec::new(); 7];
    for (flows, &arity) in flows.iter_mut().zip(&arities) {
        for (from, to) in (0..arity * arity).map(|it| (it / arity, it % arity)) {
            if random.random_bool(if from < to { 0.7 } else { 0.1 }) {
                flows.push(Flow { from, to, rate: random.random_range(0.1..1.0) });
            }
        }
    }
    Case { formulas, top: pool[0], laws: arities.iter().map(|&it| random_law(random, it)).collect(), flows }
}

impl Case {
    fn holds(&self, formula: Formula, values: &[usize]) -> bool {
        let plain = match self.formulas.node(formula) {
            Node::False => false,
            Node::Leaf { variable, values: meant } => meant.contains(&values[*variable]),
            Node::AtLeast(count, parts) => parts.iter().filter(|&&it| self.holds(it, values)).count() >= *count,
        };
        plain != formula.is_negated()
    }

    /// Every combination of values with its probability, given the value of one variable if any.
    fn combinations(&self, given: Option<(usize, usize)>) -> Vec<(Vec<usize>, f64)> {
        let mut all = vec![(Vec::new(), 1.0)];
        for (variable, law) in self.laws.iter().enumerate() {
            let choices: Vec<(usize, f64)> = match given {
                Some((fixed, value)) if fixed == variable => vec![(value, 1.0)],
                _ => law.iter().copied().enumerate().collect(),
            };
            for (values, mass) in std::mem::take(&mut all) {
                all.extend(choices.iter().map(|&(value, own)| ([&values[..], &[value]].concat(), mass * own)));
            }
        }
        all
    }

    fn outcomes(&self) -> [f64; 2] {
        let mut sums = [0.0; 2];
        for (values, mass) in self.combinations(None) {
            sums[usize::from(self.holds(self.top, &values))] += mass;
        }
        sums
    }

    fn exact(&self) -> Diagram {
        Diagram::compile_small(&self.formulas, self.top, 100_000).expect("the formula is small")
    }

    fn compile(&self, memory: usize, time: Duration, cancelled: bool) -> Result<Diagram, Missing> {
        let effort = Effort { tolerance: 1e-6, deadline: Instant::now() + time, narrowed: &|_, _| {} };
        let control =
            Control { limits: Limits { states: 0, memory }, cancelled: &AtomicBool::new(cancelled), progress: &|_| {} };
        Diagram::compile(&self.formulas, self.top, &self.laws, effort, control)
    }

    fn assert_held_by(&self, diagram: &Diagram) {
        for ([low, high], exact) in diagram.probability(&self.laws).into_iter().zip(self.outcomes()) {
            assert!(low <= exact * (1.0 + 1e-12) && exact <= high * (1.0 + 1e-12), "{low} {exact} {high}");
        }
    }
}

#[track_caller]
fn assert_close(found: f64, expected: f64) {
    assert!((found - expected).abs() <= 1e-9 * expected, "{found} is not {expected}");
}

const HOUR: Duration = Duration::from_secs(3600);

#[test]
fn probabilities_are_those_of_enumeration() {
    for case in (0..400).map(case) {
        let diagram = case.exact();
        assert!(diagram.probability(&case.laws).iter().all(|[low, high]| low == high));
        case.assert_held_by(&diagram);
    }
}

#[test]
fn crossings_are_those_of_enumeration() {
    for case in (0..400).map(case) {
        let (mut frequency, mut can_fall) = (0.0, false);
        for (variable, flows) in case.flows.iter().enumerate() {
            for flow in flows {
                for (mut values, mass) in case.combinations(Some((variable, flow.from))) {
                    let before = case.holds(case.top, &values);
                    values[variable] = flow.to;
                    let after = case.holds(case.top, &values);
                    frequency += f64::from(!before && after) * mass * flow.rate;
                    can_fall |= before && !after;
                }
            }
        }
        let diagram = case.exact();
        assert_close(diagram.frequency(&case.laws, &case.flows).expect("it is exact"), frequency);
        assert_eq!(diagram.can_fall(&case.flows), Some(can_fall));
    }
}

#[test]
fn every_truncation_holds_the_exact_value_for_any_laws() {
    let budget = Budget { most_nodes: 1 << 20, deadline: None, cancelled: &AtomicBool::new(false) };
    let mut inexact = 0;
    for seed in 0..600 {
        let mut case = case(seed);
        let (order, threshold) =
            (Order::ALL[seed as usize % Order::ALL.len()], [0.3, 0.03, 1e-3, 1e-9, 0.0][seed as usize / 7 % 5]);
        let mut diagram = Diagram { parts: Vec::new() };
        for circuit in split::independent_parts(&case.formulas, case.top) {
            let chances = part::chances(&diagram.parts, &case.laws);
            let (part, _) =
                truncated::bound(&circuit, order, threshold, &case.laws, &chances, budget).expect("it fits");
            diagram.parts.push(part);
        }
        assert!(threshold > 0.0 || diagram.is_exact());
        inexact += usize::from(!diagram.is_exact());
        case.assert_held_by(&diagram);
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        case.laws = case.laws.iter().map(|it| random_law(random, it.len())).collect();
        case.assert_held_by(&diagram);
    }
    assert!(inexact > 100);
}

#[test]
fn any_limit_gives_an_interval_that_holds_the_exact_value() {
    for case in (0..100).map(case) {
        for memory in [0, 400, 1000, 2000, 4000] {
            case.assert_held_by(&case.compile(memory, HOUR, false).expect("it is not cancelled"));
        }
        case.assert_held_by(&case.compile(usize::MAX, Duration::ZERO, false).expect("it is not cancelled"));
        assert!(case.compile(usize::MAX, HOUR, false).is_ok_and(|it| it.is_exact()));
        assert_eq!(case.compile(usize::MAX, HOUR, true).err(), Some(Missing::Failure(Failure::Cancelled)));
    }
}

#[test]
fn a_wide_threshold_stays_small() {
    let (mut formulas, laws) = (Formulas::default(), vec![vec![0.99, 0.01]; 200]);
    let leaves: Vec<Formula> = (0..200).map(|it| formulas.leaf(it, [1])).collect();
    let top = formulas.at_least(3, leaves);
    let diagram = Diagram::compile_small(&formulas, top, 600).expect("it has 3 * 198 nodes");
    let at_most_two = 0.99f64.powi(198) * (0.99 * 0.99 + 200.0 * 0.99 * 0.01 + 19900.0 * 1e-4);
    assert_close(diagram.probability(&laws)[0][0], at_most_two);
    assert!(Diagram::compile_small(&formulas, top, 500).is_none());
}

/// As written, all of the first variables come before their partners, which takes 2^40 nodes.
#[test]
fn another_order_takes_over_from_a_bad_one() {
    let (mut formulas, laws) = (Formulas::default(), vec![vec![0.9, 0.1]; 80]);
    let leaves: Vec<Formula> = (0..80).map(|it| formulas.leaf(it, [1])).collect();
    let pairs: Vec<Formula> = (0..40).map(|it| formulas.all([leaves[it], leaves[40 + it]])).collect();
    let parts = [formulas.any(leaves[..40].to_vec()), formulas.any(pairs)];
    let top = formulas.all(parts);
    let diagram = Diagram::compile_small(&formulas, top, 1 << 20).expect("a good order is linear");
    assert_close(diagram.probability(&laws)[0][0], 0.99f64.powi(40));
}
