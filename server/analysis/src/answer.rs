//! The whole answer to a question: the main figure, and those beside it.

use faultnet_markov::Control;
use faultnet_model::diagnostics::Diagnostic;

use crate::engine::Engine;
use crate::evaluation::Evaluation;
use crate::question::Question;
use crate::results::Measured;

impl Evaluation {
    /// Fails with no diagnostic if it is cancelled.
    pub fn solve(&self, question: &Question, control: Control) -> Result<Measured, Vec<Diagnostic>> {
        self.solve_watched(question, control, &|_, _| {})
    }

    /// Tells `narrowed` the key of the measure that is being bounded, and its interval so far.
    pub fn solve_watched(
        &self,
        question: &Question,
        control: Control,
        narrowed: &(dyn Fn(&'static str, [f64; 2]) + Sync),
    ) -> Result<Measured, Vec<Diagnostic>> {
        let class = self.failed_class(question).map_err(|it| vec![it])?;
        let mut engine = Engine::new(self, narrowed, control);
        let mut measured = engine.solve_once(&class, question)?;
        self.add_side_figures(&class, question, engine, &mut measured)?;
        Ok(measured)
    }
}
