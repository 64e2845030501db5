//! Error models beside their components: their binding, their effects on data, and the propagations between them.

use faultnet_dependability::Name;
use faultnet_dependability::hybrid::{self, Operator};
use faultnet_syntax::SyntaxKind::{self, *};
use faultnet_syntax::SyntaxNode;

use super::{Entity, Lowerer, child, children};
use crate::diagnostics::{type_error, unsupported};

/// A fault effect reads the value that it overrides.
fn before_faults(term: hybrid::Term, variable: usize) -> hybrid::Term {
    match term {
        hybrid::Term::Variable(read) if read == variable => hybrid::Term::Unfaulted(read),
        hybrid::Term::Not(inner) => hybrid::Term::Not(Box::new(before_faults(*inner, variable))),
        hybrid::Term::Binary(operator, sides) => {
            hybrid::Term::Binary(operator, Box::new(sides.map(|it| before_faults(it, variable))))
        }
        other => other,
    }
}

impl Lowerer {
    /// The value of the last property with this name among `items`.
    pub(super) fn property(&mut self, items: impl Iterator<Item = SyntaxNode>, name: &str) -> Option<SyntaxNode> {
        let is_it = |it: &SyntaxNode| {
            it.kind() == Property
                && child(it, QualifiedName)
                    .is_some_and(|it| self.name(&it).key.as_str().rsplit("::").next() == Some(name))
        };
        let found: Vec<SyntaxNode> = items.filter(is_it).collect();
        for clause in
            found.iter().flat_map(SyntaxNode::descendants).filter(|it| matches!(it.kind(), AppliesTo | InModes))
        {
            self.findings.report(unsupported::at(
                self.span(&clause),
                "this clause in SLIM",
                "Give the property in the component's own classifier.",
            ));
        }
        child(&child(found.last()?, ModalValue)?, Term)
    }

    /// A property of a component, from its declaration as a subcomponent or else from its classifier.
    fn own_property(&mut self, scope: usize, name: &str) -> Option<SyntaxNode> {
        let Some(parent) = self.scopes[scope].parent.filter(|&it| self.scopes[it].error_model != Some(scope)) else {
            return self.property(self.scopes[scope].items.clone().into_iter(), name);
        };
        let label = self.network.automata[scope].label.rsplit('.').next().unwrap_or_default();
        let declares =
            |it: &&SyntaxNode| it.kind() == Subcomponent && children(it, SyntaxKind::Name).any(|it| it.text() == label);
        let given = self.scopes[parent]
            .items
            .iter()
            .filter(declares)
            .flat_map(|it| children(it, PropertyBlock))
            .flat_map(|it| it.children());
        self.property(self.scopes[scope].items.iter().cloned().chain(given).collect::<Vec<_>>().into_iter(), name)
    }

    pub(super) fn add_error_model(&mut self, scope: usize) {
        let Some(value) = self.own_property(scope, "errormodel") else { return };
        let Some(classifier) = child(&value, QualifiedName) else {
            return self
                .findings
                .report(type_error::at(self.span(&value), "write `classifier (Model.implementation)`."));
        };
        let automaton = &self.network.automata[scope];
        let (label, active) = (format!("error of {}", automaton.label), automaton.active.clone());
        self.scopes[scope].error_model = Some(self.scopes.len());
        self.add_instance(&self.name(&classifier), label, Some(scope), active);
    }

    pub(super) fn add_faults(&mut self, scope: usize) {
        let Some(list) = self.own_property(scope, "faulteffects") else { return };
        for record in list.descendants().filter(|it| child(it, RecordField).is_some()) {
            let field = |name: &str| {
                child(
                    &children(&record, RecordField)
                        .find(|it| it.first_child().is_some_and(|it| self.name(&it).is(name)))?,
                    Term,
                )
            };
            match (self.scopes[scope].error_model, field("state"), field("target"), field("effect")) {
                (Some(model), Some(state), Some(target), Some(effect)) => {
                    _ = self.add_fault(scope, model, [state, target, effect])
                }
                _ => self.findings.report(type_error::at(
                    self.span(&record),
                    "a fault effect needs a `State`, a `Target` and an `Effect`, and its component an `ErrorModel`.",
                )),
            }
        }
    }

    fn add_fault(&mut self, scope: usize, model: usize, [state, target, effect]: [SyntaxNode; 3]) -> Option<()> {
        let state = self.in_string(&state, |this, node| this.mode(model, &this.name(node)));
        let Some(path) = child(&target, Path) else {
            self.findings.report(type_error::at(self.span(&target), "write `reference (name)`."));
            return None;
        };
        let (owner, name): (usize, Name) = self.owner(scope, &path)?;
        let variable = self.variable(owner, &name)?;
        let value = self.in_string(&effect, |this, node| this.expect(scope, node, &this.types[variable].clone()))?;
        self.dividing.extend(value.divides_by_data().then_some((variable, self.span(&effect))));
        let when = hybrid::Term::ModeOf(model).with(Operator::Equal, hybrid::Term::Constant(state? as f64));
        self.network.variables[variable].faults.push((when, before_faults(value, variable)));
        Some(())
    }

    /// Propagations of one name join siblings, and parent with child.
    pub(super) fn join_propagations(&mut self) {
        let bound: Vec<(usize, usize)> =
            self.scopes.iter().enumerate().filter_map(|(scope, it)| Some((scope, it.error_model?))).collect();
        for &(sender, from) in &bound {
            let (parent, names) = (|scope: usize| self.scopes[scope].parent, &self.scopes[from].names);
            let sent: Vec<_> = names
                .iter()
                .filter_map(|(key, (_, it))| {
                    if let Entity::Propagation { channel, is_out: true } = it { Some((key, *channel)) } else { None }
                })
                .collect();
            let is_near = |other: usize| {
                other != sender
                    && (parent(other) == parent(sender)
                        || parent(other) == Some(sender)
                        || parent(sender) == Some(other))
            };
            for (key, channel) in sent {
                for &(_, to) in bound.iter().filter(|(other, _)| is_near(*other)) {
                    if let Some((_, Entity::Propagation { channel: target, is_out: false })) =
                        self.scopes[to].names.get(key)
                    {
                        self.network.channels[channel].push((*target, hybrid::Term::TRUE));
                    }
                }
            }
        }
    }
}
