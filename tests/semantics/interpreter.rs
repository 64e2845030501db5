//! A direct reading of docs/language.md. It builds no net, tries every order of steps, and uses nothing of faultnet.

use std::collections::{BTreeMap, BTreeSet};

use super::chains::Chain;
use super::generator::{INNER, Law, OUTER, PROPAGATIONS, System, Test, Trigger};

/// The machine of the root's modes; the others are the units.
const MODES: usize = usize::MAX;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Signal {
    /// A unit and one of its transitions.
    Level(usize, usize),
    Pulse(usize, usize),
    GuardOut(usize),
    GuardEvent(usize),
    /// What a group shows while it is down, or while it is not.
    Service(usize, bool),
}

/// How a group is read whose mapping gives another state than it has.
#[derive(Clone, Copy, PartialEq)]
enum View {
    Surely,
    Perhaps,
    /// By a step that waits and keeps its signals up, and under a negation there.
    Awaited,
    AwaitedAgainst,
    /// As if no group were to change.
    SoFar,
}

#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
struct World {
    states: Vec<usize>,
    mode: usize,
    is_group_down: [bool; 2],
    is_failed: bool,
    up: BTreeSet<Signal>,
    withheld: BTreeSet<Signal>,
    stayed: BTreeSet<usize>,
    taken: BTreeSet<(Signal, usize)>,
}

type Outcomes = Vec<(World, f64)>;

/// A step that other machines cause: its rank, its machine, the state that it leads to and the signals that it needs.
type Reaction = (u8, usize, usize, Vec<Signal>);

struct Now<'a>(&'a System, &'a World);

