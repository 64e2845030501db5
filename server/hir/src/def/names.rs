//! Qualified names, paths and imports.

use std::fmt;

use faultnet_dependability::{Key, Name, Span};
use faultnet_syntax::ast::{self, AstNode};
use faultnet_syntax::{SyntaxKind, SyntaxNode, SyntaxToken};

use super::{Lowering, Term};
use crate::db::HirDatabase;
use crate::items::Declaration;

/// `Package::name.rest`
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Qualified {
    pub package: Option<Name>,
    pub name: Name,
    pub rest: Vec<Name>,
}

impl Qualified {
    /// The key of `name.rest`.
    pub fn key(&self) -> Key {
        self.rest.iter().fold(self.name.key.clone(), |key, part| key.dot(&part.key))
    }

    pub fn span(&self) -> Span {
        self.package.as_ref().unwrap_or(&self.name).span.cover(self.rest.last().unwrap_or(&self.name).span)
    }

    /// The whole as the name of a package.
    pub(crate) fn as_package(&self) -> Name {
        Name::new(self.to_string(), self.span())
    }
}

impl fmt::Display for Qualified {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.package.iter().try_for_each(|package| write!(out, "{package}::"))?;
        write!(out, "{}", self.name)?;
        self.rest.iter().try_for_each(|part| write!(out, ".{part}"))
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Segment {
    pub name: Name,
    pub indices: Vec<Term>,
}

/// `a[1].b`
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Path {
    pub segments: Vec<Segment>,
    /// The index of the first segment that names something inside an annex.
    pub annex_from: Option<usize>,
    pub span: Span,
}

impl Path {
    /// The segments in the core language, and those inside an annex.
    pub fn split(&self) -> (&[Segment], &[Segment]) {
        self.segments.split_at(self.annex_from.unwrap_or(self.segments.len()))
    }
}

impl fmt::Display for Path {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names: Vec<&str> = self.segments.iter().map(|segment| segment.name.text.as_str()).collect();
        out.write_str(&names.join("."))
    }
}

/// One entry of `in modes`: a mode, and what a subcomponent calls it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ModeName {
    pub mode: Name,
    pub inner: Option<Name>,
}

/// An `in modes` clause, or none for all modes.
pub type InModes = Option<Vec<ModeName>>;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Import {
    With(Name),
    Package { alias: Name, package: Name },
    Classifier { alias: Option<Name>, target: Qualified },
    All(Name),
}

#[salsa::tracked(returns(ref))]
pub(crate) fn imports<'db>(db: &'db dyn HirDatabase, declaration: Declaration<'db>) -> Vec<Import> {
    let root = declaration.syntax(db);
    Lowering::new(db, declaration, &root).imports(&root)
}

impl Lowering {
    pub(crate) fn imports(&self, node: &SyntaxNode) -> Vec<Import> {
        if let Some(with) = ast::With::cast(node.clone()) {
            let packages = with.names().filter_map(|name| self.qualified(Some(name)));
            return packages.map(|package| Import::With(package.as_package())).collect();
        }
        let alias = ast::Alias::cast(node.clone()).and_then(|alias| {
            let (name, target) = (self.name(alias.name()), self.qualified(alias.target())?);
            Some(match target.package.clone() {
                _ if alias.has(SyntaxKind::PackageKw) => Import::Package { alias: name?, package: target.as_package() },
                Some(package) if target.name.is("all") => Import::All(package),
                _ => Import::Classifier { alias: name, target },
            })
        });
        alias.into_iter().collect()
    }

    pub(super) fn token_name(&self, token: &SyntaxToken) -> Name {
        Name::new(token.text(), Span { range: token.text_range(), ..self.origin })
    }

    /// The first word of a node.
    pub(super) fn name(&self, node: Option<impl AstNode>) -> Option<Name> {
        node?.syntax().first_token().map(|token| self.token_name(&token))
    }

    pub(super) fn names(&self, nodes: impl Iterator<Item = impl AstNode>) -> Vec<Name> {
        nodes.filter_map(|node| self.name(Some(node))).collect()
    }

    /// Nothing for a name that breaks off after `::` or `.`, which has its syntax error.
    pub(crate) fn qualified(&self, node: Option<ast::QualifiedName>) -> Option<Qualified> {
        let (mut package, mut parts, mut complete): (Option<Name>, Vec<Name>, bool) = (None, Vec::new(), false);
        for token in node?.tokens() {
            complete = token.kind() == SyntaxKind::Ident;
            if complete {
                parts.push(self.token_name(&token));
            } else if token.kind() == SyntaxKind::ColonColon {
                let inner = parts.pop()?;
                package = Some(match package {
                    Some(outer) => Name::new(format!("{outer}::{inner}"), outer.span.cover(inner.span)),
                    None => inner,
                });
            }
        }
        complete.then(|| Qualified { package, name: parts.remove(0), rest: parts })
    }

    pub(super) fn path(&mut self, node: &ast::Path) -> Path {
        let segment = |segment: ast::PathSegment| {
            let indices = segment.indices().filter_map(|index| self.term(index.values().next())).collect();
            Some(Segment { name: self.name(Some(segment))?, indices })
        };
        let segments: Vec<Segment> = node.segments().filter_map(segment).collect();
        let enters_annex =
            |kind| matches!(kind, SyntaxKind::StarStar | SyntaxKind::AnnexKw | SyntaxKind::At | SyntaxKind::ErrorKw);
        let entry = node.tokens().find(|token| enters_annex(token.kind())).map(|token| token.text_range().start());
        let annex_from = entry.map(|entry| segments.partition_point(|it| it.name.span.range.start() < entry));
        Path { segments, annex_from, span: self.span(node) }
    }

    pub(super) fn paths(&mut self, nodes: impl Iterator<Item = ast::Path>) -> Vec<Path> {
        nodes.map(|node| self.path(&node)).collect()
    }

    pub(super) fn in_modes(&self, node: Option<ast::InModes>) -> InModes {
        let entry = |entry: ast::ModeReference| {
            let mut paths = entry.paths();
            Some(ModeName { mode: self.name(paths.next())?, inner: self.name(paths.next()) })
        };
        Some(node?.modes().filter_map(entry).collect())
    }
}
