//! Instances, and the names that they declare.

use faultnet_dependability::Name;
use faultnet_dependability::hybrid::{self, Automaton, Operator, Term, Variable};
use faultnet_hir::checks::initial_state;
use faultnet_hir::symbols::{Candidate, SymbolKind};
use faultnet_syntax::SyntaxKind::{self, *};
use faultnet_syntax::SyntaxNode;

use super::terms::Type;
use super::{Entity, Lowerer, Scope, child, children, has};
use crate::diagnostics::{cyclic_definition, duplicate_name, limit, type_error};

const MOST_INSTANCES: usize = 10_000;
const DEEPEST: usize = 100;

impl Entity {
    pub(super) fn symbol(self) -> SymbolKind {
        match self {
            Entity::Variable(_) | Entity::Port { .. } | Entity::Propagation { .. } => SymbolKind::Feature,
            Entity::Event { .. } => SymbolKind::Event,
            Entity::Mode(_) => SymbolKind::Mode,
            Entity::Part(_) => SymbolKind::Subcomponent,
        }
    }
}

impl Lowerer {
    fn inner_label(&self, scope: usize, name: &str) -> String {
        if scope == 0 { name.into() } else { format!("{}.{name}", self.network.automata[scope].label) }
    }

    pub(super) fn add_instance(
        &mut self,
        classifier: &Name,
        label: String,
        parent: Option<usize>,
        active: Term,
    ) -> usize {
        let (scope, mut nodes) = (self.scopes.len(), Vec::new());
        if self.stack.contains(&classifier.key) {
            self.findings.report(cyclic_definition::contains_itself(classifier.span, &classifier.text));
        } else if scope >= MOST_INSTANCES || self.stack.len() >= DEEPEST {
            self.findings.report(limit::fixed(
                classifier.span,
                &format!("the system has more than {MOST_INSTANCES} components, or {DEEPEST} levels"),
            ));
        } else if let Some(node) = self.classifier(classifier) {
            let own = child(&node, Header).and_then(|it| child(&it, QualifiedName)).map(|it| self.name(&it));
            self.instantiated.extend(own.iter().map(|it| it.key.clone()));
            if let Some((own, (text, _))) = own.as_ref().and_then(|it| Some((it, it.text.split_once('.')?))) {
                let range = faultnet_syntax::TextRange::at(own.span.range.start(), (text.len() as u32).into());
                nodes.extend(self.classifier(&Name::new(text, faultnet_dependability::Span { range, ..own.span })));
            }
            nodes.push(node);
        }
        let items: Vec<SyntaxNode> =
            nodes.iter().flat_map(|it| children(it, Section)).flat_map(|it| it.children()).collect();
        self.scopes.push(Scope { items: items.clone(), parent, is_open: nodes.is_empty(), ..Scope::default() });
        let label = if scope == 0 { classifier.to_string() } else { label };
        let clock = self.add_variable(
            scope,
            Name::new(format!("the time of {label} in its mode"), classifier.span),
            Type::Clock,
            None,
        );
        self.network.automata.push(Automaton { label, modes: Vec::new(), initial: 0, restarts: false, active, clock });
        self.add_modes(scope, &items, classifier);
        self.stack.push(classifier.key.clone());
        for item in items.iter().filter(|it| matches!(it.kind(), Feature | ErrorFeature | Subcomponent)) {
            for name in children(item, SyntaxKind::Name).map(|it| self.name(&it)).collect::<Vec<_>>() {
                if let Some(entity) = self.member(scope, item, &name) {
                    self.declare(scope, name, entity);
                }
            }
        }
        self.add_error_model(scope);
        self.stack.pop();
        scope
    }

    fn declare(&mut self, scope: usize, name: Name, entity: Entity) {
        self.findings.define(&name, entity.symbol());
        if let Some((earlier, _)) = self.scopes[scope].names.insert(name.key.clone(), (name.clone(), entity)) {
            self.findings.report(duplicate_name::between(&name, &earlier));
        }
    }

