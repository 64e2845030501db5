//! The figures beside the main one: those of each out propagation, and those that budgets are compared with.

use faultnet_markov::{Control, Limits, Times};
use faultnet_model::dependability::{Atom, Condition};
use faultnet_model::diagnostics::Diagnostic;
use rustc_hash::FxHashMap;

use crate::evaluation::Evaluation;
use crate::failed_class::FailedClass;
use crate::figures::counted;
use crate::measures::SubjectMeasures;
use crate::question::Question;
use crate::results::{Caveat, Measured, ModelKind};

/// All side figures together may take this many states, so that they never keep the main one waiting for long.
const MOST_STATES: usize = 2_000_000;

/// Solves each condition once, for as long as states are left.
struct SideSolver<'a> {
    evaluation: &'a Evaluation,
    question: Question,
    control: Control<'a>,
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
        let limits = Limits { states: self.states_left.min(self.control.limits.states), ..self.control.limits };
        let class = FailedClass { names: vec!["Failed".into()], ..FailedClass::of(condition.clone()) };
        let measured = match self.evaluation.solve_once(&class, &self.question, Control { limits, ..self.control }) {
            Err(reasons) if reasons.is_empty() => return Err(reasons),
            outcome => outcome.ok(),
        };
        let is_whole = |measured: &&Measured| !measured.results.measures.inexact.missing.contains_key("mttf");
        let spent = measured.as_ref().filter(is_whole).map_or(limits.states, |it| it.results.tangible_states);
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
        control: Control,
        Measured { results, diagnostics }: &mut Measured,
    ) -> Result<(), Vec<Diagnostic>> {
        let (kind, times) = (results.headline.kind, Times { reliability: Vec::new(), ..question.times.clone() });
        let main = SubjectMeasures {
            reliability_curve: Vec::new(),
            reliability_curve_bounds: Vec::new(),
            ..results.measures.clone()
        };
        let mut solver = SideSolver {
            evaluation: self,
            question: Question { times: times.clone(), is_brief: true, ..question.clone() },
            control,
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
