//! One failed class with its rates as formulas: a diagram over modules, and a chain for what that cannot give.

use faultnet_logic::{ParametricDiagram, Room, fewest_lumped_states, fewest_states};
use faultnet_markov::{Control, Failure, ParametricChain};
use faultnet_model::dependability::{Parameters, Slope, Tape};
use faultnet_model::diagnostics::{Diagnostic, limit, not_converged};

use super::inputs::Inputs;
use crate::engine::{Engine, MODULE_STATES, is_exponential};
use crate::evaluation::Evaluation;
use crate::failed_class::FailedClass;
use crate::whole_chain::Stopped;

/// A mean time comes from the chain and not by quadrature if that has about this many states, and some module over two.
const SMALL_CHAIN: f64 = 256.0;
/// The tolerance of the quadrature for one sample, whose error is then far below it.
const SAMPLED_MEAN: f64 = 1e-3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Measure {
    /// With no time, in the long run.
    Unavailability(Option<f64>),
    Unreliability(f64),
    Mttf,
}

/// What a structure may take, beside the limits of its engine.
#[derive(Clone, Copy)]
pub(super) struct Size {
    pub(super) nodes: usize,
    pub(super) states: usize,
    /// The states of the chain up to the first failure of a system that has a diagram.
    pub(super) joint_states: usize,
}

/// A chain whose failed states have the class 1.
struct Classed {
    chain: ParametricChain,
    class_of: Vec<usize>,
}

pub(super) struct Structure {
    pub(super) tape: Tape,
    diagram: Option<ParametricDiagram>,
    whole: Option<Classed>,
    until_failure: Option<Classed>,
}

/// Room for the laws of a structure's modules.
pub(super) type Scratch = Vec<Vec<f64>>;

impl Size {
    pub(super) const ANY: Size = Size { nodes: usize::MAX, states: usize::MAX, joint_states: usize::MAX };
}

impl Classed {
    fn until_failure(&self) -> Classed {
        let chain = self.chain.until(&Vec::from_iter(self.class_of.iter().map(|&it| it == 1)));
        Classed { class_of: (1..=chain.states()).map(|it| usize::from(it == chain.states())).collect(), chain }
    }

    fn law(&self, values: &[f64], time: Option<f64>, control: Control) -> Result<[f64; 2], Failure> {
        let mut law = [0.0; 2];
        self.chain.law(values, time, &self.class_of, &mut law, control)?;
        Ok(law.map(|it| it.min(1.0)))
    }
}

impl Engine<'_> {
    fn classed(
        &mut self,
        class: &FailedClass,
        parameters: &Parameters,
        tape: &mut Tape,
        states: usize,
        stops: bool,
    ) -> Result<Classed, Stopped> {
        let (part, control) =
            (self.part(&FailedClass { catastrophic: Vec::new(), ..class.clone() }), self.with_states(states));
        // A system that stops at its first failure has fewer states, but hardly fewer than the root of all.
        let fewest = fewest_lumped_states(&part.evaluation.model);
        if (if stops && states > MODULE_STATES[0] { fewest.sqrt() } else { fewest }) > control.limits.states as f64 {
            return Err(Stopped::TooLarge(Vec::new()));
        }
        let observed = part.evaluation.observing(&part.class);
        let net = observed.evaluation.with_parameters(parameters).numeric_net()?;
        let failed = observed.subject(&net).failed;
        let explored = ParametricChain::explore(&net, parameters, tape, (Some(&failed), stops), control);
        let (chain, space) = explored.map_err(|it| part.evaluation.stopped(&net, &it, control))?;
        Ok(Classed { chain, class_of: space.marked_any(&failed).into_iter().map(usize::from).collect() })
    }

    /// For the regime of `parameters`. A measure of `measures` that is out of reach fails when it is asked for.
    pub(super) fn structure(
        &mut self,
        class: &FailedClass,
        (inputs, parameters): (&Inputs, &Parameters),
        measures: &[Measure],
        size: Size,
    ) -> Result<Structure, Stopped> {
        let mut found = Structure { tape: Tape::new(inputs.keys()), diagram: None, whole: None, until_failure: None };
        let room = Room { nodes: size.nodes, deadline: self.effort.deadline };
        let in_modules = |engine: &mut Self, states: usize, tape: &mut Tape| {
            let control = engine.with_states(states.min(size.states));
            engine
                .system()
                .parametric(&class.condition, parameters, tape, room, control)
                .map_err(|it| engine.refused(it))
        };
        let [small, medium] = MODULE_STATES;
        found.diagram = unless_too_large(in_modules(self, small, &mut found.tape))?;
        if found.diagram.is_none() {
            found.whole = unless_too_large(self.classed(class, parameters, &mut found.tape, size.states, false))?;
        }
        if found.diagram.is_none() && found.whole.is_none() && size.states > small {
            found.diagram = unless_too_large(in_modules(self, medium, &mut found.tape))?;
        }
        let wants_first_failure = measures.iter().any(|it| !matches!(it, Measure::Unavailability(_)));
        let states = match (&found.diagram, &found.whole) {
            (None, None) => return Err(Stopped::TooLarge(Vec::new())),
            (None, Some(whole)) => {
                found.until_failure = wants_first_failure.then(|| whole.until_failure());
                None
            }
            (Some(diagram), _) if !diagram.is_permanent() => wants_first_failure.then_some(size.joint_states),
            (Some(diagram), _) => {
                let is_slow = measures.contains(&Measure::Mttf) && diagram.states().any(|it| it > 2);
                (is_slow && fewest_states(&self.part(class).evaluation.model) <= SMALL_CHAIN).then_some(small)
            }
        };
        if let Some(states) = states.filter(|_| is_exponential(&self.part(class).evaluation.model)) {
            let chain = self.classed(class, parameters, &mut found.tape, states.min(size.states), true);
            found.until_failure = unless_too_large(chain)?.map(|it| it.until_failure());
        }
        Ok(found)
    }
}

