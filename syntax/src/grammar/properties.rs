//! Property associations and their values.

use super::{classifiers, names};
use crate::SyntaxKind::*;
use crate::parser::Parser;

/// `{ property; ... }`, if it is there.
pub(super) fn block(p: &mut Parser) {
    p.node(PropertyBlock, |p| {
        if p.eat(LBrace) {
            while !matches!(p.current(), RBrace | Eof) {
                property(p);
            }
            p.expect(RBrace);
        }
    });
}

pub(super) fn property(p: &mut Parser) {
    association(p, target);
}

/// A property association whose `applies to` targets are read by `target`.
pub(super) fn association(p: &mut Parser, target: fn(&mut Parser)) {
    p.node(Property, |p| {
        names::qualified_name(p);
        p.expect_any(&[FatArrow, AppendArrow]);
        p.eat(ConstantKw);
        p.eat(AccessKw);
        loop {
            let mut modal = false;
            p.node(ModalValue, |p| {
                term(p);
                modal = names::at_in_modes(p);
                names::in_modes(p);
            });
            if !(modal && p.eat(Comma)) {
                break;
            }
        }
        applies_to(p, target);
        if p.at(InKw) && p.nth(1) == BindingKw {
            p.node(InBinding, |p| {
                p.bump();
                p.bump();
                p.parenthesised(names::qualified_name);
            });
        }
        names::in_modes(p);
        p.expect(Semicolon);
    });
}

pub(super) fn applies_to(p: &mut Parser, target: fn(&mut Parser)) {
    p.node(AppliesTo, |p| {
        if p.eat(AppliesKw) {
            p.expect(ToKw);
            p.separated(Comma, target);
        }
    });
}

/// A path to a model element. It may go on into an annex: `sub {emv2}**Failure` or `sub annex emv2 {** x **}`.
fn target(p: &mut Parser) {
    p.node(Path, |p| {
        if !matches!(p.current(), LBrace | StarStar | AnnexKw) {
            p.separated(Dot, names::indexed_segment);
        }
        if p.eat(AnnexKw) {
            p.identifier();
            p.expect(AnnexOpen);
            if p.at_name() {
                p.separated(Dot, names::indexed_segment);
            }
            while !matches!(p.current(), AnnexClose | Eof) {
                p.bump();
            }
            return p.expect(AnnexClose);
        }
        if p.eat(LBrace) {
            p.identifier();
            p.expect(RBrace);
        }
        while p.eat_any(&[StarStar, At]) {
            p.separated(Dot, names::indexed_segment);
        }
    });
}

pub(super) fn term(p: &mut Parser) {
    p.nested(|p| {
        let start = p.checkpoint();
        operand(p);
        if p.eat(DotDot) {
            operand(p);
            if p.eat(DeltaKw) {
                operand(p);
            }
            p.wrap(start, Term);
        } else if matches!(p.current(), AndKw | OrKw) {
            while p.eat_any(&[AndKw, OrKw]) {
                operand(p);
            }
            p.wrap(start, Term);
        }
    });
}

fn operand(p: &mut Parser) {
    p.node(Term, |p| {
        while p.eat_any(&[Minus, Plus, NotKw]) {}
        match (p.current(), p.nth(1)) {
            (Number, _) => {
                p.bump();
                if p.at_name() && !matches!(p.current(), DeltaKw | UnitsKw) {
                    p.node(Unit, Parser::identifier);
                }
            }
            (Text | TrueKw | FalseKw, _) => p.bump(),
            (LParen, _) => list(p),
            (LBracket, _) => record(p),
            (ReferenceKw, _) => {
                p.bump();
                if p.at(LParen) { p.parenthesised(target) } else { names::indexed_path(p) }
            }
            (ClassifierKw | ComputeKw | ValueKw, LParen) => {
                p.bump();
                p.parenthesised(names::qualified_name);
            }
            _ if classifiers::at_category(p) && p.nth_is_name(1) => {
                classifiers::category(p);
                names::qualified_name(p);
            }
            _ if p.at_name() => names::qualified_name(p),
            _ => p.expected("a value"),
        }
    });
}

fn list(p: &mut Parser) {
    p.bump();
    if !p.at(RParen) {
        p.separated(Comma, term);
    }
    p.expect(RParen);
}

fn record(p: &mut Parser) {
    p.bump();
    while !matches!(p.current(), RBracket | Eof) {
        p.node(RecordField, |p| {
            p.in_language(|_| false, names::name);
            p.expect(FatArrow);
            term(p);
            p.expect(Semicolon);
        });
    }
    p.expect(RBracket);
}
