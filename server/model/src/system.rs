//! Roots as the rest of faultnet sees them.

use std::sync::Arc;

use faultnet_dependability::{CausalModel, File, Key, Model, Name, Span, Statements};
use faultnet_hir::db::{Db, HirDatabase, files, parse};
use faultnet_hir::findings::Findings;
use faultnet_hir::items::{Declaration, DeclarationKind, declaration_at, declarations};
use faultnet_hir::markers::LAST_ITERATION;
use faultnet_hir::resolve::resolve;
use faultnet_syntax::TextSize;

use crate::builder::{Interpretation, Lowered};
use crate::causes::Catalogue;
use crate::diagnostics::{Diagnostic, Severity, syntax, unresolved_name, unsupported};
use crate::iterations::{self, Iteration};
use crate::lower::{lower, lower_into};
use crate::roots::roots;

#[derive(Debug, PartialEq, Eq, salsa::SalsaValue)]
pub(crate) struct System<'db> {
    pub(crate) model: Arc<Model>,
    pub(crate) findings: Findings,
    pub(crate) used: Vec<Declaration<'db>>,
    /// Names that lead into a package that is missing, which only its `with` reports.
    missing: Vec<MissingName<'db>>,
    declared_iterations: Option<Vec<Iteration>>,
    may_have_hazards: bool,
    statements: Arc<Statements>,
}

#[derive(Debug, PartialEq, Eq, salsa::SalsaValue)]
struct MissingName<'db> {
    from: Declaration<'db>,
    span: Span,
    name: String,
}

pub(crate) fn system<'db>(db: &'db Db, root: Declaration<'db>) -> &'db System<'db> {
    interpreted(db, root, Interpretation::AsWritten)
}

#[salsa::tracked(returns(ref))]
fn interpreted<'db>(db: &'db dyn HirDatabase, root: Declaration<'db>, interpretation: Interpretation) -> System<'db> {
    let mut lowered = lower(db, root, LAST_ITERATION, interpretation);
    // The names on a line that the last iteration drops must still be found by a rename.
    let dropped: std::collections::BTreeSet<u32> =
        lowered.markers.iter().filter(|it| it.is_until).map(|it| it.number).collect();
    dropped.into_iter().for_each(|iteration| {
        lowered.findings.references.extend(lower(db, root, iteration, interpretation).findings.references)
    });
    lowered.findings.deduplicate();
    System {
        model: Arc::new(lowered.model),
        findings: lowered.findings,
        used: lowered.used.into_iter().collect(),
        missing: lowered
            .missing
            .into_iter()
            .map(|(from, name)| MissingName { from, span: name.span(), name: name.to_string() })
            .collect(),
        declared_iterations: iterations::declared(&lowered.markers),
        may_have_hazards: lowered.may_have_hazards,
        statements: Arc::new(lowered.statements),
    }
}

/// Titling inferred iterations reads every dependency, and each evaluation asks for them.
#[salsa::tracked(returns(ref))]
fn iterations_of<'db>(
    db: &'db dyn HirDatabase,
    root: Declaration<'db>,
    interpretation: Interpretation,
) -> Vec<Iteration> {
    let whole = interpreted(db, root, interpretation);
    whole.declared_iterations.clone().unwrap_or_else(|| iterations::inferred(&whole.model))
}

#[salsa::tracked(returns(ref), lru = 32)]
fn earlier_model<'db>(
    db: &'db dyn HirDatabase,
    root: Declaration<'db>,
    iteration: u32,
    interpretation: Interpretation,
) -> Result<Arc<Model>, Vec<Diagnostic>> {
    let whole = interpreted(db, root, interpretation);
    if whole.declared_iterations.is_none() {
        return Ok(Arc::new(iterations::restrict(&whole.model, iteration)));
    }
    let mut lowered = lower(db, root, iteration, interpretation);
    lowered.findings.deduplicate();
    let mut errors: Vec<_> = lowered.findings.diagnostics.into_iter().map(unsupported::when_evaluated).collect();
    errors.retain(|it| it.severity == Severity::Error);
    errors.extend(lowered.missing.iter().map(|(_, name)| unresolved_name::needed(name.span(), &name.to_string())));
    if errors.is_empty() { Ok(Arc::new(lowered.model)) } else { Err(errors) }
}