    fn add_modes(&mut self, scope: usize, items: &[SyntaxNode], classifier: &Name) {
        let (mut names, mut first) = (Vec::new(), Vec::new());
        for item in items.iter().filter(|it| it.kind() == Mode) {
            for name in children(item, SyntaxKind::Name).map(|it| self.name(&it)).collect::<Vec<_>>() {
                first.extend(
                    (has(item, InitialKw) || has(item, ActivationKw)).then(|| (names.len(), has(item, ActivationKw))),
                );
                self.declare(scope, name.clone(), Entity::Mode(names.len()));
                names.push(name);
            }
        }
        if let (Some(name), false) = (names.first(), first.len() == 1) {
            self.findings.report(initial_state::not_one_first_mode(name.span));
        }
        names.extend(names.is_empty().then(|| Name::new("its only mode", classifier.span)));
        let automaton = &mut self.network.automata[scope];
        (automaton.initial, automaton.restarts) = first.first().copied().unwrap_or_default();
        automaton.modes = names
            .into_iter()
            .map(|name| hybrid::Mode { name, invariant: Term::TRUE, slopes: Vec::new(), edges: Vec::new() })
            .collect();
    }

    fn add_variable(&mut self, owner: usize, name: Name, kind: Type, direction: Option<bool>) -> usize {
        let initial =
            if let Type::Enumeration(literals) = &kind { literals.first().map_or(0.0, |&it| it as f64) } else { 0.0 };
        let (slope, faults, flows) = (f64::from(kind == Type::Clock), Vec::new(), Vec::new());
        self.network.variables.push(Variable { name, initial, owner, slope, range: None, faults, flows });
        self.types.push(kind);
        self.directions.push(direction);
        self.types.len() - 1
    }

    fn member(&mut self, scope: usize, item: &SyntaxNode, name: &Name) -> Option<Entity> {
        let (is_out, label) = (has(item, OutKw), self.inner_label(scope, &name.text));
        if let Some(written) = child(item, PropertyType) {
            let direction = (item.kind() == Feature).then_some(is_out);
            return Some(Entity::Variable(self.add_datum(
                scope,
                item,
                &written,
                Name::new(label, name.span),
                direction,
            )));
        }
        if item.kind() == Subcomponent {
            let active = self.network.automata[scope].active.clone().with(Operator::And, self.in_modes(scope, item));
            return Some(Entity::Part(self.add_instance(
                &self.name(&child(item, QualifiedName)?),
                label,
                Some(scope),
                active,
            )));
        }
        let channel = self.network.channels.len();
        self.network.channels.push(Vec::new());
        Some(match item.kind() {
            Feature => Entity::Port { channel, is_out },
            _ if has(item, PropagationKw) => Entity::Propagation { channel, is_out },
            _ => Entity::Event { channel, rate: child(item, Occurrence).and_then(|it| self.rate(scope, &it)) },
        })
    }

    fn rate(&mut self, scope: usize, occurrence: &SyntaxNode) -> Option<f64> {
        let (value, unit) = (child(occurrence, Expression)?, child(occurrence, Unit));
        let rate = self.constant_rate(scope, &value)?;
        let power = self.power_of_time(scope, &value) - i32::from(unit.is_some());
        if !matches!(power, 0 | -1) || unit.is_some() && power == 0 {
            let advice = "the units of this do not make a rate. Write it like `0.5 per hour` or `1 / (2 hour)`.";
            self.findings.report(type_error::at(self.span(occurrence), advice));
        }
        if rate < 0.0 {
            self.findings.report(type_error::at(self.span(occurrence), "a rate cannot be negative."));
        }
        Some(rate / self.seconds(unit)?)
    }

