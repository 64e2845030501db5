//! Which classifiers are the tops of systems with error behaviour.

use faultnet_dependability::File;
use faultnet_hir::db::{Db, HirDatabase, SourceFile, files};
use faultnet_hir::def::{self, ClassifierName, MemberKind};
use faultnet_hir::items::{Declaration, DeclarationKind, declarations};
use faultnet_hir::scope;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::diagnostics::{Diagnostic, cyclic_definition};

/// How a classifier stands to others. It changes rarely, so that most edits leave [`roots`] alone.
#[derive(Clone, Debug, PartialEq, Eq, salsa::SalsaValue)]
struct Relations<'db> {
    classifier: Declaration<'db>,
    /// The classifiers of its subcomponents.
    parts: Vec<Declaration<'db>>,
    /// The classifiers that it calls or binds to prototypes.
    actuals: Vec<Declaration<'db>>,
    ancestors: Vec<Declaration<'db>>,
    has_error_annex: bool,
    /// Whether it has an abstract error model, so that checking it does not check its parts.
    hides_parts: bool,
}

#[derive(Debug, Default, PartialEq, Eq, salsa::SalsaValue)]
pub(crate) struct Roots<'db> {
    /// Classifiers with error behaviour that nothing else uses or extends. Checking these checks all.
    pub(crate) checked: Vec<Declaration<'db>>,
    /// Implementations with error behaviour that are part of nothing.
    pub(crate) candidates: Vec<Declaration<'db>>,
    /// The candidates that have an error model of their own, and whose type no other root has a part of.
    pub(crate) outermost: FxHashSet<Declaration<'db>>,
    /// All classifiers with error behaviour in or below them.
    pub(crate) with_behaviour: FxHashSet<Declaration<'db>>,
    /// Each classifier that contains itself, with the part through which it does.
    cycles: Vec<(Declaration<'db>, Declaration<'db>)>,
}

#[salsa::tracked(returns(ref))]
fn relations<'db>(db: &'db dyn HirDatabase, classifier: Declaration<'db>) -> Relations<'db> {
    fn bound<'db>(db: &'db Db, owner: Declaration<'db>, name: &ClassifierName, actuals: &mut Vec<Declaration<'db>>) {
        for actual in name.bindings.iter().flat_map(|binding| &binding.actuals) {
            actuals.extend(scope::find(db, owner, DeclarationKind::Classifier, &actual.name));
            bound(db, owner, actual, actuals);
        }
    }
    let ancestors = scope::lineage(db, classifier).declarations.clone();
    let (mut parts, mut actuals) = (Vec::new(), Vec::new());
    for &owner in &ancestors {
        def::classifier(db, owner).extends.iter().for_each(|parent| bound(db, owner, parent, &mut actuals));
    }
    for member in scope::members(db, classifier).values() {
        let Some((owner, name)) = member.classifier() else { continue };
        let find = |name: &ClassifierName| scope::find(db, owner, DeclarationKind::Classifier, &name.name);
        match member.kind() {
            MemberKind::Subcomponent { elements, .. }
                if scope::prototype_named(db, classifier, &name.name).is_none() =>
            {
                parts.extend(elements.iter().chain([name]).filter_map(find));
                bound(db, owner, name, &mut actuals);
            }
            MemberKind::Call | MemberKind::Prototype => actuals.extend(find(name)),
            _ => {}
        }
    }
    let mut properties = ancestors.iter().flat_map(|&it| &def::classifier(db, it).error_properties);
    let hides_parts = properties.any(|it| it.value == def::AnnexValue::Hierarchy { is_abstract: true });
    Relations {
        classifier,
        parts,
        actuals,
        hides_parts,
        ancestors: ancestors[1..].to_vec(),
        has_error_annex: scope::has_error_annex(db, classifier),
    }
}

fn file_relations<'db>(db: &'db Db, file: File) -> &'db Vec<Relations<'db>> {
    file_relations_query(db, db.source(file))
}

