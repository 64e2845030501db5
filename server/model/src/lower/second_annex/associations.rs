//! The EMV2 properties of an element, with their precedence.

use super::SecondAnnex;
use super::types::Token;
use crate::hir::{self, Property, Qualified, Term, path_key};
use crate::items::Declaration;
use crate::name::{Key, Name};
use crate::scope;

/// A property for an element of one component. Of two that fit, the later one wins.
#[derive(Clone)]
pub(super) struct Association<'db> {
    /// The component in whose text it stands.
    context: usize,
    from: Declaration<'db>,
    pub(super) property: &'db Property,
    element: Vec<&'db Name>,
}

/// A machine of modes, and some of its states.
pub(super) type Modes = (usize, Vec<usize>);

impl<'db> SecondAnnex<'_, '_, 'db> {
    /// Inner components and old declarations go first.
    pub(super) fn gather_associations(&mut self) {
        let (db, instance) = (self.builder.db, self.builder.instance);
        for context in (0..self.parts.len()).rev() {
            for from in self.parts[context].view.behavior.into_iter().chain(instance.lineage(context)) {
                let own = scope::emv2_of(db, from).into_iter().flat_map(|it| &it.properties);
                own.for_each(|property| self.associate(context, from, property));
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
                            .for_each(|it| self.associate(it, from, property));
                    }
                }
                classifier.properties.iter().for_each(|property| self.associate(context, from, property));
            }
        }
    }

    fn associate(&mut self, context: usize, from: Declaration<'db>, property: &'db Property) {
        if !property.life.includes(self.builder.iteration) {
            return;
        }
        for path in &property.applies_to {
            for (component, rest) in self.builder.instance.descend(context, from, &path.segments) {
                let element = rest.iter().map(|it| &it.name).collect();
                self.parts[component].associations.push(Association { context, from, property, element });
            }
        }
    }

    /// The association for one of `elements`, the first of them that has one. One for a type of it comes first.
    pub(super) fn association(
        &mut self,
        component: usize,
        name: &str,
        elements: &[Key],
        token: Option<&Token<'db>>,
    ) -> Option<Association<'db>> {
        let (db, own) = (self.builder.db, self.builder.instance.components[component].classifier?);
        let mut all: Vec<&Association> = self.parts[component].associations.iter().rev().collect();
        let of_libraries: Vec<Association> = (token.into_iter().flatten().map(|it| it.0))
            .flat_map(|from| hir::emv2_block(db, from).properties.iter().map(move |it| (from, it)))
            .flat_map(|(from, property)| {
                property.applies_to.iter().map(move |it| Association {
                    context: component,
                    from,
                    property,
                    element: it.segments.iter().map(|it| &it.name).collect(),
                })
            })
            .collect();
        all.extend(&of_libraries);
        all.retain(|it| it.property.name.name.is(name));
        let for_type = |key: &Key| {
            all.iter().find(|it| {
                let Some(((last, before), token)) = it.element.split_last().zip(token) else { return false };
                let written = Some(vec![vec![Qualified { package: None, name: (*last).clone(), rest: Vec::new() }]]);
                let set = || scope::expand(db, it.from, &written).or_else(|| scope::expand(db, own, &written));
                path_key(before.iter().copied()) == *key && set().is_some_and(|set| self.is_among(token, &set))
            })
        };
        let for_whole = |key: &Key| all.iter().find(|it| path_key(it.element.iter().copied()) == *key);
        let found = elements
            .iter()
            .find_map(|key| for_type(key).or_else(|| for_whole(key)))
            .or_else(|| for_type(&Key::default()))?;
        let (found, property) = (Association::clone(found), found.property);
        // What it overrides has been looked at too.
        let overridden =
            all.iter().filter(|it| elements.iter().any(|key| key.covers(&path_key(it.element.iter().copied()))));
        self.consumed.extend(overridden.map(|it| it.property.span).chain([property.span]).collect::<Vec<_>>());
        if !property.in_binding.is_empty() {
            self.builder.refuse(property.span, "an EMV2 property that depends on the binding", "Give it one value.");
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
