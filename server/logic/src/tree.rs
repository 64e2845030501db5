//! The fault tree of a condition: gates that follow the architecture, checked against what the model means.

mod builder;
mod gates;
mod node;
mod reading;

use std::time::Instant;

use faultnet_dependability::{Atom, Condition, Expression, Number, Parameters};
use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use self::builder::{Builder, event_leaf};
use self::gates::{Gates, Leaf};
pub use self::node::{NodeKind, TreeNode};
use self::reading::Reading;
use crate::budget::{Budget, Stop};
use crate::chains::Refusal;
use crate::cut_sets::MinimalSets;
use crate::laws::{Law, Laws};
use crate::possibilities::Possibilities;
use crate::system::System;

/// Behaviour with more cut sets keeps its gates, which say more than such a list would.
const MOST_WAYS_OF_BEHAVIOUR: usize = 200;
/// How many gates may be read in all, to find those whose cut sets are not the model's.
const MOST_GATES_READ: usize = 300_000;
/// Probabilities that differ by less, relatively, are the same.
const SAME: f64 = 1e-9;

#[non_exhaustive]
pub struct Tree {
    /// The top is the first, and inputs come after all their gates. Only the leaves have a probability.
    pub nodes: Vec<TreeNode>,
    /// What each node stands for in the model, if it is a whole state, propagation or condition.
    pub conditions: Vec<Option<Condition<Atom>>>,
    /// Whether the gates have the model's cut sets; none if that is too much work to tell.
    pub has_cut_sets: Option<bool>,
    /// What the gates give as plain logic, if there is a time and that is not too much work.
    pub probability: Option<f64>,
    /// Whether they give the model's probability; none if that is too much work to tell.
    pub has_probability: Option<bool>,
}

/// What a tree is made for.
pub struct TreeTop<'a> {
    pub condition: &'a Condition<Atom>,
    pub name: &'a str,
    pub label: &'a str,
    /// That of the figures: infinite for the long run, and none if there are none.
    pub time: Option<f64>,
    /// The model's own, if it is exact.
    pub probability: Option<f64>,
}

fn unless_cancelled<T>(outcome: Result<T, impl Into<Refusal>>) -> Result<Option<T>, Refusal> {
    match outcome.map_err(Into::into) {
        Err(Refusal::TooCoupled) => Ok(None),
        outcome => outcome.map(Some),
    }
}

fn agree(one: f64, other: f64) -> bool {
    (one - other).abs() <= SAME * one.max(other)
}

