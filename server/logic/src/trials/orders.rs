//! The orders in which the events of a cut set bring the top about.

use std::collections::BTreeSet;

use faultnet_dependability::{Atom, Condition};
use faultnet_markov::{Failure, Marking};
use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use super::Trials;
use crate::runner::Outcome;

/// The most instants that are run for one cut set.
const MOST_INSTANTS: usize = 20_000;

/// One way to the top.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Scenario {
    /// Each where it first occurs.
    pub events: Vec<usize>,
    pub transitions: Vec<usize>,
}

fn spend(work: &mut usize) -> Result<(), Failure> {
    *work += 1;
    if *work > MOST_INSTANTS { Err(Failure::TooManyStates) } else { Ok(()) }
}

impl Trials<'_, '_> {
    /// The order in which the events are given is tried first. Nothing if no order will do.
    pub(crate) fn scenario(&mut self, top: &Condition<Atom>, events: &[usize]) -> Result<Option<Scenario>, Failure> {
        let first = self.runner.start(|it| events.contains(&it))?;
        let mut pending: Vec<(Outcome, Scenario)> = first.into_iter().map(|it| (it, Scenario::default())).collect();
        let (mut known, mut work) = (FxHashSet::default(), 0);
        while let Some((outcome, mut so_far)) = pending.pop() {
            self.goes_on()?;
            let (marking, is_start) = (outcome.marking, so_far.transitions.is_empty() && known.is_empty());
            so_far.transitions.extend(outcome.way);
            so_far.events =
                so_far.events.into_iter().chain(outcome.events).collect::<IndexSet<_>>().into_iter().collect();
            if self.stage.scene(&marking).holds(top) {
                return Ok(Some(so_far));
            } else if !known.insert(marking.clone()) {
                continue;
            }
            let (again, new): (Vec<usize>, Vec<usize>) = events.iter().partition(|it| so_far.events.contains(it));
            let causes = [None].into_iter().chain(new.into_iter().chain(again).map(Some));
            let mut steps: Vec<Vec<usize>> =
                causes.flat_map(|it| self.runner.enabled_of(&marking, it)).map(|it| vec![it]).collect();
            if is_start {
                steps.push(steps.iter().flatten().copied().filter(|&it| self.runner.is_start_draw(it)).collect());
            }
            for step in steps.iter().rev() {
                spend(&mut work)?;
                pending.extend(self.runner.fire(&marking, step)?.into_iter().map(|it| (it, so_far.clone())));
            }
        }
        Ok(None)
    }

    /// Whether some order of the events of a minimal cut set, each occurring once, does not bring the top about.
    pub(crate) fn needs_order(&mut self, top: &Condition<Atom>, events: &[usize]) -> Result<bool, Failure> {
        let first = self.runner.start(|it| events.contains(&it))?;
        let (drawn, timed): (Vec<usize>, Vec<usize>) =
            events.iter().partition(|&&it| self.runner.is_drawn(it) && !self.runner.is_timed(it));
        let is_at_start = |event: &usize| first.iter().any(|it| it.events.contains(event));
        if !drawn.iter().all(is_at_start) {
            return Ok(true);
        } else if timed
            .iter()
            .all(|&it| self.causal.events[it].occurrence.as_ref().is_some_and(|it| it.probability().is_some()))
        {
            return Ok(false);
        }
        let (mut known, mut work) = (FxHashSet::default(), 0);
        let mut pending = vec![(timed, self.closure(first, &mut work)?)];
        while let Some((left, markings)) = pending.pop() {
            self.goes_on()?;
            if markings.iter().any(|it| self.stage.scene(it).holds(top)) {
                continue;
            } else if left.is_empty() || markings.is_empty() {
                return Ok(true);
            }
            for &event in &left {
                let mut outcomes = Vec::new();
                for marking in &markings {
                    for timed in self.runner.enabled_of(marking, Some(event)) {
                        spend(&mut work)?;
                        outcomes.extend(self.runner.fire(marking, &[timed])?);
                    }
                }
                let next = (
                    left.iter().copied().filter(|&it| it != event).collect::<Vec<_>>(),
                    self.closure(outcomes, &mut work)?,
                );
                pending.extend(known.insert(next.clone()).then_some(next));
            }
        }
        Ok(false)
    }

    /// With all that follows by delays that are no event.
    fn closure(&mut self, mut pending: Vec<Outcome>, work: &mut usize) -> Result<BTreeSet<Marking>, Failure> {
        let mut markings = BTreeSet::new();
        while let Some(Outcome { marking, .. }) = pending.pop() {
            if markings.insert(marking.clone()) {
                for timed in self.runner.enabled_of(&marking, None) {
                    spend(work)?;
                    pending.extend(self.runner.fire(&marking, &[timed])?);
                }
            }
        }
        Ok(markings)
    }
}
