//! Whether two Markov chains are the same, up to states that nothing can tell apart.

use std::collections::BTreeMap;

#[derive(Default)]
pub(super) struct Chain {
    pub(super) initial: Vec<(usize, f64)>,
    pub(super) rows: Vec<Vec<(usize, f64)>>,
    /// The state of each machine.
    pub(super) labels: Vec<Vec<usize>>,
}

fn by_block(row: &[(usize, f64)], blocks: &[usize], except: Option<usize>) -> Vec<(usize, i64)> {
    let mut sums: BTreeMap<usize, f64> = BTreeMap::new();
    row.iter().for_each(|&(to, rate)| *sums.entry(blocks[to]).or_default() += rate);
    // An irrational scale keeps the rounding away from the short decimals that the rates are.
    let rounded = sums.into_iter().map(|(block, sum)| (block, (sum * std::f64::consts::PI * 1e8).round() as i64));
    rounded.filter(|&(block, sum)| Some(block) != except && sum != 0).collect()
}

fn numbered<T: Ord>(keys: impl Iterator<Item = T>) -> Vec<usize> {
    let mut numbers = BTreeMap::new();
    keys.map(|key| {
        let next = numbers.len();
        *numbers.entry(key).or_insert(next)
    })
    .collect()
}

/// Lumps both chains together as far as their labels and rates allow, and compares where they start.
pub(super) fn are_same(a: &Chain, b: &Chain) -> bool {
    let shifted = |row: &Vec<(usize, f64)>| row.iter().map(|&(to, rate)| (to + a.rows.len(), rate)).collect::<Vec<_>>();
    let rows: Vec<_> = a.rows.iter().cloned().chain(b.rows.iter().map(shifted)).collect();
    let mut blocks = numbered(a.labels.iter().chain(&b.labels));
    loop {
        let finer = numbered(rows.iter().zip(&blocks).map(|(row, &own)| (own, by_block(row, &blocks, Some(own)))));
        if finer == blocks {
            return by_block(&a.initial, &blocks, None) == by_block(&shifted(&b.initial), &blocks, None);
        }
        blocks = finer;
    }
}
