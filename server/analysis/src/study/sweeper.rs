//! A sweep as independent points, each with its measures and their derivatives. A point's result does not depend on
//! which others are solved with it.

use std::ops::Range;

use faultnet_logic::with_large_stack;
use faultnet_markov::{Control, Failure};
use faultnet_model::dependability::{Atom, Condition, Number, Parameters};
use faultnet_model::diagnostics::Diagnostic;

use super::Study;
use super::inputs::Inputs;
use super::regimes::{Regime, Regimes};
use super::structure::{Measure, Size, Structure, unless_too_large};
use crate::engine::Engine;
use crate::evaluation::Evaluation;
use crate::failed_class::FailedClass;
use crate::measures::{Reading, SubjectMeasures};
use crate::parallel;
use crate::question::Question;
use crate::results::{Results, Sweep};
use crate::whole_chain::Stopped;

/// Where a value changes the net, as a rate of 0 does, the derivative is taken this share of the range further in.
const NUDGE: f64 = 1e-25;
/// The relative step of a central difference.
const STEP: f64 = 1e-4;
const OF_COMPONENT: Size = Size { nodes: 50_000, states: 3000, joint_states: 3000 };
/// After this many components that are too large for a structure of their own, the rest are not tried.
const MOST_REFUSALS: usize = 4;

pub struct Sweeper {
    inputs: Inputs,
    class: FailedClass,
    question: Question,
    values: Vec<f64>,
    points: Vec<Parameters>,
    regimes: Regimes,
}

#[non_exhaustive]
pub struct SweepPoint {
    pub results: Results,
    /// The position of the first point that has the same exploration.
    pub exploration: usize,
    /// Of the subject, then of each component: the unavailability, the subject's MTTF, and the unreliabilities.
    pub derivatives: Vec<Derivative>,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Derivative {
    /// None for the subject.
    pub component: Option<String>,
    pub measure: &'static str,
    /// A position among the times.
    pub time: Option<usize>,
    /// None if the measure has no exact value, or jumps there.
    pub value: Option<f64>,
    /// Whether it is a central difference, since the model is too large for more.
    pub is_difference: bool,
}

impl Derivative {
    /// What is known of the measure itself.
    pub fn reading<'a>(&self, results: &'a Results) -> Option<Reading<'a>> {
        let own: &SubjectMeasures =
            self.component.as_ref().map_or(Some(&results.measures), |it| results.component_measures.get(it))?;
        match self.time {
            Some(index) => own.at.get(index)?.readings().into_iter().find(|it| it.measure == self.measure),
            None => own.readings().into_iter().find(|it| it.measure == self.measure),
        }
    }

    fn exact(&self, results: &Results) -> Option<f64> {
        self.reading(results).filter(|it| it.bounds.is_none())?.value
    }
}

impl Sweeper {
    /// Fails unless the name means something, and every value is within its range.
    pub fn new(
        evaluation: &Evaluation,
        name: &str,
        values: &[f64],
        question: &Question,
    ) -> Result<Sweeper, Vec<Diagnostic>> {
        let inputs = Study::plain(evaluation).inputs(&[name.to_owned()], &|_| false, None).map_err(|it| vec![it])?;
        let (own, points) = (&inputs.evaluations[0], Vec::from_iter(values.iter().map(|&it| inputs.at(&[it]))));
        let class = own.failed_class(question).map_err(|it| vec![it])?;
        points.iter().try_for_each(|it| own.check_values(it))?;
        let regimes = Regimes::new(&own.model, &inputs);
        Ok(Sweeper { inputs, class, question: question.clone(), values: values.to_vec(), points, regimes })
    }

    fn engine<'a>(&'a self, control: Control<'a>) -> Engine<'a> {
        Engine::new(&self.inputs.evaluations[0], &|_, _| {}, control)
    }

    pub(crate) fn solve_whole(&self, control: Control) -> Result<Sweep, Vec<Diagnostic>> {
        self.engine(control).solve_for(&self.class, &self.points, &self.question)
    }

