//! The first version of the Error Model Annex, with the extensions that the papers propose.

use super::{classifiers, expressions, members, names, packages};
use crate::SyntaxKind::{self, *};
use crate::parser::Parser;

/// Nearly every keyword of the annex is contextual: models name things `Error`, `bus` and `State`.
fn reserved(kind: SyntaxKind) -> bool {
    matches!(kind, AndKw | AppliesKw | EndKw | ExtendsKw | InKw | NotKw | OrKw | OthersKw | OutKw | WhenKw)
}

pub(super) fn annex_body(p: &mut Parser) {
    p.in_language(reserved, |p| {
        while !p.at(Eof) {
            if at_error_model(p) { error_model(p) } else { p.item(&property, &at_error_model) }
        }
    });
}

pub(super) fn at_error_model(p: &Parser) -> bool {
    p.at(ErrorKw) && p.nth(1) == ModelKw && p.nth(2) != FatArrow
}

fn at_section(p: &Parser) -> bool {
    matches!(p.current(), FeaturesKw | TransitionsKw | PropertiesKw) && !matches!(p.nth(1), Colon | Minus | Comma)
}

fn at_boundary(p: &Parser) -> bool {
    at_section(p) || names::at_end(p) || at_error_model(p)
}

pub(super) fn error_model(p: &mut Parser) {
    p.in_language(reserved, |p| {
        p.node(ErrorModel, |p| {
            let mut name = String::new();
            let keywords = |p: &mut Parser| {
                p.bump();
                p.bump();
                p.eat(ImplementationKw);
            };
            p.node(Header, |p| name = packages::header(p, &keywords, &classifiers::extends));
            while !p.at(Eof) && !names::at_end(p) && !at_error_model(p) {
                match p.current() {
                    FeaturesKw => section(p, feature),
                    TransitionsKw => section(p, transition),
                    PropertiesKw => section(p, property),
                    _ => p.item(&|p| p.expected("`features`, `transitions`, `properties` or `end`"), &at_boundary),
                }
            }
            names::end(p, &name, None);
        });
    });
}

/// The LAAS report puts `in modes` for a whole section after its heading, and its grammar after the last item.
fn section(p: &mut Parser, item: fn(&mut Parser)) {
    let rule = |p: &mut Parser| {
        if names::at_in_modes(p) {
            names::in_modes(p);
            p.eat(Semicolon);
        } else if p.at(NoneKw) && p.nth(1) == Semicolon {
            p.bump();
            p.bump();
        } else {
            item(p);
        }
    };
    p.node(Section, |p| {
        p.bump();
        p.items(&rule, &at_boundary);
    });
}

fn feature(p: &mut Parser) {
    p.node(ErrorFeature, |p| {
        if p.at(InitialKw) && !matches!(p.nth(1), Colon | Comma) {
            p.bump();
            p.eat(InactiveKw);
        }
        names::names_and_colon(p);
        let refine = p.eat(RefineKw);
        let initial = p.eat(InitialKw);
        if initial {
            p.eat(InactiveKw);
        }
        let directed = !initial && p.eat(InKw) | p.eat(OutKw);
        p.expect(ErrorKw);
        match (initial, directed) {
            (true, _) => p.expect(StateKw),
            (_, true) => p.expect(PropagationKw),
            _ if p.at(PropagationKw) => p.expected("`in` or `out` before `error propagation`"),
            _ => p.expect_any(&[StateKw, EventKw]),
        }
        if refine || p.eat_any(&[RefinesKw, ExtendsKw]) {
            names::reference(p);
        }
        if p.eat(LBrace) {
            while !matches!(p.current(), RBrace | Eof) {
                p.node(ErrorProperty, property_body);
                if !p.eat(Semicolon) {
                    break;
                }
            }
            p.expect(RBrace);
        }
        names::in_modes(p);
        p.expect(Semicolon);
    });
}

fn transition(p: &mut Parser) {
    p.node(ErrorTransition, |p| {
        p.separated(Comma, names::reference);
        members::arrow(p, |p| {
            p.separated(Comma, |p| {
                p.node(Trigger, |p| {
                    if !p.eat_any(&[ActivateKw, DeactivateKw]) {
                        p.eat_any(&[InKw, OutKw]);
                        names::reference(p);
                    }
                });
            });
        });
        p.node(Target, names::reference);
        names::in_modes(p);
        p.expect(Semicolon);
    });
}

fn property(p: &mut Parser) {
    p.node(ErrorProperty, |p| {
        property_body(p);
        p.expect(Semicolon);
    });
}

fn property_body(p: &mut Parser) {
    let name = p.nth_text(0).to_ascii_lowercase();
    names::name(p);
    p.expect(FatArrow);
    match name.replace("vote_", "guard_").as_str() {
        "model" => names::qualified_name(p),
        "model_hierarchy" => p.expect_any(&[AbstractKw, DerivedKw]),
        "occurrence" => occurrence(p),
        "guard_in" | "guard_out" | "derived_state_mapping" => rules(p),
        "guard_event" | "guard_transition" => {
            expressions::condition(p, source);
            p.eat(Comma);
        }
        _ => {
            // The checker reports an unknown property by its name; its value is only skipped.
            while !matches!(p.current(), Semicolon | RBrace | Eof) {
                p.bump();
            }
        }
    }
    names::in_modes(p);
    super::properties::applies_to(p, target);
    names::in_modes(p);
}

/// `port`, `sub.port`, `error Fault` or `sub error Fault`.
fn target(p: &mut Parser) {
    p.node(Path, |p| {
        loop {
            if p.at(ErrorKw) && p.nth_is_name(1) {
                p.bump();
            }
            names::indexed_segment(p);
            if !(p.eat(Dot) || p.at(ErrorKw) && p.nth_is_name(1)) {
                break;
            }
        }
    });
}

fn occurrence(p: &mut Parser) {
    p.node(Occurrence, |p| {
        if p.eat(NonstandardKw) {
            names::name(p);
            if p.at(LParen) {
                p.parenthesised(expressions::arithmetic);
            } else if p.at(Number) || p.at_name() {
                p.separated(Comma, expressions::arithmetic);
            }
        } else if p.eat_any(&[PoissonKw, FixedKw]) {
            expressions::arithmetic(p);
        } else {
            p.expected("`poisson`, `fixed` or `nonstandard`");
        }
    });
}

/// The papers leave out a comma between rules here, and add one after the last rule there.
fn rules(p: &mut Parser) {
    loop {
        p.node(Rule, |p| {
            if !p.eat(MaskKw) {
                names::reference(p);
            }
            p.expect(WhenKw);
            expressions::condition(p, source);
        });
        let comma = p.eat(Comma);
        if !(p.nth(1) == WhenKw || comma && p.at_name()) {
            break;
        }
    }
}

/// `port[X, Y]`, `sub.port`, `self[S]` or `units[2][Down]`.
fn source(p: &mut Parser) {
    p.node(Path, |p| {
        p.separated(Dot, |p| {
            p.node(PathSegment, |p| {
                p.identifier();
                while p.at(LBracket) && p.nth(1) == Number {
                    p.node(Dimension, |p| {
                        p.bump();
                        p.node(Term, Parser::bump);
                        p.expect(RBracket);
                    });
                }
            });
        });
    });
    p.node(Shown, |p| {
        if p.eat(LBracket) {
            p.separated(Comma, names::reference);
            p.expect(RBracket);
        }
    });
}
