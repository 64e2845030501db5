//! The subset of SLIM that docs/simulation.md describes, in its older and its newer form.

use super::expressions::chain;
use super::{classifiers, names, properties};
use crate::SyntaxKind::{self, *};
use crate::parser::Parser;

#[rustfmt::skip]
fn reserved(kind: SyntaxKind) -> bool {
    matches!(
        kind,
        AndKw | ConnectionsKw | EndKw | FalseKw | FeaturesKw | FlowsKw | ImplementationKw | ImpliesKw | InKw
            | ModKw | ModesKw | NotKw | OrKw | OutKw | PerKw | PropertiesKw | SubcomponentsKw | ThenKw | ToKw
            | TransitionsKw | TrueKw | UrgentKw | WhenKw | WhileKw | WithinKw | XorKw
    )
}

fn at_declaration(p: &Parser) -> bool {
    p.at(ErrorKw) && p.nth(1) == ModelKw
        || classifiers::at_category(p) && (p.nth_is_name(1) || p.nth(1) == ImplementationKw)
}

fn section_item(p: &Parser) -> Option<fn(&mut Parser)> {
    Some(match p.current() {
        _ if matches!(p.nth(1), Colon | Minus | Comma | Assign) => return None,
        FeaturesKw | EventsKw | ModesKw | StatesKw | SubcomponentsKw => member,
        ConnectionsKw | FlowsKw => connection,
        TransitionsKw => transition,
        PropertiesKw => properties::property,
        _ => return None,
    })
}

fn at_boundary(p: &Parser) -> bool {
    p.at(EndKw) || section_item(p).is_some() || p.nth_starts_line(0) && at_declaration(p)
}

/// A package is only a wrapper: its classifiers are named without it.
pub(crate) fn source_file(p: &mut Parser) {
    let wrapper = |p: &mut Parser| match p.current() {
        PackageKw | EndKw => {
            let is_end = p.at(EndKw);
            p.bump();
            names::qualified_name(p);
            p.expect(if is_end { Semicolon } else { PublicKw });
        }
        _ => p.expected("a component or an error model"),
    };
    p.in_language(reserved, |p| {
        while !p.at(Eof) {
            if at_declaration(p) { classifier(p) } else { p.item(&wrapper, &at_declaration) }
        }
    });
}

/// An expression by itself, as in a property's string or on the command line.
pub(crate) fn lone_expression(p: &mut Parser) {
    let whole = |p: &mut Parser| {
        expression(p);
        if !p.at(Eof) {
            p.expected("the end of the expression");
        }
    };
    p.in_language(reserved, |p| {
        while !p.at(Eof) {
            p.item(&whole, &|_| false);
        }
    });
}

fn classifier(p: &mut Parser) {
    p.node(Classifier, |p| {
        let mut name = String::new();
        let keywords = |p: &mut Parser| {
            if p.eat(ErrorKw) {
                p.bump()
            } else {
                classifiers::category(p)
            }
            p.eat(ImplementationKw);
        };
        p.node(Header, |p| name = super::packages::header(p, &keywords, &|_| {}));
        while !p.at(Eof) && !p.at(EndKw) && !at_declaration(p) {
            match section_item(p) {
                Some(item) => p.node(Section, |p| {
                    p.bump();
                    p.items(&item, &at_boundary);
                }),
                None => p.item(&|p| p.expected("a section such as `features` or `modes`, or `end`"), &at_boundary),
            }
        }
        names::end(p, &name, None);
    });
}

/// A port, a datum, a subcomponent, a mode, or an error state, event or propagation. Its keywords tell which.
fn member(p: &mut Parser) {
    let start = p.checkpoint();
    names::names_and_colon(p);
    let is_directed = p.eat_any(&[InKw, OutKw]);
    let is_first = p.eat_any(&[InitialKw, ActivationKw]);
    let is_error = p.eat(ErrorKw);
    let kind = match p.current() {
        PropagationKw if is_directed => {
            p.bump();
            ErrorFeature
        }
        EventKw if is_error => {
            p.bump();
            occurrence(p);
            ErrorFeature
        }
        _ if is_directed => {
            let has_data = p.at(DataKw);
            p.expect_any(&[DataKw, EventKw]);
            p.expect(PortKw);
            if has_data {
                data_type(p);
            }
            Feature
        }
        ModeKw | StateKw => {
            p.bump();
            if p.eat(UrgentKw) {
                p.expect(InKw);
                p.node(Deadline, expression);
            }
            if p.eat(WhileKw) {
                p.node(Condition, expression);
            }
            Mode
        }
        _ if is_first || is_error => {
            p.expected("`mode` or `state`");
            Mode
        }
        DataKw => {
            p.bump();
            data_type(p);
            Subcomponent
        }
        _ => {
            classifiers::category(p);
            names::qualified_name(p);
            Subcomponent
        }
    };
    properties::block(p);
    names::in_modes(p);
    properties::block(p);
    p.expect(Semicolon);
    p.wrap(start, kind);
}

