//! A simulation of an AADL or a SLIM system, with its faults as diagnostics.

use std::ops::Range;

use faultnet_gspn::{Condition, Net};
use faultnet_model::dependability::Assumption;
use faultnet_model::diagnostics::{
    Diagnostic, limit, no_failed_state, not_converged, not_quantified, stuck_run, unsupported,
};
use faultnet_model::hybrid::{Network, Term};
use faultnet_model::{File, Name, reach_in_model, slim_network};
use faultnet_sim::{
    Automata, Batch, Estimate, NetProcess, Precision, Process, Source, Story, Strategy, Stuck, Tally, estimate_from,
    witness,
};

use crate::evaluation::Evaluation;
use crate::figures;
use crate::question::Question;
use crate::results::{Caveat, Unvalued};
use crate::settings::TimeUnit;
use crate::snapshot::Snapshot;

/// The last steps of a run that a diagnostic shows.
const MOST_STEPS_SHOWN: usize = 20;

/// A system and a goal. It needs no snapshot.
pub enum Simulation {
    Net(Evaluation, Box<Net>, Condition<usize>),
    Slim(Network, Term),
}

/// What a run of an AADL system is to reach.
#[non_exhaustive]
pub enum Goal<'a> {
    /// A condition on states, as the user wrote it.
    Condition(&'a str),
    /// The failed class of a question.
    Failure(Question),
}

impl<'a> Goal<'a> {
    /// The condition if there is one, else the failed class.
    pub fn new(reach: Option<&'a str>, question: Question) -> Goal<'a> {
        reach.map_or(Goal::Failure(question), Goal::Condition)
    }

    /// The question to give to [`Simulation::caveats`].
    pub fn question(&self) -> Option<&Question> {
        match self {
            Goal::Condition(_) => None,
            Goal::Failure(question) => Some(question),
        }
    }
}

#[derive(Clone, Copy)]
pub struct Experiment {
    /// In [`Simulation::time_unit`].
    pub within: f64,
    pub strategy: Strategy,
    pub precision: Precision,
}

impl Experiment {
    /// What is wrong with the numbers, if anything.
    pub fn fault(&self) -> Option<&'static str> {
        let is_fraction = |it: f64| (1e-6..1.0).contains(&it);
        let is_sound = is_fraction(self.precision.epsilon) && (1e-300..1.0).contains(&self.precision.delta);
        (!is_sound).then_some("epsilon must be at least 1e-6 and delta above 0, and both below 1")
    }
}

impl Simulation {
    /// With no condition, the goal is the failed class.
    pub fn of_aadl(evaluation: &Evaluation, reach: Option<&str>) -> Result<Simulation, Vec<Diagnostic>> {
        Simulation::of_goal(evaluation, &Goal::new(reach, Question::default()))
    }

    pub fn of_goal(evaluation: &Evaluation, goal: &Goal) -> Result<Simulation, Vec<Diagnostic>> {
        match goal {
            Goal::Condition(reach) => Simulation::of_condition(evaluation, reach),
            Goal::Failure(question) => Simulation::of_failure(evaluation, question),
        }
    }

    fn of_condition(evaluation: &Evaluation, reach: &str) -> Result<Simulation, Vec<Diagnostic>> {
        let net = evaluation.numeric_net()?;
        let states = reach_in_model(&evaluation.model, reach)?;
        let goal =
            states.substitute(&mut |(machine, state), _| Condition::Atom(net.machines[machine].places.start + state));
        Ok(Simulation::Net(evaluation.clone(), Box::new(net), goal))
    }

    /// The goal is the failed class of the question.
    pub fn of_failure(evaluation: &Evaluation, question: &Question) -> Result<Simulation, Vec<Diagnostic>> {
        let class = evaluation.failed_class(question).map_err(|it| vec![it])?;
        if class.is_empty() {
            let root = &evaluation.model.root;
            let subject = class.component.map_or(root.clone(), |path| Name::new(path, root.span));
            return Err(vec![no_failed_state::nothing_to_reach(&subject)]);
        }
        let observed = evaluation.observing(&class);
        let net = observed.evaluation.numeric_net()?;
        let goal = Condition::any(observed.subject(&net).failed.into_iter().map(Condition::Atom));
        Ok(Simulation::Net(evaluation.clone(), Box::new(net), goal))
    }

    /// What a reader of the estimate must know. `question` is that of [`Simulation::of_failure`], if it made this.
    pub fn caveats(&self, question: Option<&Question>) -> Vec<Caveat> {
        let Simulation::Net(evaluation, ..) = self else { return Vec::new() };
        let class = question.and_then(|it| evaluation.failed_class(it).ok());
        evaluation.caveats(class.as_ref(), evaluation.has_values())
    }

    pub fn unvalued(&self) -> Vec<Unvalued> {
        if let Simulation::Net(evaluation, ..) = self { evaluation.unvalued() } else { Vec::new() }
    }

    /// The warning for a model in which no cause has a value, so that an estimate would mean nothing.
    pub fn not_quantified(&self) -> Option<Diagnostic> {
        let Simulation::Net(evaluation, ..) = self else { return None };
        (!evaluation.has_values()).then(|| not_quantified::at(&evaluation.model))
    }