impl Now<'_> {
    fn with(&self, change: impl FnOnce(&mut World)) -> World {
        let mut world = self.1.clone();
        change(&mut world);
        world
    }

    fn is_active(&self, unit: usize) -> bool {
        self.0.units[unit].only_in_mode.is_none_or(|mode| mode == self.1.mode)
    }

    fn steps(&self, unit: usize) -> impl Iterator<Item = (usize, Trigger, usize)> {
        let all = self.0.units[unit].steps.iter().enumerate();
        all.filter(move |(_, step)| step.0 == self.1.states[unit]).map(|(index, step)| (index, step.1, step.2))
    }

    fn law(trigger: Trigger) -> Option<Law> {
        match trigger {
            Trigger::Event(law) => Some(law),
            Trigger::Out(it) => Some(PROPAGATIONS[it].1),
            _ => None,
        }
    }

    /// The signals by which a sender shows a propagation on its port.
    fn signals(&self, sender: usize, propagation: usize) -> Vec<Signal> {
        let unit = &self.0.units[sender];
        if let Some((sent, _)) = unit.guard_out {
            return Vec::from_iter((sent == propagation).then_some(Signal::GuardOut(sender)));
        }
        let sends = unit.steps.iter().enumerate().filter(|(_, step)| step.1 == Trigger::Out(propagation));
        sends
            .map(
                |(index, step)| {
                    if step.0 == step.2 { Signal::Level(sender, index) } else { Signal::Pulse(sender, index) }
                },
            )
            .collect()
    }

    fn is_group_in(&self, group: usize, is_down: bool, view: View) -> bool {
        let is_there = self.1.is_group_down[group] == is_down;
        let may_go = |down: bool| {
            let view = if down { View::Perhaps } else { View::Surely };
            self.holds(&self.0.group_down[group], 0, view, &|_| true) == down
        };
        match view {
            View::Surely | View::AwaitedAgainst => is_there && !may_go(!is_down),
            View::Perhaps | View::Awaited => is_there || may_go(is_down),
            View::SoFar => is_there,
        }
    }

    fn is_shown(&self, signal: Signal, view: View) -> bool {
        let cause = |view| match (signal, self.guard(signal)) {
            (Signal::Service(group, is_down), _) => self.is_group_in(group, is_down, view),
            (_, Some((unit, test))) => self.follows_a_group(signal) && self.holds(test, unit, view, &|_| true),
            _ => false,
        };
        self.1.up.contains(&signal)
            || match view {
                View::Surely => false,
                View::Perhaps => cause(View::Perhaps),
                View::Awaited => self.guard(signal).is_none() && cause(View::SoFar),
                View::AwaitedAgainst | View::SoFar => cause(View::SoFar),
            }
    }

    /// `counts` says which of the signals that are up may be used; under a negation all of them are seen.
    fn holds(&self, test: &Test, reader: usize, view: View, counts: &dyn Fn(Signal) -> bool) -> bool {
        let has_path = |sender: usize| self.is_active(sender) && self.is_active(reader);
        let is_shown = || self.needs(test).into_iter().any(|it| self.is_shown(it, view) && counts(it));
        match test {
            Test::Own(state) => self.1.states[reader] == *state,
            Test::SenderIn(sender, state) => has_path(*sender) && self.1.states[*sender] == *state,
            Test::SenderShows(sender, _) => has_path(*sender) && is_shown(),
            Test::UnitIn(unit, state) => self.1.states[*unit] == *state,
            Test::GroupDown(group) => self.is_group_in(*group, true, view),
            Test::SeenDown(group) => self.is_active(reader) && self.is_group_in(*group, true, view),
            Test::SeenShowing(..) => self.is_active(reader) && is_shown(),
            Test::Mode(mode) => self.1.mode == *mode,
            Test::Not(inner) => {
                let opposite = match view {
                    View::Surely => View::Perhaps,
                    View::Perhaps => View::Surely,
                    View::Awaited => View::AwaitedAgainst,
                    View::AwaitedAgainst => View::Awaited,
                    View::SoFar => View::SoFar,
                };
                !self.holds(inner, reader, opposite, &|_| true)
            }
            Test::AtLeast(count, parts) => {
                parts.iter().filter(|it| self.holds(it, reader, view, counts)).count() >= *count
            }
        }
    }

    fn needs(&self, test: &Test) -> Vec<Signal> {
        match test {
            Test::SenderShows(sender, it) => self.signals(*sender, *it),
            Test::SeenShowing(group, is_down) => vec![Signal::Service(*group, *is_down)],
            Test::AtLeast(_, parts) => parts.iter().flat_map(|it| self.needs(it)).collect(),
            _ => Vec::new(),
        }
    }

    /// Whether a test reads a group's state, directly or through guards and mappings.
    fn depends_on(&self, test: &Test, group: usize) -> bool {
        match test {
            Test::GroupDown(read) | Test::SeenDown(read) | Test::SeenShowing(read, _) => {
                *read == group || self.depends_on(&self.0.group_down[*read], group)
            }
            Test::Not(inner) => self.depends_on(inner, group),
            Test::AtLeast(_, parts) => parts.iter().any(|it| self.depends_on(it, group)),
            _ => self.needs(test).into_iter().filter_map(|it| self.guard(it)).any(|(_, it)| self.depends_on(it, group)),
        }
    }

    fn follows_a_group(&self, signal: Signal) -> bool {
        let reads_one = |(_, test)| self.depends_on(test, INNER) || self.depends_on(test, OUTER);
        matches!(signal, Signal::Service(..)) || self.guard(signal).is_some_and(reads_one)
    }

    fn guard(&self, signal: Signal) -> Option<(usize, &Test)> {
        match signal {
            Signal::GuardOut(unit) => self.0.units[unit].guard_out.as_ref().map(|it| (unit, &it.1)),
            Signal::GuardEvent(unit) => self.0.units[unit].guard_event.as_ref().map(|it| (unit, it)),
            _ => None,
        }
    }

    /// With `for_good`, a guard does not count if it rests on a signal that has lost its own cause.
    fn has_cause(&self, signal: Signal, for_good: bool) -> bool {
        match (signal, self.guard(signal)) {
            (Signal::Level(unit, step), _) => self.0.units[unit].steps[step].0 == self.1.states[unit],
            (Signal::Service(group, is_down), _) => self.is_group_in(group, is_down, View::Surely),
            (_, Some((unit, test))) => {
                self.holds(test, unit, View::Surely, &|it| !for_good || self.has_cause(it, true))
            }
            _ => false,
        }
    }

    fn mentions(&self, test: &Test, signal: Signal) -> bool {
        match test {
            Test::Not(inner) => self.mentions(inner, signal),
            Test::AtLeast(_, parts) => parts.iter().any(|it| self.mentions(it, signal)),
            _ => self.needs(test).contains(&signal),
        }
    }

    /// Whether a transition of some machine depends on a guard's signal, directly or through other guards.
    fn is_heard(&self, signal: Signal) -> bool {
        let reacts = self.0.units.iter().any(|unit| {
            unit.steps.iter().any(|step| match (step.1, &unit.guard_in) {
                (Trigger::In(heard), Some((given, test))) => heard == *given && self.mentions(test, signal),
                (Trigger::In(heard), None) => unit.senders.iter().any(|&it| self.signals(it, heard).contains(&signal)),
                _ => false,
            })
        });
        let mut guards = (0..self.0.units.len()).flat_map(|unit| [Signal::GuardOut(unit), Signal::GuardEvent(unit)]);
        reacts
            || self.0.switches.iter().any(|it| Signal::GuardEvent(it.1) == signal)
            || guards.any(|it| self.guard(it).is_some_and(|(_, test)| self.mentions(test, signal)) && self.is_heard(it))
    }

    fn guards_to_raise(&self, view: View) -> Vec<Signal> {
        let all = (0..self.0.units.len()).flat_map(|unit| [Signal::GuardOut(unit), Signal::GuardEvent(unit)]);
        let holds = |signal| self.guard(signal).is_some_and(|(unit, test)| self.holds(test, unit, view, &|_| true));
        all.filter(|it| !self.1.up.contains(it) && holds(*it) && self.is_heard(*it)).collect()
    }

    fn guards_upstream(&self, signal: Signal) -> usize {
        fn read(now: &Now, test: &Test) -> usize {
            match test {
                Test::Not(inner) => read(now, inner),
                Test::AtLeast(_, parts) => parts.iter().map(|it| read(now, it)).max().unwrap_or(0),
                _ => now
                    .needs(test)
                    .into_iter()
                    .filter(|it| now.guard(*it).is_some())
                    .map(|it| now.guards_upstream(it) + 1)
                    .sum(),
            }
        }
        self.guard(signal).map_or(0, |(_, test)| read(self, test))
    }

    fn reactions(&self, view: View) -> Vec<Reaction> {
        let is_new =
            |signal: Signal, machine: usize| self.is_shown(signal, view) && !self.1.taken.contains(&(signal, machine));
        let is_pulse = |signal: Signal| matches!(signal, Signal::Pulse(..));
        let mut all = Vec::new();
        for &(from, unit, to) in &self.0.switches {
            let event = Signal::GuardEvent(unit);
            all.extend(
                (from == self.1.mode && self.is_active(unit) && is_new(event, MODES))
                    .then(|| (6, MODES, to, vec![event])),
            );
        }
        for (index, unit) in self.0.units.iter().enumerate() {
            for (_, trigger, to) in self.steps(index) {
                match (trigger, &unit.guard_in) {
                    (Trigger::Activate, _) if self.is_active(index) => all.push((5, index, to, Vec::new())),
                    (Trigger::Deactivate, _) if !self.is_active(index) => all.push((5, index, to, Vec::new())),
                    (Trigger::In(heard), Some((given, test)))
                        if heard == *given
                            && self.is_active(index)
                            && self.holds(test, index, view, &|it| is_new(it, index)) =>
                    {
                        let without_pulse = self.holds(test, index, view, &|it| is_new(it, index) && !is_pulse(it));
                        all.push((if without_pulse { 8 } else { 7 }, index, to, self.needs(test)));
                    }
                    (Trigger::In(heard), None) if self.is_active(index) => {
                        let senders = unit.senders.iter().filter(|&&it| self.is_active(it));
                        let shown = senders.flat_map(|&it| self.signals(it, heard)).filter(|&it| is_new(it, index));
                        all.extend(shown.map(|it| (if is_pulse(it) { 7 } else { 8 }, index, to, vec![it])));
                    }
                    _ => {}
                }
            }
        }
        all
    }

    fn moved(&self, unit: usize, index: usize) -> World {
        let (from, trigger, to) = self.0.units[unit].steps[index];
        self.with(|world| {
            world.states[unit] = to;
            if matches!(trigger, Trigger::Out(_)) {
                world.up.insert(if from == to { Signal::Level(unit, index) } else { Signal::Pulse(unit, index) });
            }
        })
    }

    fn lowerings(&self, of_groups: bool) -> Vec<Outcomes> {
        let views = if of_groups { &[View::Surely][..] } else { &[View::Surely, View::Awaited] };
        let reactions = || views.iter().flat_map(|&it| self.reactions(it));
        let raises = || views.iter().flat_map(|&it| self.guards_to_raise(it));
        let is_needed = |signal: Signal| {
            reactions()
                .any(|(_, machine, _, needs)| needs.contains(&signal) && !self.1.taken.contains(&(signal, machine)))
                || raises().any(|it| self.needs(self.guard(it).unwrap().1).contains(&signal))
        };
        let gone = self
            .1
            .up
            .iter()
            .filter(|&&it| self.follows_a_group(it) == of_groups)
            .filter(|&&it| !self.has_cause(it, false) && !is_needed(it));
        let lower = |signal: &Signal, world: &mut World| {
            world.up.remove(signal);
            world.taken.retain(|(taken, _)| taken != signal);
        };
        gone.map(|signal| vec![(self.with(|world| lower(signal, world)), 1.0)]).collect()
    }

    fn level_draws(&self) -> Vec<Outcomes> {
        let mut draws = Vec::new();
        for unit in 0..self.0.units.len() {
            for (index, trigger, to) in self.steps(unit) {
                let signal = Signal::Level(unit, index);
                let is_drawn = self.1.up.contains(&signal) || self.1.withheld.contains(&signal);
                if let (Some(Law::Fixed(p)), true) = (Now::law(trigger), to == self.1.states[unit] && !is_drawn) {
                    draws.push(vec![
                        (self.moved(unit, index), p),
                        (self.with(|it| _ = it.withheld.insert(signal)), 1.0 - p),
                    ]);
                }
            }
        }
        let services = [INNER, OUTER].map(|it| Signal::Service(it, self.1.is_group_down[it]));
        let to_show = services.into_iter().filter(|it| !self.1.up.contains(it) && self.has_cause(*it, false));
        draws.extend(to_show.map(|signal| vec![(self.with(|it| _ = it.up.insert(signal)), 1.0)]));
        draws
    }

    /// Whether a unit in a group has a step to make, or may have once another group has its new state.
    fn is_busy(&self, group: usize) -> bool {
        let is_inside = |machine: usize| machine < self.0.group_sizes[group];
        let waits_for_group = |(_, machine, _, needs): &Reaction| match &self.0.units[*machine].guard_in {
            Some((_, test)) => self.depends_on(test, group),
            None => needs.iter().filter_map(|&it| self.guard(it)).any(|(_, it)| self.depends_on(it, group)),
        };
        let possible = self.reactions(View::Perhaps);
        self.reactions(View::Surely).iter().any(|&(_, machine, ..)| is_inside(machine))
            || possible.iter().filter(|&&(_, machine, ..)| is_inside(machine)).any(|it| !waits_for_group(it))
            || self.1.taken.iter().any(|&(signal, machine)| is_inside(machine) && self.has_cause(signal, true))
    }

    fn group_update(&self, group: usize, even_if_busy: bool) -> Vec<Outcomes> {
        let was_down = self.1.is_group_down[group];
        let view = if was_down { View::Perhaps } else { View::Surely };
        let changes = self.holds(&self.0.group_down[group], 0, view, &|_| true) != was_down;
        let is_due = changes && (even_if_busy || !self.is_busy(group));
        Vec::from_iter(is_due.then(|| vec![(self.with(|it| it.is_group_down[group] = !was_down), 1.0)]))
    }

    fn own_move(&self, unit: usize) -> Option<Outcomes> {
        let fixed = |(index, trigger, to): (usize, Trigger, usize)| match Now::law(trigger) {
            Some(Law::Fixed(p)) if to != self.1.states[unit] => Some((index, matches!(trigger, Trigger::Out(_)), p)),
            _ => None,
        };
        let moves: Vec<_> = self.steps(unit).filter_map(fixed).collect();
        let sum = |pulses: bool| moves.iter().filter(|it| it.1 == pulses).map(|it| it.2).sum::<f64>();
        let (pulses, events) = (sum(true), sum(false));
        let share = |is_pulse: bool, p: f64| match (pulses + events >= 1.0, is_pulse) {
            (true, _) => p / (pulses + events),
            (false, true) => p,
            (false, false) => (1.0 - pulses) * p / events,
        };
        let mut outcomes: Outcomes = moves.iter().map(|it| (self.moved(unit, it.0), share(it.1, it.2))).collect();
        outcomes.extend(
            (events == 0.0 && pulses < 1.0).then(|| (self.with(|it| _ = it.stayed.insert(unit)), 1.0 - pulses)),
        );
        (!moves.is_empty() && !self.1.stayed.contains(&unit)).then_some(outcomes)
    }

    /// The steps of the first rank that has any.
    fn instant_steps(&self) -> Vec<Outcomes> {
        let sure = |world: World| vec![(world, 1.0)];
        let derived = |world: World| Vec::from_iter((world != *self.1).then(|| sure(world)));
        let raise = || {
            let due = self.guards_to_raise(View::Surely);
            let first = due.iter().map(|&it| self.guards_upstream(it)).min();
            due.into_iter()
                .filter(|&it| Some(self.guards_upstream(it)) == first)
                .map(|it| sure(self.with(|world| _ = world.up.insert(it))))
                .collect()
        };
        let react = || {
            let all = self.reactions(View::Surely);
            let first = all.iter().map(|it| it.0).min();
            let fire = |(_, machine, to, needs): Reaction, world: &mut World| {
                *world.states.get_mut(machine).unwrap_or(&mut world.mode) = to;
                world.taken.extend(needs.into_iter().filter(|it| self.1.up.contains(it)).map(|it| (it, machine)));
            };
            all.into_iter()
                .filter(|it| Some(it.0) == first)
                .map(|it| sure(self.with(|world| fire(it, world))))
                .collect()
        };
        let ranks: [&dyn Fn() -> Vec<Outcomes>; 12] = [
            &|| self.lowerings(true),
            &|| self.lowerings(false),
            &|| self.level_draws(),
            &|| (0..self.0.units.len()).filter_map(|unit| self.own_move(unit)).collect(),
            &raise,
            &|| self.group_update(INNER, false),
            &|| self.group_update(OUTER, false),
            &|| derived(self.with(|it| it.taken.retain(|(signal, _)| !self.has_cause(*signal, true)))),
            &react,
            &|| self.group_update(INNER, true),
            &|| self.group_update(OUTER, true),
            &|| derived(self.with(|it| it.is_failed = self.holds(&self.0.failed, 0, View::SoFar, &|_| true))),
        ];
        ranks.iter().map(|rank| rank()).find(|steps| !steps.is_empty()).unwrap_or_default()
    }

    fn timed_steps(&self) -> Outcomes {
        let mut all = Vec::new();
        for unit in 0..self.0.units.len() {
            for (index, trigger, _) in self.steps(unit) {
                if let Some(Law::Rate(rate)) = Now::law(trigger) {
                    all.push((self.moved(unit, index), rate));
                }
            }
        }
        all
    }

    /// A machine that has left a state draws afresh when it comes back.
    fn entered(&self, mut next: World) -> World {
        let has_stayed = |unit: usize| self.1.states[unit] == next.states[unit];
        next.stayed.retain(|&unit| has_stayed(unit));
        next.withheld.retain(|signal| matches!(signal, Signal::Level(unit, _) if has_stayed(*unit)));
        next
    }
}

