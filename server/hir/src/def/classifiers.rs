//! Component types, component implementations and feature group types.

use std::sync::Arc;

use faultnet_dependability::{Name, Span};
use faultnet_syntax::SyntaxKind::{self, *};
use faultnet_syntax::ast::{self, AstNode};
use faultnet_syntax::{AnnexLanguage, SyntaxNode, TextRange};

use super::{AnnexProperty, InModes, Life, Lowering, Marker, Path, Property, Qualified, Term};
use crate::db::HirDatabase;
use crate::diagnostics::Diagnostic;
use crate::items::Declaration;

/// The words of a category, such as `virtual bus`.
pub(crate) type Category = &'static str;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Classifier {
    pub category: Category,
    pub name: Option<Qualified>,
    pub(crate) end_name: Option<Qualified>,
    pub is_implementation: bool,
    pub extends: Option<ClassifierName>,
    pub bindings: Vec<PrototypeBinding>,
    pub(crate) inverse_of: Option<Qualified>,
    pub members: Vec<Arc<Member>>,
    pub properties: Vec<Property>,
    pub error_properties: Vec<AnnexProperty>,
    pub emv2: Option<Box<super::Emv2>>,
    pub markers: Vec<Marker>,
    pub diagnostics: Vec<Diagnostic>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ClassifierName {
    pub name: Qualified,
    pub bindings: Vec<PrototypeBinding>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PrototypeBinding {
    pub(crate) formal: Name,
    pub actuals: Vec<ClassifierName>,
}

/// Anything that a section of a classifier declares, except properties.
#[derive(Clone, Debug, PartialEq, Eq, salsa::SalsaValue)]
pub struct Member {
    pub name: Option<Name>,
    pub kind: MemberKind,
    pub(crate) is_refinement: bool,
    pub classifier: Option<ClassifierName>,
    /// The sizes of an array; an open size is none.
    pub(crate) dimensions: Vec<Option<Term>>,
    pub properties: Vec<Property>,
    pub modes: InModes,
    pub life: Life,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum MemberKind {
    Prototype,
    Feature(FeatureKind),
    Subcomponent { category: Category, elements: Vec<ClassifierName> },
    CallSequence,
    Call,
    Connection { ends: Vec<Path>, is_bidirectional: bool },
    Flow { elements: Vec<Path> },
    Mode { is_initial: bool, is_required: bool },
    ModeTransition { sources: Vec<Name>, triggers: Vec<Path>, target: Option<Box<Name>> },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FeatureKind {
    pub is_in: bool,
    pub is_out: bool,
    pub is_group: bool,
    pub is_inverse: bool,
    pub is_access: bool,
}

#[salsa::tracked(returns(ref))]
pub fn classifier<'db>(db: &'db dyn HirDatabase, declaration: Declaration<'db>) -> Classifier {
    let root = declaration.syntax(db);
    let node = ast::Classifier::cast(root.clone());
    node.map(|node| Lowering::new(db, declaration, &root).classifier(&node)).unwrap_or_default()
}

fn category(words: &[SyntaxKind]) -> Category {
    let mut words = words.iter().filter(|word| word.is_keyword() && !matches!(word, RefinedKw | ToKw));
    match (words.next(), words.next()) {
        (Some(VirtualKw), Some(BusKw)) => "virtual bus",
        (Some(VirtualKw), _) => "virtual processor",
        (Some(ThreadKw), Some(GroupKw)) => "thread group",
        (Some(SubprogramKw), Some(GroupKw)) => "subprogram group",
        (Some(FeatureKw | PortKw), _) => "feature group",
        (first, _) => first.and_then(|word| word.spelling()).unwrap_or("abstract"),
    }
}

impl Lowering {
    pub(crate) fn classifier(mut self, node: &ast::Classifier) -> Classifier {
        let mut classifier = Classifier { markers: self.markers(), ..Classifier::default() };
        if let Some(header) = node.header() {
            classifier.category = category(&header.token_kinds());
            classifier.is_implementation = header.has(ImplementationKw);
            classifier.name = self.qualified(header.name());
            classifier.bindings = self.prototype_bindings(header.bindings());
            classifier.extends = header.extends().and_then(|it| self.classifier_name(it.target(), it.bindings()));
        }
        classifier.end_name = node.end().and_then(|end| self.qualified(end.name()));
        for section in node.sections() {
            if section.has(PropertiesKw) {
                classifier.properties.extend(self.properties(Some(section)));
            } else if section.has(InverseKw) {
                classifier.inverse_of = self.qualified(section.inverse());
            } else {
                for item in section.syntax().children() {
                    self.members(item, &section, &mut classifier.members);
                }
            }
        }
        for annex in node.annexes() {
            match self.name(annex.name()).and_then(|name| AnnexLanguage::named(&name.text)) {
                Some(AnnexLanguage::ErrorModel) => classifier.error_properties.extend(self.subclause(&annex)),
                Some(AnnexLanguage::Emv2) => {
                    let mut subclause = super::Emv2::default();
                    self.emv2(annex.syntax(), &mut subclause);
                    classifier.emv2.get_or_insert_default().add_subclause(subclause, self.in_modes(annex.modes()));
                }
                None => {}
            }
        }
        classifier.diagnostics = self.diagnostics;
        classifier
    }

    fn classifier_name(
        &self,
        name: Option<ast::QualifiedName>,
        bindings: Option<ast::PrototypeBindings>,
    ) -> Option<ClassifierName> {
        Some(ClassifierName { name: self.qualified(name)?, bindings: self.prototype_bindings(bindings) })
    }

    fn actuals(&self, nodes: impl Iterator<Item = ast::PrototypeActual>) -> Vec<ClassifierName> {
        nodes.filter_map(|actual| self.classifier_name(actual.classifier(), actual.bindings())).collect()
    }

    fn prototype_bindings(&self, node: Option<ast::PrototypeBindings>) -> Vec<PrototypeBinding> {
        let binding = |binding: ast::PrototypeBinding| {
            Some(PrototypeBinding { formal: self.name(binding.formal())?, actuals: self.actuals(binding.actuals()) })
        };
        node.iter().flat_map(ast::PrototypeBindings::bindings).filter_map(binding).collect()
    }

    fn members(&mut self, node: SyntaxNode, section: &ast::Section, members: &mut Vec<Arc<Member>>) {
        let Some((member, names)) = self.member(&node, section, section.range()) else { return };
        let calls = node.children().filter(|child| child.kind() == Call);
        let calls: Vec<_> = calls.filter_map(|call| self.member(&call, section, section.range())).collect();
        let modes = member.modes.clone();
        for (mut member, mut names) in [(member, names)].into_iter().chain(calls) {
            member.modes = modes.clone();
            member.name = names.pop();
            members.extend(names.into_iter().map(|name| Arc::new(Member { name: Some(name), ..member.clone() })));
            members.push(Arc::new(member));
        }
    }

    /// All kinds of member share their optional parts, so one pass over the children finds them.
    fn member(&mut self, node: &SyntaxNode, section: &ast::Section, within: TextRange) -> Option<(Member, Vec<Name>)> {
        let words = ast::own_token_kinds(node);
        let has = |word| words.contains(&word);
        let (mut names, mut paths, mut triggers, mut elements) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        let (mut classifier, mut bindings, mut target, mut modes) = (None, None, None, None);
        let (mut dimensions, mut properties) = (Vec::new(), Vec::new());
        for child in node.children() {
            match child.kind() {
                SyntaxKind::Name => names.extend(self.name(ast::Name::cast(child))),
                SyntaxKind::Path => paths.extend(ast::Path::cast(child).map(|path| self.path(&path))),
                SyntaxKind::InModes => modes = self.in_modes(ast::InModes::cast(child)),
                QualifiedName => classifier = ast::QualifiedName::cast(child),
                PrototypeBindings => bindings = ast::PrototypeBindings::cast(child),
                PrototypeActual => elements.extend(ast::PrototypeActual::cast(child)),
                Trigger => triggers.extend(ast::Trigger::cast(child).and_then(|it| it.path()).map(|it| self.path(&it))),
                Target => target = self.name(ast::Target::cast(child)).map(Box::new),
                Dimension => dimensions.push(self.term(child.children().find_map(ast::Term::cast))),
                PropertyBlock => properties = self.properties(ast::PropertyBlock::cast(child)),
                _ => {}
            }
        }
        let kind = match node.kind() {
            Prototype => MemberKind::Prototype,
            Feature => {
                let undirected = !has(InKw) && !has(OutKw);
                MemberKind::Feature(FeatureKind {
                    is_in: undirected || has(InKw),
                    is_out: undirected || has(OutKw),
                    is_group: has(GroupKw) && !has(AccessKw),
                    is_inverse: has(InverseKw),
                    is_access: has(AccessKw) || has(SubprogramKw),
                })
            }
            Subcomponent => {
                MemberKind::Subcomponent { category: category(&words), elements: self.actuals(elements.into_iter()) }
            }
            CallSequence => MemberKind::CallSequence,
            Call => MemberKind::Call,
            Connection => {
                // The first version has no two-way arrow: its port groups always connect both ways.
                let is_bidirectional = has(BothArrow) || has(AccessKw) || has(PortKw) && has(GroupKw);
                MemberKind::Connection { ends: paths, is_bidirectional }
            }
            Flow => MemberKind::Flow { elements: paths },
            Mode => MemberKind::Mode { is_initial: has(InitialKw), is_required: section.has(RequiresKw) },
            ModeTransition => {
                let sources = paths.into_iter().flat_map(|path| path.segments).map(|segment| segment.name).collect();
                MemberKind::ModeTransition { sources, triggers, target }
            }
            _ => return None,
        };
        // A line that breaks off before its colon declares nothing yet.
        if !names.is_empty() && !has(Colon) {
            return None;
        }
        let member = Member {
            name: None,
            kind,
            is_refinement: has(RefinedKw),
            classifier: self.classifier_name(classifier, bindings),
            dimensions,
            properties,
            modes,
            life: self.life(node.text_range(), within),
            span: Span { range: node.text_range(), ..self.origin },
        };
        Some((member, names))
    }
}
