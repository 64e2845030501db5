//! A Latin hypercube in slices. Each slice is a Latin hypercube with a random stream of its own, so slices can be drawn
//! anywhere and tell the sampling error. Slices of one size together are one Latin hypercube of all samples.

use std::ops::Range;

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

const FEWEST_SLICES: usize = 20;
const LARGEST_SLICE: usize = 250;

#[derive(Clone, Copy)]
pub(super) struct Design {
    pub(super) samples: usize,
    pub(super) slices: usize,
    pub(super) seed: u64,
}

impl Design {
    pub(super) fn new(samples: usize, seed: u64) -> Design {
        let least = samples.div_ceil(LARGEST_SLICE).max(FEWEST_SLICES).min(samples);
        Design { samples, slices: (least..=2 * least).find(|&it| samples.is_multiple_of(it)).unwrap_or(least), seed }
    }

    pub(super) fn samples_of(&self, slice: usize) -> Range<usize> {
        slice * self.samples / self.slices..(slice + 1) * self.samples / self.slices
    }

    fn stream(&self, number: usize) -> ChaCha8Rng {
        let mut random = ChaCha8Rng::seed_from_u64(self.seed);
        random.set_stream(number as u64);
        random
    }

    /// For each variable in turn, its share in each sample of a slice, above 0 and below 1.
    pub(super) fn columns(&self, slice: usize) -> impl Iterator<Item = Vec<f64>> + use<> {
        let (size, slices) = (self.samples_of(slice).len(), self.slices);
        let (mut common, mut own) = (self.stream(0), self.stream(slice + 1));
        std::iter::repeat_with(move || {
            // Each stratum of a slice has a part for every slice. The common stream says which slice has the first.
            let mut share = |stratum: usize| {
                let part = (slice + common.random_range(0..slices as u32) as usize) % slices;
                let within = (f64::from(own.random::<u32>()) + 0.5) / 2f64.powi(32);
                ((stratum * slices + part) as f64 + within) / (size * slices) as f64
            };
            let mut column: Vec<f64> = (0..size).map(&mut share).collect();
            column.shuffle(&mut own);
            column
        })
    }
}

#[cfg(test)]
mod tests {
    use super::Design;

    #[test]
    fn every_variable_has_one_sample_in_each_stratum() {
        let design = Design::new(1000, 7);
        for variable in 0..3 {
            let shares = (0..design.slices).flat_map(|slice| design.columns(slice).nth(variable).unwrap());
            let mut strata: Vec<usize> = shares.map(|it| (it * 1000.0) as usize).collect();
            strata.sort_unstable();
            assert_eq!(strata, Vec::from_iter(0..1000));
        }
    }
}
