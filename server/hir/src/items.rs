//! Splits a file into declarations. Every later query reads one declaration's subtree and never the file, which is
//! why an edit re-runs nothing that does not depend on the declaration that it touches.

use std::hash::{BuildHasher, Hash};

use faultnet_dependability::{Anchor, File, Key, Span};
use faultnet_syntax::ast::{self, AstNode};
use faultnet_syntax::{GreenNode, SyntaxKind, SyntaxNode, TextRange, TextSize};
use rustc_hash::{FxBuildHasher, FxHashMap};
use smol_str::{SmolStr, SmolStrBuilder};

use crate::db::{Db, HirDatabase, SourceFile, parse};
use crate::markers::{Marker, marker_text};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, salsa::SalsaValue)]
pub enum DeclarationKind {
    /// The name after `package`.
    Package,
    /// The name after a package's `end`.
    PackageEnd,
    /// The `properties` section of a package.
    PackageProperties,
    /// `with` or `renames`.
    Import,
    PropertySet,
    Classifier,
    ErrorModel,
    /// The blocks of an EMV2 library. Mappings and transformations are one kind.
    ErrorTypes,
    ErrorBehavior,
    TypeMappings,
    /// What belongs in a subclause and stands in a library.
    Misplaced,
}

/// A declaration that an edit has not touched keeps its node, so comparing it costs nothing.
#[derive(Debug, Eq, salsa::SalsaValue)]
pub struct Subtree(GreenNode);

impl PartialEq for Subtree {
    fn eq(&self, other: &Subtree) -> bool {
        std::ptr::eq(&*self.0, &*other.0) || self.0 == other.0
    }
}

/// Something that a file or a package declares.
#[salsa::tracked(debug)]
pub struct Declaration<'db> {
    #[returns(copy)]
    pub file: File,
    #[returns(copy)]
    pub anchor: Anchor,
    #[returns(copy)]
    pub kind: DeclarationKind,
    /// The package as it is written; empty outside any package.
    #[returns(ref)]
    pub package: SmolStr,
    #[returns(ref)]
    pub name: SmolStr,
    #[returns(copy)]
    pub(crate) is_private: bool,
    #[tracked]
    #[returns(ref)]
    green: Subtree,
    /// The iteration marker in force where an error model stands.
    #[tracked]
    #[returns(ref)]
    pub marker: Option<Marker>,
}

impl<'db> Declaration<'db> {
    pub fn syntax(self, db: &'db Db) -> SyntaxNode {
        SyntaxNode::new_root(self.green(db).0.clone())
    }

    pub fn span(self, db: &'db Db, range: TextRange) -> Span {
        Span { file: self.file(db), anchor: self.anchor(db), range }
    }

    /// `Package::Name`
    pub fn qualified_name(self, db: &'db Db) -> String {
        match self.package(db).as_str() {
            "" => self.name(db).to_string(),
            package => format!("{package}::{}", self.name(db)),
        }
    }
}

#[derive(PartialEq, Eq, salsa::SalsaValue)]
pub(crate) struct Placed<'db>(Declaration<'db>, TextRange);

/// The declarations of a file with their ranges, in source order.
pub(crate) fn placed<'db>(db: &'db Db, file: File) -> &'db Vec<Placed<'db>> {
    placed_query(db, db.source(file))
}

#[salsa::tracked(returns(ref))]
fn placed_query<'db>(db: &'db dyn HirDatabase, source: SourceFile) -> Vec<Placed<'db>> {
    let file = source.file(db);
    let mut collector = Collector { db, file, found: Vec::new(), seen: FxHashMap::default() };
    if !crate::db::is_slim(file.path(db)) {
        collector.container(&parse(db, file).syntax(), &SmolStr::default(), false);
    }
    collector.found
}

/// The declarations of a file. Unlike [`placed`], this stays the same when one of them grows.
pub fn declarations<'db>(db: &'db Db, file: File) -> &'db Vec<Declaration<'db>> {
    declarations_query(db, db.source(file))
}

#[salsa::tracked(returns(ref))]
fn declarations_query<'db>(db: &'db dyn HirDatabase, source: SourceFile) -> Vec<Declaration<'db>> {
    let file = source.file(db);
    placed(db, file).iter().map(|Placed(declaration, _)| *declaration).collect()
}

pub(crate) fn offsets(db: &Db, file: File) -> &FxHashMap<Anchor, TextSize> {
    offsets_query(db, db.source(file))
}

#[salsa::tracked(returns(ref), no_eq)]
fn offsets_query(db: &dyn HirDatabase, source: SourceFile) -> FxHashMap<Anchor, TextSize> {
    let file = source.file(db);
    placed(db, file).iter().map(|Placed(declaration, range)| (declaration.anchor(db), range.start())).collect()
}

