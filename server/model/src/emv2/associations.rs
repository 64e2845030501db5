//! The EMV2 properties of an element, with their precedence.

use std::cmp::Reverse;

use faultnet_dependability::{Condition, Key, Name, Span};
use faultnet_hir::def::{self, Property, Qualified, Term, path_key};
use faultnet_hir::instance::Bound;
use faultnet_hir::items::Declaration;
use faultnet_hir::scope;

use super::Emv2Lowering;
use super::types::Token;
use crate::builder::When;

/// A property for an element of one component.
#[derive(Clone)]
pub(super) struct Association<'db> {
    /// The component in whose text it stands.
    context: usize,
    pub(super) from: Declaration<'db>,
    /// Higher for an outer component, and for a newer classifier.
    pub(super) level: usize,
    /// Whether it picks some elements of an array.
    is_indexed: bool,
    pub(super) property: &'db Property,
    pub(super) element: Vec<&'db Name>,
}

/// One value of a property for an element.
#[derive(Clone)]
pub(super) struct PropertyValue<'db> {
    pub(super) from: Declaration<'db>,
    pub(super) term: &'db Term,
    /// The modes and bindings in which it is the one that counts.
    pub(super) modes: When,
    pub(super) level: usize,
    /// The end of the path after `applies to` that gave it.
    pub(super) target: Option<Span>,
    /// Whether it stands on the error type, and not on the element.
    pub(super) is_of_type: bool,
}

/// Whether a value that stands on an error type counts for an element that has the type.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum TypeValues {
    Count,
    Skip,
}

/// What an association names, the most exact last.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Aim {
    Type,
    Element,
    TypeOfElement,
}

/// The higher one wins.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Precedence {
    is_of_element: bool,
    level: usize,
    aim: Aim,
    is_indexed: bool,
    /// The depth of the named type in its hierarchy, and whether it is named alone and not in a set.
    nearness: (usize, bool),
    element: Reverse<usize>,
}

impl Precedence {
    /// Whether it loses in a way that its author will have meant.
    fn is_overridden_by(self, best: Precedence) -> bool {
        self.aim == Aim::Type
            || self.level < best.level
            || self.level == best.level && self.element == best.element && self < best
    }
}

impl<'db> Emv2Lowering<'_, '_, 'db> {
    /// Inner components and old declarations go first.
    pub(super) fn gather_associations(&mut self) {
        let (db, instance) = (self.builder.db, self.builder.instance);
        let mut level = 0;
        for context in (0..self.parts.len()).rev() {
            for from in self.parts[context].view.behavior.into_iter().chain(instance.lineage(context)) {
                level += 1;
                let own = scope::emv2_of(db, from).into_iter().flat_map(|it| &it.properties);
                own.for_each(|property| self.associate(context, from, level, property));
                if Some(from) == self.parts[context].view.behavior {
                    continue;
                }
                let classifier = def::classifier(db, from);
                for member in &classifier.members {
                    let is_it = |child: &usize| {
                        instance.components[*child].member.and_then(|it| it.name()).map(|it| &it.key)
                            == member.name.as_ref().map(|it| &it.key)
                    };
                    for property in &member.properties {
                        instance.components[context]
                            .children
                            .clone()
                            .filter(is_it)
                            .for_each(|it| self.associate(it, from, level, property));
                    }
                }
                classifier.properties.iter().for_each(|property| self.associate(context, from, level, property));
            }
        }
    }

    fn associate(&mut self, context: usize, from: Declaration<'db>, level: usize, property: &'db Property) {
        if !property.life.includes(self.builder.iteration) {
            return;
        }
        self.unaimed.extend(property.applies_to.is_empty().then_some((context, from, property)));
        for path in &property.applies_to {
            let is_indexed = path.segments.iter().any(|it| !it.indices.is_empty());
            for (component, rest) in self.builder.instance.descend(context, from, &path.segments) {
                let element = rest.iter().map(|it| &it.name).collect();
                self.parts[component].associations.push(Association {
                    context,
                    from,
                    level,
                    is_indexed,
                    property,
                    element,
                });
            }
        }
    }

