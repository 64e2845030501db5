//! Derivatives of chains against closed forms, and against central differences on random ones.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::backward::Slopes;
use super::{at_time, settling};
use crate::Control;
use crate::chain::{Chain, Edge};
use crate::linear::METHODS;
use crate::long_run::long_run;
use crate::measures::distributions_at;
use crate::passage::Passage;
use crate::transient::Method;

/// Each move has a label of its own, in the order of the rows.
struct Rows {
    offsets: Vec<usize>,
    edges: Vec<Edge>,
    rates: Vec<f64>,
}

impl Rows {
    fn new(rows: Vec<Vec<(usize, f64)>>) -> Rows {
        let offsets = (0..=rows.len()).map(|it| rows[..it].iter().map(Vec::len).sum()).collect();
        let (edges, rates) = rows
            .concat()
            .into_iter()
            .zip(0..)
            .map(|((to, rate), label)| (Edge { state: to as u32, label }, rate))
            .unzip();
        Rows { offsets, edges, rates }
    }

    /// Sparse ones fall into several groups. The last state is never left.
    fn random(seed: u64) -> Rows {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let (count, density) = (random.random_range(3..9), random.random_range(0.1..0.5));
        let mut row = |from: usize| {
            let is_onward = |to: usize| to == from + 1 && (!seed.is_multiple_of(3) || from < count / 2);
            let targets: Vec<usize> = (0..count)
                .filter(|&to| to != from && from + 1 < count && (is_onward(to) || random.random_bool(density)))
                .collect();
            targets.into_iter().map(|to| (to, 10f64.powf(random.random_range(-1.0..1.0)))).collect()
        };
        Rows::new((0..count).map(&mut row).collect())
    }

    fn chain(&self) -> Chain<'_> {
        Chain { offsets: &self.offsets, edges: &self.edges, rates: self.rates.clone(), initial: vec![(0, 1.0)] }
    }

    #[track_caller]
    fn assert_differences(&self, slopes: &Slopes, measure: impl Fn(&Chain) -> f64, what: &str) {
        for (label, slope) in slopes.rates.iter().enumerate() {
            let moved = |factor: f64| {
                let mut chain = self.chain();
                chain.rates[label] *= factor;
                measure(&chain)
            };
            let (got, want) = (slope.value * self.rates[label], (moved(1.0 + 1e-4) - moved(1.0 - 1e-4)) / 2e-4);
            assert!(
                (got - want).abs() < 1e-6 * (1.0 + moved(1.0).abs()),
                "{what}, label {label}: {got:e}, wanted {want:e}"
            );
        }
    }
}

#[test]
fn every_method_agrees_with_central_differences() {
    let control = Control::unlimited();
    for seed in 0..150 {
        let rows = Rows::random(seed);
        let chain = rows.chain();
        let rewards: Vec<f64> = (0..chain.len()).map(|it| [0.0, 1.0, -0.5][(it + seed as usize / 3) % 3]).collect();
        let mean = |law: Vec<f64>| law.iter().zip(&rewards).map(|(it, reward)| it * reward).sum::<f64>();
        let in_the_end = |it: &Chain| mean(long_run(it, &METHODS, control).unwrap().probabilities);
        rows.assert_differences(
            &settling::long_run_slopes(&chain, &rewards, control).unwrap(),
            in_the_end,
            &format!("long run {seed}"),
        );

        let sets: Vec<Vec<bool>> = (0..chain.len()).map(|own| (0..chain.len()).map(|it| it == own).collect()).collect();
        let at = |it: &Chain| {
            mean(distributions_at(it, None, &sets, &[1.3], control).unwrap()[0].iter().map(|it| it.inside).collect())
        };
        for method in [Method::Uniformization, Method::Squaring, Method::Resolvent] {
            rows.assert_differences(
                &at_time::slopes_by(method, &chain, &rewards, 1.3).unwrap(),
                at,
                &format!("{method:?} {seed}"),
            );
        }
        if !seed.is_multiple_of(3) {
            let until = |it: &Chain| {
                Passage::new(it, &it.initial, &sets[it.len() - 1]).mean(&METHODS, "", control).unwrap().unwrap().0
            };
            rows.assert_differences(
                &settling::mean_time_slopes(&chain, control).unwrap(),
                until,
                &format!("mean time {seed}"),
            );
        }
    }
}

#[test]
fn a_mean_time_keeps_the_digits_of_its_derivatives_however_quick_the_repair() {
    // Three faults in a row, of which the first two are repaired: the mean time is 3/l + 2m/l^2 + m^2/l^3.
    let (fault, repair) = (1e-7, 10.0);
    let rows = Rows::new(vec![vec![(1, fault)], vec![(2, fault), (0, repair)], vec![(3, fault), (1, repair)], vec![]]);
    let slopes = settling::mean_time_slopes(&rows.chain(), Control::unlimited()).unwrap().rates;
    let sum = |labels: &[usize]| labels.iter().map(|&it| slopes[it].value).sum::<f64>();
    let by_fault = -3.0 / fault.powi(2) - 4.0 * repair / fault.powi(3) - 3.0 * repair * repair / fault.powi(4);
    let by_repair = 2.0 / fault.powi(2) + 2.0 * repair / fault.powi(3);
    assert!((sum(&[0, 1, 3]) / by_fault - 1.0).abs() < 1e-12 && (sum(&[2, 4]) / by_repair - 1.0).abs() < 1e-12);
}
