//! Runs of a network of hybrid automata. A strategy picks each delay from the times that the constraints allow.

mod state;
mod times;

use faultnet_model::hybrid::{Edge, Network, Term, Trigger};
use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;
use state::State;
use times::{Moment, Times};

use crate::{MOST_IN_INSTANT, MOST_IN_RUN, Process, Step, Story, Stuck};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Strategy {
    Asap,
    #[default]
    Progressive,
    Local,
    MaxTime,
}

impl Strategy {
    pub const NAMES: [&str; 4] = ["asap", "progressive", "local", "maxtime"];

    pub fn named(name: &str) -> Option<Strategy> {
        let all = [Strategy::Asap, Strategy::Progressive, Strategy::Local, Strategy::MaxTime];
        Strategy::NAMES.iter().position(|it| *it == name).map(|it| all[it])
    }

    /// When to act, given when something is enabled and how long the invariants hold. Nothing means never.
    fn choose(self, enabled: &Times, latest: Moment, left: f64, random: &mut ChaCha8Rng) -> Option<Moment> {
        let (first, last) = enabled.ends()?;
        let cut = |times: &Times, is_unbounded: bool| {
            if is_unbounded { times.and(&Times::until(Moment::at(left))) } else { times.clone() }
        };
        match self {
            Strategy::Asap => Some(first),
            Strategy::Progressive => cut(enabled, last.time.is_infinite()).uniform(random),
            // Waiting past the last chance would lock the time, so such a draw is made again from here.
            Strategy::Local => {
                cut(&Times::until(if latest.time.is_finite() { last } else { latest }), latest.time.is_infinite())
                    .uniform(random)
                    .map(|it| if first.time - it.time < 1e-9 * first.time && it < first { first } else { it })
            }
            Strategy::MaxTime => Some(latest).filter(|it| it.time.is_finite()),
        }
    }
}

pub struct HybridProcess<'n> {
    pub network: &'n Network,
    pub goal: &'n Term,
    /// In seconds.
    pub within: f64,
    pub strategy: Strategy,
}

/// An automaton and one of its edges.
type Move<'n> = (usize, &'n Edge);

struct Run<'a, 'n> {
    state: State<'n>,
    time: f64,
    random: &'a mut ChaCha8Rng,
    events: &'a mut u64,
    story: Option<&'a mut Story>,
}

impl<'n> Run<'_, 'n> {
    /// For each automaton with enabled edges that `is_wanted` picks, one of them.
    fn one_each(&mut self, is_wanted: impl Fn(usize, Trigger) -> bool) -> Vec<Move<'n>> {
        let enabled: Vec<Move> = self
            .state
            .edges()
            .filter(|(owner, edge)| is_wanted(*owner, edge.trigger) && self.state.value(&edge.guard) != 0.0)
            .collect();
        enabled.chunk_by(|a, b| a.0 == b.0).filter_map(|it| it.choose(self.random).copied()).collect()
    }

    /// Fires an edge with those that receive its event, and then those of the components that this activates.
    fn fire(&mut self, first: Move<'n>) -> Result<(), Stuck> {
        let mut moves = vec![first];
        if let Trigger::Send(channel) = first.1.trigger {
            let reached = self.state.reached_from(channel);
            moves.extend(self.one_each(|owner, trigger| {
                owner != first.0 && matches!(trigger, Trigger::Receive(it) if reached.contains(&it))
            }));
        }
        for _ in 0..MOST_IN_INSTANT {
            *self.events += moves.len() as u64;
            let steps = moves.iter().map(|(_, edge)| Step {
                time: self.time,
                description: edge.description.clone(),
                span: edge.span,
            });
            self.story.iter_mut().for_each(|story| story.extend(steps.clone()));
            let activated = self.state.take(&moves)?;
            moves = self.one_each(|owner, trigger| trigger == Trigger::Activation && activated.contains(&owner));
            if moves.is_empty() {
                return Ok(());
            }
        }
        Err(Stuck::Endless)
    }

    /// The delay and the channel of the first error event.
    fn next_event(&mut self) -> Option<(f64, usize)> {
        let mut rates: Vec<(usize, f64)> = self
            .state
            .edges()
            .filter_map(
                |(_, it)| if let Trigger::Random(channel, rate) = it.trigger { Some((channel, rate)) } else { None },
            )
            .collect();
        rates.sort_by_key(|it| it.0);
        rates.dedup();
        let &(channel, _) = rates.choose_weighted(self.random, |it| it.1).ok()?;
        Some((self.random.sample::<f64, _>(rand_distr::Exp1) / rates.iter().map(|it| it.1).sum::<f64>(), channel))
    }
}

impl Process for HybridProcess<'_> {
    fn run(&self, random: &mut ChaCha8Rng, events: &mut u64, story: Option<&mut Story>) -> Result<f64, Stuck> {
        let (mut run, mut timeless) = (Run { state: State::new(self.network), time: 0.0, random, events, story }, 0);
        for _ in 0..MOST_IN_RUN {
            let (left, latest) = (self.within - run.time, run.state.invariants().first_stretch());
            let own = run.state.edges().filter(|(_, it)| matches!(it.trigger, Trigger::Internal | Trigger::Send(_)));
            let windows: Vec<(Move, Times)> =
                own.map(|it| (it, run.state.times(&it.1.guard).and(&Times::until(latest)))).collect();
            let enabled = windows.iter().fold(Times::NEVER, |all, (_, times)| all.or(times));
            let chosen = self.strategy.choose(&enabled, latest, left, run.random).unwrap_or(latest);
            let event = run.next_event().filter(|(delay, _)| *delay < chosen.time);
            let delay = event.map_or(chosen.time, |it| it.0);
            if run
                .state
                .times(self.goal)
                .ends()
                .is_some_and(|(first, _)| first <= Moment::at(delay.min(left + 1e-12 * self.within)))
            {
                return Ok(1.0);
            }
            if delay > left + 1e-12 * self.within {
                return Ok(0.0);
            }
            timeless = if delay > 1e-12 * run.time { 0 } else { timeless + 1 };
            if timeless > MOST_IN_INSTANT {
                return Err(Stuck::Endless);
            }
            run.state.wait(delay);
            run.time += delay;
            let possible: Vec<Move> = match event {
                Some((_, channel)) => {
                    run.one_each(|_, trigger| matches!(trigger, Trigger::Random(it, _) if it == channel))
                }
                None => windows.iter().filter(|(_, times)| times.contains(chosen)).map(|it| it.0).collect(),
            };
            match possible.choose(run.random) {
                Some(&edge) => run.fire(edge)?,
                None if event.is_none() && chosen == latest => return Err(Stuck::TimeLock),
                None => {}
            }
        }
        Err(Stuck::TooLong)
    }
}
