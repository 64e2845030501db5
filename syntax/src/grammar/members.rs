//! What the sections of a classifier hold.

use super::{classifiers, names, properties};
use crate::SyntaxKind::*;
use crate::parser::Parser;

fn refined_to(p: &mut Parser) -> bool {
    let refined = p.eat(RefinedKw);
    if refined {
        p.expect(ToKw);
    }
    refined
}

fn optional_classifier(p: &mut Parser) {
    if p.at_name() {
        names::qualified_name(p);
    }
}

/// `{ properties } in modes (...) ;`
fn tail(p: &mut Parser) {
    properties::block(p);
    names::in_modes(p);
    p.expect(Semicolon);
}

pub(super) fn prototype(p: &mut Parser) {
    p.node(Prototype, |p| {
        names::names_and_colon(p);
        refined_to(p);
        if classifiers::at_category(p) {
            classifiers::category(p)
        } else {
            feature_kind(p)
        }
        optional_classifier(p);
        names::dimensions(p);
        tail(p);
    });
}

pub(super) fn feature(p: &mut Parser) {
    p.node(Feature, |p| {
        names::names_and_colon(p);
        refined_to(p);
        feature_kind(p);
        optional_classifier(p);
        names::dimensions(p);
        tail(p);
    });
}

/// `in event port`, `requires bus access`, `feature group inverse of` and the like.
pub(super) fn feature_kind(p: &mut Parser) {
    if p.eat_any(&[RequiresKw, ProvidesKw]) {
        classifiers::category(p);
        return p.expect(AccessKw);
    }
    let directed = p.eat(InKw) | p.eat(OutKw);
    if p.eat(EventKw) {
        p.eat(DataKw);
        if directed { p.expect(PortKw) } else { _ = p.eat(PortKw) }
    } else if p.eat(DataKw) {
        p.expect(PortKw);
    } else if p.eat_any(&[FeatureKw, PortKw]) {
        if p.eat(GroupKw) && p.eat(InverseKw) {
            p.expect(OfKw);
        }
        p.eat(ProxyKw);
    } else if p.eat(ServerKw) {
        p.expect(SubprogramKw);
    } else if p.eat(SubprogramKw) {
        p.eat(ProxyKw);
    } else if !p.eat_any(&[ParameterKw, PrototypeKw]) {
        p.expected("a kind of feature such as `in data port` or `requires bus access`");
    }
}

pub(super) fn subcomponent(p: &mut Parser) {
    p.node(Subcomponent, |p| {
        names::names_and_colon(p);
        refined_to(p);
        classifiers::category(p);
        optional_classifier(p);
        classifiers::prototype_bindings(p);
        names::dimensions(p);
        if p.at(LParen) {
            p.parenthesised(|p| {
                p.node(PrototypeActual, |p| {
                    names::qualified_name(p);
                    classifiers::prototype_bindings(p);
                });
            });
        }
        tail(p);
    });
}

pub(super) fn call_sequence(p: &mut Parser) {
    p.node(CallSequence, |p| {
        names::label(p);
        p.expect(LBrace);
        while !matches!(p.current(), RBrace | Eof) {
            p.node(Call, |p| {
                names::name(p);
                p.expect(Colon);
                p.expect(SubprogramKw);
                names::qualified_name(p);
                tail(p);
            });
        }
        p.expect(RBrace);
        tail(p);
    });
}

pub(super) fn connection(p: &mut Parser) {
    p.node(Connection, |p| {
        names::label(p);
        let refined = refined_to(p);
        if p.eat(EventKw) {
            p.eat(DataKw);
            p.expect(PortKw);
        } else if p.eat_any(&[PortKw, FeatureKw]) {
            p.eat(GroupKw);
        } else if classifiers::at_category(p) {
            classifiers::category(p);
            p.expect_any(&[AccessKw, PortKw]);
        } else if !p.eat_any(&[ParameterKw, AccessKw]) {
            p.expected("a kind of connection such as `port` or `bus access`");
        }
        if !refined || p.at_name() {
            names::indexed_path(p);
            if !p.eat(DelayedArrow) {
                p.expect_any(&[Arrow, BothArrow]);
            }
            names::indexed_path(p);
        }
        tail(p);
    });
}

pub(super) fn flow(p: &mut Parser) {
    p.node(Flow, |p| {
        names::name(p);
        p.expect(Colon);
        refined_to(p);
        if p.eat(EndKw) {
            [ToKw, EndKw, FlowKw].into_iter().for_each(|word| p.expect(word));
        } else {
            p.expect(FlowKw);
            p.expect_any(&[SourceKw, SinkKw, PathKw]);
        }
        if p.at_name() {
            p.separated(Arrow, names::indexed_path);
        }
        tail(p);
    });
}

pub(super) fn mode_or_transition(p: &mut Parser) {
    let colon = (1..).step_by(2).find(|&n| p.nth(n) != Comma).filter(|&n| p.nth(n) == Colon);
    if colon.is_some_and(|n| !matches!(p.nth(n + 2), Minus | Comma)) {
        return p.node(Mode, |p| {
            names::names_and_colon(p);
            refined_to(p);
            p.eat(InitialKw);
            p.expect(ModeKw);
            tail(p);
        });
    }
    p.node(ModeTransition, |p| {
        names::label(p);
        p.separated(Comma, names::reference);
        arrow(p, |p| p.separated(Comma, |p| p.node(Trigger, names::indexed_path)));
        p.node(Target, names::reference);
        tail(p);
    });
}

/// `-[ inside ]->`
pub(super) fn arrow(p: &mut Parser, inside: impl FnOnce(&mut Parser)) {
    if !p.eat(Minus) {
        p.expected("`-[`");
    }
    p.expect(LBracket);
    inside(p);
    p.expect(RBracket);
    p.expect(Arrow);
}
