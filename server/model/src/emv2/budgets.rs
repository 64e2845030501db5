//! Values on things whose causes the model spells out. They change no number.

use faultnet_dependability::{Budget, Condition, Key};

use super::occurrences::BasicEvent;
use super::types::Token;
use super::{Emv2Lowering, Point};
use crate::builder::When;

/// A budget whose condition waits for the machines.
pub(super) struct PendingBudget<'db> {
    component: usize,
    value: BasicEvent<'db>,
    subject: Budgeted,
}

pub(super) enum Budgeted {
    State(Key),
    Points(Vec<Point>),
}

impl<'db> Emv2Lowering<'_, '_, 'db> {
    /// A value on an error type is meant for the causes of that type, and so is no budget for what they lead to.
    pub(super) fn note_budget(&mut self, component: usize, value: BasicEvent<'db>, subject: Budgeted) {
        self.budgets.extend((!value.is_of_type).then_some(PendingBudget { component, value, subject }));
    }

    fn condition_of_budget(&mut self, PendingBudget { component, value, subject }: &PendingBudget<'db>) -> When {
        match subject {
            Budgeted::Points(points) => Condition::any(points.iter().map(|point| {
                self.shown(point, &point.name, |this, it| value.tokens.is_empty() || this.overlaps(it, &value.tokens))
            })),
            Budgeted::State(key) => self.in_typed_state(*component, key, &value.tokens),
        }
    }

    /// When a component is in a declared state with one of some types, or with any if none is given.
    pub(super) fn in_typed_state(&self, component: usize, key: &Key, tokens: &[Token<'db>]) -> When {
        let part = &self.parts[component];
        let is_meant = |&index: &usize| {
            let state = &part.states[index];
            state.state == *key && (tokens.is_empty() || state.tokens.iter().any(|it| self.overlaps(it, tokens)))
        };
        part.machine.map_or(Condition::FALSE, |it| self.builder.in_states(it, (0..part.states.len()).filter(is_meant)))
    }

    pub(super) fn add_budgets(&mut self) {
        for pending in std::mem::take(&mut self.budgets) {
            let condition = self.condition_of_budget(&pending).and(pending.value.modes.clone());
            let name = self.element_name(pending.component, &pending.value.name, &pending.value.tokens);
            self.builder.out.model.budgets.extend(pending.value.occurrence.map(|allowed| Budget {
                name,
                condition,
                allowed,
            }));
        }
    }
}