/// The declaration that holds an offset, and where it starts.
pub fn declaration_at(db: &Db, file: File, offset: TextSize) -> Option<(Declaration<'_>, TextSize)> {
    let all = placed(db, file);
    let Placed(declaration, range) = all[..all.partition_point(|Placed(_, range)| range.start() <= offset)].last()?;
    range.contains_inclusive(offset).then_some((*declaration, range.start()))
}

struct Collector<'db> {
    db: &'db Db,
    file: File,
    found: Vec<Placed<'db>>,
    seen: FxHashMap<u64, u32>,
}

impl Collector<'_> {
    fn container(&mut self, container: &SyntaxNode, package: &SmolStr, is_private: bool) {
        let mut marker = None;
        for child in container.children_with_tokens() {
            let node = match child {
                faultnet_syntax::NodeOrToken::Node(node) => node,
                faultnet_syntax::NodeOrToken::Token(token) => {
                    if token.kind() == SyntaxKind::Comment {
                        marker = marker_text(token.text()).filter(|it| !it.is_until).or(marker);
                    }
                    continue;
                }
            };
            let (kind, name) = match node.kind() {
                SyntaxKind::Package => {
                    self.package(&node);
                    continue;
                }
                SyntaxKind::Annex => {
                    self.container(&node, package, is_private);
                    continue;
                }
                SyntaxKind::With | SyntaxKind::Alias => (DeclarationKind::Import, SmolStr::default()),
                SyntaxKind::PropertySet => (DeclarationKind::PropertySet, declared_name(&node)),
                SyntaxKind::Classifier => (DeclarationKind::Classifier, name_in_header(&node)),
                SyntaxKind::ErrorModel => (DeclarationKind::ErrorModel, name_in_header(&node)),
                SyntaxKind::Block => match node.first_child().map(|it| ast::own_token_kinds(&it)).as_deref() {
                    Some([_, SyntaxKind::TypesKw]) => (DeclarationKind::ErrorTypes, SmolStr::default()),
                    Some([_, SyntaxKind::BehaviorKw]) => (DeclarationKind::ErrorBehavior, name_in_header(&node)),
                    Some([SyntaxKind::TypeKw, _]) => (DeclarationKind::TypeMappings, name_in_header(&node)),
                    _ => (DeclarationKind::Misplaced, SmolStr::default()),
                },
                SyntaxKind::ErrorProperty => (DeclarationKind::Misplaced, SmolStr::default()),
                _ => continue,
            };
            let marker = marker.clone().filter(|_| kind == DeclarationKind::ErrorModel);
            let package = if kind == DeclarationKind::PropertySet { name.clone() } else { package.clone() };
            self.add(&node, kind, package, name, is_private, marker);
        }
    }

    fn package(&mut self, node: &SyntaxNode) {
        let name = declared_name(node);
        for child in node.children() {
            let (part, kind) = match child.kind() {
                SyntaxKind::QualifiedName => (child, DeclarationKind::Package),
                SyntaxKind::Section => (child, DeclarationKind::PackageProperties),
                SyntaxKind::End => (child, DeclarationKind::PackageEnd),
                _ => {
                    if let Some(part) = ast::PackagePart::cast(child) {
                        self.container(part.syntax(), &name, part.has(SyntaxKind::PrivateKw));
                    }
                    continue;
                }
            };
            self.add(&part, kind, name.clone(), name.clone(), false, None);
        }
    }

    fn add(
        &mut self,
        node: &SyntaxNode,
        kind: DeclarationKind,
        package: SmolStr,
        name: SmolStr,
        is_private: bool,
        marker: Option<Marker>,
    ) {
        fn hash(value: impl Hash) -> u64 {
            FxBuildHasher.hash_one(value)
        }
        let identity = hash((kind, Key::new(&package), Key::new(&name)));
        let namesakes = self.seen.entry(identity).or_default();
        *namesakes += 1;
        let anchor = Anchor(hash((identity, *namesakes)) | 1);
        let green = Subtree(node.green().into_owned());
        let declaration = Declaration::new(self.db, self.file, anchor, kind, package, name, is_private, green, marker);
        self.found.push(Placed(declaration, node.text_range()));
    }
}

fn name_in_header(node: &SyntaxNode) -> SmolStr {
    node.first_child().map(|header| declared_name(&header)).unwrap_or_default()
}

fn declared_name(node: &SyntaxNode) -> SmolStr {
    let mut text = SmolStrBuilder::new();
    if let Some(name) = node.children().find_map(ast::QualifiedName::cast) {
        name.tokens().for_each(|token| text.push_str(token.text()));
    }
    text.finish()
}
