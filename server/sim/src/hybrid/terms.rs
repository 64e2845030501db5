//! What a term is worth now, and when a condition holds if nothing but time passes.

use faultnet_model::hybrid::{Operator, Term};

use super::state::State;
use super::times::Times;

/// Two values that time has brought this close, relative to their size, have met.
const ROUNDING: f64 = 1e-11;

impl<'n> State<'n> {
    /// The fault effect or the flow that gives a variable its value now.
    fn definition(&self, leaf: &Term) -> Result<&'n Term, (f64, f64)> {
        let (variable, is_faulted) = match *leaf {
            Term::Variable(it) => (it, true),
            Term::Unfaulted(it) => (it, false),
            Term::ModeOf(it) => return Err((self.mode_of(it) as f64, 0.0)),
            _ => return Err((self.value(leaf), 0.0)),
        };
        let own = &self.index.network.variables[variable];
        let mut cases = own.faults.iter().filter(|_| is_faulted).chain(&own.flows);
        let found = cases.find(|(when, _)| when.value(&|it| self.line(it).0) != 0.0);
        found.map(|(_, value)| value).ok_or_else(|| self.stored(variable))
    }

    pub(super) fn value(&self, term: &Term) -> f64 {
        match term {
            Term::Constant(value) => *value,
            _ => self.line(term).0,
        }
    }

    /// The value now, and its change in a second.
    fn line(&self, term: &Term) -> (f64, f64) {
        let Term::Binary(operator, sides) = term else {
            return match term {
                Term::Not(inner) => (f64::from(self.value(inner) == 0.0), 0.0),
                _ => self.definition(term).map_or_else(|line| line, |it| self.line(it)),
            };
        };
        let ((a, da), (b, db)) = (self.line(&sides[0]), self.line(&sides[1]));
        let b = if operator.compares() && self.gap((a, da), (b, db)) == 0.0 { a } else { b };
        let slope = match operator {
            Operator::Add => da + db,
            Operator::Subtract => da - db,
            Operator::Multiply => da * b + a * db,
            Operator::Divide => da / b,
            _ => 0.0,
        };
        (operator.apply(a, b), slope)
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
            _ => {
                return self
                    .definition(term)
                    .map_or_else(|(value, _)| Times::constant(value != 0.0), |it| self.times(it));
            }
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
        let ((a, da), (b, db)) = (self.line(left), self.line(right));
        let gap = self.gap((a, da), (b, db));
        let below = Times::negative(self.now, gap, da - db, operator != Operator::Less);
        if operator == Operator::Equal { below.and(&Times::negative(self.now, -gap, db - da, true)) } else { below }
    }

    /// The difference of two values that are compared, each with its slope. It is 0 if only rounding parts them.
    fn gap(&self, (a, da): (f64, f64), (b, db): (f64, f64)) -> f64 {
        let is_whole = (da, db) == (0.0, 0.0) && a == (a as i64) as f64 && b == (b as i64) as f64;
        let rounding = || ROUNDING * a.abs().max(b.abs()) + 2.0 * (da - db).abs() * self.now.uncertainty();
        if !is_whole && (a - b).abs() <= rounding() { 0.0 } else { a - b }
    }
}