    /// Some of the points, and what was found on the way. Components get derivatives only if that is asked for.
    pub fn solve(
        &self,
        range: Range<usize>,
        of_components: bool,
        control: Control,
    ) -> Result<(Vec<SweepPoint>, Vec<Diagnostic>), Vec<Diagnostic>> {
        let regimes: Vec<Regime> = self.points.iter().map(|it| self.regimes.at(it)).collect();
        let (mut points, mut diagnostics) = (Vec::new(), Vec::new());
        for run in Vec::from_iter(range.clone()).chunk_by(|&one, &other| regimes[one] == regimes[other]) {
            let is_alike = |it: &Regime| *it == regimes[run[0]];
            let ends =
                [regimes.iter().position(is_alike), regimes.iter().rposition(is_alike)].map(|it| it.unwrap_or(run[0]));
            let (beside, mut engine) = (ends.map(|it| self.points[it].clone()), self.engine(control));
            engine.beside = &beside;
            let (sweep, is_shared) =
                engine.solve_sharing(&self.class, &self.points[run[0]..][..run.len()], &self.question)?;
            diagnostics.extend(sweep.diagnostics);
            points.extend(run.iter().zip(sweep.results).map(|(&index, results)| SweepPoint {
                derivatives: self.blank_derivatives(&results),
                results,
                exploration: if is_shared { ends[0] } else { index },
            }));
        }
        let found = with_large_stack(|| self.differentiate(range.start, &mut points, of_components, control));
        found.map_err(|it| self.inputs.evaluations[0].unstudied("a slope", it))?;
        Ok((points, diagnostics))
    }

    fn blank_derivatives(&self, results: &Results) -> Vec<Derivative> {
        let components = results.component_measures.keys().filter(|it| Some(*it) != results.component.as_ref());
        let of_subject = |component: Option<&String>| {
            let timeless =
                ["unavailability", "mttf"].into_iter().take(2 - usize::from(component.is_some())).map(|it| (it, None));
            let all = timeless.chain((0..self.question.times.all_measures.len()).map(|it| ("unreliability", Some(it))));
            Vec::from_iter(all.map(|(measure, time)| Derivative {
                component: component.cloned(),
                measure,
                time,
                value: None,
                is_difference: false,
            }))
        };
        [None].into_iter().chain(components.map(Some)).flat_map(of_subject).collect()
    }

    /// The point itself, or one just inside the range if the net is another there.
    fn inner_point(&self, index: usize) -> (Parameters, Regime, bool) {
        let (point, own) = (&self.points[index], self.regimes.at(&self.points[index]));
        let (mut nudged, inwards) = (point.clone(), NUDGE * self.inwards(index));
        if let Some((value, step)) =
            self.inputs.keys().next().and_then(|key| nudged.get_mut(&key)).zip(Number::from_f64(inwards))
        {
            *value = value.clone() + step;
        }
        match self.regimes.at(&nudged) {
            regime if regime == own => (point.clone(), own, false),
            regime => (nudged, regime, true),
        }
    }

    /// The way to the farther end of the range.
    fn inwards(&self, index: usize) -> f64 {
        let ways = self.values.iter().map(|it| it - self.values[index]);
        ways.max_by(|one, other| one.abs().total_cmp(&other.abs())).unwrap_or(0.0)
    }

    fn measure(&self, derivative: &Derivative) -> Measure {
        match (derivative.measure, derivative.time) {
            (_, Some(index)) => Measure::Unreliability(self.question.times.all_measures[index]),
            ("mttf", _) => Measure::Mttf,
            _ => Measure::Unavailability(None),
        }
    }

    /// `first` is the position of the first of `points` in the sweep.
    fn differentiate(
        &self,
        first: usize,
        points: &mut [SweepPoint],
        of_components: bool,
        control: Control,
    ) -> Result<(), Stopped> {
        let (evaluation, mut engine) = (&self.inputs.evaluations[0], self.engine(control));
        let mut subjects = vec![(None, self.class.clone())];
        for (index, machine) in evaluation.failing_components().filter(|_| of_components) {
            let condition = Condition::any(machine.failed.iter().map(|&state| Atom::state(index, state)));
            subjects.push((Some(machine.path.to_string()), FailedClass::of(condition)));
        }
        let inner: Vec<_> = (first..first + points.len()).map(|it| self.inner_point(it)).collect();
        for run in Vec::from_iter(0..points.len()).chunk_by(|&one, &other| inner[one].1 == inner[other].1) {
            let mut refusals = 0;
            for (component, class) in &subjects {
                let all = points[run[0]].derivatives.iter().enumerate().filter(|(_, it)| it.component == *component);
                let is_known = |it: &Derivative| run.iter().any(|&point| it.exact(&points[point].results).is_some());
                let (positions, measures): (Vec<usize>, Vec<Measure>) =
                    all.filter(|(_, it)| is_known(it)).map(|(position, it)| (position, self.measure(it))).unzip();
                let size = if component.is_some() { OF_COMPONENT } else { Size::ANY };
                let structure = match positions.is_empty() || refusals >= MOST_REFUSALS {
                    true => None,
                    false => {
                        unless_too_large(engine.structure(class, (&self.inputs, &inner[run[0]].0), &measures, size))?
                    }
                };
                refusals += usize::from(structure.is_none() && !positions.is_empty());
                let of_point = |(): &mut (), index: usize| {
                    let ((parameters, _, is_nudged), point) = (&inner[run[index]], &points[run[index]]);
                    let reach = is_nudged.then(|| self.inwards(first + run[index]));
                    let each = positions
                        .iter()
                        .map(|&it| self.derivative(structure.as_ref(), (parameters, reach), point, it, control));
                    each.collect::<Result<Vec<_>, Stopped>>()
                };
                let found = match &structure {
                    Some(structure) if component.is_none() => {
                        parallel::each(run.len(), structure.most_threads(), || (), of_point)?
                    }
                    _ => (0..run.len()).map(|it| of_point(&mut (), it)).collect::<Result<_, _>>()?,
                };
                for (&point, found) in run.iter().zip(found) {
                    positions.iter().zip(found).for_each(|(&position, it)| points[point].derivatives[position] = it);
                }
            }
        }
        points.iter_mut().zip(first..).try_for_each(|(point, index)| self.take_differences(point, index, control))
    }

