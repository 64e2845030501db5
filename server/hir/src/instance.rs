//! The instance of a root: its components, the semantic connections between them, and their bindings.

mod arrays;
mod bindings;
mod connections;
mod features;
mod prototypes;
mod routes;

use std::ops::Range;

use faultnet_dependability::{Key, Span};
use prototypes::{Actual, Environment};
use rustc_hash::FxHashMap;
use smol_str::{SmolStr, format_smolstr};

use crate::db::Db;
use crate::def::{self, Life, MemberKind};
use crate::diagnostics::{Diagnostic, cyclic_definition, limit};
use crate::items::Declaration;
use crate::scope::{self, Inherited, MapKey, OrderedMap};

pub use bindings::{Binding, Bound};
pub use routes::{End, Route, Segment};

/// The most components in one instance.
pub(crate) const MOST_COMPONENTS: usize = 100_000;
/// The deepest that components may nest.
const DEEPEST: usize = 100;

pub struct Instance<'db> {
    pub db: &'db Db,
    /// The root comes first, and a component before those inside it.
    pub components: Vec<Component<'db>>,
    pub segments: Vec<Segment<'db>>,
    pub routes: Vec<Route>,
    pub bindings: Vec<Binding<'db>>,
    /// Why the instance is not the whole of what the text describes.
    pub problems: Vec<Diagnostic>,
    /// Uses of classifiers that could not be found.
    pub missing: Vec<(Declaration<'db>, &'db def::Qualified)>,
    /// Feature group types, which are used without being any component's classifier.
    pub groups: Vec<Declaration<'db>>,
    by_name: FxHashMap<(usize, Key), Range<usize>>,
    /// How many pairs of elements each connection joins, if more than one.
    pair_counts: FxHashMap<(usize, Key), usize>,
}

pub struct Component<'db> {
    /// Such as `rack.cards[2]`; empty for the root.
    pub path: SmolStr,
    pub parent: Option<usize>,
    pub children: Range<usize>,
    pub depth: usize,
    pub classifier: Option<Declaration<'db>>,
    /// The subcomponent or call that declares it.
    pub member: Option<&'db Inherited<'db>>,
    /// Its place in an array, counted from 1.
    pub index: Vec<usize>,
    pub life: Life,
    pub span: Span,
    environment: Environment<'db>,
}

impl<'db> Instance<'db> {
    pub fn new(db: &'db Db, root: Declaration<'db>) -> Self {
        let mut instance = Instance {
            db,
            components: Vec::new(),
            segments: Vec::new(),
            routes: Vec::new(),
            bindings: Vec::new(),
            problems: Vec::new(),
            missing: Vec::new(),
            groups: Vec::new(),
            by_name: FxHashMap::default(),
            pair_counts: FxHashMap::default(),
        };
        let environment = instance.environment(Actual { classifier: Some(root), ..Actual::default() });
        instance.components.push(Component {
            path: SmolStr::default(),
            parent: None,
            children: 0..0,
            depth: 0,
            classifier: Some(root),
            member: None,
            index: Vec::new(),
            life: Life::default(),
            span: root.defining_name(db).span,
            environment,
        });
        let mut next = 0;
        while next < instance.components.len() {
            if let Err(problem) = instance.add_children(next) {
                instance.problems.push(problem);
                instance.components.truncate(1);
                instance.components[0].children = 0..0;
                instance.by_name.clear();
                return instance;
            }
            next += 1;
        }
        instance.connect();
        instance.bind();
        instance
    }

