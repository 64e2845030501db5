//! Conditions and arithmetic. Operators of one level share one node, so a long chain is not a deep tree.

use super::names;
use crate::SyntaxKind::{self, *};
use crate::parser::Parser;

/// `operand (operator operand)*`, in a node if there is an operator.
pub(super) fn chain(p: &mut Parser, kind: SyntaxKind, operators: &[SyntaxKind], operand: impl Fn(&mut Parser)) {
    let start = p.checkpoint();
    operand(p);
    let mut joined = false;
    while p.eat_any(operators) {
        operand(p);
        joined = true;
    }
    if joined {
        p.wrap(start, kind);
    }
}

/// A condition over what `atom` reads.
pub(super) fn condition(p: &mut Parser, atom: fn(&mut Parser)) {
    chain(p, Condition, &[OrKw], |p| chain(p, Condition, &[AndKw], |p| factor(p, atom)));
}

fn factor(p: &mut Parser, atom: fn(&mut Parser)) {
    p.nested(|p| {
        p.node(Condition, |p| {
            if p.eat(NotKw) {
                factor(p, atom);
            } else if p.eat(LParen) {
                condition(p, atom);
                p.expect(RParen);
            } else if p.at(Number) || p.at_name() && matches!(p.nth(1), OrmoreKw | OrlessKw) {
                // The thesis spells a count out: `two ormore`.
                p.bump_as(Number);
                p.expect_any(&[OrmoreKw, OrlessKw]);
                p.parenthesised(|p| condition(p, atom));
            } else if !p.eat(OthersKw) {
                atom(p);
            }
        });
    });
}

/// Arithmetic over numbers and symbols.
pub(super) fn arithmetic(p: &mut Parser) {
    chain(p, Expression, &[Plus, Minus], |p| chain(p, Expression, &[Star, Slash], operand));
}

fn operand(p: &mut Parser) {
    p.nested(|p| {
        p.node(Expression, |p| {
            if p.eat_any(&[Minus, Plus]) {
                operand(p);
            } else if p.eat(LParen) {
                arithmetic(p);
                p.expect(RParen);
            } else if p.at_name() {
                names::reference(p);
            } else if !p.eat(Number) {
                p.expected("a number or a symbol");
            }
        });
    });
}
