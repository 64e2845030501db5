//! Gathers the findings of declarations and of roots by the file that they are in.

use faultnet_dependability::{File, Span};
use faultnet_hir::db::{Db, HirDatabase, SourceFile};
use faultnet_hir::items::{Declaration, DeclarationKind, declaration_at, declarations};
use faultnet_hir::resolve::resolve;
use faultnet_hir::scope::error_model_view;
use faultnet_hir::symbols::{Candidate, Reference};
use faultnet_syntax::TextSize;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::diagnostics::{self, Diagnostic, unreachable_state};
use crate::error_model::standalone_behaviour;
use crate::reporting::{distinct, syntax_diagnostics};
use crate::roots::roots;
use crate::system::system;

/// The guidelines for an error model as it stands in its library.
#[salsa::tracked(returns(ref))]
fn library_guidelines<'db>(db: &'db dyn HirDatabase, model: Declaration<'db>) -> Vec<Diagnostic> {
    let mut found = Vec::new();
    if faultnet_hir::def::error_model(db, model).is_implementation {
        let behaviour = standalone_behaviour(error_model_view(db, model));
        diagnostics::check_guidelines(&behaviour, &mut found);
        unreachable_state::check(db, model, &behaviour, &mut found);
    }
    found
}

fn error_models<'db>(db: &'db Db, file: File) -> &'db Vec<Declaration<'db>> {
    error_models_query(db, db.source(file))
}

#[salsa::tracked(returns(ref))]
fn error_models_query<'db>(db: &'db dyn HirDatabase, source: SourceFile) -> Vec<Declaration<'db>> {
    let file = source.file(db);
    declarations(db, file).iter().copied().filter(|it| it.kind(db) == DeclarationKind::ErrorModel).collect()
}

#[derive(PartialEq, Eq, salsa::SalsaValue)]
struct RootDiagnostics<'db> {
    found: Vec<Diagnostic>,
    error_models: Vec<Declaration<'db>>,
}

#[salsa::tracked(returns(ref))]
fn root_diagnostics<'db>(db: &'db dyn HirDatabase, root: Declaration<'db>) -> RootDiagnostics<'db> {
    let system = system(db, root);
    let error_models = system.used.iter().copied().filter(|it| it.kind(db) == DeclarationKind::ErrorModel).collect();
    RootDiagnostics { found: system.findings.diagnostics.clone(), error_models }
}

/// An error model in use is checked with its component's occurrences and modes; only the rest is checked by itself.
#[salsa::tracked(returns(ref))]
fn behaviour_diagnostics(db: &dyn HirDatabase) -> FxHashMap<File, Vec<Diagnostic>> {
    let checked: Vec<_> = roots(db).checked.iter().map(|&root| root_diagnostics(db, root)).collect();
    let mut covered: FxHashSet<Declaration> = checked.iter().flat_map(|it| &it.error_models).copied().collect();
    let own_files = faultnet_hir::db::files(db).iter().filter(|file| !file.is_builtin(db));
    let models: Vec<Declaration> = own_files.flat_map(|&file| error_models(db, file)).copied().collect();
    covered.extend(models.iter().flat_map(|&model| error_model_view(db, model).lineage.declarations.iter().skip(1)));
    let unused =
        models.into_iter().filter(|model| !covered.contains(model)).flat_map(|model| library_guidelines(db, model));
    let mut by_file: FxHashMap<File, Vec<Diagnostic>> = FxHashMap::default();
    let mut seen = FxHashSet::default();
    for diagnostic in checked.iter().flat_map(|it| &it.found).chain(unused) {
        if seen.insert((diagnostic.code.name, diagnostic.span)) {
            by_file.entry(diagnostic.span.file).or_default().push(diagnostic.clone());
        }
    }
    by_file
}

fn declaration_diagnostics(db: &Db, file: File) -> &Vec<Diagnostic> {
    declaration_diagnostics_query(db, db.source(file))
}

#[salsa::tracked(returns(ref))]
fn declaration_diagnostics_query(db: &dyn HirDatabase, source: SourceFile) -> Vec<Diagnostic> {
    let file = source.file(db);
    declarations(db, file).iter().flat_map(|&it| &resolve(db, it).diagnostics).cloned().collect()
}

