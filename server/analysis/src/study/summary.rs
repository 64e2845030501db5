//! From the samples to means, percentiles, their sampling errors, and the values that drive the spread.

use faultnet_markov::Control;
use faultnet_model::Span;
use faultnet_model::diagnostics::Diagnostic;
use indexmap::IndexMap;
use serde::Serialize;
use serde_json::{Value, json};

use super::design::Design;
use super::names::short_name;
use super::sampler::{Sampler, Workspace};
use super::structure::Measure;
use crate::figures::number;
use crate::model_kind::has_delays;
use crate::results::Caveat;
use crate::safety::{Fha, Source};
use crate::settings::TimeUnit;

/// The most variables whose correlations are refined.
const MOST_REFINED: usize = 100;
const BINS: usize = 30;
/// The drivers that get a bar in the tornado chart.
const BARS: usize = 10;

#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Uncertainty {
    pub root: String,
    pub iteration: u32,
    pub samples: usize,
    pub seed: u64,
    pub time: Option<f64>,
    pub time_unit: &'static str,
    /// The key of the measure that the histogram and the drivers are about.
    pub leading: &'static str,
    pub measures: IndexMap<&'static str, Statistics>,
    /// Why a measure is not given.
    pub missing: IndexMap<&'static str, String>,
    pub histogram: Histogram,
    /// The largest share comes first.
    pub drivers: Vec<Driver>,
    pub caveats: Vec<Caveat>,
    #[serde(skip)]
    pub diagnostics: Vec<Diagnostic>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Statistics {
    pub label: String,
    pub time: Option<f64>,
    pub mean: f64,
    pub p05: f64,
    pub median: f64,
    pub p95: f64,
    /// With each value at its median.
    pub at_medians: f64,
    pub errors: Errors,
}

