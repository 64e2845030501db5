//! Boolean conditions in which `and`, `or` and `N ormore` are one counting operator.

use std::hash::Hash;
use std::ops::Not;

use rustc_hash::FxHashSet;

/// A condition over atoms. The constructors simplify, and leave `Not` only on atoms.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Condition<A> {
    Constant(bool),
    Atom(A),
    Not(A),
    /// At least this many of the parts hold. It is never expanded into cases.
    AtLeast(usize, Vec<Condition<A>>),
}

impl<A: Copy + Eq + Hash> Condition<A> {
    pub const TRUE: Self = Condition::Constant(true);
    pub const FALSE: Self = Condition::Constant(false);

    pub fn all(parts: impl IntoIterator<Item = Self>) -> Self {
        let parts: Vec<Self> = parts.into_iter().collect();
        Self::at_least(parts.len(), parts)
    }

    pub fn any(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::at_least(1, parts)
    }

    pub fn and(self, other: Self) -> Self {
        Self::all([self, other])
    }

    /// Like [`Condition::and`], but leaves out the parts that it has already, so that a cycle adds nothing.
    pub fn and_new(&self, other: &Self) -> Self {
        let new = other.conjuncts().iter().filter(|it| !self.conjuncts().contains(it));
        Self::all(self.conjuncts().iter().chain(new).cloned())
    }

    pub fn at_least(count: usize, parts: impl IntoIterator<Item = Self>) -> Self {
        let mut count = count;
        let mut open = Vec::new();
        for part in parts {
            match part {
                Condition::Constant(holds) => count = count.saturating_sub(usize::from(holds)),
                part => open.push(part),
            }
        }
        if count == 0 || count > open.len() {
            return Condition::Constant(count == 0);
        }
        if open.len() > 1 && (count == 1 || count == open.len()) {
            return Self::junction(count > 1, open);
        }
        if open.len() == 1 { open.swap_remove(0) } else { Condition::AtLeast(count, open) }
    }

    /// Flattens an `and` or an `or`, drops repeated atoms, and sees an atom that stands beside its negation.
    fn junction(is_and: bool, parts: Vec<Self>) -> Self {
        let mut flat = Vec::with_capacity(parts.len());
        for part in parts {
            match part {
                Condition::AtLeast(count, inner) if count == if is_and { inner.len() } else { 1 } => flat.extend(inner),
                part => flat.push(part),
            }
        }
        let (mut seen, mut opposed) = (FxHashSet::default(), false);
        flat.retain(|part| {
            part.literal().is_none_or(|(atom, positive)| {
                opposed |= seen.contains(&(atom, !positive));
                seen.insert((atom, positive))
            })
        });
        match flat.len() {
            _ if opposed => Condition::Constant(!is_and),
            1 => flat.swap_remove(0),
            length => Condition::AtLeast(if is_and { length } else { 1 }, flat),
        }
    }

    /// The atom, and whether it is not negated, of a condition that is nothing else.
    pub fn literal(&self) -> Option<(A, bool)> {
        match *self {
            Condition::Atom(atom) => Some((atom, true)),
            Condition::Not(atom) => Some((atom, false)),
            _ => None,
        }
    }

    /// The parts that must all hold.
    pub fn conjuncts(&self) -> &[Self] {
        match self {
            Condition::Constant(true) => &[],
            Condition::AtLeast(count, parts) if *count == parts.len() => parts,
            _ => std::slice::from_ref(self),
        }
    }

    pub fn is_false(&self) -> bool {
        matches!(self, Condition::Constant(false))
    }

    /// Replaces each atom by a condition. `replace` is told whether the atom is free of negation.
    pub fn substitute<B: Copy + Eq + Hash>(&self, replace: &mut impl FnMut(A, bool) -> Condition<B>) -> Condition<B> {
        match self {
            Condition::Constant(holds) => Condition::Constant(*holds),
            Condition::Atom(atom) => replace(*atom, true),
            Condition::Not(atom) => !replace(*atom, false),
            Condition::AtLeast(count, parts) => {
                Condition::at_least(*count, parts.iter().map(|it| it.substitute(replace)))
            }
        }
    }

    /// Simplifies with the atoms whose value `known` gives.
    pub fn given(&self, known: impl Fn(A) -> Option<bool>) -> Self {
        self.substitute(&mut |atom, _| known(atom).map_or(Condition::Atom(atom), Condition::Constant))
    }

    /// Visits each atom, with whether it is free of negation.
    pub fn for_each_atom(&self, visit: &mut impl FnMut(A, bool)) {
        match self {
            Condition::Constant(_) => {}
            Condition::Atom(atom) => visit(*atom, true),
            Condition::Not(atom) => visit(*atom, false),
            Condition::AtLeast(_, parts) => parts.iter().for_each(|part| part.for_each_atom(visit)),
        }
    }

    /// The atoms, with whether each is free of negation.
    pub fn atoms(&self) -> Vec<(A, bool)> {
        let mut atoms = Vec::new();
        self.for_each_atom(&mut |atom, positive| atoms.push((atom, positive)));
        atoms
    }

    pub fn first_atom(&self) -> Option<A> {
        match self {
            Condition::AtLeast(_, parts) => parts.iter().find_map(Condition::first_atom),
            _ => self.literal().map(|(atom, _)| atom),
        }
    }

    /// The number of atoms, with repeats.
    pub fn size(&self) -> usize {
        let mut size = 0;
        self.for_each_atom(&mut |_, _| size += 1);
        size
    }

    pub fn holds(&self, value: &impl Fn(A) -> bool) -> bool {
        match self {
            Condition::Constant(holds) => *holds,
            Condition::Atom(atom) => value(*atom),
            Condition::Not(atom) => !value(*atom),
            Condition::AtLeast(count, parts) if *count == parts.len() => parts.iter().all(|part| part.holds(value)),
            Condition::AtLeast(count, parts) => {
                parts.iter().filter(|part| part.holds(value)).take(*count).count() == *count
            }
        }
    }
}

impl<A> Not for Condition<A> {
    type Output = Self;

    fn not(self) -> Self {
        match self {
            Condition::Constant(holds) => Condition::Constant(!holds),
            Condition::Atom(atom) => Condition::Not(atom),
            Condition::Not(atom) => Condition::Atom(atom),
            Condition::AtLeast(count, parts) => {
                Condition::AtLeast(parts.len() + 1 - count, parts.into_iter().map(Not::not).collect())
            }
        }
    }
}
