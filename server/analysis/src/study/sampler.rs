//! Solves a model for each sample of its uncertain values. Each slice of the samples is a task of its own.

use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use faultnet_logic::with_large_stack;
use faultnet_markov::{Control, Failure};
use faultnet_model::diagnostics::{Diagnostic, Severity, no_failed_state};
use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::Study;
use super::design::Design;
use super::regimes::{Regime, Regimes};
use super::spread::Uncertain;
use super::structure::{Measure, Scratch, Size, Structure, unless_too_large};
use super::variables::Variables;
use crate::engine::Engine;
use crate::failed_class::FailedClass;
use crate::figures::number;
use crate::model_kind::has_delays;
use crate::question::Question;
use crate::safety::Assessment;
use crate::whole_chain::Stopped;
use crate::{deadline, parallel};

/// The keys that can be asked for.
pub const MEASURES: [&str; 4] = ["unreliability", "unavailability", "long_run_unavailability", "mttf"];
/// The first failure of a system with repair needs its chain for each sample, which is done unasked up to this size.
const JOINT_STATES: usize = 2000;
/// With a mission time, the MTTF is given unasked for up to this many modules.
const MODULES_FOR_MTTF: usize = 20;
const MOST_REGIMES: usize = 64;
const WHAT: &str = "sampling the rates";

/// What is asked of an uncertainty study.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Sampling {
    pub uncertain: Uncertain,
    pub samples: usize,
    pub seed: u64,
    pub time: Option<f64>,
    /// The failed class; none if only hazards are wanted.
    pub question: Option<Question>,
    /// Some of [`MEASURES`], the leading one first; with none, those that suit the model.
    pub measures: Vec<String>,
}

impl Sampling {
    pub const FEWEST_SAMPLES: usize = 20;
    pub const MOST_SAMPLES: usize = 1_000_000;

    pub fn new(uncertain: Uncertain, time: Option<f64>, question: Option<Question>) -> Sampling {
        Sampling { uncertain, samples: 10_000, seed: 0, time, question, measures: Vec::new() }
    }
}

/// One condition, with the measures that each sample gives of it.
pub(super) struct Target {
    /// A position among the evaluations of the inputs.
    model: usize,
    pub(super) class: FailedClass,
    pub(super) measures: Vec<(&'static str, Measure)>,
    /// The positions of the hazards that it is the condition of; none for the failed class.
    pub(super) hazards: Vec<usize>,
}

/// The structure of each target.
type Structures = Arc<Vec<Structure>>;

pub struct Sampler {
    pub(super) study: Study,
    pub(super) sampling: Sampling,
    pub(super) variables: Variables,
    pub(super) design: Design,
    pub(super) targets: Vec<Target>,
    /// Why a measure is not given, by its key.
    pub(super) missing: IndexMap<&'static str, String>,
    size: Size,
    regimes: Vec<Regimes>,
    structures: Mutex<FxHashMap<Vec<Regime>, Structures>>,
}

/// What a thread keeps from one sample to the next.
#[derive(Default)]
pub(super) struct Workspace {
    regimes: Vec<Regime>,
    structures: Structures,
    scratch: Vec<Scratch>,
}

impl Study {
    /// Builds the structure. With an assessment and a mission time, its hazards are sampled too.
    pub fn sampler(
        &self,
        sampling: &Sampling,
        assessment: Option<&Assessment>,
        control: Control,
    ) -> Result<Sampler, Vec<Diagnostic>> {
        let causal = assessment
            .map(Assessment::causes)
            .filter(|it| !it.hazards.is_empty() && sampling.time.is_some_and(|it| it > 0.0));
        let variables = Variables::new(self, &sampling.uncertain, causal.map(|it| it.valued()))?;
        let (inputs, mut targets) = (&variables.inputs, Vec::new());
        if let Some(question) = &sampling.question {
            let class = self.evaluation.failed_class(question).map_err(|it| vec![it])?;
            if class.is_empty() {
                let model = &self.evaluation.model;
                let reason = class
                    .component
                    .map_or_else(|| no_failed_state::at(model), |it| no_failed_state::of_component(model, &it));
                return Err(vec![Diagnostic { severity: Severity::Error, ..reason }]);
            }
            targets.push(Target { model: 0, class, measures: self.candidates(sampling), hazards: Vec::new() });
        }
        let mut conditions: IndexMap<_, Vec<usize>> = IndexMap::new();
        for (index, hazard) in causal.iter().flat_map(|it| &it.hazards).enumerate() {
            hazard
                .condition
                .iter()
                .filter(|it| !it.is_false())
                .for_each(|it| conditions.entry(it.clone()).or_default().push(index));
        }
        targets.extend(conditions.into_iter().map(|(condition, hazards)| Target {
            model: 1,
            class: FailedClass { names: vec!["Hazard".into()], ..FailedClass::of(condition) },
            measures: Vec::from_iter(sampling.time.map(|it| ("hazards", Measure::Unreliability(it)))),
            hazards,
        }));
        let joint_states = if sampling.measures.is_empty() { JOINT_STATES } else { usize::MAX };
        let mut sampler = Sampler {
            study: self.clone(),
            sampling: sampling.clone(),
            design: Design::new(
                sampling.samples.clamp(Sampling::FEWEST_SAMPLES, Sampling::MOST_SAMPLES),
                sampling.seed,
            ),
            targets,
            missing: IndexMap::new(),
            size: Size { joint_states, ..Size::ANY },
            regimes: inputs.evaluations.iter().map(|it| Regimes::new(&it.model, inputs)).collect(),
            variables,
            structures: Mutex::default(),
        };
        with_large_stack(|| sampler.choose_measures(control)).map_err(|it| self.evaluation.unstudied(WHAT, it))?;
        Ok(sampler)
    }

