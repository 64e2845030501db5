//! What resolving names yields: diagnostics, what each name refers to, and what could stand at the cursor.

use faultnet_dependability::{Name, Span};
use rustc_hash::FxHashSet;

use crate::diagnostics::{Diagnostic, unresolved_name};
use crate::symbols::{COMPLETION_MARKER, Candidate, Reference, SymbolKind};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Findings {
    pub diagnostics: Vec<Diagnostic>,
    pub references: Vec<Reference>,
    pub completions: Vec<Candidate>,
    pub symbols: Vec<Name>,
    /// The effective rate or probability of each trigger.
    pub occurrences: Vec<(Span, faultnet_dependability::Distribution)>,
    /// Declarations of propagations that match by name, and so must keep the same one.
    pub partners: Vec<(Span, Span)>,
}

impl Findings {
    pub fn report(&mut self, diagnostic: Diagnostic) {
        self.diagnostics.push(diagnostic);
    }

    /// Instances of one declaration give the same findings again and again.
    pub fn deduplicate(&mut self) {
        let mut seen = FxHashSet::default();
        self.diagnostics.retain(|it| seen.insert((it.code.name, it.span, it.message.clone())));
        let mut seen = FxHashSet::default();
        self.references.retain(|it| seen.insert(*it));
        let mut seen = FxHashSet::default();
        self.partners.retain(|it| seen.insert(*it));
    }

    pub fn define(&mut self, name: &Name, kind: SymbolKind) {
        self.refer(name, name.span, kind);
    }

    pub fn refer(&mut self, name: &Name, target: Span, kind: SymbolKind) {
        self.references.push(Reference { span: name.span, target, kind });
    }

    /// Reports that `name` is not `wanted`, which reads like "a state of `Sensor`".
    pub fn unresolved(&mut self, name: &Name, wanted: &str, candidates: Vec<Candidate>) -> &mut Diagnostic {
        let diagnostic = unresolved_name::not_found(name, wanted, &candidates);
        self.offer(name, || candidates);
        self.diagnostics.push_mut(diagnostic)
    }

    /// Records the candidates for a name, if it is the one at the cursor.
    pub fn offer(&mut self, name: &Name, candidates: impl FnOnce() -> Vec<Candidate>) {
        if name.text.contains(COMPLETION_MARKER) {
            self.completions.extend(candidates());
        }
    }
}