    fn add_datum(
        &mut self,
        scope: usize,
        item: &SyntaxNode,
        written: &SyntaxNode,
        name: Name,
        direction: Option<bool>,
    ) -> usize {
        let mut literal = |node: SyntaxNode| {
            let name = self.name(&node);
            self.findings.define(&name, SymbolKind::Constant);
            let entry = self.literals.entry(name.key.clone());
            let index = entry.index();
            entry.or_insert(name);
            index
        };
        let kind = match written.first_token().map(|it| it.kind()) {
            Some(BoolKw) => Type::Bool,
            Some(IntKw | LBracket) => Type::Integer,
            Some(ClockKw) => Type::Clock,
            Some(ContinuousKw) => Type::Continuous,
            Some(EnumKw) => Type::Enumeration(children(written, SyntaxKind::Name).map(&mut literal).collect()),
            _ => Type::Real,
        };
        let ends: Vec<f64> =
            children(written, Expression).filter_map(|it| self.constant(scope, &it, &Type::Integer)).collect();
        let in_block = self.property(child(item, PropertyBlock).iter().flat_map(SyntaxNode::children), "default");
        let default = match (child(item, Expression), in_block) {
            (Some(value), _) => self.constant(scope, &value, &kind),
            (None, Some(value)) => self.in_string(&value, |this, node| this.constant(scope, node, &kind)),
            (None, None) => ends.first().copied(),
        };
        if let Some(modes) = child(item, InModes) {
            self.findings.report(crate::diagnostics::unsupported::at(
                self.span(&modes),
                "data that exists in some modes only",
                "Drop `in modes`, and reset it in an effect.",
            ));
        }
        let index = self.add_variable(scope, name, kind, direction);
        let variable = &mut self.network.variables[index];
        (variable.initial, variable.range) =
            (default.unwrap_or(variable.initial), ends.first().copied().zip(ends.get(1).copied()));
        if variable.range.is_some_and(|(low, high)| !(low..=high).contains(&variable.initial)) {
            self.findings.report(type_error::at(self.span(item), "the default is outside the range."));
        }
        index
    }

    /// When a scope is in the modes that an item lists.
    pub(super) fn in_modes(&mut self, scope: usize, item: &SyntaxNode) -> Term {
        let Some(list) = child(item, InModes) else { return Term::TRUE };
        let names: Vec<Name> = children(&list, ModeReference).map(|it| self.name(&it)).collect();
        let modes = names
            .iter()
            .filter_map(|it| self.mode(scope, it))
            .map(|it| Term::ModeOf(scope).with(Operator::Equal, Term::Constant(it as f64)));
        super::terms::joined(Operator::Or, &modes.collect::<Vec<_>>())
    }

    pub(super) fn mode(&mut self, scope: usize, name: &Name) -> Option<usize> {
        self.find(scope, name, "a mode or state", |it| if let Entity::Mode(mode) = it { Some(mode) } else { None })
    }

    pub(super) fn find<T>(
        &mut self,
        scope: usize,
        name: &Name,
        wanted: &str,
        pick: impl Fn(Entity) -> Option<T>,
    ) -> Option<T> {
        let Scope { names, is_open, .. } = &self.scopes[scope];
        if let Some((declared, entity, found)) =
            names.get(&name.key).and_then(|(declared, it)| Some((declared, it, pick(*it)?)))
        {
            self.findings.refer(name, declared.span, entity.symbol());
            return Some(found);
        }
        if !is_open {
            let candidates = names
                .values()
                .filter(|(_, it)| pick(*it).is_some())
                .map(|(name, it)| Candidate::named(name, it.symbol()))
                .collect();
            self.findings.unresolved(name, &format!("{wanted} of this component"), candidates);
        }
        None
    }

    /// The instance that the last name of a path belongs to, and that name.
    pub(super) fn owner(&mut self, scope: usize, path: &SyntaxNode) -> Option<(usize, Name)> {
        let mut names: Vec<Name> =
            path.descendants().filter(|it| it.kind() == PathSegment).map(|it| self.name(&it)).collect();
        let last = names.pop()?;
        let part = |it| if let Entity::Part(part) = it { Some(part) } else { None };
        Some((names.iter().try_fold(scope, |scope, name| self.find(scope, name, "a subcomponent", part))?, last))
    }
}
