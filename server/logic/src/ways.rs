//! Bounds on a condition that holds in any of many ways, each of which depends on few machines.
//!
//! It is at least as likely as each way. It is no likelier than the sum of the ways, each without what it shares with
//! the one before. This holds however the ways are coupled, and in the long run too.

use std::time::Instant;

use faultnet_dependability::{Atom, Condition, Parameters};
use faultnet_markov::Control;

use crate::diagram::Diagram;
use crate::formula::{Formula, Node};
use crate::system::System;

const MOST_NODES: usize = 200_000;

impl System {
    /// The parts of a disjunction, and theirs in turn.
    pub(crate) fn ways(&self, top: Formula) -> Vec<Formula> {
        let (mut pending, mut ways) = (vec![top], indexmap::IndexSet::new());
        let mut passed = rustc_hash::FxHashSet::default();
        while let Some(next) = pending.pop() {
            match self.conditions.formulas.node(next) {
                Node::AtLeast(1, parts) if !next.is_negated() => {
                    pending.extend(parts.iter().filter(|&&it| passed.insert(it)))
                }
                _ => _ = ways.insert(next),
            }
        }
        ways.into_iter().collect()
    }

    /// Bounds on the probability of a formula at rest: in the long run, and then at each time.
    fn chances(
        &mut self,
        formula: Formula,
        times: &[f64],
        parameters: &Parameters,
        control: Control,
    ) -> Option<Vec<[f64; 2]>> {
        let reduction = self.reduce(&[formula]);
        let modules = self.modules(&reduction, parameters, control).ok()?;
        let diagram = Diagram::compile_small(&modules.formulas, modules.tops[0], MOST_NODES)?;
        let chance = |laws: &[Vec<f64>], error: f64| {
            let ([_, [low, high]], slack) = (diagram.probability(laws), error + 1e-9);
            [low * (1.0 - slack), high * (1.0 + slack)]
        };
        let (mut laws, error) = modules.long_run();
        let mut all = vec![chance(&laws, error)];
        for &time in times {
            let error = modules.laws_at(time, &mut laws, control).ok()?;
            all.push(chance(&laws, error));
        }
        Some(all)
    }

    /// An interval for the long run, and then one for each time. Nothing if a way has more than `control.limits.states`,
    /// or the time is up.
    pub fn bound_by_ways(
        &mut self,
        condition: &Condition<Atom>,
        times: &[f64],
        parameters: &Parameters,
        deadline: Instant,
        control: Control,
    ) -> Option<Vec<[f64; 2]>> {
        let top = self.condition_at_rest(condition);
        let (mut bounds, mut before) = (vec![[0.0_f64; 2]; times.len() + 1], Formula::FALSE);
        for way in self.ways(top) {
            (Instant::now() < deadline).then_some(())?;
            let (whole, only) =
                (self.chances(way, times, parameters, control)?, self.conditions.formulas.all([way, !before]));
            let new = self.chances(only, times, parameters, control).unwrap_or_else(|| whole.clone());
            for (([low, high], [least, _]), [_, most]) in bounds.iter_mut().zip(whole).zip(new) {
                (*low, *high) = (low.max(least), (*high + most).min(1.0));
            }
            before = way;
        }
        Some(bounds)
    }
}
