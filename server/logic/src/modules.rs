//! The modules of a reduction as the variables of its formulas. A value is a class of states that no formula tells apart.

use std::sync::Arc;

use faultnet_dependability::{Machine, Model, Parameters};
use faultnet_gspn::{Net, transform};
use faultnet_markov::{Control, Failure, Race};
use indexmap::IndexMap;

use crate::chains::{ModuleChain, Refusal};
use crate::classes::{Classes, Leaf, are_alike};
use crate::cone::fewest_states;
use crate::diagram::Flow;
use crate::formula::{Formula, Formulas};
use crate::lifetime::Lifetime;
use crate::reads::reads_nothing;
use crate::reduction::Reduction;
use crate::system::System;

pub(crate) enum Behaviour {
    Chain(Arc<ModuleChain>),
    Lifetime(Lifetime),
}

pub(crate) struct Module {
    pub(crate) behaviour: Behaviour,
    pub(crate) class_of: Vec<usize>,
    pub(crate) classes: usize,
}

pub(crate) struct Modules {
    pub(crate) all: Vec<Module>,
    pub(crate) formulas: Formulas,
    pub(crate) tops: Vec<Formula>,
    /// The races of the modules that have any, each with its net.
    pub(crate) races: Vec<(Net, Vec<Race>)>,
}

impl Module {
    pub(crate) fn chain(&self) -> Option<&faultnet_markov::ExplicitChain> {
        if let Behaviour::Chain(it) = &self.behaviour { Some(&it.chain) } else { None }
    }

    /// The probability of each class in the long run, and their relative error.
    pub(crate) fn long_run(&self) -> (Vec<f64>, f64) {
        let (states, error) = self.chain().map_or((&[0.0, 1.0][..], 0.0), |it| it.long_run());
        let mut law = vec![0.0; self.classes];
        states.iter().zip(&self.class_of).for_each(|(probability, &class)| law[class] += probability);
        (law, error)
    }

    /// The probability of each class at a time, or with none in the long run.
    pub(crate) fn law(&self, time: Option<f64>, control: Control) -> Result<Vec<f64>, Failure> {
        let (mut law, _) = self.long_run();
        time.map(|it| self.law_at(it, &mut law, control)).transpose()?;
        Ok(law)
    }

    pub(crate) fn law_at(&self, time: f64, law: &mut [f64], control: Control) -> Result<f64, Failure> {
        match &self.behaviour {
            Behaviour::Chain(it) => it.chain.classes_at(time, &self.class_of, law, control),
            Behaviour::Lifetime(it) => {
                law.fill(0.0);
                it.law(time).iter().zip(&self.class_of).for_each(|(probability, &class)| law[class] += probability);
                Ok(8.0 * f64::EPSILON)
            }
        }
    }

    /// The flows between classes, if the states of its chain have some probabilities; or that of a lifetime.
    pub(crate) fn flows(&self, probabilities: &[f64], of_lifetime: f64) -> Vec<Flow> {
        let mut rates: IndexMap<(usize, usize), f64> = IndexMap::new();
        let mut add = |from: usize, to: usize, rate: f64| {
            if self.class_of[from] != self.class_of[to] && rate > 0.0 {
                *rates.entry((self.class_of[from], self.class_of[to])).or_default() += rate;
            }
        };
        match self.chain() {
            Some(chain) => (0..chain.states()).for_each(|from| {
                chain.successors(from).for_each(|(to, rate)| add(from, to, probabilities[from] * rate))
            }),
            None => add(0, 1, of_lifetime),
        }
        rates.into_iter().map(|((from, to), rate)| Flow { from, to, rate }).collect()
    }
}

impl Behaviour {
    /// For a machine that reads nothing, and needs no net.
    fn of_plain(machine: &Machine, leaves: &[Leaf], parameters: &Parameters, control: Control) -> Option<Behaviour> {
        if !reads_nothing(machine) {
            return None;
        }
        let chain = ModuleChain::of_plain(machine, parameters, control).map(|it| Behaviour::Chain(Arc::new(it)));
        chain.or_else(|| {
            Lifetime::of(machine, parameters, |one, other| are_alike(leaves, one, other)).map(Behaviour::Lifetime)
        })
    }

