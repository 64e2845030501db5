//! Lowers SLIM to a [`Network`]. A model is one file, and is checked by instantiating its implementations.

mod behaviour;
mod divisors;
mod faults;
mod invariants;
mod members;
mod reach;
mod terms;
mod timing;
mod units;

use faultnet_dependability::hybrid::{Network, Term};
use faultnet_dependability::{File, Key, Location, Name, Span};
use faultnet_hir::db::{Db, HirDatabase, SourceFile, is_slim, parse};
use faultnet_hir::findings::Findings;
use faultnet_hir::symbols::{Candidate, SymbolKind};
use faultnet_syntax::SyntaxKind::{self, *};
use faultnet_syntax::{SyntaxNode, TextRange, TextSize, ast};
use indexmap::IndexMap;
use terms::Type;

use crate::diagnostics::{Diagnostic, Severity, duplicate_name};
use crate::reporting::{distinct, syntax_diagnostics};

pub use reach::reach_in_model;

/// What a name in a component stands for.
#[derive(Clone, Copy, PartialEq)]
enum Entity {
    Variable(usize),
    Port { channel: usize, is_out: bool },
    Propagation { channel: usize, is_out: bool },
    Event { channel: usize, rate: Option<f64> },
    Mode(usize),
    Part(usize),
}

/// An instance of a component or of an error model. It has the index of its automaton.
#[derive(Default)]
struct Scope {
    names: IndexMap<Key, (Name, Entity)>,
    /// The items of its type and its implementation.
    items: Vec<SyntaxNode>,
    parent: Option<usize>,
    error_model: Option<usize>,
    /// The channel by which a component's `reset` takes its error model along.
    reset: Option<usize>,
    /// Whether a classifier is missing, so that a name that is not found may well exist.
    is_open: bool,
}

struct Lowerer {
    file: File,
    /// Where the text being read starts in the file; not 0 inside a string.
    shift: TextSize,
    classifiers: IndexMap<Key, (Name, SyntaxNode)>,
    scopes: Vec<Scope>,
    types: Vec<Type>,
    /// For each variable that is a port, whether it is an out port.
    directions: Vec<Option<bool>>,
    literals: IndexMap<Key, Name>,
    /// The terms whose dependence on time is checked once all flows are known.
    timed: Vec<(Term, Span)>,
    /// The variables that effects assign.
    assigned: Vec<(usize, Span)>,
    /// The flows and fault effects that divide by data, each with its variable.
    dividing: Vec<(usize, Span)>,
    /// The divisors in the present expression whose unit belongs to the whole fraction, as in `1/2 hour`.
    denominators: Vec<SyntaxNode>,
    /// The classifiers being instantiated, and all that have been.
    stack: Vec<Key>,
    instantiated: rustc_hash::FxHashSet<Key>,
    network: Network,
    findings: Findings,
}

fn children(node: &SyntaxNode, kind: SyntaxKind) -> impl Iterator<Item = SyntaxNode> + use<> {
    node.children().filter(move |it| it.kind() == kind)
}

fn child(node: &SyntaxNode, kind: SyntaxKind) -> Option<SyntaxNode> {
    children(node, kind).next()
}

fn has(node: &SyntaxNode, kind: SyntaxKind) -> bool {
    ast::own_token_kinds(node).contains(&kind)
}

impl Lowerer {
    fn new(db: &Db, file: File) -> Lowerer {
        let root = Name::new("", Location { file, range: Default::default() }.into());
        let network = Network { root, variables: Vec::new(), automata: Vec::new(), channels: Vec::new() };
        let (shift, classifiers, scopes, types, directions, literals) = Default::default();
        let (timed, assigned, dividing, denominators, stack, instantiated, findings) = Default::default();
        let mut lowerer = Lowerer {
            file,
            shift,
            classifiers,
            scopes,
            types,
            directions,
            literals,
            timed,
            assigned,
            dividing,
            denominators,
            stack,
            instantiated,
            network,
            findings,
        };
        for node in children(&parse(db, file).syntax(), Classifier) {
            let Some(name) = child(&node, Header).and_then(|it| child(&it, QualifiedName)).map(|it| lowerer.name(&it))
            else {
                continue;
            };

            if let Some((earlier, _)) = lowerer.classifiers.insert(name.key.clone(), (name.clone(), node)) {
                lowerer.findings.report(duplicate_name::between(&name, &earlier));
            }
        }
        for (declared, node) in lowerer.classifiers.clone().into_values() {
            let closing = child(&node, End).and_then(|it| child(&it, QualifiedName)).map(|it| lowerer.name(&it));
            [&declared].into_iter().chain(&closing).for_each(|it| lowerer.refer_to_classifier(it, &declared));
        }
        lowerer
    }

    /// Each half of `Type.implementation` is a name of its own.
    fn refer_to_classifier(&mut self, written: &Name, declared: &Name) {
        let halves = |name: &Name| {
            let own = name.text.rsplit("::").next().unwrap_or_default();
            let (range, length) = (name.span.range, |text: &str| TextSize::new(text.len() as u32));
            let half =
                |text: &str, start| Name::new(text, Span { range: TextRange::at(start, length(text)), ..name.span });
            let start = range.end() - length(own);
            match own.split_once('.') {
                Some((first, second)) => (half(first, start), Some(half(second, range.end() - length(second)))),
                None => (half(own, start), None),
            }
        };
        let (first, second) = halves(written);
        if let Some((target, _)) = self.classifiers.get(&first.key) {
            self.findings.refer(&first, target.span, SymbolKind::Classifier);
        }
        if let Some((second, target)) = second.zip(halves(declared).1) {
            self.findings.refer(&second, target.span, SymbolKind::Classifier);
        }
    }

