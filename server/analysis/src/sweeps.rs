//! One model at many values of its rates. Values that give the same net share one exploration.

use faultnet_markov::Control;
use faultnet_model::diagnostics::Diagnostic;

use crate::evaluation::Evaluation;
use crate::question::Question;
use crate::results::Sweep;
use crate::study::Sweeper;

impl Evaluation {
    /// `name` is a symbol, or an event or out propagation: `Fault` everywhere, `cpu.Fault` in one component, or
    /// `Hardware.Fault` in all with that error model. Several of these may be joined by `+`. Fails with no diagnostic if
    /// it is cancelled.
    pub fn sweep(
        &self,
        name: &str,
        values: &[f64],
        question: &Question,
        control: Control,
    ) -> Result<Sweep, Vec<Diagnostic>> {
        Sweeper::new(self, name, values, question)?.solve_whole(control)
    }
}
