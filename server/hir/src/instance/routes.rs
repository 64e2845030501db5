//! Semantic connections: segments followed up and down the hierarchy from an ultimate source to an ultimate destination.

use faultnet_dependability::{Hop, Key};
use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::format_smolstr;

use super::Instance;
use crate::def::MemberKind;
use crate::diagnostics::limit;
use crate::scope::Inherited;

/// The most steps in following the connections of one instance.
const MOST_STEPS: usize = 2_000_000;

/// A feature of a component, or with an empty feature the component itself.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct End {
    pub component: usize,
    pub feature: Key,
}

/// One direction of one connection or call, between single features.
pub struct Segment<'db> {
    pub owner: usize,
    pub key: &'db Key,
    pub member: &'db Inherited<'db>,
    /// Which pair of elements it joins, counted from 1, if its connection stands for several.
    pub pair: Option<usize>,
    pub from: End,
    pub to: End,
    /// Whether it starts at `self`, and so at its owner and not at what arrives there.
    pub(crate) is_from_self: bool,
}

impl Segment<'_> {
    /// Itself, and the same the other way round.
    pub(super) fn both_ways(self) -> [Self; 2] {
        let back = Segment { from: self.to.clone(), to: self.from.clone(), ..self };
        [self, back]
    }
}

pub struct Route {
    pub segments: Vec<usize>,
    /// Whether it starts at an in port that nothing outside is connected to.
    pub starts_open: bool,
    /// Whether it ends at an out port that is connected to nothing outside.
    pub ends_open: bool,
}

impl Segment<'_> {
    pub fn hop(&self) -> Hop {
        let noun = if *self.member.kind() == MemberKind::Call { "call" } else { "connection" };
        match (self.member.name(), self.member.kind()) {
            (Some(name), _) => Hop { label: format_smolstr!("{noun} {name}"), span: name.span },
            (None, MemberKind::Connection { ends, .. }) if ends.len() == 2 => {
                Hop { label: format_smolstr!("{noun} {} -> {}", ends[0], ends[1]), span: self.member.first.span }
            }
            (None, _) => Hop { label: noun.into(), span: self.member.first.span },
        }
    }

    /// Whether the segment meets `end` from inside the component that has it.
    pub fn is_inside(&self, end: &End) -> bool {
        end.component == self.owner && !end.feature.as_str().is_empty()
    }
}

impl Instance<'_> {
    /// The ends along a route, one more than its segments.
    pub fn ends<'a>(&'a self, route: &'a Route) -> impl Iterator<Item = &'a End> {
        let first = route.segments.first().map(|&first| &self.segments[first].from);
        first.into_iter().chain(route.segments.iter().map(|&segment| &self.segments[segment].to))
    }

    pub(super) fn find_routes(&mut self) {
        let mut leaving: FxHashMap<(&End, bool), Vec<usize>> = FxHashMap::default();
        let mut arriving = FxHashSet::default();
        for (index, segment) in self.segments.iter().enumerate() {
            if !segment.from.feature.as_str().is_empty() {
                leaving.entry((&segment.from, segment.is_inside(&segment.from))).or_default().push(index);
            }
            if !segment.to.feature.as_str().is_empty() {
                arriving.insert((&segment.to, segment.is_inside(&segment.to)));
            }
        }
        let is_continuation =
            |segment: &Segment| arriving.contains(&(&segment.from, !segment.is_inside(&segment.from)));
        let starts = (0..self.segments.len()).rev().filter(|&first| !is_continuation(&self.segments[first]));
        let mut pending: Vec<Vec<usize>> = starts.map(|first| vec![first]).collect();
        let (mut routes, mut steps) = (Vec::new(), 0);
        while let Some(segments) = pending.pop() {
            let (first, last) = (&self.segments[segments[0]], &self.segments[segments[segments.len() - 1]]);
            steps += segments.len();
            if steps > MOST_STEPS {
                let what = format!("following the connections takes more than {MOST_STEPS} steps");
                return self.problems.push(limit::fixed(first.member.first.span, &what));
            }
            match leaving.get(&(&last.to, !last.is_inside(&last.to))) {
                Some(next) => {
                    let onward = next.iter().rev().filter(|it| !segments.contains(it));
                    pending.extend(onward.map(|&it| [&segments[..], &[it]].concat()));
                }
                None => routes.push(Route {
                    starts_open: first.is_inside(&first.from) && !first.is_from_self,
                    ends_open: last.is_inside(&last.to),
                    segments,
                }),
            }
        }
        self.routes = routes;
    }
}
