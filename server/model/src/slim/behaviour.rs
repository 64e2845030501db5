//! Invariants, transitions, flows and connections.

use faultnet_dependability::hybrid::{self, Edge, Operator, Term};
use faultnet_syntax::SyntaxKind::{self, *};
use faultnet_syntax::{SyntaxNode, ast};

use super::terms::{Type, joined};
use super::{Entity, Lowerer, child, children, has};
use crate::diagnostics::type_error;

/// The parts of a condition that `and` joins.
fn conjuncts(node: &SyntaxNode) -> Vec<SyntaxNode> {
    match ast::own_token_kinds(node).first() {
        Some(AndKw | LParen) => children(node, Expression).flat_map(|it| conjuncts(&it)).collect(),
        _ => vec![node.clone()],
    }
}

/// Whether a condition over modes can hold while an automaton is in one of its own.
fn may_hold(term: &Term, automaton: usize, mode: usize) -> bool {
    match term {
        Term::Binary(Operator::And, sides) => sides.iter().all(|it| may_hold(it, automaton, mode)),
        Term::Binary(Operator::Or, sides) => sides.iter().any(|it| may_hold(it, automaton, mode)),
        Term::Binary(Operator::Equal, sides) => {
            sides[0] != Term::ModeOf(automaton) || sides[1] == Term::Constant(mode as f64)
        }
        _ => *term != Term::Constant(0.0),
    }
}

impl Lowerer {
    pub(super) fn add_behaviour(&mut self, scope: usize) {
        for item in self.scopes[scope].items.clone() {
            _ = match item.kind() {
                Mode => self.add_invariant(scope, &item),
                ModeTransition => self.add_edges(scope, &item),
                Flow | Connection => self.add_flow(scope, &item),
                _ => None,
            };
        }
    }

    fn time_in_mode(&self, scope: usize) -> Term {
        Term::Variable(self.network.automata[scope].clock)
    }

    fn add_invariant(&mut self, scope: usize, item: &SyntaxNode) -> Option<()> {
        let deadline = child(item, Deadline).and_then(|it| self.expect(scope, &it.first_child()?, &Type::Clock));
        let (mut parts, mut slopes) =
            (Vec::from_iter(deadline.map(|it| self.time_in_mode(scope).with(Operator::AtMost, it))), Vec::new());
        for part in child(item, Condition).and_then(|it| it.first_child()).iter().flat_map(conjuncts) {
            match &children(&part, Expression).collect::<Vec<_>>()[..] {
                [derived, slope] if has(&part, Equal) && has(derived, Prime) => {
                    let variable = self.target(scope, derived, false)?;
                    if self.types[variable] != Type::Continuous {
                        self.findings
                            .report(type_error::at(self.span(derived), "only `continuous` data has a rate of change."));
                    }
                    slopes.push((variable, self.constant_rate(scope, slope)?));
                }
                _ => parts.extend(self.expect(scope, &part, &Type::Bool)),
            }
        }
        for name in children(item, SyntaxKind::Name) {
            let index = self.mode(scope, &self.name(&name))?;
            let mode = &mut self.network.automata[scope].modes[index];
            (mode.invariant, mode.slopes) = (joined(Operator::And, &parts), slopes.clone());
        }
        Some(())
    }

    /// A variable that is written: the component's own, unless an in port, or an in port of a subcomponent if `by_flow`.
    fn target(&mut self, scope: usize, path: &SyntaxNode, by_flow: bool) -> Option<usize> {
        let (owner, name) = self.owner(scope, path)?;
        let variable = self.variable(owner, &name)?;
        let is_input = self.directions[variable] == Some(false);
        if if owner == scope { is_input } else { !is_input || !by_flow } {
            let advice = "this cannot be written here. A component writes its data and out ports, and by flows the in ports of its parts.";
            self.findings.report(type_error::at(self.span(path), advice));
        }
        Some(variable)
    }

    fn define(&mut self, scope: usize, variable: usize, flow: (Term, Term), target: &SyntaxNode) {
        let flows = &self.network.variables[variable].flows;
        let is_taken =
            |&mode: &usize| may_hold(&flow.0, scope, mode) && flows.iter().any(|it| may_hold(&it.0, scope, mode));
        if (0..self.network.automata[scope].modes.len()).any(|it| is_taken(&it)) {
            let advice = "another flow or connection gives this its value in the same mode. Part them with `in modes`.";
            self.findings.report(type_error::at(self.span(target), advice));
        }
        self.network.variables[variable].flows.push(flow);
    }

