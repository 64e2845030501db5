//! Markings as bits, one for each place, and a set that numbers them.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

pub(crate) fn words_for(bits: usize) -> usize {
    bits.div_ceil(64).max(1)
}

pub(crate) fn has(bits: &[u64], index: usize) -> bool {
    bits[index / 64] >> (index % 64) & 1 == 1
}

pub(crate) fn set(bits: &mut [u64], index: usize) {
    bits[index / 64] |= 1 << (index % 64);
}

pub(crate) fn clear(bits: &mut [u64], index: usize) {
    bits[index / 64] &= !(1 << (index % 64));
}

/// The indices of the bits that are set.
pub(crate) fn ones(words: impl IntoIterator<Item = u64>) -> impl Iterator<Item = usize> {
    words.into_iter().enumerate().flat_map(|(index, word)| {
        let rest =
            std::iter::successors((word != 0).then_some(word), |rest| Some(rest & (rest - 1)).filter(|it| *it != 0));
        rest.map(move |rest| index * 64 + rest.trailing_zeros() as usize)
    })
}

/// Markings of one width, numbered in the order in which they were added.
pub(crate) struct MarkingSet {
    words: usize,
    bits: Vec<u64>,
    table: HashTable<u32>,
}

fn hash(marking: &[u64]) -> u64 {
    // The table takes its tag from the top bits and its slot from the bottom ones, so both must be well mixed.
    let mixed = FxBuildHasher.hash_one(
        marking
            .iter()
            .fold(0u64, |hash, word| (hash.rotate_left(23) ^ word).wrapping_mul(0x9E37_79B9_7F4A_7C15) ^ word >> 31),
    );
    mixed ^ mixed >> 29
}

impl MarkingSet {
    pub(crate) fn new(words: usize) -> Self {
        MarkingSet { words, bits: Vec::new(), table: HashTable::new() }
    }

    pub(crate) fn len(&self) -> usize {
        self.table.len()
    }

    pub(crate) fn bytes(&self) -> usize {
        self.bits.len() * 8 + self.table.capacity() * 5
    }

    pub(crate) fn get(&self, index: usize) -> &[u64] {
        &self.bits[index * self.words..][..self.words]
    }

    pub(crate) fn find(&self, marking: &[u64]) -> Option<u32> {
        self.table.find(hash(marking), |&index| self.get(index as usize).iter().eq(marking)).copied()
    }

    /// The marking's number, and whether it is new.
    pub(crate) fn insert(&mut self, marking: &[u64]) -> (u32, bool) {
        if let Some(known) = self.find(marking) {
            return (known, false);
        }
        let (index, words) = (self.len() as u32, self.words);
        self.bits.extend_from_slice(marking);
        self.table.insert_unique(hash(marking), index, |&it| hash(&self.bits[it as usize * words..][..words]));
        (index, true)
    }

    pub(crate) fn clear(&mut self) {
        self.bits.clear();
        if self.table.capacity() > 1024 { self.table = HashTable::new() } else { self.table.clear() }
    }
}
