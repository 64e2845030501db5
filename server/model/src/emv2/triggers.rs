//! The steps that a transition makes from one typed state: one for each trigger and each type that it can bring.

use faultnet_dependability::{Condition, Expression, Number};
use faultnet_hir::def::{ErrorRule, Formula, ItemKind, RuleKind, Term, Typed, Usage, Value, path_key};
use faultnet_hir::scope::{self, Owned, OwnedItem};
use indexmap::{IndexMap, IndexSet};

use super::Emv2Lowering;
use super::associations::TypeValues;
use super::types::Token;
use crate::builder::{Interpretation, When};
use crate::diagnostics::{invalid_occurrence, limit};

/// The most different outcomes that the types in one joined condition can have. Each set of them is a step.
const MOST_JOINED_TYPES: usize = 8;

/// One way in which a transition leaves one typed state.
pub(super) struct Step<'db> {
    pub(super) owned: OwnedItem<'db>,
    pub(super) from: usize,
    pub(super) trigger: Trigger<'db>,
    /// The destinations with their probabilities.
    pub(super) branches: Vec<(usize, Expression)>,
    pub(super) modes: When,
}

#[derive(Clone)]
pub(super) enum Trigger<'db> {
    /// One of the component's events.
    Event(usize),
    /// One type on a propagation, for a destination that takes it over.
    Arrival(&'db Typed, Token<'db>),
    /// Any other condition. For a destination that takes types over, it also says which of them are there.
    Formula(&'db Formula<Typed>, Vec<Presence<'db>>),
}

/// Whether a joined condition has one of some types, which all lead to the same.
#[derive(Clone)]
pub(super) struct Presence<'db> {
    pub(super) tokens: Vec<Token<'db>>,
    pub(super) is_there: bool,
}

/// The probabilities of a transition's branches, in some modes.
type Weights = (Vec<Expression>, When);

impl<'db> Emv2Lowering<'_, '_, 'db> {
    /// The events that an atom names; nothing if it names no event.
    pub(super) fn events_named(
        &mut self,
        component: usize,
        owned: OwnedItem<'db>,
        atom: &'db Typed,
    ) -> Option<Vec<usize>> {
        let key = path_key(&atom.path);
        self.parts[component].view.named(&key, ItemKind::is_event)?;
        let events = self.parts[component].events.clone().into_iter().enumerate().filter(|(_, it)| it.name.key == key);
        let fitting = events.filter(|(_, it)| {
            it.tokens.is_empty() || it.tokens.iter().any(|it| self.matches(it, owned.owner(), &atom.types))
        });
        Some(fitting.map(|(index, _)| index).collect())
    }

    /// The types that can arrive at the propagation that an atom names, and that it asks for.
    fn types_arriving(&mut self, component: usize, owned: OwnedItem<'db>, atom: &'db Typed) -> Vec<Token<'db>> {
        let points = self.points_read(component, owned, atom);
        let arriving: IndexSet<_> =
            points.iter().filter_map(|it| self.arrivals.get(it)).flatten().map(|it| it.token.clone()).collect();
        arriving.into_iter().filter(|it| self.matches(it, owned.owner(), &atom.types)).collect()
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

