//! The second version of the Error Model Annex. Libraries and subclauses are both lists of blocks.

use super::{expressions, names, properties};
use crate::SyntaxKind::{self, *};
use crate::parser::Parser;

fn reserved(kind: SyntaxKind) -> bool {
    matches!(
        kind,
        AllKw | AndKw | AppliesKw | EndKw | ExtendsKw | IfKw | InKw | NotKw | OrKw | OthersKw | OutKw | WhenKw | WithKw
    )
}

type Rule = fn(&mut Parser);

/// A block: its opening words, whether a name follows them, the word after its `end`, and the items before any section.
type Shape = (&'static [SyntaxKind], bool, SyntaxKind, Option<Rule>);

const BLOCKS: [Shape; 9] = [
    (&[ErrorKw, TypesKw], false, TypesKw, Some(error_type)),
    (&[ErrorKw, BehaviorKw], true, BehaviorKw, None),
    (&[TypeKw, MappingsKw], true, MappingsKw, Some(mapping)),
    (&[TypeKw, TransformationsKw], true, TransformationsKw, Some(mapping)),
    (&[ErrorKw, PropagationsKw], false, PropagationsKw, Some(propagation)),
    (&[ComponentKw, ErrorKw, BehaviorKw], false, ComponentKw, None),
    (&[CompositeKw, ErrorKw, BehaviorKw], false, CompositeKw, None),
    (&[ConnectionKw, ErrorKw], false, ConnectionKw, Some(flow)),
    (&[PropagationKw, PathsKw], false, PathsKw, Some(point_or_path)),
];

fn shape(p: &Parser) -> Option<Shape> {
    BLOCKS.into_iter().find(|(words, ..)| words.iter().enumerate().all(|(n, &word)| p.nth(n) == word))
}

/// Whether an `end` closes a block, and not the classifier around an annex that was left open.
pub(super) fn at_block_end(p: &Parser) -> bool {
    p.at(EndKw) && BLOCKS.iter().any(|it| it.2 == p.nth(1))
}

fn at_section(p: &Parser) -> bool {
    let is_word = matches!(
        p.current(),
        EventsKw | StatesKw | TransitionsKw | PropagationsKw | DetectionsKw | FlowsKw | PropertiesKw
    );
    is_word && !matches!(p.nth(1), Colon | Minus | Dot | Semicolon) || p.at(ModeKw) && p.nth(1) == MappingsKw
}

fn at_boundary(p: &Parser) -> bool {
    p.at(EndKw) || at_section(p) || shape(p).is_some()
}

pub(super) fn annex_body(p: &mut Parser) {
    p.in_language(reserved, |p| {
        while !p.at(Eof) {
            match shape(p) {
                Some(shape) => block(p, shape),
                None if p.at(PropertiesKw) => section(p, PropertiesKw),
                None if p.at(UseKw) => p.item(&uses, &at_boundary),
                None => {
                    p.item(&|p| p.expected("`use`, `properties` or a block such as `error propagations`"), &at_boundary)
                }
            }
        }
    });
}

fn block(p: &mut Parser, (words, is_named, closing, item): Shape) {
    p.node(Block, |p| {
        let header = |p: &mut Parser| {
            words.iter().for_each(|_| p.bump());
            if is_named {
                p.node(QualifiedName, Parser::identifier);
            }
        };
        p.node(Header, |p| p.recovering(&header, &header, &|_| true));
        let plain = |p: &mut Parser| match item {
            _ if p.at(UseKw) && p.nth(1) != Colon || p.at(ExtendsKw) => uses(p),
            Some(item) => item(p),
            None => p.expected("a section such as `states` or `transitions`"),
        };
        p.items(&plain, &at_boundary);
        while at_section(p) {
            section(p, closing);
        }
        let end = |p: &mut Parser| p.node(End, |p| [EndKw, closing, Semicolon].into_iter().for_each(|it| p.expect(it)));
        if p.at(EndKw) {
            p.recovering(&end, &end, &at_boundary);
        } else {
            let message = format!("`end {};` is missing after this", closing.spelling().unwrap_or_default());
            p.errors.push(crate::SyntaxError::new(p.previous(), message));
        }
    });
}

fn section(p: &mut Parser, block: SyntaxKind) {
    let item: Rule = match (p.current(), block) {
        (PropertiesKw, _) => |p| properties::association(p, property_target),
        (StatesKw, BehaviorKw) | (EventsKw, BehaviorKw | ComponentKw) => feature,
        (StatesKw, CompositeKw)
        | (TransitionsKw, BehaviorKw | ComponentKw)
        | (PropagationsKw | DetectionsKw, ComponentKw) => rule,
        (FlowsKw, PropagationsKw) => flow,
        (ModeKw, ComponentKw) => mode_mapping,
        _ => |p| p.expected("the end of this section, which belongs in another block"),
    };
    p.node(Section, |p| {
        if p.at(ModeKw) {
            p.bump();
        }
        p.bump();
        p.items(&item, &at_boundary);
    });
}

/// `use types A, B;` and its like, or `extends A, B with`.
fn uses(p: &mut Parser) {
    p.node(Use, |p| {
        let extends = p.eat(ExtendsKw);
        if !extends {
            p.bump();
            if p.eat(TypeKw) {
                p.expect(EquivalenceKw)
            } else {
                p.expect_any(&[TypesKw, BehaviorKw, MappingsKw, TransformationsKw])
            }
        }
        p.separated(Comma, names::qualified_name);
        p.expect(if extends { WithKw } else { Semicolon });
    });
}

fn type_set(p: &mut Parser) {
    p.node(TypeSet, |p| {
        p.expect(LBrace);
        p.separated(Comma, |p| p.node(TypeProduct, |p| p.separated(Star, names::qualified_name)));
        p.expect(RBrace);
    });
}

fn optional_types(p: &mut Parser) {
    if p.at(LBrace) {
        type_set(p);
    }
}

fn error_type(p: &mut Parser) {
    p.node(ErrorType, |p| {
        names::name(p);
        let renames = p.at(RenamesKw);
        p.expect_any(&[Colon, RenamesKw]);
        p.expect(TypeKw);
        if p.eat(SetKw) && !renames {
            type_set(p);
        } else if renames || p.eat(ExtendsKw) {
            names::qualified_name(p);
        }
        p.expect(Semicolon);
    });
}

fn mapping(p: &mut Parser) {
    p.node(TypeMapping, |p| {
        if !p.eat(AllKw) {
            type_set(p);
        }
        if p.eat(Minus) {
            p.expect(LBracket);
            p.node(Shown, optional_types);
            p.expect(RBracket);
        }
        p.expect(Arrow);
        p.node(Target, type_set);
        p.expect(Semicolon);
    });
}

fn path(p: &mut Parser) {
    p.node(Path, |p| p.separated(Dot, |p| p.node(PathSegment, Parser::identifier)));
}

/// A state, an event or a propagation, or `all` or `same state`, with its types.
fn typed(p: &mut Parser) {
    p.node(Typed, |p| {
        if p.at(SameKw) && p.nth(1) == StateKw {
            p.bump();
            p.bump();
        } else if !p.eat(AllKw) {
            path(p);
        }
        optional_types(p);
    });
}

/// A proviso in prose or in another language, and the `;`.
fn proviso_and_end(p: &mut Parser) {
    if p.eat(IfKw) && !p.eat(Text) {
        names::qualified_name(p);
    }
    p.expect(Semicolon);
}

fn feature(p: &mut Parser) {
    p.node(ErrorFeature, |p| {
        names::name(p);
        p.expect(Colon);
        if p.eat_any(&[ErrorKw, RepairKw, RecoverKw]) {
            p.expect(EventKw);
        } else {
            p.eat(InitialKw);
            p.expect(StateKw);
        }
        optional_types(p);
        if p.eat(WhenKw) && !p.eat(Text) {
            p.separated(Comma, path);
        }
        proviso_and_end(p);
    });
}

fn propagation(p: &mut Parser) {
    p.node(ErrorPropagation, |p| {
        path(p);
        p.expect(Colon);
        p.eat(NotKw);
        p.expect_any(&[InKw, OutKw]);
        p.expect(PropagationKw);
        type_set(p);
        p.expect(Semicolon);
    });
}

fn flow(p: &mut Parser) {
    p.node(ErrorFlow, |p| {
        names::name(p);
        p.expect(Colon);
        p.expect(ErrorKw);
        let kind = p.current();
        p.expect_any(&[SourceKw, SinkKw, PathKw]);
        typed(p);
        if kind == PathKw {
            p.expect(Arrow);
            typed(p);
            if p.eat(UseKw) {
                p.expect(MappingsKw);
                p.node(Use, names::qualified_name);
            }
        } else if kind == SourceKw && p.eat(WhenKw) && !p.eat(Text) {
            if p.at(LBrace) { p.node(Typed, type_set) } else { typed(p) }
        }
        proviso_and_end(p);
    });
}

fn atom(p: &mut Parser) {
    if !p.eat(AllKw) {
        p.eat(InKw);
        return typed(p);
    }
    if p.eat(Minus) {
        p.expect(Number);
    }
    p.parenthesised(|p| expressions::condition(p, atom));
}

/// A transition, an outgoing propagation condition, a detection or a composite state.
fn rule(p: &mut Parser) {
    p.node(ErrorRule, |p| {
        names::label(p);
        if !p.at(LBracket) {
            typed(p);
            p.expect(Minus);
        }
        p.expect(LBracket);
        if !p.at(RBracket) {
            expressions::condition(p, atom);
        }
        p.expect(RBracket);
        p.expect(Arrow);
        if p.at(LParen) {
            p.parenthesised(weighted_branch)
        } else {
            p.node(Branch, typed)
        }
        if p.eat(Bang) && p.at(LParen) {
            p.parenthesised(properties::term);
        }
        p.expect(Semicolon);
    });
}

fn weighted_branch(p: &mut Parser) {
    p.node(Branch, |p| {
        typed(p);
        p.expect(WithKw);
        if !p.eat(OthersKw) {
            properties::term(p);
        }
    });
}

fn mode_mapping(p: &mut Parser) {
    p.node(ModeMapping, |p| {
        typed(p);
        if names::at_in_modes(p) {
            names::in_modes(p)
        } else {
            p.expected("`in modes`")
        }
        p.expect(Semicolon);
    });
}

fn point_or_path(p: &mut Parser) {
    let is_point = p.nth(2) == PropagationKw && p.nth(3) == PointKw;
    p.node(PropagationPath, |p| {
        names::label(p);
        if is_point {
            p.bump();
            p.bump();
        } else {
            path(p);
            p.expect(Arrow);
            path(p);
        }
        p.expect(Semicolon);
    });
}

/// `^sub.inner@element.Type`
fn property_target(p: &mut Parser) {
    p.node(Path, |p| {
        while p.eat(Caret) {
            p.separated(Dot, names::indexed_segment);
            if !p.eat(Dot) {
                p.expect(At);
            }
        }
        p.separated(Dot, names::indexed_segment);
    });
}
