//! The EMV2 properties of an element, with their precedence.

use std::cmp::Reverse;

use super::SecondAnnex;
use super::types::Token;
use crate::hir::{self, Property, Qualified, Term, path_key};
use crate::items::Declaration;
use crate::name::{Key, Name};
use crate::scope;

/// A property for an element of one component.
#[derive(Clone)]
pub(super) struct Association<'db> {
    /// The component in whose text it stands.
    context: usize,
    from: Declaration<'db>,
    /// Higher for an outer component, and for a newer classifier.
    pub(super) level: usize,
    /// Whether it picks some elements of an array.
    is_indexed: bool,
    pub(super) property: &'db Property,
    pub(super) element: Vec<&'db Name>,
}

/// A machine of modes, and some of its states.
pub(super) type Modes = (usize, Vec<usize>);

impl<'db> SecondAnnex<'_, '_, 'db> {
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
                let classifier = hir::classifier(db, from);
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
        self.unaimed.extend(property.applies_to.is_empty().then_some(property));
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
        let (db, (last, before)) = (self.builder.db, association.element.split_last()?);
        (path_key(before.iter().copied()) == *element).then_some(())?;
        let written = Some(vec![vec![Qualified { package: None, name: (*last).clone(), rest: Vec::new() }]]);
        let own = self.builder.instance.components[component].classifier;
        scope::expand(db, association.from, &written).or_else(|| scope::expand(db, own?, &written))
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

    /// The association for one of `elements`. One for a type of it comes first, then the higher level, single elements, the nearer type,
    /// the earlier element, and the later text.
    pub(super) fn association(
        &mut self,
        component: usize,
        name: &str,
        elements: &[Key],
        token: Option<&Token<'db>>,
    ) -> Option<Association<'db>> {
        let db = self.builder.db;
        let of_libraries: Vec<Association> = (token.into_iter().flatten().map(|it| it.0))
            .flat_map(|from| hir::emv2_block(db, from).properties.iter().map(move |it| (from, it)))
            .flat_map(|(from, property)| {
                let element = |path: &'db hir::Path| path.segments.iter().map(|it| &it.name).collect();
                property.applies_to.iter().map(move |it| Association {
                    context: component,
                    from,
                    level: 0,
                    is_indexed: false,
                    property,
                    element: element(it),
                })
            })
            .collect();
        let depth = |token: &Token<'db>| token.iter().map(|&it| scope::type_ancestors(db, it).0.len()).sum::<usize>();
        let for_type = |association: &Association<'db>, key: &Key| {
            let (named, token) = (self.types_named(component, association, key)?, token?);
            let fitting = named.iter().filter(|it| self.is_among(token, std::slice::from_ref(it)));
            fitting.map(|it| (depth(it), named.len() == 1)).max()
        };
        let rank = |it: &Association<'db>| {
            let typed = elements.iter().enumerate().find_map(|(index, key)| Some((2, for_type(it, key)?, index)));
            let whole =
                || Some((1, (0, false), elements.iter().position(|key| *key == path_key(it.element.iter().copied()))?));
            let (class, nearness, index) =
                typed.or_else(whole).or_else(|| Some((0, for_type(it, &Key::default())?, 0)))?;
            Some((class, it.level, (it.is_indexed, nearness), Reverse(index)))
        };
        let all = of_libraries.iter().chain(&self.parts[component].associations);
        let fitting: Vec<_> =
            all.filter(|it| it.property.name.name.is(name)).filter_map(|it| Some((rank(it)?, it))).collect();
        let (best, found) = fitting.iter().max_by_key(|it| it.0).map(|(rank, it)| (*rank, Association::clone(it)))?;
        // What is overridden in the usual way is not missed. Any other loser is reported, unless it wins elsewhere.
        let overridden =
            fitting.iter().filter(|(rank, _)| rank.1 < best.1 || rank.1 == best.1 && rank.3 == best.3 && *rank < best);
        self.consumed
            .extend(overridden.map(|(_, it)| it.property.span).chain([found.property.span]).collect::<Vec<_>>());
        if !found.property.in_binding.is_empty() {
            self.builder.refuse(
                found.property.span,
                "an EMV2 property that depends on the binding",
                "Give it one value.",
            );
        }
        Some(found)
    }

    /// The value of a property that must have only one.
    pub(super) fn property(
        &mut self,
        component: usize,
        name: &str,
        elements: &[Key],
        token: Option<&Token<'db>>,
    ) -> Option<(Declaration<'db>, &'db Term)> {
        let Association { from, property, .. } = self.association(component, name, elements, token)?;
        if property.values.iter().any(|(_, modes)| modes.is_some()) {
            self.builder.refuse(
                property.span,
                "a value of this property that depends on the mode",
                "Give it one value.",
            );
        }
        let (from, term, _) = scope::follow_constants(self.builder.db, from, &property.values.first()?.0);
        Some((from, term))
    }

    /// The values of an association, each with the modes in which it holds if those are not all.
    pub(super) fn by_mode(
        &mut self,
        component: usize,
        association: &Association<'db>,
    ) -> Vec<(Declaration<'db>, &'db Term, Option<Modes>)> {
        let (Association { context, from, property, .. }, db) = (association, self.builder.db);
        let named =
            Some(property.values.iter().flat_map(|(_, modes)| modes.iter().flatten().cloned()).collect::<Vec<_>>())
                .filter(|it| !it.is_empty());
        let context = self.builder.modal_context(*context, component, &named);
        self.builder.resolve_modes(context, &named);
        let view = named.and_then(|_| self.builder.mode_view(context));
        let mut left: Vec<usize> =
            view.iter().flat_map(|it| &it.modes).flat_map(|(_, states)| states.clone()).collect();
        let mut values = Vec::new();
        for (term, modes) in &property.values {
            let own = view.as_ref().map(|view| {
                let is_named = |state: &mut usize| {
                    modes.as_ref().is_none_or(|modes| {
                        modes.iter().filter_map(|it| view.find(&it.mode.key)).any(|it| it.1.contains(state))
                    })
                };
                (view.machine, left.extract_if(.., is_named).collect())
            });
            let (from, term, _) = scope::follow_constants(db, *from, term);
            values.push((from, term, own));
        }
        if !left.is_empty() {
            self.builder.refuse(
                property.span,
                "an occurrence for only some of the modes",
                "End it with a value for the others.",
            );
        }
        values
    }
}
