//! The typed states of a component, the steps between them, and the machines that hold them.

use indexmap::IndexSet;

use super::types::Token;
use super::{SecondAnnex, TypedState};
use crate::dependability::{Expression, Machine, MachineKind, Number};
use crate::diagnostics::{invalid_occurrence, limit};
use crate::hir::{ErrorRule, Formula, ItemKind, RuleKind, Term, Typed, Usage, Value, path_key};
use crate::name::Name;
use crate::scope::{self, Held};

const MOST_TYPED_STATES: usize = 1000;

/// One way in which a transition leaves one typed state.
pub(super) struct Step<'db> {
    pub(super) held: Held<'db>,
    pub(super) from: usize,
    pub(super) trigger: Trigger<'db>,
    /// The destinations with their probabilities.
    pub(super) branches: Vec<(usize, Expression)>,
}

#[derive(Clone)]
pub(super) enum Trigger<'db> {
    /// One of the component's events.
    Event(usize),
    /// One type on a propagation, for a destination that takes it over.
    Arrival(&'db Typed, Token<'db>),
    Formula(&'db Formula<Typed>),
}

impl<'db> SecondAnnex<'_, '_, 'db> {
    fn state_index(&mut self, component: usize, state: TypedState<'db>) -> usize {
        let states = &mut self.parts[component].states;
        states.iter().position(|it| *it == state).unwrap_or_else(|| {
            states.push(state);
            states.len() - 1
        })
    }

    /// The state that a target names. Its types are those written, else those of `given` that it can hold, else all.
    pub(super) fn entered(
        &mut self,
        component: usize,
        held: Held<'db>,
        target: &'db Typed,
        given: &[Vec<Token<'db>>],
    ) -> Option<usize> {
        let state = path_key(&target.path);
        let declared = self.parts[component].view.named(&state, ItemKind::is_state)?;
        let allowed = self.tokens_or_declared(held.0, &target.types, declared);
        let held = |tokens: &Vec<Token<'db>>| {
            tokens.iter().filter(|it| self.is_among(it, &allowed)).cloned().collect::<Vec<_>>()
        };
        let tokens =
            given.iter().filter(|_| target.types.is_none()).map(held).find(|it| !it.is_empty()).unwrap_or(allowed);
        if tokens.len() > 1 && target.types.is_none() {
            let text =
                format!("`{}` enters this state with {} all at once", self.label(component), self.type_names(&tokens));
            self.builder.assume(target.span, text);
        }
        Some(self.state_index(component, TypedState { state, tokens }))
    }

    /// The events that an atom names; nothing if it names no event.
    pub(super) fn events_named(&mut self, component: usize, held: Held<'db>, atom: &'db Typed) -> Option<Vec<usize>> {
        let key = path_key(&atom.path);
        self.parts[component].view.named(&key, ItemKind::is_event)?;
        let events = self.parts[component].events.clone().into_iter().enumerate().filter(|(_, it)| it.name.key == key);
        let fitting = events
            .filter(|(_, it)| it.tokens.is_empty() || it.tokens.iter().any(|it| self.matches(it, held.0, &atom.types)));
        Some(fitting.map(|(index, _)| index).collect())
    }

