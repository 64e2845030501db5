//! The second version of the annex. A block of a library and the subclauses of a classifier have the same shape.

use faultnet_dependability::{Key, Name, Span};
use faultnet_syntax::SyntaxKind::{self, *};
use faultnet_syntax::SyntaxNode;
use faultnet_syntax::ast::{self, AstNode};

use super::{Formula, InModes, Life, Lowering, Marker, Property, Qualified, Term};
use crate::db::HirDatabase;
use crate::diagnostics::Diagnostic;
use crate::items::Declaration;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Emv2 {
    pub name: Option<Qualified>,
    pub uses: Vec<(Usage, Qualified)>,
    pub items: Vec<Item>,
    pub properties: Vec<Property>,
    /// The modes of each subclause that names a behavior.
    pub behavior_modes: Vec<InModes>,
    pub markers: Vec<Marker>,
    pub diagnostics: Vec<Diagnostic>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Usage {
    Types,
    Extends,
    Behavior,
    Mappings,
    Equivalence,
    Transformations,
    ConnectionTransformations,
}

/// Each entry is a product of types; most have one factor.
pub type Types = Option<Vec<Vec<Qualified>>>;

/// A state, an event or a propagation with its types. `all` and `same state` have an empty path.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Typed {
    pub path: Vec<Name>,
    pub types: Types,
    /// Whether `in` stands before it, in a composite state.
    pub is_incoming: bool,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Item {
    /// For a propagation, its whole path.
    pub name: Option<Name>,
    pub kind: ItemKind,
    /// Whether it has an `if`, or a `when` in prose.
    pub has_proviso: bool,
    /// The modes of its subclause.
    pub modes: InModes,
    pub life: Life,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ItemKind {
    Type {
        parent: Option<Qualified>,
    },
    /// A type set, or an alias as a set of one.
    Set(Types),
    State {
        is_initial: bool,
        types: Types,
    },
    Event {
        types: Types,
        is_repair: bool,
        /// The ports and mode transitions after `when`.
        initiators: Vec<Vec<Name>>,
    },
    Propagation {
        path: Vec<Name>,
        is_out: bool,
        is_contained: bool,
        types: Types,
    },
    Point,
    PointPath(Vec<Name>, Vec<Name>),
    Source {
        out: Typed,
        when: Option<Typed>,
    },
    ConnectionSource {
        on: Typed,
        when: Option<Typed>,
    },
    Sink(Typed),
    Flow {
        from: Typed,
        to: Typed,
        mappings: Option<Qualified>,
    },
    Rule(RuleKind, ErrorRule),
    ModeMapping(Typed, InModes),
    Mapping {
        from: Types,
        by: Types,
        to: Types,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RuleKind {
    Transition,
    Outgoing,
    Detection,
    Composite,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ErrorRule {
    pub source: Option<Typed>,
    pub condition: Option<Formula<Typed>>,
    /// The targets with their weights; none for `others`, and for a single target.
    pub branches: Vec<(Typed, Option<Term>)>,
}

/// The key of `a.b.c`.
pub fn path_key<'a>(path: impl IntoIterator<Item = &'a Name>) -> Key {
    path.into_iter().fold(Key::default(), |key, name| key.dot(&name.key))
}

pub fn is_no_error(types: &Types) -> bool {
    types.iter().flatten().flatten().any(|it| it.name.is("noerror"))
}

impl<A> Formula<A> {
    pub fn atoms(&self) -> Vec<&A> {
        match self {
            Formula::Atom(atom) => vec![atom],
            Formula::Others => Vec::new(),
            Formula::Not(inner) => inner.atoms(),
            Formula::And(parts)
            | Formula::Or(parts)
            | Formula::OrMore(_, parts)
            | Formula::OrLess(_, parts)
            | Formula::AllBut(_, parts) => parts.iter().flat_map(Formula::atoms).collect(),
        }
    }

    /// The atoms that no `ormore`, `orless` or `all` counts.
    pub fn uncounted_atoms(&self) -> Vec<&A> {
        match self {
            Formula::Atom(atom) => vec![atom],
            Formula::And(parts) | Formula::Or(parts) => parts.iter().flat_map(Formula::uncounted_atoms).collect(),
            _ => Vec::new(),
        }
    }

    /// The parts of which any one makes it hold.
    pub fn alternatives(&self) -> Vec<&Formula<A>> {
        match self {
            Formula::Or(parts) | Formula::OrMore(1, parts) => parts.iter().flat_map(Formula::alternatives).collect(),
            Formula::And(parts) if parts.len() == 1 => parts[0].alternatives(),
            _ => vec![self],
        }
    }
}

impl Emv2 {
    /// Adds a subclause that holds in some modes, or in all.
    pub(super) fn add_subclause(&mut self, mut subclause: Emv2, modes: InModes) {
        if let Some(outer) = &modes {
            subclause.items.iter_mut().for_each(|it| it.modes.clone_from(&modes));
            for (_, own) in subclause.properties.iter_mut().flat_map(|it| &mut it.values) {
                let own = own.get_or_insert_with(|| outer.clone());
                own.retain(|inner| outer.iter().any(|it| it.mode.key == inner.mode.key));
            }
        }
        if subclause.uses.iter().any(|(usage, _)| *usage == Usage::Behavior) {
            self.behavior_modes.push(modes);
        }
        self.uses.extend(subclause.uses);
        self.items.extend(subclause.items);
        self.properties.extend(subclause.properties);
    }
}

impl ErrorRule {
    pub fn atoms(&self) -> Vec<&Typed> {
        self.condition.iter().flat_map(Formula::atoms).collect()
    }
}

/// A block of a library.
#[salsa::tracked(returns(ref))]
pub fn emv2_block<'db>(db: &'db dyn HirDatabase, declaration: Declaration<'db>) -> Emv2 {
    let root = declaration.syntax(db);
    let mut lowering = Lowering::new(db, declaration, &root);
    let mut block = Emv2 { markers: lowering.markers(), ..Emv2::default() };
    block.name = lowering.qualified(root.first_child().and_then(ast::Header::cast).and_then(|it| it.name()));
    lowering.emv2(&root, &mut block);
    block.diagnostics = lowering.diagnostics;
    block
}

impl Lowering {
    /// Adds what an annex, a block or a section holds.
    pub(super) fn emv2(&mut self, container: &SyntaxNode, into: &mut Emv2) {
        let is_connection = container.first_child().and_then(ast::Header::cast).is_some_and(|it| it.has(ConnectionKw));
        let heading = ast::own_token_kinds(container).first().copied();
        if heading == Some(PropertiesKw) {
            return into.properties.extend(self.properties(ast::Section::cast(container.clone())));
        }
        for node in container.children() {
            let words = ast::own_token_kinds(&node);
            match node.kind() {
                Block | Section => self.emv2(&node, into),
                Use => {
                    let usage = match words[..] {
                        [ExtendsKw, ..] => Usage::Extends,
                        [_, BehaviorKw, ..] => Usage::Behavior,
                        [_, MappingsKw, ..] => Usage::Mappings,
                        [_, TypeKw, ..] => Usage::Equivalence,
                        [_, TransformationsKw, ..] if is_connection => Usage::ConnectionTransformations,
                        [_, TransformationsKw, ..] => Usage::Transformations,
                        _ => Usage::Types,
                    };
                    let names = node.children().filter_map(|it| self.qualified(ast::QualifiedName::cast(it)));
                    into.uses.extend(names.map(|name| (usage, name)));
                }
                _ => {
                    let Some(kind) = self.item_kind(&node, &words, heading, is_connection) else { continue };
                    let span = Span { range: node.text_range(), ..self.origin };
                    let name = match &kind {
                        ItemKind::Propagation { path, .. } => path.last().map(|last| {
                            Name::new(path.iter().map(|it| it.text.as_str()).collect::<Vec<_>>().join("."), last.span)
                        }),
                        _ => self.name(node.children().find_map(ast::Name::cast)),
                    };
                    let has_proviso = words.contains(&IfKw) || words.contains(&Text);
                    into.items.push(Item {
                        name,
                        kind,
                        has_proviso,
                        modes: None,
                        life: self.life(span.range, container.text_range()),
                        span,
                    });
                }
            }
        }
    }

    fn item_kind(
        &mut self,
        node: &SyntaxNode,
        words: &[SyntaxKind],
        heading: Option<SyntaxKind>,
        is_connection: bool,
    ) -> Option<ItemKind> {
        let has = |word| words.contains(&word);
        let child = |kind: SyntaxKind| node.children().find(|it| it.kind() == kind);
        let mut typed = node
            .children()
            .filter_map(ast::Typed::cast)
            .map(|it| self.typed(&it, false))
            .collect::<Vec<_>>()
            .into_iter();
        let mut paths = node
            .children()
            .filter_map(ast::Path::cast)
            .map(|it| self.names(it.segments()))
            .collect::<Vec<_>>()
            .into_iter();
        let (types, named) =
            (self.types(Some(node.clone())), self.qualified(node.children().find_map(ast::QualifiedName::cast)));
        Some(match node.kind() {
            ErrorType if has(RenamesKw) => ItemKind::Set(Some(vec![vec![named?]])),
            ErrorType if has(SetKw) => ItemKind::Set(types),
            ErrorType if has(Colon) => ItemKind::Type { parent: named },
            ErrorFeature if has(EventKw) => {
                ItemKind::Event { types, is_repair: !has(ErrorKw), initiators: paths.collect() }
            }
            ErrorFeature if has(StateKw) => ItemKind::State { is_initial: has(InitialKw), types },
            ErrorPropagation => {
                ItemKind::Propagation { path: paths.next()?, is_out: has(OutKw), is_contained: has(NotKw), types }
            }
            PropagationPath if has(PointKw) => ItemKind::Point,
            PropagationPath => ItemKind::PointPath(paths.next()?, paths.next().unwrap_or_default()),
            ErrorFlow if is_connection => ItemKind::ConnectionSource { on: typed.next()?, when: typed.next() },
            ErrorFlow if has(SourceKw) => ItemKind::Source { out: typed.next()?, when: typed.next() },
            ErrorFlow => match (typed.next()?, typed.next()) {
                (from, None) => ItemKind::Sink(from),
                (from, Some(to)) => {
                    let mappings =
                        self.qualified(child(Use).and_then(|it| it.first_child()).and_then(ast::QualifiedName::cast));
                    ItemKind::Flow { from, to, mappings }
                }
            },
            SyntaxKind::ErrorRule => {
                let kind = match heading? {
                    TransitionsKw => RuleKind::Transition,
                    PropagationsKw => RuleKind::Outgoing,
                    DetectionsKw => RuleKind::Detection,
                    _ => RuleKind::Composite,
                };
                let rule = ast::ErrorRule::cast(node.clone())?;
                let atom =
                    |this: &mut Self, it: &ast::Condition| Some(this.typed(&it.children().next()?, it.has(InKw)));
                let condition = rule.condition().map(|it| self.formula(&it, &atom));
                let branches =
                    rule.branches().filter_map(|it| Some((self.typed(&it.target()?, false), self.term(it.weight()))));
                ItemKind::Rule(kind, ErrorRule { source: typed.next(), condition, branches: branches.collect() })
            }
            ModeMapping => {
                ItemKind::ModeMapping(typed.next()?, self.in_modes(node.children().find_map(ast::InModes::cast)))
            }
            TypeMapping => {
                ItemKind::Mapping { from: types, by: self.types(child(Shown)), to: self.types(child(Target)) }
            }
            _ => return None,
        })
    }

    fn types(&self, owner: Option<SyntaxNode>) -> Types {
        let set = owner?.children().find_map(ast::TypeSet::cast)?;
        Some(set.products().map(|it| it.factors().filter_map(|name| self.qualified(Some(name))).collect()).collect())
    }

    fn typed(&self, node: &ast::Typed, is_incoming: bool) -> Typed {
        let path = self.names(node.path().into_iter().flat_map(|it| it.segments()));
        Typed { path, types: self.types(Some(node.syntax().clone())), is_incoming, span: self.span(node) }
    }
}
