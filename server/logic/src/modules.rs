//! The modules of a reduction as the variables of its formulas. A value is a class of states that no formula tells apart.

use std::sync::Arc;

use faultnet_dependability::Parameters;
use faultnet_gspn::{Net, transform};
use faultnet_markov::{Control, Failure, Race};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashMap;

use crate::chains::{ModuleChain, Refusal};
use crate::cone::fewest_states;
use crate::diagram::Flow;
use crate::formula::{Formula, Formulas, Node};
use crate::lifetime::Lifetime;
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

/// A leaf of a reduction, with its machine and those of its states in which it holds.
type Leaf<'a> = (Formula, usize, &'a [usize]);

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

impl System {
    fn behaviour(
        &self,
        reduction: &Reduction,
        group: usize,
        leaves: &[Leaf],
        parameters: &Parameters,
        control: Control,
        races: &mut Vec<(Net, Vec<Race>)>,
    ) -> Result<Behaviour, Refusal> {
        if let [only] = reduction.groups[group][..] {
            let machine = reduction.unlatched.get(&only).map_or(&self.model.machines[only], |it| &it.machine);
            let are_alike =
                |one, other| leaves.iter().all(|(_, _, states)| states.contains(&one) == states.contains(&other));
            if machine.reactions.is_empty() && machine.mapping.is_empty() && machine.mode_machine.is_none() {
                if let Some(chain) = ModuleChain::of_plain(machine, parameters, control) {
                    return Ok(Behaviour::Chain(Arc::new(chain)));
                } else if let Some(lifetime) = Lifetime::of(machine, parameters, are_alike) {
                    return Ok(Behaviour::Lifetime(lifetime));
                }
            }
        }
        let model = self.module(reduction, group).model;
        if fewest_states(&model) > control.limits.states as f64 {
            return Err(Refusal::TooCoupled);
        }
        let chain = ModuleChain::of(&model, parameters, control)?;
        if !chain.races.is_empty() {
            races.push((transform(&model, parameters).map_err(Refusal::Diagnostic)?, chain.races.clone()));
        }
        Ok(Behaviour::Chain(chain))
    }

    /// Each module may have `control.limits.states`.
    pub(crate) fn modules(
        &self,
        reduction: &Reduction,
        parameters: &Parameters,
        control: Control,
    ) -> Result<Modules, Refusal> {
        let nodes = reduction.formulas.below(reduction.tops.iter().copied());
        let group_of: FxHashMap<usize, usize> = reduction
            .groups
            .iter()
            .enumerate()
            .flat_map(|(group, nodes)| nodes.iter().map(move |&it| (it, group)))
            .collect();
        let mut leaves: IndexMap<usize, Vec<Leaf>> = IndexMap::new();
        for &node in &nodes {
            if let Node::Leaf { variable, values } = reduction.formulas.node(node) {
                leaves.entry(group_of[variable]).or_default().push((node, *variable, values));
            }
        }
        let mut modules =
            Modules { all: Vec::new(), formulas: Formulas::default(), tops: Vec::new(), races: Vec::new() };
        let mut copies: FxHashMap<usize, Formula> = FxHashMap::from_iter([(Formula::FALSE.index(), Formula::FALSE)]);
        for (&group, leaves) in &leaves {
            if control.cancelled.load(std::sync::atomic::Ordering::Relaxed) {
                return Err(Refusal::Cancelled);
            }
            let behaviour = self.behaviour(reduction, group, leaves, parameters, control, &mut modules.races)?;
            let holds = |state: usize, (_, machine, states): &Leaf| match &behaviour {
                Behaviour::Chain(it) => states
                    .contains(&(it.states[reduction.groups[group].partition_point(|it| it < machine)][state] as usize)),
                Behaviour::Lifetime(it) => states.contains(&it.states[state]),
            };
            let count = if let Behaviour::Chain(it) = &behaviour { it.chain.states() } else { 2 };
            let mut classes: IndexSet<Vec<bool>> = IndexSet::new();
            let class_of = (0..count)
                .map(|state| classes.insert_full(leaves.iter().map(|it| holds(state, it)).collect()).0)
                .collect();
            for (position, (leaf, ..)) in leaves.iter().enumerate() {
                copies.insert(
                    leaf.index(),
                    modules.formulas.among(modules.all.len(), classes.len(), |class| classes[class][position]),
                );
            }
            modules.all.push(Module { behaviour, class_of, classes: classes.len() });
        }
        for &node in &nodes {
            if let Node::AtLeast(count, parts) = reduction.formulas.node(node) {
                let copy = modules
                    .formulas
                    .at_least(*count, parts.iter().map(|it| copies[&it.index()].negated_if(it.is_negated())));
                copies.insert(node.index(), copy);
            }
        }
        modules.tops = reduction.tops.iter().map(|it| copies[&it.index()].negated_if(it.is_negated())).collect();
        Ok(modules)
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
