//! From the instance of a root to its dependability model.

mod behaviour;
mod first_annex;
mod formulas;
mod guard_cycles;
mod modes;
mod second_annex;

use std::rc::Rc;

pub(crate) use behaviour::{ALL_MODES, Behaviour, Step};
pub(crate) use first_annex::{Unmatched, standalone_behaviour};
use formulas::condition_of;
use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use crate::db::Db;
use crate::dependability::{Assumption, Atom, Condition, Dependency, Hop, Link, Model, Subject};
use crate::diagnostics::unsupported;
use crate::findings::Findings;
use crate::hir::{self, Marker};
use crate::instance::Instance;
use crate::items::Declaration;
use crate::name::Name;
use crate::span::Span;

/// Stands for the last iteration, whatever its number.
pub(crate) const LAST_ITERATION: u32 = u32::MAX;

/// How the values of a model are read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, salsa::SalsaValue)]
pub(crate) enum Interpretation {
    AsWritten,
    /// Each is a probability whatever its distribution, and nothing is repaired. OSATE reads them so.
    AsProbabilities,
}

pub(crate) type When = Condition<Atom>;

pub(crate) struct Lowered<'db> {
    pub(crate) model: Model,
    pub(crate) findings: Findings,
    /// The declarations that the model is made from.
    pub(crate) used: IndexSet<Declaration<'db>>,
    pub(crate) missing: Vec<(Declaration<'db>, &'db hir::Qualified)>,
    pub(crate) markers: Vec<Marker>,
}

/// The model under construction, and what all dialects share: modes, activity and links.
struct Builder<'a, 'db> {
    db: &'db Db,
    instance: &'a Instance<'db>,
    iteration: u32,
    interpretation: Interpretation,
    out: Lowered<'db>,
    mode_views: FxHashMap<usize, Option<Rc<modes::ModeView>>>,
    activity: FxHashMap<usize, When>,
}

pub(crate) fn lower<'db>(
    db: &'db Db,
    root: Declaration<'db>,
    iteration: u32,
    interpretation: Interpretation,
) -> Lowered<'db> {
    let instance = Instance::new(db, root);
    let model = Model {
        root: Name::new(root.qualified_name(db), root.defining_name(db).span),
        machines: Vec::new(),
        signals: Vec::new(),
        dependencies: Vec::new(),
        links: Vec::new(),
        root_machine: None,
        assumptions: Vec::new(),
        inlets: Vec::new(),
        rate_per_hour: None,
        outlets: Vec::new(),
        unvalued: Vec::new(),
        budgets: Vec::new(),
    };
    let classifiers: IndexSet<_> =
        instance.components.iter().filter_map(|it| it.classifier).chain(instance.groups.iter().copied()).collect();
    let used: IndexSet<_> =
        classifiers.iter().flat_map(|&it| &crate::scope::lineage(db, it).declarations).copied().collect();
    let markers = used.iter().flat_map(|&it| &hir::classifier(db, it).markers).cloned().collect();
    let findings = Findings { diagnostics: instance.problems.clone(), ..Findings::default() };
    let out = Lowered { model, findings, used, missing: instance.missing.clone(), markers };
    let mut builder = Builder {
        db,
        instance: &instance,
        iteration,
        interpretation,
        out,
        mode_views: FxHashMap::default(),
        activity: FxHashMap::default(),
    };
    let classifiers = || builder.out.used.iter().map(|&it| (it, hir::classifier(db, it)));
    let first = classifiers().find_map(|(_, it)| it.error_properties.first());
    match (first, classifiers().find(|(_, it)| it.emv2.is_some())) {
        (None, Some(_)) => second_annex::lower(&mut builder),
        (_, second) => {
            let what = "a system with both versions of the annex, since errors do not pass between them";
            second
                .iter()
                .for_each(|(it, _)| builder.refuse(it.defining_name(db).span, what, "Use one version throughout."));
            if interpretation == Interpretation::AsProbabilities {
                let (span, what) =
                    (builder.out.model.root.span, "the first version of the annex with rates as probabilities");
                builder.refuse(span, what, "That reading is OSATE's, and so for EMV2 alone.");
            }
            first_annex::lower(&mut builder);
        }
    }
    let Lowered { model, findings, .. } = &mut builder.out;
    guard_cycles::check(model, findings);
    model.assumptions =
        std::mem::take(&mut model.assumptions).into_iter().collect::<IndexSet<_>>().into_iter().collect();
    builder.out
}

impl Builder<'_, '_> {
    fn is_live(&self, component: usize) -> bool {
        self.instance.components[component].life.includes(self.iteration)
    }

    fn assume(&mut self, span: Span, text: String) {
        self.out.model.assumptions.push(Assumption { text, span });
    }

    fn refuse(&mut self, span: Span, what: &str, advice: &str) {
        self.out.findings.report(unsupported::until_evaluated(span, what, advice));
    }

    fn add_dependency(&mut self, dependency: Dependency) -> usize {
        self.out.model.dependencies.push(dependency);
        self.out.model.dependencies.len() - 1
    }

    fn add_link(&mut self, hops: Vec<Hop>, active: When) -> usize {
        self.out.model.links.push(Link { hops, active });
        self.out.model.links.len() - 1
    }

    /// `seen` as it is seen at the far end of a link: it holds only while the link exists.
    fn through(&self, link: usize, seen: &When) -> When {
        let linked = seen.substitute(&mut |atom, _| Condition::Atom(Atom { link: Some(link), ..atom }));
        linked.and(self.out.model.links[link].active.clone())
    }

    /// The name of a component's classifier, or of the component if it has none.
    fn classifier_name(&self, component: usize) -> smol_str::SmolStr {
        let classifier = self.instance.components[component].classifier;
        classifier.map_or_else(|| self.instance.label(component), |it| it.name(self.db).clone())
    }
}

/// The signals that a condition mentions.
fn signals_in(condition: &When) -> impl Iterator<Item = usize> + use<> {
    condition.atoms().into_iter().filter_map(|(atom, _)| match atom.subject {
        Subject::Signal(signal) => Some(signal),
        Subject::State { .. } => None,
    })
}
