//! Runs of a stochastic Petri net.

mod delays;
mod marking;
mod run;
mod tilt;

use delays::Delay;
use faultnet_gspn::{Condition, Net, Parameters, Timing};
use run::Run;

use crate::Process;
use crate::runs::Runs;

enum Pace {
    Immediate { priority: u32, weight: f64 },
    Rate(f64),
    Delay(Delay),
}

struct Rule {
    enabling: Condition<usize>,
    pace: Pace,
}

/// A net with a goal, made ready for runs.
pub struct NetProcess<'n> {
    net: &'n Net,
    rules: Vec<Rule>,
    /// For each place, the transitions whose enabling reads it.
    readers: Vec<Vec<usize>>,
    /// The initial state of each machine.
    sound: Vec<usize>,
    goal: Condition<usize>,
    within: f64,
}

impl<'n> NetProcess<'n> {
    /// The goal is tested wherever time can pass. Fails with a transition and what is wrong with its occurrence.
    pub fn new(
        net: &'n Net,
        parameters: &Parameters,
        goal: Condition<usize>,
        within: f64,
    ) -> Result<Self, (usize, String)> {
        let (mut readers, mut rules) = (vec![Vec::new(); net.places.len()], Vec::new());
        for (index, transition) in net.transitions.iter().enumerate() {
            let value = |it: &faultnet_gspn::Expression| {
                it.value(parameters)
                    .map(|it| it.to_f64())
                    .filter(|it| *it >= 0.0)
                    .ok_or((index, "a value that is negative or undefined".into()))
            };
            let pace = match &transition.timing {
                Timing::Immediate { priority, weight, .. } => {
                    Pace::Immediate { priority: *priority, weight: value(weight)? }
                }
                Timing::Timed(faultnet_gspn::Distribution::Nonstandard(name, values)) => Pace::Delay(
                    Delay::new(name, &values.iter().map(value).collect::<Result<Vec<_>, _>>()?)
                        .map_err(|it| (index, it))?,
                ),
                Timing::Timed(other) => Pace::Rate(other.expressions().iter().map(value).sum::<Result<_, _>>()?),
            };
            let never = matches!(pace, Pace::Rate(0.0) | Pace::Immediate { weight: 0.0, .. });
            let enabling = if never { Condition::FALSE } else { net.enabling(index) };
            enabling.for_each_atom(&mut |place, _| readers[place].push(index));

            rules.push(Rule { enabling, pace });
        }
        readers.iter_mut().for_each(Vec::dedup);
        let sound =
            net.machines.iter().filter_map(|it| it.places.clone().find(|&it| net.places[it].is_marked)).collect();
        Ok(NetProcess { net, rules, readers, sound, goal, within })
    }

    pub fn runs(&self, is_rare: bool) -> impl Process {
        Runs { start: Ok(Run::new(self)), is_rare }
    }
}
