//! Runs of a stochastic Petri net.

mod delays;
mod marking;
mod run;

use delays::Delay;
use faultnet_gspn::{Condition, Net, Parameters, PlaceRole, Timing};
use run::Run;

use crate::Process;
use crate::walk::{Runs, comes_unforced, leads_back};

enum Pace {
    Immediate { priority: u32, weight: f64 },
    Rate(f64),
    Delay(Delay),
}

struct Rule {
    enabling: Condition<usize>,
    pace: Pace,
    is_repair: bool,
}

/// A net with a goal, made ready for runs.
pub struct NetProcess<'n> {
    net: &'n Net,
    rules: Vec<Rule>,
    /// For each place, the transitions whose enabling reads it.
    readers: Vec<Vec<usize>>,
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
        let is_state = |place: &usize| matches!(net.places[*place].role, PlaceRole::State { .. });
        let state = |places: &[usize]| places.iter().copied().find(is_state);
        let moves: Vec<_> =
            net.transitions.iter().map(|it| state(&it.inputs).zip(state(&it.outputs)).unwrap_or_default()).collect();
        let starts = (0..net.places.len()).filter(|it| net.places[*it].is_marked && is_state(it));
        let (is_back, mut readers, mut rules) =
            (leads_back(net.places.len(), starts, &moves), vec![Vec::new(); net.places.len()], Vec::new());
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
            let is_repair = is_back[index] && matches!(pace, Pace::Rate(rate) if comes_unforced(rate, within));
            rules.push(Rule { enabling, pace, is_repair });
        }
        readers.iter_mut().for_each(Vec::dedup);
        Ok(NetProcess { net, rules, readers, goal, within })
    }

    pub fn runs(&self, is_rare: bool) -> impl Process {
        Runs { start: Ok(Run::new(self)), is_rare }
    }
}
