//! What resolving names yields: diagnostics, what each name refers to, and what could stand at the cursor.

use rustc_hash::FxHashSet;
use smol_str::SmolStr;

use crate::diagnostics::{Diagnostic, unresolved_name};
use crate::name::Name;
use crate::span::Span;

/// Put into a copy of the text at the cursor. The name that holds it resolves to nothing, and the candidates that
/// the resolver considered for it are the completions.
pub const COMPLETION_MARKER: &str = "faultnetCursor";

/// What a name stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum SymbolKind {
    Package,
    Classifier,
    Prototype,
    Feature,
    Subcomponent,
    Connection,
    Flow,
    Call,
    Mode,
    Transition,
    Property,
    Constant,
    ErrorModel,
    ErrorType,
    State,
    Event,
    Propagation,
    /// A symbolic rate or probability, which no declaration defines.
    Parameter,
}

/// A name in the text and the name that declares it, which may be itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Reference {
    pub span: Span,
    pub target: Span,
    pub kind: SymbolKind,
}

/// A name that would resolve at some place.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Candidate {
    pub text: SmolStr,
    pub kind: SymbolKind,
}

impl Candidate {
    pub(crate) fn new(text: impl Into<SmolStr>, kind: SymbolKind) -> Candidate {
        Candidate { text: text.into(), kind }
    }

    pub(crate) fn named(name: &Name, kind: SymbolKind) -> Candidate {
        Candidate { text: name.text.clone(), kind }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Findings {
    pub(crate) diagnostics: Vec<Diagnostic>,
    pub(crate) references: Vec<Reference>,
    pub(crate) completions: Vec<Candidate>,
    pub(crate) symbols: Vec<Name>,
    /// The effective rate or probability of each trigger.
    pub(crate) occurrences: Vec<(Span, crate::dependability::Distribution)>,
    /// Declarations of propagations that match by name, and so must keep the same one.
    pub(crate) partners: Vec<(Span, Span)>,
}

impl Findings {
    pub(crate) fn report(&mut self, diagnostic: Diagnostic) {
        self.diagnostics.push(diagnostic);
    }

    /// Instances of one declaration give the same findings again and again.
    pub(crate) fn deduplicate(&mut self) {
        let mut seen = FxHashSet::default();
        self.diagnostics.retain(|it| seen.insert((it.code.name, it.span, it.message.clone())));
        let mut seen = FxHashSet::default();
        self.references.retain(|it| seen.insert(*it));
        let mut seen = FxHashSet::default();
        self.partners.retain(|it| seen.insert(*it));
    }

    pub(crate) fn define(&mut self, name: &Name, kind: SymbolKind) {
        self.refer(name, name.span, kind);
    }

    pub(crate) fn refer(&mut self, name: &Name, target: Span, kind: SymbolKind) {
        self.references.push(Reference { span: name.span, target, kind });
    }

    /// Reports that `name` is not `wanted`, which reads like "a state of `Sensor`".
    pub(crate) fn unresolved(&mut self, name: &Name, wanted: &str, candidates: Vec<Candidate>) -> &mut Diagnostic {
        let diagnostic = unresolved_name::not_found(name, wanted, &candidates);
        self.offer(name, || candidates);
        self.diagnostics.push_mut(diagnostic)
    }

    /// Records the candidates for a name, if it is the one at the cursor.
    pub(crate) fn offer(&mut self, name: &Name, candidates: impl FnOnce() -> Vec<Candidate>) {
        if name.text.contains(COMPLETION_MARKER) {
            self.completions.extend(candidates());
        }
    }
}
