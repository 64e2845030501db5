//! Runs of a stochastic Petri net.
//!
//! For a rare goal, a run is cut into cycles that end when the last repair is done. From the start of each cycle a
//! biased copy is sent off, which is made to fail and is weighted for it. The run itself goes on unbiased, so the
//! weights stay as tame in a long mission as in a short one.

mod delays;
mod marking;

use std::collections::VecDeque;

use delays::Delay;
use faultnet_gspn::{Condition, Net, Parameters, PlaceRole, Timing};
use marking::Marking;
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use crate::rates::Share;
use crate::{MOST_IN_INSTANT, MOST_IN_RUN, Process, Step, Story, Stuck};

/// Past this many timed steps a copy is left unbiased, so that it ends.
const MOST_BIASED_STEPS: u32 = 40;
/// A run that is less likely than this goes on only with the probability that makes up for it.
const SLIGHTEST: f64 = 0.05;

enum Pace {
    Immediate { priority: u32, weight: f64 },
    Rate(f64),
    Delay(Delay),
}

struct Rule {
    enabling: Condition<usize>,
    pace: Pace,
    /// Whether it leads its machine no further from the initial state.
    is_repair: bool,
}

pub struct NetProcess<'n> {
    net: &'n Net,
    rules: Vec<Rule>,
    /// For each place, the transitions whose enabling reads it.
    readers: Vec<Vec<usize>>,
    start: Marking,
    goal: Condition<usize>,
    within: f64,
    is_rare: bool,
}

/// A run in progress.
struct Walk<'a> {
    marking: Marking,
    time: f64,
    weight: f64,
    biased_steps: u32,
    story: Option<&'a mut Story>,
}

#[derive(PartialEq)]
enum End {
    Goal,
    TimeUp,
    Restored,
}

/// How many transitions lie between each place of a state and the initial state of its machine.
fn distances(net: &Net) -> Vec<usize> {
    let mut next = vec![Vec::new(); net.places.len()];
    net.transitions
        .iter()
        .filter_map(|it| it.inputs.first().zip(it.outputs.first()))
        .for_each(|(&from, &to)| next[from].push(to));
    let mut found = vec![usize::MAX; net.places.len()];
    let starts =
        net.places.iter().enumerate().filter(|(_, it)| it.is_marked && matches!(it.role, PlaceRole::State { .. }));
    let mut pending: VecDeque<(usize, usize)> = starts.map(|(place, _)| (place, 0)).collect();
    while let Some((place, distance)) = pending.pop_front() {
        if found[place] == usize::MAX {
            found[place] = distance;
            pending.extend(next[place].iter().map(|&it| (it, distance + 1)));
        }
    }
    found
}

impl<'n> NetProcess<'n> {
    /// The goal is tested wherever time can pass. Fails with a transition and what is wrong with its occurrence.
    pub fn new(
        net: &'n Net,
        parameters: &Parameters,
        goal: Condition<usize>,
        within: f64,
        is_rare: bool,
    ) -> Result<Self, (usize, String)> {
        let (distances, mut readers, mut rules) = (distances(net), vec![Vec::new(); net.places.len()], Vec::new());
        for (index, transition) in net.transitions.iter().enumerate() {
            let value = |it: &faultnet_gspn::Expression| {
                it.value(parameters)
                    .map(|it| it.to_f64())
                    .filter(|it| *it >= 0.0)
                    .ok_or((index, "a value that is negative or undefined".into()))
            };
            let pace = match &transition.timing {
                Timing::Immediate { priority, weight, .. } => {
                    Pace::Immediate { priority: *priority, weight: value(weight)? }
                }
                Timing::Timed(faultnet_gspn::Distribution::Nonstandard(name, values)) => Pace::Delay(
                    Delay::new(name, &values.iter().map(value).collect::<Result<Vec<_>, _>>()?)
                        .map_err(|it| (index, it))?,
                ),
                Timing::Timed(other) => Pace::Rate(other.expressions().iter().map(value).sum::<Result<_, _>>()?),
            };
            let never = matches!(pace, Pace::Rate(0.0) | Pace::Immediate { weight: 0.0, .. });
            let enabling = if never { Condition::FALSE } else { net.enabling(index) };
            enabling.for_each_atom(&mut |place, _| readers[place].push(index));
            let is_repair = transition
                .inputs
                .first()
                .zip(transition.outputs.first())
                .is_some_and(|(&from, &to)| distances[to] <= distances[from]);
            rules.push(Rule { enabling, pace, is_repair });
        }
        readers.iter_mut().for_each(Vec::dedup);
        Ok(NetProcess { net, start: Marking::new(net, &rules), rules, readers, goal, within, is_rare })
    }

    fn fire(&self, walk: &mut Walk, transition: usize, events: &mut u64) {
        let own = &self.net.transitions[transition];
        if let (Some(story), false) = (&mut walk.story, own.rule.is_bookkeeping()) {
            story.push(Step { time: walk.time, description: own.description.clone(), span: own.span });
        }
        *events += u64::from(!own.rule.is_bookkeeping());
        walk.marking.fire(self, transition);
    }