    fn of_net(model: &Model, parameters: &Parameters, control: Control) -> Result<Behaviour, Refusal> {
        if fewest_states(model) > control.limits.states as f64 {
            return Err(Refusal::TooCoupled);
        }
        ModuleChain::of(model, parameters, control).map(Behaviour::Chain)
    }
}

impl Module {
    fn new(behaviour: Behaviour, classes: &mut Classes) -> Module {
        let holds = |state: usize, leaf: &Leaf| match &behaviour {
            Behaviour::Chain(it) => leaf.states.contains(&(it.states[leaf.machine][state] as usize)),
            Behaviour::Lifetime(it) => leaf.states.contains(&it.states[state]),
        };
        let count = if let Behaviour::Chain(it) = &behaviour { it.chain.states() } else { 2 };
        let class_of = (0..count).map(|state| classes.of(|leaf| holds(state, leaf))).collect();
        Module { behaviour, class_of, classes: classes.len() }
    }

    /// A module whose model may be other than the system's. Its new classes are added.
    pub(crate) fn of_model(
        model: &Model,
        classes: &mut Classes,
        parameters: &Parameters,
        control: Control,
    ) -> Result<Module, Refusal> {
        let plain = match &model.machines[..] {
            [only] => Behaviour::of_plain(only, &classes.leaves, parameters, control),
            _ => None,
        };
        Ok(Module::new(plain.map_or_else(|| Behaviour::of_net(model, parameters, control), Ok)?, classes))
    }
}

impl System {
    fn behaviour(
        &self,
        reduction: &Reduction,
        classes: &Classes,
        parameters: &Parameters,
        control: Control,
        races: &mut Vec<(Net, Vec<Race>)>,
    ) -> Result<Behaviour, Refusal> {
        let only = self.only_machine(reduction, classes.group);
        if let Some(behaviour) = only.and_then(|it| Behaviour::of_plain(it, &classes.leaves, parameters, control)) {
            return Ok(behaviour);
        }
        let model = self.module(reduction, classes.group).model;
        let behaviour = Behaviour::of_net(&model, parameters, control)?;
        if let Behaviour::Chain(chain) = &behaviour
            && !chain.races.is_empty()
        {
            races.push((transform(&model, parameters).map_err(Refusal::Diagnostic)?, chain.races.clone()));
        }
        Ok(behaviour)
    }

    /// Each module may have `control.limits.states`.
    pub(crate) fn modules(
        &self,
        reduction: &Reduction,
        parameters: &Parameters,
        control: Control,
    ) -> Result<Modules, Refusal> {
        let (mut classes, mut all, mut races) = (reduction.classes(), Vec::new(), Vec::new());
        for own in &mut classes {
            if control.cancelled.load(std::sync::atomic::Ordering::Relaxed) {
                return Err(Refusal::Cancelled);
            }
            all.push(Module::new(self.behaviour(reduction, own, parameters, control, &mut races)?, own));
        }
        let (formulas, tops) = reduction.over_classes(&classes);
        Ok(Modules { all, formulas, tops, races })
    }
}

impl Modules {
    pub(crate) fn states(&self) -> usize {
        self.all.iter().map(|it| it.class_of.len()).sum()
    }

    /// The law of each module in the long run, and the relative error of what is computed from them.
    pub(crate) fn long_run(&self) -> (Vec<Vec<f64>>, f64) {
        let (laws, errors): (_, Vec<f64>) = self.all.iter().map(Module::long_run).unzip();
        (laws, errors.iter().map(|it| it + f64::EPSILON).sum())
    }

    /// Overwrites the law of each module with that at a time.
    pub(crate) fn laws_at(&self, time: f64, laws: &mut [Vec<f64>], control: Control) -> Result<f64, Failure> {
        self.all.iter().zip(laws).map(|(module, law)| module.law_at(time, law, control)).sum()
    }

    /// Every move between classes that can happen at all.
    pub(crate) fn possible_flows(&self) -> Vec<Vec<Flow>> {
        self.all.iter().map(|it| it.flows(&vec![1.0; it.class_of.len()], 1.0)).collect()
    }
}
