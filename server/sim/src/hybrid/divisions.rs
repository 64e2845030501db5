//! When a term has no value because it divides by zero.
//!
//! A divisor does not change with time, but whether it matters may: `and` and `or` have a value whenever one side
//! decides them.

use faultnet_dependability::hybrid::{Edge, Network, Operator, Term};

use super::state::State;
use super::times::{Moment, Times};
use crate::Step;

/// What holds a division.
#[derive(Clone, Copy)]
pub(super) enum Site<'n> {
    Guard(&'n Edge),
    Effect(&'n Edge),
    Invariant {
        automaton: usize,
        mode: usize,
    },
    /// The flow or the fault effect of a variable.
    Definition(usize),
    Goal,
}

/// A division by zero that the run meets if nothing changes before.
#[derive(Clone, Copy)]
pub(super) struct ZeroDivisor<'n> {
    pub(super) moment: Moment,
    pub(super) site: Site<'n>,
}

impl Site<'_> {
    pub(super) fn step(self, network: &Network, time: f64) -> Step {
        let (description, span) = match self {
            Site::Guard(edge) => (format!("the condition for {}", edge.description), edge.span),
            Site::Effect(edge) => (format!("an effect of {}", edge.description), edge.span),
            Site::Invariant { automaton, mode } => {
                let (label, name) = (&network.automata[automaton].label, &network.automata[automaton].modes[mode].name);
                (format!("the invariant of `{label}` in `{name}`"), name.span)
            }
            Site::Definition(variable) => {
                let name = &network.variables[variable].name;
                (format!("the flow or fault effect that gives `{name}`"), name.span)
            }
            Site::Goal => ("the condition to reach".into(), network.root.span),
        };
        Step { time, description: format!("{description} divides by zero"), span }
    }
}

impl<'n> State<'n> {
    /// The times from now on at which a term has no value.
    pub(super) fn undefined(&self, term: &Term) -> Times {
        if self.index.divides { self.gaps(term, true).within(self.now, Moment::END) } else { Times::default() }
    }

    pub(super) fn is_undefined(&self, term: &Term) -> bool {
        self.undefined(term).around(self.now).0
    }

    /// The same for the goal, of which the index knows nothing.
    pub(super) fn undefined_goal(&self, goal: &Term) -> Times {
        if goal.divides_by_data() { self.gaps(goal, true).within(self.now, Moment::END) } else { self.undefined(goal) }
    }

    /// The first of some variables of active components whose own flow or fault effect divides by zero now.
    pub(super) fn undefined_variable(&self, mut variables: impl Iterator<Item = usize>) -> Option<ZeroDivisor<'n>> {
        if !self.index.divides {
            return None;
        }
        let is_undefined = |&variable: &usize| {
            let is_active = self.active_mode(self.index.network.variables[variable].owner).is_some();
            is_active
                && self.definition(&Term::Variable(variable)).is_ok_and(|it| self.gaps(it, false).around(self.now).0)
        };
        variables.find(is_undefined).map(|it| ZeroDivisor { moment: self.now, site: Site::Definition(it) })
    }

    fn gaps(&self, term: &Term, follows_flows: bool) -> Times {
        let (operator, [left, right]) = match term {
            Term::Not(inner) => return self.gaps(inner, follows_flows),
            Term::Binary(operator, sides) => (*operator, &**sides),
            Term::Variable(_) if !follows_flows => return Times::default(),
            _ => return self.definition(term).map(|it| self.gaps(it, follows_flows)).unwrap_or_default(),
        };
        if operator.divides() && self.line(right).value == 0.0 {
            return Times::constant(true);
        }
        let (of_left, of_right) = (self.gaps(left, follows_flows), self.gaps(right, follows_flows));
        let either = of_left.or(&of_right);
        if either.ends().is_none() || !matches!(operator, Operator::And | Operator::Or) {
            return either;
        }
        let leaves_open = |side: &Term, gaps: &Times| {
            let holds = self.times(side);
            gaps.or(&if operator == Operator::And { holds } else { holds.not() })
        };
        either.and(&leaves_open(left, &of_left)).and(&leaves_open(right, &of_right))
    }
}