#[salsa::tracked(returns(ref), lru = 8)]
fn causal_model<'db>(
    db: &'db dyn HirDatabase,
    root: Declaration<'db>,
    iteration: u32,
    interpretation: Interpretation,
) -> Result<Arc<CausalModel>, Vec<Diagnostic>> {
    let whole = interpreted(db, root, interpretation);
    let is_inferred = whole.declared_iterations.is_none();
    let written = if is_inferred { LAST_ITERATION } else { iteration };
    let Lowered { mut model, findings, catalogue, .. } =
        lower_into(db, root, written, interpretation, Some(Catalogue::default()));
    let errors: Vec<_> = findings
        .diagnostics
        .into_iter()
        .map(unsupported::when_evaluated)
        .filter(|it| it.severity == Severity::Error)
        .collect();
    if !errors.is_empty() {
        return Err(errors);
    }
    if is_inferred && iteration != LAST_ITERATION {
        model = iterations::restrict_like(&model, &whole.model, iteration);
    }
    Ok(Arc::new(catalogue.unwrap_or_default().finish(model)))
}

/// A classifier taken as the top of a system.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Root<'db> {
    declaration: Declaration<'db>,
    interpretation: Interpretation,
}

impl<'db> Root<'db> {
    fn new(declaration: Declaration<'db>) -> Root<'db> {
        Root { declaration, interpretation: Interpretation::AsWritten }
    }

    fn system(self, db: &'db Db) -> &'db System<'db> {
        interpreted(db, self.declaration, self.interpretation)
    }

    /// The same root as OSATE reads it: each value is a probability whatever its distribution, and nothing is repaired.
    pub fn as_probabilities(self) -> Root<'db> {
        Root { interpretation: Interpretation::AsProbabilities, ..self }
    }

