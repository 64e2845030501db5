//! The time to the first failure of independent modules together, and the time that an outage lasts.

mod circuit;
mod outages;
mod product;
mod starts;
#[cfg(test)]
mod tests;

pub(crate) use faultnet_markov::FirstFailureAnswers;
use faultnet_markov::{Control, Effort, Failure, Knowledge, Renewal, bound_first_failure};
pub(crate) use outages::maintainability;
pub(crate) use product::JointModule;
use product::Product;

use crate::formula::{Formula, Formulas};

/// What the decision diagram tells.
#[derive(Clone, Debug, Default)]
pub(crate) struct KnownBounds {
    /// For each time, an interval that holds the unreliability.
    pub(crate) unreliability: Vec<[f64; 2]>,
    /// The number of failures in a unit of time in the long run, if every module has one closed class.
    pub(crate) frequency: Option<f64>,
}

/// When `top` first holds. The variable `v` is the class of the state of `modules[v]`.
pub(crate) fn first_failure(
    formulas: &Formulas,
    top: Formula,
    modules: &[JointModule],
    known: &KnownBounds,
    times: &[f64],
    effort: Effort,
    control: Control,
) -> Result<FirstFailureAnswers, Failure> {
    let mut product = Product::new(formulas, top, modules, starts::of_module);
    let renewal = renewal(product.modules(), known.frequency);
    let knowledge = Knowledge { unreliability: &known.unreliability, renewal };
    bound_first_failure(&mut product, knowledge, times, effort, control)
}

/// There is one if each module starts in one state and keeps coming back to it.
fn renewal<'a>(modules: impl Iterator<Item = &'a JointModule<'a>>, frequency: Option<f64>) -> Option<Renewal> {
    let mut renewal = Renewal { probability: 1.0, error: 0.0, frequency };
    for module in modules {
        let [(start, _)] = starts::of_module(module.chain)[..] else { return None };
        let (probabilities, error) = module.chain.long_run();
        renewal.probability *= probabilities[start as usize];
        renewal.error += error + 2.0 * f64::EPSILON;
    }
    renewal.probability.is_normal().then_some(renewal)
}
