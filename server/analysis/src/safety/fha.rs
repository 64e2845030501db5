//! The functional hazard assessment: each hazard record with its probability per hour, against its objective.

use faultnet_model::dependability::{Atom, Condition, Hazard};
use faultnet_model::diagnostics::Diagnostic;
use indexmap::{IndexMap, IndexSet};

use super::Assessed;
use super::figure::{bounded_caveat, no_mission_time, share_of, unless_out_of_reach};
use super::objectives::{LIKELIHOOD, Objective, SEVERITY};
use super::results::{Fha, HazardRow};
use super::top::title;
use super::work::Work;
use crate::engine::Engine;
use crate::failed_class::FailedClass;
use crate::figures::counted;
use crate::settings::TimeUnit;

/// A figure that is above its objective by no more than this share differs only by rounding.
const ROUNDING: f64 = 1e-9;

/// What the model says of one condition, whatever its objective.
#[derive(Clone, Default)]
pub(super) struct Standing {
    /// Per hour, from the causes that have a value.
    pub(super) interval: Option<[f64; 2]>,
    /// None if the model is too large to tell.
    pub(super) single_points: Option<Vec<usize>>,
    pub(super) unvalued: Vec<usize>,
    pub(super) has_no_cause: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Verdict {
    Met,
    Missed { by_figure: bool, by_single_point: bool },
    NoObjective,
    Undecided(Gap),
}

/// What keeps an objective from being decided.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Gap {
    Cause,
    Values,
    Symbols,
    MissionTime,
    Limits,
}

pub(super) struct Judged {
    pub(super) number: usize,
    pub(super) objective: Objective,
    pub(super) standing: Standing,
    pub(super) verdict: Verdict,
}

