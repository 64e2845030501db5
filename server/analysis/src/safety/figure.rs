//! The probability of a top, as `solve` gives it.

use std::sync::atomic::Ordering;
use std::time::Instant;

use faultnet_markov::{Answer, Answers};
use faultnet_model::diagnostics::{Diagnostic, Severity, bounded, limit, missing_parameter};
use faultnet_model::listed;

use super::results::TopProbability;
use super::top::Top;
use super::work::Work;
use super::{Assessed, Inquiry};
use crate::engine::Engine;
use crate::failed_class::FailedClass;
use crate::figures;
use crate::model_kind::has_delays;
use crate::results::Caveat;

#[derive(Clone, Default)]
pub(super) struct Figure {
    pub(super) top: TopProbability,
    /// When it is about: infinite for the long run, and none if there can be no figure.
    pub(super) time: Option<f64>,
    pub(super) caveats: Vec<Caveat>,
    pub(super) diagnostics: Vec<Diagnostic>,
}

impl Figure {
    pub(super) fn exact(&self) -> Option<f64> {
        self.top.probability.filter(|_| self.top.bounds.is_none())
    }
}

/// The share of the time that the next of some figures may take. It is more than an even one, since most take next to none.
pub(super) fn share_of(left: usize) -> f64 {
    (3.0 / left as f64).min(1.0)
}

pub(super) fn as_warning(diagnostic: Diagnostic) -> Diagnostic {
    Diagnostic { severity: diagnostic.severity.max(Severity::Warning), ..diagnostic }
}

/// What only keeps a figure back does not keep back the structure.
pub(super) fn unless_out_of_reach<T>(outcome: Assessed<T>, warnings: &mut Vec<Diagnostic>) -> Assessed<Option<T>> {
    let is_about_figures =
        |it: &Diagnostic| ["limit", "unsupported", "not-converged", "missing-parameter"].contains(&it.code.name);
    match outcome {
        Err(reasons) if !reasons.is_empty() && reasons.iter().all(is_about_figures) => {
            warnings.extend(reasons.into_iter().map(as_warning));
            Ok(None)
        }
        outcome => outcome.map(Some),
    }
}