    /// The diagnostic for an estimate that stopped short of its precision.
    pub fn not_converged(&self, estimate: &Estimate) -> Option<Diagnostic> {
        (!estimate.converged).then(|| not_converged::simulation(self.root(), estimate.runs, estimate.hits))
    }

    pub fn of_slim(snapshot: &Snapshot, file: File, root: &str, reach: &str) -> Result<Simulation, Vec<Diagnostic>> {
        slim_network(snapshot.db(), file, root, reach).map(|(network, goal)| Simulation::Slim(network, goal))
    }

    pub fn root(&self) -> &Name {
        match self {
            Simulation::Net(evaluation, ..) => &evaluation.model.root,
            Simulation::Slim(network, _) => &network.root,
        }
    }

    pub fn assumptions(&self) -> &[Assumption] {
        if let Simulation::Net(evaluation, ..) = self { evaluation.assumptions() } else { &[] }
    }

    pub fn time_unit(&self) -> TimeUnit {
        if let Simulation::Net(evaluation, ..) = self { evaluation.settings.time_unit } else { TimeUnit::SECOND }
    }

    /// The estimate, and one run that reaches the goal.
    pub fn run(
        &self,
        experiment: &Experiment,
        goes_on: &(dyn Fn() -> bool + Sync),
        watch: &mut dyn FnMut(&Estimate),
    ) -> Result<(Estimate, Option<Story>), Vec<Diagnostic>> {
        self.run_from(experiment, None, goes_on, watch)
    }

    /// [`Simulation::run`], to the same result, with the runs left to a source that gets [`Simulation::tallies`] elsewhere.
    pub fn run_from(
        &self,
        experiment: &Experiment,
        source: Option<Source>,
        goes_on: &(dyn Fn() -> bool + Sync),
        watch: &mut dyn FnMut(&Estimate),
    ) -> Result<(Estimate, Option<Story>), Vec<Diagnostic>> {
        self.with_process(experiment, |process| {
            let found = estimate_from(process, &experiment.precision, source, goes_on, watch)
                .map_err(|(stuck, story)| vec![self.explain(&stuck, &story)])?;
            let story = witness(process, &experiment.precision, &found);
            Ok((found, story))
        })?
    }

    /// Runs some tasks of a batch.
    pub fn tallies(
        &self,
        experiment: &Experiment,
        batch: &Batch,
        tasks: Range<usize>,
    ) -> Result<Vec<Tally>, Vec<Diagnostic>> {
        self.with_process(experiment, |process| batch.run(tasks, process, &experiment.precision, &|| true))
    }

    fn with_process<T>(
        &self,
        experiment: &Experiment,
        work: impl FnOnce(&dyn Process) -> T,
    ) -> Result<T, Vec<Diagnostic>> {
        let Experiment { within, strategy, precision } = *experiment;
        let (prepared, automata);
        let process: Box<dyn Process> = match self {
            Simulation::Net(evaluation, net, goal) => {
                prepared = NetProcess::new(net, &evaluation.settings.parameters, goal.clone(), within).map_err(
                    |(transition, what)| {
                        vec![unsupported::at(net.transitions[transition].span, &what, "Check this occurrence.")]
                    },
                )?;
                Box::new(prepared.runs(precision.is_relative))
            }
            Simulation::Slim(..) if within > Automata::LONGEST => {
                return Err(vec![limit::fixed(self.root().span, "the time bound is more than 1e19 seconds")]);
            }
            Simulation::Slim(network, goal) => {
                automata = Automata::new(network, within);
                Box::new(automata.runs(goal, strategy, precision.is_relative))
            }
        };
        Ok(work(&*process))
    }

    fn explain(&self, stuck: &Stuck, story: &Story) -> Diagnostic {
        let (span, unit) = (story.last().map_or(self.root().span, |it| it.span), self.time_unit().symbol);
        let what = match stuck {
            Stuck::Endless => "steps follow each other for ever, and time never passes. Give one of them a delay or a guard".into(),
            Stuck::TimeLock => "time is locked: an invariant forbids waiting, and no transition is enabled when the strategy wants one. Widen a guard or the invariant".into(),
            Stuck::OutOfRange(_) if stuck.is_zero_divisor() => {
                let what = story.last().map_or("a divisor is zero", |it| &it.description);
                format!("{what}, so it has no value. Test the divisor, as in `n != 0 and x / n > 1`, or keep it from being zero there")
            }
            Stuck::OutOfRange(name) => format!("`{name}` leaves its range. Guard the step that changes it"),
            Stuck::TooLong => return limit::fixed(self.root().span, "one run takes more than 20 million steps"),
        };
        let last = story.iter().enumerate().skip(story.len().saturating_sub(MOST_STEPS_SHOWN));
        let steps = last.map(|(index, it)| {
            (it.span, format!("step {} at {} {unit}: {}", index + 1, figures::number(it.time), it.description))
        });
        stuck_run::at(span, &what, steps.collect())
    }
}