/// Where an instant ends; nothing if it may never end.
fn settle(system: &System, start: World) -> Option<BTreeMap<World, f64>> {
    let (mut moving, mut resting) = (BTreeMap::from([(start, 1.0)]), BTreeMap::new());
    let mut earlier = 2.0;
    for round in 1.. {
        for (world, mass) in std::mem::take(&mut moving) {
            let now = Now(system, &world);
            let steps = now.instant_steps();
            for (next, p) in steps.iter().flatten().filter(|it| it.1 > 0.0) {
                *moving.entry(now.entered(next.clone())).or_default() += mass * p / steps.len() as f64;
            }
            if steps.is_empty() {
                *resting.entry(world).or_default() += mass;
            }
        }
        let left = moving.values().sum::<f64>();
        if left < 1e-15 {
            return Some(resting);
        }
        if round % 100 == 0 && std::mem::replace(&mut earlier, left) < left * 1.01 {
            break;
        }
    }
    None
}

/// Nothing if some instant never ends.
pub(super) fn chain(system: &System) -> Option<Chain> {
    let (mut worlds, mut chain) = (Vec::new(), Chain::default());
    let mut numbers = BTreeMap::new();
    let mut number = |world: World, worlds: &mut Vec<World>| {
        *numbers.entry(world.clone()).or_insert_with(|| {
            worlds.push(world);
            worlds.len() - 1
        })
    };
    let start = World { states: vec![0; system.units.len()], ..World::default() };
    chain.initial = settle(system, start)?.into_iter().map(|(world, p)| (number(world, &mut worlds), p)).collect();
    while let Some(world) = worlds.get(chain.rows.len()).cloned() {
        let (now, mut row) = (Now(system, &world), Vec::new());
        for (next, rate) in now.timed_steps() {
            row.extend(
                settle(system, now.entered(next))?.into_iter().map(|(it, p)| (number(it, &mut worlds), rate * p)),
            );
        }
        chain.rows.push(row);
        let groups = world.is_group_down.map(usize::from);
        chain.labels.push([&world.states[..], &[world.mode], &groups, &[world.is_failed.into()]].concat());
    }
    Some(chain)
}
