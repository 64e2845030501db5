//! Property sets: the definitions of properties, their types and constants.

use super::{annexes, names, packages, properties};
use crate::SyntaxKind::*;
use crate::parser::Parser;

pub(super) fn property_set(p: &mut Parser) {
    p.node(PropertySet, |p| {
        let keywords = |p: &mut Parser| {
            p.bump();
            p.bump();
        };
        let name = packages::header(p, &keywords, &|p| p.expect(IsKw));
        let over = |p: &Parser| names::at_end(p) || p.at(PackageKw) || p.at(PropertyKw) && p.nth(1) == SetKw;
        while !p.at(Eof) && !over(p) {
            if p.at(AnnexKw) { annexes::annex(p) } else { p.item(&definition, &over) }
        }
        names::end(p, &name, None);
    });
}

fn definition(p: &mut Parser) {
    if p.at(WithKw) {
        return packages::with(p);
    }
    p.node(PropertyDefinition, |p| {
        names::name(p);
        p.expect(Colon);
        let is_property = !p.eat_any(&[TypeKw, ConstantKw]);
        p.eat(AccessKw);
        p.eat(InheritKw);
        property_type(p);
        if p.eat(FatArrow) {
            properties::term(p);
        }
        if is_property {
            p.expect(AppliesKw);
            p.expect(ToKw);
            p.parenthesised(owner);
        }
        p.expect(Semicolon);
    });
}

/// A kind of model element, such as `event data port` or `{emv2}**error type`, or a classifier.
fn owner(p: &mut Parser) {
    let is_part =
        |p: &Parser| p.current().is_word() || matches!(p.current(), LBrace | RBrace | StarStar | ColonColon | Dot);
    if !is_part(p) {
        p.expected("a kind of model element");
    }
    while is_part(p) {
        p.bump();
    }
}

fn property_type(p: &mut Parser) {
    p.nested(|p| {
        p.node(PropertyType, |p| {
            while matches!(p.current(), ListKw | RangeKw) && p.nth(1) == OfKw {
                p.bump();
                p.bump();
            }
            if p.eat(EnumerationKw) {
                p.parenthesised(names::name);
            } else if p.eat_any(&[AadlintegerKw, AadlrealKw]) {
                if matches!(p.current(), Number | Minus | Plus) || p.at_name() && !p.at(UnitsKw) {
                    properties::term(p);
                }
                units(p);
            } else if p.at(UnitsKw) {
                units(p);
            } else if p.eat_any(&[ClassifierKw, ReferenceKw]) {
                if p.at(LParen) {
                    p.parenthesised(owner);
                }
            } else if p.eat(RecordKw) {
                record_fields(p);
            } else if !p.eat_any(&[AadlbooleanKw, AadlstringKw]) {
                names::qualified_name(p);
            }
        });
    });
}

fn units(p: &mut Parser) {
    if !p.eat(UnitsKw) {
        return;
    }
    if !p.at(LParen) {
        return names::qualified_name(p);
    }
    p.parenthesised(|p| {
        p.in_language(|_| false, names::name);
        if p.eat(FatArrow) {
            p.node(Unit, |p| p.in_language(|_| false, Parser::identifier));
            p.expect(Star);
            p.expect(Number);
        }
    });
}

fn record_fields(p: &mut Parser) {
    p.expect(LParen);
    while !matches!(p.current(), RParen | Eof) {
        p.node(PropertyDefinition, |p| {
            p.in_language(|_| false, names::name);
            p.expect(Colon);
            property_type(p);
            p.expect(Semicolon);
        });
    }
    p.expect(RParen);
}
