//! The names in property associations and property sets.

use faultnet_dependability::Name;
use rustc_hash::FxHashMap;

use super::Resolver;
use super::classifier::{ANY, Scope};
use crate::def::{self, Property, PropertyDefinition, Qualified, Term, Value};
use crate::diagnostics::duplicate_name;
use crate::items::DeclarationKind;
use crate::scope::{self, Defined};
use crate::symbols::{Candidate, SymbolKind};

/// The properties whose fields and literals decide results.
const QUANTIFYING: [&str; 3] = ["occurrencedistribution", "durationdistribution", "statekind"];

fn symbol(definition: &PropertyDefinition) -> SymbolKind {
    if definition.is_constant { SymbolKind::Constant } else { SymbolKind::Property }
}

impl<'db> Resolver<'db> {
    pub(super) fn property_set(&mut self, set: &'db def::PropertySet) {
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

    fn definition(&mut self, definition: &'db PropertyDefinition) {
        self.findings.define(&definition.name, symbol(definition));
        definition.named_type.iter().for_each(|name| _ = self.property_name(name, true));
        definition.literals.iter().for_each(|it| self.findings.define(it, SymbolKind::Constant));
        definition
            .value
            .iter()
            .for_each(|value| self.typed_term(value, Some((self.declaration, definition)), false, None));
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
            let definition = self.property_name(&property.name, true);
            for (value, modes) in &property.values {
                self.value(value, definition, context);
                // The modes of a contained association may be those of its target.
                self.in_modes(modes, context.map(|it| Scope { is_open: true, ..it }), None);
            }
            property.applies_to.iter().for_each(|path| _ = self.path(targets, path.split().0, ANY));
            property.in_binding.iter().for_each(|name| _ = self.declaration_named(DeclarationKind::Classifier, name));
        }
    }

    pub(crate) fn property_name(&mut self, name: &Qualified, needs_with: bool) -> Option<Defined<'db>> {
        let db = self.db;
        if !self.qualifies(name, needs_with) {
            return None;
        }
        let found = scope::find_definition(db, self.declaration, name);
        let sets = || scope::property_sets(db, self.declaration, name.package.as_ref().map(|set| &set.key));
        match found {
            Some((_, definition)) => self.findings.refer(&name.name, definition.name.span, symbol(definition)),
            None => {
                let definitions = sets().into_iter().flat_map(|set| &def::property_set(db, set).definitions);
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
        self.value(term, None, context);
    }

    /// A term that is given to a property.
    pub(super) fn value(&mut self, term: &Term, property: Option<Defined<'db>>, context: Option<Scope<'db>>) {
        // The built-in sets follow one version of the standard library, so a word that they lack is an error only
        // where it would change a result.
        let is_strict = property.is_some_and(|(set, it)| {
            !set.file(self.db).is_builtin(self.db) || QUANTIFYING.iter().any(|name| it.name.is(name))
        });
        self.typed_term(term, property, is_strict, context);
    }

    fn typed_term(&mut self, term: &Term, of: Option<Defined<'db>>, is_strict: bool, context: Option<Scope<'db>>) {
        let of = of.map(|it| scope::follow_types(self.db, it));
        match &term.value {
            Value::Named(name) if name.package.is_some() => _ = self.property_name(name, false),
            Value::Named(name) => {
                let is_constant = scope::find_definition(self.db, self.declaration, name).is_some();
                self.literal(&name.name, of, is_strict && !is_constant)
            }
            Value::Number(_, unit) => unit.iter().for_each(|it| self.literal(it, of, false)),
            Value::Classifier(name) => _ = self.declaration_named(DeclarationKind::Classifier, name),
            Value::Reference(path) => _ = self.path(context, path.split().0, ANY),
            Value::List(terms) | Value::Range(terms) | Value::Other(terms) => {
                terms.iter().for_each(|it| self.typed_term(it, of, is_strict, context))
            }
            Value::Record(fields) => {
                for (name, value) in fields {
                    let field = of.and_then(|(set, record)| {
                        let names: Vec<&Name> = record.fields.iter().map(|it| &it.name).collect();
                        let wanted = is_strict.then(|| format!("a field of `{}`", record.name));
                        Some((set, &record.fields[self.one_of(name, &names, SymbolKind::Property, wanted)?]))
                    });
                    self.typed_term(value, field, is_strict, context);
                }
            }
            // No literal has quotes.
            Value::Text(text) => self.literal(&Name::new(text.clone(), term.span), of, is_strict),
        }
    }

    /// A literal of an enumeration, or a unit.
    fn literal(&mut self, name: &Name, of: Option<Defined<'db>>, is_strict: bool) {
        let Some((_, of)) = of else { return };
        let wanted = is_strict.then(|| format!("a value of `{}`", of.name));
        self.one_of(name, &of.literals.iter().collect::<Vec<_>>(), SymbolKind::Constant, wanted);
    }

    /// Reports a name that is not among some, if there are any and `wanted` says what they are.
    fn one_of(&mut self, name: &Name, among: &[&Name], kind: SymbolKind, wanted: Option<String>) -> Option<usize> {
        let found = among.iter().position(|it| it.key == name.key);
        let candidates = || among.iter().map(|it| Candidate::named(it, kind)).collect();
        match (found, wanted) {
            (Some(index), _) => self.findings.refer(name, among[index].span, kind),
            (None, Some(wanted)) if !among.is_empty() => _ = self.findings.unresolved(name, &wanted, candidates()),
            (None, _) => self.findings.offer(name, candidates),
        }
        found
    }
}
