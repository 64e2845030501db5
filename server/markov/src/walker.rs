//! Goes through a net one chosen step at a time, for questions about what can happen and not about how likely it is.

use faultnet_gspn::Net;

use crate::compiled::Compiled;
use crate::instant::{Instants, Settler, Stuck};
use crate::markings::{clear, has, ones, set};
use crate::{Control, EndlessInstant, Failure, Values};

/// The marked places of a net at rest.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Marking(Box<[u64]>);

/// Where an instant can end, and the transitions of one way there.
#[non_exhaustive]
pub struct Landing {
    pub marking: Marking,
    pub way: Vec<usize>,
}

pub struct Walker<'a> {
    compiled: &'a Compiled<'a>,
    settler: Settler<'a>,
}

impl Marking {
    pub fn has(&self, place: usize) -> bool {
        has(&self.0, place)
    }

    /// Only for a place that nothing waits for, since no step follows.
    pub fn put(&mut self, place: usize, is_marked: bool) {
        if is_marked { set(&mut self.0, place) } else { clear(&mut self.0, place) }
    }

    /// The places that are marked in just one of two markings.
    pub fn differences<'a>(&'a self, other: &'a Marking) -> impl Iterator<Item = usize> + 'a {
        ones(self.0.iter().zip(&other.0).map(|(own, other)| own ^ other))
    }
}

impl Walker<'_> {
    pub fn with<T>(net: &Net, values: &Values, control: Control, work: impl FnOnce(Walker) -> T) -> T {
        let compiled = Compiled::new(net, values);
        let instants = Instants::new(&compiled, None, control);
        work(Walker { compiled: &compiled, settler: instants.settler() })
    }

    /// The first instant, with some more places marked.
    pub fn start(&mut self, marked: &[usize]) -> Result<Vec<Landing>, Failure> {
        self.settler.log = Some(Vec::new());
        self.settler.start();
        marked.iter().for_each(|&place| set(&mut self.settler.marking, place));
        self.land()
    }

    /// The timed transitions that are enabled.
    pub fn enabled(&self, marking: &Marking) -> Vec<usize> {
        self.compiled.enabled_timed(&marking.0, Vec::new())
    }

    pub fn is_enabled(&self, marking: &Marking, timed: usize) -> bool {
        !self.compiled.values.is_zero(timed) && self.compiled.rules[timed].test.holds(&marking.0)
    }

    /// Fires some timed transitions in one instant. It has no outcome unless each is enabled in its turn.
    pub fn fire(&mut self, from: &Marking, timed: &[usize]) -> Result<Vec<Landing>, Failure> {
        let Some((&first, others)) = timed.split_first().filter(|&(&first, _)| self.is_enabled(from, first)) else {
            return Ok(Vec::new());
        };
        self.settler.log = Some(Vec::new());
        self.settler.leave(&from.0, first).map_err(failure)?;
        for &next in others {
            if !self.compiled.rules[next].test.holds(&self.settler.marking) {
                return Ok(Vec::new());
            }
            self.settler.fire(next).map_err(failure)?;
        }
        self.land()
    }

    fn land(&mut self) -> Result<Vec<Landing>, Failure> {
        let ways = match self.settler.settle().map_err(failure)? {
            Some(rest) => rest.ways,
            None => vec![(self.settler.log.take().unwrap_or_default(), self.settler.marking.clone())],
        };
        Ok(ways.into_iter().map(|(way, marking)| Landing { marking: Marking(marking.into()), way }).collect())
    }
}

fn failure(stuck: Stuck) -> Failure {
    match stuck {
        Stuck::Failure(failure) => failure,
        Stuck::Endless { path, cycle } => Failure::Endless(EndlessInstant { way: path, cycle }),
    }
}