#[salsa::tracked(returns(ref))]
fn file_relations_query<'db>(db: &'db dyn HirDatabase, source: SourceFile) -> Vec<Relations<'db>> {
    let file = source.file(db);
    let classifiers = declarations(db, file).iter().filter(|it| it.kind(db) == DeclarationKind::Classifier);
    classifiers.map(|&classifier| relations(db, classifier).clone()).collect()
}

#[salsa::tracked(returns(ref))]
pub(crate) fn roots(db: &dyn HirDatabase) -> Roots<'_> {
    let all: Vec<&Relations> = files(db).iter().flat_map(|&file| file_relations(db, file)).collect();
    let position: FxHashMap<Declaration, usize> =
        all.iter().enumerate().map(|(index, it)| (it.classifier, index)).collect();
    let mut containment = DiGraph::<(), ()>::new();
    all.iter().for_each(|_| _ = containment.add_node(()));
    let (mut users, mut is_part, mut is_extended) =
        (vec![Vec::new(); all.len()], vec![false; all.len()], vec![false; all.len()]);
    for (user, relations) in all.iter().enumerate() {
        for &part in relations.parts.iter().filter_map(|it| position.get(it)) {
            containment.add_edge(NodeIndex::new(user), NodeIndex::new(part), ());
        }
        for &part in relations.parts.iter().chain(&relations.actuals).filter_map(|it| position.get(it)) {
            users[part].push(user);
            is_part[part] = true;
        }
        relations.ancestors.iter().filter_map(|it| position.get(it)).for_each(|&it| is_extended[it] = true);
    }
    for part in (0..all.len()).filter(|&it| !users[it].is_empty()) {
        all[part].ancestors.iter().filter_map(|it| position.get(it)).for_each(|&it| is_part[it] = true);
    }

    let mut roots = Roots::default();
    let mut pending: Vec<usize> = (0..all.len()).filter(|&it| all[it].has_error_annex).collect();
    while let Some(next) = pending.pop() {
        if roots.with_behaviour.insert(all[next].classifier) {
            pending.extend(&users[next]);
        }
    }
    for (index, relations) in all.iter().enumerate() {
        let top = relations.classifier;
        if roots.with_behaviour.contains(&top) && !top.file(db).is_builtin(db) {
            roots
                .checked
                .extend((!is_extended[index] && users[index].iter().all(|&user| all[user].hides_parts)).then_some(top));
            let is_candidate = !is_part[index] && top.name(db).contains('.');
            let own_type = relations.ancestors.iter().find(|it| !it.name(db).contains('.'));
            let is_contained = own_type.and_then(|it| position.get(it)).is_some_and(|&it| !users[it].is_empty());
            roots.candidates.extend(is_candidate.then_some(top));
            roots.outermost.extend((is_candidate && relations.has_error_annex && !is_contained).then_some(top));
        }
    }
    for group in petgraph::algo::kosaraju_scc(&containment) {
        let inside: FxHashSet<Declaration> = group.iter().map(|node| all[node.index()].classifier).collect();
        let through = |node: &NodeIndex| all[node.index()].parts.iter().find(|part| inside.contains(part));
        roots.cycles.extend(group.iter().filter_map(|node| Some((all[node.index()].classifier, *through(node)?))));
    }
    roots
}

impl<'db> Roots<'db> {
    pub(crate) fn cycle_diagnostics(&self, db: &'db Db, file: File) -> impl Iterator<Item = Diagnostic> {
        self.cycles.iter().filter(move |(it, _)| it.file(db) == file).filter_map(move |&(classifier, part)| {
            let is_part = |member: &&scope::Inherited<'db>| {
                let found = member
                    .classifier()
                    .and_then(|(owner, it)| scope::find(db, owner, DeclarationKind::Classifier, &it.name));
                matches!(member.kind(), MemberKind::Subcomponent { .. }) && found == Some(part)
            };
            let name = scope::members(db, classifier).values().find(is_part)?.name()?;
            Some(cyclic_definition::contains_itself(name.span, part.name(db)))
        })
    }
}
