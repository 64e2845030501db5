//! The model under construction, and what the two versions of the annex share: modes, activity, links and formulas.

pub(crate) mod formulas;
pub(crate) mod guard_cycles;
pub(crate) mod modes;

use std::rc::Rc;

use faultnet_dependability::{
    Assumption, Atom, Condition, Dependency, Hop, Link, Model, Name, Span, Statements, Subject,
};
use faultnet_hir::db::Db;
use faultnet_hir::def::{self, Marker};
use faultnet_hir::findings::Findings;
use faultnet_hir::instance::Instance;
use faultnet_hir::items::Declaration;
use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use crate::causes::Catalogue;
use crate::diagnostics::unsupported;

pub(crate) use formulas::condition_of;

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
    pub(crate) missing: Vec<(Declaration<'db>, &'db def::Qualified)>,
    pub(crate) markers: Vec<Marker>,
    /// Set if the model is lowered for a safety assessment.
    pub(crate) catalogue: Option<Catalogue>,
    pub(crate) may_have_hazards: bool,
    pub(crate) statements: Statements,
}

pub(crate) struct Builder<'a, 'db> {
    pub(crate) db: &'db Db,
    pub(crate) instance: &'a Instance<'db>,
    pub(crate) iteration: u32,
    pub(crate) interpretation: Interpretation,
    pub(crate) out: Lowered<'db>,
    mode_views: FxHashMap<usize, Option<Rc<modes::ModeView>>>,
    activity: FxHashMap<usize, When>,
}

impl<'a, 'db> Builder<'a, 'db> {
    pub(crate) fn new(
        db: &'db Db,
        root: Declaration<'db>,
        instance: &'a Instance<'db>,
        iteration: u32,
        interpretation: Interpretation,
    ) -> Self {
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
            classifiers.iter().flat_map(|&it| &faultnet_hir::scope::lineage(db, it).declarations).copied().collect();
        let markers = used.iter().flat_map(|&it| &def::classifier(db, it).markers).cloned().collect();
        let findings = Findings { diagnostics: instance.problems.clone(), ..Findings::default() };
        let out = Lowered {
            model,
            findings,
            used,
            missing: instance.missing.clone(),
            markers,
            catalogue: None,
            may_have_hazards: false,
            statements: Statements::default(),
        };
        Builder {
            db,
            instance,
            iteration,
            interpretation,
            out,
            mode_views: FxHashMap::default(),
            activity: FxHashMap::default(),
        }
    }

    pub(crate) fn is_live(&self, component: usize) -> bool {
        self.instance.components[component].life.includes(self.iteration)
    }

    pub(crate) fn assume(&mut self, span: Span, text: String) {
        self.out.model.assumptions.push(Assumption { text, span });
    }

    pub(crate) fn refuse(&mut self, span: Span, what: &str, advice: &str) {
        self.out.findings.report(unsupported::until_evaluated(span, what, advice));
    }

    pub(crate) fn add_dependency(&mut self, dependency: Dependency) -> usize {
        self.out.model.dependencies.push(dependency);
        self.out.model.dependencies.len() - 1
    }

    pub(crate) fn add_link(&mut self, hops: Vec<Hop>, active: When) -> usize {
        self.out.model.links.push(Link { hops, active });
        self.out.model.links.len() - 1
    }

    /// `seen` as it is seen at the far end of a link: it holds only while the link exists.
    pub(crate) fn through(&self, link: usize, seen: &When) -> When {
        let linked = seen.substitute(&mut |atom, _| Condition::Atom(Atom { link: Some(link), ..atom }));
        linked.and(self.out.model.links[link].active.clone())
    }

    /// The name of a component's classifier, or of the component if it has none.
    pub(crate) fn classifier_name(&self, component: usize) -> smol_str::SmolStr {
        let classifier = self.instance.components[component].classifier;
        classifier.map_or_else(|| self.instance.label(component), |it| it.name(self.db).clone())
    }
}

/// The signals that a condition mentions.
pub(crate) fn signals_in(condition: &When) -> impl Iterator<Item = usize> + use<> {
    condition.atoms().into_iter().filter_map(|(atom, _)| match atom.subject {
        Subject::Signal(signal) => Some(signal),
        Subject::State { .. } => None,
    })
}
