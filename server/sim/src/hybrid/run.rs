//! One run, step by step: what comes next, and what it does.

use faultnet_model::hybrid::{Mode, Term, Trigger};
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;
use smallvec::SmallVec;

use super::agenda::Agenda;
use super::index::Index;
use super::state::State;
use super::times::Moment;
use super::{Move, Strategy};
use crate::rates::Rates;
use crate::walk::{End, Taken, Walk};
use crate::{MOST_IN_INSTANT, Step, Story, Stuck};

/// Delays that are cut at the time bound close in on it for ever. This many steps are taken there.
const MOST_AT_BOUND: usize = 1000;

#[derive(Clone)]
pub(super) struct Run<'n> {
    goal: &'n Term,
    bound: Moment,
    strategy: Strategy,
    state: State<'n>,
    agenda: Agenda<'n>,
    /// The rate of each error event, by its channel.
    rates: Rates,
    /// For each automaton, the mode whose error events are in `rates`.
    rated: Vec<Option<&'n Mode>>,
    /// How many steps in a row have taken no time.
    timeless: usize,
    story: Option<Story>,
}

#[derive(Clone, Copy)]
pub(super) enum Next {
    /// An edge that the strategy takes, if one is enabled then. The invariants may allow no later moment.
    Edge {
        is_last_chance: bool,
    },
    /// The error event with this channel.
    Event(usize),
    End(End),
}

impl<'n> Run<'n> {
    pub(super) fn new(index: &'n Index<'n>, goal: &'n Term, within: f64, strategy: Strategy) -> Result<Self, Stuck> {
        let automata = index.network.automata.len();
        let mut run = Run {
            goal,
            bound: Moment::START.after(within),
            strategy,
            state: State::new(index)?,
            agenda: Agenda::new(automata),
            rates: Rates::new(index.network.channels.len()),
            rated: vec![None; automata],
            timeless: 0,
            story: None,
        };
        (0..automata).for_each(|it| run.retime(it));
        Ok(run)
    }

    fn now(&self) -> Moment {
        self.state.now
    }

    fn retime(&mut self, automaton: usize) {
        let (state, now, mode) = (&self.state, self.state.now, self.state.active_mode(automaton));
        let edges = mode.into_iter().flat_map(|it| &it.edges);
        let own = edges.filter(|it| matches!(it.trigger, Trigger::Internal | Trigger::Send(_)));
        let windows = own.map(|it| (it, state.times(&it.guard).within(now, Moment::END))).collect();
        let deadline = mode.map_or(Moment::END, |it| state.times(&it.invariant).stretch_from(now));
        self.agenda.set(automaton, windows, deadline, now);

        let before = std::mem::replace(&mut self.rated[automaton], mode);
        for (mode, share) in [(before, 0.0), (mode, 1.0)] {
            for edge in mode.iter().flat_map(|it| &it.edges) {
                if let Trigger::Random(channel, rate) = edge.trigger {
                    self.rates.set(channel, share * rate);
                }
            }
        }
    }

    /// Lets the time pass, and does what is due then.
    fn advance(
        &mut self,
        (moment, next): (Moment, Next),
        random: &mut ChaCha8Rng,
        events: &mut u64,
    ) -> Result<Option<End>, Stuck> {
        self.timeless = if moment.exact() > self.now().exact() { 0 } else { self.timeless + 1 };
        if self.timeless > MOST_AT_BOUND + 10 * self.rated.len() && moment.exact() == self.bound {
            return Ok(Some(End::TimeUp));
        }
        if self.timeless > MOST_IN_INSTANT + 10 * self.rated.len() {
            return Err(Stuck::Endless);
        }
        self.state.now = self.now().max(moment);
        let first = match next {
            Next::End(end) => return Ok(Some(end)),
            // Rounding may have put the goal just after the deadline that it shares its constraint with.
            _ if self.state.holds(self.goal) => return Ok(Some(End::Goal)),
            Next::Event(channel) => {
                let is_it = |trigger| matches!(trigger, Trigger::Random(it, _) if it == channel);
                self.one_each(&self.state.index.listeners[channel], is_it, random).pop()
            }
            Next::Edge { is_last_chance: false } => self.agenda.pick(moment, random),
            Next::Edge { is_last_chance: true } => {
                let edge = self.agenda.pick(moment, random).or_else(|| {
                    // Windows that were computed at different times may be apart by rounding alone.
                    (0..self.rated.len()).for_each(|it| self.retime(it));
                    self.agenda.pick(moment, random)
                });
                Some(edge.ok_or(Stuck::TimeLock)?)
            }
        };
        first.map_or(Ok(()), |it| self.fire(it, random, events)).map(|()| None)
    }

