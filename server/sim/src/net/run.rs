//! One run of a net, from one timed transition to the next.

use rand_chacha::ChaCha8Rng;

use super::NetProcess;
use super::marking::{Marking, blurred};
use super::tilt::Tilt;
use crate::rates::Rates;
use crate::walk::{End, Taken, Walk};
use crate::{MOST_IN_INSTANT, Step, Story, Stuck};

/// An outcome of a draw needs a bias if it is less likely than this.
const UNLIKELY: f64 = 0.4;

#[derive(Clone)]
pub(super) struct Run<'n> {
    process: &'n NetProcess<'n>,
    marking: Marking,
    /// None before the first instant.
    time: Option<f64>,
    story: Option<Story>,
}

pub(super) enum Next {
    Start,
    Fire { time: f64, transition: usize },
    TimeUp,
}

impl<'n> Run<'n> {
    pub(super) fn new(process: &'n NetProcess<'n>) -> Self {
        Run { process, marking: Marking::new(process.net, &process.rules), time: None, story: None }
    }

    fn now(&self) -> f64 {
        self.time.unwrap_or(0.0)
    }

    fn fire(&mut self, transition: usize, events: &mut u64) {
        let (own, time) = (&self.process.net.transitions[transition], self.now());
        if let (Some(story), false) = (&mut self.story, own.rule.is_bookkeeping()) {
            story.push(Step { time, description: own.description.clone(), span: own.span });
        }
        *events += u64::from(!own.rule.is_bookkeeping());
        self.marking.fire(self.process, transition);
    }

    /// Fires immediate transitions until time can pass.
    fn settle(&mut self, taken: &mut Taken, bias: f64, random: &mut ChaCha8Rng, events: &mut u64) -> Result<(), Stuck> {
        let (process, mut tilt) = (self.process, None);
        for count in 0..MOST_IN_INSTANT + 10 * process.rules.len() {
            let Some((mut chosen, probability)) = self.marking.immediate(process, random) else {
                taken.factor *= tilt.as_ref().map_or(1.0, Tilt::factor);
                return Ok(());
            };
            if bias > 0.0 && probability < 1.0 && count < MOST_IN_INSTANT / 10 {
                let outcomes = self.marking.outcomes(process, chosen);
                if outcomes.len() > 1 && outcomes.iter().any(|it| it.1 < UNLIKELY) {
                    let due = self.marking.first_rank(process).count();
                    chosen = tilt.get_or_insert_with(|| Tilt::new(bias, random)).draw(&outcomes, due, random);
                }
            }
            self.fire(chosen, events);
        }
        Err(Stuck::Endless)
    }
}

impl Walk for Run<'_> {
    type Next = Next;

    fn rates(&self) -> &Rates {
        &self.marking.rates
    }

    fn faults(&self) -> usize {
        self.process.sound.iter().filter(|&&it| !self.marking.has(it)).count()
    }

    fn next(&self, random: &mut ChaCha8Rng) -> (f64, Next) {
        let (Some(now), within) = (self.time, self.process.within) else { return (0.0, Next::Start) };
        let due = self.marking.next_clock(random).filter(|(time, _)| *time <= blurred(within));
        let due = due.map(|(time, transition)| (time.min(within).max(now), transition));
        due.map_or((within - now, Next::TimeUp), |(time, transition)| (time - now, Next::Fire { time, transition }))
    }

    fn event(&self, delay: f64, transition: usize) -> Next {
        Next::Fire { time: (self.now() + delay).min(self.process.within), transition }
    }

    fn take(&mut self, next: Next, bias: f64, random: &mut ChaCha8Rng, events: &mut u64) -> Result<Taken, Stuck> {
        let mut taken = Taken { end: None, factor: 1.0 };
        match next {
            Next::TimeUp => return Ok(Taken { end: Some(End::TimeUp), ..taken }),
            Next::Start => self.time = Some(0.0),
            Next::Fire { time, transition } => {
                self.time = Some(time);
                self.fire(transition, events);
            }
        }
        self.settle(&mut taken, bias, random, events)?;
        let is_reached = self.process.goal.holds(&|place| self.marking.has(place));
        taken.end = (is_reached && !self.marking.has_clock_due(self.now())).then_some(End::Goal);
        if taken.end.is_none() {
            taken.factor *= self.marking.wind_clocks(self.process, self.now(), bias, random);
        }
        Ok(taken)
    }

    fn story(&mut self) -> &mut Option<Story> {
        &mut self.story
    }
}
