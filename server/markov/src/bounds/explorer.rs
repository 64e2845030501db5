//! Stores the likeliest states first. Of the successors that are left out, only the total rate is kept: a state is
//! expanded again when the likeliest of them has its turn.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::time::Instant;

use super::generator::{Admission, Generator, Successor};
use crate::{Control, Failure, Progress};

/// Successors that are at least this share as likely as the one whose turn it is are stored with it.
const BAND: f64 = 0.25;
/// With the copies and the vectors that solving needs.
const BYTES_OF_EDGE: usize = 80;
const BYTES_OF_STATE: usize = 400;

/// The transitions of a state.
#[derive(Default)]
pub(super) struct Row {
    pub(super) stored: Box<[(u32, f64)]>,
    pub(super) to_failed: f64,
    pub(super) to_left_out: f64,
    pub(super) exit: f64,
    /// How many of them lead to states that may yet be stored.
    open: usize,
}

/// The way by which a state was found. It decides the order alone, and no result rests on it.
#[derive(Clone, Copy)]
struct Way {
    probability: f64,
    length: u32,
}

/// Why exploring has paused.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Pause {
    RoundIsOver,
    Exhausted,
    AtLimit,
}

pub(super) struct Explorer<'g> {
    pub(super) generator: &'g mut dyn Generator,
    /// Whether the generator stores failed states too.
    pub(super) passes_failures: bool,
    horizon: f64,
    pub(super) starts: Vec<(Successor, f64)>,
    /// Those of the first states. Any later states are stored and not yet expanded.
    pub(super) rows: Vec<Row>,
    ways: Vec<Way>,
    /// States by the probability of the likeliest successor that they leave out, whose bits sort as it does.
    waiting: BinaryHeap<(u64, Reverse<u32>)>,
    /// How many transitions have been generated.
    pub(super) work: usize,
    edges: usize,
    open: usize,
    widest: usize,
    scratch: Vec<(Successor, f64)>,
}

impl<'g> Explorer<'g> {
    /// States are ranked by how likely they are to be visited before `horizon`, which may be infinite.
    pub(super) fn new(generator: &'g mut dyn Generator, passes_failures: bool, horizon: f64) -> Explorer<'g> {
        Explorer {
            generator,
            passes_failures,
            horizon,
            starts: Vec::new(),
            rows: Vec::new(),
            ways: Vec::new(),
            waiting: BinaryHeap::new(),
            work: 0,
            edges: 0,
            open: 0,
            widest: 1,
            scratch: Vec::new(),
        }
    }

    /// About the work after which every state that is in sight would be expanded.
    pub(super) fn work_in_sight(&self) -> usize {
        self.work.saturating_add(self.open.saturating_mul(self.widest))
    }

    /// Explores until `work` transitions have been generated in all.
    pub(super) fn explore(&mut self, work: usize, until: Instant, control: Control) -> Result<Pause, Failure> {
        match self.take_turns(work, until, control) {
            Err(Failure::TooManyOutcomes) => Ok(Pause::AtLimit),
            other => other,
        }
    }

    fn take_turns(&mut self, work: usize, until: Instant, control: Control) -> Result<Pause, Failure> {
        let mut is_full = false;
        loop {
            control.check()?;
            if Instant::now() >= until || self.bytes() > control.limits.memory {
                return Ok(Pause::AtLimit);
            }
            if self.rows.len() < self.ways.len() {
                self.rows.push(Row::default());
                let expanded = self.expand(self.rows.len() - 1, f64::INFINITY, control);
                expanded.inspect_err(|_| drop(self.rows.pop()))?;
                continue;
            }
            let start = self.generator.starts_left().map(|[likeliest, _]| likeliest);
            let next = self.waiting.peek().map(|&(bits, Reverse(state))| (f64::from_bits(bits), state as usize));
            match (start, next) {
                (None, None) => return Ok(Pause::Exhausted),
                _ if is_full => return Ok(Pause::AtLimit),
                _ if self.work >= work => {
                    (control.progress)(Progress::Exploring { states: self.rows.len() });
                    return Ok(Pause::RoundIsOver);
                }
                (Some(probability), _) if next.is_none_or(|(other, _)| probability >= other) => {
                    is_full = self.room(control) == 0;
                    if !is_full {
                        self.starts.push((self.generator.take_start(), probability));
                        self.ways.resize(self.generator.states(), Way { probability, length: 0 });
                        self.work += self.widest;
                    }
                }
                (_, Some((probability, state))) => {
                    self.waiting.pop();
                    // If the probability has underflowed, all successors are equally unlikely.
                    let share = if probability > 1e-300 { BAND * probability / self.stay(state) } else { 0.0 };
                    is_full = self.expand(state, share, control)?;
                }
                (Some(_), None) => return Ok(Pause::AtLimit),
            }
        }
    }

    fn bytes(&self) -> usize {
        self.generator.bytes() + (self.edges + self.starts.len()) * BYTES_OF_EDGE + self.ways.len() * BYTES_OF_STATE
    }

    fn room(&self, control: Control) -> usize {
        control.limits.states.min(1 << 30).saturating_sub(self.ways.len())
    }

    /// About the time that is spent in a state: multiplied by a rate, it is the probability of taking a transition.
    fn stay(&self, state: usize) -> f64 {
        let Way { probability, length } = self.ways[state];
        probability / (self.rows[state].exit + f64::from(length + 1) / self.horizon).max(f64::MIN_POSITIVE)
    }

    /// Writes a state's row, and stores the successors at `least_rate` or more. True if there was no room for one.
    fn expand(&mut self, state: usize, least_rate: f64, control: Control) -> Result<bool, Failure> {
        let mut admission = Admission { least_rate, room: self.room(control), has_overflowed: false };
        self.scratch.clear();
        self.generator.expand(state, &mut admission, &mut self.scratch, control)?;
        self.work += self.scratch.len() + 1;
        self.widest = self.widest.max(self.scratch.len());
        let (mut row, mut stored, mut fastest_open) = (Row::default(), Vec::new(), 0.0_f64);
        for &(successor, rate) in self.scratch.iter().filter(|(_, rate)| *rate > 0.0) {
            match successor {
                Successor::Stored(to) if to as usize == state => continue,
                Successor::Stored(to) => stored.push((to, rate)),
                Successor::Failed => row.to_failed += rate,
                Successor::LeftOut => row.to_left_out += rate,
            }
            if successor == Successor::LeftOut || successor == Successor::Failed && self.passes_failures {
                row.open += 1;
                fastest_open = fastest_open.max(rate);
            }
            row.exit += rate;
        }
        stored.sort_by_key(|&(to, _)| to);
        let total = |same: &[(u32, f64)]| same.iter().fold((0, 0.0), |(_, sum), &(to, rate)| (to, sum + rate));
        row.stored = stored.chunk_by(|(first, _), (second, _)| first == second).map(total).collect();
        self.edges = self.edges + row.stored.len() - self.rows[state].stored.len();
        self.open = self.open + row.open - self.rows[state].open;
        self.rows[state] = row;

        let (stay, length, known) = (self.stay(state), self.ways[state].length + 1, self.ways.len());
        self.ways.resize(self.generator.states(), Way { probability: 0.0, length });
        for &(to, rate) in self.rows[state].stored.iter().filter(|(to, _)| *to as usize >= known) {
            self.ways[to as usize].probability = stay * rate;
        }
        if self.rows[state].open > 0 {
            self.waiting.push(((stay * fastest_open).to_bits(), Reverse(state as u32)));
        }
        Ok(admission.has_overflowed)
    }
}
