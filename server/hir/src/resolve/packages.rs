//! Package names, imports and the names of top-level declarations.

use faultnet_dependability::{Key, Name};
use faultnet_syntax::ast::{self, AstNode};

use super::Resolver;
use crate::def::{Import, Lowering, Qualified, defining_span};
use crate::diagnostics::{Fix, ambiguous_name, duplicate_name, missing_with};
use crate::items::{Declaration, DeclarationKind};
use crate::scope::{self, PREDECLARED};
use crate::symbols::{Candidate, SymbolKind};

fn symbol(kind: DeclarationKind) -> (SymbolKind, &'static str) {
    match kind {
        DeclarationKind::ErrorModel => (SymbolKind::ErrorModel, "an error model"),
        DeclarationKind::ErrorBehavior => (SymbolKind::ErrorModel, "an error behavior"),
        DeclarationKind::TypeMappings => (SymbolKind::ErrorModel, "a set of type mappings or transformations"),
        _ => (SymbolKind::Classifier, "a classifier"),
    }
}

impl<'db> Resolver<'db> {
    pub(super) fn package_name(&mut self) {
        let (db, root) = (self.db, self.declaration.syntax(self.db));
        let node = root.descendants().find_map(ast::QualifiedName::cast);
        let name = Lowering::new(db, self.declaration, &root).qualified(node).map(|name| name.as_package());
        let own =
            name.as_ref().and_then(|name| scope::file_scope(db, self.declaration.file(db)).get(&name.key)?.heading);
        if let (Some(name), Some(heading)) = (name, own) {
            self.findings.refer(&name, defining_span(db, heading), SymbolKind::Package);
        }
    }

    pub(super) fn imports(&mut self, imports: &[Import]) {
        for import in imports {
            match import {
                Import::With(package) => self.imported_package(package),
                Import::All(package) => _ = self.qualifier(package, true),
                Import::Package { alias, package } => {
                    self.findings.define(alias, SymbolKind::Package);
                    self.qualifier(package, true);
                }
                Import::Classifier { alias, target } => {
                    alias.iter().for_each(|alias| self.findings.define(alias, SymbolKind::Classifier));
                    self.declaration_named(DeclarationKind::Classifier, target);
                }
            }
        }
    }

    fn package_candidates(&self) -> Vec<Candidate> {
        let (db, file) = (self.db, self.declaration.file(self.db));
        let heading = |key| scope::package_parts(db, file, key).into_iter().find_map(|part| part.heading);
        let headings = scope::all_packages(db).iter().filter_map(heading);
        headings.map(|heading| Candidate::new(heading.name(db).clone(), SymbolKind::Package)).collect()
    }

    fn refer_to_package(&mut self, name: &Name) -> bool {
        let parts = scope::package_parts(self.db, self.declaration.file(self.db), &name.key);
        let heading = parts.into_iter().find_map(|part| part.heading);
        heading.inspect(|&it| self.findings.refer(name, defining_span(self.db, it), SymbolKind::Package)).is_some()
    }

    fn imported_package(&mut self, package: &Name) {
        if !self.refer_to_package(package) {
            let candidates = self.package_candidates();
            let diagnostic = self.findings.unresolved(package, "a package or property set in the project", candidates);
            diagnostic.message += " If it lies elsewhere, add its folder to `libraries` in faultnet.toml.";
        }
    }

    /// Resolves the part of a name before `::`. A package that is missing is reported at its `with` alone.
    pub(crate) fn qualifier(&mut self, package: &Name, needs_with: bool) -> bool {
        let (db, from) = (self.db, self.declaration);
        let mut is_imported = package.key == Key::new(from.package(db)) || PREDECLARED.contains(&package.key.as_str());
        for import in scope::imports_of(db, from) {
            match import {
                Import::Package { alias, package: real } if alias.key == package.key && real.span != package.span => {
                    self.findings.refer(package, alias.span, SymbolKind::Package);
                    return !scope::package_parts(db, from.file(db), &real.key).is_empty();
                }
                Import::With(name) => is_imported |= name.key == package.key,
                _ => {}
            }
        }
        let exists = self.refer_to_package(package);
        if !exists && !is_imported {
            self.imported_package(package);
        } else if !is_imported && needs_with && !from.package(db).is_empty() {
            self.findings.report(missing_with::at(package));
        }
        exists
    }