    /// The types that an association names after an element; with an empty key, by themselves.
    fn types_named(&self, component: usize, association: &Association<'db>, element: &Key) -> Option<Vec<Token<'db>>> {
        let (last, before) = association.element.split_last()?;
        (path_key(before.iter().copied()) == *element).then_some(())?;
        self.type_named(component, association.from, last)
    }

    /// The types of a name at the end of a path after `applies to`.
    pub(super) fn type_named(&self, component: usize, from: Declaration<'db>, name: &Name) -> Option<Vec<Token<'db>>> {
        let db = self.builder.db;
        let written = Some(vec![vec![Qualified { package: None, name: name.clone(), rest: Vec::new() }]]);
        let own = self.builder.instance.components[component].classifier;
        scope::expand(db, from, &written).or_else(|| scope::expand(db, own?, &written))
    }

    /// The subtypes of some types that a property gives a value for one of `elements`.
    pub(super) fn subtypes_with(
        &self,
        component: usize,
        name: &str,
        elements: &[Key],
        tokens: &[Token<'db>],
    ) -> Vec<Token<'db>> {
        let all = self.parts[component].associations.iter().filter(|it| it.property.name.name.is(name));
        let named = all.flat_map(|it| elements.iter().filter_map(|key| self.types_named(component, it, key))).flatten();
        named
            .filter(|it| !tokens.contains(it) && self.is_among(it, tokens))
            .collect::<indexmap::IndexSet<_>>()
            .into_iter()
            .collect()
    }

    /// The associations for one of `elements`, the one that wins first. Of two alike, the later text wins.
    fn ranked(
        &self,
        component: usize,
        name: &str,
        elements: &[Key],
        token: Option<&Token<'db>>,
    ) -> Vec<(Precedence, Association<'db>)> {
        let db = self.builder.db;
        let mut of_libraries = Vec::new();
        for &(from, _) in token.into_iter().flatten() {
            for property in def::emv2_block(db, from).properties.iter().filter(|it| it.name.name.is(name)) {
                of_libraries.extend(property.applies_to.iter().map(|path| {
                    let element = path.segments.iter().map(|it| &it.name).collect();
                    Association { context: component, from, level: 0, is_indexed: false, property, element }
                }));
            }
        }
        let depth = |token: &Token<'db>| token.iter().map(|&it| scope::type_ancestors(db, it).0.len()).sum::<usize>();
        let nearness = |association: &Association<'db>, key: &Key| {
            let (token, named) = (token?, self.types_named(component, association, key)?);
            let fitting = named.iter().filter(|it| self.is_among(token, std::slice::from_ref(it)));
            fitting.map(|it| (depth(it), named.len() == 1)).max()
        };
        let precedence = |association: &Association<'db>| {
            let mut keys = elements.iter().enumerate();
            let typed = keys.find_map(|(index, key)| Some((Aim::TypeOfElement, nearness(association, key)?, index)));
            let whole = || {
                let named = path_key(association.element.iter().copied());
                Some((Aim::Element, (0, false), elements.iter().position(|key| *key == named)?))
            };
            let of_type = || Some((Aim::Type, nearness(association, &Key::default())?, 0));
            let (aim, nearness, index) = typed.or_else(whole).or_else(of_type)?;
            let Association { level, is_indexed, .. } = *association;
            Some(Precedence {
                is_of_element: aim != Aim::Type,
                aim,
                level,
                is_indexed,
                nearness,
                element: Reverse(index),
            })
        };
        let all = of_libraries.iter().chain(&self.parts[component].associations).rev();
        let named = all.filter(|it| it.property.name.name.is(name));
        let mut fitting: Vec<_> = named.filter_map(|it| Some((precedence(it)?, it.clone()))).collect();
        fitting.sort_by_key(|(precedence, _)| Reverse(*precedence));
        fitting
    }

    /// The values of a property, of which at most one holds at a time. In the modes for which the winning association
    /// has no value, the next one counts.
    pub(super) fn values(
        &mut self,
        component: usize,
        name: &str,
        elements: &[Key],
        token: Option<&Token<'db>>,
        type_values: TypeValues,
    ) -> Vec<PropertyValue<'db>> {
        let ranked = self.ranked(component, name, elements, token);
        let Some(&(best, _)) = ranked.first() else { return Vec::new() };
        let (mut values, mut left) = (Vec::new(), Condition::TRUE);
        for (precedence, association) in ranked {
            let is_skipped = precedence.aim == Aim::Type && type_values == TypeValues::Skip;
            if left.is_false() || is_skipped {
                // Any other loser is reported, unless it wins elsewhere.
                self.consumed.extend(precedence.is_overridden_by(best).then_some(association.property.span));
                continue;
            }
            self.consumed.insert(association.property.span);
            let bound = self.in_binding(component, &association);
            for (term, modes) in &association.property.values {
                let context = self.builder.modal_context(association.context, component, modes);
                let holds = self.in_modes(context, modes).and(bound.clone());
                let modes = self.simplified(left.clone().and(holds.clone()));
                left = self.simplified(left.and(!holds));
                let (from, term, _) = scope::follow_constants(self.builder.db, association.from, term);
                let (target, is_of_type) = (association.element.last().map(|it| it.span), precedence.aim == Aim::Type);
                let value = PropertyValue { from, term, modes, level: association.level, target, is_of_type };
                values.extend((!value.modes.is_false()).then_some(value));
            }
        }
        values
    }

    /// When the component is bound to one of the platforms that an association names, if it names any.
    fn in_binding(&mut self, component: usize, association: &Association<'db>) -> When {
        let (db, instance, named) = (self.builder.db, self.builder.instance, &association.property.in_binding);
        if named.is_empty() {
            return Condition::TRUE;
        }
        let kind = faultnet_hir::items::DeclarationKind::Classifier;
        let wanted: Vec<_> = named.iter().filter_map(|it| scope::find(db, association.from, kind, it)).collect();
        let own = instance.bindings.iter().filter(|it| it.bound == Bound::Component(component));
        let fitting = own.filter(|binding| instance.lineage(binding.platform).any(|it| wanted.contains(&it)));
        Condition::any(fitting.map(|it| self.builder.binding_active(it)))
    }
}
