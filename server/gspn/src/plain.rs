//! The net with arcs alone: input, output, test and inhibitor arcs, weights and priorities.

mod cases;
mod gates;
mod twins;

use faultnet_dependability::Span;
use faultnet_dependability::{Condition, Expression};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::identifier::identifier;
use crate::net::{Net, Place, PlaceRole, Rule, Subnet, Timing, Transition};

/// The identifier of the place that is marked exactly in the failed class.
pub(crate) const FAILED_PLACE: &str = "System_Failed";

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PlainNet {
    pub name: String,
    pub subnets: Vec<Subnet>,
    /// The places of the [`Net`] come first, with the same indices.
    pub places: Vec<PlainPlace>,
    pub transitions: Vec<PlainTransition>,
    /// The place `System_Failed`, if the model has a failed class.
    pub failed: Option<usize>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PlainPlace {
    /// ASCII letters, digits and `_`; unique among places and transitions.
    pub id: String,
    pub tokens: u32,
    /// The most tokens that it can hold.
    pub bound: u32,
    pub about: Place,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PlainTransition {
    pub id: String,
    pub name: String,
    pub label: String,
    pub rule: Rule,
    pub subnet: usize,
    pub span: Span,
    pub timing: Timing,
    /// At most one of each kind for a place, and no test arc beside an input or output arc.
    pub arcs: Vec<Arc>,
    /// The transition of the [`Net`] that this is one case of.
    pub origin: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Arc {
    pub place: usize,
    pub kind: ArcKind,
    pub weight: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ArcKind {
    Input,
    Output,
    /// Needs the tokens and leaves them.
    Test,
    /// Blocks when the place has `weight` tokens or more.
    Inhibitor,
}

impl Arc {
    fn new(place: usize, kind: ArcKind) -> Arc {
        Arc { place, kind, weight: 1 }
    }

    fn literal((place, is_positive): (usize, bool)) -> Arc {
        Arc::new(place, if is_positive { ArcKind::Test } else { ArcKind::Inhibitor })
    }
}

struct Flattener<'n> {
    net: &'n Net,
    plain: PlainNet,
    /// Helper transitions go above this priority.
    top: u32,
    /// For each counter, the literals that it counts.
    counters: indexmap::IndexMap<Vec<(usize, bool)>, usize>,
    /// For each condition that has a place, the place and how many gates lie below it.
    gates: FxHashMap<Condition<usize>, (usize, u32)>,
}

impl PlainNet {
    pub fn new(net: &Net) -> PlainNet {
        let place = |about: &Place| PlainPlace {
            id: String::new(),
            tokens: u32::from(about.is_marked),
            bound: 1,
            about: about.clone(),
        };
        let places = net.places.iter().map(place).collect();
        let plain = PlainNet {
            name: net.name.clone(),
            subnets: net.subnets.clone(),
            places,
            transitions: Vec::new(),
            failed: None,
        };
        let top = net.transitions.iter().filter_map(Transition::priority).max().unwrap_or(0);
        let mut flattener = Flattener { net, plain, top, counters: Default::default(), gates: FxHashMap::default() };
        (0..net.transitions.len()).for_each(|transition| flattener.add_cases(transition));
        flattener.plain.failed = match net.failed[..] {
            [] => None,
            [only] => Some(only),
            [first, ..] => Some(flattener.counter(
                net.failed.iter().map(|&it| (it, true)).collect(),
                "failed",
                net.places[first].subnet,
                net.places[first].span,
            )),
        };
        flattener.maintain_counters();
        let mut plain = flattener.plain;
        plain.transitions.iter_mut().for_each(|transition| transition.arcs = merged(&transition.arcs));
        plain.assign_ids();
        plain
    }

    fn assign_ids(&mut self) {
        let mut taken: FxHashSet<String> = [FAILED_PLACE.to_lowercase()].into_iter().collect();
        let mut counts: FxHashMap<String, usize> = FxHashMap::default();
        let mut fresh = |prefix: &str, name: &str| {
            let base = format!("{prefix}_{}", identifier(name));
            let count = counts.entry(base.clone()).or_default();
            loop {
                *count += 1;
                let id = if *count == 1 { base.clone() } else { format!("{base}_{count}") };
                if taken.insert(id.to_lowercase()) {
                    return id;
                }
            }
        };
        for (index, place) in self.places.iter_mut().enumerate() {
            place.id = if self.failed == Some(index) { FAILED_PLACE.into() } else { fresh("p", &place.about.name) };
        }
        self.transitions.iter_mut().for_each(|transition| transition.id = fresh("t", &transition.name));
    }

    /// Whether a transition has the tokens that it needs, priorities aside.
    pub fn has_concession(&self, transition: usize, tokens: &[u32]) -> bool {
        self.transitions[transition].arcs.iter().all(|arc| match arc.kind {
            ArcKind::Input | ArcKind::Test => tokens[arc.place] >= arc.weight,
            ArcKind::Inhibitor => tokens[arc.place] < arc.weight,
            ArcKind::Output => true,
        })
    }
}

/// Adds up the arcs of one place. A test beside a change becomes part of the input and the output.
pub(crate) fn merged(arcs: &[Arc]) -> Vec<Arc> {
    let mut by_place: indexmap::IndexMap<usize, (u32, u32, u32, Option<u32>)> = Default::default();
    for arc in arcs {
        let (input, output, test, inhibitor) = by_place.entry(arc.place).or_default();
        match arc.kind {
            ArcKind::Input => *input += arc.weight,
            ArcKind::Output => *output += arc.weight,
            ArcKind::Test => *test = arc.weight.max(*test),
            ArcKind::Inhibitor => *inhibitor = Some(arc.weight.min(inhibitor.unwrap_or(u32::MAX))),
        }
    }
    let mut merged = Vec::new();
    for (place, (input, output, test, inhibitor)) in by_place {
        let (needed, returned) = (input.max(test), output + test.saturating_sub(input));
        let kinds = if needed == returned {
            [(ArcKind::Test, needed), (ArcKind::Output, 0)]
        } else {
            [(ArcKind::Input, needed), (ArcKind::Output, returned)]
        };
        let kinds = kinds.into_iter().chain(inhibitor.map(|weight| (ArcKind::Inhibitor, weight)));
        merged.extend(kinds.filter(|(_, weight)| *weight > 0).map(|(kind, weight)| Arc { place, kind, weight }));
    }
    merged
}

impl Flattener<'_> {
    fn add_cases(&mut self, index: usize) {
        let (net, own) = (self.net, &self.net.transitions[index]);
        let enabling = net.enabling(index);
        let cases = match cases::disjoint(net, &enabling) {
            Some(cases) => cases.into_iter().map(|case| case.into_iter().map(Arc::literal).collect()).collect(),
            None => vec![self.arcs_for(&enabling, own.subnet, own.span).0],
        };
        let count = cases.len();
        for (case, mut arcs) in cases.into_iter().enumerate() {
            let is_tested = |arcs: &[Arc], place, kind| arcs.contains(&Arc::new(place, kind));
            let mut undecided = Vec::new();
            for &(signal, flag) in &own.takes {
                match (is_tested(&arcs, signal, ArcKind::Test), is_tested(&arcs, flag, ArcKind::Inhibitor)) {
                    (true, true) => arcs.push(Arc::new(flag, ArcKind::Output)),
                    _ if is_tested(&arcs, signal, ArcKind::Inhibitor) => {}
                    _ => undecided.push((signal, flag)),
                }
            }
            let name = if count == 1 { own.name.clone() } else { format!("{} (case {})", own.name, case + 1) };
            arcs.extend(self.take_afterwards(own, &name, &undecided));
            arcs.extend(own.inputs.iter().map(|&place| Arc::new(place, ArcKind::Input)));
            arcs.extend(own.outputs.iter().map(|&place| Arc::new(place, ArcKind::Output)));
            let (label, timing, origin) = (own.label.clone(), own.timing.clone(), Some(index));
            self.plain.transitions.push(PlainTransition {
                id: String::new(),
                name,
                label,
                rule: own.rule,
                subnet: own.subnet,
                span: own.span,
                timing,
                arcs,
                origin,
            });
        }
        for &flag in &own.resets {
            let arcs = [Arc::new(flag, ArcKind::Input)]
                .into_iter()
                .chain(own.inputs.iter().map(|&it| Arc::new(it, ArcKind::Inhibitor)));
            self.add_helper(format!("forget that {}", net.places[flag].name), "forget", flag, 2, arcs.collect());
        }
    }

    /// Marks the flags of those signals that are up, in steps after the transition. Returns the arc that starts them.
    fn take_afterwards(&mut self, own: &Transition, name: &str, takes: &[(usize, usize)]) -> Option<Arc> {
        takes.first()?;
        let fired = self.add_place(format!("fired {name}"), "fired", PlaceRole::Flag, own.subnet, own.span, 0);
        for &(signal, flag) in takes {
            let arcs = vec![
                Arc::new(fired, ArcKind::Test),
                Arc::new(signal, ArcKind::Test),
                Arc::new(flag, ArcKind::Inhibitor),
                Arc::new(flag, ArcKind::Output),
            ];
            self.add_helper(format!("note after {name} that {}", self.net.places[flag].name), "take", fired, 2, arcs);
        }
        self.add_helper(format!("done with {name}"), "done", fired, 1, vec![Arc::new(fired, ArcKind::Input)]);
        Some(Arc::new(fired, ArcKind::Output))
    }

    fn add_place(
        &mut self,
        name: String,
        label: &str,
        role: PlaceRole,
        subnet: usize,
        span: Span,
        tokens: u32,
    ) -> usize {
        let about = Place { name, label: label.into(), role, subnet, owner: subnet, is_marked: tokens > 0, span };
        self.plain.places.push(PlainPlace { id: String::new(), tokens, bound: 1, about });
        self.plain.places.len() - 1
    }

    /// A transition that goes before all of the model's, and belongs with the place `beside`. Helpers commute, so
    /// their order among each other changes no result.
    fn add_helper(&mut self, name: String, label: &str, beside: usize, above_top: u32, arcs: Vec<Arc>) {
        let Place { subnet, span, .. } = self.plain.places[beside].about;
        let step = self.net.transitions.len() + self.plain.transitions.len();
        let timing = Timing::Immediate { priority: self.top + above_top, step, weight: Expression::from(1) };
        self.plain.transitions.push(PlainTransition {
            id: String::new(),
            name,
            label: label.into(),
            rule: Rule::Gate,
            subnet,
            span,
            timing,
            arcs,
            origin: None,
        });
    }
}