    fn add_children(&mut self, parent: usize) -> Result<(), Diagnostic> {
        let first = self.components.len();
        for (key, member) in self.members(parent).into_iter().flatten() {
            let Some(name) = member.name() else { continue };
            let (elements, whole) = match member.kind() {
                MemberKind::Subcomponent { elements, .. } => (&elements[..], self.actual_of(parent, member)),
                MemberKind::Call => match self.called_classifier(parent, member) {
                    Some(called) => (&[][..], Actual { classifier: Some(called), ..Actual::default() }),
                    None => continue,
                },
                _ => continue,
            };
            let start = self.components.len();
            for (position, index) in self.elements(member)?.into_iter().enumerate() {
                let owner = member.versions().next().map_or(member.owner, |(owner, _)| owner);
                let actual = match elements.get(position).or(elements.first()) {
                    Some(element) => self.actual(parent, owner, element),
                    None => self.element_of_prototype(parent, member, position).unwrap_or_else(|| whole.clone()),
                };
                let above = &self.components[parent];
                if let Some(classifier) = actual.classifier
                    && self.ancestors(parent).filter(|&it| self.components[it].classifier == Some(classifier)).count()
                        > usize::from(actual.has_bindings()) * DEEPEST / 2
                {
                    return Err(cyclic_definition::contains_itself(name.span, classifier.name(self.db)));
                }
                if above.depth == DEEPEST {
                    return Err(limit::fixed(
                        name.span,
                        &format!("components nest more than {DEEPEST} levels deep here"),
                    ));
                }
                if self.components.len() == MOST_COMPONENTS {
                    return Err(limit::fixed(
                        name.span,
                        &format!("the system has more than {MOST_COMPONENTS} components"),
                    ));
                }
                let (dot, suffix) = (if parent == 0 { "" } else { "." }, arrays::suffix(&index));
                let (path, depth, life) = (
                    format_smolstr!("{}{dot}{name}{suffix}", above.path),
                    above.depth + 1,
                    above.life.and(member.first.life),
                );
                let (classifier, environment) = (actual.classifier, self.environment(actual));
                let (parent, member, span) = (Some(parent), Some(member), name.span);
                self.components.push(Component {
                    path,
                    parent,
                    children: 0..0,
                    depth,
                    classifier,
                    member,
                    index,
                    life,
                    span,
                    environment,
                });
            }
            self.by_name.insert((parent, Key::clone(key)), start..self.components.len());
        }
        self.components[parent].children = first..self.components.len();
        Ok(())
    }

    /// The subprogram classifier of a call, if it has an error model and so needs an instance.
    fn called_classifier(&self, caller: usize, call: &'db Inherited<'db>) -> Option<Declaration<'db>> {
        let (owner, called) = call.classifier()?;
        let shadowed = self.member(caller, &called.name.name.key).is_some_and(|it| *it.kind() != MemberKind::Call);
        let found = scope::find(self.db, owner, crate::items::DeclarationKind::Classifier, &called.name);
        found.filter(|&it| !(shadowed && called.name.package.is_none()) && scope::has_error_annex(self.db, it))
    }

    pub fn members(&self, component: usize) -> Option<&'db OrderedMap<MapKey, Inherited<'db>>> {
        self.components[component].classifier.map(|classifier| scope::members(self.db, classifier))
    }

    pub fn member(&self, component: usize, name: &Key) -> Option<&'db Inherited<'db>> {
        self.members(component)?.get(name)
    }

    /// The declarations that make up a component's classifier, oldest first.
    pub fn lineage(&self, component: usize) -> impl Iterator<Item = Declaration<'db>> + use<'db> {
        let db = self.db;
        self.components[component]
            .classifier
            .into_iter()
            .flat_map(move |it| scope::lineage(db, it).declarations.iter().rev().copied())
    }

    /// The component and those around it, innermost first.
    pub fn ancestors(&self, component: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(component), |&it| self.components[it].parent)
    }

    pub fn is_within(&self, component: usize, outer: usize) -> bool {
        self.ancestors(component).any(|it| it == outer)
    }

    /// What to call a component in a message.
    pub fn label(&self, component: usize) -> SmolStr {
        match &self.components[component] {
            Component { parent: None, classifier: Some(root), .. } => root.name(self.db).clone(),
            inner => inner.path.clone(),
        }
    }

    /// The children that one segment of a path selects; none if it names no subcomponent.
    pub(crate) fn select(&self, parent: usize, from: Declaration<'db>, segment: &def::Segment) -> Option<Vec<usize>> {
        let all = self.by_name.get(&(parent, segment.name.key.clone()))?.clone();
        let ranges = arrays::selection(self.db, from, &segment.indices);
        Some(all.filter(|&child| arrays::is_selected(&self.components[child].index, &ranges)).collect())
    }

    /// Follows a path through subcomponents as far as it goes, and returns what is left of it with each.
    pub fn descend<'p>(
        &self,
        start: usize,
        from: Declaration<'db>,
        path: &'p [def::Segment],
    ) -> Vec<(usize, &'p [def::Segment])> {
        match path.split_first().and_then(|(first, rest)| Some((self.select(start, from, first)?, rest))) {
            Some((children, rest)) => children.into_iter().flat_map(|child| self.descend(child, from, rest)).collect(),
            None => vec![(start, path)],
        }
    }
}