    /// For each of some automata that has enabled edges with a wanted trigger, one of them.
    fn one_each(
        &self,
        automata: &[usize],
        is_wanted: impl Fn(Trigger) -> bool,
        random: &mut ChaCha8Rng,
    ) -> SmallVec<[Move<'n>; 4]> {
        let one = |&owner: &usize| {
            let edges = self.state.active_mode(owner)?.edges.iter();
            let enabled: SmallVec<[_; 4]> =
                edges.filter(|it| is_wanted(it.trigger) && self.state.holds(&it.guard)).collect();
            enabled.choose(random).map(|&edge| (owner, edge))
        };
        automata.iter().filter_map(one).collect()
    }

    /// Fires an edge with those that receive its event, and then those of the components that this activates.
    fn fire(&mut self, first: Move<'n>, random: &mut ChaCha8Rng, events: &mut u64) -> Result<(), Stuck> {
        let mut moves = SmallVec::<[Move; 4]>::from_slice(&[first]);
        if let Trigger::Send(channel) = first.1.trigger {
            let reached = self.state.reached_from(channel);
            let listeners = reached.iter().flat_map(|&it| &self.state.index.listeners[it]);
            let mut others: Vec<usize> = listeners.copied().filter(|&it| it != first.0).collect();
            others.sort_unstable();
            others.dedup();
            let receives = |trigger| matches!(trigger, Trigger::Receive(it) if reached.contains(&it));
            moves.extend(self.one_each(&others, receives, random));
        }
        for _ in 0..MOST_IN_INSTANT {
            *events += moves.len() as u64;
            if let Some(story) = &mut self.story {
                let time = self.state.now.since(Moment::START);
                story.extend(moves.iter().map(|(_, it)| Step {
                    time,
                    description: it.description.clone(),
                    span: it.span,
                }));
            }
            let changes = self.state.take(&moves)?;
            changes.retimed.iter().for_each(|&it| self.retime(it));
            moves = self.one_each(&changes.activated, |it| it == Trigger::Activation, random);
            if moves.is_empty() {
                return Ok(());
            }
        }
        Err(Stuck::Endless)
    }
}

impl Walk for Run<'_> {
    type Next = (Moment, Next);

    fn rates(&self) -> &Rates {
        &self.rates
    }

    fn faults(&self) -> usize {
        let Index { fallible, network, .. } = self.state.index;
        fallible.iter().filter(|&&it| self.state.mode_of(it) != network.automata[it].initial).count()
    }

    fn next(&self, random: &mut ChaCha8Rng) -> (f64, Self::Next) {
        let (now, latest) = (self.now(), self.agenda.deadline().max(self.now()));
        let enabled = self.agenda.enabled().within(now, latest);
        let chosen = self.strategy.choose(&enabled, [now, latest, self.bound], random).unwrap_or(latest);

        let next = match self.state.times(self.goal).within(now, chosen.min(self.bound)).ends() {
            Some((first, _)) => (first, Next::End(End::Goal)),
            None if chosen > self.bound => (self.bound, Next::End(End::TimeUp)),
            None => (chosen, Next::Edge { is_last_chance: chosen == latest }),
        };
        (next.0.since(now), next)
    }

    fn event(&self, delay: f64, channel: usize) -> Self::Next {
        (self.now().after(delay), Next::Event(channel))
    }

    fn take(&mut self, next: Self::Next, _: f64, random: &mut ChaCha8Rng, events: &mut u64) -> Result<Taken, Stuck> {
        let end = self.advance(next, random, events)?;
        Ok(Taken { end, factor: 1.0 })
    }

    fn story(&mut self) -> &mut Option<Story> {
        &mut self.story
    }
}
