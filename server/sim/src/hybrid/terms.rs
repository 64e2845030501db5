//! What a term is worth now, and when a condition holds if nothing but time passes.

use faultnet_dependability::hybrid::{Operator, Term};

use super::state::State;
use super::times::{Times, rounded};

/// Two real values that are this close, relative to their size, are equal.
const ROUNDING: f64 = 1e-11;

/// A value as it changes with time.
#[derive(Clone, Copy, Default)]
pub(super) struct Line {
    pub(super) value: f64,
    /// The change in a second.
    pub(super) slope: f64,
    /// How far the value is off, in the steps by which strict bounds are passed. It decides only between equal values.
    pub(super) nudge: f64,
}

impl Line {
    pub(super) fn constant(value: f64) -> Line {
        Line { value, ..Line::default() }
    }

    pub(super) fn sign(self) -> f64 {
        if self.value == 0.0 { self.nudge } else { self.value }
    }
}

impl<'n> State<'n> {
    /// The fault effect or the flow that gives a variable its value now.
    pub(super) fn definition(&self, leaf: &Term) -> Result<&'n Term, Line> {
        let (variable, is_faulted) = match *leaf {
            Term::Variable(it) => (it, true),
            Term::Unfaulted(it) => (it, false),
            Term::ModeOf(it) => return Err(Line::constant(self.mode_of(it) as f64)),
            Term::Constant(value) => return Err(Line::constant(value)),
            _ => return Err(self.line(leaf)),
        };
        let own = &self.index.network.variables[variable];
        let mut cases = own.faults.iter().filter(|_| is_faulted).chain(&own.flows);
        cases.find(|(when, _)| self.holds(when)).map(|(_, value)| value).ok_or_else(|| self.stored(variable))
    }

    pub(super) fn holds(&self, term: &Term) -> bool {
        self.line(term).value != 0.0
    }

    pub(super) fn line(&self, term: &Term) -> Line {
        let Term::Binary(operator, sides) = term else {
            return match term {
                Term::Not(inner) => Line::constant(f64::from(!self.holds(inner))),
                _ => self.definition(term).map_or_else(|line| line, |it| self.line(it)),
            };
        };
        let (a, b) = (self.line(&sides[0]), self.line(&sides[1]));
        if operator.compares() {
            return Line::constant(operator.apply(self.gap(a, b).sign(), 0.0));
        }
        if operator.divides() && b.value == 0.0 {
            // Any number will do: a run stops where it matters.
            return Line::default();
        }
        let change = |da: f64, db: f64| match operator {
            Operator::Add => da + db,
            Operator::Subtract => da - db,
            Operator::Multiply => da * b.value + a.value * db,
            Operator::Divide => (da - db * a.value / b.value) / b.value,
            _ => 0.0,
        };
        Line {
            value: operator.apply(a.value, b.value),
            slope: change(a.slope, b.slope),
            nudge: change(a.nudge, b.nudge),
        }
    }

    fn is_truth(&self, term: &Term) -> bool {
        match term {
            Term::Not(_) => true,
            Term::Binary(operator, _) => operator.compares() || matches!(operator, Operator::And | Operator::Or),
            _ => self.definition(term).is_ok_and(|it| self.is_truth(it)),
        }
    }

    /// The times at which a condition holds. Those before now mean nothing.
    pub(super) fn times(&self, term: &Term) -> Times {
        let (operator, [left, right]) = match term {
            Term::Not(inner) => return self.times(inner).not(),
            Term::Binary(operator, sides) => (*operator, &**sides),
            _ => return self.definition(term).map_or_else(|it| Times::constant(it.value != 0.0), |it| self.times(it)),
        };
        match operator {
            Operator::And => return self.times(left).and(&self.times(right)),
            Operator::Or => return self.times(left).or(&self.times(right)),
            Operator::Equal if self.is_truth(left) || self.is_truth(right) => {
                let (a, b) = (self.times(left), self.times(right));
                return a.and(&b).or(&a.not().and(&b.not()));
            }
            _ => {}
        }
        let (a, b) = (self.line(left), self.line(right));
        let below = Times::negative(self.now, self.gap(a, b), operator != Operator::Less);
        if operator == Operator::Equal { below.and(&Times::negative(self.now, self.gap(b, a), true)) } else { below }
    }

    /// The difference of two lines that are compared. Its value is 0 if only rounding parts theirs.
    fn gap(&self, a: Line, b: Line) -> Line {
        let is_whole = |it: Line| it.slope == 0.0 && it.value == (it.value as i64) as f64;
        let (value, slope) = (a.value - b.value, a.slope - b.slope);
        let rounding = || ROUNDING * a.value.abs().max(b.value.abs()) + 2.0 * slope.abs() * self.now.uncertainty();
        let are_equal = !(is_whole(a) && is_whole(b)) && value.abs() <= rounding();
        let largest = a.nudge.abs().max(b.nudge.abs());
        let nudge = if largest == 0.0 { 0.0 } else { largest * rounded((a.nudge - b.nudge) / largest) };
        Line { value: if are_equal { 0.0 } else { value }, slope, nudge }
    }
}