/// Standard errors of sampling.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Errors {
    pub mean: f64,
    pub p05: f64,
    pub median: f64,
    pub p95: f64,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Histogram {
    /// One more than there are counts.
    pub edges: Vec<f64>,
    pub counts: Vec<usize>,
    pub is_logarithmic: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Driver {
    pub name: String,
    pub label: String,
    pub distribution: String,
    /// Its squared rank correlation with the measure, over the sum of all.
    pub share: f64,
    /// The measure with this value at its 5th and its 95th percentile, and the others at their medians.
    pub low: Option<f64>,
    pub high: Option<f64>,
    #[serde(skip)]
    pub span: Span,
}

impl Uncertainty {
    pub fn to_json(&self, source: Source) -> Value {
        let mut object = json!(self);
        self.drivers.iter().enumerate().for_each(|(index, it)| object["drivers"][index]["source"] = source(it.span));
        object
    }

    /// The measures that are no complement of another.
    pub fn main_measures(&self) -> impl Iterator<Item = &Statistics> {
        self.measures.iter().filter(|(key, _)| !["availability", "reliability"].contains(key)).map(|(_, it)| it)
    }
}

impl Design {
    /// The mean of a function of the samples, and its standard error from the differences between slices.
    fn mean(&self, column: &[f64], of: impl Fn(f64) -> f64) -> [f64; 2] {
        let mean = |values: &[f64]| values.iter().map(|&it| of(it)).sum::<f64>() / values.len() as f64;
        let whole = mean(column);
        let distance = (0..self.slices).map(|it| mean(&column[self.samples_of(it)]) - whole).fold(0.0, f64::hypot);
        [whole, distance / ((self.slices * (self.slices - 1)) as f64).sqrt()]
    }

    /// The share of the samples up to a limit. Its error is at least that of one sample.
    fn share_within(&self, column: &[f64], limit: f64) -> [f64; 2] {
        let [share, error] = self.mean(column, |it| f64::from(it <= limit));
        [share, error.max(1.0 / self.samples as f64)]
    }

    fn statistics(&self, column: &[f64], (label, time): (String, Option<f64>), at_medians: f64) -> Statistics {
        let mut sorted = column.to_vec();
        sorted.sort_by(f64::total_cmp);
        let quantile = |share: f64| {
            let rank = (share * sorted.len() as f64 - 0.5).clamp(0.0, (sorted.len() - 1) as f64);
            sorted[rank as usize] + rank.fract() * (sorted[rank.ceil() as usize] - sorted[rank as usize])
        };
        let error = |share: f64| {
            let [_, step] = self.share_within(column, quantile(share));
            (quantile(share + step) - quantile(share - step)) / 2.0
        };
        let [mean, of_mean] = self.mean(column, |it| it);
        let errors = Errors { mean: of_mean, p05: error(0.05), median: error(0.5), p95: error(0.95) };
        Statistics {
            label,
            time,
            mean,
            p05: quantile(0.05),
            median: quantile(0.5),
            p95: quantile(0.95),
            at_medians,
            errors,
        }
    }

    /// For each variable, its squared rank correlation with a column, less what chance alone gives.
    fn correlations(&self, column: &[f64], variables: usize) -> Vec<f64> {
        let (count, mut order, mut ranks) =
            (self.samples as f64, Vec::from_iter(0..self.samples), vec![0.0; self.samples]);
        order.sort_by(|&one, &other| column[one].total_cmp(&column[other]));
        let mut below = 0.0;
        for tied in order.chunk_by(|&one, &other| column[other] - column[one] <= 1e-13 * column[other]) {
            tied.iter().for_each(|&it| ranks[it] = (below + tied.len() as f64 / 2.0) / count - 0.5);
            below += tied.len() as f64;
        }
        let spread = |values: &[f64]| values.iter().map(|it| it * it).sum::<f64>() / count;
        let (variance, mut slopes) = (spread(&ranks), vec![0.0; variables]);
        if variance <= 0.0 {
            return slopes;
        }
        // A large driver is noise to the small ones. So where samples abound, what has been explained is taken out.
        let passes = if variables <= MOST_REFINED && 10 * variables <= self.samples { 3 } else { 1 };
        let (mut rest, mut noise) = (ranks, variance);
        for pass in 1..=passes {
            let steps = self.slopes(&rest, variables);
            slopes.iter_mut().zip(&steps).for_each(|(slope, step)| *slope += step);
            noise = spread(&rest);
            for slice in (0..self.slices).filter(|_| pass < passes) {
                for (step, shares) in steps.iter().zip(self.columns(slice)) {
                    rest[self.samples_of(slice)]
                        .iter_mut()
                        .zip(shares)
                        .for_each(|(it, share)| *it -= step * (share - 0.5));
                }
            }
        }
        slopes.into_iter().map(|it| ((it * it / 12.0 - noise / count) / variance).max(0.0)).collect()
    }

    /// For each variable, the slope of some values of the samples against its share.
    fn slopes(&self, values: &[f64], variables: usize) -> Vec<f64> {
        let mut sums = vec![0.0; variables];
        for slice in 0..self.slices {
            for (sum, shares) in sums.iter_mut().zip(self.columns(slice)) {
                *sum += shares
                    .iter()
                    .zip(&values[self.samples_of(slice)])
                    .map(|(share, it)| (share - 0.5) * it)
                    .sum::<f64>();
            }
        }
        sums.into_iter().map(|it| 12.0 * it / self.samples as f64).collect()
    }
}

impl Histogram {
    fn of(column: &[f64]) -> Histogram {
        let (low, high) = column.iter().fold((f64::INFINITY, 0.0_f64), |(low, high), &it| (low.min(it), high.max(it)));
        let is_logarithmic = low > 0.0 && high > 10.0 * low;
        let bent = |value: f64| if is_logarithmic { value.ln() } else { value };
        let bins = if high - low > 1e-12 * high { BINS } else { 1 };
        let (mut counts, width) = (vec![0; bins], (bent(high) - bent(low)) / bins as f64);
        column.iter().for_each(|&it| counts[(((bent(it) - bent(low)) / width) as usize).min(bins - 1)] += 1);
        let edges =
            (0..=bins).map(|it| bent(low) + width * it as f64).map(|it| if is_logarithmic { it.exp() } else { it });
        Histogram { edges: edges.collect(), counts, is_logarithmic }
    }
}

impl Sampler {
    /// Of the rows that the tasks gave, in order.
    fn column(&self, tasks: &[Vec<f64>], index: usize) -> Vec<f64> {
        let width = self.targets.iter().map(|it| 2 * it.measures.len()).sum();
        tasks.iter().flat_map(|it| it.iter().skip(index).step_by(width)).copied().collect()
    }

    /// The names of a measure's complement and of the measure.
    fn labels(&self, measure: Measure) -> ([String; 2], Option<f64>) {
        let evaluation = &self.study.evaluation;
        let at = |names: [&str; 2], time: f64| {
            (names.map(|it| format!("{it} at {} {}", number(time), evaluation.settings.time_unit.symbol)), Some(time))
        };
        match measure {
            Measure::Unreliability(time) => at(["reliability", "unreliability"], time),
            Measure::Unavailability(Some(time)) => at(["availability", "unavailability"], time),
            Measure::Unavailability(None) if !has_delays(&evaluation.model) => {
                (["probability of no failure", "probability of failure"].map(Into::into), None)
            }
            Measure::Unavailability(None) => {
                (["availability", "unavailability"].map(|it| format!("{it} in the long run")), None)
            }
            Measure::Mttf => ([(); 2].map(|()| format!("MTTF ({})", evaluation.settings.time_unit.symbol)), None),
        }
    }

    /// For the failed class, from the results of all tasks; nothing if only hazards were sampled.
    pub fn summary(&self, tasks: &[Vec<f64>], control: Control) -> Result<Option<Uncertainty>, Vec<Diagnostic>> {
        let Some(target) = self.targets.first().filter(|it| it.hazards.is_empty()) else { return Ok(None) };
        let (evaluation, design, medians) = (&self.study.evaluation, self.design, self.variables.medians());
        let mut workspace = Workspace::default();
        let mut solve = |inputs: &[f64]| {
            let mut row = Vec::new();
            self.solve(inputs, &mut workspace, &mut row, control)
                .map(|()| row)
                .map_err(|it| evaluation.unstudied("sampling the rates", it))
        };
        let (at_medians, mut measures) = (solve(&medians)?, IndexMap::new());
        for (index, &(key, measure)) in target.measures.iter().enumerate() {
            let (labels, time) = self.labels(measure);
            for (side, key) in [(1, Some(key)), (0, key.strip_prefix("un"))] {
                let (column, named) = (2 * index + side, (labels[side].clone(), time));
                measures.extend(
                    key.map(|key| (key, design.statistics(&self.column(tasks, column), named, at_medians[column]))),
                );
            }
        }
        let leading = self.column(tasks, 1);
        let correlations = design.correlations(&leading, self.variables());
        let (total, mut order) =
            (correlations.iter().sum::<f64>().max(f64::MIN_POSITIVE), Vec::from_iter(0..self.variables()));
        order.sort_by(|&one, &other| correlations[other].total_cmp(&correlations[one]));
        let mut drivers = Vec::new();
        for variable in order {
            let mut end = |share: f64| {
                let mut inputs = medians.clone();
                inputs[variable] = self.variables.draw(variable, share);
                solve(&inputs).map(|row| row[1])
            };
            let [low, high] = [0.05, 0.95].map(|share| (drivers.len() < BARS).then(|| end(share)).transpose());
            let (input, distribution) =
                (&self.variables.inputs.all[variable], self.variables.spreads[variable].to_string());
            let (name, span) = (input.name(), input.spans.first().copied().unwrap_or(evaluation.model.root.span));
            drivers.push(Driver {
                label: short_name(&name),
                name,
                distribution,
                share: correlations[variable] / total,
                low: low?,
                high: high?,
                span,
            });
        }
        let mut caveats = evaluation.caveats(Some(&target.class), true);
        caveats.extend(self.variables.caveats(design.samples));
        Ok(Some(Uncertainty {
            root: evaluation.model.root.to_string(),
            iteration: evaluation.iteration.number,
            samples: design.samples,
            seed: design.seed,
            time: self.sampling.time,
            time_unit: evaluation.settings.time_unit.symbol,
            leading: target.measures.first().map_or("", |(key, _)| key),
            measures,
            missing: self.missing.clone(),
            histogram: Histogram::of(&leading),
            drivers,
            caveats,
            diagnostics: self.study.unread_spreads(),
        }))
    }

    /// Gives each hazard that can be judged the probability that it meets its objective.
    pub fn judge(&self, tasks: &[Vec<f64>], fha: &mut Fha) {
        let hours = self.sampling.time.unwrap_or(0.0)
            * (self.study.evaluation.settings.time_unit.seconds / TimeUnit::HOUR.seconds);
        let mut first = 0;
        for target in &self.targets {
            let column = self.column(tasks, first + 1);
            first += 2 * target.measures.len();
            for row in fha.hazards.iter_mut().filter(|it| target.hazards.contains(&(it.number - 1))) {
                let found = match row.objective {
                    _ if row.is_ruled_out => Some([0.0; 2]),
                    Some(limit) if row.turns_on_figure => {
                        Some(self.design.share_within(&column, limit * hours * (1.0 + 1e-9)))
                    }
                    _ => None,
                };
                (row.probability_met, row.probability_met_error) = found.map(|[share, error]| (share, error)).unzip();
            }
        }
        let unsampled = self
            .missing
            .get("hazards")
            .map(|it| Caveat::new("not-sampled", "A hazard is ", "not sampled", &format!(": {it}")));
        fha.heading.caveats.extend(unsampled.into_iter().chain(self.variables.caveats(self.design.samples)));
        fha.heading.diagnostics.extend(self.study.unread_spreads());
    }
}