/// All that can be found in a file without exploring a state space, in source order.
pub fn file_diagnostics(db: &Db, file: File) -> Vec<Diagnostic> {
    let mut all = syntax_diagnostics(db, file);
    all.extend(declaration_diagnostics(db, file).iter().cloned());
    all.extend(crate::slim::findings(db, file).diagnostics.iter().cloned());
    all.extend(roots(db).cycle_diagnostics(db, file));
    all.extend(behaviour_diagnostics(db).get(&file).into_iter().flatten().cloned());
    distinct(db, all)
}

fn root_findings(db: &Db) -> impl Iterator<Item = &faultnet_hir::findings::Findings> {
    roots(db).checked.iter().map(move |&root| &system(db, root).findings)
}

/// The names in a file with what each refers to. A name in a guard can refer to several declarations.
pub fn references_in(db: &Db, file: File) -> Vec<Reference> {
    let own = declarations(db, file).iter().flat_map(|&it| &resolve(db, it).references);
    let from_roots = root_findings(db).flat_map(|it| &it.references).filter(|it| it.span.file == file);
    let mut seen = FxHashSet::default();
    own.chain(from_roots)
        .chain(&crate::slim::findings(db, file).references)
        .copied()
        .filter(|it| seen.insert(*it))
        .collect()
}

/// What the name at an offset refers to.
pub fn references_at(db: &Db, file: File, offset: TextSize) -> Vec<Reference> {
    let Some((declaration, start)) = declaration_at(db, file, offset) else {
        let all = crate::slim::findings(db, file).references.iter();
        return all.filter(|it| it.span.range.contains_inclusive(offset)).copied().collect();
    };
    let is_here = |it: &&Reference| {
        it.span.file == file
            && it.span.anchor == declaration.anchor(db)
            && it.span.range.contains_inclusive(offset - start)
    };
    let mut found: Vec<Reference> = resolve(db, declaration).references.iter().filter(is_here).copied().collect();
    if found.is_empty() {
        found.extend(root_findings(db).flat_map(|it| &it.references).filter(is_here));
    }
    let mut seen = FxHashSet::default();
    found.retain(|it| seen.insert(*it));
    found
}

/// Pairs of declarations that match by name in some system.
pub fn partners(db: &Db) -> Vec<(Span, Span)> {
    root_findings(db).flat_map(|it| &it.partners).copied().collect()
}

/// The names that could stand where [`faultnet_hir::symbols::COMPLETION_MARKER`] does, which is at `offset`.
pub fn candidates_at_marker(db: &Db, file: File, offset: TextSize) -> Vec<Candidate> {
    let Some((declaration, _)) = declaration_at(db, file, offset) else {
        return crate::slim::findings(db, file).completions.clone();
    };
    let own = &resolve(db, declaration).completions;
    if own.is_empty() { root_findings(db).flat_map(|it| &it.completions).cloned().collect() } else { own.clone() }
}

fn file_symbols(db: &Db, file: File) -> &Vec<faultnet_dependability::Name> {
    file_symbols_query(db, db.source(file))
}

#[salsa::tracked(returns(ref))]
fn file_symbols_query(db: &dyn HirDatabase, source: SourceFile) -> Vec<faultnet_dependability::Name> {
    let file = source.file(db);
    declarations(db, file).iter().flat_map(|&it| &resolve(db, it).symbols).cloned().collect()
}

/// Every use of a symbolic rate or probability.
pub fn symbols(db: &Db) -> Vec<faultnet_dependability::Name> {
    faultnet_hir::db::files(db).iter().flat_map(|&file| file_symbols(db, file)).cloned().collect()
}

/// The effective rates and probabilities of the triggers in a file: in the systems that use them, else in their library.
pub fn effective_occurrences(db: &Db, file: File) -> Vec<(Span, faultnet_dependability::Distribution)> {
    let mut found: Vec<_> =
        root_findings(db).flat_map(|it| &it.occurrences).filter(|(span, _)| span.file == file).cloned().collect();
    let in_use: FxHashSet<Span> = found.iter().map(|(span, _)| *span).collect();
    for &model in error_models(db, file) {
        let own = standalone_behaviour(error_model_view(db, model)).effective_occurrences().into_iter();
        found.extend(own.filter(|(span, _)| span.anchor == model.anchor(db) && !in_use.contains(span)));
    }
    found
}
