//! Expressions, and their types.

use faultnet_dependability as dependability;
use faultnet_dependability::Name;
use faultnet_dependability::hybrid::{Operator, Term};
use faultnet_hir::symbols::SymbolKind;
use faultnet_syntax::SyntaxKind::{self, *};
use faultnet_syntax::{SyntaxNode, TextSize, ast};

use super::units::Quantity;
use super::{Entity, Lowerer, child, children, has};
use crate::diagnostics::{limit, syntax, type_error};

const MOST_OPERANDS: usize = 300;

#[derive(Clone, PartialEq)]
pub(super) enum Type {
    Bool,
    Integer,
    Real,
    Clock,
    Continuous,
    Enumeration(Vec<usize>),
    /// The modes of an automaton.
    Modes(usize),
}

impl Type {
    fn is_number(&self) -> bool {
        matches!(self, Type::Integer | Type::Real | Type::Clock | Type::Continuous)
    }

    pub(super) fn accepts(&self, other: &Type) -> bool {
        match (self, other) {
            (Type::Enumeration(own), Type::Enumeration(other)) => other.iter().all(|it| own.contains(it)),
            (Type::Real | Type::Clock | Type::Continuous, _) => other.is_number(),
            _ => self == other,
        }
    }

    fn quantity(&self) -> Quantity {
        if *self == Type::Clock { Quantity::Time } else { Quantity::Unknown }
    }

    fn noun(&self) -> &'static str {
        match self {
            Type::Bool => "a truth value",
            Type::Integer => "an integer",
            Type::Real | Type::Clock | Type::Continuous => "a real number",
            Type::Enumeration(_) => "a literal of an enumeration",
            Type::Modes(_) => "a mode or state",
        }
    }
}

/// `and` or `or` of any number of terms, as a shallow tree.
pub(super) fn joined(operator: Operator, terms: &[Term]) -> Term {
    match terms {
        [] => Term::Constant(f64::from(operator == Operator::And)),
        [only] => only.clone(),
        _ => joined(operator, &terms[..terms.len() / 2]).with(operator, joined(operator, &terms[terms.len() / 2..])),
    }
}

fn not(term: Term) -> Term {
    Term::Not(Box::new(term))
}

/// Where a real number is needed, `1/2` is a half.
pub(super) fn as_real(term: Term) -> Term {
    match term {
        Term::Binary(Operator::Quotient, sides) => Term::Binary(Operator::Divide, Box::new(sides.map(as_real))),
        Term::Binary(operator @ (Operator::Add | Operator::Subtract | Operator::Multiply), sides) => {
            Term::Binary(operator, Box::new(sides.map(as_real)))
        }
        other => other,
    }
}

impl Lowerer {
    pub(super) fn expect(&mut self, scope: usize, node: &SyntaxNode, wanted: &Type) -> Option<Term> {
        self.expect_as(scope, node, wanted, wanted.quantity())
    }

    fn expect_as(&mut self, scope: usize, node: &SyntaxNode, wanted: &Type, quantity: Quantity) -> Option<Term> {
        if node.descendants().filter(|it| it.kind() == Expression).count() > MOST_OPERANDS {
            self.findings
                .report(limit::fixed(self.span(node), &format!("this expression has more than {MOST_OPERANDS} parts")));
            return None;
        }
        self.denominators.clear();
        self.assign_units(scope, node, quantity)?;
        let (term, found) = self.term(scope, node, None)?;
        let term = if wanted.accepts(&Type::Real) { as_real(term) } else { term };
        self.check_rounded_divisors(node, &term)?;
        self.timed.push((term.clone(), self.span(node)));
        self.require(node, wanted, &found).then_some(term)
    }

    pub(super) fn require(&mut self, node: &SyntaxNode, wanted: &Type, found: &Type) -> bool {
        let fits = wanted.accepts(found);
        if !fits {
            let which = if wanted.noun() == found.noun() { "one of another declaration" } else { found.noun() };
            self.findings.report(type_error::at(
                self.span(node),
                &format!("{} is needed here, but this is {which}.", wanted.noun()),
            ));
        }
        fits
    }

    pub(super) fn constant(&mut self, scope: usize, node: &SyntaxNode, wanted: &Type) -> Option<f64> {
        self.constant_as(scope, node, wanted, wanted.quantity())
    }

    /// A constant in which `1/2 hour` is one in two hours.
    pub(super) fn constant_rate(&mut self, scope: usize, node: &SyntaxNode) -> Option<f64> {
        self.constant_as(scope, node, &Type::Real, Quantity::PerTime)
    }