    /// The measures that were asked for, or else all that could suit the model.
    fn candidates(&self, Sampling { time, measures, .. }: &Sampling) -> Vec<(&'static str, Measure)> {
        let is_timed = has_delays(&self.evaluation.model);
        let measure = |key: &str| match key {
            "unreliability" => time.map(Measure::Unreliability),
            "unavailability" => Some(Measure::Unavailability(time.filter(|_| is_timed))),
            "mttf" => Some(Measure::Mttf),
            _ => Some(Measure::Unavailability(None)),
        };
        let keys: indexmap::IndexSet<&'static str> = match (&measures[..], time) {
            ([], _) if !is_timed => ["unavailability"].into(),
            ([], None) => ["unavailability", "mttf"].into(),
            ([], Some(_)) => MEASURES.into(),
            _ => measures.iter().filter_map(|asked| MEASURES.into_iter().find(|it| it == asked)).collect(),
        };
        keys.into_iter().filter_map(|key| Some((key, measure(key)?))).collect()
    }
}

impl Sampler {
    /// Each target's, unless it is too large.
    fn build(&self, inputs: &[f64], control: Control) -> Result<Vec<Option<Structure>>, Stopped> {
        let (all, parameters) = (&self.variables.inputs, self.variables.inputs.at(inputs));
        all.evaluations.iter().try_for_each(|it| it.check_values(&parameters))?;
        let mut engines: Vec<Engine> = all.evaluations.iter().map(|it| Engine::new(it, &|_, _| {}, control)).collect();
        let build = |target: &Target| {
            let measures: Vec<Measure> = target.measures.iter().map(|(_, it)| *it).collect();
            unless_too_large(engines[target.model].structure(&target.class, (all, &parameters), &measures, self.size))
        };
        self.targets.iter().map(build).collect()
    }

    /// Keeps what can be computed and means something, as the medians show it.
    fn choose_measures(&mut self, control: Control) -> Result<(), Stopped> {
        let (medians, mut structures) = (self.variables.medians(), Vec::new());
        let built = self.build(&medians, control)?;
        for (mut target, structure) in std::mem::take(&mut self.targets).into_iter().zip(built) {
            let (is_hazard, is_asked) = (!target.hazards.is_empty(), !self.sampling.measures.is_empty());
            let advice = match structure.is_some() && !is_asked {
                true => format!(
                    "it needs a chain of more than {JOINT_STATES} states for each sample. Ask for it with `--measure`."
                ),
                false => "the model is too large for an exact figure.".into(),
            };
            for (key, _) in
                target.measures.extract_if(.., |(_, it)| !structure.as_ref().is_some_and(|own| own.gives(*it)))
            {
                self.missing.insert(key, advice.clone());
            }
            let Some(structure) = structure.filter(|_| !target.measures.is_empty()) else {
                if is_hazard {
                    continue;
                }
                return Err(Stopped::TooLarge(Vec::new()));
            };
            if !is_hazard {
                self.suit(&mut target.measures, &structure, &medians, control)
                    .map_err(|it| self.study.evaluation.unsolved(&it))?;
            }
            self.targets.push(target);
            structures.push(structure);
        }
        let regimes = self.regimes.iter().map(|it| it.of(&medians)).collect();
        self.structures = Mutex::new(FxHashMap::from_iter([(regimes, Arc::new(structures))]));
        Ok(())
    }