    /// The types that the atoms of a condition name or bring.
    fn types_in(&mut self, component: usize, owned: OwnedItem<'db>, formula: &'db Formula<Typed>) -> Vec<Token<'db>> {
        let mut all = IndexSet::new();
        for atom in formula.atoms().into_iter().filter(|it| !faultnet_hir::def::is_no_error(&it.types)) {
            let Some(events) = self.events_named(component, owned, atom) else {
                all.extend(self.types_arriving(component, owned, atom));
                continue;
            };
            let tokens: Vec<Token> =
                events.iter().flat_map(|&it| self.parts[component].events[it].tokens.clone()).collect();
            all.extend(tokens.into_iter().filter(|it| self.matches(it, owned.owner(), &atom.types)));
        }
        all.into_iter().collect()
    }

    /// The events that a trigger reads.
    pub(super) fn events_of(&mut self, component: usize, owned: OwnedItem<'db>, trigger: &Trigger<'db>) -> Vec<usize> {
        match trigger {
            Trigger::Event(event) => vec![*event],
            Trigger::Arrival(..) => Vec::new(),
            Trigger::Formula(formula, _) => {
                formula.atoms().into_iter().filter_map(|it| self.events_named(component, owned, it)).flatten().collect()
            }
        }
    }

    /// What the transformations make of each type that a state holds with each that a trigger brings.
    fn transformed(&mut self, component: usize, own: &[Token<'db>], brought: &[Token<'db>]) -> Vec<Token<'db>> {
        let each = |all: &[Token<'db>]| {
            all.iter().cloned().map(Some).chain(all.is_empty().then_some(None)).collect::<Vec<_>>()
        };
        let rules = self.used(component, Usage::Transformations);
        let mut results = IndexSet::new();
        for (contributor, source) in
            each(brought).into_iter().flat_map(|by| each(own).into_iter().map(move |it| (by.clone(), it)))
        {
            results.extend(self.mapped(rules, source.as_ref(), contributor.as_ref()).into_iter().flatten());
        }
        results.into_iter().collect()
    }

    /// One trigger for each set of types that a joined condition can bring, as far as they lead to different states.
    fn joined_triggers(
        &mut self,
        component: usize,
        owned: OwnedItem<'db>,
        formula: &'db Formula<Typed>,
        own: &[Token<'db>],
    ) -> Vec<Trigger<'db>> {
        let mut alike: IndexMap<Vec<Token>, Vec<Token>> = IndexMap::new();
        for token in self.types_in(component, owned, formula) {
            let brought = vec![token.clone()];
            let outcome = Some(self.transformed(component, own, &brought)).filter(|it| !it.is_empty());
            alike.entry(outcome.unwrap_or(brought)).or_default().push(token);
        }
        if alike.len() > MOST_JOINED_TYPES {
            let what = format!(
                "this condition can bring more than {MOST_JOINED_TYPES} different types to a state, and its target names none"
            );
            self.builder.out.findings.report(limit::fixed(owned.item().span, &what));
            return Vec::new();
        }
        let trigger = |present: usize| {
            let groups = alike.values().cloned().enumerate();
            Trigger::Formula(
                formula,
                groups.map(|(index, tokens)| Presence { tokens, is_there: present >> index & 1 == 1 }).collect(),
            )
        };
        (0..1 << alike.len()).rev().map(trigger).collect()
    }

    fn triggers(
        &mut self,
        component: usize,
        owned: OwnedItem<'db>,
        rule: &'db ErrorRule,
        own: &[Token<'db>],
    ) -> Vec<Trigger<'db>> {
        let takes_types = self.takes_types(component, rule);
        if rule.condition.is_none() {
            self.builder.refuse(owned.item().span, "a transition with no condition", "Name an event or a propagation.");
        }
        let mut all = Vec::new();
        for alternative in rule.condition.iter().flat_map(Formula::alternatives) {
            let atom = if let Formula::Atom(atom) = alternative { Some(atom) } else { None };
            match (atom, atom.and_then(|it| self.events_named(component, owned, it))) {
                (_, Some(events)) => all.extend(events.into_iter().map(Trigger::Event)),
                (Some(atom), _) if takes_types && !faultnet_hir::def::is_no_error(&atom.types) => {
                    all.extend(
                        self.types_arriving(component, owned, atom).into_iter().map(|it| Trigger::Arrival(atom, it)),
                    );
                }
                (None, _) if takes_types => all.extend(self.joined_triggers(component, owned, alternative, own)),
                _ => all.push(Trigger::Formula(alternative, Vec::new())),
            }
        }
        all
    }

    /// A number, a constant, or the values of a property of the transition with their modes.
    fn weight(
        &mut self,
        component: usize,
        (from, item): OwnedItem<'db>,
        term: &'db Term,
        is_needed: bool,
    ) -> Option<Vec<(Expression, When)>> {
        let Value::Named(name) = &scope::follow_constants(self.builder.db, from, term).1.value else {
            return Some(vec![(self.probability(from, term)?, Condition::TRUE)]);
        };
        let elements = Vec::from_iter(item.name.as_ref().map(|it| it.key.clone()));
        let values = self.values(component, name.name.key.as_str(), &elements, None, TypeValues::Skip);
        if self.simplified(Condition::any(values.iter().map(|it| it.modes.clone()))) != Condition::TRUE {
            if self.is_cataloguing() {
                // Only an event with no value can fire the transition, so it is enough that the branch can be taken.
                return Some(vec![(Expression::from(1) / Expression::from(1000), Condition::TRUE)]);
            }
            if !is_needed {
                // The transition never fires, so any weight will do.
                return Some(vec![(Expression::from(0), Condition::TRUE)]);
            }
            let span = self.builder.instance.components[component].span;
            let what = format!("a branch of `{}` whose weight `{name}` has no value", self.label(component));
            self.builder.refuse(span, &what, "Give it one that applies to the transition, in every mode.");
            return None;
        }
        values.into_iter().map(|it| Some((self.probability(it.from, it.term)?, it.modes))).collect()
    }

    fn weights(
        &mut self,
        component: usize,
        owned: OwnedItem<'db>,
        rule: &'db ErrorRule,
        is_needed: bool,
    ) -> Option<Vec<Weights>> {
        let mut cases: Vec<(Vec<Option<Expression>>, When)> = vec![(Vec::new(), self.modes_of(component, owned))];
        for (_, term) in &rule.branches {
            let values: Vec<(Option<Expression>, When)> = match term {
                Some(term) => self
                    .weight(component, owned, term, is_needed)?
                    .into_iter()
                    .map(|(value, modes)| (Some(value), modes))
                    .collect(),
                None => vec![(None, Condition::TRUE)],
            };
            let mut longer = Vec::new();
            for ((earlier, modes), (value, own)) in
                cases.iter().flat_map(|case| values.iter().map(move |it| (case, it)))
            {
                let modes = self.simplified(modes.clone().and(own.clone()));
                longer
                    .extend((!modes.is_false()).then(|| ([&earlier[..], std::slice::from_ref(value)].concat(), modes)));
            }
            cases = longer;
        }
        cases.into_iter().map(|(written, modes)| Some((self.completed(owned, written, is_needed)?, modes))).collect()
    }

    /// Gives `others` what is left, and scales the weights to add up to 1.
    fn completed(
        &mut self,
        (_, item): OwnedItem<'db>,
        written: Vec<Option<Expression>>,
        is_needed: bool,
    ) -> Option<Vec<Expression>> {
        let rest = Expression::from(1) - written.iter().flatten().cloned().sum();
        let weights: Vec<Expression> = written.into_iter().map(|it| it.unwrap_or(rest.clone())).collect();
        let total: Expression = weights.iter().cloned().sum();
        let value = |it: &Expression| it.value(&Default::default());
        let is_empty = value(&total).is_none_or(|it| it.is_zero());
        if is_empty && !is_needed {
            return Some(weights);
        }
        if is_empty || weights.iter().filter_map(value).any(|it| it.is_negative()) {
            self.builder
                .out
                .findings
                .diagnostics
                .extend((!weights.is_empty()).then(|| invalid_occurrence::branches(item.span)));
            return None;
        }
        if value(&total) != Some(Number::from(1)) && is_needed {
            self.builder.assume(item.span, format!("the branches add up to {total}, and are scaled to add up to 1"));
        }
        Some(weights.into_iter().map(|it| it / total.clone()).collect())
    }

    pub(super) fn steps_from(&mut self, component: usize, from: usize) -> Vec<Step<'db>> {
        let (mut steps, own) = (Vec::new(), self.parts[component].states[from].tokens.clone());
        for (owned, rule) in self.rules(component, RuleKind::Transition) {
            if !rule.source.as_ref().is_some_and(|it| self.is_in_state(component, from, owned, it)) {
                continue;
            }
            let triggers = self.triggers(component, owned, rule, &own);
            let is_needed = triggers.iter().any(|it| self.can_fire(component, it));
            let Some(cases) = self.weights(component, owned, rule, is_needed) else { continue };
            for (trigger, (weights, modes)) in
                triggers.iter().flat_map(|trigger| cases.iter().map(move |it| (trigger, it)))
            {
                let brought = match trigger {
                    Trigger::Event(event) => self.parts[component].events[*event].tokens.clone(),
                    Trigger::Arrival(_, token) => vec![token.clone()],
                    Trigger::Formula(_, types) => {
                        types.iter().filter(|it| it.is_there).flat_map(|it| it.tokens.clone()).collect()
                    }
                };
                let given = [self.transformed(component, &own, &brought), brought, own.clone()];
                let mut to = |target: &'db Typed| {
                    if target.path.is_empty() { Some(from) } else { self.entered(component, owned, target, &given) }
                };
                let branches = rule
                    .branches
                    .iter()
                    .zip(weights)
                    .filter_map(|((target, _), weight)| Some((to(target)?, weight.clone())));
                let step =
                    Step { owned, from, trigger: trigger.clone(), branches: branches.collect(), modes: modes.clone() };
                if !self.is_left_out_as_repair(component, &step) {
                    steps.push(step);
                }
            }
        }
        steps
    }

    /// Where values are probabilities nothing is repaired, not even by an error event that leads back to the start.
    fn is_left_out_as_repair(&mut self, component: usize, step: &Step<'db>) -> bool {
        if self.builder.interpretation != Interpretation::AsProbabilities {
            return false;
        }
        let events = self.events_of(component, step.owned, &step.trigger);
        let leads_back = step.from != 0 && step.branches.iter().all(|(to, _)| *to == 0);
        events.iter().any(|&it| leads_back || self.parts[component].events[it].is_repair)
    }

    fn can_fire(&self, component: usize, trigger: &Trigger) -> bool {
        let Trigger::Event(event) = trigger else { return true };
        let event = &self.parts[component].events[*event];
        let is_left_out = event.is_repair && self.builder.interpretation == Interpretation::AsProbabilities;
        event.occurrence.is_some() && !is_left_out
    }

    pub(super) fn can_happen(&self, component: usize, step: &Step) -> bool {
        self.can_fire(component, &step.trigger)
    }
}
