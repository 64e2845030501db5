//! A marking with what is enabled in it. A firing looks only at the transitions that read the places that it changes.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use faultnet_gspn::{Net, Timing};
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::{NetProcess, Pace, Rule};
use crate::rates::Rates;

#[derive(Clone)]
pub(super) struct Marking {
    places: Vec<bool>,
    is_enabled: Vec<bool>,
    immediate: BTreeSet<(Reverse<u32>, usize)>,
    pub(super) rates: Rates,
    /// The enabled transitions with other delays, each with the bits of its time; and the same by time.
    clocks: BTreeMap<usize, u64>,
    agenda: BTreeSet<(u64, usize)>,
    /// Those that were enabled in this instant and have no time yet.
    unwound: Vec<usize>,
}

fn step_of(net: &Net, transition: usize) -> Option<usize> {
    if let Timing::Immediate { step, .. } = net.transitions[transition].timing { Some(step) } else { None }
}

/// The latest time that counts as the same, since sums of delays are rounded.
pub(super) fn blurred(time: f64) -> f64 {
    time * (1.0 + 1e-12)
}

impl Marking {
    pub(super) fn new(net: &Net, rules: &[Rule]) -> Marking {
        let (places, is_enabled) = (net.places.iter().map(|it| it.is_marked).collect(), vec![false; rules.len()]);
        let (immediate, clocks, agenda, unwound) = Default::default();
        let mut marking =
            Marking { places, is_enabled, immediate, rates: Rates::new(rules.len()), clocks, agenda, unwound };
        rules.iter().enumerate().for_each(|(index, rule)| marking.review(index, rule));
        marking
    }

    pub(super) fn has(&self, place: usize) -> bool {
        self.places[place]
    }

    fn review(&mut self, index: usize, rule: &Rule) {
        let is_enabled = rule.enabling.holds(&|place| self.places[place]);
        if std::mem::replace(&mut self.is_enabled[index], is_enabled) == is_enabled {
            return;
        }
        match rule.pace {
            Pace::Immediate { priority, .. } if is_enabled => _ = self.immediate.insert((Reverse(priority), index)),
            Pace::Immediate { priority, .. } => _ = self.immediate.remove(&(Reverse(priority), index)),
            Pace::Rate(rate) => self.rates.set(index, if is_enabled { rate } else { 0.0 }),
            Pace::Delay(_) if is_enabled => self.unwound.push(index),
            Pace::Delay(_) => {
                self.clocks.remove(&index).into_iter().for_each(|time| _ = self.agenda.remove(&(time, index)))
            }
        }
    }

    pub(super) fn fire(&mut self, process: &NetProcess, transition: usize) {
        let own = &process.net.transitions[transition];
        own.takes.iter().for_each(|&(signal, flag)| self.places[flag] |= self.places[signal]);
        own.inputs.iter().chain(&own.resets).for_each(|&place| self.places[place] = false);
        own.outputs.iter().for_each(|&place| self.places[place] = true);
        let changed =
            own.inputs.iter().chain(&own.resets).chain(&own.outputs).chain(own.takes.iter().map(|(_, flag)| flag));
        changed.flat_map(|&place| &process.readers[place]).for_each(|&it| self.review(it, &process.rules[it]));
    }

    /// A delay is drawn afresh whenever its transition has been disabled. Returns what makes up for the bias.
    pub(super) fn wind_clocks(&mut self, process: &NetProcess, now: f64, bias: f64, random: &mut ChaCha8Rng) -> f64 {
        let (bias, mut factor) = (bias.min(2.0 / self.unwound.len() as f64), 1.0);
        for index in std::mem::take(&mut self.unwound) {
            if let (Pace::Delay(delay), true) =
                (&process.rules[index].pace, self.is_enabled[index] && !self.clocks.contains_key(&index))
            {
                let (delay, own) = delay.draw_biased(process.within - now, bias, random);
                factor *= own;
                // Times are not negative, so their bits are in the same order as they are.
                let time = (now + delay).to_bits();
                self.clocks.insert(index, time);
                self.agenda.insert((time, index));
            }
        }
        factor
    }

    /// The earliest delay to end. Of several that end together, each is as likely to come first.
    pub(super) fn next_clock(&self, random: &mut ChaCha8Rng) -> Option<(f64, usize)> {
        let (time, _) = *self.agenda.first()?;
        let mut due = self.agenda.range(..=(blurred(f64::from_bits(time)).to_bits(), usize::MAX));
        due.nth(random.random_range(0..due.clone().count())).map(|&(_, index)| (f64::from_bits(time), index))
    }

    /// Whether a delay ends before time can pass.
    pub(super) fn has_clock_due(&self, now: f64) -> bool {
        self.agenda.first().is_some_and(|&(time, _)| f64::from_bits(time) <= blurred(now))
    }

    pub(super) fn first_rank<'a>(&'a self, process: &'a NetProcess) -> impl Iterator<Item = (usize, f64)> + Clone + 'a {
        let first = self.immediate.first().map(|it| it.0);
        self.immediate.iter().take_while(move |it| Some(it.0) == first).filter_map(|&(_, index)| {
            match process.rules[index].pace {
                Pace::Immediate { weight, .. } => Some((index, weight)),
                _ => None,
            }
        })
    }

    /// An immediate transition of the first rank, by weight, with that weight.
    pub(super) fn immediate(&self, process: &NetProcess, random: &mut ChaCha8Rng) -> Option<(usize, f64)> {
        let all = self.first_rank(process);
        let mut left =
            all.clone().map(|it| it.1).sum::<f64>() * if self.immediate.len() > 1 { random.random() } else { 0.0 };
        let found = all.clone().find(|(_, weight)| {
            left -= weight;
            left < 0.0
        });
        found.or_else(|| all.last())
    }

    /// The outcomes of the draw that a transition belongs to, with their probabilities.
    pub(super) fn outcomes(&self, process: &NetProcess, transition: usize) -> Vec<(usize, f64)> {
        self.first_rank(process).filter(|it| step_of(process.net, it.0) == step_of(process.net, transition)).collect()
    }
}