    fn constant_as(&mut self, scope: usize, node: &SyntaxNode, wanted: &Type, quantity: Quantity) -> Option<f64> {
        let term = self.expect_as(scope, node, wanted, quantity)?;
        let value = term.value(&|_| 0.0);
        if !term.is_constant() || !value.is_finite() {
            self.findings.report(type_error::at(self.span(node), "a finite constant is needed here."));
            return None;
        }
        Some(value)
    }

    /// Reads an expression that is not part of the file's tree, and starts at `start` in the file.
    pub(super) fn in_text<T>(
        &mut self,
        text: &str,
        start: TextSize,
        read: impl FnOnce(&mut Self, &SyntaxNode) -> Option<T>,
    ) -> Option<T> {
        let parsed = faultnet_syntax::parse_slim_expression(text);
        for error in parsed.errors() {
            self.findings.report(syntax::from_parser(
                self.file,
                &faultnet_syntax::SyntaxError { range: error.range + start, ..error.clone() },
            ));
        }
        self.shift = start;
        if text.trim().is_empty() {
            self.findings.report(type_error::at(self.span(&parsed.syntax()), "an expression is needed here."));
        }
        let result =
            child(&parsed.syntax(), Expression).filter(|_| parsed.errors().is_empty()).and_then(|it| read(self, &it));
        self.shift = TextSize::new(0);
        result
    }

    /// The same for a property value, which may stand in quotes.
    pub(super) fn in_string<T>(
        &mut self,
        value: &SyntaxNode,
        read: impl FnOnce(&mut Self, &SyntaxNode) -> Option<T>,
    ) -> Option<T> {
        let start = value.text_range().start() + TextSize::new(has(value, Text).into());
        self.in_text(value.to_string().trim_matches('"'), start, read)
    }

    /// `beside` is the type on the other side of a comparison, which says whose mode a literal names.
    fn term(&mut self, scope: usize, node: &SyntaxNode, beside: Option<&Type>) -> Option<(Term, Type)> {
        let (term, found) = self.term_without_unit(scope, node, beside)?;
        let Some(unit) = child(node, Unit).filter(|_| !self.denominators.contains(node)) else {
            return Some((term, found));
        };
        self.require(node, &Type::Real, &found).then_some(())?;
        Some((self.in_seconds(term, unit)?, Type::Real))
    }

    fn in_seconds(&mut self, term: Term, unit: SyntaxNode) -> Option<Term> {
        let seconds = self.seconds(Some(unit))?;
        Some(match term {
            Term::Constant(value) => Term::Constant(value * seconds),
            _ => as_real(term).with(Operator::Multiply, Term::Constant(seconds)),
        })
    }

    fn term_without_unit(&mut self, scope: usize, node: &SyntaxNode, beside: Option<&Type>) -> Option<(Term, Type)> {
        let (words, operands): (_, Vec<SyntaxNode>) =
            (ast::own_token_kinds(node), children(node, Expression).collect());
        match (words.first(), &operands[..]) {
            (Some(LParen), [inner]) => self.term(scope, inner, beside),
            (Some(NotKw), [inner]) => {
                let (term, found) = self.term(scope, inner, None)?;
                self.require(inner, &Type::Bool, &found).then(|| (not(term), Type::Bool))
            }
            (Some(Minus), [inner])
                if node.first_token()?.kind() == Minus
                    && words.len() == 1
                    && inner.text_range().end() == node.text_range().end() =>
            {
                let (term, found) = self.term(scope, inner, None)?;
                self.require(inner, &Type::Real, &found)
                    .then(|| (Term::Constant(0.0).with(Operator::Subtract, term), found))
            }
            (_, []) => self.leaf(scope, node, &words, beside),
            (_, [first, rest @ ..]) if rest.len() == words.len() => {
                let start = self.term(scope, first, None)?;
                words
                    .iter()
                    .zip(rest)
                    .try_fold(start, |left, (&operator, right)| self.binary(scope, (first, left), operator, right))
            }
            _ => None,
        }
    }

