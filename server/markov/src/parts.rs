//! The parts of a net that no transition joins, except those that only compute the state of the root.

use faultnet_gspn::{Condition, MachinePlaces, Net, PlaceRole, Transition};
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use crate::{EndlessInstant, Failure, Race, Values};

/// Some places and transitions of a net, as a net of their own.
pub(crate) struct Part {
    pub(crate) net: Net,
    pub(crate) values: Values,
    /// The indices in the whole net.
    pub(crate) places: Vec<usize>,
    transitions: Vec<usize>,
    local: FxHashMap<usize, usize>,
}

/// The places and the transitions of each part. A root that is a function of the others is in none.
pub(crate) fn split(net: &Net) -> Vec<(Vec<usize>, Vec<usize>)> {
    let (computed, _) = net.computed_places();
    let mut joined = UnionFind::new(net.places.len());
    net.machines
        .iter()
        .for_each(|machine| machine.places.clone().for_each(|place| _ = joined.union(machine.places.start, place)));
    let mut anchors = Vec::new();
    for (index, transition) in
        net.transitions.iter().enumerate().filter(|(_, it)| !it.outputs.iter().any(|place| computed.contains(place)))
    {
        let read = net.enabling(index).atoms().into_iter().chain(transition.guard.atoms()).map(|(place, _)| place);
        let taken = transition.takes.iter().flat_map(|&(signal, flag)| [signal, flag]);
        let held = transition
            .yields_to
            .iter()
            .flat_map(|&(holder, flag)| net.transitions[holder].outputs.iter().copied().chain(flag));
        let changed = transition.inputs.iter().chain(&transition.outputs).chain(&transition.resets).copied();
        let touched: Vec<usize> = changed.chain(read).chain(taken).chain(held).collect();
        touched.windows(2).for_each(|pair| _ = joined.union(pair[0], pair[1]));
        anchors.extend(touched.first().map(|&place| (place, index)));
    }
    let mut parts: std::collections::BTreeMap<usize, (Vec<usize>, Vec<usize>)> = Default::default();
    (0..net.places.len())
        .filter(|place| !computed.contains(place))
        .for_each(|place| parts.entry(joined.find(place)).or_default().0.push(place));
    anchors.into_iter().for_each(|(place, transition)| parts.entry(joined.find(place)).or_default().1.push(transition));
    parts.into_values().collect()
}

impl Part {
    /// `places` must be sorted, and hold whole machines and all that the transitions touch.
    pub(crate) fn new(whole: &Net, values: &Values, places: Vec<usize>, transitions: Vec<usize>) -> Part {
        let local: FxHashMap<usize, usize> = places.iter().zip(0..).map(|(&place, index)| (place, index)).collect();
        let local_transitions: FxHashMap<usize, usize> =
            transitions.iter().zip(0..).map(|(&it, index)| (it, index)).collect();
        let mut machines: Vec<MachinePlaces> = Vec::new();
        let place = |(index, &place): (usize, &usize)| {
            let mut own = whole.places[place].clone();
            if let PlaceRole::State { machine } = &mut own.role {
                let original = &whole.machines[*machine];
                machines.extend(
                    (original.places.start == place)
                        .then(|| MachinePlaces { places: index..index + original.places.len(), ..original.clone() }),
                );
                *machine = machines.len() - 1;
            }
            own
        };
        let own_places = places.iter().enumerate().map(place).collect();
        let renumbered = |places: &[usize]| places.iter().map(|place| local[place]).collect();
        let transition = |&index: &usize| {
            let own = &whole.transitions[index];
            Transition {
                inputs: renumbered(&own.inputs),
                outputs: renumbered(&own.outputs),
                resets: renumbered(&own.resets),
                guard: own.guard.substitute(&mut |place, _| Condition::Atom(local[&place])),
                takes: own.takes.iter().map(|(signal, flag)| (local[signal], local[flag])).collect(),
                yields_to: own
                    .yields_to
                    .iter()
                    .map(|(holder, flag)| (local_transitions[holder], flag.map(|it| local[&it])))
                    .collect(),
                ..own.clone()
            }
        };
        let own_transitions = transitions.iter().map(transition).collect();
        let net = Net {
            name: String::new(),
            subnets: Vec::new(),
            places: own_places,
            transitions: own_transitions,
            machines,
            root: None,
            failed: Vec::new(),
            root_as_function: None,
        };
        let values = Values { of: transitions.iter().map(|&it| values.of[it].clone()).collect(), ..*values };
        Part { net, values, places, transitions, local }
    }

    pub(crate) fn local(&self, place: usize) -> Option<usize> {
        self.local.get(&place).copied()
    }

    /// A condition over the whole net, with the places of other parts numbered beyond this one's.
    pub(crate) fn localised(&self, condition: &Condition<usize>) -> Condition<usize> {
        condition.substitute(&mut |place, _| Condition::Atom(self.local(place).unwrap_or(self.places.len() + place)))
    }

    fn global(&self, transitions: &[usize]) -> Vec<usize> {
        transitions.iter().map(|&it| self.transitions[it]).collect()
    }

    pub(crate) fn global_race(&self, race: &Race) -> Race {
        Race { way: self.global(&race.way), rivals: self.global(&race.rivals) }
    }

    pub(crate) fn global_failure(&self, failure: Failure) -> Failure {
        match failure {
            Failure::Endless(it) => {
                Failure::Endless(EndlessInstant { way: self.global(&it.way), cycle: self.global(&it.cycle) })
            }
            Failure::Unbounded(transition) => Failure::Unbounded(self.transitions[transition]),
            other => other,
        }
    }
}
