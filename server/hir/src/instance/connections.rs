//! Turns each connection declaration into directed segments between single features.

use faultnet_dependability::Key;

use super::features::{Element, Leaf};
use super::{End, Instance, Segment, arrays};
use crate::def::{self, MemberKind, Term};
use crate::diagnostics::unsupported;
use crate::items::Declaration;
use crate::scope::Inherited;

impl<'db> Instance<'db> {
    pub(super) fn connect(&mut self) {
        for owner in 0..self.components.len() {
            for (key, member) in self.members(owner).into_iter().flatten() {
                match member.kind() {
                    MemberKind::Connection { ends, is_bidirectional } => {
                        if let [source, destination] = &ends[..] {
                            self.add_connection(owner, key, member, [source, destination], *is_bidirectional);
                        }
                    }
                    MemberKind::Call => self.add_call(owner, key, member),
                    _ => {}
                }
            }
        }
        self.find_routes();
    }

    /// A member of the same name hides the keyword.
    fn starts_with_keyword(&self, owner: usize, path: &[def::Segment], keyword: &str) -> bool {
        path.first().is_some_and(|it| it.name.is(keyword) && self.member(owner, &it.name.key).is_none())
    }

    /// The elements that an end names, with their components. A whole component is one leaf with an empty path.
    fn end_elements(&mut self, owner: usize, from: Declaration<'db>, path: &[def::Segment]) -> Vec<(usize, Element)> {
        let is_local = ["self", "processor"].iter().any(|it| self.starts_with_keyword(owner, path, it));
        let path = &path[usize::from(is_local)..];
        let mut found = Vec::new();
        for (component, rest) in self.descend(owner, from, path) {
            let mut elements = self.feature_elements(component, from, rest);
            if rest.is_empty() || is_local && elements.is_empty() {
                let path = rest.first().map(|event| event.name.key.clone()).unwrap_or_default();
                elements.push(Element {
                    index: Vec::new(),
                    leaves: vec![Leaf { path, inner: Key::default(), is_in: true, is_out: true, is_access: false }],
                });
            }
            for mut element in elements {
                if component != owner {
                    element.index.splice(0..0, self.components[component].index.iter().copied());
                }
                found.push((component, element));
            }
        }
        found
    }

    /// A property of a connection: from the outermost component that gives it, else from its declaration.
    fn connection_property(
        &mut self,
        owner: usize,
        key: &Key,
        member: &'db Inherited<'db>,
        name: &str,
    ) -> Option<(Declaration<'db>, &'db Term)> {
        let of_member = |member: &'db Inherited<'db>| {
            member
                .versions()
                .flat_map(|(from, version)| version.properties.iter().map(move |it| (from, it)))
                .collect::<Vec<_>>()
        };
        let mut found = of_member(member).into_iter().find(|(_, it)| it.name.name.is(name));
        for context in self.ancestors(owner) {
            let own = self
                .lineage(context)
                .flat_map(|from| def::classifier(self.db, from).properties.iter().map(move |it| (from, it)));
            let declared = self.components[context].member.into_iter().flat_map(|it| of_member(it).into_iter().rev());
            let names_it = |from, path: &def::Path| {
                let mut ends = self.descend(context, from, &path.segments).into_iter();
                ends.any(|(component, rest)| component == owner && matches!(rest, [only] if only.name.key == *key))
            };
            let fitting = own
                .chain(declared)
                .filter(|(from, it)| it.name.name.is(name) && it.applies_to.iter().any(|it| names_it(*from, it)));
            found = fitting.last().or(found);
        }
        let (from, property) = found?;
        if property.values.iter().any(|(_, modes)| modes.is_some()) {
            let advice = "Declare a connection for each mode.";
            self.problems.push(unsupported::at(property.span, "a connection pattern that depends on the mode", advice));
        }
        Some((from, &property.values.first()?.0))
    }