pub(super) fn unless_too_large<T>(outcome: Result<T, Stopped>) -> Result<Option<T>, Stopped> {
    match outcome {
        Err(Stopped::TooLarge(_)) => Ok(None),
        outcome => outcome.map(Some),
    }
}

enum Route<'a> {
    Diagram(&'a ParametricDiagram, Option<f64>),
    Chain(&'a Classed, Option<f64>),
    Quadrature(&'a ParametricDiagram),
    Passage(&'a ParametricChain),
}

impl Structure {
    fn route(&self, measure: Measure) -> Result<Route<'_>, Failure> {
        let (permanent, until) = (self.diagram.as_ref().filter(|it| it.is_permanent()), self.until_failure.as_ref());
        let route = match measure {
            Measure::Unavailability(time) => self
                .diagram
                .as_ref()
                .map(|it| Route::Diagram(it, time))
                .or(self.whole.as_ref().map(|it| Route::Chain(it, time))),
            Measure::Unreliability(time) => {
                permanent.map(|it| Route::Diagram(it, Some(time))).or(until.map(|it| Route::Chain(it, Some(time))))
            }
            Measure::Mttf => until.map(|it| Route::Passage(&it.chain)).or(permanent.map(Route::Quadrature)),
        };
        route.ok_or(Failure::TooManyStates)
    }

    pub(super) fn gives(&self, measure: Measure) -> bool {
        self.route(measure).is_ok()
    }

    pub(super) fn is_permanent(&self) -> bool {
        self.diagram.as_ref().is_some_and(ParametricDiagram::is_permanent)
    }

    pub(super) fn modules(&self) -> usize {
        self.diagram.as_ref().map_or(1, |it| it.states().count())
    }

    /// How many may solve it at once, so that their copies of a large chain fit.
    pub(super) fn most_threads(&self) -> usize {
        let chains = [&self.whole, &self.until_failure].into_iter().flatten().map(|it| it.chain.states());
        1 + 1_000_000 / chains.chain(self.diagram.iter().flat_map(ParametricDiagram::states)).max().unwrap_or(1).max(1)
    }

    pub(super) fn scratch(&self) -> Scratch {
        self.diagram.as_ref().map(ParametricDiagram::laws).unwrap_or_default()
    }

    /// The complement of a probability and the probability, or a mean time twice; NaN for one that does not exist.
    pub(super) fn value(
        &self,
        values: &[f64],
        measure: Measure,
        scratch: &mut Scratch,
        control: Control,
    ) -> Result<[f64; 2], Failure> {
        let mean = match self.route(measure)? {
            Route::Diagram(diagram, time) => return diagram.probability(values, time, scratch, control),
            Route::Chain(chain, time) => return chain.law(values, time, control),
            Route::Quadrature(diagram) => diagram.mean_time(values, SAMPLED_MEAN, None, control)?,
            Route::Passage(chain) => chain.mean_time(values, control)?,
        };
        Ok([mean.unwrap_or(f64::NAN); 2])
    }

    /// A measure with its derivative by each input; nothing if it does not exist.
    pub(super) fn slopes(
        &self,
        values: &[f64],
        measure: Measure,
        control: Control,
    ) -> Result<Option<(f64, Vec<Slope>)>, Failure> {
        let mut slopes = vec![Slope::default(); values.len()];
        let value = match self.route(measure)? {
            Route::Diagram(diagram, time) => {
                diagram.add_slopes(values, time, 1.0, &mut slopes, control)?;
                Some(diagram.probability(values, time, &mut diagram.laws(), control)?[1])
            }
            Route::Chain(classed, time) => {
                let [works, is_failed] = classed.law(values, time, control)?;
                let rewards = classed.class_of.iter().map(|&it| it as f64 - f64::from(is_failed > works));
                classed.chain.add_slopes(values, time, &Vec::from_iter(rewards), &mut slopes, control)?;
                Some(is_failed)
            }
            Route::Quadrature(diagram) => diagram.mean_time(values, 1e-11, Some(&mut slopes), control)?,
            Route::Passage(chain) => {
                let mean = chain.mean_time(values, control)?;
                mean.map(|it| chain.add_mean_time_slopes(values, &mut slopes, control).map(|()| it)).transpose()?
            }
        };
        // What is within its own error is nothing.
        let cleaned = |it: Slope| if it.value.abs() <= it.doubt { Slope { value: 0.0, ..it } } else { it };
        Ok(value.map(|value| (value, self.tape.pull_back(values, slopes).into_iter().map(cleaned).collect())))
    }
}

impl Evaluation {
    /// Why a study of `what`, such as `ranking the rates`, has stopped.
    pub(super) fn unstudied(&self, what: &str, stopped: Stopped) -> Vec<Diagnostic> {
        let Stopped::Failed(diagnostics) = stopped else {
            let what = format!("{what} needs an exact figure, and `{}` is too large for one", self.model.root);
            return vec![limit::raisable(self.model.root.span, &what, "states", ", and `seconds`")];
        };
        diagnostics
    }

    /// For a failure of a structure, which has no net to point to.
    pub(super) fn unsolved(&self, failure: &Failure) -> Stopped {
        match failure {
            Failure::Cancelled => Stopped::Failed(Vec::new()),
            Failure::NotConverged(what) => Stopped::Failed(vec![not_converged::at(&self.model.root, what)]),
            _ => Stopped::TooLarge(Vec::new()),
        }
    }
}
