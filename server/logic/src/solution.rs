//! One condition of a system, from its reduction to its measures.

use faultnet_dependability::{Atom, Condition, Parameters};
use faultnet_gspn::Net;
use faultnet_markov::{Answers, Control, Effort, Failure, Missing, Race, Times};

use crate::chains::Refusal;
use crate::diagram::Diagram;
use crate::measures::Measurer;
use crate::modules::Modules;
use crate::system::System;

/// A condition as a formula over modules that have been explored.
pub struct Decomposition {
    pub(crate) modules: Modules,
    is_lasting: bool,
}

/// A decomposition with its diagram.
pub struct Solution {
    pub(crate) decomposition: Decomposition,
    pub(crate) diagram: Diagram,
    is_permanent: bool,
}

impl System {
    /// Each module may have `control.limits.states`.
    pub fn decompose(
        &mut self,
        condition: &Condition<Atom>,
        parameters: &Parameters,
        control: Control,
    ) -> Result<Decomposition, Refusal> {
        let top = self.condition_at_rest(condition);
        let reduction = self.reduce(&[top]);
        if self.is_one_large_module(&reduction, control.limits.states) {
            return Err(Refusal::TooCoupled);
        }
        Ok(Decomposition { modules: self.modules(&reduction, parameters, control)?, is_lasting: self.lasts(top) })
    }
}

impl Decomposition {
    pub fn states(&self) -> usize {
        self.modules.states()
    }

    pub fn parts(&self) -> usize {
        self.modules.all.len()
    }

    /// The races of the modules that have any, each with its net.
    pub fn races(&self) -> &[(Net, Vec<Race>)] {
        &self.modules.races
    }

    /// If the diagram is too large, what is likeliest at the longest time is kept.
    pub fn compile(self, times: &Times, effort: Effort, control: Control) -> Result<Solution, Missing> {
        let (mut laws, _) = self.modules.long_run();
        if let Some(time) = times.all_measures.iter().copied().reduce(f64::max) {
            self.modules.laws_at(time, &mut laws, control).map_err(Missing::Failure)?;
        }
        let diagram = Diagram::compile(&self.modules.formulas, self.modules.tops[0], &laws, effort, control)?;
        let cannot_end = || {
            let flows = self.modules.possible_flows();
            flows.iter().all(Vec::is_empty) || diagram.can_fall(&flows) == Some(false)
        };
        Ok(Solution { is_permanent: self.is_lasting || cannot_end(), decomposition: self, diagram })
    }
}

impl Solution {
    pub fn decomposition(&self) -> &Decomposition {
        &self.decomposition
    }

    /// Whether the diagram is whole, and not cut short.
    pub fn is_exact(&self) -> bool {
        self.diagram.is_exact()
    }

    /// The availabilities alone, which are quick, and the reliabilities of a condition that never ends.
    pub fn availabilities(&self, times: &[f64], effort: Effort, control: Control) -> Answers {
        let measurer = Measurer { modules: &self.decomposition.modules, diagram: &self.diagram, effort, control };
        measurer.availabilities(times, self.is_permanent)
    }

    /// All measures but the safety. Without `explores`, those that take long are missing.
    pub fn answers(&self, times: &Times, explores: bool, effort: Effort, control: Control) -> Result<Answers, Failure> {
        let measurer = Measurer { modules: &self.decomposition.modules, diagram: &self.diagram, effort, control };
        measurer.answers(times, self.is_permanent, explores)
    }
}