    fn add_connection(
        &mut self,
        owner: usize,
        key: &'db Key,
        member: &'db Inherited<'db>,
        ends: [&def::Path; 2],
        is_bidirectional: bool,
    ) {
        let [sources, destinations] = ends.map(|end| self.end_elements(owner, member.owner, &end.segments));
        for (end, elements) in ends.iter().zip([&sources, &destinations]) {
            if elements.is_empty() && end.segments.iter().any(|segment| !segment.indices.is_empty()) {
                self.problems.push(crate::diagnostics::unresolved_name::no_such_element(end.span, &end.to_string()));
            }
        }
        let indices =
            |elements: &[(usize, Element)]| elements.iter().map(|(_, it)| it.index.clone()).collect::<Vec<_>>();
        let pairs = if sources.len() <= 1 && destinations.len() <= 1 {
            Ok(vec![(0, 0); sources.len().min(destinations.len())])
        } else {
            let [pattern, set] =
                ["connection_pattern", "connection_set"].map(|name| self.connection_property(owner, key, member, name));
            arrays::pairs(self.db, &indices(&sources), &indices(&destinations), pattern, set)
        };
        let pairs = pairs.unwrap_or_else(|what| {
            self.problems.push(unsupported::at(member.first.span, what, "Connect the elements one by one."));
            Vec::new()
        });
        let is_from_self = self.starts_with_keyword(owner, &ends[0].segments, "self");
        let has_several = pairs.len() > 1;
        self.pair_counts.extend(has_several.then(|| ((owner, key.clone()), pairs.len())));
        for (number, (source, destination)) in (1..).zip(pairs) {
            let pair = has_several.then_some(number);
            let ((from, a), (to, b)) = (&sources[source], &destinations[destination]);
            for (a, b) in matching_leaves(&a.leaves, &b.leaves) {
                // Seen from inside, a component's own in port is a source.
                let sends = |component, leaf: &Leaf| if component == owner { leaf.is_in } else { leaf.is_out };
                let takes = |component, leaf: &Leaf| if component == owner { leaf.is_out } else { leaf.is_in };
                let is_access = a.is_access || b.is_access;
                let forward = is_access || sends(*from, a) && takes(*to, b);
                let backward = is_access
                    || sends(*to, b)
                        && takes(*from, a)
                        && (is_bidirectional || !forward && !a.inner.as_str().is_empty());
                let (a, b) = (
                    End { component: *from, feature: a.path.clone() },
                    End { component: *to, feature: b.path.clone() },
                );
                let [there, back] = Segment { owner, key, member, pair, from: a, to: b, is_from_self }.both_ways();
                self.segments.extend(forward.then_some(there).into_iter().chain(backward.then_some(back)));
            }
        }
    }

    /// The [`Segment::pair`] of each part of a connection that `c` or `c[2]` names.
    pub fn select_pairs(&self, owner: usize, from: Declaration<'db>, name: &def::Segment) -> Vec<Option<usize>> {
        let selection = arrays::selection(self.db, from, &name.indices);
        let count = self.pair_counts.get(&(owner, name.name.key.clone())).copied();
        let selected = (1..=count.unwrap_or(1)).filter(|&it| arrays::is_selected(&[it], &selection));
        selected.map(|it| count.and(Some(it))).collect()
    }

    /// A call joins the caller and what it calls, both ways. One through the caller's own access feature needs nothing
    /// more than that feature's connections.
    fn add_call(&mut self, owner: usize, key: &'db Key, member: &'db Inherited<'db>) {
        let Some((_, called)) = member.classifier() else { return };
        let named = |key: &Key| self.by_name.get(&(owner, key.clone())).cloned();
        let targets = named(key).or_else(|| named(&called.name.name.key).filter(|_| called.name.package.is_none()));
        for target in targets.into_iter().flatten() {
            let [a, b] = [owner, target].map(|component| End { component, feature: Key::default() });
            self.segments
                .extend(Segment { owner, key, member, pair: None, from: a, to: b, is_from_self: false }.both_ways());
        }
    }
}

/// Members of two groups go together by name, or by position when they share no name. A group that
/// does not say what it holds goes with every member of the other.
fn matching_leaves<'a>(a: &'a [Leaf], b: &'a [Leaf]) -> Vec<(&'a Leaf, &'a Leaf)> {
    let is_opaque = |leaves: &[Leaf]| matches!(leaves, [only] if only.inner.as_str().is_empty());
    if is_opaque(a) || is_opaque(b) {
        return a.iter().flat_map(|a| b.iter().map(move |b| (a, b))).collect();
    }
    let named: rustc_hash::FxHashMap<&Key, &Leaf> = b.iter().map(|leaf| (&leaf.inner, leaf)).collect();
    let by_name: Vec<_> = a.iter().filter_map(|leaf| Some((leaf, *named.get(&leaf.inner)?))).collect();
    if by_name.is_empty() && a.len() == b.len() { a.iter().zip(b).collect() } else { by_name }
}
