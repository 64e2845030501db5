//! The least sets of events that bring one module into each class of its states, by a search in the order of their size.

use std::collections::BTreeSet;

use faultnet_markov::{Failure, Marking};
use rustc_hash::FxHashMap;

use crate::budget::{Budget, Stop};
use crate::classes::Classes;
use crate::runner::{Outcome, Runner};
use crate::solutions::Needs;

/// Events in rising order.
type Set = Vec<usize>;

/// Sets that are added in the order of their size, so that none holds another.
#[derive(Clone, Default)]
struct Least(BTreeSet<Set>);

/// How far a search goes.
#[derive(Clone, Copy)]
pub(crate) struct Reach<'a> {
    pub(crate) most_events: Option<usize>,
    /// The instants that it may run for the sets of one event, and for all.
    pub(crate) most_work: [usize; 2],
    pub(crate) budget: Budget<'a>,
}

pub(crate) struct Search<'s, 'r> {
    runner: &'s mut Runner<'r>,
    classes: &'s mut Classes,
    /// Whether nothing that follows from a class, or needs more than it does, is of interest.
    is_goal: &'s dyn Fn(&Classes, usize) -> bool,
    reach: Reach<'s>,
    work: usize,
    /// For each class its sets, and whether it is a goal.
    of_classes: Vec<(Least, bool)>,
    of_markings: FxHashMap<Marking, Least>,
    of_goals: Least,
    /// By the size of their sets.
    waiting: Vec<Vec<(Marking, Set)>>,
}

/// Draws that come out for their events together, at the start.
struct Together {
    from: Marking,
    transitions: Vec<usize>,
    events: Set,
}

impl Least {
    fn has_part_of(&self, set: &[usize]) -> bool {
        let Least(all) = self;
        if set.len() > 16 || all.len() < 1 << set.len() {
            return all.iter().any(|known| known.iter().all(|it| set.binary_search(it).is_ok()));
        }
        let part = |mask: usize| (0..set.len()).filter(|it| mask >> it & 1 == 1).map(|it| set[it]).collect::<Set>();
        (0..1 << set.len()).any(|mask| all.contains(&part(mask)))
    }

    fn add(&mut self, set: &[usize]) -> bool {
        !self.has_part_of(set) && self.0.insert(set.to_vec())
    }
}

fn with(set: &[usize], more: &[usize]) -> Set {
    let mut both = [set, more].concat();
    both.sort_unstable();
    both.dedup();
    both
}

impl<'s, 'r> Search<'s, 'r> {
    /// What each class needs, and the size up to which that is complete if the search did not come to its end.
    pub(crate) fn run(
        runner: &'s mut Runner<'r>,
        classes: &'s mut Classes,
        is_goal: &'s dyn Fn(&Classes, usize) -> bool,
        reach: Reach<'s>,
    ) -> Result<(Vec<Needs>, Option<usize>), Failure> {
        let (of_classes, of_markings, of_goals, waiting) = Default::default();
        let mut search =
            Search { runner, classes, is_goal, reach, work: 0, of_classes, of_markings, of_goals, waiting };
        let mut together = Vec::new();
        for Outcome { marking, events, .. } in search.runner.start(|_| true)? {
            together.push(Together { from: marking.clone(), transitions: Vec::new(), events: with(&events, &[]) });
            search.put(marking, with(&events, &[]));
        }
        let (mut size, mut reached) = (0, Vec::new());
        let complete_up_to = loop {
            match search.level(size, &mut reached, &mut together) {
                Err(Failure::TooManyStates | Failure::TooManyOutcomes) if size > 1 => break Some(size - 1),
                outcome => outcome?,
            }
            if reached.is_empty() && together.is_empty() && search.waiting.len() <= size + 1 {
                break None;
            } else if reach.most_events == Some(size) {
                break Some(size);
            }
            size += 1;
        };
        Ok((search.of_classes.into_iter().map(|(Least(sets), _)| sets.into_iter().collect()).collect(), complete_up_to))
    }

