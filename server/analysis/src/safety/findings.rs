//! Objectives that are missed or cannot be decided, as findings at their hazards.

use faultnet_model::dependability::{Atom, Condition, Hazard};
use faultnet_model::diagnostics::{Diagnostic, objective_missed, objective_undecided};
use faultnet_model::{Span, listed};
use indexmap::IndexMap;

use super::fha::{Gap, Judged, Verdict};
use super::top::title;
use super::work::Work;
use super::{Assessed, Assessment};
use crate::figures::{self, counted, number};

const MOST_CAUSES: usize = 5;

/// One record is a hazard of each instance of its component. Gives the likeliest of each record, and how many there are.
fn by_record<'j>(hazards: &[Hazard], judged: impl Iterator<Item = &'j Judged>) -> Vec<(&'j Judged, usize)> {
    let (mut records, figure) =
        (IndexMap::<Span, (&Judged, usize)>::new(), |it: &Judged| it.standing.interval.map(|[_, high]| high));
    for own in judged {
        let (worst, count) = records.entry(hazards[own.number - 1].span).or_insert((own, 0));
        (*worst, *count) = (if figure(own) > figure(worst) { own } else { *worst }, *count + 1);
    }
    records.into_values().collect()
}

fn spoken(hazard: &Hazard, count: usize) -> String {
    let others = if count > 1 { format!(" (and of {})", counted(count - 1, "other instance")) } else { String::new() };
    let owner = if hazard.component.is_empty() { String::new() } else { format!(" of `{}`{others}", hazard.component) };
    format!("the hazard \"{}\"{owner}", title(hazard))
}

/// The positions of the hazards that something is asked of.
fn with_objectives(assessment: &Assessment) -> Vec<usize> {
    let hazards = &assessment.causal.hazards;
    let has_objective = |&index: &usize| {
        Some(assessment.objectives.of(&hazards[index])).is_some_and(|it| it.per_hour.is_some() || it.is_catastrophic)
    };
    (0..hazards.len()).filter(has_objective).collect()
}

/// A check that has failed must not look like one that has passed. With no reason, it was cancelled.
pub(super) fn unchecked(assessment: &Assessment, reasons: &[Diagnostic]) -> Vec<Diagnostic> {
    let Some(reason) = reasons.first() else { return Vec::new() };
    let hazards = with_objectives(assessment).into_iter().map(|it| &assessment.causal.hazards[it]);
    let records: IndexMap<Span, &Hazard> = hazards.map(|it| (it.span, it)).collect();
    records.into_values().map(|it| objective_undecided::at(it.span, &spoken(it, 1), &reason.message)).collect()
}

