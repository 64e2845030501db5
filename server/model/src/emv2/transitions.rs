//! Steps as moves and reactions.
//!
//! A timed event that fires a transition by itself is a move. Any other event gets a machine that remembers it until
//! the state is left.

use std::collections::BTreeSet;

use faultnet_dependability::{
    Atom, Condition, Dependency, DependencyClass, Distribution, Move, Reaction, ReactionKind, Span,
};
use faultnet_hir::def::{self, Formula, RuleKind, Typed, path_key};
use faultnet_hir::scope::Owned;
use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::Emv2Lowering;
use super::draws::Way;
use super::occurrences::BasicEvent;
use super::recorders::{Recorder, Window};
use super::triggers::{Presence, Step, Trigger};
use crate::builder::{Interpretation, When, condition_of, signals_in};

/// The machine that remembers an event, by state and event.
pub(super) type Recorders = FxHashMap<(usize, usize), Recorder>;

/// The steps that read each event, by state and event.
type Readers<'s, 'db> = IndexMap<(usize, usize), Vec<&'s Step<'db>>>;

impl<'db> Emv2Lowering<'_, '_, 'db> {
    pub(super) fn add_transitions(&mut self, component: usize, steps: &[Step<'db>]) {
        let uses: Vec<Vec<usize>> = steps.iter().map(|it| self.events_of(component, it.owned, &it.trigger)).collect();
        let mut readers = Readers::new();
        for (step, used) in steps.iter().zip(&uses) {
            used.iter()
                .collect::<BTreeSet<_>>()
                .into_iter()
                .for_each(|&it| readers.entry((step.from, it)).or_default().push(step));
        }
        let remembered = self.remembered_events(component);
        self.list_unvalued_events(component, &readers, &remembered);
        let recorders = self.add_events(component, &readers, &remembered, steps);
        let Some(machine) = self.parts[component].own_machine else { return };

        // The propagations in the condition of one transition share one draw. An event brings a draw of its own.
        let mut draws: IndexMap<(usize, Span, Vec<Recorder>), Vec<Way>> = IndexMap::new();
        for (step, used) in steps.iter().zip(&uses) {
            let memory: Vec<Recorder> =
                used.iter().filter_map(|&it| recorders.get(&(step.from, it)).copied()).collect();
            let Some(mut reaction) = self.reaction_of(component, step, &recorders) else { continue };
            let exit = self.certain_exit(component, step.from, steps).and_then(|it| recorders.get(&(step.from, it)));
            if let Some(exit) = exit.filter(|_| reaction.dependency.is_some()) {
                reaction.condition = reaction.condition.and(!exit.has_occurred());
            }
            match step.branches[..] {
                [(to, _)] if to != step.from || memory.is_empty() => {
                    self.react(machine, (step.from, to), reaction.condition.clone(), &reaction)
                }
                _ => draws.entry((step.from, reaction.span, memory)).or_default().push((reaction, &step.branches)),
            }
        }
        draws.iter().for_each(|((from, _, memory), ways)| self.add_draw(component, (machine, *from), ways, memory));
    }

    /// An event needs no value if the states that it leads to have one, or a composite rule.
    fn list_unvalued_events(&mut self, component: usize, readers: &Readers<'_, 'db>, remembered: &BTreeSet<usize>) {
        let part = &self.parts[component];
        let composite = self.rules(component, RuleKind::Composite);
        let mut explained = part.valued_states.clone();
        explained.extend(composite.iter().flat_map(|(_, rule)| &rule.branches).map(|(to, _)| path_key(&to.path)));
        let is_explained = |step: &&Step| {
            step.branches
                .iter()
                .all(|(to, _)| *to == 0 && !composite.is_empty() || explained.contains(&part.states[*to].state))
        };
        let needed = readers.iter().filter(|(_, steps)| !steps.iter().all(is_explained)).map(|((_, event), _)| *event);
        let needed: BTreeSet<usize> = needed.chain(remembered.iter().copied()).collect();
        for event in (0..part.events.len()).filter(|_| self.builder.out.catalogue.is_some()).collect::<Vec<_>>() {
            let mut steps = readers.iter().filter(|((_, it), _)| *it == event).flat_map(|(_, steps)| steps).peekable();
            let leads_back = |step: &&Step| step.from != 0 && step.branches.iter().all(|(to, _)| *to == 0);
            match steps.peek().copied() {
                Some(_) if !remembered.contains(&event) && steps.all(leads_back) => {
                    self.count_as_repair(component, event)
                }
                Some(_) if !needed.contains(&event) => self.withdraw_stand_in(component, event),
                _ => {}
            }
        }
        let part = &self.parts[component];
        let has_repair = self.builder.interpretation != Interpretation::AsProbabilities;
        let events = needed.into_iter().map(|it| part.events[it].clone());
        for event in events.filter(|it| it.occurrence.is_none() && (has_repair || !it.is_repair)).collect::<Vec<_>>() {
            if composite.is_empty() {
                self.never_happens(component, &event);
            } else {
                self.list_unvalued(component, &event);
            }
        }
    }

    /// Makes each event a move or a recorder in each state that it can leave, and a memory if conditions read it.
    fn add_events(
        &mut self,
        component: usize,
        readers: &Readers<'_, 'db>,
        remembered: &BTreeSet<usize>,
        steps: &[Step<'db>],
    ) -> Recorders {
        let leaves = |event: usize| {
            readers.keys().filter(|(_, it)| *it == event).map(|(state, _)| *state).collect::<BTreeSet<_>>()
        };
        let mut recorders = Recorders::default();
        if let Some(machine) = self.parts[component].own_machine {
            recorders.extend(
                self.add_draw_of_states(component, machine, steps).into_iter().map(|(event, it)| ((0, event), it)),
            );
            for (&(state, index), steps) in readers {
                let is_remembered = remembered.contains(&index);
                let is_done = recorders.contains_key(&(state, index))
                    || is_remembered && self.is_drawn_once(component, index, &leaves(index));
                let event = self.parts[component].events[index].clone();
                if is_done
                    || matches!(steps[..], [only] if !is_remembered && self.add_moves(component, machine, only, &event))
                {
                    continue;
                }
                let recorder = self.add_recorder_in_state(component, (machine, state), event, steps, is_remembered);
                recorders.extend(recorder.map(|it| ((state, index), it)));
            }
        }
        for &event in remembered {
            let leaves = leaves(event);
            let Some(memory) = self.add_memory(component, event, &leaves, &recorders, steps) else { continue };
            for state in leaves {
                let recorder = *recorders.entry((state, event)).or_insert(memory);
                // What occurs in a mode in which no transition reads it is remembered for the conditions alone.
                let is_read = Condition::any(readers[&(state, event)].iter().map(|it| it.modes.clone()));
                let is_lost = (!self.simplified(is_read)).and(memory.has_occurred());
                if recorder != memory && recorder.spared.is_none() {
                    let forget = Self::upkeep("forget", self.parts[component].events[event].name.span);
                    self.react(recorder.machine, (recorder.occurred, recorder.initial), is_lost, &forget);
                }
            }
        }
        recorders
    }

    fn add_recorder_in_state(
        &mut self,
        component: usize,
        (machine, state): (usize, usize),
        mut event: BasicEvent<'db>,
        readers: &[&Step],
        is_remembered: bool,
    ) -> Option<Recorder> {
        let (occurrence, stay) = (event.occurrence.clone()?, Atom::state(machine, state));
        if !is_remembered {
            event.modes = self.simplified(event.modes.and(Condition::any(readers.iter().map(|it| it.modes.clone()))));
        }
        let window = Window {
            during: Some((machine, vec![state])),
            initiated: self.initiated(component, event.initiators, &stay),
        };
        let recorder = self.add_recorder(component, &event, &occurrence, window);
        self.forget_outside(recorder, &stay);
        Some(recorder)
    }

    /// Adds a step as moves of the machine, if it can be: a delay that needs nothing else, and at most the modes of the
    /// one component that the machine follows.
    fn add_moves(&mut self, component: usize, machine: usize, step: &Step<'db>, event: &BasicEvent) -> bool {
        let Some(occurrence) = &event.occurrence else { return false };
        let is_delay = match occurrence.distribution {
            Distribution::Poisson(_) => true,
            Distribution::Nonstandard(..) => step.branches.len() == 1,
            Distribution::Fixed(_) => false,
        };
        if !is_delay
            || !matches!(step.trigger, Trigger::Event(_))
            || event.duration.is_some()
            || !event.initiators.is_empty()
        {
            return false;
        }
        let modes = match self.simplified(event.modes.clone().and(step.modes.clone())) {
            Condition::Constant(true) => None,
            Condition::Constant(false) => return true,
            modes => match self.of_one_machine(&modes) {
                Some((leader, states))
                    if *self.builder.out.model.machines[machine].mode_machine.get_or_insert(leader) == leader =>
                {
                    Some(states)
                }
                _ => return false,
            },
        };
        for (to, weight) in step.branches.iter().filter(|(to, _)| *to != step.from) {
            let portion = self.event_outcome(component, event.label(), occurrence, Some(weight.clone()));
            let added = Move { modes: modes.clone(), ..portion.into_move(step.from, *to, step.owned.item().span) };
            self.builder.out.findings.occurrences.push((added.span, added.occurrence.distribution.clone()));
            self.builder.out.model.machines[machine].moves.push(added);
        }
        true
    }

    /// When the atoms of a joined condition bring one of some types, or none of them.
    fn presence(
        &mut self,
        component: usize,
        step: &Step<'db>,
        formula: &'db Formula<Typed>,
        presence: &Presence<'db>,
        recorded: &dyn Fn(usize) -> When,
    ) -> When {
        let (from, mut ways) = (step.owned.owner(), Vec::new());
        for atom in formula.atoms().into_iter().filter(|it| !def::is_no_error(&it.types)) {
            let mut wanted = presence.tokens.clone();
            wanted.retain(|it| self.matches(it, from, &atom.types));
            if let Some(events) = self.events_named(component, step.owned, atom) {
                let brings =
                    |&event: &usize| self.parts[component].events[event].tokens.iter().any(|it| wanted.contains(it));
                ways.extend(events.into_iter().filter(brings).map(recorded));
                continue;
            }
            for point in self.points_read(component, step.owned, atom) {
                ways.push(self.shown(&point, &point.name, |_, it| wanted.contains(it)));
            }
        }
        if presence.is_there { Condition::any(ways) } else { !Condition::any(ways) }
    }

    /// The condition of a step, as a reaction that has no states yet.
    fn reaction_of(&mut self, component: usize, step: &Step<'db>, recorders: &Recorders) -> Option<Reaction> {
        let (owned, span) = (step.owned, step.owned.item().span);
        let recorded =
            |event: usize| recorders.get(&(step.from, event)).map_or(Condition::FALSE, Recorder::has_occurred);
        let (condition, name) = match &step.trigger {
            Trigger::Event(event) => (recorded(*event), Some(self.parts[component].events[*event].name.clone())),
            Trigger::Arrival(atom, token) => {
                let points = self.points_read(component, owned, atom);
                let shown = points.iter().map(|point| self.shown(point, &point.name, |_, it| it == token));
                (Condition::any(shown), atom.path.last().cloned())
            }
            Trigger::Formula(formula, types) => {
                let mut atom = |atom, is_counted| match self.events_named(component, owned, atom) {
                    Some(events) => vec![Condition::any(events.into_iter().map(recorded))],
                    None => self.propagation_holds(component, owned, atom, is_counted),
                };
                let holds = condition_of(formula, &Condition::FALSE, &mut atom).or_refused(self.builder);
                let present =
                    Condition::all(types.iter().map(|it| self.presence(component, step, formula, it, &recorded)));
                (holds.and(present), formula.atoms().first().and_then(|it| it.path.last().cloned()))
            }
        };
        let condition = condition.and(step.modes.clone());
        let (Some(name), false) = (owned.item().name.clone().or(name), condition.is_false()) else { return None };
        let dependency = signals_in(&condition).next().map(|_| {
            let title = format!("{name} of {}", self.label(component));
            let kind = format!("{name} of {}", self.builder.classifier_name(component));
            self.builder.add_dependency(Dependency { class: DependencyClass::Connection, title, kind, span })
        });
        Some(Reaction { kind: ReactionKind::GuardIn, name, condition, dependency, ..Self::upkeep("", span) })
    }
}
