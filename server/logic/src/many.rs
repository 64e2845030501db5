//! The probabilities of many conditions of one system, from one set of modules.

use faultnet_dependability::{Atom, Condition, Parameters};
use faultnet_markov::Control;

use crate::diagram::Diagram;
use crate::system::System;

/// The most nodes of one diagram, and the most work for all, counted in nodes of formulas and diagrams.
const MOST_NODES: usize = 20_000;
const MOST_WORK: usize = 2_000_000;

impl System {
    /// At a time, or with none in the long run. The conditions are taken in turn for as long as that is quick, so the
    /// small ones should come first. Each module may have `control.limits.states`.
    pub fn probabilities(
        &mut self,
        conditions: &[&Condition<Atom>],
        time: Option<f64>,
        parameters: &Parameters,
        control: Control,
    ) -> Vec<Option<f64>> {
        let tops: Vec<_> = conditions.iter().map(|it| self.condition_at_rest(it)).collect();
        let reduction = self.reduce(&tops);
        let modules = self.modules(&reduction, parameters, control).ok();
        let laws: Option<Vec<Vec<f64>>> =
            modules.as_ref().and_then(|it| it.all.iter().map(|it| it.law(time, control).ok()).collect());
        let (Some(modules), Some(laws), mut work) = (modules, laws, 0) else { return vec![None; conditions.len()] };
        let probability = |&top| {
            (work < MOST_WORK).then_some(())?;
            let diagram = Diagram::compile_small(&modules.formulas, top, MOST_NODES);
            work += modules.formulas.below([top]).len() + diagram.as_ref().map_or(4 * MOST_NODES, Diagram::size);
            let [_, [holds, _]] = diagram?.probability(&laws);
            Some(holds.min(1.0))
        };
        modules.tops.iter().map(probability).collect()
    }
}
