//! Array sizes, selections, and the patterns by which arrays are connected.

use std::ops::RangeInclusive;

use super::{Instance, MOST_COMPONENTS};
use crate::db::Db;
use crate::def::{Term, Value};
use crate::diagnostics::{Diagnostic, limit, unsupported};
use crate::items::Declaration;
use crate::scope::{self, Inherited};

fn count(db: &Db, from: Declaration, term: &Term) -> Option<usize> {
    let (_, term, is_negated) = scope::follow_constants(db, from, term);
    term.literal().filter(|_| !is_negated)?.to_count()
}

/// `[2][1]`
pub(super) fn suffix(index: &[usize]) -> String {
    index.iter().map(|position| format!("[{position}]")).collect()
}

/// An index that cannot be evaluated selects nothing.
pub(super) fn selection(db: &Db, from: Declaration, indices: &[Term]) -> Vec<RangeInclusive<usize>> {
    let bound = |term: Option<&Term>| term.and_then(|term| count(db, from, term)).unwrap_or(0);
    let range = |term: &Term| match &term.value {
        Value::Range(bounds) => bound(bounds.first())..=bound(bounds.get(1)),
        _ => bound(Some(term))..=bound(Some(term)),
    };
    indices.iter().map(range).collect()
}

pub(super) fn is_selected(index: &[usize], selection: &[RangeInclusive<usize>]) -> bool {
    selection.len() <= index.len() && selection.iter().zip(index).all(|(range, position)| range.contains(position))
}

impl<'db> Instance<'db> {
    /// The indices of a member's elements; one empty index if it is no array.
    pub(super) fn elements(&self, member: &Inherited<'db>) -> Result<Vec<Vec<usize>>, Diagnostic> {
        let mut elements = vec![Vec::new()];
        let Some((owner, sized)) = member.versions().find(|(_, it)| !it.dimensions.is_empty()) else {
            return Ok(elements);
        };
        for dimension in &sized.dimensions {
            let size = dimension.as_ref().and_then(|term| count(self.db, owner, term));
            let size = size.ok_or_else(|| {
                unsupported::at(
                    sized.span,
                    "an array whose size is not a whole number or a constant",
                    "Give it a size.",
                )
            })?;
            if elements.len().saturating_mul(size) > MOST_COMPONENTS {
                return Err(limit::fixed(sized.span, &format!("this array has more than {MOST_COMPONENTS} elements")));
            }
            elements = elements
                .iter()
                .flat_map(|outer: &Vec<usize>| (1..=size).map(move |it| [&outer[..], &[it]].concat()))
                .collect();
        }
        Ok(elements)
    }
}

/// Which sources go to which destinations, as positions in the two lists of indices.
pub(super) fn pairs(
    db: &Db,
    sources: &[Vec<usize>],
    destinations: &[Vec<usize>],
    pattern: Option<(Declaration, &Term)>,
    set: Option<(Declaration, &Term)>,
) -> Result<Vec<(usize, usize)>, &'static str> {
    const MOST_PAIRS: usize = 4_000_000;
    let is_plain = pattern.is_none() && set.is_none();
    if is_plain && sources.len() == destinations.len() {
        return Ok((0..sources.len()).map(|it| (it, it)).collect());
    }
    if sources.len().saturating_mul(destinations.len()) > MOST_PAIRS {
        return Err("a connection pattern over millions of pairs");
    }
    let all =
        (0..sources.len()).flat_map(|source| (0..destinations.len()).map(move |destination| (source, destination)));
    if is_plain {
        let is_broadcast = sources.len() <= 1 || destinations.len() <= 1;
        return is_broadcast
            .then(|| all.collect())
            .ok_or("a connection between arrays of different sizes with no `Connection_Pattern`");
    }
    let mut listed: Vec<(Vec<usize>, Vec<usize>)> = Vec::new();
    for (from, entry) in set.iter().flat_map(|(from, term)| term.flattened().into_iter().map(|it| (*from, it))) {
        let index = |field| {
            entry.field(field)?.flattened().into_iter().map(|it| count(db, from, it)).collect::<Option<Vec<_>>>()
        };
        listed.push(index("src").zip(index("dst")).ok_or("a `Connection_Set` whose entries are not lists of numbers")?);
    }
    let patterns: Vec<Vec<&Term>> = match pattern.map(|(from, term)| scope::follow_constants(db, from, term).1) {
        Some(Term { value: Value::List(lists), .. }) if lists.iter().all(|it| matches!(it.value, Value::List(_))) => {
            lists.iter().map(Term::flattened).collect()
        }
        other => other.map(Term::flattened).into_iter().collect(),
    };
    let sizes = destinations.last().map_or(&[][..], |last| last);
    let mut chosen = Vec::new();
    for (source, destination) in all {
        let (from, to) = (&sources[source], &destinations[destination]);
        let same = |index: &[usize], written: &[usize]| index == written || index.is_empty() && written == [1];
        let mut is_connected = listed.iter().any(|(a, b)| same(from, a) && same(to, b));
        for pattern in &patterns {
            is_connected |= follows(pattern, from, to, sizes)
                .ok_or("a `Connection_Pattern` that does not fit the dimensions of its ends")?;
        }
        chosen.extend(is_connected.then_some((source, destination)));
    }
    Ok(chosen)
}

fn follows(pattern: &[&Term], source: &[usize], destination: &[usize], sizes: &[usize]) -> Option<bool> {
    let (mut from, mut to) = (source.iter().copied(), destination.iter().copied().zip(sizes.iter().copied()));
    let mut holds = true;
    for term in pattern {
        let Value::Named(name) = &term.value else { return None };
        holds &= match name.name.key.as_str() {
            "one_to_all" => to.next().is_some() || destination.is_empty(),
            "all_to_one" => from.next().is_some() || source.is_empty(),
            "all_to_all" => (from.next(), to.next()) != (None, None) || source.is_empty(),
            "one_to_one" if source.is_empty() && destination.is_empty() => true,
            word => {
                let (a, (b, size)) = (from.next()?, to.next()?);
                match word {
                    "one_to_one" => a == b,
                    "even_to_even" => a == b && a % 2 == 0,
                    "odd_to_odd" => a == b && a % 2 == 1,
                    "next" => a + 1 == b,
                    "previous" => a == b + 1,
                    "next_next" => a + 2 == b,
                    "previous_previous" => a == b + 2,
                    "cyclic_next" => (a + 1) % size == b % size,
                    "cyclic_previous" => a % size == (b + 1) % size,
                    "cyclic_next_next" => (a + 2) % size == b % size,
                    "cyclic_previous_previous" => a % size == (b + 2) % size,
                    _ => return None,
                }
            }
        };
    }
    (from.next().is_none() && to.next().is_none()).then_some(holds)
}
