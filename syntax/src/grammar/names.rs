//! Names, paths and the clauses that many declarations share.

use super::properties;
use crate::SyntaxError;
use crate::SyntaxKind::*;
use crate::parser::Parser;

/// A name that is being declared.
pub(super) fn name(p: &mut Parser) {
    p.node(Name, Parser::identifier);
}

/// `a, b :`
pub(super) fn names_and_colon(p: &mut Parser) {
    p.separated(Comma, name);
    p.expect(Colon);
}

/// `name :`, if it is there.
pub(super) fn label(p: &mut Parser) -> bool {
    let present = p.nth(1) == Colon;
    if present {
        name(p);
        p.expect(Colon);
    }
    present
}

/// `Package::Inner::Type.implementation`
pub(super) fn qualified_name(p: &mut Parser) {
    p.node(QualifiedName, |p| {
        p.identifier();
        while p.eat(ColonColon) {
            p.identifier();
        }
        while p.eat(Dot) {
            p.identifier();
        }
    });
}

/// A path of one name.
pub(super) fn reference(p: &mut Parser) {
    p.node(Path, |p| p.node(PathSegment, Parser::identifier));
}

/// `a[1].b[2..3]`
pub(super) fn indexed_path(p: &mut Parser) {
    p.node(Path, |p| p.separated(Dot, indexed_segment));
}

pub(super) fn indexed_segment(p: &mut Parser) {
    p.node(PathSegment, |p| {
        p.identifier();
        dimensions(p);
    });
}

/// `[3][Sizes::Rows][]`
pub(super) fn dimensions(p: &mut Parser) {
    while p.at(LBracket) {
        p.node(Dimension, |p| {
            p.bump();
            if !p.at(RBracket) {
                properties::term(p);
            }
            p.expect(RBracket);
        });
    }
}

pub(super) fn at_in_modes(p: &Parser) -> bool {
    p.at(InKw) && p.nth(1) == ModesKw
}

/// `in modes (a, b => c)`, or without brackets as in the first version.
pub(super) fn in_modes(p: &mut Parser) {
    if !at_in_modes(p) {
        return;
    }
    p.node(InModes, |p| {
        p.bump();
        p.bump();
        let bracketed = p.eat(LParen);
        if !p.eat(NoneKw) {
            p.separated(Comma, |p| {
                p.node(ModeReference, |p| {
                    reference(p);
                    if bracketed && p.eat_any(&[FatArrow, Arrow]) {
                        reference(p);
                    }
                });
            });
        }
        if bracketed {
            p.expect(RParen);
        }
    });
}

/// Whether an `end` here closes a declaration, and is not the start of a word that is being typed.
pub(super) fn at_end(p: &Parser) -> bool {
    let after_name = (2..40).step_by(2).map(|n| p.nth(n)).find(|kind| !matches!(kind, Dot | ColonColon));
    let starts_item = matches!(after_name, Some(Colon | Minus | FatArrow | Comma));
    p.at(EndKw) && p.nth(1) != ToKw && !(p.nth_starts_line(1) && starts_item)
}

/// Reads the name in a header and returns its text.
pub(super) fn declared_name(p: &mut Parser) -> String {
    let start = p.position;
    qualified_name(p);
    p.text_from(start)
}

/// `end Name;`. An `end` that closes something else is left for it.
pub(super) fn end(p: &mut Parser, declared: &str, outer: Option<&str>) {
    let closes_outer = outer.is_some_and(|outer| {
        let length = (2..40).find(|&n| matches!(p.nth(n), Semicolon | Eof)).unwrap_or(1);
        let written: String = (1..length).map(|n| p.nth_text(n)).collect();
        !same(&written, declared) && same(&written, outer)
    });
    if !p.at(EndKw) || closes_outer {
        return p.errors.push(SyntaxError::new(p.previous(), format!("`end {declared};` is missing after this")));
    }
    let rule = |p: &mut Parser| {
        p.node(End, |p| {
            p.bump();
            let start = p.here();
            let written = declared_name(p);
            let range = start.cover(p.previous());
            p.expect(Semicolon);
            if !p.stopped && !same(&written, declared) && !declared.is_empty() && !declared.ends_with('.') {
                let message = format!("this closes `{declared}`, so it must read `end {declared};`");
                p.errors.push(SyntaxError::new(range, message).mended_by(declared));
            }
        });
    };
    p.recovering(&rule, &rule, &|_| true);
}

fn same(a: &str, b: &str) -> bool {
    a.eq_ignore_ascii_case(b) || !a.is_ascii() && a.to_lowercase() == b.to_lowercase()
}