    /// `reach` is the length of the range if the parameters are nudged. It is marked as a difference if one must be taken.
    fn derivative(
        &self,
        structure: Option<&Structure>,
        (parameters, reach): (&Parameters, Option<f64>),
        point: &SweepPoint,
        position: usize,
        control: Control,
    ) -> Result<Derivative, Stopped> {
        let blank = point.derivatives[position].clone();
        let Some(known) = blank.exact(&point.results) else { return Ok(blank) };
        let values = structure.map(|it| it.tape.values_at(parameters)).unwrap_or_default();
        let (value, slope) = match structure.map(|it| it.slopes(&values, self.measure(&blank), control)) {
            Some(Err(Failure::Cancelled)) => return Err(Stopped::Failed(Vec::new())),
            Some(Ok(Some((value, slopes)))) => (value, slopes[0]),
            _ => return Ok(Derivative { is_difference: true, ..blank }),
        };
        let scale = reach.unwrap_or(values[0]).abs();
        let is_continuous = (value - known).abs() <= 1e-6 * known + reach.map_or(0.0, |_| 1e-12);
        let is_sure = slope.value.is_finite()
            && slope.doubt <= 1e-6 * slope.value.abs().max(value / scale).max(f64::MIN_POSITIVE);
        // A measure that starts or ends as a square has a slope there only because of the nudge.
        let rise = slope.value.abs() * scale;
        let is_artefact = reach.is_some() && (known == 0.0 && rise * NUDGE > 1.5 * value || rise < 1e5 * NUDGE * value);
        Ok(match is_continuous && is_sure {
            true => Derivative { value: Some(if is_artefact { 0.0 } else { slope.value }), ..blank },
            false => Derivative { is_difference: reach.is_none(), ..blank },
        })
    }

    fn take_differences(&self, point: &mut SweepPoint, index: usize, control: Control) -> Result<(), Stopped> {
        if !point.derivatives.iter().any(|it| it.is_difference) {
            return Ok(());
        }
        let (value, regime) = (self.values[index], self.regimes.at(&self.points[index]));
        let sides = [1.0 - STEP, 1.0 + STEP].map(|it| self.inputs.at(&[value * it]));
        let is_inside = value != 0.0 && sides.iter().all(|it| self.regimes.at(it) == regime);
        let solved = match is_inside.then(|| self.engine(control).solve_for(&self.class, &sides, &self.question)) {
            Some(Err(reasons)) if reasons.is_empty() => return Err(Stopped::Failed(reasons)),
            outcome => outcome.and_then(Result::ok).map(|it| it.results).unwrap_or_default(),
        };
        for derivative in point.derivatives.iter_mut().filter(|it| it.is_difference) {
            let ends = solved
                .first()
                .and_then(|it| derivative.exact(it))
                .zip(solved.last().and_then(|it| derivative.exact(it)));
            let rise = ends.map(|(low, high)| if (high - low).abs() <= 1e-11 * high { 0.0 } else { high - low });
            (derivative.value, derivative.is_difference) = (rise.map(|it| it / (2.0 * STEP * value)), rise.is_some());
        }
        Ok(())
    }
}
