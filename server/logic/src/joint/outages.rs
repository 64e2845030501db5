//! How long an outage lasts: the time until the system first works again, from the long-run mix of ways into failure.

use std::sync::atomic::Ordering;
use std::time::Instant;

use faultnet_markov::{
    Admission, Answer, Control, Effort, Failure, Generator, Knowledge, Successor, bound_first_failure,
};
use indexmap::IndexMap;

use super::product::{Difference, JointModule, Product};
use super::starts;
use crate::formula::{Formula, Formulas};

const METHOD: &str = "likeliest outages first";
/// The most transitions that are tried in search of ways into failure, and the most ways that are kept.
const MOST_WORK: usize = 800_000;
const MOST_ENTRIES: usize = 20_000;
/// Well above the relative error of the frequency and of the laws.
const SLACK: f64 = 1e-8;

/// A product whose formula is that the system works, and that starts where outages do.
struct Outages<'a> {
    product: Product<'a>,
    /// The likeliest last. Each has its probability, and that of itself and all before it.
    entries: Vec<(Vec<Difference>, [f64; 2])>,
}

/// The probability that an outage ends within each time. Failures come at `frequency` in the long run.
pub(crate) fn maintainability(
    formulas: &Formulas,
    top: Formula,
    modules: &[JointModule],
    frequency: f64,
    times: &[f64],
    effort: Effort,
    control: Control,
) -> Result<Vec<Answer>, Failure> {
    let mut product = Product::new(formulas, !top, modules, starts::in_long_run);
    let (mut flows, mut found, mut work) = (IndexMap::<Vec<Difference>, f64>::new(), 0.0, 0);
    let most_entries = MOST_ENTRIES.min(control.limits.states);
    while let Some([probability, _]) = product.starts_left() {
        let is_enough = work > MOST_WORK / 8 && found >= frequency * (1.0 - effort.tolerance / 4.0);
        let is_stopped = control.cancelled.load(Ordering::Relaxed) || Instant::now() > effort.deadline;
        if is_enough || is_stopped || work > MOST_WORK || flows.len() >= most_entries {
            break;
        }
        work += product.endings_of_start(|entry, rate| {
            *flows.entry(entry.to_vec()).or_default() += probability * rate;
            found += probability * rate;
        });
    }
    let bounded = |low: f64, high: f64| Answer::Bounded { low, high: high.min(1.0), method: METHOD };
    if !found.is_normal() {
        return Ok(vec![bounded(0.0, 1.0); times.len()]);
    }
    let is_whole = product.starts_left().is_none();
    let share = if is_whole { 1.0 } else { (found / frequency).min(1.0) * (1.0 - SLACK) };
    flows.sort_by(|_, one, _, other| one.total_cmp(other));
    let with_total = |total: &mut f64, (entry, flow): (Vec<Difference>, f64)| {
        *total += flow / found;
        Some((entry, [flow / found, *total]))
    };
    let mut outages = Outages { product, entries: flows.into_iter().scan(0.0, with_total).collect() };
    let of_known = bound_first_failure(
        &mut outages,
        Knowledge::default(),
        times,
        Effort { narrowed: &|_, _| {}, tolerance: effort.tolerance.max(1.0 - share), ..effort },
        control,
    )?;
    // The outages that were not found may all end in time, or none.
    let of_all = |[_, ends]: [Answer; 2]| match ends.interval() {
        Some([low, high]) if !is_whole => bounded(low * share * (1.0 - SLACK), high * share + (1.0 - share) + SLACK),
        _ => ends,
    };
    Ok(of_known.reliability.into_iter().map(of_all).collect())
}

impl Generator for Outages<'_> {
    fn starts_left(&self) -> Option<[f64; 2]> {
        self.entries.last().map(|&(_, probabilities)| probabilities)
    }

    fn take_start(&mut self) -> Successor {
        self.entries.pop().map_or(Successor::LeftOut, |(entry, _)| self.product.start_at(entry))
    }

    fn expand(
        &mut self,
        state: usize,
        admission: &mut Admission,
        row: &mut Vec<(Successor, f64)>,
        control: Control,
    ) -> Result<(), Failure> {
        self.product.expand(state, admission, row, control)
    }

    fn states(&self) -> usize {
        self.product.states()
    }

    fn bytes(&self) -> usize {
        self.product.bytes() + 100 * self.entries.len()
    }

    fn fastest_exit(&self) -> f64 {
        self.product.fastest_exit()
    }
}
