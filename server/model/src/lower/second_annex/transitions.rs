//! Steps as moves and reactions.
//!
//! A timed event that fires a transition by itself is a move. Any other event gets a machine that remembers it until
//! the state is left.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::SecondAnnex;
use super::draws::Way;
use super::machines::{Step, Trigger};
use super::occurrences::Happening;
use super::origins::{OCCURRED, WAITING};
use crate::dependability::{
    Atom, Condition, Dependency, DependencyClass, Distribution, Move, Occurrence, Reaction, ReactionKind,
};
use crate::lower::{When, condition_of, signals_in};
use crate::name::Name;
use crate::span::Span;

/// The machine that remembers an event, by state and event.
type Recorders = FxHashMap<(usize, usize), usize>;

impl<'db> SecondAnnex<'_, '_, 'db> {
    fn events_of(&mut self, component: usize, step: &Step<'db>) -> Vec<usize> {
        match &step.trigger {
            Trigger::Event(event) => vec![*event],
            Trigger::Arrival(..) => Vec::new(),
            Trigger::Formula(formula) => formula
                .atoms()
                .into_iter()
                .filter_map(|it| self.events_named(component, step.held, it))
                .flatten()
                .collect(),
        }
    }

    pub(super) fn react(&mut self, machine: usize, (from, to): (usize, usize), condition: When, like: &Reaction) {
        if from != to && !condition.is_false() {
            self.builder.out.model.machines[machine].reactions.push(Reaction { from, to, condition, ..like.clone() });
        }
    }

    /// A reaction that keeps the books, and so goes before those of the model.
    pub(super) fn upkeep(name: &str, span: Span) -> Reaction {
        Reaction {
            from: 0,
            to: 0,
            kind: ReactionKind::Activation,
            name: Name::new(name, span),
            condition: Condition::TRUE,
            dependency: None,
            span,
        }
    }

    pub(super) fn add_transitions(&mut self, component: usize, steps: &[Step<'db>]) {
        let (events, holder) = (self.parts[component].events.clone(), self.builder.instance.components[component].span);
        let is_composite = self.parts[component].own_machine != self.parts[component].machine;
        let uses: Vec<Vec<usize>> = steps.iter().map(|it| self.events_of(component, it)).collect();
        for &event in uses.iter().flatten().filter(|&&it| events[it].occurrence.is_none()) {
            let name = &events[event].name;
            self.never_happens(
                component,
                &events[event],
                if name.span.file().is_builtin(self.builder.db) { holder } else { name.span },
                is_composite,
            );
        }
        let Some(machine) = self.parts[component].own_machine else { return };
        let mut recorders = Recorders::default();
        for (step, used) in steps.iter().zip(&uses) {
            for &event in used {
                let (Some(occurrence), name) = (&events[event].occurrence, &events[event].name) else { continue };
                let rivals =
                    steps.iter().zip(&uses).filter(|(other, used)| other.from == step.from && used.contains(&event));
                let is_plain = match occurrence.distribution {
                    Distribution::Poisson(_) => true,
                    Distribution::Nonstandard(..) => step.branches.len() == 1,
                    Distribution::Fixed(_) => false,
                };
                if is_plain && rivals.count() == 1 && matches!(step.trigger, Trigger::Event(_)) {
                    self.add_moves(component, machine, step, &events[event], occurrence);
                } else if let std::collections::hash_map::Entry::Vacant(entry) = recorders.entry((step.from, event)) {
                    let recorder = *entry.insert(self.add_recorder(
                        component,
                        &events[event],
                        occurrence,
                        Some((machine, step.from)),
                    ));
                    for state in OCCURRED..self.builder.out.model.machines[recorder].states.len() {
                        self.react(
                            recorder,
                            (state, WAITING),
                            !Atom::state(machine, step.from),
                            &Self::upkeep("forget", name.span),
                        );
                    }
                }
            }
        }
        // The propagations in the condition of one transition share one draw. An event brings a draw of its own.
        let mut draws: IndexMap<(usize, Span, Vec<usize>), Vec<Way>> = IndexMap::new();
        for (step, used) in steps.iter().zip(&uses) {
            let memory: Vec<usize> = used.iter().filter_map(|&it| recorders.get(&(step.from, it)).copied()).collect();
            let Some(reaction) = self.reaction_of(component, step, &recorders) else { continue };
            match step.branches[..] {
                [(to, _)] if to != step.from || memory.is_empty() => {
                    self.react(machine, (step.from, to), reaction.condition.clone(), &reaction)
                }
                _ => draws.entry((step.from, reaction.span, memory)).or_default().push((reaction, &step.branches)),
            }
        }
        draws.iter().for_each(|((from, _, memory), ways)| self.add_draw(component, (machine, *from), ways, memory));
    }

    fn add_moves(
        &mut self,
        component: usize,
        machine: usize,
        step: &Step<'db>,
        event: &Happening,
        occurrence: &Occurrence,
    ) {
        let modes = self.modes_of_moves(machine, event, occurrence);
        for (to, weight) in step.branches.iter().filter(|(to, _)| *to != step.from) {
            let portion = self.portion(component, &event.name, occurrence, Some(weight.clone()));
            let added = Move { modes: modes.clone(), ..portion.into_move(step.from, *to, step.held.1.span) };
            self.builder.out.findings.occurrences.push((added.span, added.occurrence.distribution.clone()));
            self.builder.out.model.machines[machine].moves.push(added);
        }
    }

    /// The condition of a step, as a reaction that has no states yet.
    fn reaction_of(&mut self, component: usize, step: &Step<'db>, recorders: &Recorders) -> Option<Reaction> {
        let (held, span) = (step.held, step.held.1.span);
        let recorded =
            |event: usize| recorders.get(&(step.from, event)).map_or(Condition::FALSE, |&it| Atom::state(it, OCCURRED));
        let (condition, name) = match &step.trigger {
            Trigger::Event(event) => (recorded(*event), Some(self.parts[component].events[*event].name.clone())),
            Trigger::Arrival(atom, token) => {
                let points = self.points_read(component, held, atom);
                (
                    Condition::any(points.iter().map(|point| self.shown(point, &point.name, |_, it| it == token))),
                    atom.path.last().cloned(),
                )
            }
            Trigger::Formula(formula) => {
                let condition = condition_of(formula, &Condition::FALSE, &mut |atom, is_counted| match self
                    .events_named(component, held, atom)
                {
                    Some(events) => vec![Condition::any(events.into_iter().map(recorded))],
                    None => self.propagation_holds(component, held, atom, is_counted),
                });
                (condition.or_refused(self.builder), formula.atoms().first().and_then(|it| it.path.last().cloned()))
            }
        };
        let (Some(name), false) = (held.1.name.clone().or(name), condition.is_false()) else { return None };
        let dependency = signals_in(&condition).next().map(|_| {
            let (title, kind) = (
                format!("{name} of {}", self.label(component)),
                format!("{name} of {}", self.builder.classifier_name(component)),
            );
            self.builder.add_dependency(Dependency { class: DependencyClass::Connection, title, kind, span })
        });
        Some(Reaction { kind: ReactionKind::GuardIn, name, condition, dependency, ..Self::upkeep("", span) })
    }
}