impl Work<'_> {
    pub(super) fn check_objectives(&mut self) -> Assessed<Vec<Diagnostic>> {
        let (hazards, judged) = (&self.causal.hazards, self.judge(&with_objectives(self.assessment), &mut Vec::new())?);
        let mut found = self.misses(&judged)?;
        for (own, count) in by_record(hazards, judged.iter().filter(|it| matches!(it.verdict, Verdict::Undecided(_)))) {
            let hazard = &hazards[own.number - 1];
            if let (Verdict::Undecided(gap), false) = (own.verdict, found.iter().any(|it| it.span == hazard.span)) {
                found.push(objective_undecided::at(hazard.span, &spoken(hazard, count), &self.lacking(gap, own)));
            }
        }
        Ok(found)
    }

    fn lacking(&self, gap: Gap, judged: &Judged) -> String {
        let time = "Give the mission time as `times` in faultnet.toml.";
        match gap {
            Gap::Cause => "nothing in the model brings it about. Say what does, with an error source, a transition or a composite state.".into(),
            Gap::Values => {
                let names = listed(judged.standing.unvalued.iter().map(|&it| self.event_name(it)));
                let more = if self.time.is_none() { format!(" {time}") } else { String::new() };
                format!("a cause has no value. Give an `EMV2::OccurrenceDistribution` to {names}.{more}")
            }
            Gap::Symbols => "a symbol has no value. Give it one under `[parameters]` in faultnet.toml.".into(),
            Gap::MissionTime => format!("there is no mission time. {time}"),
            Gap::Limits => format!("no figure that decides it was found within the limits. `faultnet fha` says more. {}", self.advice()),
        }
    }

    pub(super) fn misses(&mut self, judged: &[Judged]) -> Assessed<Vec<Diagnostic>> {
        let (hazards, mut found) = (&self.causal.hazards, Vec::new());
        let records = by_record(hazards, judged.iter().filter(|it| matches!(it.verdict, Verdict::Missed { .. })));
        for &(own, count) in &records {
            let (hazard, Verdict::Missed { by_figure, by_single_point }) = (&hazards[own.number - 1], own.verdict)
            else {
                continue;
            };
            let singles = own.standing.single_points.as_deref().filter(|_| by_single_point).unwrap_or_default();
            let too_likely = own.standing.interval.zip(own.objective.per_hour).filter(|_| by_figure).map(
                |([low, high], allowed)| {
                    let figure = match own.standing.unvalued.is_empty() {
                        false => figures::interval([low, f64::INFINITY]),
                        true if low < high => figures::interval([low, high]),
                        true => number(high),
                    };
                    format!(
                        "its probability is {figure} per hour, where {} is allowed ({})",
                        number(allowed),
                        own.objective.origin
                    )
                },
            );
            let names: Vec<String> = singles.iter().map(|&it| self.event_name(it)).collect();
            let causes = self.main_causes(hazard, own, singles, 0.5 / records.len() as f64)?;
            found.push(
                objective_missed::at(hazard.span, &spoken(hazard, count), too_likely, &names).with_related(causes),
            );
        }
        Ok(found)
    }

    /// The single points first, and then the others by their Fussell-Vesely importance.
    fn main_causes(
        &mut self,
        hazard: &Hazard,
        judged: &Judged,
        singles: &[usize],
        share: f64,
    ) -> Assessed<Vec<(Span, String)>> {
        let (Some(condition), deadline) = (&hazard.condition, self.deadline(share)) else { return Ok(Vec::new()) };
        let bearings = match self.time.filter(|_| judged.standing.interval.is_some()) {
            Some(time) => self.bearings(condition, time, deadline).filter(|it| it.probability() > 0.0),
            None => None,
        };
        let share_of = |event: usize| {
            bearings
                .as_ref()
                .and_then(|all| Some(all.of_event(event)?.share / all.probability()))
                .filter(|it| *it > 0.0)
        };
        let mut events: Vec<usize> = self
            .possibilities()
            .events_behind(condition)
            .into_iter()
            .filter(|it| share_of(*it).is_some() || singles.contains(it))
            .collect();
        events.sort_by_cached_key(|it| {
            (!singles.contains(it), std::cmp::Reverse(share_of(*it).map(|it| (it as f32).to_bits())))
        });
        if events.is_empty() {
            events = self.main_events(condition, deadline)?;
        }
        let cause = |event: usize| {
            let part = share_of(event).map(|it| {
                format!(
                    "has a part in {}% of the probability",
                    number(format!("{:.2e}", 100.0 * it.min(1.0)).parse().unwrap_or(it))
                )
            });
            let roles: Vec<String> =
                singles.contains(&event).then(|| "is enough by itself".into()).into_iter().chain(part).collect();
            let role =
                if roles.is_empty() { "is in one of the likeliest cut sets".into() } else { roles.join(", and ") };
            (self.causal.events[event].span, format!("`{}` {role}", self.event_name(event)))
        };
        Ok(events.into_iter().take(MOST_CAUSES).map(cause).collect())
    }

    /// For a model that is too coupled for importance measures: the events of the likeliest small cut sets.
    fn main_events(&mut self, condition: &Condition<Atom>, deadline: std::time::Instant) -> Assessed<Vec<usize>> {
        let sets = self.possibilities().cut_sets(condition, Some(3), deadline);
        let costs = self.costs(self.time, None);
        let likeliest =
            self.unless_too_large(sets)?.map(|it| it.cheapest(MOST_CAUSES, |event| costs[event])).unwrap_or_default();
        Ok(likeliest.into_iter().flatten().collect::<indexmap::IndexSet<_>>().into_iter().collect())
    }
}
