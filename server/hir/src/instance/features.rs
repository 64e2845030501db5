//! Feature groups and feature arrays, opened down to single features.

use faultnet_dependability::Key;

use super::prototypes::Actual;
use super::{Instance, arrays};
use crate::def::{self, MemberKind};
use crate::diagnostics::limit;
use crate::items::Declaration;
use crate::scope::{self, Inherited};

const DEEPEST_GROUP: usize = 20;
const MOST_LEAVES: usize = 10_000;

/// One element of what a connection end names, which is a group if it has several leaves.
pub(super) struct Element {
    pub(super) index: Vec<usize>,
    pub(super) leaves: Vec<Leaf>,
}

pub(super) struct Leaf {
    /// The path from the component.
    pub(super) path: Key,
    /// The path from the element, in the names of the groups that its own are inverses of; empty if it is no group.
    pub(super) inner: Key,
    pub(super) is_in: bool,
    pub(super) is_out: bool,
    pub(super) is_access: bool,
}

#[derive(Clone)]
struct Position<'db> {
    /// The component or group whose features come next.
    within: Actual<'db>,
    path: Key,
    inner: Key,
    is_inverse: bool,
    depth: usize,
}

impl<'db> Instance<'db> {
    /// The elements that a path of features names; none if it cannot be followed.
    pub(super) fn feature_elements(
        &mut self,
        component: usize,
        from: Declaration<'db>,
        path: &[def::Segment],
    ) -> Vec<Element> {
        let start = Position {
            within: self.as_actual(component),
            path: Key::default(),
            inner: Key::default(),
            is_inverse: false,
            depth: 0,
        };
        let mut elements = Vec::new();
        self.follow(&start, from, path, &mut elements);
        elements
    }

    /// A path of features once for each element, if it starts at an array with no index; else as it is.
    pub fn port_elements(&self, component: usize, path: &Key) -> Vec<Key> {
        let (first, rest) = path.as_str().split_at(path.as_str().find('.').unwrap_or(path.as_str().len()));
        let indices = self.member(component, &Key::new(first)).and_then(|it| self.elements(it).ok());
        let element = |index: &Vec<usize>| Key::new(&format!("{first}{}{rest}", arrays::suffix(index)));
        indices.map_or_else(|| vec![path.clone()], |all| all.iter().map(element).collect())
    }

    fn follow(&mut self, at: &Position<'db>, from: Declaration<'db>, path: &[def::Segment], found: &mut Vec<Element>) {
        let Some((first, rest)) = path.split_first() else { return };
        let Some(feature) = at.within.classifier.and_then(|it| scope::members(self.db, it).get(&first.name.key)) else {
            return;
        };
        let selection = arrays::selection(self.db, from, &first.indices);
        for index in self.feature_indices(feature).into_iter().filter(|it| arrays::is_selected(it, &selection)) {
            let (position, mut leaves) = (self.enter(at, feature, &index), Vec::new());
            // What follows a port in a path is an element of its data, which travels with the port.
            if rest.is_empty() || !matches!(feature.kind(), MemberKind::Feature(kind) if kind.is_group) {
                self.leaves(Position { inner: Key::default(), ..position }, feature, at.is_inverse, &mut leaves);
                found.push(Element { index, leaves });
            } else {
                self.follow(&position, from, rest, found);
            }
        }
    }

    fn feature_indices(&mut self, feature: &Inherited<'db>) -> Vec<Vec<usize>> {
        self.elements(feature).unwrap_or_else(|problem| {
            self.problems.push(problem);
            Vec::new()
        })
    }

    fn enter(&mut self, at: &Position<'db>, feature: &'db Inherited<'db>, index: &[usize]) -> Position<'db> {
        let name = feature.name().map(|name| name.key.clone()).unwrap_or_default();
        let matched = at.within.classifier.and_then(|it| scope::counterpart(self.db, it, &name)).unwrap_or(&name);
        let [name, matched] = [&name, matched].map(|name| {
            if index.is_empty() {
                name.clone()
            } else {
                Key::new(&format!("{}{}", name.as_str(), arrays::suffix(index)))
            }
        });
        let mut inside = Position {
            within: Actual::default(),
            path: at.path.dot(&name),
            inner: at.inner.dot(&matched),
            is_inverse: at.is_inverse,
            depth: at.depth + 1,
        };
        if let (MemberKind::Feature(def::FeatureKind { is_group: true, is_inverse, .. }), Some((owner, name))) =
            (feature.kind(), feature.classifier())
        {
            let group = self.actual_in(&at.within, owner, name);
            if let Some(written) = group.classifier {
                let (source, is_turned) = scope::feature_source(self.db, written);
                self.groups.extend([written, source]);
                inside.within = Actual { classifier: Some(source), bindings: self.environment(group) };
                inside.is_inverse ^= is_turned != *is_inverse;
            }
        }
        inside
    }

    fn leaves(&mut self, at: Position<'db>, feature: &'db Inherited<'db>, is_inverse: bool, leaves: &mut Vec<Leaf>) {
        let MemberKind::Feature(kind) = feature.kind() else { return };
        if at.depth > DEEPEST_GROUP || leaves.len() >= MOST_LEAVES {
            let what = format!(
                "this feature group nests more than {DEEPEST_GROUP} deep or has more than {MOST_LEAVES} features"
            );
            if self.problems.is_empty() {
                self.problems.push(limit::fixed(feature.first.span, &what));
            }
            return;
        }
        let members = at.within.classifier.into_iter().flat_map(|group| scope::members(self.db, group).values());
        let members: Vec<_> = members.filter(|member| matches!(member.kind(), MemberKind::Feature(_))).collect();
        for &member in &members {
            for index in self.feature_indices(member) {
                if self.problems.is_empty() {
                    let inside = self.enter(&at, member, &index);
                    self.leaves(inside, member, at.is_inverse, leaves);
                }
            }
        }
        if members.is_empty() {
            let (is_in, is_out) = if is_inverse { (kind.is_out, kind.is_in) } else { (kind.is_in, kind.is_out) };
            leaves.push(Leaf { path: at.path, inner: at.inner, is_in, is_out, is_access: kind.is_access });
        }
    }
}
