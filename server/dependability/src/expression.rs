//! Arithmetic over numbers and symbols.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::{Add, Div, Mul, Sub};
use std::sync::Arc;

use crate::{Key, Name, Number};

/// The values of symbols. One symbol has one value throughout a model.
pub type Parameters = BTreeMap<Key, Number>;

/// A rate, a probability or a weight. The operators fold constants.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Expression {
    Number(Number),
    Symbol(Arc<Name>),
    Binary(Operator, Arc<[Expression; 2]>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    /// The probability that an exponential delay with the first as its rate ends within the second.
    Within,
}

impl Expression {
    /// The value; none if a symbol has no value or a divisor is zero.
    pub fn value(&self, parameters: &Parameters) -> Option<Number> {
        self.evaluate(&|symbol| parameters.get(&symbol.key).cloned())
    }

    /// The value when symbols without one get a small positive stand-in. It decides the shape of a net that is drawn
    /// or validated before its rates are known, and is never the source of a measure.
    pub fn typical_value(&self, parameters: &Parameters) -> Option<Number> {
        self.evaluate(&|symbol| {
            parameters.get(&symbol.key).cloned().or_else(|| Number::from(1).checked_div(&Number::from(97)))
        })
    }

    fn evaluate(&self, symbol: &dyn Fn(&Name) -> Option<Number>) -> Option<Number> {
        match self {
            Expression::Number(number) => Some(number.clone()),
            Expression::Symbol(name) => symbol(name),
            Expression::Binary(operator, parts) => {
                operator.apply(parts[0].evaluate(symbol)?, parts[1].evaluate(symbol)?)
            }
        }
    }

    /// The probability that a delay with this rate ends within a time.
    pub fn within(self, time: Expression) -> Expression {
        self.combine(Operator::Within, time)
    }

    /// The symbols, in the order written.
    pub fn symbols(&self) -> Vec<&Name> {
        match self {
            Expression::Number(_) => Vec::new(),
            Expression::Symbol(name) => vec![name],
            Expression::Binary(_, parts) => parts.iter().flat_map(Expression::symbols).collect(),
        }
    }

    /// Writes the expression with other spellings for its numbers and symbols.
    pub fn written(&self, number: &dyn Fn(&Number) -> String, symbol: &dyn Fn(&Name) -> String) -> String {
        let (operator, parts) = match self {
            Expression::Number(value) => return number(value),
            Expression::Symbol(name) => return symbol(name),
            Expression::Binary(operator, parts) => (*operator, parts),
        };
        let is_sum = |operator| matches!(operator, Operator::Add | Operator::Subtract);
        let part = |index: usize| {
            let text = parts[index].written(number, symbol);
            let needs_brackets = match &parts[index] {
                Expression::Binary(inner, _) if is_sum(operator) => is_sum(*inner) && index == 1,
                Expression::Binary(inner, _) => is_sum(*inner) || index == 1,
                _ => text.starts_with('-'),
            };
            if needs_brackets { format!("({text})") } else { text }
        };
        let sign = match operator {
            Operator::Add => "+",
            Operator::Subtract => "-",
            Operator::Multiply => "*",
            Operator::Divide => "/",
            Operator::Within => return format!("(1-exp(-{}*{}))", part(0), part(1)),
        };
        format!("{}{sign}{}", part(0), part(1))
    }

    fn combine(self, operator: Operator, right: Expression) -> Expression {
        let is =
            |expression: &Expression, value| matches!(expression, Expression::Number(it) if *it == Number::from(value));
        if let (Expression::Number(a), Expression::Number(b)) = (&self, &right)
            && let Some(folded) = operator.apply(a.clone(), b.clone())
        {
            return Expression::Number(folded);
        }
        match operator {
            Operator::Add if is(&self, 0) => right,
            Operator::Multiply if is(&self, 1) => right,
            Operator::Add | Operator::Subtract if is(&right, 0) => self,
            Operator::Multiply | Operator::Divide if is(&right, 1) => self,
            _ => Expression::Binary(operator, Arc::new([self, right])),
        }
    }
}

impl Operator {
    fn apply(self, left: Number, right: Number) -> Option<Number> {
        match self {
            Operator::Add => Some(left + right),
            Operator::Subtract => Some(left - right),
            Operator::Multiply => Some(left * right),
            Operator::Divide => left.checked_div(&right),
            Operator::Within => Number::from_f64(-(-(left * right).to_f64()).exp_m1()),
        }
    }
}

impl From<i32> for Expression {
    fn from(value: i32) -> Expression {
        Expression::Number(Number::from(value))
    }
}

macro_rules! operators {
    ($($name:ident $method:ident $operator:ident),*) => {$(
        impl $name for Expression {
            type Output = Expression;
            fn $method(self, right: Expression) -> Expression {
                self.combine(Operator::$operator, right)
            }
        }
    )*};
}
operators!(Add add Add, Sub sub Subtract, Mul mul Multiply, Div div Divide);

impl std::iter::Sum for Expression {
    fn sum<I: Iterator<Item = Expression>>(parts: I) -> Expression {
        parts.fold(Expression::from(0), Add::add)
    }
}

impl fmt::Display for Expression {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.written(&Number::to_string, &Name::to_string))
    }
}
