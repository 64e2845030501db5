//! The properties of the first annex: `Model`, `Occurrence`, the guards and the state mapping.

use std::sync::Arc;

use faultnet_dependability as dependability;
use faultnet_dependability::{Distribution, Expression, Name, Occurrence, Span};
use faultnet_syntax::SyntaxKind::{self, *};
use faultnet_syntax::ast::{self, AstNode};

use super::{InModes, Life, Lowering, Path, Qualified};
use crate::diagnostics::{invalid_occurrence, limit, misplaced};

/// The most numbers and symbols in one occurrence, which is evaluated in exact arithmetic.
const MOST_OPERANDS: usize = 100;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AnnexProperty {
    pub name: Name,
    pub value: AnnexValue,
    pub applies_to: Vec<Path>,
    pub modes: InModes,
    pub life: Life,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum AnnexValue {
    Model(Qualified),
    Hierarchy {
        is_abstract: bool,
    },
    Occurrence(Arc<Occurrence>),
    GuardIn(Vec<Rule>),
    GuardOut(Vec<Rule>),
    GuardEvent(Formula),
    GuardTransition(Formula),
    StateMapping(Vec<Rule>),
    /// The value of a known property that could not be read.
    Broken,
    Unknown,
}

/// The names of the properties, as the annex spells them.
pub(crate) const ANNEX_PROPERTIES: [&str; 8] = [
    "Model",
    "Model_Hierarchy",
    "Occurrence",
    "Guard_In",
    "Guard_Out",
    "Guard_Event",
    "Guard_Transition",
    "Derived_State_Mapping",
];

/// `target when condition`; a `mask` has no target.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rule {
    pub target: Option<Name>,
    pub condition: Formula,
    pub span: Span,
}

/// A condition as it is written, over atoms of some dialect.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Formula<A = Reading> {
    Atom(A),
    Others,
    Not(Box<Formula<A>>),
    And(Vec<Formula<A>>),
    Or(Vec<Formula<A>>),
    OrMore(usize, Vec<Formula<A>>),
    OrLess(usize, Vec<Formula<A>>),
    /// All parts hold, but for at most this many.
    AllBut(usize, Vec<Formula<A>>),
}

/// `source[names]`, or a bare source.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Reading {
    pub source: Path,
    pub names: Option<Vec<Name>>,
}

impl Lowering {
    pub(super) fn subclause(&mut self, annex: &ast::Annex) -> Vec<AnnexProperty> {
        for model in annex.children::<ast::ErrorModel>().filter_map(|model| model.header()) {
            self.diagnostics.push(misplaced::error_model_in_subclause(self.span(&model)));
        }
        let modes = self.in_modes(annex.modes());
        self.annex_properties(annex, &modes)
    }

    pub(super) fn annex_properties(&mut self, container: &impl AstNode, modes: &InModes) -> Vec<AnnexProperty> {
        let mut property = |node: ast::ErrorProperty| {
            let name = self.name(node.name())?;
            Some(AnnexProperty {
                value: self.annex_value(&name, &node).unwrap_or(AnnexValue::Broken),
                name,
                applies_to: self.paths(node.applies_to().into_iter().flat_map(|targets| targets.paths())),
                modes: self.in_modes(node.modes()).or_else(|| modes.clone()),
                life: self.life(node.range(), container.range()),
                span: self.span(&node),
            })
        };
        container.children().filter_map(&mut property).collect()
    }

    fn annex_value(&mut self, name: &Name, node: &ast::ErrorProperty) -> Option<AnnexValue> {
        node.has(FatArrow).then_some(())?;
        let mut rules = || node.rules().filter_map(|rule| self.rule(&rule)).collect();
        Some(match name.key.as_str().replace("vote_", "guard_").as_str() {
            "guard_in" => AnnexValue::GuardIn(rules()),
            "guard_out" => AnnexValue::GuardOut(rules()),
            "derived_state_mapping" => AnnexValue::StateMapping(rules()),
            "guard_event" => AnnexValue::GuardEvent(self.formula(&node.condition()?, &Self::reading)),
            "guard_transition" => AnnexValue::GuardTransition(self.formula(&node.condition()?, &Self::reading)),
            "model" => AnnexValue::Model(self.qualified(node.model())?),
            "model_hierarchy" => AnnexValue::Hierarchy { is_abstract: node.has(AbstractKw) },
            "occurrence" => AnnexValue::Occurrence(Arc::new(self.occurrence(&node.occurrence()?)?)),
            _ => AnnexValue::Unknown,
        })
    }

