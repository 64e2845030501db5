//! Logic over modules whose rates are formulas. It is built once, solved for any values, and gives the derivatives of a
//! measure by all rates in one backward pass.

mod module;

use std::time::Instant;

use faultnet_dependability::{Atom, Condition, Parameters, Slope, Tape};
use faultnet_markov::{Control, Failure, Missing};

use self::module::Module;
use crate::budget::Budget;
use crate::chains::Refusal;
use crate::diagram::Diagram;
use crate::quadrature::{mean_life, smooth_mean_life};
use crate::system::System;

/// What a diagram may take, beside the limits of its modules.
#[derive(Clone, Copy)]
pub struct Room {
    pub nodes: usize,
    pub deadline: Instant,
}

/// Throughout, `values` and `slopes` have an entry for each slot of its tape, and no time means the long run.
pub struct ParametricDiagram {
    modules: Vec<Module>,
    diagram: Diagram,
    is_permanent: bool,
}

impl System {
    /// It holds for all values that give the modules the nets that `parameters` do. Each may have `control.limits.states`.
    pub fn parametric(
        &mut self,
        condition: &Condition<Atom>,
        parameters: &Parameters,
        tape: &mut Tape,
        room: Room,
        control: Control,
    ) -> Result<ParametricDiagram, Refusal> {
        let top = self.condition_at_rest(condition);
        let reduction = self.reduce(&[top]);
        if self.is_one_large_module(&reduction, control.limits.states) {
            return Err(Refusal::TooCoupled);
        }
        let (mut classes, whole) = (reduction.classes(), Budget::new(room.deadline, control));
        let budget = Budget { most_nodes: whole.most_nodes.min(room.nodes), ..whole };
        let module = |classes| {
            budget
                .check()
                .map_err(Refusal::from)
                .and_then(|()| Module::new(self, &reduction, classes, parameters, tape, control))
        };
        let modules: Vec<Module> = classes.iter_mut().map(module).collect::<Result<_, _>>()?;
        let (formulas, tops) = reduction.over_classes(&classes);
        let diagram = Diagram::compile_exact(&formulas, tops[0], budget)?;
        let is_permanent =
            self.lasts(top) || diagram.can_fall(&Vec::from_iter(modules.iter().map(Module::flows))) == Some(false);
        Ok(ParametricDiagram { modules, diagram, is_permanent })
    }
}

fn failure(missing: Missing) -> Failure {
    if let Missing::Failure(failure) = missing { failure } else { Failure::NotConverged("the MTTF") }
}

impl ParametricDiagram {
    /// Whether the condition holds for good once it holds.
    pub fn is_permanent(&self) -> bool {
        self.is_permanent
    }

    /// The states of each module.
    pub fn states(&self) -> impl Iterator<Item = usize> {
        self.modules.iter().map(Module::states)
    }

    /// Room for the law of each module, which the other methods overwrite.
    pub fn laws(&self) -> Vec<Vec<f64>> {
        self.modules.iter().map(|it| vec![0.0; it.classes]).collect()
    }

    /// That the condition does not hold, and that it does.
    pub fn probability(
        &self,
        values: &[f64],
        time: Option<f64>,
        laws: &mut [Vec<f64>],
        control: Control,
    ) -> Result<[f64; 2], Failure> {
        if control.cancelled.load(std::sync::atomic::Ordering::Relaxed) {
            return Err(Failure::Cancelled);
        }
        self.modules
            .iter()
            .zip(laws.iter_mut())
            .try_for_each(|(module, law)| module.law(values, time, law, control))?;
        Ok(self.diagram.probability(laws).map(|[exact, _]| exact.min(1.0)))
    }

    /// Adds a multiple of the derivatives of the probability that it holds.
    pub fn add_slopes(
        &self,
        values: &[f64],
        time: Option<f64>,
        factor: f64,
        slopes: &mut [Slope],
        control: Control,
    ) -> Result<(), Failure> {
        let mut laws = self.laws();
        self.probability(values, time, &mut laws, control)?;
        for ((module, law), given) in self.modules.iter().zip(&laws).zip(self.diagram.given(&laws)) {
            let likeliest = (0..given.len()).max_by(|&one, &other| law[one].total_cmp(&law[other]));
            if let Some(base) = likeliest.map(|it| given[it].shift) {
                module.add_slopes(values, time, |class| factor * (given[class].shift - base), slopes, control)?;
            }
        }
        Ok(())
    }

    /// For a permanent condition: the mean time until it holds, to a relative `tolerance`. It is none if the condition may
    /// never hold. With `slopes`, its derivatives are added.
    pub fn mean_time(
        &self,
        values: &[f64],
        tolerance: f64,
        slopes: Option<&mut [Slope]>,
        control: Control,
    ) -> Result<Option<f64>, Failure> {
        let mut laws = self.laws();
        if self.probability(values, None, &mut laws, control)?[0] > 0.0 {
            return Ok(None);
        }
        let lifetimes: Vec<_> = self.modules.iter().filter_map(|it| it.lifetime(values).ok().flatten()).collect();
        let mut landmarks: Vec<f64> = lifetimes.iter().flat_map(|it| it.landmarks()).collect();
        landmarks.sort_by(f64::total_cmp);
        let slowness = self.modules.iter().map(|it| it.slowness(values));
        let horizon = slowness.chain(landmarks.last().copied()).sum::<f64>().max(f64::MIN_POSITIVE);
        let mut reliability =
            |time: f64| Ok(self.probability(values, Some(time), &mut laws, control).map_err(Missing::Failure)?[0]);
        if slopes.is_none() && !lifetimes.iter().all(|it| it.is_smooth()) {
            return Ok(Some(mean_life(&mut reliability, horizon, &landmarks).map_err(failure)?.value));
        }
        // Like parts in series last about this long.
        let guess = horizon / (self.modules.len() as f64).powi(2).max(1.0);
        let (mean, nodes) = smooth_mean_life(&mut reliability, [guess, horizon], tolerance).map_err(failure)?;
        if let Some(slopes) = slopes {
            nodes
                .into_iter()
                .try_for_each(|[time, weight]| self.add_slopes(values, Some(time), -weight, slopes, control))?;
        }
        Ok(Some(mean))
    }
}