fn occurrence(p: &mut Parser) {
    if p.nth_text(0).eq_ignore_ascii_case("occurrence") {
        p.node(Occurrence, |p| {
            p.bump();
            p.expect(PoissonKw);
            expression(p);
            if p.eat(PerKw) {
                p.node(Unit, Parser::identifier);
            }
        });
    }
}

fn data_type(p: &mut Parser) {
    p.node(PropertyType, |p| {
        if p.eat(LBracket) {
            sum(p);
            p.expect(DotDot);
            sum(p);
            p.expect(RBracket);
        } else if p.eat(EnumKw) {
            p.parenthesised(names::name);
        } else {
            p.expect_any(&[BoolKw, IntKw, RealKw, ClockKw, ContinuousKw]);
        }
    });
    if p.eat(DefaultKw) {
        expression(p);
    }
}

fn path(p: &mut Parser) {
    p.node(Path, |p| p.separated(Dot, |p| p.node(PathSegment, Parser::identifier)));
}

fn assignment(p: &mut Parser) {
    p.node(Target, path);
    p.expect(Assign);
    expression(p);
}

fn connection(p: &mut Parser) {
    let start = p.checkpoint();
    names::label(p);
    let is_connection = p.at(PortKw) || p.nth(1) == PortKw;
    if is_connection {
        p.eat_any(&[DataKw, EventKw]);
        p.bump();
        path(p);
    }
    let is_newer = !is_connection && p.nth(1) != Assign && p.eat(FlowKw);
    if is_newer {
        expression(p);
    }
    if is_connection || is_newer {
        p.expect(Arrow);
        p.node(Target, path);
    } else {
        assignment(p);
    }
    names::in_modes(p);
    p.expect(Semicolon);
    p.wrap(start, if is_connection { Connection } else { Flow });
}

fn transition(p: &mut Parser) {
    p.node(ModeTransition, |p| {
        names::label(p);
        if !p.eat(Star) {
            p.separated(Comma, path);
        }
        p.expect(Minus);
        p.expect(LBracket);
        p.node(Trigger, |p| {
            if p.eat(At) {
                p.expect(ActivationKw);
            } else if p.at_name() {
                p.separated(OrKw, path);
            }
        });
        for _ in 0..2 {
            if p.eat(WhenKw) {
                p.node(Condition, expression);
            } else if p.eat(WithinKw) {
                p.node(Deadline, |p| {
                    expression(p);
                    p.expect(ToKw);
                    expression(p);
                });
            }
        }
        if p.eat(ThenKw) {
            p.separated(Semicolon, |p| p.node(Flow, assignment));
        }
        p.expect(RBracket);
        p.expect(Arrow);
        p.node(Target, path);
        p.expect(Semicolon);
    });
}

fn expression(p: &mut Parser) {
    chain(p, Expression, &[ImpliesKw], |p| {
        chain(p, Expression, &[OrKw, XorKw], |p| chain(p, Expression, &[AndKw], negation))
    });
}

fn negation(p: &mut Parser) {
    if p.at(NotKw) {
        p.nested(|p| {
            p.node(Expression, |p| {
                p.bump();
                negation(p);
            });
        });
    } else {
        chain(p, Expression, &[Equal, NotEqual, Less, LessEqual, Greater, GreaterEqual], sum);
    }
}

fn sum(p: &mut Parser) {
    chain(p, Expression, &[Plus, Minus], |p| chain(p, Expression, &[Star, Slash, ModKw], operand));
}

fn operand(p: &mut Parser) {
    p.nested(|p| {
        p.node(Expression, |p| {
            if p.eat(Minus) {
                operand(p);
            } else if p.eat(LParen) {
                expression(p);
                p.expect(RParen);
                if ["msec", "sec", "min", "hour", "day"].iter().any(|it| p.nth_text(0).eq_ignore_ascii_case(it)) {
                    p.node(Unit, Parser::identifier);
                }
            } else if p.eat(Number) {
                if p.at_name() && !p.nth_starts_line(0) {
                    p.node(Unit, Parser::identifier);
                }
            } else if matches!(p.current(), ModeKw | ErrorKw | EnumKw) && p.nth(1) == Colon {
                p.bump();
                p.bump();
                names::name(p);
            } else if p.at_name() {
                path(p);
                p.eat(Prime);
            } else if !p.eat_any(&[TrueKw, FalseKw]) {
                p.expected("a value");
            }
        });
    });
}