    fn all(declarations: &[Declaration<'db>]) -> Vec<Root<'db>> {
        declarations.iter().map(|&it| Root::new(it)).collect()
    }

    /// The implementations that a user who names no root may mean: those with error behaviour that are part of nothing.
    pub fn candidates(db: &'db Db) -> Vec<Root<'db>> {
        Root::all(&roots(db).candidates)
    }

    /// The candidates that nothing extends.
    pub fn finished(db: &'db Db) -> Vec<Root<'db>> {
        let checked: rustc_hash::FxHashSet<_> = roots(db).checked.iter().collect();
        Root::candidates(db).into_iter().filter(|it| checked.contains(&it.declaration)).collect()
    }

    /// The roots whose checks cover all error behaviour in the workspace.
    pub fn checked(db: &'db Db) -> Vec<Root<'db>> {
        Root::all(&roots(db).checked)
    }

    /// Every component implementation in the workspace.
    pub fn implementations(db: &'db Db) -> Vec<Root<'db>> {
        let all = files(db).iter().flat_map(|&file| declarations(db, file).iter().copied());
        Root::all(
            &all.filter(|it| it.kind(db) == DeclarationKind::Classifier && it.name(db).contains('.'))
                .collect::<Vec<_>>(),
        )
    }

    /// The implementation whose text holds an offset.
    pub fn at(db: &'db Db, file: File, offset: TextSize) -> Option<Root<'db>> {
        let (declaration, _) = declaration_at(db, file, offset)?;
        (declaration.kind(db) == DeclarationKind::Classifier && declaration.name(db).contains('.'))
            .then_some(Root::new(declaration))
    }

    /// The qualified name, at the place where it is defined.
    pub fn name(self, db: &'db Db) -> Name {
        Name::new(self.declaration.qualified_name(db), self.declaration.defining_name(db).span)
    }

    /// Whether `name` is the root's name, with or without its package.
    pub fn is_named(self, db: &'db Db, name: &str) -> bool {
        [self.declaration.qualified_name(db).as_str(), self.declaration.name(db)]
            .iter()
            .any(|it| Key::new(it) == Key::new(name))
    }

    pub fn is_system(self, db: &'db Db) -> bool {
        faultnet_hir::def::classifier(db, self.declaration).category == "system"
    }

    /// Whether it has an error model of its own, and no other root contains it or a component of its type.
    pub fn is_outermost(self, db: &'db Db) -> bool {
        roots(db).outermost.contains(&self.declaration)
    }

    /// Whether the root or anything in it has an error model.
    pub fn has_error_behaviour(self, db: &'db Db) -> bool {
        roots(db).with_behaviour.contains(&self.declaration)
    }

    /// Whether the declaration that holds an offset is one that the root is made from.
    pub fn uses(self, db: &'db Db, file: File, offset: TextSize) -> bool {
        declaration_at(db, file, offset).is_some_and(|(declaration, _)| self.system(db).used.contains(&declaration))
    }

    pub fn uses_file(self, db: &'db Db, file: File) -> bool {
        self.system(db).used.iter().any(|declaration| declaration.file(db) == file)
    }

    pub fn iterations(self, db: &'db Db) -> Vec<Iteration> {
        iterations_of(db, self.declaration, self.interpretation).clone()
    }

    /// Whether markers or `extends` declare the iterations, which are otherwise inferred.
    pub fn declares_iterations(self, db: &'db Db) -> bool {
        self.system(db).declared_iterations.is_some()
    }

    /// The whole model. It is only to be trusted if [`Root::diagnostics`] holds no error.
    pub fn model(self, db: &'db Db) -> Arc<Model> {
        self.system(db).model.clone()
    }

    /// The model of one iteration, or the errors that only that iteration has.
    pub fn iteration(self, db: &'db Db, number: u32) -> Result<Arc<Model>, Vec<Diagnostic>> {
        if self.iterations(db).last().is_some_and(|last| number >= last.number) {
            return Ok(self.model(db));
        }
        earlier_model(db, self.declaration, number, self.interpretation).clone()
    }

    /// The model of one iteration for a safety assessment, or the errors that its causes with no value bring out.
    pub fn causes(self, db: &'db Db, number: u32) -> Result<Arc<CausalModel>, Vec<Diagnostic>> {
        let is_last = self.iterations(db).last().is_some_and(|last| number >= last.number);
        causal_model(db, self.declaration, if is_last { LAST_ITERATION } else { number }, self.interpretation).clone()
    }

    /// How the values of one iteration are written.
    pub fn statements(self, db: &'db Db, number: u32) -> Arc<Statements> {
        let whole = self.system(db);
        match whole.declared_iterations.as_ref().and_then(|it| it.last()) {
            Some(last) if number < last.number => {
                Arc::new(lower(db, self.declaration, number, self.interpretation).statements)
            }
            _ => whole.statements.clone(),
        }
    }

    /// If not, it has no hazard, and that is known without [`Root::causes`].
    pub fn may_have_hazards(self, db: &'db Db) -> bool {
        self.system(db).may_have_hazards
    }

    /// The findings in what the root is made from. A syntax error anywhere in those files counts, since it may have
    /// swallowed something.
    pub fn diagnostics(self, db: &'db Db) -> Vec<Diagnostic> {
        let whole = self.system(db);
        let mut findings = Findings::default();
        let files: indexmap::IndexSet<File> = whole.used.iter().map(|declaration| declaration.file(db)).collect();
        for &file in &files {
            findings.diagnostics.extend(parse(db, file).errors().iter().map(|error| syntax::from_parser(file, error)));
        }
        findings.diagnostics.extend(whole.used.iter().flat_map(|&it| &resolve(db, it).diagnostics).cloned());
        findings.diagnostics.extend(whole.findings.diagnostics.iter().cloned().map(unsupported::when_evaluated));
        for MissingName { from, span, name } in &whole.missing {
            if !resolve(db, *from)
                .diagnostics
                .iter()
                .any(|it| it.severity == Severity::Error && span.range.contains_range(it.span.range))
            {
                findings.report(unresolved_name::needed(*span, name));
            }
        }
        findings.deduplicate();
        crate::reporting::presentable(db, findings.diagnostics)
    }
}