    fn span(&self, node: &SyntaxNode) -> Span {
        Location { file: self.file, range: node.text_range() + self.shift }.into()
    }

    fn name(&self, node: &SyntaxNode) -> Name {
        Name::new(node.to_string().split_whitespace().collect::<String>(), self.span(node))
    }

    fn classifier(&mut self, name: &Name) -> Option<SyntaxNode> {
        let key = Key::new(name.text.rsplit("::").next().unwrap_or_default());
        let Some((declared, node)) = self.classifiers.get(&key).cloned() else {
            let candidates =
                self.classifiers.values().map(|(it, _)| Candidate::named(it, SymbolKind::Classifier)).collect();
            self.findings.unresolved(name, "a classifier of this file", candidates);
            return None;
        };
        self.refer_to_classifier(name, &declared);
        Some(node)
    }

    /// Builds the network of one classifier in place of the last.
    fn instantiate(&mut self, root: &Name) {
        (self.scopes, self.types, self.directions, self.timed, self.assigned, self.dividing) = Default::default();
        self.network =
            Network { root: root.clone(), variables: Vec::new(), automata: Vec::new(), channels: Vec::new() };
        self.add_instance(root, String::new(), None, Term::TRUE);
        for scope in 0..self.scopes.len() {
            self.add_behaviour(scope);
            self.add_faults(scope);
        }
        self.join_propagations();
        self.check_timing();
    }

    /// The classifiers that no subcomponent and no property names.
    fn unused(&self) -> Vec<Name> {
        let mentions =
            self.classifiers.values().flat_map(|(_, node)| node.descendants()).filter(|it| it.kind() == QualifiedName);
        let uses = mentions.filter(|it| it.parent().is_some_and(|it| !matches!(it.kind(), Header | End)));
        let used: rustc_hash::FxHashSet<Key> =
            uses.map(|it| Key::new(self.name(&it).text.rsplit("::").next().unwrap_or_default())).collect();
        self.classifiers
            .values()
            .filter(|(it, _)| it.text.contains('.') && !used.contains(&it.key))
            .map(|(it, _)| it.clone())
            .collect()
    }
}

pub(crate) fn findings(db: &Db, file: File) -> &Findings {
    findings_query(db, db.source(file))
}

#[salsa::tracked(returns(ref))]
fn findings_query(db: &dyn HirDatabase, source: SourceFile) -> Findings {
    let file = source.file(db);
    if !is_slim(file.path(db)) {
        return Findings::default();
    }
    let mut lowerer = Lowerer::new(db, file);
    for name in
        lowerer.unused().into_iter().chain(lowerer.classifiers.values().map(|(it, _)| it.clone()).collect::<Vec<_>>())
    {
        if !lowerer.instantiated.contains(&name.key) {
            lowerer.instantiate(&name);
        }
    }
    lowerer.findings.deduplicate();
    lowerer.findings
}

/// The component implementations of a file that are part of nothing.
pub fn slim_roots(db: &Db, file: File) -> Vec<Name> {
    let lowerer = Lowerer::new(db, file);
    let is_component =
        |name: &Name| child(&lowerer.classifiers[&name.key].1, Header).is_some_and(|it| !has(&it, ErrorKw));
    lowerer.unused().into_iter().filter(is_component).collect()
}

/// The network of a root, and a condition on it. Fails with the file's errors, or with what is wrong with the request.
pub fn slim_network(db: &Db, file: File, root: &str, reach: &str) -> Result<(Network, Term), Vec<Diagnostic>> {
    let errors: Vec<Diagnostic> =
        distinct(db, [syntax_diagnostics(db, file), findings(db, file).diagnostics.clone()].concat())
            .into_iter()
            .filter(|it| it.severity == Severity::Error)
            .collect();
    if !errors.is_empty() {
        return Err(errors);
    }
    let mut lowerer = Lowerer::new(db, file);
    let declared = lowerer.classifiers.get(&Key::new(root)).map(|(it, _)| it.clone());
    let root = declared.unwrap_or(Name::new(root, lowerer.network.root.span));
    lowerer.instantiate(&root);
    if lowerer.findings.diagnostics.iter().any(|it| it.severity == Severity::Error) {
        return Err(lowerer.findings.diagnostics);
    }
    lowerer.findings.diagnostics.clear();
    let goal = lowerer.in_text(reach, TextSize::new(0), |this, node| this.expect(0, node, &Type::Bool));
    let is_timed = lowerer.check_timing();
    match goal {
        Some(goal) if lowerer.findings.diagnostics.is_empty() => {
            invariants::guard_entries(&mut lowerer.network, &is_timed);
            lowerer.place_divisions();
            Ok((lowerer.network, goal))
        }
        _ => Err(reach::faults(reach, root.span, lowerer.findings.diagnostics)),
    }
}