    fn add_flow(&mut self, scope: usize, item: &SyntaxNode) -> Option<()> {
        let (to, when) = (child(item, Target)?, self.in_modes(scope, item));
        let Some(from) = child(item, Path) else {
            let variable = self.target(scope, &to, true)?;
            let value = self.expect(scope, &child(item, Expression)?, &self.types[variable].clone())?;
            self.dividing.extend(value.divides_by_data().then_some((variable, self.span(item))));
            self.define(scope, variable, (when, value), &to);
            return Some(());
        };
        let (owner, name) = self.owner(scope, &from)?;
        let is_port = |it| matches!(it, Entity::Variable(_) | Entity::Port { .. }).then_some(it);
        match self.find(owner, &name, "a port", is_port)? {
            Entity::Variable(source) => {
                let variable = self.target(scope, &to, true)?;
                self.require(&from, &self.types[variable].clone(), &self.types[source].clone());
                // A connection exists only while the component that it comes from is active.
                let is_sent = if owner == scope { Term::TRUE } else { self.network.automata[owner].active.clone() };
                self.define(scope, variable, (when.with(Operator::And, is_sent), Term::Variable(source)), &to);
            }
            Entity::Port { channel, is_out } => {
                let (receiver, name) = self.owner(scope, &to)?;
                let port = |it| if let Entity::Port { channel, is_out } = it { Some((channel, is_out)) } else { None };
                let (target, leaves) = self.find(receiver, &name, "an event port", port)?;
                if is_out == (owner == scope) || leaves != (receiver == scope) {
                    self.findings.report(type_error::at(
                        self.span(item),
                        "this connection runs against the direction of a port.",
                    ));
                }
                self.network.channels[channel]
                    .push((target, when.with(Operator::And, self.network.automata[scope].active.clone())));
            }
            _ => {}
        }
        Some(())
    }

    /// The trigger `reset`, which a component sends and its error model receives. A port of that name hides it.
    fn reset(&mut self, scope: usize, name: &faultnet_dependability::Name) -> Option<hybrid::Trigger> {
        if !name.is("reset") {
            return None;
        }
        let component =
            self.scopes[scope].parent.filter(|&it| self.scopes[it].error_model == Some(scope)).unwrap_or(scope);
        let event_in = |scope: usize| {
            let declared = self.scopes[scope].names.get(&name.key).map(|&(_, entity)| entity);
            declared.filter(|it| matches!(it, Entity::Port { .. } | Entity::Propagation { .. } | Entity::Event { .. }))
        };
        match event_in(scope) {
            None if event_in(component).is_none() => {}
            // An error model may declare the `reset` that its component sends.
            Some(Entity::Event { rate: None, .. }) if self.scopes[component].reset.is_some() => {
                self.find(scope, name, "an event", Some);
            }
            _ => return None,
        }
        let channels = &mut self.network.channels;
        let channel = *self.scopes[component].reset.get_or_insert_with(|| {
            channels.push(Vec::new());
            channels.len() - 1
        });
        Some(if component == scope { hybrid::Trigger::Send(channel) } else { hybrid::Trigger::Receive(channel) })
    }

    fn triggers(&mut self, scope: usize, item: &SyntaxNode) -> Option<Vec<hybrid::Trigger>> {
        let Some(written) = child(item, Trigger) else { return Some(vec![hybrid::Trigger::Internal]) };
        if has(&written, At) {
            return Some(vec![hybrid::Trigger::Activation]);
        }
        let trigger = |path: SyntaxNode| {
            let (owner, name) = self.owner(scope, &path)?;
            if owner == scope
                && let Some(reset) = self.reset(scope, &name)
            {
                return Some(reset);
            }
            self.find(owner, &name, "an event, an event port or a propagation", |entity| match entity {
                Entity::Port { channel, is_out } | Entity::Propagation { channel, is_out } => {
                    Some(if is_out == (owner == scope) {
                        hybrid::Trigger::Send(channel)
                    } else {
                        hybrid::Trigger::Receive(channel)
                    })
                }
                Entity::Event { channel, rate } => {
                    Some(rate.map_or(hybrid::Trigger::Internal, |it| hybrid::Trigger::Random(channel, it)))
                }
                _ => None,
            })
        };
        children(&written, Path).map(trigger).collect()
    }

    fn add_edges(&mut self, scope: usize, item: &SyntaxNode) -> Option<()> {
        let mut guard: Vec<Term> =
            children(item, Condition).filter_map(|it| self.expect(scope, &it.first_child()?, &Type::Bool)).collect();
        for window in children(item, Deadline) {
            if let [from, to] =
                &window.children().filter_map(|it| self.expect(scope, &it, &Type::Clock)).collect::<Vec<_>>()[..]
            {
                guard.extend([
                    from.clone().with(Operator::AtMost, self.time_in_mode(scope)),
                    self.time_in_mode(scope).with(Operator::AtMost, to.clone()),
                ]);
            }
        }
        let effect = |node: SyntaxNode| {
            let variable = self.target(scope, &child(&node, Target)?, false)?;
            self.assigned.push((variable, self.span(&node)));
            Some((variable, self.expect(scope, &child(&node, Expression)?, &self.types[variable].clone())?))
        };
        let effects: Vec<_> = children(item, Flow).filter_map(effect).collect();
        let mut sources: Vec<usize> = children(item, Path).filter_map(|it| self.mode(scope, &self.name(&it))).collect();
        sources.extend((0..self.network.automata[scope].modes.len()).filter(|_| has(item, Star)));
        let (triggers, to, span) =
            (self.triggers(scope, item), self.mode(scope, &self.name(&child(item, Target)?))?, self.span(item));
        let (automaton, written) =
            (&mut self.network.automata[scope], child(item, Trigger).map(|it| it.to_string()).unwrap_or_default());
        for (trigger, from) in triggers?.into_iter().flat_map(|trigger| sources.iter().map(move |&it| (trigger, it))) {
            let description = format!(
                "`{}`: {} -[{written}]-> {}",
                automaton.label, automaton.modes[from].name, automaton.modes[to].name
            );
            automaton.modes[from].edges.push(Edge {
                to,
                trigger,
                guard: joined(Operator::And, &guard),
                effects: effects.clone(),
                description,
                span,
            });
        }
        Some(())
    }
}
