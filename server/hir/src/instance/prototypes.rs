//! The classifier that a name stands for once prototypes are bound.

use std::rc::Rc;

use faultnet_dependability::Key;

use super::Instance;
use crate::def::{self, ClassifierName, PrototypeBinding};
use crate::items::{Declaration, DeclarationKind};
use crate::scope::{self, Inherited};

/// The actuals of each bound prototype. The first entry for a name wins.
pub(super) type Environment<'db> = Rc<Vec<(Key, Vec<Actual<'db>>)>>;

#[derive(Clone, Default)]
pub(super) struct Actual<'db> {
    pub(super) classifier: Option<Declaration<'db>>,
    pub(super) bindings: Environment<'db>,
}

impl Actual<'_> {
    pub(super) fn has_bindings(&self) -> bool {
        !self.bindings.is_empty()
    }
}

impl<'db> Instance<'db> {
    /// The bindings in force inside a classifier: those it is given, then those it gives to its ancestors.
    pub(super) fn environment(&mut self, actual: Actual<'db>) -> Environment<'db> {
        let Some(classifier) = actual.classifier else { return actual.bindings };
        let mut inside = actual;
        for &owner in &scope::lineage(self.db, classifier).declarations {
            let data = def::classifier(self.db, owner);
            if let Some(parent) = &data.extends
                && scope::find(self.db, owner, DeclarationKind::Classifier, &parent.name).is_none()
            {
                self.missing.push((owner, &parent.name));
            }
            for binding in data.bindings.iter().chain(data.extends.iter().flat_map(|parent| &parent.bindings)) {
                let bound = self.bound(&inside, owner, binding);
                Rc::make_mut(&mut inside.bindings).push(bound);
            }
        }
        inside.bindings
    }

    fn bound(
        &mut self,
        within: &Actual<'db>,
        owner: Declaration<'db>,
        binding: &'db PrototypeBinding,
    ) -> (Key, Vec<Actual<'db>>) {
        (binding.formal.key.clone(), binding.actuals.iter().map(|name| self.actual_in(within, owner, name)).collect())
    }

    pub(super) fn as_actual(&self, component: usize) -> Actual<'db> {
        let component = &self.components[component];
        Actual { classifier: component.classifier, bindings: component.environment.clone() }
    }

    pub(super) fn actual(&mut self, parent: usize, owner: Declaration<'db>, name: &'db ClassifierName) -> Actual<'db> {
        self.actual_in(&self.as_actual(parent), owner, name)
    }

    pub(super) fn actual_of(&mut self, parent: usize, member: &'db Inherited<'db>) -> Actual<'db> {
        member.classifier().map(|(owner, name)| self.actual(parent, owner, name)).unwrap_or_default()
    }

    /// The actual for one element of an array, when its prototype is bound to a list.
    pub(super) fn element_of_prototype(
        &self,
        parent: usize,
        member: &Inherited<'db>,
        position: usize,
    ) -> Option<Actual<'db>> {
        let name = &member.classifier()?.1.name;
        scope::prototype_named(self.db, self.components[parent].classifier?, name)?;
        let (_, actuals) = self.components[parent].environment.iter().find(|(formal, _)| *formal == name.name.key)?;
        actuals.get(position).cloned()
    }

    pub(super) fn actual_in(
        &mut self,
        within: &Actual<'db>,
        owner: Declaration<'db>,
        name: &'db ClassifierName,
    ) -> Actual<'db> {
        let (mut owner, mut written) = (owner, &name.name);
        if let Some(prototype) = within.classifier.and_then(|it| scope::prototype_named(self.db, it, written)) {
            let bound = within.bindings.iter().find(|(formal, _)| *formal == written.name.key);
            if let Some(actual) = bound.and_then(|(_, actuals)| actuals.first()) {
                return actual.clone();
            }
            let Some((declared_in, constraint)) = prototype.classifier() else { return Actual::default() };
            (owner, written) = (declared_in, &constraint.name);
        }
        let classifier = scope::find(self.db, owner, DeclarationKind::Classifier, written);
        if classifier.is_none() {
            self.missing.push((owner, written));
        }
        Actual { classifier, bindings: Rc::new(name.bindings.iter().map(|it| self.bound(within, owner, it)).collect()) }
    }
}
