//! One module whose rates, or the parameters of whose lifetime, are formulas.

use faultnet_dependability::{Distribution, Machine, Parameters, Slope, Slot, Tape};
use faultnet_gspn::transform;
use faultnet_markov::{Control, Failure, ParametricChain};
use indexmap::IndexSet;

use crate::chains::{Refusal, machine_states, plain_rows};
use crate::classes::{Classes, are_alike};
use crate::cone::fewest_states;
use crate::diagram::Flow;
use crate::lifetime::{Delay, Lifetime};
use crate::reads::reads_nothing;
use crate::reduction::Reduction;
use crate::system::System;

enum Behaviour {
    Chain(ParametricChain),
    /// Each delay, with the slots of its parameters.
    Lifetime(Vec<(Distribution, Vec<Slot>)>),
}

pub(super) struct Module {
    behaviour: Behaviour,
    class_of: Vec<usize>,
    pub(super) classes: usize,
}

/// For a machine that needs no net, with its state in each state of the module.
fn plain(
    machine: &Machine,
    classes: &Classes,
    parameters: &Parameters,
    tape: &mut Tape,
) -> Option<(Behaviour, Vec<u32>)> {
    if let Some((states, rows)) = plain_rows(machine, parameters, |rate, _| tape.record(rate, parameters)) {
        return Some((Behaviour::Chain(ParametricChain::of_rows(rows, tape.constant(1.0))), states));
    }
    let states = Lifetime::of(machine, parameters, |one, other| are_alike(&classes.leaves, one, other))?.states;
    let delays = machine.moves.iter().map(|it| &it.occurrence.distribution).map(|delay| {
        let slots = delay.expressions().iter().map(|it| tape.record(it, parameters));
        Some((delay.clone(), slots.collect::<Option<_>>()?))
    });
    Some((Behaviour::Lifetime(delays.collect::<Option<_>>()?), states.map(|it| it as u32).into()))
}

impl Module {
    pub(super) fn new(
        system: &System,
        reduction: &Reduction,
        classes: &mut Classes,
        parameters: &Parameters,
        tape: &mut Tape,
        control: Control,
    ) -> Result<Module, Refusal> {
        let only = system.only_machine(reduction, classes.group).filter(|it| reads_nothing(it));
        let (behaviour, states) = match only.and_then(|it| plain(it, classes, parameters, tape)) {
            Some((behaviour, states)) => (behaviour, vec![states]),
            None => {
                let model = system.module(reduction, classes.group).model;
                if fewest_states(&model) > control.limits.states as f64 {
                    return Err(Refusal::TooCoupled);
                }
                let net = transform(&model, parameters).map_err(Refusal::Diagnostic)?;
                match ParametricChain::explore(&net, parameters, tape, (None, false), control) {
                    Ok((chain, space)) => (Behaviour::Chain(chain), machine_states(&net, &space)),
                    Err(failure) => return Err(Refusal::of(net, failure)),
                }
            }
        };
        let class = |state: usize| classes.of(|leaf| leaf.states.contains(&(states[leaf.machine][state] as usize)));
        let class_of = (0..states.first().map_or(0, Vec::len)).map(class).collect();
        Ok(Module { behaviour, class_of, classes: classes.len() })
    }

    pub(super) fn states(&self) -> usize {
        self.class_of.len()
    }

    /// Every move between classes that can happen at all.
    pub(super) fn flows(&self) -> Vec<Flow> {
        let of_classes = |(from, to): (usize, usize)| (self.class_of[from], self.class_of[to]);
        let moves: IndexSet<(usize, usize)> = match &self.behaviour {
            Behaviour::Chain(chain) => chain.moves().map(of_classes).collect(),
            Behaviour::Lifetime(_) => [of_classes((0, 1))].into(),
        };
        moves.into_iter().filter(|(from, to)| from != to).map(|(from, to)| Flow { from, to, rate: 1.0 }).collect()
    }

    pub(super) fn slowness(&self, values: &[f64]) -> f64 {
        if let Behaviour::Chain(chain) = &self.behaviour { chain.slowness(values) } else { 0.0 }
    }

    /// None for a chain.
    pub(super) fn lifetime(&self, values: &[f64]) -> Result<Option<Lifetime>, Failure> {
        let Behaviour::Lifetime(written) = &self.behaviour else { return Ok(None) };
        let delays = written
            .iter()
            .map(|(delay, slots)| Delay::of(delay, &Vec::from_iter(slots.iter().map(|it| values[it.index()]))));
        let delays = delays
            .collect::<Option<_>>()
            .ok_or(Failure::NotConverged("a lifetime whose parameters are out of range"))?;
        Ok(Some(Lifetime::of_delays(delays)))
    }

    pub(super) fn law(
        &self,
        values: &[f64],
        time: Option<f64>,
        law: &mut [f64],
        control: Control,
    ) -> Result<(), Failure> {
        if let Behaviour::Chain(chain) = &self.behaviour {
            return chain.law(values, time, &self.class_of, law, control);
        }
        let states = self.lifetime(values)?.zip(time).map_or([0.0, 1.0], |(lifetime, time)| lifetime.law(time));
        law.fill(0.0);
        states.iter().zip(&self.class_of).for_each(|(probability, &class)| law[class] += probability);
        Ok(())
    }

    /// Adds the derivatives of the mean of a reward that each class has.
    pub(super) fn add_slopes(
        &self,
        values: &[f64],
        time: Option<f64>,
        reward: impl Fn(usize) -> f64,
        slopes: &mut [Slope],
        control: Control,
    ) -> Result<(), Failure> {
        let rewards: Vec<f64> = self.class_of.iter().map(|&it| reward(it)).collect();
        let written = match &self.behaviour {
            Behaviour::Chain(chain) => return chain.add_slopes(values, time, &rewards, slopes, control),
            Behaviour::Lifetime(written) => written,
        };
        let Some((lifetime, time)) = self.lifetime(values)?.zip(time) else { return Ok(()) };
        for ((delay, slots), mut own) in written.iter().zip(lifetime.slopes(time)) {
            // An exponential delay is held as a Weibull one, whose scale is the reciprocal of the rate.
            if let (Distribution::Poisson(_), [rate]) = (delay, &slots[..]) {
                own[0] = -own[1] / values[rate.index()].powi(2);
            }
            slots.iter().zip(own).for_each(|(slot, value)| {
                slopes[slot.index()].add(rewards[1] - rewards[0], Slope { value, doubt: 0.0 })
            });
        }
        Ok(())
    }
}
