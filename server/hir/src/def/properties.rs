//! Property associations, their values, and property sets.

use faultnet_dependability::{Name, Number, Span};
use faultnet_syntax::SyntaxKind::*;
use faultnet_syntax::TextRange;
use faultnet_syntax::ast::{self, AstNode};
use smol_str::SmolStr;

use super::{InModes, Life, Lowering, Path, Qualified};
use crate::db::HirDatabase;
use crate::items::Declaration;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Property {
    pub name: Qualified,
    pub appends: bool,
    pub values: Vec<(Term, InModes)>,
    pub applies_to: Vec<Path>,
    pub in_binding: Vec<Qualified>,
    pub life: Life,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Term {
    pub value: Value,
    pub is_negated: bool,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Value {
    /// The digits as written, and the unit.
    Number(SmolStr, Option<Box<Name>>),
    /// A constant, a property or an enumeration literal.
    Named(Box<Qualified>),
    Classifier(Box<Qualified>),
    Reference(Path),
    List(Vec<Term>),
    Range(Vec<Term>),
    Record(Vec<(Name, Term)>),
    Text(SmolStr),
    /// A value that no analysis reads, with the terms inside it.
    Other(Vec<Term>),
}

impl Term {
    /// The terms of a list, of lists in it, or the term itself.
    pub(crate) fn flattened(&self) -> Vec<&Term> {
        match &self.value {
            Value::List(terms) => terms.iter().flat_map(Term::flattened).collect(),
            _ => vec![self],
        }
    }

    /// A field of a record, by its name in lower case.
    pub fn field(&self, name: &str) -> Option<&Term> {
        let Value::Record(fields) = &self.value else { return None };
        fields.iter().find(|(field, _)| field.is(name)).map(|(_, term)| term)
    }

    pub fn literal(&self) -> Option<Number> {
        let Value::Number(digits, _) = &self.value else { return None };
        Number::parse(digits).map(|number| if self.is_negated { -number } else { number })
    }
}

/// A property, a type or a constant of a property set, or a field of a record type.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct PropertyDefinition {
    pub name: Name,
    pub is_constant: bool,
    pub value: Option<Term>,
    pub(crate) named_type: Option<Qualified>,
    pub literals: Vec<Name>,
    pub fields: Vec<PropertyDefinition>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct PropertySet {
    pub names: Vec<Name>,
    pub(crate) imports: Vec<super::Import>,
    pub definitions: Vec<PropertyDefinition>,
}

#[salsa::tracked(returns(ref))]
pub(crate) fn property_set<'db>(db: &'db dyn HirDatabase, declaration: Declaration<'db>) -> PropertySet {
    let root = declaration.syntax(db);
    let node = ast::PropertySet::cast(root.clone());
    node.map(|node| Lowering::new(db, declaration, &root).property_set(&node)).unwrap_or_default()
}

impl Lowering {
    pub(crate) fn property_set(&mut self, node: &ast::PropertySet) -> PropertySet {
        let names = [node.name(), node.end().and_then(|end| end.name())];
        PropertySet {
            names: names.into_iter().filter_map(|name| Some(self.qualified(name)?.as_package())).collect(),
            imports: node.children::<ast::With>().flat_map(|with| self.imports(with.syntax())).collect(),
            definitions: node.definitions().filter_map(|it| self.definition(&it)).collect(),
        }
    }

    fn definition(&mut self, node: &ast::PropertyDefinition) -> Option<PropertyDefinition> {
        let kind = node.property_type();
        let fields = kind.iter().flat_map(|kind| kind.children::<ast::PropertyDefinition>());
        Some(PropertyDefinition {
            name: self.name(node.name())?,
            is_constant: node.has(ConstantKw),
            value: self.term(node.value()),
            named_type: kind.as_ref().and_then(|kind| self.qualified(kind.named())),
            literals: self.names(kind.iter().flat_map(ast::PropertyType::literals)),
            fields: fields.filter_map(|field| self.definition(&field)).collect(),
        })
    }

    /// The associations in a section or a block.
    pub(crate) fn properties(&mut self, container: Option<impl AstNode>) -> Vec<Property> {
        let Some(container) = container else { return Vec::new() };
        container.children().filter_map(|node| self.property(&node, container.range())).collect()
    }

    fn property(&mut self, node: &ast::Property, section: TextRange) -> Option<Property> {
        let last_modes = self.in_modes(node.modes());
        let mut value = |value: ast::ModalValue| {
            Some((self.term(value.value())?, self.in_modes(value.modes()).or_else(|| last_modes.clone())))
        };
        let values = node.values().filter_map(&mut value).collect();
        let classifiers = node.binding().into_iter().flat_map(|binding| binding.classifiers());
        Some(Property {
            name: self.qualified(node.name())?,
            appends: node.has(AppendArrow),
            values,
            applies_to: self.paths(node.applies_to().into_iter().flat_map(|targets| targets.paths())),
            in_binding: classifiers.filter_map(|name| self.qualified(Some(name))).collect(),
            life: self.life(node.range(), section),
            span: self.span(node),
        })
    }

    pub(super) fn term(&mut self, node: Option<ast::Term>) -> Option<Term> {
        let node = node?;
        let kinds = node.token_kinds();
        let terms = |this: &mut Self| node.terms().filter_map(|term| this.term(Some(term))).collect();
        let written = |kind| node.tokens().find(|token| token.kind() == kind).map(|token| SmolStr::new(token.text()));
        let value = match kinds.iter().find(|kind| !matches!(kind, Minus | Plus | NotKw)) {
            Some(Number) => Value::Number(written(Number)?, self.name(node.unit()).map(Box::new)),
            Some(Text) => Value::Text(written(Text)?),
            Some(LParen) => Value::List(terms(self)),
            Some(DotDot) => Value::Range(terms(self)),
            Some(LBracket) => {
                let field = |field: ast::RecordField| Some((self.name(field.name())?, self.term(field.value())?));
                Value::Record(node.fields().filter_map(field).collect())
            }
            Some(ReferenceKw) => Value::Reference(self.path(&node.path()?)),
            Some(TrueKw | FalseKw | AndKw | OrKw | ComputeKw) => Value::Other(terms(self)),
            Some(ValueKw) | None => Value::Named(Box::new(self.qualified(node.name())?)),
            Some(_) => Value::Classifier(Box::new(self.qualified(node.name())?)),
        };
        let is_negated = kinds.iter().filter(|&&kind| kind == Minus).count() % 2 == 1;
        Some(Term { value, is_negated, span: self.span(&node) })
    }
}