    fn suit(
        &mut self,
        measures: &mut Vec<(&'static str, Measure)>,
        structure: &Structure,
        medians: &[f64],
        control: Control,
    ) -> Result<(), Failure> {
        let (values, mut scratch) = (structure.tape.values(medians), structure.scratch());
        let (is_asked, has_time) = (!self.sampling.measures.is_empty(), self.sampling.time.is_some());
        let has_mttf = measures.contains(&("mttf", Measure::Mttf));
        let no_mttf = match has_mttf && !is_asked && has_time && structure.modules() > MODULES_FOR_MTTF {
            true => Some("it takes far longer than the other measures. Ask for it with `--measure mttf`."),
            false => (has_mttf && structure.value(&values, Measure::Mttf, &mut scratch, control)?[1].is_nan())
                .then_some("the system may never fail."),
        };
        if let Some(reason) = no_mttf {
            self.missing.insert("mttf", reason.into());
            measures.retain(|(key, _)| *key != "mttf");
        }
        let ends_up_failed = structure.value(&values, Measure::Unavailability(None), &mut scratch, control)?[0] == 0.0;
        match (ends_up_failed || structure.is_permanent(), has_time) {
            _ if is_asked => {}
            (true, true) => measures.retain(|(key, _)| *key != "long_run_unavailability"),
            (true, false) if no_mttf.is_none() && has_mttf => measures.retain(|(key, _)| *key == "mttf"),
            (true, false) => {}
            (false, _) => measures.sort_by_key(|(key, _)| *key != "unavailability"),
        }
        if measures.is_empty() {
            measures.push(("long_run_unavailability", Measure::Unavailability(None)));
        }
        Ok(())
    }

    fn structures(&self, regimes: &[Regime], inputs: &[f64], control: Control) -> Result<Structures, Stopped> {
        let mut known = self.structures.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(structures) = known.get(regimes) {
            return Ok(structures.clone());
        }
        let built = self
            .build(inputs, control)?
            .into_iter()
            .collect::<Option<Vec<_>>>()
            .ok_or(Stopped::TooLarge(Vec::new()))?;
        if known.len() >= MOST_REGIMES {
            known.clear();
        }
        Ok(known.entry(regimes.to_vec()).or_insert(Arc::new(built)).clone())
    }

    /// Adds the two values of each measure of each target.
    pub(super) fn solve(
        &self,
        inputs: &[f64],
        own: &mut Workspace,
        row: &mut Vec<f64>,
        control: Control,
    ) -> Result<(), Stopped> {
        let regimes: Vec<Regime> = self.regimes.iter().map(|it| it.of(inputs)).collect();
        if regimes != own.regimes {
            own.structures = self.structures(&regimes, inputs, control)?;
            (own.regimes, own.scratch) = (regimes, own.structures.iter().map(Structure::scratch).collect());
        }
        for ((target, structure), scratch) in self.targets.iter().zip(own.structures.iter()).zip(&mut own.scratch) {
            let (values, mut last) = (structure.tape.values(inputs), None);
            for &(_, measure) in &target.measures {
                let measure = match measure {
                    Measure::Unreliability(time) if structure.is_permanent() => Measure::Unavailability(Some(time)),
                    other => other,
                };
                let pair = match last {
                    Some((earlier, pair)) if earlier == measure => pair,
                    _ => structure
                        .value(&values, measure, scratch, control)
                        .map_err(|it| self.study.evaluation.unsolved(&it))?,
                };
                if !pair.iter().all(|it| it.is_finite()) {
                    return Err(self.study.evaluation.unsolved(&Failure::NotConverged("a sample")));
                }
                last = Some((measure, pair));
                row.extend(pair);
            }
        }
        Ok(())
    }

    pub fn variables(&self) -> usize {
        self.variables.spreads.len()
    }

    pub fn tasks(&self) -> usize {
        self.design.slices
    }

    fn slice(&self, slice: usize, own: &mut Workspace, control: Control) -> Result<Vec<f64>, Vec<Diagnostic>> {
        let (columns, mut rows) = (Vec::from_iter(self.design.columns(slice).take(self.variables())), Vec::new());
        for sample in 0..self.design.samples_of(slice).len() {
            let inputs: Vec<f64> =
                columns.iter().enumerate().map(|(variable, it)| self.variables.draw(variable, it[sample])).collect();
            self.solve(&inputs, own, &mut rows, control).map_err(|stopped| {
                let drawn = self
                    .variables
                    .inputs
                    .all
                    .values()
                    .zip(&inputs)
                    .take(6)
                    .map(|(it, &value)| format!("`{}` = {}", super::short_name(&it.name()), number(value)));
                let note = format!(" That is in a sample with {}.", Vec::from_iter(drawn).join(", "));
                let reasons = self.study.evaluation.unstudied(WHAT, stopped).into_iter();
                Vec::from_iter(reasons.map(|it| Diagnostic { message: it.message.clone() + &note, ..it }))
            })?;
        }
        Ok(rows)
    }

    /// Runs some tasks on all cores, and tells `done` of each. Work that nobody has asked for has the editor's time limit.
    pub fn run(
        &self,
        tasks: Range<usize>,
        done: &(dyn Fn() + Sync),
        control: Control,
    ) -> Result<Vec<Vec<f64>>, Vec<Diagnostic>> {
        let known = self.structures.lock().unwrap_or_else(PoisonError::into_inner);
        let threads = known.values().flat_map(|it| it.iter()).map(Structure::most_threads).min().unwrap_or(1);
        drop(known);
        let work = |control: Control| {
            parallel::each(tasks.len(), threads, Workspace::default, |own, index| {
                self.slice(tasks.start + index, own, control).inspect(|_| done())
            })
        };
        let evaluation = &self.study.evaluation;
        if !evaluation.settings.effort.is_unasked {
            return work(control);
        }
        deadline::until(Engine::new(evaluation, &|_, _| {}, control).effort.deadline, control, work).unwrap_or_else(
            || {
                let message = format!("{} samples take longer than the editor spends unasked.", self.design.samples);
                Err(vec![faultnet_model::diagnostics::limit::CODE.at(evaluation.model.root.span, message)])
            },
        )
    }
}
