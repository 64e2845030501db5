//! One run, step by step: what comes next, and what it does.

use faultnet_dependability::hybrid::{Mode, Term, Trigger};
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;
use smallvec::SmallVec;

use super::agenda::Agenda;
use super::divisions::{Site, ZeroDivisor};
use super::index::Index;
use super::state::State;
use super::times::{Moment, Times};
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
    /// The divisions by zero that lie ahead, each with the automaton in whose present mode it stands.
    zero_divisors: Vec<(Option<usize>, ZeroDivisor<'n>)>,
    /// How many steps in a row have taken no time.
    timeless: usize,
    story: Option<Story>,
}

#[derive(Clone, Copy)]
pub(super) enum Next<'n> {
    /// An edge that the strategy takes, if one is enabled then. The invariants may allow no later moment.
    Edge {
        is_last_chance: bool,
    },
    /// The error event with this channel.
    Event(usize),
    End(End),
    ZeroDivisor(Site<'n>),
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
            zero_divisors: Vec::new(),
            timeless: 0,
            story: None,
        };
        run.zero_divisors.extend(run.state.undefined_variable(0..index.network.variables.len()).map(|it| (None, it)));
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
        self.zero_divisors.retain(|(owner, _)| *owner != Some(automaton));
        // A condition with no value counts as true, so that a strategy can get to it.
        let mut times = |condition: &Term, site| {
            let (holds, undefined) = (state.times(condition), state.undefined(condition));
            let Some((moment, _)) = undefined.ends() else { return holds };
            self.zero_divisors.push((Some(automaton), ZeroDivisor { moment, site }));
            holds.or(&undefined)
        };
        let windows = own.map(|it| (it, times(&it.guard, Site::Guard(it)).within(now, Moment::END))).collect();
        let invariant = Site::Invariant { automaton, mode: state.mode_of(automaton) };
        let deadline = mode.map_or(Moment::END, |it| times(&it.invariant, invariant).stretch_from(now));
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

    /// Ends the story with the place of a division by zero.
    fn stop_at(&mut self, site: Site) -> Stuck {
        if let Some(story) = &mut self.story {
            story.push(site.step(self.state.index.network, self.state.now.since(Moment::START)));
        }
        Stuck::zero_divisor()
    }

    /// When the goal holds, and the first division by zero if nothing but time passes.
    fn outlook(&self) -> (Times, Option<ZeroDivisor<'n>>) {
        let (holds, undefined) = (self.state.times(self.goal), self.state.undefined_goal(self.goal));
        let of_goal = undefined.ends().map(|(moment, _)| ZeroDivisor { moment, site: Site::Goal });
        let all = self.zero_divisors.iter().map(|&(_, it)| it).chain(of_goal);
        let first = all.reduce(|first, other| if other.moment < first.moment { other } else { first });
        (if of_goal.is_some() { holds.and(&undefined.not()) } else { holds }, first)
    }

    /// Lets the time pass, and does what is due then.
    fn advance(
        &mut self,
        (moment, next): (Moment, Next<'n>),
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
            Next::ZeroDivisor(site) => return Err(self.stop_at(site)),
            // Rounding may have put the goal just after the deadline that it shares its constraint with.
            _ if self.state.holds(self.goal) => return Ok(Some(End::Goal)),
            Next::Event(channel) => {
                let is_it = |trigger| matches!(trigger, Trigger::Random(it, _) if it == channel);
                let index = self.state.index;
                self.one_each(&index.listeners[channel], is_it, random)?.pop()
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
        &mut self,
        automata: &[usize],
        is_wanted: impl Fn(Trigger) -> bool,
        random: &mut ChaCha8Rng,
    ) -> Result<SmallVec<[Move<'n>; 4]>, Stuck> {
        if self.state.index.divides {
            let mut edges = automata.iter().filter_map(|&it| self.state.active_mode(it)).flat_map(|it| &it.edges);
            if let Some(edge) = edges.find(|it| is_wanted(it.trigger) && self.state.is_undefined(&it.guard)) {
                return Err(self.stop_at(Site::Guard(edge)));
            }
        }
        let one = |&owner: &usize| {
            let edges = self.state.active_mode(owner)?.edges.iter();
            let enabled: SmallVec<[_; 4]> =
                edges.filter(|it| is_wanted(it.trigger) && self.state.holds(&it.guard)).collect();
            enabled.choose(random).map(|&edge| (owner, edge))
        };
        Ok(automata.iter().filter_map(one).collect())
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
            moves.extend(self.one_each(&others, receives, random)?);
        }
        for _ in 0..MOST_IN_INSTANT {
            let divides_by_zero = |(_, value): &(usize, Term)| self.state.is_undefined(value);
            if let Some(&(_, edge)) = moves.iter().find(|(_, it)| it.effects.iter().any(divides_by_zero)) {
                return Err(self.stop_at(Site::Effect(edge)));
            }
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
            let woken = changes.activated.iter().flat_map(|&it| &self.state.index.owned[it]);
            if let Some(found) = self.state.undefined_variable(changes.variables.iter().chain(woken).copied()) {
                return Err(self.stop_at(found.site));
            }
            changes.retimed.iter().for_each(|&it| self.retime(it));
            moves = self.one_each(&changes.activated, |it| it == Trigger::Activation, random)?;
            if moves.is_empty() {
                return Ok(());
            }
        }
        Err(Stuck::Endless)
    }
}

impl<'n> Walk for Run<'n> {
    type Next = (Moment, Next<'n>);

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

        let (goal, zero_divisor) = self.outlook();
        let (moment, next) = match goal.within(now, chosen.min(self.bound)).ends() {
            Some((first, _)) => (first, Next::End(End::Goal)),
            None if chosen > self.bound => (self.bound, Next::End(End::TimeUp)),
            None => (chosen, Next::Edge { is_last_chance: chosen == latest }),
        };
        // A run that has reached its goal evaluates nothing more.
        let is_met = |it: &ZeroDivisor| {
            if matches!(next, Next::End(End::Goal)) { it.moment < moment } else { it.moment <= moment }
        };
        let (moment, next) =
            zero_divisor.filter(is_met).map_or((moment, next), |it| (it.moment, Next::ZeroDivisor(it.site)));
        (moment.since(now), (moment, next))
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