    /// Whether a name has no package, or one that exists. At the cursor, the package's own name may still go on.
    pub(super) fn qualifies(&mut self, name: &Qualified, needs_with: bool) -> bool {
        name.package.as_ref().is_none_or(|package| {
            self.offer_packages(&name.name);
            self.qualifier(package, needs_with)
        })
    }

    /// Offers the packages at a name that could become a qualifier.
    pub(crate) fn offer_packages(&mut self, name: &Name) {
        if name.text.contains(crate::symbols::COMPLETION_MARKER) {
            let candidates = self.package_candidates();
            self.findings.completions.extend(candidates);
        }
    }

    /// The declarations of a kind in the package that a name is looked up in.
    fn visible(&self, kind: DeclarationKind, name: &Qualified) -> Vec<Declaration<'db>> {
        let (db, from) = (self.db, self.declaration);
        let mut packages = vec![Key::new(from.package(db)), Key::default()];
        packages.extend(scope::imports_of(db, from).filter_map(|import| match import {
            Import::All(package) => Some(package.key.clone()),
            _ => None,
        }));
        if let Some(package) = &name.package {
            packages = vec![scope::real_package(db, from, &package.key)];
        }
        packages.dedup();
        let parts = packages.iter().flat_map(|package| scope::package_parts(db, from.file(db), package));
        parts.flat_map(|part| part.members.values().copied()).filter(|it| it.kind(db) == kind).collect()
    }

    /// Whether an unqualified name may come from a package that is missing.
    fn may_be_imported(&self, name: &Qualified) -> bool {
        let (db, from) = (self.db, self.declaration);
        name.package.is_none()
            && scope::imports_of(db, from).any(|import| match import {
                Import::All(package) => scope::package_parts(db, from.file(db), &package.key).is_empty(),
                Import::Classifier { alias, target } => {
                    target.span() != name.span() && alias.as_ref().unwrap_or(&target.name).key == name.name.key
                }
                _ => false,
            })
    }

    /// Resolves a use of a classifier or an error model.
    pub(crate) fn declaration_named(&mut self, kind: DeclarationKind, name: &Qualified) -> Option<Declaration<'db>> {
        let (db, from) = (self.db, self.declaration);
        // EMV2 needs no `with` for its libraries.
        let needs_with = !matches!(kind, DeclarationKind::ErrorBehavior | DeclarationKind::TypeMappings);
        if !self.qualifies(name, needs_with) {
            return None;
        }
        let (symbol, noun) = symbol(kind);
        let found_type = scope::find(db, from, kind, &scope::type_part(name));
        let found = if name.rest.is_empty() { found_type } else { scope::find(db, from, kind, name) };
        if let Some(found_type) = found_type.filter(|it| Key::new(it.name(db)) == name.name.key) {
            self.findings.refer(&name.name, defining_span(db, found_type), symbol);
        } else if let Some(found_type) = found_type {
            let aliases = scope::imports_of(db, from).filter_map(|import| match import {
                Import::Classifier { alias, .. } => alias.as_ref().filter(|alias| alias.key == name.name.key),
                _ => None,
            });
            let target = aliases.map(|alias| alias.span).next().unwrap_or(defining_span(db, found_type));
            self.findings.refer(&name.name, target, symbol);
        }
        match (found, name.rest.last()) {
            (Some(found), last) => {
                last.inspect(|last| self.findings.refer(last, defining_span(db, found), symbol));
                self.check_unambiguous(found, name);
            }
            (None, Some(last)) if found_type.is_some() => {
                let of_type = |it: Declaration<'db>| {
                    let (type_name, implementation) = it.name(db).split_once('.')?;
                    (Key::new(type_name) == name.name.key).then(|| Candidate::new(implementation, symbol))
                };
                let candidates = self.visible(kind, name).into_iter().filter_map(of_type).collect();
                self.findings.unresolved(last, &format!("an implementation of `{}`", name.name), candidates);
            }
            (None, _) if self.may_be_imported(name) => {}
            (None, _) => self.not_declared(kind, name, noun),
        }
        found
    }

    fn not_declared(&mut self, kind: DeclarationKind, name: &Qualified, noun: &str) {
        let db = self.db;
        let visible =
            self.visible(kind, name).into_iter().filter(|it| name.rest.is_empty() || !it.name(db).contains('.'));
        let candidates = visible.map(|it| Candidate::new(it.name(db).clone(), symbol(kind).0)).collect();
        let place = name.package.as_ref().map_or("that is visible here".into(), |package| format!("of `{package}`"));
        let file = self.declaration.file(db);
        let mut elsewhere: Vec<_> = match name.package {
            Some(_) => Vec::new(),
            None => scope::all_packages(db)
                .iter()
                .filter_map(|it| scope::find_in_package(db, file, it, kind, &name.key()))
                .collect(),
        };
        elsewhere.sort_by_key(|it| it.package(db));
        let diagnostic = self.findings.unresolved(&name.name, &format!("{noun} {place}"), candidates);
        for other in elsewhere.iter().take(3) {
            let text = format!("{}::{}", other.package(db), name.name);
            diagnostic.message += &format!(" There is `{}`.", other.qualified_name(db));
            diagnostic.fixes.push(Fix::replace(name.name.span, text));
        }
        if name.package.is_none() {
            self.offer_packages(&name.name);
            let aliases = scope::imports_of(db, self.declaration).filter_map(|import| match import {
                Import::Package { alias, .. } => Some(Candidate::named(alias, SymbolKind::Package)),
                Import::Classifier { alias, target } if kind == DeclarationKind::Classifier => {
                    Some(Candidate::named(alias.as_ref().unwrap_or(&target.name), SymbolKind::Classifier))
                }
                _ => None,
            });
            self.findings.offer(&name.name, || aliases.collect());
            // Error models are few, and mostly live in another package.
            let packages = scope::all_packages(db).iter().filter(|_| kind != DeclarationKind::Classifier);
            let all = packages.flat_map(|it| scope::package_parts(db, file, it)).flat_map(|it| it.members.values());
            let others = all.filter(|it| it.kind(db) == kind && it.package(db) != self.declaration.package(db));
            self.findings
                .offer(&name.name, || others.map(|it| Candidate::new(it.qualified_name(db), symbol(kind).0)).collect());
        }
    }

    fn check_unambiguous(&mut self, found: Declaration<'db>, name: &Qualified) {
        let (db, file) = (self.db, self.declaration.file(self.db));
        if found.file(db) == file || found.package(db).is_empty() {
            return;
        }
        let wanted = (found.kind(db), scope::MapKey(Key::new(found.name(db))));
        let parts = scope::package_parts(db, file, &Key::new(found.package(db)));
        let mut namesakes = parts.iter().filter_map(|part| part.members.get(&wanted));
        if let Some(other) = namesakes.find(|&&other| other != found && other.is_private(db) == found.is_private(db)) {
            self.findings.report(ambiguous_name::between(
                name.span(),
                &found.defining_name(db),
                &other.defining_name(db),
            ));
        }
    }

    /// Records the name in a header and the one after `end`, and checks that it is the only one.
    pub(super) fn heading(&mut self, name: &Option<Qualified>, end_name: &Option<Qualified>, is_implementation: bool) {
        let (db, own) = (self.db, self.declaration);
        let Some(name) = name else { return };
        let (kind, (symbol, _)) = (own.kind(db), symbol(own.kind(db)));
        let own_type = if is_implementation { self.declaration_named(kind, &scope::type_part(name)) } else { None };
        if name.rest.len() != usize::from(is_implementation) || name.package.is_some() {
            self.findings.report(crate::diagnostics::syntax::declared_name(name.span(), is_implementation));
        }
        self.findings.define(name.rest.last().unwrap_or(&name.name), symbol);
        if let Some(end) = end_name.as_ref().filter(|end| end.key() == name.key()) {
            self.findings.refer(end.rest.last().unwrap_or(&end.name), defining_span(db, own), symbol);
            if let Some(own_type) = own_type.filter(|it| Key::new(it.name(db)) == end.name.key) {
                self.findings.refer(&end.name, defining_span(db, own_type), symbol);
            }
        }
        let first = scope::find_in_package(db, own.file(db), &Key::new(own.package(db)), kind, &name.key());
        if let Some(first) = first.filter(|&first| first != own && first.is_private(db) == own.is_private(db)) {
            self.findings.report(duplicate_name::between(&own.defining_name(db), &first.defining_name(db)));
        }
    }
}
