//! A system as logic over modules, with what a diagram does not give taken from a small chain or from bounds.

use std::time::{Duration, Instant};

use faultnet_logic::{Solution, fewest_lumped_states};
use faultnet_markov::{Answer, Answers, Effort, Failure, Missing};
use faultnet_model::dependability::{Atom, Condition, Parameters};
use faultnet_model::diagnostics::Diagnostic;

use super::{Engine, catastrophe, is_exponential};
use crate::failed_class::FailedClass;
use crate::parallel;
use crate::question::Question;
use crate::solved::Solved;
use crate::whole_chain::{Outcome, Stopped};

/// For the measures that modules do not give exactly, a chain is tried up to this many states, and states times machines.
const JOINT_STATES: usize = 100_000;
const JOINT_WORK: usize = 2_000_000;
const QUICK: Duration = Duration::from_secs(2);

fn each(answers: &mut Answers) -> impl Iterator<Item = &mut Answer> {
    let at = answers.at.iter_mut().flat_map(|at| {
        [&mut at.availability, &mut at.reliability, &mut at.safety]
            .into_iter()
            .flatten()
            .chain([&mut at.maintainability])
    });
    [&mut answers.mttf, &mut answers.mttr, &mut answers.mtbf]
        .into_iter()
        .chain(&mut answers.availability)
        .chain(at)
        .chain(&mut answers.curve)
}

/// Takes from `more` what is missing.
fn complete(answers: &mut Answers, mut more: Answers) {
    for (own, other) in each(answers).zip(each(&mut more)) {
        if matches!(own, Answer::Missing(_)) {
            std::mem::swap(own, other);
        }
    }
}

impl Engine<'_> {
    /// Nothing if a module has more than `states`.
    pub(super) fn in_modules(
        &mut self,
        class: &FailedClass,
        points: &[Parameters],
        question: &Question,
        states: usize,
    ) -> Result<Option<Outcome>, Stopped> {
        let (mut outcome, start) = (Outcome { explorations: points.len(), ..Outcome::default() }, Instant::now());
        let solve = |engine: &mut Engine, index: usize, threads: usize| {
            let share = engine.share(1.0 / (points.len() - index).div_ceil(threads) as f64);
            let (whole, mut diagnostics) = (std::mem::replace(&mut engine.effort, share), Vec::new());
            let beside = std::mem::take(&mut engine.beside);
            let solved = engine.point_in_modules(class, &points[index], question, states, &mut diagnostics);
            (engine.effort, engine.beside) = (whole, beside);
            Ok((solved?, diagnostics))
        };
        let mut all = Vec::new();
        while all.len() < points.len() {
            let (done, threads) = (all.len(), rayon::current_num_threads());
            // What is quick for one point needs little memory.
            let solved = match done == 1 && points.len() > 2 && start.elapsed() < QUICK {
                true => {
                    let Engine { evaluation, effort, control, solves_components, .. } = *self;
                    let fresh = || Engine { evaluation, effort, control, solves_components, beside: &[], system: None };
                    parallel::each(points.len() - 1, threads, fresh, |engine, index| solve(engine, index + 1, threads))
                }
                false => solve(self, done, 1).map(|it| vec![it]),
            };
            match solved {
                Err(Stopped::TooLarge(_)) => return Ok(None),
                solved => all.extend(solved?),
            }
        }
        for (solved, diagnostics) in all {
            outcome.points.push(solved);
            outcome.diagnostics.extend(diagnostics);
        }
        Ok(Some(outcome))
    }

    pub(super) fn diagram(
        &mut self,
        condition: &Condition<Atom>,
        parameters: &Parameters,
        question: &Question,
        states: usize,
        share: f64,
    ) -> Result<Solution, Stopped> {
        let control = self.with_states(states);
        let modules = self.system().decompose(condition, parameters, control).map_err(|it| self.refused(it))?;
        modules.compile(&question.times, self.share(share), self.control).map_err(|missing| match missing {
            Missing::Failure(Failure::Cancelled) => Stopped::Failed(Vec::new()),
            _ => Stopped::TooLarge(Vec::new()),
        })
    }

    /// The measures of a diagram. What it leaves missing comes from the chain if that is small, or else from bounds.
    fn answers(
        &mut self,
        solution: &Solution,
        class: &FailedClass,
        parameters: &Parameters,
        question: &Question,
    ) -> Result<Answers, Stopped> {
        let control = self.control;
        let of_diagram = |explores: bool, effort: Effort| {
            solution.answers(&question.times, explores, effort, control).map_err(|failure| match failure {
                Failure::Cancelled => Stopped::Failed(Vec::new()),
                _ => Stopped::TooLarge(Vec::new()),
            })
        };
        let mut answers = of_diagram(false, self.effort)?;
        if solution.is_exact() && each(&mut answers).any(|it| matches!(it, Answer::Missing(_))) {
            let part = self.part(&FailedClass { catastrophic: Vec::new(), ..class.clone() });
            let model = &part.evaluation.model;
            let control = self.with_states(JOINT_STATES.min(JOINT_WORK / model.machines.len().max(1)));
            if is_exponential(model) && fewest_lumped_states(model) <= control.limits.states as f64 {
                let brief = Question { is_brief: true, ..question.clone() };
                let whole =
                    self.chain(&part.evaluation, &part.class, std::slice::from_ref(parameters), &brief, control);
                whole
                    .ok()
                    .and_then(|mut it| it.points.pop()?.subject)
                    .into_iter()
                    .for_each(|it| complete(&mut answers, it));
            }
        }
        if matches!(answers.mttf, Answer::Missing(Missing::NeedsWholeChain { .. })) {
            complete(&mut answers, of_diagram(true, self.effort)?);
        }
        Ok(answers)
    }

    fn point_in_modules(
        &mut self,
        class: &FailedClass,
        parameters: &Parameters,
        question: &Question,
        states: usize,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Result<Solved, Stopped> {
        let catastrophe =
            Some(catastrophe(class)).filter(|it| !it.is_false() && !question.times.all_measures.is_empty());
        let share = if catastrophe.is_some() { 0.45 } else { 0.9 };
        let solution = self.diagram(&class.condition, parameters, question, states, share)?;
        let mut answers = self.answers(&solution, class, parameters, question)?;
        if let Some(condition) = catastrophe {
            let unsafe_class = FailedClass { names: class.names.clone(), ..FailedClass::of(condition) };
            let solution = self.diagram(&unsafe_class.condition, parameters, question, states, 0.9)?;
            let safeties = self.answers(&solution, &unsafe_class, parameters, question)?.at;
            answers.at.iter_mut().zip(safeties).for_each(|(at, it)| at.safety = it.reliability);
        }
        let modules = solution.decomposition();
        diagnostics.extend(self.raced(modules.races()));
        let mut solved = Solved {
            states: modules.states().max(1),
            parts: modules.parts().max(1),
            subject: Some(answers),
            ..Solved::default()
        };
        self.add_components(&mut solved, class, parameters, question, diagnostics)?;
        Ok(solved)
    }
}