    fn rule(&mut self, node: &ast::Rule) -> Option<Rule> {
        let condition = node.condition().map_or(Formula::Or(Vec::new()), |it| self.formula(&it, &Self::reading));
        Some(Rule { target: self.name(node.target()), condition, span: self.span(node) })
    }

    fn reading(&mut self, node: &ast::Condition) -> Option<Reading> {
        let names = node.shown().map(|shown| self.names(shown.names()));
        Some(Reading { source: self.path(&node.source()?), names })
    }

    pub(super) fn formula<A>(
        &mut self,
        node: &ast::Condition,
        atom: &impl Fn(&mut Self, &ast::Condition) -> Option<A>,
    ) -> Formula<A> {
        let operands = node.operands().map(|operand| self.formula(&operand, atom)).collect();
        match node.tokens().next().map(|token| (token.kind(), token)) {
            // `all - 1 (a, b, c)` of EMV2
            Some((AllKw, _)) => {
                let spared = node
                    .tokens()
                    .find(|it| it.kind() == SyntaxKind::Number)
                    .map(|it| it.text().parse().unwrap_or(usize::MAX));
                Formula::AllBut(spared.unwrap_or(0), operands)
            }
            Some((OrKw, _)) => Formula::Or(operands),
            Some((AndKw | LParen, _)) => Formula::And(operands),
            Some((NotKw, _)) => Formula::Not(Box::new(Formula::And(operands))),
            Some((OthersKw, _)) => Formula::Others,
            Some((SyntaxKind::Number, token)) => {
                let spelt = "zero one two three four five six seven eight nine ten"
                    .split(' ')
                    .position(|it| it.eq_ignore_ascii_case(token.text()));
                let count = spelt.or_else(|| dependability::Number::parse(token.text())?.to_count());
                if count.is_none() {
                    self.diagnostics.push(crate::diagnostics::syntax::not_a_count(&self.token_name(&token)));
                }
                let count = count.unwrap_or(1);
                if node.has(OrlessKw) { Formula::OrLess(count, operands) } else { Formula::OrMore(count, operands) }
            }
            _ => atom(self, node).map_or(Formula::Or(Vec::new()), Formula::Atom),
        }
    }

    fn occurrence(&mut self, node: &ast::Occurrence) -> Option<Occurrence> {
        let span = self.span(node);
        if node.syntax().descendants().filter(|it| it.kind() == SyntaxKind::Expression).count() > 2 * MOST_OPERANDS {
            self.diagnostics
                .push(limit::fixed(span, &format!("this occurrence has more than {MOST_OPERANDS} operands")));
            return None;
        }
        let mut arguments = node.arguments().map(|it| self.expression(&it)).collect::<Option<Vec<_>>>()?;
        let distribution = match self.name(node.distribution()) {
            Some(name) => Distribution::named(&name.text, arguments),
            None if node.has(PoissonKw) => Distribution::Poisson(arguments.pop()?),
            None => Distribution::Fixed(arguments.pop()?),
        };
        Some(Occurrence { distribution, span })
    }

    fn expression(&mut self, node: &ast::Expression) -> Option<Expression> {
        if let Some(symbol) = self.name(node.path()) {
            return Some(Expression::Symbol(Arc::new(symbol)));
        }
        let mut result: Option<Expression> = None;
        let mut operator = Plus;
        for child in node.syntax().children_with_tokens() {
            let operand = match child {
                faultnet_syntax::NodeOrToken::Node(operand) => self.expression(&ast::Expression::cast(operand)?)?,
                faultnet_syntax::NodeOrToken::Token(token) if token.kind() == SyntaxKind::Number => {
                    // A typographic minus in the exponent has its syntax error.
                    let number = dependability::Number::parse(&token.text().replace(|it: char| !it.is_ascii(), "-"));
                    if number.is_none() {
                        self.diagnostics.push(invalid_occurrence::unreadable(&self.token_name(&token)));
                    }
                    Expression::Number(number?)
                }
                faultnet_syntax::NodeOrToken::Token(token) => {
                    operator =
                        if matches!(token.kind(), Plus | Minus | Star | Slash) { token.kind() } else { operator };
                    continue;
                }
            };
            result = Some(match (result, operator) {
                (None, Minus) => Expression::from(0) - operand,
                (None, _) => operand,
                (Some(left), Minus) => left - operand,
                (Some(left), Star) => left * operand,
                (Some(left), Slash) => left / operand,
                (Some(left), _) => left + operand,
            });
        }
        result
    }
}
