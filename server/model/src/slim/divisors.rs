//! Divisors that are zero in every run. The simulator finds those that become zero.

use faultnet_dependability::hybrid::Term;
use faultnet_syntax::SyntaxNode;

use super::Lowerer;
use super::terms::as_real;
use crate::diagnostics::type_error;

fn is_zero(term: &Term) -> bool {
    term.is_constant() && term.value(&|_| 0.0) == 0.0
}

fn has_zero_divisor(term: &Term) -> bool {
    match term {
        Term::Not(inner) => has_zero_divisor(inner),
        Term::Binary(operator, sides) => operator.divides() && is_zero(&sides[1]) || sides.iter().any(has_zero_divisor),
        _ => false,
    }
}

impl Lowerer {
    /// Refuses a divisor that is zero both as an integer and as a real number.
    pub(super) fn check_divisor(&mut self, node: &SyntaxNode, divisor: &Term) -> Option<()> {
        if is_zero(divisor) && is_zero(&as_real(divisor.clone())) {
            let message = "this divisor is zero, so the division has no value. Divide by another number.";
            self.findings.report(type_error::at(self.span(node), message));
            return None;
        }
        Some(())
    }

    /// Only a whole expression tells whether `1/2` in it is rounded down.
    pub(super) fn check_rounded_divisors(&mut self, node: &SyntaxNode, whole: &Term) -> Option<()> {
        if has_zero_divisor(whole) {
            let message = "a divisor in this comes to zero, so the division has no value. Integers divide to an \
                integer, rounded down: write `1.0/2` for a half.";
            self.findings.report(type_error::at(self.span(node), message));
            return None;
        }
        Some(())
    }

    /// A run reports a zero divisor in a flow or fault effect at its variable. That is put where the division is, if
    /// only one of its definitions has one.
    pub(super) fn place_divisions(&mut self) {
        self.dividing.sort_by_key(|&(variable, _)| variable);
        for definitions in self.dividing.chunk_by(|(one, _), (other, _)| one == other) {
            if let [(variable, span)] = *definitions {
                self.network.variables[variable].name.span = span;
            }
        }
    }
}
