//! A transition is enabled only if the invariant of its target will hold.

use faultnet_dependability::hybrid::{Network, Operator, Term};

use super::timing::varies;

fn conjuncts(term: &Term) -> Vec<&Term> {
    match term {
        Term::Binary(Operator::And, sides) => sides.iter().flat_map(conjuncts).collect(),
        _ => vec![term],
    }
}

/// A term over the old values that says what `term` will be; nothing if `variable` cannot say that of one of them.
fn before(term: &Term, variable: &impl Fn(usize) -> Option<Term>) -> Option<Term> {
    Some(match term {
        Term::Constant(_) => term.clone(),
        Term::Variable(it) => variable(*it)?,
        Term::Unfaulted(_) | Term::ModeOf(_) => return None,
        Term::Not(inner) => Term::Not(Box::new(before(inner, variable)?)),
        Term::Binary(operator, sides) => before(&sides[0], variable)?.with(*operator, before(&sides[1], variable)?),
    })
}

/// Only what an invariant says of the component's own stored data counts: other components may change the rest in the
/// same step.
pub(super) fn guard_entries(network: &mut Network, is_timed: &[bool]) {
    for (owner, automaton) in network.automata.iter_mut().enumerate() {
        let invariants: Vec<Term> = automaton.modes.iter().map(|it| it.invariant.clone()).collect();
        for edge in automaton.modes.iter_mut().flat_map(|it| &mut it.edges) {
            let after = |index: usize| {
                let (own, effect) = (&network.variables[index], edge.effects.iter().rfind(|it| it.0 == index));
                let kept = if index == automaton.clock { Term::Constant(0.0) } else { Term::Variable(index) };
                (own.owner == owner && own.flows.is_empty() && own.faults.is_empty())
                    .then(|| effect.map_or(kept, |it| it.1.clone()))
            };
            let known = conjuncts(&invariants[edge.to]).into_iter().filter_map(|it| before(it, &after));
            let linear: Vec<Term> = known.filter(|it| varies(it, is_timed).is_some()).collect();
            edge.guard = edge.guard.clone().with(Operator::And, super::terms::joined(Operator::And, &linear));
        }
    }
}
