//! Independent parts are solved apart, and the condition for failure is evaluated over their distributions.

mod combining;
mod solver;

use faultnet_gspn::{Condition, Net};
use indexmap::IndexMap;
use solver::PartSolver;

use super::{Reductions, Request, Solution};
use crate::explored::{Explored, any_marked};
use crate::parts::{Part, split};
use crate::{Control, Failure};

/// Up to this size the whole chain is solved at once, and gives every measure.
const WHOLE_CHAIN: f64 = 20_000.0;
type When = Condition<usize>;

/// A part, with its states in classes that the observed conditions cannot tell apart.
struct Solved {
    part: Part,
    explored: Explored,
    class_of: Vec<usize>,
    /// A state of each class.
    representatives: Vec<usize>,
}

/// The condition, over the places of the parts, that one of some places is marked.
fn condition_of(net: &Net, places: &[usize]) -> When {
    let (computed, wins) = net.computed_places();
    any_marked(places).substitute(&mut |place, _| {
        if computed.contains(&place) { wins[place - computed.start].clone() } else { Condition::Atom(place) }
    })
}

/// Nothing if the net is in one piece, or small enough to be solved whole.
pub(super) fn solve(
    net: &Net,
    values: &crate::Values,
    request: &Request,
    control: Control,
) -> Result<Option<Solution>, Failure> {
    let pieces = split(net);
    if pieces.len() < 2 {
        return Ok(None);
    }
    let asked = request.subject.iter().flat_map(|it| [&it.failed, &it.catastrophic]).map(|it| condition_of(net, it));
    let observed: Vec<When> = asked.chain(net.root_as_function.iter().flatten().cloned()).collect();
    let read: IndexMap<usize, ()> = observed.iter().flat_map(When::atoms).map(|(place, _)| (place, ())).collect();
    let mut parts = Vec::new();
    for (places, transitions) in pieces.iter().cloned() {
        let part = Part::new(net, values, places, transitions);
        let visible: Vec<usize> = (0..part.places.len()).filter(|&it| read.contains_key(&part.places[it])).collect();
        let localised = observed.iter().filter(|_| part.net.machines.len() > 1).map(|it| part.localised(it)).collect();
        let explored = Explored::new(
            &part.net,
            &part.values,
            Some(&localised).filter(|_| part.net.machines.len() > 1),
            &[],
            control,
        );
        let explored = explored.map_err(|failure| part.global_failure(failure))?;
        let mut classes: IndexMap<Vec<bool>, usize> = IndexMap::new();
        let class = |state: usize| {
            let entry = classes.entry(visible.iter().map(|&place| explored.space.is_marked(state, place)).collect());
            let index = entry.index();
            entry.or_insert(state);
            index
        };
        let class_of = (0..explored.space.len()).map(class).collect();
        parts.push(Solved { part, explored, class_of, representatives: classes.into_values().collect() });
    }
    let product: f64 = parts.iter().map(|it| it.explored.space.len() as f64).product();
    if request.reductions != Reductions::Always && product <= WHOLE_CHAIN.min(control.limits.states as f64) {
        return Ok(None);
    }
    // Parts that stand together in the condition are filled in together, which keeps its remainders few.
    parts.sort_by_cached_key(|it| it.part.places.iter().filter_map(|place| read.get_index_of(place)).min());
    let mut solver =
        PartSolver { net, values, request, control, pieces: &pieces, parts: &parts, joint: Default::default() };
    Ok(Some(Solution {
        states: parts.iter().map(|it| it.explored.space.len()).sum(),
        parts: parts.len(),
        lumped: parts
            .iter()
            .flat_map(|it| it.explored.lumped(|place| net.places[it.part.places[place]].role))
            .collect(),
        races: parts
            .iter()
            .flat_map(|it| it.explored.space.races.iter().map(|race| it.part.global_race(race)))
            .collect(),
        points: (0..values.solved).map(|point| solver.point(point)).collect::<Result<_, _>>()?,
    }))
}
