//! Splits a small condition into cases that exclude each other, so that one transition for each keeps the weight.

use faultnet_dependability::Condition;

use crate::net::{Net, PlaceRole};

/// A condition with more cases gets counters and gates instead.
const MOST_CASES: usize = 4;
const MOST_BRANCHINGS: usize = 64;

/// Places, each with whether it must be marked.
type Case = Vec<(usize, bool)>;

pub(super) fn disjoint(net: &Net, condition: &Condition<usize>) -> Option<Vec<Case>> {
    let machine = |place: usize| match net.places[place].role {
        PlaceRole::State { machine } => Some(machine),
        _ => None,
    };
    let (mut cases, mut branchings) = (Vec::new(), 0);
    let mut pending: Vec<(Condition<usize>, Case)> = vec![(condition.clone(), Vec::new())];
    while let Some((condition, mut case)) = pending.pop() {
        let forced: Case = condition.conjuncts().iter().filter_map(Condition::literal).collect();
        if !forced.is_empty() {
            let values: rustc_hash::FxHashMap<usize, bool> = forced.iter().copied().collect();
            let states: Vec<_> =
                forced.iter().filter(|(_, is_marked)| *is_marked).filter_map(|(place, _)| machine(*place)).collect();
            let occupied: rustc_hash::FxHashSet<usize> = states.iter().copied().collect();
            let is_occupied = |place| machine(place).is_some_and(|it| occupied.contains(&it));
            if occupied.len() == states.len() {
                // One state of a machine says that it is in no other.
                case.extend(forced);
                case.retain(|&(place, is_marked)| is_marked || !is_occupied(place));
                pending.push((
                    condition.given(|place| values.get(&place).copied().or(is_occupied(place).then_some(false))),
                    case,
                ));
            }
        } else if let Some(place) = condition.first_atom() {
            branchings += 1;
            for literal in [Condition::Not(place), Condition::Atom(place)] {
                pending.push((literal.and(condition.clone()), case.clone()));
            }
        } else if !condition.is_false() && is_possible(net, &case) {
            cases.push(case);
        }
        if cases.len() > MOST_CASES || branchings > MOST_BRANCHINGS {
            return None;
        }
    }
    Some(cases)
}

/// A machine is always in some state.
fn is_possible(net: &Net, case: &Case) -> bool {
    let mut excluded: rustc_hash::FxHashMap<usize, usize> = Default::default();
    for &(place, _) in case.iter().filter(|(_, is_marked)| !is_marked) {
        if let PlaceRole::State { machine } = net.places[place].role {
            *excluded.entry(machine).or_default() += 1;
        }
    }
    excluded.into_iter().all(|(machine, count)| count < net.machines[machine].places.len())
}
