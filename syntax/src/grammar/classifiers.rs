//! Component types, component implementations and feature group types.

use super::{annexes, members, names, packages, properties};
use crate::SyntaxKind::{self, *};
use crate::parser::Parser;
use crate::recovery::{Boundary, Rule};

/// Reads one item of a section.
type ItemRule = fn(&mut Parser);

const CATEGORIES: &[SyntaxKind] =
    &[AbstractKw, BusKw, DataKw, DeviceKw, MemoryKw, ProcessKw, ProcessorKw, SubprogramKw, SystemKw, ThreadKw];

/// How many words the category here has; 0 if there is none.
fn category_length(p: &Parser) -> usize {
    match (p.current(), p.nth(1)) {
        (VirtualKw, BusKw | ProcessorKw) | (SubprogramKw | ThreadKw | FeatureKw | PortKw, GroupKw) => 2,
        (first, _) => usize::from(CATEGORIES.contains(&first)),
    }
}

pub(super) fn at_category(p: &Parser) -> bool {
    category_length(p) > 0
}

pub(super) fn category(p: &mut Parser) {
    match category_length(p) {
        0 if p.eat(VirtualKw) => p.expect_any(&[BusKw, ProcessorKw]),
        0 if p.eat_any(CATEGORIES) => {}
        0 => p.expected("a component category such as `system` or `processor`"),
        words => (0..words).for_each(|_| p.bump()),
    }
}

/// An unnamed connection of the first version also starts with a category: `data port a -> b`.
pub(super) fn at_classifier(p: &Parser) -> bool {
    let length = category_length(p);
    length > 0
        && (p.nth(length) == ImplementationKw
            || p.nth_is_name(length)
                && !matches!(p.nth(length), PortKw | AccessKw)
                && !matches!(p.nth(length + 1), Dot | Arrow | BothArrow | Colon | FatArrow | Semicolon))
}

pub(super) fn classifier(p: &mut Parser, package: Option<&str>) {
    p.node(Classifier, |p| {
        let mut name = String::new();
        p.node(Header, |p| {
            let keywords = |p: &mut Parser| {
                category(p);
                p.eat(ImplementationKw);
            };
            name = packages::header(p, &keywords, &|p| {
                prototype_bindings(p);
                extends(p);
            });
        });
        while !p.at(Eof) && !names::at_end(p) && !packages::at_declaration(p) {
            body_part(p);
        }
        names::end(p, &name, package);
    });
}

pub(super) fn extends(p: &mut Parser) {
    p.node(Extends, |p| {
        if p.eat(ExtendsKw) {
            names::qualified_name(p);
            prototype_bindings(p);
        }
    });
}

/// The number of words in the heading of the section that starts here, and the rule for its items.
fn section_here(p: &Parser) -> Option<(usize, ItemRule)> {
    Some(match (p.current(), p.nth(1)) {
        (_, Colon) => return None,
        (PrototypesKw, _) => (1, members::prototype),
        (FeaturesKw, _) => (1, members::feature),
        (InternalKw | ProcessorKw, FeaturesKw) | (RefinesKw, TypeKw) => (2, members::feature),
        (SubcomponentsKw, _) => (1, members::subcomponent),
        (CallsKw, _) => (1, members::call_sequence),
        (ConnectionsKw, _) => (1, members::connection),
        (FlowsKw, _) => (1, members::flow),
        (ModesKw, _) => (1, members::mode_or_transition),
        (RequiresKw, ModesKw) => (2, members::mode_or_transition),
        (PropertiesKw, _) => (1, properties::property),
        _ => return None,
    })
}

fn at_boundary(p: &Parser) -> bool {
    section_here(p).is_some()
        || p.at(AnnexKw)
        || p.at(InverseKw) && p.nth(1) == OfKw
        || names::at_end(p)
        || packages::at_declaration(p)
}

fn body_part(p: &mut Parser) {
    if let Some((words, item)) = section_here(p) {
        section(p, words, &item, &at_boundary);
    } else if p.at(AnnexKw) {
        annexes::annex(p);
    } else {
        p.item(&inverse, &at_boundary);
    }
}

fn inverse(p: &mut Parser) {
    if !p.at(InverseKw) {
        return p.expected("a section such as `features` or `subcomponents`, or `end`");
    }
    p.node(Section, |p| {
        p.bump();
        p.expect(OfKw);
        names::qualified_name(p);
        p.eat(Semicolon);
    });
}

/// A heading of some words, then items or `none;`.
pub(super) fn section(p: &mut Parser, words: usize, item: Rule, boundary: Boundary) {
    p.node(Section, |p| {
        (0..words).for_each(|_| p.bump());
        p.items(&|p| if p.eat(NoneKw) { p.expect(Semicolon) } else { item(p) }, boundary);
    });
}

/// `(formal => actual, ...)`
pub(super) fn prototype_bindings(p: &mut Parser) {
    if !(p.at(LParen) && p.nth(2) == FatArrow) {
        return;
    }
    let binding = |p: &mut Parser| {
        names::reference(p);
        p.expect(FatArrow);
        if p.at(LParen) { p.parenthesised(prototype_actual) } else { prototype_actual(p) }
    };
    p.nested(|p| p.node(PrototypeBindings, |p| p.parenthesised(|p| p.node(PrototypeBinding, binding))));
}

fn prototype_actual(p: &mut Parser) {
    p.node(PrototypeActual, |p| {
        if at_category(p) && !matches!(p.nth(1), PortKw) {
            category(p)
        } else {
            members::feature_kind(p)
        }
        if p.at_name() {
            names::qualified_name(p);
            prototype_bindings(p);
        }
    });
}
