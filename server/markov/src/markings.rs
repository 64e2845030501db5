//! Markings as bits, one for each place, and a set that numbers them.

use rayon::prelude::*;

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

/// Most markings have one word, and a general copy of that takes several times as long.
#[inline(always)]
pub(crate) fn append(to: &mut Vec<u64>, marking: &[u64]) {
    if let [word] = marking { to.push(*word) } else { to.extend_from_slice(marking) }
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
///
/// The table is its own because exploring waits mostly for memory here, and [`MarkingSet::find_all`] lets the cache
/// misses of many look-ups overlap, which no general table offers.
pub(crate) struct MarkingSet {
    words: usize,
    bits: Vec<u64>,
    /// Open addressing, at most half full. A slot has a marking's hash above its number plus 1, or is 0.
    slots: Vec<u64>,
}

pub(crate) const ABSENT: u32 = u32::MAX;
const FEWEST_SLOTS: usize = 16;

#[inline(always)]
fn hash(marking: &[u64]) -> u32 {
    let mix = |hash: u64, word: &u64| {
        let product = u128::from(hash ^ word) * 0x9E37_79B9_7F4A_7C15;
        product as u64 ^ (product >> 64) as u64
    };
    mix(marking.iter().fold(0x243F_6A88_85A3_08D3, mix), &0) as u32
}

impl MarkingSet {
    pub(crate) fn new(words: usize) -> Self {
        MarkingSet { words, bits: Vec::new(), slots: vec![0; FEWEST_SLOTS] }
    }

    pub(crate) fn len(&self) -> usize {
        self.bits.len() / self.words
    }

    pub(crate) fn bytes(&self) -> usize {
        (self.bits.len() + self.slots.len()) * 8
    }

    pub(crate) fn get(&self, index: usize) -> &[u64] {
        &self.bits[index * self.words..][..self.words]
    }

    /// The marking's number, or the slot where it belongs.
    #[inline(always)]
    fn search(&self, marking: &[u64], hash: u32) -> Result<u32, usize> {
        let mut at = hash as usize;
        loop {
            at &= self.slots.len() - 1;
            let slot = self.slots[at];
            let index = (slot as u32).checked_sub(1).ok_or(at)?;
            let stored = || &self.bits[index as usize * marking.len()..][..marking.len()];
            if (slot >> 32) as u32 == hash && stored().iter().zip(marking).all(|(a, b)| a == b) {
                return Ok(index);
            }
            at += 1;
        }
    }

    /// Hashes markings that stand one after the other, and brings into the cache what looking them up will read.
    #[inline(always)]
    fn prepare(&self, words: usize, markings: &[u64], hashes: &mut Vec<u32>) {
        hashes.clear();
        hashes.extend(markings.chunks_exact(words).map(hash));
        let home = |&hash: &u32| self.slots[hash as usize & (self.slots.len() - 1)];
        let first_word =
            |slot: u64| self.bits.get((slot as u32).saturating_sub(1) as usize * words).copied().unwrap_or(0);
        std::hint::black_box(hashes.iter().map(home).map(first_word).fold(0, |all, word| all ^ word));
    }

    /// Puts in `numbers` the number of each of some markings that stand one after the other, or [`ABSENT`].
    pub(crate) fn find_all(&self, markings: &[u64], numbers: &mut Vec<u32>) {
        // With a constant width the compiler drops the loops over words.
        match self.words {
            1 => self.find_of_width(1, markings, numbers),
            2 => self.find_of_width(2, markings, numbers),
            words => self.find_of_width(words, markings, numbers),
        }
    }

    #[inline(always)]
    fn find_of_width(&self, words: usize, markings: &[u64], numbers: &mut Vec<u32>) {
        self.prepare(words, markings, numbers);
        for (marking, number) in markings.chunks_exact(words).zip(numbers) {
            *number = self.search(marking, *number).unwrap_or(ABSENT);
        }
    }

    /// The numbers of markings that stand one after the other.
    pub(crate) fn insert_all(&mut self, markings: &[u64]) -> Vec<u32> {
        const AT_ONCE: usize = 64;
        let (mut numbers, mut hashes) = (Vec::with_capacity(markings.len() / self.words), Vec::new());
        for batch in markings.chunks(AT_ONCE * self.words) {
            self.prepare(self.words, batch, &mut hashes);
            let hashed = batch.chunks_exact(self.words).zip(&hashes);
            numbers.extend(hashed.map(|(marking, &hash)| self.insert_hashed(marking, hash).0));
        }
        numbers
    }

    /// The marking's number, and whether it is new.
    pub(crate) fn insert(&mut self, marking: &[u64]) -> (u32, bool) {
        self.insert_hashed(marking, hash(marking))
    }

    fn insert_hashed(&mut self, marking: &[u64], hash: u32) -> (u32, bool) {
        let (at, index) = match self.search(marking, hash) {
            Ok(known) => return (known, false),
            Err(at) => (at, self.len() as u32),
        };
        self.slots[at] = u64::from(hash) << 32 | u64::from(index + 1);
        self.bits.extend_from_slice(marking);
        if 2 * (index as usize + 1) > self.slots.len() {
            let mut slots = vec![0; 2 * self.slots.len()];
            for &slot in self.slots.iter().filter(|it| **it != 0) {
                let mut at = (slot >> 32) as usize & (slots.len() - 1);
                while slots[at] != 0 {
                    at = (at + 1) & (slots.len() - 1);
                }
                slots[at] = slot;
            }
            self.slots = slots;
        }
        (index, true)
    }

    /// Changes every marking. They cannot be looked up afterwards.
    pub(crate) fn rewrite(&mut self, change: impl Fn(&mut [u64]) + Send + Sync) {
        self.bits.par_chunks_exact_mut(self.words).with_min_len(4096).for_each(change);
        self.slots = vec![0; FEWEST_SLOTS];
    }

    pub(crate) fn clear(&mut self) {
        self.bits.clear();
        self.slots.truncate(FEWEST_SLOTS);
        self.slots.fill(0);
    }
}