    /// The types that can arrive at the propagation that an atom names, and that it asks for.
    fn types_arriving(&mut self, component: usize, held: Held<'db>, atom: &'db Typed) -> Vec<Token<'db>> {
        let points = self.points_read(component, held, atom);
        let arriving: IndexSet<_> =
            points.iter().filter_map(|it| self.arrivals.get(it)).flatten().map(|it| it.token.clone()).collect();
        arriving.into_iter().filter(|it| self.matches(it, held.0, &atom.types)).collect()
    }

    /// Whether a destination has types that the rule does not write.
    fn takes_types(&self, component: usize, rule: &ErrorRule) -> bool {
        let view = &self.parts[component].view;
        let is_typed = |target: &Typed| {
            view.named(&path_key(&target.path), ItemKind::is_state)
                .is_some_and(|it| it.1.kind.declared_types().is_some())
        };
        rule.branches.iter().any(|(target, _)| target.types.is_none() && is_typed(target))
    }

    /// What the transformations make of each type that a state holds with each that a trigger brings.
    fn transformed(
        &mut self,
        component: usize,
        own: &[Token<'db>],
        brought: &[Token<'db>],
    ) -> IndexSet<Vec<Token<'db>>> {
        let each = |all: &[Token<'db>]| {
            all.iter().cloned().map(Some).chain(all.is_empty().then_some(None)).collect::<Vec<_>>()
        };
        let Some(rules) = self.used(component, Usage::Transformations) else { return IndexSet::new() };
        let mut results = IndexSet::new();
        for contributor in each(brought) {
            let mapped = |source: Option<Token<'db>>| self.mapped(Some(rules), source.as_ref(), contributor.as_ref());
            results.insert(each(own).into_iter().filter_map(mapped).flatten().collect());
        }
        results
    }

    fn triggers(&mut self, component: usize, held: Held<'db>, rule: &'db ErrorRule) -> Vec<Trigger<'db>> {
        let takes_types = self.takes_types(component, rule);
        if rule.condition.is_none() {
            self.builder.refuse(held.1.span, "a transition with no condition", "Name an event or a propagation.");
        }
        let mut all = Vec::new();
        for alternative in rule.condition.iter().flat_map(Formula::alternatives) {
            let Formula::Atom(atom) = alternative else {
                all.push(Trigger::Formula(alternative));
                continue;
            };
            if let Some(events) = self.events_named(component, held, atom) {
                all.extend(events.into_iter().map(Trigger::Event));
            } else if takes_types && !crate::hir::is_no_error(&atom.types) {
                all.extend(self.types_arriving(component, held, atom).into_iter().map(|it| Trigger::Arrival(atom, it)));
            } else {
                all.push(Trigger::Formula(alternative));
            }
        }
        all
    }

    /// A number, a constant, or a property of the transition.
    fn weight(&mut self, component: usize, (from, item): Held<'db>, term: &'db Term) -> Option<Expression> {
        let Value::Named(name) = &scope::follow_constants(self.builder.db, from, term).1.value else {
            return self.number(from, term);
        };
        let elements = Vec::from_iter(item.name.as_ref().map(|it| it.key.clone()));
        let Some((from, value)) = self.property(component, name.name.key.as_str(), &elements, None) else {
            let span = self.builder.instance.components[component].span;
            self.builder.refuse(
                span,
                &format!("a branch of `{}` whose weight `{name}` has no value", self.label(component)),
                "Give it one that applies to the transition.",
            );
            return None;
        };
        self.number(from, value)
    }

    fn weights(&mut self, component: usize, held: Held<'db>, rule: &'db ErrorRule) -> Option<Vec<Expression>> {
        let written = rule
            .branches
            .iter()
            .map(|(_, term)| term.as_ref().map_or(Some(None), |it| self.weight(component, held, it).map(Some)));
        let written: Vec<Option<Expression>> = written.collect::<Option<_>>()?;
        let rest = Expression::from(1) - written.iter().flatten().cloned().sum();
        let weights: Vec<Expression> = written.into_iter().map(|it| it.unwrap_or(rest.clone())).collect();
        let (total, value) =
            (weights.iter().cloned().sum::<Expression>(), |it: &Expression| it.value(&Default::default()));
        if weights.iter().filter_map(value).any(|it| it.is_negative()) || value(&total).is_none_or(|it| it.is_zero()) {
            self.builder
                .out
                .findings
                .diagnostics
                .extend((!weights.is_empty()).then(|| invalid_occurrence::branches(held.1.span)));
            return None;
        }
        if value(&total) != Some(Number::from(1)) {
            self.builder.assume(held.1.span, format!("the branches add up to {total}, and are scaled to add up to 1"));
        }
        Some(weights.into_iter().map(|it| it / total.clone()).collect())
    }

    fn steps_from(&mut self, component: usize, from: usize) -> Vec<Step<'db>> {
        let (mut steps, own) = (Vec::new(), self.parts[component].states[from].tokens.clone());
        for (held, rule) in self.rules(component, RuleKind::Transition) {
            if !rule.source.as_ref().is_some_and(|it| self.is_in_state(component, from, held, it)) {
                continue;
            }
            let Some(weights) = self.weights(component, held, rule) else { continue };
            for trigger in self.triggers(component, held, rule) {
                let brought = match &trigger {
                    Trigger::Event(event) => self.parts[component].events[*event].tokens.clone(),
                    Trigger::Arrival(_, token) => vec![token.clone()],
                    Trigger::Formula(formula) => self.types_in(component, held, formula),
                };
                let transformed = self.transformed(component, &own, &brought);
                // The types of a joined condition are those that may be there, and not those that are.
                if transformed.len() > 1 && matches!(trigger, Trigger::Formula(_)) && self.takes_types(component, rule)
                {
                    let what = "a type transformation after a joined condition that can bring different types";
                    self.builder.refuse(
                        held.1.span,
                        what,
                        "Write a transition for each type, and name the type of its target.",
                    );
                }
                let transformed: IndexSet<Token> = transformed.into_iter().flatten().collect();
                let given = [transformed.into_iter().collect(), brought, own.clone()];
                let mut to = |target: &'db Typed| {
                    if target.path.is_empty() { Some(from) } else { self.entered(component, held, target, &given) }
                };
                let branches = rule
                    .branches
                    .iter()
                    .zip(&weights)
                    .filter_map(|((target, _), weight)| Some((to(target)?, weight.clone())));
                steps.push(Step { held, from, trigger, branches: branches.collect() });
            }
        }
        steps
    }

    pub(super) fn can_happen(&self, component: usize, step: &Step) -> bool {
        !matches!(step.trigger, Trigger::Event(event) if self.parts[component].events[event].occurrence.is_none())
    }

    /// The types that the atoms of a condition name or bring.
    fn types_in(&mut self, component: usize, held: Held<'db>, formula: &'db Formula<Typed>) -> Vec<Token<'db>> {
        let mut all = IndexSet::new();
        for atom in formula.atoms().into_iter().filter(|it| !crate::hir::is_no_error(&it.types)) {
            let Some(events) = self.events_named(component, held, atom) else {
                all.extend(self.types_arriving(component, held, atom));
                continue;
            };
            let tokens: Vec<Token> =
                events.iter().flat_map(|&it| self.parts[component].events[it].tokens.clone()).collect();
            all.extend(tokens.into_iter().filter(|it| self.matches(it, held.0, &atom.types)));
        }
        all.into_iter().collect()
    }

    pub(super) fn add_machines(&mut self, component: usize) -> Vec<Step<'db>> {
        let items = self.items(component);
        for &(from, item) in items.iter().filter(|(_, it)| it.kind.is_event()) {
            let (Some(name), tokens) = (&item.name, self.tokens(from, item.kind.declared_types())) else { continue };
            let is_repair = matches!(item.kind, ItemKind::Event { is_repair: true, .. });
            let events = self.happenings(component, name, std::slice::from_ref(&name.key), tokens, is_repair);
            for event in events.iter().filter(|it| it.tokens.len() > 1 && it.occurrence.is_some()) {
                let text = format!(
                    "`{name}` of `{}` brings {} all at once",
                    self.label(component),
                    self.type_names(&event.tokens)
                );
                self.builder.assume(name.span, text);
            }
            self.parts[component].events.extend(events);
        }
        let declared: Vec<(&Name, bool)> = (items.iter().filter(|(_, it)| it.kind.is_state()))
            .filter_map(|(_, it)| {
                Some((it.name.as_ref()?, matches!(it.kind, ItemKind::State { is_initial: true, .. })))
            })
            .collect();
        let Some((initial, _)) = declared.iter().find(|(_, is_initial)| *is_initial).or(declared.first()) else {
            return Vec::new();
        };
        let types = self.parts[component].view.named(&initial.key, ItemKind::is_state);
        let tokens = types.map(|(from, it)| self.tokens(from, it.kind.declared_types())).unwrap_or_default();
        self.state_index(component, TypedState { state: initial.key.clone(), tokens });
        let composite = self.rules(component, RuleKind::Composite);
        for (held, rule) in &composite {
            rule.branches.iter().for_each(|(target, _)| _ = self.entered(component, *held, target, &[]));
        }
        let (mut steps, mut next, span) = (Vec::new(), 0, self.builder.instance.components[component].span);
        while next < self.parts[component].states.len() {
            if next == MOST_TYPED_STATES {
                self.builder
                    .out
                    .findings
                    .report(limit::fixed(span, &format!("this has more than {MOST_TYPED_STATES} typed states")));
                break;
            }
            steps.extend(self.steps_from(component, next));
            next += 1;
        }
        for (name, _) in &declared {
            if self.parts[component].states.iter().all(|it| it.state != name.key) {
                self.state_index(component, TypedState { state: name.key.clone(), tokens: Vec::new() });
            }
        }
        let machine = self.machine(component, &declared);
        let can_move = steps.iter().any(|it| self.can_happen(component, it));
        let (depth, path) = (self.builder.instance.components[component].depth, self.free_path(component, "own"));
        let (machines, part) = (&mut self.builder.out.model.machines, &mut self.parts[component]);
        if !composite.is_empty() && can_move {
            part.own_machine = Some(machines.len());
            machines.push(Machine { kind: MachineKind::Auxiliary, path, ..machine.clone() });
        }
        part.machine = Some(machines.len());
        part.own_machine = if composite.is_empty() { part.machine } else { part.own_machine };
        machines.push(if composite.is_empty() {
            machine
        } else {
            Machine { kind: MachineKind::Derived { depth }, ..machine }
        });
        steps
    }

    fn machine(&mut self, component: usize, declared: &[(&Name, bool)]) -> Machine {
        let states = self.parts[component].states.clone();
        let name = |state: &TypedState<'db>| {
            let (name, _) = declared.iter().find(|(name, _)| name.key == state.state)?;
            let is_alone = state.tokens.is_empty() || states.iter().filter(|it| it.state == state.state).count() == 1;
            Some(if is_alone {
                (*name).clone()
            } else {
                Name::new(format!("{name}{{{}}}", self.type_names(&state.tokens)), name.span)
            })
        };
        let (own, db) = (&self.builder.instance.components[component], self.builder.db);
        let model = self.parts[component].view.behavior.map(|it| it.name(db).clone()).unwrap_or_default();
        let mut machine = Machine::new(
            own.path.clone(),
            MachineKind::ErrorModel,
            model,
            own.span,
            states.iter().filter_map(name).collect(),
            0,
        );
        let named = |names: &[&str]| {
            (0..states.len()).filter(|&it| names.contains(&states[it].state.as_str())).collect::<Vec<_>>()
        };
        for (index, state) in states.iter().enumerate() {
            let kind = self.property(component, "statekind", std::slice::from_ref(&state.state), state.tokens.first());
            machine.failed.extend(
                kind.filter(|(_, it)| matches!(&it.value, Value::Named(it) if it.name.is("nonworking"))).map(|_| index),
            );
        }
        if machine.failed.is_empty() {
            machine.failed = named(&["failed", "failstop", "catastrophic"]);
        }
        machine.catastrophic = named(&["catastrophic"]);
        machine
    }
}