    /// Fires immediate transitions until time can pass. A biased walk gives half of each draw to all outcomes alike.
    fn settle(&self, walk: &mut Walk, random: &mut ChaCha8Rng, events: &mut u64) -> Result<(), Stuck> {
        for count in 0..MOST_IN_INSTANT + 10 * self.rules.len() {
            let Some((mut chosen, probability)) = walk.marking.immediate(self, random) else {
                walk.marking.wind_clocks(self, walk.time, random);
                return Ok(());
            };
            if walk.biased_steps > 0 && probability < 1.0 && count < MOST_IN_INSTANT / 10 {
                let outcomes = walk.marking.outcomes(self, chosen);
                let (index, own) =
                    (random.random_range(0..2 * outcomes.len()), outcomes.iter().position(|it| it.0 == chosen));
                let (outcome, probability) =
                    outcomes.get(index).or(own.map(|it| &outcomes[it])).copied().unwrap_or((chosen, 1.0));
                (chosen, walk.weight) =
                    (outcome, walk.weight * probability / (0.5 * probability + 0.5 / outcomes.len() as f64));
            }
            self.fire(walk, chosen, events);
        }
        Err(Stuck::Endless)
    }

    /// Chooses the next timed transition and lets its time come. With `is_forced`, something must happen in time.
    fn advance(&self, walk: &mut Walk, random: &mut ChaCha8Rng, is_forced: bool) -> Option<usize> {
        let [failures, repairs, count] = walk.marking.rates.totals();
        let due = walk.marking.next_clock(random).filter(|(time, _)| *time <= self.within);
        let (rate, window) = (failures + repairs, due.map_or(self.within, |it| it.0) - walk.time);
        let real = -(-rate * window).exp_m1();
        let used = if !is_forced || real == 0.0 {
            real
        } else if due.is_some() {
            real.max(0.5)
        } else {
            1.0
        };
        let draw: f64 = random.random();
        if draw >= used {
            walk.weight *= (1.0 - real) / (1.0 - used);
            walk.time = due?.0;
            return due.map(|it| it.1);
        }
        walk.weight *= real / used;
        walk.time += (-(-draw / used * real).ln_1p() / rate).min(window);
        let is_biased = walk.biased_steps > 0 && failures > 0.0;
        let for_failures = if is_biased { (failures / rate).max(0.5) } else { failures / rate };
        if random.random::<f64>() >= for_failures {
            walk.weight *= repairs / rate / (1.0 - for_failures);
            return Some(walk.marking.rates.pick(Share::Repairs, random.random()).0);
        }
        let share = if is_biased && random.random() { Share::FailuresAlike } else { Share::Failures };
        let (chosen, own) = walk.marking.rates.pick(share, random.random());
        if is_biased {
            walk.weight *= own / rate / (for_failures * 0.5 * (own / failures + 1.0 / count));
        }
        Some(chosen)
    }

    /// Runs to the goal or to the end of the time; for a rare goal, to the end of the cycle at most.
    fn cycle(&self, walk: &mut Walk, random: &mut ChaCha8Rng, events: &mut u64) -> Result<End, Stuck> {
        let mut was_repair = false;
        for step in 0..MOST_IN_RUN {
            self.settle(walk, random, events)?;
            if self.goal.holds(&|place| walk.marking.has(place)) {
                return Ok(End::Goal);
            }
            if self.is_rare && was_repair && !walk.marking.is_repairing() {
                return Ok(End::Restored);
            }
            let is_forced = walk.biased_steps > 0 || self.is_rare && step == 0;
            let Some(transition) = self.advance(walk, random, is_forced) else { return Ok(End::TimeUp) };
            walk.biased_steps = walk.biased_steps.saturating_sub(1);
            was_repair = self.rules[transition].is_repair;
            self.fire(walk, transition, events);
        }
        Err(Stuck::TooLong)
    }
}

impl Process for NetProcess<'_> {
    fn run(&self, random: &mut ChaCha8Rng, events: &mut u64, story: Option<&mut Story>) -> Result<f64, Stuck> {
        let mut walk = Walk { marking: self.start.clone(), time: 0.0, weight: 1.0, biased_steps: 0, story };
        if !self.is_rare {
            return Ok(f64::from(self.cycle(&mut walk, random, events)? == End::Goal));
        }
        let (mut sum, mut reaching) = (0.0, None);
        for _ in 0..MOST_IN_RUN {
            let mut told = walk.story.as_deref().cloned();
            let mut copy =
                Walk { marking: walk.marking.clone(), biased_steps: MOST_BIASED_STEPS, story: told.as_mut(), ..walk };
            let (end, weight) = (self.cycle(&mut copy, random, events), copy.weight);
            sum += if end == Ok(End::Goal) { weight } else { 0.0 };
            reaching = if matches!(end, Ok(End::Goal) | Err(_)) { told } else { reaching };
            let goes_on = end.is_ok()
                && self.cycle(&mut walk, random, events)? == End::Restored
                && random.random::<f64>() * SLIGHTEST < walk.weight;
            if !goes_on {
                walk.story.into_iter().zip(reaching).for_each(|(story, told)| *story = told);
                return end.map(|_| sum);
            }
            walk.weight = walk.weight.max(SLIGHTEST);
        }
        Err(Stuck::TooLong)
    }
}
