//! Shortest ways through a state space, transition by transition.

use super::StateSpace;
use crate::instant::{Instants, Settler, Stuck};
use crate::{EndlessInstant, Failure, Race};

/// Runs the instant that has begun, and keeps the way through it that ends in a marking equivalent to `goal`.
fn steer(settler: &mut Settler, instants: &Instants, goal: &[u64]) -> Option<()> {
    match settler.settle().ok()? {
        Some(mut rest) => {
            let (way, marking) = rest.ways.swap_remove(rest.outcomes.iter().position(|(it, _)| it == goal)?);
            (settler.log, settler.marking) = (Some(way), marking);
            Some(())
        }
        None => {
            let mut reached = settler.marking.clone();
            instants.canonical.iter().for_each(|canonical| canonical(&mut reached, &mut Vec::new()));
            (reached == goal).then_some(())
        }
    }
}

/// States are numbered breadth first, so the first edge into a state comes from one that is nearer to the start.
pub(crate) fn walk_to<'a>(space: &StateSpace, instants: &'a Instants<'a>, state: usize) -> Option<Settler<'a>> {
    let mut parents = vec![None; state + 1];
    for (from, row) in space.offsets.windows(2).enumerate().take(state) {
        for edge in space.edges[row[0]..row[1]]
            .iter()
            .filter(|edge| (space.initial.len()..=state).contains(&(edge.state as usize)))
        {
            parents[edge.state as usize].get_or_insert(from);
        }
    }
    let mut states: Vec<usize> = std::iter::successors(Some(state), |&it| parents[it]).collect();
    let mut settler = instants.settler();
    settler.log = Some(Vec::new());
    settler.start();
    steer(&mut settler, instants, space.markings.get(states.pop()?))?;
    while let Some(next) = states.pop() {
        let (from, way) = (settler.marking.clone(), settler.log.clone());
        instants.compiled.enabled_timed(&from, Vec::new()).into_iter().find_map(|timed| {
            settler.log.clone_from(&way);
            settler.leave(&from, timed).ok()?;
            steer(&mut settler, instants, space.markings.get(next))
        })?;
    }
    Some(settler)
}

/// Replays the instants that follow a state, or the first instant, until `found` accepts one. With symmetric states
/// lumped, the way there may end in a renamed state, so the recorded transition is only the first to try.
fn replay<'a, T>(
    space: &StateSpace,
    instants: &'a Instants<'a>,
    after: Option<(usize, usize)>,
    found: impl Fn(Result<Option<crate::instant::Rest>, Stuck>) -> Option<T>,
) -> Option<T> {
    let Some((state, recorded)) = after else {
        let mut settler = instants.settler();
        settler.log = Some(Vec::new());
        settler.start();
        return found(settler.settle());
    };
    let mut settler = walk_to(space, instants, state)?;
    let (from, way) = (settler.marking.clone(), settler.log.clone());
    let mut candidates = instants.compiled.enabled_timed(&from, Vec::new());
    candidates.sort_by_key(|&it| it != recorded);
    candidates.into_iter().find_map(|timed| {
        settler.log.clone_from(&way);
        found(settler.leave(&from, timed).and_then(|()| settler.settle()))
    })
}

pub(crate) fn race<'a>(space: &StateSpace, instants: &'a Instants<'a>, after: Option<(usize, usize)>) -> Option<Race> {
    replay(space, instants, after, |result| result.ok()??.race.map(|(way, rivals)| Race { way, rivals }))
}

pub(crate) fn failure<'a>(
    space: &StateSpace,
    instants: &'a Instants<'a>,
    after: Option<(usize, usize)>,
    stuck: Stuck,
) -> Failure {
    if let Stuck::Failure(failure) = stuck {
        return failure;
    }
    let endless = replay(space, instants, after, |result| match result {
        Err(Stuck::Endless { path, cycle }) => Some((path, cycle)),
        _ => None,
    });
    let (mut way, mut cycle) = endless.unwrap_or_default();
    // The loop was noticed only after some rounds; take those out of the way to it.
    while way.last().is_some() && way.last() == cycle.last() {
        way.pop();
        cycle.rotate_right(1);
    }
    Failure::Endless(EndlessInstant { way, cycle })
}
