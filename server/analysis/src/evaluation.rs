//! One iteration of one root on its way to a net and to numbers. Once prepared it needs no snapshot, so long work
//! never holds up an edit.

use std::sync::Arc;

use faultnet_gspn::{Net, transform};
use faultnet_markov::{Failure, Limits};
use faultnet_model::dependability::{Assumption, Model, Parameters};
use faultnet_model::diagnostics::{
    Diagnostic, Severity, invalid_occurrence, limit, missing_parameter, not_converged, unsupported,
};
use faultnet_model::{Iteration, Root};

use crate::findings::findings;
use crate::settings::{Settings, TimeUnit};
use crate::snapshot::Snapshot;
use crate::traces;

#[derive(Clone, Debug, PartialEq)]
pub struct Evaluation {
    pub model: Arc<Model>,
    pub iteration: Iteration,
    pub is_last: bool,
    pub settings: Arc<Settings>,
}

impl Evaluation {
    /// All iterations of a root, each ready or with the errors that only it has. Fails with the root's findings if
    /// one of them is an error.
    pub fn all(
        snapshot: &Snapshot,
        root: Root,
        settings: &Arc<Settings>,
    ) -> Result<Vec<Result<Evaluation, Vec<Diagnostic>>>, Vec<Diagnostic>> {
        let iterations = Evaluation::sound_iterations(snapshot, root)?;
        Ok(iterations.iter().map(|it| Evaluation::of(snapshot, root, it, &iterations, settings)).collect())
    }

    /// One iteration, or the last. A number between two iterations means the earlier one.
    pub fn new(
        snapshot: &Snapshot,
        root: Root,
        number: Option<u32>,
        settings: &Arc<Settings>,
    ) -> Result<Evaluation, Vec<Diagnostic>> {
        let iterations = Evaluation::sound_iterations(snapshot, root)?;
        let chosen = iterations
            .iter()
            .rfind(|it| number.is_none_or(|number| it.number <= number))
            .or(iterations.first())
            .ok_or(Vec::new())?;
        Evaluation::of(snapshot, root, chosen, &iterations, settings)
    }

    fn sound_iterations(snapshot: &Snapshot, root: Root) -> Result<Vec<Iteration>, Vec<Diagnostic>> {
        let diagnostics = root.diagnostics(snapshot.db());
        let has_errors = findings(snapshot, diagnostics.clone()).iter().any(|it| it.severity == Severity::Error);
        if has_errors { Err(diagnostics) } else { Ok(root.iterations(snapshot.db())) }
    }

    fn of(
        snapshot: &Snapshot,
        root: Root,
        iteration: &Iteration,
        all: &[Iteration],
        settings: &Arc<Settings>,
    ) -> Result<Evaluation, Vec<Diagnostic>> {
        let model = root.iteration(snapshot.db(), iteration.number)?;
        if let Some(span) = model.rate_per_hour.filter(|_| settings.time_unit != TimeUnit::HOUR) {
            return Err(vec![unsupported::at(
                span,
                "a duration in a project whose rates are not per hour",
                "Give the event an `OccurrenceRate`.",
            )]);
        }
        Ok(Evaluation {
            model,
            iteration: iteration.clone(),
            is_last: all.last() == Some(iteration),
            settings: settings.clone(),
        })
    }

    /// What every figure of this model takes for granted, however it is computed.
    pub fn assumptions(&self) -> &[Assumption] {
        &self.model.assumptions
    }

    /// The small limits of work that nobody has asked for.
    pub fn check_limits(&self) -> Limits {
        Limits { states: self.settings.check_states, ..self.settings.limits }
    }

    /// The same model with the small limits of work that nobody has asked for, in states and in time.
    pub fn unasked(&self) -> Evaluation {
        const SECONDS: f64 = 2.0;
        let mut settings = Settings { limits: self.check_limits(), ..Settings::clone(&self.settings) };
        settings.effort.seconds = Some(settings.effort.seconds_or_default().min(SECONDS));
        settings.effort.is_unasked = true;
        Evaluation { settings: Arc::new(settings), ..self.clone() }
    }

    /// The net, whose rates may still be symbols with no value.
    pub fn net(&self) -> Result<Net, Vec<Diagnostic>> {
        self.check_occurrences(&self.settings.parameters)?;
        transform(&self.model, &self.settings.parameters).map_err(|it| vec![it])
    }

    /// Fails if a rate or a probability that has a value is out of range.
    pub(crate) fn check_occurrences(&self, parameters: &Parameters) -> Result<(), Vec<Diagnostic>> {
        let mut seen = rustc_hash::FxHashSet::default();
        let occurrences = self.model.occurrences().map(|(.., it)| it).filter(|it| seen.insert(it.span));
        let invalid: Vec<Diagnostic> =
            occurrences.filter_map(|it| invalid_occurrence::check_value(it, parameters)).collect();
        if invalid.is_empty() { Ok(()) } else { Err(invalid) }
    }

    /// Fails unless every rate and probability has a value within its range.
    pub(crate) fn check_values(&self, parameters: &Parameters) -> Result<(), Vec<Diagnostic>> {
        let missing = missing_parameter::check(&self.model, parameters);
        if missing.is_empty() { self.check_occurrences(parameters) } else { Err(missing) }
    }

    /// The net, if every symbol has a value.
    pub fn numeric_net(&self) -> Result<Net, Vec<Diagnostic>> {
        let missing = missing_parameter::check(&self.model, &self.settings.parameters);
        if missing.is_empty() { self.net() } else { Err(missing) }
    }

    /// A failure in the model's terms; nothing for a cancellation.
    pub fn explain(&self, net: &Net, failure: &Failure, limits: Limits) -> Option<Diagnostic> {
        let root = &self.model.root;
        let advice = ", or estimate the measure with `faultnet simulate`, which needs no state space";
        Some(match failure {
            Failure::Cancelled => return None,
            Failure::TooManyStates => limit::raisable(
                root.span,
                &format!("`{root}` has more than {} states", limits.states),
                "states",
                advice,
            ),
            Failure::TooMuchMemory => limit::raisable(
                root.span,
                &format!("the states of `{root}` need more than {} MiB", limits.memory >> 20),
                "memory_mb",
                advice,
            ),
            Failure::TooManyOutcomes => limit::instant(root),
            Failure::Endless(endless) => traces::endless(net, endless, root.span),
            Failure::NotConverged(measure) => not_converged::at(root, measure),
            Failure::NotExponential(it) => unsupported::at(
                net.transitions[*it].span,
                "a delay that is not exponential in a Markov chain",
                "Use `faultnet simulate`, which can.",
            ),
            Failure::NoValue(it) => unsupported::at(
                net.transitions[*it].span,
                "a rate or probability whose value is negative or undefined",
                "Check its symbols.",
            ),
            Failure::Unbounded(it) => unsupported::at(
                net.transitions[*it].span,
                "a net in which this transition puts a second token on a place",
                "That is a fault of faultnet; please report it.",
            ),
        })
    }
}