impl Possibilities<'_> {
    pub fn tree(&mut self, top: &TreeTop, deadline: Instant) -> Result<Tree, Refusal> {
        let (budget, span) = (Budget::new(deadline, self.control), self.causal.model.root.span);
        let mut builder = Builder::new(self.causal, self.parameters, &mut self.system);
        let (mut root, mut gates) = (builder.condition(top.condition, span), builder.gates);
        if gates.all[root].condition.is_none() || gates.all[root].shape.name.is_empty() {
            root = gates.titled(root, top.name.into(), top.label.into(), span);
            gates.all[root].condition = Some(top.condition.clone());
        }
        let mut has_cut_sets = self.compare(&gates, root, budget.share(0.5))?.map(|it| it.is_none());
        if has_cut_sets == Some(false) {
            self.mend(&mut gates, root, budget.share(0.5))?;
            has_cut_sets = self.compare(&gates, root, budget.share(0.5))?.map(|it| it.is_none());
        }
        let (reading, laws) = (Reading::new(&gates, root), Laws::new(self.causal, self.parameters));
        let diagram = unless_cancelled(reading.diagram(budget))?;
        let probability =
            diagram.as_ref().zip(top.time).map(|(diagram, time)| reading.probability(diagram, &laws, time));
        let (nodes, conditions) = nodes(&mut gates, root, &laws, top.time);
        let mut has_probability = probability.zip(top.probability).map(|(one, other)| agree(one, other));
        // A figure of 0, or one that an order of events hardly moves, shows too little.
        let has_order = nodes.iter().any(|it| it.kind == NodeKind::PriorityAnd);
        if top.time.is_none() || has_probability == Some(true) && (has_order || top.probability == Some(0.0)) {
            has_probability = diagram.and_then(|it| self.probe(top.condition, &reading, &it));
        }
        Ok(Tree { nodes, conditions, has_cut_sets, probability, has_probability })
    }

    /// Nothing if it is too much work. Else the model's cut sets for a gate, if they are not the gate's own.
    fn compare(&mut self, gates: &Gates, gate: usize, budget: Budget) -> Result<Option<Option<MinimalSets>>, Refusal> {
        let (Some(condition), Some(deadline)) = (&gates.all[gate].condition, budget.share(0.5).deadline) else {
            return Ok(None);
        };
        let Some(true_sets) = unless_cancelled(self.cut_sets(condition, None, deadline))? else { return Ok(None) };
        let own = unless_cancelled(Reading::new(gates, gate).cut_sets(true_sets.complete_up_to, budget))?;
        Ok(match own.filter(|it| it.complete_up_to == true_sets.complete_up_to) {
            Some(own) if own.fingerprint() != true_sets.fingerprint() => Some(Some(true_sets)),
            Some(_) if true_sets.complete_up_to.is_none() => Some(None),
            _ => None,
        })
    }

    /// Puts one marked node in the place of each lowest gate whose cut sets are not the model's.
    fn mend(&mut self, gates: &mut Gates, root: usize, budget: Budget) -> Result<(), Refusal> {
        let mut read = 0;
        for gate in gates.below(root) {
            let Some(condition) = gates.all[gate]
                .condition
                .clone()
                .filter(|_| gate == root || read < MOST_GATES_READ && !gates.all[gate].shape.name.is_empty())
            else {
                continue;
            };
            match budget.check() {
                Err(Stop::Cancelled) => return Err(Refusal::Cancelled),
                Err(_) => break,
                Ok(()) => read += gates.below(gate).len(),
            }
            let Some(Some(sets)) = self.compare(gates, gate, budget.share(0.5))? else { continue };
            if sets.complete_up_to.is_some()
                || sets.is_certain() && gate != root
                || sets.orders().iter().sum::<f64>() > MOST_WAYS_OF_BEHAVIOUR as f64
            {
                continue;
            }
            let (span, deadline) = (gates.all[gate].span, budget.deadline.unwrap_or_else(Instant::now));
            let way = |(events, is_ordered): (Vec<usize>, Option<bool>)| {
                let leaves = events.into_iter().map(|it| event_leaf(gates, self.causal, it)).collect();
                if is_ordered == Some(true) {
                    gates.in_turn(NodeKind::PriorityAnd, leaves, span)
                } else {
                    gates.all_of(leaves, span)
                }
            };
            let ordered = self.orders(&condition, sets.cheapest(MOST_WAYS_OF_BEHAVIOUR, |_| 1), deadline)?;
            let mut inputs: Vec<usize> = ordered.into_iter().map(way).collect();
            inputs.extend(inputs.is_empty().then_some(gates::NEVER));
            let shape = &mut gates.all[gate].shape;
            (shape.kind, shape.count, shape.inputs) = (NodeKind::Behaviour, 1, inputs);
        }
        Ok(())
    }

    /// Compares the gates with the model where every event has a value and a good chance of having occurred.
    fn probe(&self, top: &Condition<Atom>, reading: &Reading, diagram: &crate::diagram::Diagram) -> Option<bool> {
        let (model, mut parameters): (_, Parameters) = (&self.causal.model, self.parameters.clone());
        for symbol in
            model.occurrences().flat_map(|(.., it)| it.distribution.expressions()).flat_map(Expression::symbols)
        {
            parameters.entry(symbol.key.clone()).or_insert(Number::from_f64(0.0625)?);
        }
        let laws = Laws::new(self.causal, &parameters).with_stand_ins();
        let time = laws.typical_time(reading.events());
        let limits = faultnet_markov::Limits { states: self.control.limits.states.min(20_000), ..self.control.limits };
        let own = System::new(model)
            .probabilities(&[top], Some(time), &parameters, faultnet_markov::Control { limits, ..self.control })
            .pop()??;
        Some(agree(own, reading.probability(diagram, &laws, time)))
    }
}

fn nodes(
    gates: &mut Gates,
    root: usize,
    laws: &Laws,
    time: Option<f64>,
) -> (Vec<TreeNode>, Vec<Option<Condition<Atom>>>) {
    let order: Vec<usize> = gates.below(root).into_iter().rev().collect();
    let position: FxHashMap<usize, usize> = order.iter().copied().zip(0..).collect();
    let draw_of = |gate: usize| gates.all[gate].shape.leaf.as_ref().and_then(|it| gates.draw(it));
    let (mut met, mut shared) = (IndexSet::new(), IndexSet::new());
    order.iter().filter_map(|&it| draw_of(it)).filter(|&it| !met.insert(it)).for_each(|it| _ = shared.insert(it));
    let node = |&gate: &usize| {
        let gates::Gate { shape, label, span, .. } = &gates.all[gate];
        let probability = shape.leaf.as_ref().and_then(|it| it.probability(laws, time));
        TreeNode {
            name: shape.name.clone(),
            label: if label.is_empty() { shape.kind.in_words(shape.count, shape.inputs.len()) } else { label.clone() },
            kind: shape.kind,
            inputs: shape.inputs.iter().map(|it| position[it]).collect(),
            at_least: (shape.kind == NodeKind::Vote).then_some(shape.count),
            probability,
            law: match shape.leaf {
                Some(Leaf::Event(event)) => laws.of(event),
                _ => probability.map(|probability| Law::Fixed { probability }),
            },
            draw: draw_of(gate).and_then(|it| shared.get_index_of(&it)),
            span: *span,
        }
    };
    (order.iter().map(node).collect(), order.iter().map(|&it| gates.all[it].condition.take()).collect())
}
