//! Runs of a network of hybrid automata. A strategy picks each delay from the times that the constraints allow.

mod agenda;
mod index;
mod rare;
mod run;
mod state;
mod strategy;
mod terms;
mod times;

use faultnet_model::hybrid::{Edge, Network, Term};
use index::Index;
use rand_chacha::ChaCha8Rng;
use run::{End, Run};
pub use strategy::Strategy;

use crate::{MOST_IN_RUN, Process, Story, Stuck};

/// An automaton and one of its edges.
type Move<'n> = (usize, &'n Edge);

/// A network, made ready for runs.
pub struct Automata<'n>(Index<'n>);

struct HybridProcess<'n> {
    start: Result<Run<'n>, Stuck>,
    is_rare: bool,
}

impl<'n> Automata<'n> {
    /// The longest time bound, in seconds.
    pub const LONGEST: f64 = 1e19;

    pub fn new(network: &'n Network) -> Self {
        Automata(Index::new(network))
    }

    /// The runs towards a goal, for `within` seconds.
    pub fn process(&self, goal: &'n Term, within: f64, strategy: Strategy, is_rare: bool) -> impl Process {
        HybridProcess { start: Run::new(&self.0, goal, within, strategy), is_rare }
    }
}

fn finish(run: &mut Run, random: &mut ChaCha8Rng, events: &mut u64) -> Result<f64, Stuck> {
    for _ in 0..MOST_IN_RUN {
        if let Some(end) = run.take(run.next(random, true), random, events)? {
            return Ok(f64::from(end == End::Goal));
        }
    }
    Err(Stuck::TooLong)
}

impl Process for HybridProcess<'_> {
    fn run(&self, random: &mut ChaCha8Rng, events: &mut u64, story: Option<&mut Story>) -> Result<f64, Stuck> {
        let mut run = self.start.clone()?;
        run.story = story.as_deref().cloned();
        let mut told = None;
        let weight = if self.is_rare {
            rare::weigh(run, random, events, &mut told)
        } else {
            let weight = finish(&mut run, random, events);
            told = run.story;
            weight
        };
        story.into_iter().zip(told).for_each(|(story, told)| *story = told);
        weight
    }
}
