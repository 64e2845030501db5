//! The names in property associations and property sets.

use rustc_hash::FxHashMap;

use super::Resolver;
use super::classifier::{ANY, Scope};
use crate::diagnostics::duplicate_name;
use crate::findings::{Candidate, SymbolKind};
use crate::hir::{self, Property, PropertyDefinition, Qualified, Term, Value};
use crate::items::{Declaration, DeclarationKind};
use crate::scope;

fn symbol(definition: &PropertyDefinition) -> SymbolKind {
    if definition.is_constant { SymbolKind::Constant } else { SymbolKind::Property }
}

impl<'db> Resolver<'db> {
    pub(super) fn property_set(&mut self, set: &hir::PropertySet) {
        if let Some(first) = set.names.first() {
            set.names.iter().for_each(|name| self.findings.refer(name, first.span, SymbolKind::Package));
        }
        self.imports(&set.imports);
        let mut declared = FxHashMap::default();
        for definition in &set.definitions {
            if let Some(earlier) = declared.insert(&definition.name.key, &definition.name) {
                self.findings.report(duplicate_name::between(&definition.name, earlier));
            }
            self.definition(definition);
        }
    }

    fn definition(&mut self, definition: &PropertyDefinition) {
        self.findings.define(&definition.name, symbol(definition));
        definition.named_type.iter().for_each(|name| _ = self.property_name(name, true));
        definition.value.iter().for_each(|value| self.term(value, None));
        definition.fields.iter().for_each(|field| self.definition(field));
    }

    /// `applies to` paths start at `targets`, and references at `context`.
    pub(crate) fn properties(
        &mut self,
        properties: &[Property],
        targets: Option<Scope<'db>>,
        context: Option<Scope<'db>>,
    ) {
        for property in properties {
            self.property_name(&property.name, true);
            for (value, modes) in &property.values {
                self.term(value, context);
                // The modes of a contained association may be those of its target.
                self.in_modes(modes, context.map(|it| Scope { is_open: true, ..it }), None);
            }
            property.applies_to.iter().for_each(|path| _ = self.path(targets, path.split().0, ANY));
            property.in_binding.iter().for_each(|name| _ = self.declaration_named(DeclarationKind::Classifier, name));
        }
    }

    pub(crate) fn property_name(
        &mut self,
        name: &Qualified,
        needs_with: bool,
    ) -> Option<(Declaration<'db>, &'db PropertyDefinition)> {
        let db = self.db;
        if name.package.as_ref().is_some_and(|set| !self.qualifier(set, needs_with)) {
            return None;
        }
        let found = scope::find_definition(db, self.declaration, name);
        let sets = || scope::property_sets(db, self.declaration, name.package.as_ref().map(|set| &set.key));
        match found {
            Some((_, definition)) => self.findings.refer(&name.name, definition.name.span, symbol(definition)),
            None => {
                let definitions = sets().into_iter().flat_map(|set| &hir::property_set(db, set).definitions);
                let candidates = definitions.map(|it| Candidate::named(&it.name, symbol(it))).collect();
                let wanted =
                    name.package.as_ref().map_or("a predeclared property".into(), |set| format!("defined in `{set}`"));
                self.findings.unresolved(&name.name, &wanted, candidates);
                if name.package.is_none() {
                    self.offer_packages(&name.name);
                }
            }
        }
        found
    }

    pub(crate) fn term(&mut self, term: &Term, context: Option<Scope<'db>>) {
        match &term.value {
            Value::Named(name) if name.package.is_some() => _ = self.property_name(name, false),
            Value::Classifier(name) => _ = self.declaration_named(DeclarationKind::Classifier, name),
            Value::Reference(path) => _ = self.path(context, path.split().0, ANY),
            Value::List(terms) | Value::Range(terms) | Value::Other(terms) => {
                terms.iter().for_each(|it| self.term(it, context))
            }
            Value::Record(fields) => fields.iter().for_each(|(_, value)| self.term(value, context)),
            Value::Named(_) | Value::Number(..) | Value::Text(_) => {}
        }
    }
}