impl Work<'_> {
    fn hours(&self) -> Option<f64> {
        self.time
            .filter(|it| *it > 0.0)
            .map(|it| it * (self.valued.settings.time_unit.seconds / TimeUnit::HOUR.seconds))
    }

    /// `hazards` are positions in the causal model.
    pub(super) fn judge(&mut self, hazards: &[usize], warnings: &mut Vec<Diagnostic>) -> Assessed<Vec<Judged>> {
        let (causal, (is_quantified, ..)) = (self.causal, self.quantification(None));
        let conditions: IndexSet<&Condition<Atom>> =
            hazards.iter().filter_map(|&it| causal.hazards[it].condition.as_ref()).collect();
        let (mut engine, mut standings) = (Engine::new(self.valued, &|_, _| {}, self.control), IndexMap::new());
        for (done, &condition) in conditions.iter().enumerate() {
            let share = share_of(conditions.len() - done);
            let mut interval = None;
            if let Some((time, hours)) = self.time.zip(self.hours()).filter(|_| is_quantified && !condition.is_false())
            {
                let class = FailedClass { names: vec!["Hazard".into()], ..FailedClass::of(condition.clone()) };
                let (answers, races) =
                    unless_out_of_reach(engine.chances(&class, &[time], true, share), warnings)?.unwrap_or_default();
                warnings.extend(races);
                let within = answers
                    .at
                    .first()
                    .and_then(|it| self.interval(&it.reliability[1], "the probability of a hazard", warnings));
                interval = within.map(|ends| ends.map(|it| it / hours));
            }
            standings.insert(condition, self.standing(condition, interval, 1.0 / conditions.len() as f64)?);
        }
        let judged = |&index: &usize| {
            let hazard = &causal.hazards[index];
            let standing = hazard.condition.as_ref().and_then(|it| standings.get(it)).cloned();
            let standing = standing.unwrap_or(Standing { has_no_cause: true, ..Standing::default() });
            let objective = self.assessment.objectives.of(hazard);
            Judged {
                number: index + 1,
                verdict: self.verdict(&objective, &standing, is_quantified),
                objective,
                standing,
            }
        };
        Ok(hazards.iter().map(judged).collect())
    }

    fn standing(&mut self, condition: &Condition<Atom>, interval: Option<[f64; 2]>, share: f64) -> Assessed<Standing> {
        let (causal, deadline) = (self.causal, self.deadline(share));
        let has_no_value = |event: &usize| causal.events[*event].occurrence.is_none();
        let behind = self.possibilities().events_behind(condition);
        let is_plain = !behind.iter().any(has_no_value) && interval.is_some_and(|[_, high]| high > 0.0);
        let sets = self.possibilities().cut_sets(condition, is_plain.then_some(1), deadline);
        let sets = self.unless_too_large(sets)?;
        let all = sets.as_ref().filter(|it| it.complete_up_to().is_none());
        let unvalued: Vec<usize> = all.map_or(behind, |it| it.events()).into_iter().filter(has_no_value).collect();
        let has_no_cause = all.is_some_and(|it| it.is_empty()) && interval.is_none_or(|[_, high]| high == 0.0);
        // A figure of 0 that only says that values are missing is none.
        let interval = interval.filter(|&[_, high]| high > 0.0 || unvalued.is_empty() && !has_no_cause);
        Ok(Standing { interval, single_points: sets.map(|it| it.singles()), unvalued, has_no_cause })
    }

    fn verdict(&self, objective: &Objective, standing: &Standing, is_quantified: bool) -> Verdict {
        let exceeds = |value: f64| objective.per_hour.is_some_and(|it| value > it * (1.0 + ROUNDING));
        let by_figure = standing.interval.is_some_and(|[low, _]| exceeds(low));
        let by_single_point =
            objective.is_catastrophic && standing.single_points.as_ref().is_some_and(|it| !it.is_empty());
        let is_open = standing.interval.is_none_or(|[_, high]| exceeds(high))
            || objective.is_catastrophic && standing.single_points.is_none();
        Verdict::Undecided(match objective.per_hour {
            _ if by_figure || by_single_point => return Verdict::Missed { by_figure, by_single_point },
            None => return Verdict::NoObjective,
            _ if standing.has_no_cause => Gap::Cause,
            _ if !standing.unvalued.is_empty() => Gap::Values,
            _ if self.hours().is_none() => Gap::MissionTime,
            _ if !is_quantified => Gap::Symbols,
            _ if is_open => Gap::Limits,
            _ => return Verdict::Met,
        })
    }

    pub(super) fn fha(&mut self, hazards: &[usize]) -> Assessed<Fha> {
        let (is_quantified, mut caveats, mut diagnostics) = self.quantification(None);
        let judged = self.judge(hazards, &mut diagnostics)?;
        diagnostics.extend(self.misses(&judged)?);
        let mut seen = IndexSet::new();
        diagnostics.retain(|it| seen.insert((it.span, it.message.clone())));
        caveats.extend((is_quantified && self.hours().is_none()).then(no_mission_time));
        caveats.extend(
            judged.iter().any(|it| it.standing.interval.is_some_and(|[low, high]| low < high)).then(bounded_caveat),
        );
        caveats.retain(|_| !hazards.is_empty());
        let hazards = judged.into_iter().map(|it| self.row(&self.causal.hazards[it.number - 1], it)).collect();
        Ok(Fha { heading: self.heading("", caveats, diagnostics), hazards })
    }

    fn row(&self, hazard: &Hazard, Judged { number, objective, standing, verdict }: Judged) -> HazardRow {
        let names = |events: &[usize]| events.iter().map(|&it| self.event_name(it)).collect();
        let missed = matches!(verdict, Verdict::Missed { .. });
        HazardRow {
            number,
            component: hazard.component.to_string(),
            element: hazard.element.to_string(),
            title: title(hazard),
            severity: hazard.field(&SEVERITY).map(|it| it.text.clone()),
            likelihood: hazard.field(&LIKELIHOOD).map(|it| it.text.clone()),
            objective: objective.per_hour,
            objective_from: objective.origin,
            probability: standing.interval.map(|[_, high]| high),
            bounds: standing.interval.filter(|[low, high]| low < high),
            met: (verdict == Verdict::Met || missed && standing.unvalued.is_empty()).then_some(!missed),
            missed,
            probability_met: None,
            probability_met_error: None,
            is_ruled_out: matches!(verdict, Verdict::Missed { by_single_point: true, .. }),
            turns_on_figure: standing.unvalued.is_empty()
                && !standing.has_no_cause
                && (!objective.is_catastrophic || standing.single_points.is_some()),
            verdict: match verdict {
                Verdict::Met => "met".into(),
                Verdict::Missed { by_figure: true, by_single_point: true } => {
                    "missed: too likely, and single point of failure".into()
                }
                Verdict::Missed { by_figure: true, .. } => "missed: too likely".into(),
                Verdict::Missed { .. } => "missed: single point of failure".into(),
                Verdict::NoObjective => "no objective".into(),
                Verdict::Undecided(Gap::Cause) => "undecided: the model gives it no cause".into(),
                Verdict::Undecided(Gap::Values) => {
                    format!("undecided: {} with no value", counted(standing.unvalued.len(), "cause"))
                }
                Verdict::Undecided(Gap::Symbols) => "undecided: a symbol has no value".into(),
                Verdict::Undecided(Gap::MissionTime) => "undecided: no mission time".into(),
                Verdict::Undecided(Gap::Limits) => "undecided: too large".into(),
            },
            single_points: names(standing.single_points.as_deref().unwrap_or_default()),
            unvalued: names(&standing.unvalued),
            property: hazard.property.to_string(),
            fields: hazard.fields.iter().map(|it| (it.name.to_string(), it.text.clone())).collect(),
            span: hazard.span,
        }
    }
}