impl Work<'_> {
    pub(super) fn has_values(&self) -> bool {
        self.causal.events.values().any(|it| it.occurrence.is_some())
    }

    /// Whether there can be figures, with what holds for them all or why there are none.
    pub(super) fn quantification(&self, class: Option<&FailedClass>) -> (bool, Vec<Caveat>, Vec<Diagnostic>) {
        let missing = missing_parameter::check(&self.valued.model, self.parameters);
        let mut caveats = self.assessment.evaluation.caveats(class, self.has_values());
        for caveat in &mut caveats {
            // The tree and the cut sets have every cause.
            caveat.message = caveat.message.replacen("This result leaves", "Each probability leaves", 1);
        }
        if !missing.is_empty() {
            let symbols = missing.iter().flat_map(|it| &it.fixes).filter_map(|fix| match fix {
                faultnet_model::diagnostics::Fix::SetParameter(name) => Some(name),
                _ => None,
            });
            let after = format!(": {}.", listed(symbols));
            caveats.insert(
                0,
                Caveat::new("missing-parameter", "There is no figure, since ", "a symbol has no value", &after),
            );
        }
        (self.has_values() && missing.is_empty(), caveats, missing.into_iter().map(as_warning).collect())
    }

    /// The interval of an answer, with a warning if it is not exact.
    pub(super) fn interval(&self, answer: &Answer, what: &str, warnings: &mut Vec<Diagnostic>) -> Option<[f64; 2]> {
        let root = &self.causal.model.root;
        warnings.extend(match answer {
            Answer::Bounded { .. } => Some(bounded::at(root, &format!("{what} is"), self.advice())),
            Answer::Missing(missing) => {
                let message = format!("{what} is missing: {}", self.valued.reason(missing, self.control.limits));
                Some(as_warning(limit::CODE.at(root.span, message)))
            }
            Answer::Exact(_) | Answer::Undefined => None,
        });
        answer.interval()
    }

    pub(super) fn figure(&self, top: &Top) -> Assessed<Figure> {
        self.figure_by(top, &mut Engine::new(top.measured, &|_, _| {}, self.control), 1.0)
    }

    /// They share the time limit, and the proofs about the model. Nothing for one that fails, or that there is no time for.
    pub(super) fn figures(&self, inquiries: &[Inquiry]) -> Vec<Option<TopProbability>> {
        let (deadline, measured) = (self.deadline(1.0), [&self.assessment.evaluation, self.valued]);
        let mut engines = measured.map(|it| Engine::new(it, &|_, _| {}, self.control));
        let figure = |(done, inquiry): (usize, &Inquiry)| {
            let is_wanted = Instant::now() < deadline && !self.control.cancelled.load(Ordering::Relaxed);
            let top = is_wanted.then(|| self.top_of(inquiry))?.ok()?;
            let engine = engines.iter_mut().find(|it| std::ptr::eq(it.evaluation, top.measured))?;
            Some(self.figure_by(&top, engine, share_of(inquiries.len() - done)).ok()?.top)
        };
        inquiries.iter().enumerate().map(figure).collect()
    }

    fn figure_by(&self, top: &Top, engine: &mut Engine, share: f64) -> Assessed<Figure> {
        let (is_quantified, caveats, mut diagnostics) = self.quantification(Some(&top.class));
        diagnostics.extend(top.diagnostics());
        let is_timeless = !has_delays(&top.measured.model);
        let measure = match self.time {
            _ if is_timeless => "probability".into(),
            Some(time) => {
                format!("unavailability at {} {}", figures::number(time), self.valued.settings.time_unit.symbol)
            }
            None => "unavailability in the long run".into(),
        };
        let mut figure =
            Figure { top: TopProbability { measure, ..TopProbability::default() }, time: None, caveats, diagnostics };
        if !is_quantified || top.class.is_empty() {
            figure.top.measure = "probability".into();
            return Ok(figure);
        } else if self.time.is_none() && !is_timeless && self.causal.repairs.is_empty() {
            return Ok(without_time(figure));
        }
        let outcome = engine.chances(&top.class, self.time.as_slice(), false, share);
        let (Answers { availability, at, .. }, races) =
            unless_out_of_reach(outcome, &mut figure.diagnostics)?.unwrap_or_default();
        figure.diagnostics.extend(races);
        let [works, fails] = at.into_iter().next().map_or(availability, |it| it.availability);
        if self.time.is_none() && !is_timeless && works.interval() == Some([0.0; 2]) {
            return Ok(without_time(figure));
        }
        let interval = self.interval(&fails, "the probability of the top", &mut figure.diagnostics);
        (figure.top.probability, figure.top.bounds) =
            (interval.map(|[_, high]| high), interval.filter(|[low, high]| low < high));
        figure.time = Some(self.time.unwrap_or(f64::INFINITY));
        figure.caveats.extend(match interval {
            None => Some(Caveat::new("limit", "The probability was ", figures::NOT_COMPUTED, ". A warning says why.")),
            Some([low, high]) => (low < high).then(bounded_caveat),
        });
        Ok(figure)
    }
}

pub(super) fn bounded_caveat() -> Caveat {
    Caveat::new(
        "bounded",
        "A probability is ",
        "only bounded",
        ": the model is too large for an exact one, and the true value lies in the interval.",
    )
}

pub(super) fn no_mission_time() -> Caveat {
    Caveat::new(
        "no-mission-time",
        "There is ",
        "no mission time",
        ". For probabilities, give one with `--time`, or as `times` in faultnet.toml.",
    )
}

/// A system that ends up failed has no figure of any use in the long run.
fn without_time(mut figure: Figure) -> Figure {
    figure.top.measure = "probability".into();
    figure.caveats.push(no_mission_time());
    figure
}
