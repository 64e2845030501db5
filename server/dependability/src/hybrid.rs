//! A SLIM system as a flat network of linear hybrid automata: all that the simulator knows of SLIM.
//!
//! Every value is a number. Truth is 1, an enumeration literal is its index, and time is in seconds.

use crate::{Name, Span};

#[derive(Clone, Debug, PartialEq)]
pub struct Network {
    pub root: Name,
    pub variables: Vec<Variable>,
    /// The modes of each component, and each error model instance. A component comes before those inside it.
    pub automata: Vec<Automaton>,
    /// For each event port and propagation, those that it leads to, and when.
    pub channels: Vec<Vec<(usize, Term)>>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Term {
    Constant(f64),
    Variable(usize),
    /// The value that a variable has before its fault effects.
    Unfaulted(usize),
    ModeOf(usize),
    Not(Box<Term>),
    Binary(Operator, Box<[Term; 2]>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    And,
    Or,
    Equal,
    Less,
    AtMost,
    Add,
    Subtract,
    Multiply,
    Divide,
    /// Of integers, rounded down.
    Quotient,
    Modulo,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Variable {
    pub name: Name,
    pub initial: f64,
    /// The automaton of its component, which must be active for it to change.
    pub owner: usize,
    /// How fast it grows where no mode says otherwise: 1 for a clock.
    pub slope: f64,
    pub range: Option<(f64, f64)>,
    /// Pairs of a condition over modes and a value. The first fault effect that holds counts, else the first flow.
    pub faults: Vec<(Term, Term)>,
    pub flows: Vec<(Term, Term)>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Automaton {
    pub label: String,
    pub modes: Vec<Mode>,
    pub initial: usize,
    /// Whether it starts afresh when it is activated.
    pub restarts: bool,
    pub active: Term,
    /// The variable that counts the time since the mode was entered.
    pub clock: usize,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Mode {
    pub name: Name,
    pub invariant: Term,
    pub slopes: Vec<(usize, f64)>,
    pub edges: Vec<Edge>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Edge {
    pub to: usize,
    pub trigger: Trigger,
    pub guard: Term,
    pub effects: Vec<(usize, Term)>,
    pub description: String,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Trigger {
    Internal,
    Send(usize),
    Receive(usize),
    /// An error event, by its channel, with its rate per second.
    Random(usize, f64),
    Activation,
}

impl Term {
    pub const TRUE: Term = Term::Constant(1.0);

    pub fn with(self, operator: Operator, right: Term) -> Term {
        match (operator, self, right) {
            (Operator::And, Term::Constant(1.0), other) | (Operator::And, other, Term::Constant(1.0)) => other,
            (_, left, right) => Term::Binary(operator, Box::new([left, right])),
        }
    }

    /// Whether it has a divisor that reads data, and so may become zero.
    pub fn divides_by_data(&self) -> bool {
        match self {
            Term::Not(inner) => inner.divides_by_data(),
            Term::Binary(operator, sides) => {
                operator.divides() && !sides[1].is_constant() || sides.iter().any(Term::divides_by_data)
            }
            _ => false,
        }
    }

    pub fn is_constant(&self) -> bool {
        match self {
            Term::Constant(_) => true,
            Term::Not(inner) => inner.is_constant(),
            Term::Binary(_, sides) => sides.iter().all(Term::is_constant),
            _ => false,
        }
    }

    /// The value, given those of variables and modes.
    pub fn value(&self, leaf: &impl Fn(&Term) -> f64) -> f64 {
        match self {
            Term::Constant(value) => *value,
            Term::Not(inner) => f64::from(inner.value(leaf) == 0.0),
            Term::Binary(operator, sides) => operator.apply(sides[0].value(leaf), sides[1].value(leaf)),
            _ => leaf(self),
        }
    }
}

impl Operator {
    pub fn compares(self) -> bool {
        matches!(self, Operator::Equal | Operator::Less | Operator::AtMost)
    }

    pub fn divides(self) -> bool {
        matches!(self, Operator::Divide | Operator::Quotient | Operator::Modulo)
    }

    pub fn apply(self, left: f64, right: f64) -> f64 {
        match self {
            Operator::And => f64::from(left != 0.0 && right != 0.0),
            Operator::Or => f64::from(left != 0.0 || right != 0.0),
            Operator::Equal => f64::from(left == right),
            Operator::Less => f64::from(left < right),
            Operator::AtMost => f64::from(left <= right),
            Operator::Add => left + right,
            Operator::Subtract => left - right,
            Operator::Multiply => left * right,
            Operator::Divide => left / right,
            Operator::Quotient => (left / right).floor(),
            Operator::Modulo => left - right * (left / right).floor(),
        }
    }
}
