//! Files, packages and what they import.

use std::cell::RefCell;

use super::{annexes, classifiers, error_model, names, properties, property_sets};
use crate::SyntaxKind::*;
use crate::parser::Parser;

pub(super) fn top_level(p: &mut Parser) {
    match p.current() {
        PackageKw => package(p),
        PropertyKw if p.nth(1) == SetKw => property_sets::property_set(p),
        _ => declaration(p, None),
    }
}

/// Whether something starts here that only a file or a package can hold.
pub(super) fn at_declaration(p: &Parser) -> bool {
    match p.current() {
        PackageKw | PublicKw | PrivateKw | WithKw | RenamesKw => true,
        PropertyKw => p.nth(1) == SetKw,
        _ => classifiers::at_classifier(p) || error_model::at_error_model(p),
    }
}

fn at_boundary(p: &Parser) -> bool {
    at_declaration(p) || matches!(p.current(), AnnexKw | EndKw | PropertiesKw)
}

/// Reads `keywords name` and returns the name.
pub(super) fn header(p: &mut Parser, keywords: &dyn Fn(&mut Parser), after: &dyn Fn(&mut Parser)) -> String {
    let name = RefCell::new(String::new());
    let rule = |p: &mut Parser| {
        keywords(p);
        name.replace(names::declared_name(p));
        after(p);
    };
    p.recovering(&rule, &rule, &|_| true);
    name.into_inner()
}

fn package(p: &mut Parser) {
    p.node(Package, |p| {
        let name = header(p, &|p| p.bump(), &|_| {});
        let closes =
            |p: &Parser| p.at(EndKw) && (p.nth(2) != Dot && starts_with_word(&name, p.nth_text(1)) || is_last(p));
        let over =
            |p: &Parser| matches!(p.current(), Eof | PackageKw) || p.at(PropertyKw) && p.nth(1) == SetKw || closes(p);
        while !over(p) {
            if p.at(PropertiesKw) {
                classifiers::section(p, 1, &properties::property, &at_boundary);
                continue;
            }
            p.node(PackagePart, |p| {
                if !p.eat_any(&[PublicKw, PrivateKw]) {
                    p.errors.push(p.mismatch("`public` or `private`"));
                }
                while !over(p) && !matches!(p.current(), PublicKw | PrivateKw | PropertiesKw) {
                    declaration(p, Some(&name));
                }
            });
        }
        names::end(p, &name, None);
    });
}

fn starts_with_word(name: &str, word: &str) -> bool {
    name.split("::").next().is_some_and(|first| first.to_lowercase() == word.to_lowercase())
}

/// Whether the `end` here is the last statement before the next package or the end of the file.
fn is_last(p: &Parser) -> bool {
    let length = (1..40).find(|&n| matches!(p.nth(n), Semicolon | Eof));
    length.is_some_and(|n| matches!(p.nth(n + 1), Eof | PackageKw | PropertyKw))
}

fn declaration(p: &mut Parser, package: Option<&str>) {
    if p.at(AnnexKw) {
        annexes::annex(p);
    } else if error_model::at_error_model(p) {
        error_model::error_model(p);
    } else if classifiers::at_classifier(p) {
        classifiers::classifier(p, package);
    } else {
        p.item(&import, &at_boundary);
    }
}

fn import(p: &mut Parser) {
    if p.at(WithKw) {
        with(p);
    } else if p.at(RenamesKw) || p.nth(1) == RenamesKw {
        p.node(Alias, |p| {
            if !p.at(RenamesKw) {
                names::name(p);
            }
            p.expect(RenamesKw);
            if !p.eat(PackageKw) && p.nth(1) != ColonColon {
                classifiers::category(p);
            }
            names::qualified_name(p);
            p.expect(Semicolon);
        });
    } else {
        p.expected("a declaration such as `system`, `annex` or `with`");
    }
}

pub(super) fn with(p: &mut Parser) {
    p.node(With, |p| {
        p.bump();
        p.separated(Comma, names::qualified_name);
        p.expect(Semicolon);
    });
}