    fn binary(
        &mut self,
        scope: usize,
        (first, (a, left)): (&SyntaxNode, (Term, Type)),
        operator: SyntaxKind,
        second: &SyntaxNode,
    ) -> Option<(Term, Type)> {
        let (b, right) = self.term(scope, second, Some(&left))?;
        let wanted = match operator {
            AndKw | OrKw | XorKw | ImpliesKw => Type::Bool,
            ModKw => Type::Integer,
            Equal | NotEqual if !left.is_number() => {
                if right.accepts(&left) {
                    right.clone()
                } else {
                    left.clone()
                }
            }
            _ => Type::Real,
        };
        (self.require(first, &wanted, &left) && self.require(second, &wanted, &right)).then_some(())?;
        if matches!(operator, Slash | ModKw) {
            self.check_divisor(second, &b)?;
        }
        if let Some(unit) = child(second, Unit).filter(|_| self.denominators.contains(second)) {
            return Some((self.in_seconds(a, unit)?.with(Operator::Divide, as_real(b)), Type::Real));
        }
        let number = if (&left, &right) == (&Type::Integer, &Type::Integer) { Type::Integer } else { Type::Real };
        let (a, b) = if left.is_number() && number == Type::Real { (as_real(a), as_real(b)) } else { (a, b) };
        let agree = |a: Term, b: Term| a.with(Operator::Equal, b);
        Some(match operator {
            Plus => (a.with(Operator::Add, b), number),
            Minus => (a.with(Operator::Subtract, b), number),
            Star => (a.with(Operator::Multiply, b), number),
            ModKw => (a.with(Operator::Modulo, b), number),
            Slash if number == Type::Integer => (a.with(Operator::Quotient, b), number),
            Slash => (a.with(Operator::Divide, b), number),
            AndKw => (a.with(Operator::And, b), Type::Bool),
            OrKw => (a.with(Operator::Or, b), Type::Bool),
            ImpliesKw => (not(a).with(Operator::Or, b), Type::Bool),
            Equal => (agree(a, b), Type::Bool),
            NotEqual | XorKw => (not(agree(a, b)), Type::Bool),
            Less => (a.with(Operator::Less, b), Type::Bool),
            Greater => (b.with(Operator::Less, a), Type::Bool),
            LessEqual => (a.with(Operator::AtMost, b), Type::Bool),
            _ => (b.with(Operator::AtMost, a), Type::Bool),
        })
    }

    fn leaf(
        &mut self,
        scope: usize,
        node: &SyntaxNode,
        words: &[SyntaxKind],
        beside: Option<&Type>,
    ) -> Option<(Term, Type)> {
        match (words.first(), beside) {
            (Some(TrueKw | FalseKw), _) => Some((Term::Constant(f64::from(has(node, TrueKw))), Type::Bool)),
            (Some(Number), _) => {
                let digits = self.name_of_first_token(node)?;
                let Some(value) = dependability::Number::parse(&digits.text).map(|it| it.to_f64()) else {
                    self.findings.report(crate::diagnostics::invalid_occurrence::unreadable(&digits));
                    return None;
                };
                let is_whole = !digits.text.contains('.') && value.fract() == 0.0;
                Some((Term::Constant(value), if is_whole { Type::Integer } else { Type::Real }))
            }
            (Some(ModeKw | ErrorKw), Some(&Type::Modes(owner))) => {
                let mode = self.mode(owner, &self.name(&child(node, SyntaxKind::Name)?))?;
                Some((Term::Constant(mode as f64), Type::Modes(owner)))
            }
            (Some(ModeKw | ErrorKw | Prime), _) => {
                let advice = if has(node, Prime) {
                    "a rate of change stands in a `while`, as `x' = constant`."
                } else {
                    "write this as `c.mode = mode:m` or `c.error = error:s`."
                };
                self.findings.report(type_error::at(self.span(node), advice));
                None
            }
            (Some(EnumKw), _) => self.variable_or_literal(scope, &self.name(&child(node, SyntaxKind::Name)?)),
            _ => {
                let (owner, name) = self.owner(scope, &child(node, Path)?)?;
                let is_declared = self.scopes[owner].names.contains_key(&name.key);
                match (name.key.as_str(), self.scopes[owner].error_model) {
                    ("mode", _) if !is_declared => Some((Term::ModeOf(owner), Type::Modes(owner))),
                    ("error", Some(model)) if !is_declared => Some((Term::ModeOf(model), Type::Modes(model))),
                    _ => self.variable_or_literal(owner, &name),
                }
            }
        }
    }

    fn name_of_first_token(&self, node: &SyntaxNode) -> Option<Name> {
        node.first_token().map(|it| Name::new(it.text(), self.span(node)))
    }

    fn variable_or_literal(&mut self, scope: usize, name: &Name) -> Option<(Term, Type)> {
        let is_variable = matches!(self.scopes[scope].names.get(&name.key), Some((_, Entity::Variable(_))));
        if let (Some((index, _, declared)), false) = (self.literals.get_full(&name.key), is_variable) {
            self.findings.refer(name, declared.span, SymbolKind::Constant);
            return Some((Term::Constant(index as f64), Type::Enumeration(vec![index])));
        }
        self.variable(scope, name).map(|it| (Term::Variable(it), self.types[it].clone()))
    }

    pub(super) fn variable(&mut self, scope: usize, name: &Name) -> Option<usize> {
        self.find(scope, name, "a data port or datum", |it| {
            if let Entity::Variable(index) = it { Some(index) } else { None }
        })
    }
}
