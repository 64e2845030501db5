//! A value on a state. Where nothing else with a value leads there, it is a transition from the initial state.

use faultnet_dependability::{Condition, Expression, Key, Number, Origin, complete_draws};
use faultnet_hir::def::{ErrorRule, ItemKind, RuleKind, Typed, path_key};
use faultnet_hir::scope::{Owned, OwnedItem};

use super::associations::TypeValues;
use super::budgets::Budgeted;
use super::occurrences::{BasicEvent, Element};
use super::recorders::{Recorder, WAITING};
use super::triggers::{Step, Trigger};
use super::types::Token;
use super::{Emv2Lowering, TypedState};

impl<'db> Emv2Lowering<'_, '_, 'db> {
    /// The basic events of an event or a state that have a value.
    fn values_of(&mut self, component: usize, (from, item): OwnedItem<'db>) -> Vec<BasicEvent<'db>> {
        let Some(name) = &item.name else { return Vec::new() };
        let tokens = self.tokens(from, item.kind.declared_types());
        let mut events = self.basic_events(component, &Element::named(name, TypeValues::Count), &tokens);
        events.retain(|it| it.occurrence.is_some());
        events
    }

    /// The rules of a kind that can lead to a state with one of some types, or with any if none is given.
    fn rules_into(
        &mut self,
        component: usize,
        kind: RuleKind,
        state: &Key,
        tokens: &[Token<'db>],
    ) -> Vec<(OwnedItem<'db>, &'db ErrorRule)> {
        let mut rules = self.rules(component, kind);
        rules.retain(|((from, _), rule)| {
            let targets = rule.branches.iter().filter(|(target, _)| path_key(&target.path) == *state);
            targets.into_iter().any(|(target, _)| {
                let written = self.tokens(*from, &target.types);
                tokens.is_empty() || written.is_empty() || written.iter().any(|it| self.overlaps(it, tokens))
            })
        });
        rules
    }

    /// Whether a composite rule, or an error event with a value, leads to a state.
    fn is_spelt_out(&mut self, component: usize, state: &Key, tokens: &[Token<'db>]) -> bool {
        let is_error_event = |kind: &ItemKind| matches!(kind, ItemKind::Event { is_repair: false, .. });
        let transitions = self.rules_into(component, RuleKind::Transition, state, tokens);
        let atoms = transitions.iter().flat_map(|(_, rule)| rule.atoms());
        let events: Vec<OwnedItem> =
            atoms.filter_map(|it| self.parts[component].view.named(&path_key(&it.path), is_error_event)).collect();
        events.into_iter().any(|it| !self.values_of(component, it).is_empty())
            || !self.rules_into(component, RuleKind::Composite, state, tokens).is_empty()
    }

    /// Whether the values that the model has can make an outgoing condition hold.
    pub(super) fn can_hold(&mut self, component: usize, rule: &'db ErrorRule) -> bool {
        let view = &self.parts[component].view;
        let events: Option<Vec<OwnedItem>> =
            rule.atoms().iter().map(|it| view.named(&path_key(&it.path), ItemKind::is_event)).collect();
        let lacks_values = events
            .is_some_and(|all| !all.is_empty() && all.into_iter().all(|it| self.values_of(component, it).is_empty()));
        !lacks_values && rule.source.as_ref().is_none_or(|it| self.can_be_in(component, it))
    }

    /// Whether a state is initial, or the model says how it comes about: as above, by its own value, or by a propagation.
    pub(super) fn can_be_in(&mut self, component: usize, state: &Typed) -> bool {
        let (state, is_any) = (&path_key(&state.path), state.path.is_empty());
        let is_initial = |kind: &ItemKind| matches!(kind, ItemKind::State { is_initial: true, .. });
        if is_any || self.parts[component].view.named(state, is_initial).is_some() {
            return true;
        }
        let transitions = self.rules_into(component, RuleKind::Transition, state, &[]);
        let view = &self.parts[component].view;
        let mut atoms = transitions.iter().flat_map(|(_, rule)| rule.atoms());
        let is_heard = atoms.any(|it| view.named(&path_key(&it.path), ItemKind::is_event).is_none());
        let declared = view.named(state, ItemKind::is_state);
        is_heard
            || self.is_spelt_out(component, state, &[])
            || declared.is_some_and(|it| !self.values_of(component, it).is_empty())
    }

    /// The initial state must be the component's first typed state.
    pub(super) fn steps_of_state_values(&mut self, component: usize) -> Vec<Step<'db>> {
        let (mut steps, initial) = (Vec::new(), self.parts[component].states[0].state.clone());
        for owned @ (_, item) in self.items(component).into_iter().filter(|(_, it)| it.kind.is_state()) {
            let Some(name) = item.name.as_ref().filter(|it| it.key != initial) else { continue };
            let mut values = self.values_of(component, owned);
            if values.is_empty() && self.undeveloped.contains(&(component, name.key.clone())) {
                let tokens = self.tokens(owned.owner(), item.kind.declared_types());
                values.push(BasicEvent { tokens, ..BasicEvent::plain(name) });
            }
            for mut value in values {
                if self.is_spelt_out(component, &name.key, &value.tokens) {
                    self.note_budget(component, value, Budgeted::State(name.key.clone()));
                    continue;
                }
                let to =
                    self.state_index(component, TypedState { state: name.key.clone(), tokens: value.tokens.clone() });
                self.catalogue(component, &mut value, Origin::Undeveloped);
                self.parts[component].valued_states.push(name.key.clone());
                let (events, branches) = (&mut self.parts[component].events, vec![(to, Expression::from(1))]);
                steps.push(Step {
                    owned,
                    from: 0,
                    trigger: Trigger::Event(events.len()),
                    branches,
                    modes: Condition::TRUE,
                });
                events.push(value);
            }
        }
        steps
    }

    /// A component is in one state at a time, so the fixed probabilities of its states are the outcomes of one draw.
    /// That needs them to add up to at most 1. Gives the recorder of each outcome, by its event.
    pub(super) fn add_draw_of_states(
        &mut self,
        component: usize,
        machine: usize,
        steps: &[Step<'db>],
    ) -> Vec<(usize, Recorder)> {
        let outcome = |step: &Step<'db>| {
            let Trigger::Event(index) = step.trigger else { return None };
            let event = &self.parts[component].events[index];
            let occurrence = event.occurrence.clone().filter(|it| it.probability().is_some())?;
            (step.owned.item().kind.is_state() && event.modes == Condition::TRUE)
                .then(|| (index, event.label().clone(), occurrence))
        };
        let outcomes: Vec<_> = steps.iter().filter_map(outcome).collect();
        let total: Expression = outcomes.iter().filter_map(|(.., it)| it.probability().cloned()).sum();
        let [(_, first, whole), _, ..] = &outcomes[..] else { return Vec::new() };
        if total.value(&Default::default()).is_none_or(|it| it > Number::from(1)) {
            return Vec::new();
        }
        let text = format!("the probabilities on the states of `{}` exclude each other", self.label(component));
        self.builder.assume(whole.span, text);
        let (draw, spared) = (self.add_auxiliary(component, first, &["Waiting", "Spared"]), WAITING + 1);
        let mut moves = vec![self.event_outcome(component, first, whole, None).into_move(WAITING, spared, first.span)];
        let mut recorders = Vec::new();
        for (event, name, occurrence) in &outcomes {
            let occurred = self.add_state(draw, &format!("To {name}"));
            moves.push(
                self.event_outcome(component, name, occurrence, Some(Expression::from(1)))
                    .into_move(WAITING, occurred, name.span),
            );
            recorders.push((*event, Recorder { machine: draw, initial: WAITING, occurred, spared: Some(spared) }));
        }
        complete_draws(&mut moves);
        moves.iter_mut().for_each(|it| it.modes = Some(vec![0]));
        let own = &mut self.builder.out.model.machines[draw];
        (own.moves, own.mode_machine) = (moves, Some(machine));
        self.forget_outside(recorders[0].1, &faultnet_dependability::Atom::state(machine, 0));
        recorders
    }
}