    fn put(&mut self, marking: Marking, set: Set) {
        if !self.of_markings.get(&marking).is_some_and(|it| it.has_part_of(&set)) {
            self.waiting.resize(self.waiting.len().max(set.len() + 1), Vec::new());
            self.waiting[set.len()].push((marking, set));
        }
    }

    /// Whether the transitions can fire. `size` is that of the sets which are being looked for.
    fn follow(&mut self, from: &Marking, set: &[usize], timed: &[usize], size: usize) -> Result<bool, Failure> {
        let outcomes = self.runner.fire(from, timed)?;
        self.work += outcomes.len().max(1) * (1 + self.runner.net.places.len() / 256);
        match self.reach.budget.check() {
            Err(Stop::Cancelled) => return Err(Failure::Cancelled),
            Err(_) if size > 1 => return Err(Failure::TooManyStates),
            _ if self.work > self.reach.most_work[usize::from(size > 1)] => return Err(Failure::TooManyStates),
            _ => {}
        }
        let can_fire = !outcomes.is_empty();
        outcomes.into_iter().for_each(|it| self.put(it.marking, with(set, &it.events)));
        Ok(can_fire)
    }

    /// Finds all that sets of one size lead to. `reached` and `together` come from the size before, and go to the next.
    fn level(
        &mut self,
        size: usize,
        reached: &mut Vec<(Marking, Set)>,
        together: &mut Vec<Together>,
    ) -> Result<(), Failure> {
        for (marking, set) in std::mem::take(reached) {
            for timed in self.runner.enabled(&marking) {
                let new = self.runner.event_of(timed).filter(|it| !set.contains(it));
                if new.is_some_and(|it| !self.of_goals.has_part_of(&with(&set, &[it]))) {
                    self.follow(&marking, &set, &[timed], size)?;
                }
            }
        }
        if size > 0 {
            *together = self.draw_one_more(together, size)?;
        }
        while let Some((marking, set)) = self.waiting.get_mut(size).and_then(Vec::pop) {
            if self.of_goals.has_part_of(&set)
                || !self.of_markings.entry(marking.clone()).or_default().add(&set)
                || self.note(&marking, &set)
            {
                continue;
            }
            let (known, new): (Vec<usize>, Vec<usize>) = self
                .runner
                .enabled(&marking)
                .into_iter()
                .partition(|&it| self.runner.event_of(it).is_none_or(|it| set.contains(&it)));
            for timed in known {
                self.follow(&marking, &set, &[timed], size)?;
            }
            reached.extend((!new.is_empty()).then_some((marking, set)));
        }
        Ok(())
    }

    /// Events that are drawn together can do what no order of them does, if each would rule out the other.
    fn draw_one_more(&mut self, together: &[Together], size: usize) -> Result<Vec<Together>, Failure> {
        let mut larger = Vec::new();
        for Together { from, transitions, events } in together {
            for next in self.runner.enabled(from) {
                let events = with(events, self.runner.event_of(next).as_slice());
                if !self.runner.is_start_draw(next)
                    || transitions.last() >= Some(&next)
                    || self.of_goals.has_part_of(&events)
                {
                    continue;
                }
                let transitions = [transitions, &[next][..]].concat();
                if transitions.len() == 1 || events.len() >= size && self.follow(from, &events, &transitions, size)? {
                    larger.push(Together { from: from.clone(), transitions, events });
                }
            }
        }
        Ok(larger)
    }

    /// Whether the marking is a goal.
    fn note(&mut self, marking: &Marking, set: &[usize]) -> bool {
        let machines = &self.runner.net.machines;
        let class = self
            .classes
            .of(|leaf| leaf.states.iter().any(|state| marking.has(machines[leaf.machine].places.start + state)));
        if class == self.of_classes.len() {
            self.of_classes.push((Least::default(), (self.is_goal)(self.classes, class)));
        }
        let (sets, is_goal) = &mut self.of_classes[class];
        sets.add(set);
        *is_goal && self.of_goals.add(set)
    }
}
