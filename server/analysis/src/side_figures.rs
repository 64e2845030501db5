//! The figures beside the main one: those of each out propagation, and those that budgets are compared with.

use std::time::{Duration, Instant};

use faultnet_markov::{Effort, Times};
use faultnet_model::dependability::{Atom, Condition};
use faultnet_model::diagnostics::Diagnostic;
use rustc_hash::FxHashMap;

use crate::engine::Engine;
use crate::evaluation::Evaluation;
use crate::failed_class::FailedClass;
use crate::figures::counted;
use crate::measures::SubjectMeasures;
use crate::question::Question;
use crate::results::{Caveat, Measured, ModelKind};

/// All side figures together may take this many states, and this long in diagrams and bounds, so that they never keep
/// the main one waiting for long.
const MOST_STATES: usize = 2_000_000;
const MOST_TIME: Duration = Duration::from_secs(5);

/// Solves each condition once, for as long as states are left.
struct SideSolver<'a> {
    engine: Engine<'a>,
    question: Question,
    states_left: usize,
    known: FxHashMap<Condition<Atom>, Option<SubjectMeasures>>,
}

impl SideSolver<'_> {
    /// Nothing if they cannot be computed; an error only if the work is cancelled.
    fn measures(&mut self, condition: &Condition<Atom>) -> Result<Option<SubjectMeasures>, Vec<Diagnostic>> {
        if let Some(known) = self.known.get(condition) {
            return Ok(known.clone());
        }
        if self.states_left == 0 {
            return Ok(None);
        }
        let states = self.states_left.min(self.engine.control.limits.states);
        self.engine.control.limits.states = states;
        let class = FailedClass { names: vec!["Failed".into()], ..FailedClass::of(condition.clone()) };
        let measured = match self.engine.solve_once(&class, &self.question) {
            Err(reasons) if reasons.is_empty() => return Err(reasons),
            outcome => outcome.ok(),
        };
        let spent = measured.as_ref().map_or(states, |it| it.results.tangible_states);
        self.states_left = self.states_left.saturating_sub(spent);
        let measures = measured.map(|it| it.results.measures);
        self.known.insert(condition.clone(), measures.clone());
        Ok(measures)
    }
}

impl Evaluation {
    /// Fails only if it is cancelled. Budgets are about the whole model, so an earlier iteration has none.
    pub(crate) fn add_side_figures(
        &self,
        class: &FailedClass,
        question: &Question,
        mut engine: Engine,
        Measured { results, diagnostics }: &mut Measured,
    ) -> Result<(), Vec<Diagnostic>> {
        let (kind, times) = (results.headline.kind, Times { reliability: Vec::new(), ..question.times.clone() });
        let main = SubjectMeasures {
            reliability_curve: Vec::new(),
            reliability_curve_bounds: Vec::new(),
            ..results.measures.clone()
        };
        let time = MOST_TIME.min(Duration::from_secs_f64(self.settings.effort.seconds_or_default().clamp(0.0, 1e3)));
        engine.effort = Effort { deadline: Instant::now() + time, narrowed: &|_, _| {}, ..engine.effort };
        engine.solves_components = false;
        let mut solver = SideSolver {
            engine,
            question: Question { times: times.clone(), is_brief: true, ..question.clone() },
            states_left: if kind == ModelKind::NotQuantified { 0 } else { MOST_STATES },
            known: (!class.is_empty()).then(|| (class.condition.clone(), Some(main))).into_iter().collect(),
        };
        for budget in self.model.budgets.iter().filter(|_| self.is_last) {
            let (checked, excess) = self.check_budget(budget, kind, solver.measures(&budget.condition)?.as_ref());
            results.budgets.push(checked);
            diagnostics.extend(excess);
        }
        for (name, condition) in &class.outlets {
            let measures = solver.measures(condition)?.unwrap_or_else(|| SubjectMeasures::none(&times));
            results.outlets.insert(name.clone(), SubjectMeasures { failed_states: vec![name.clone()], ..measures });
        }
        let exceeded = results.budgets.iter().filter(|it| it.exceeded == Some(true)).count();
        if exceeded > 0 {
            let brief = format!("exceeds {}", counted(exceeded, "budget"));
            results.headline.caveats.push(Caveat::new("budget-exceeded", "The model ", brief, "."));
        }
        if diagnostics.iter().any(|it| it.code.name == "race") {
            let after = ": the result depends on an order of steps that it leaves open.";
            results.headline.caveats.push(Caveat::new("race", "The model ", "has a race", after));
        }
        Ok(())
    }
}
