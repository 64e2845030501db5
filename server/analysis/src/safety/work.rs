//! What the parts of one inquiry share.

use std::sync::Arc;
use std::time::{Duration, Instant};

use faultnet_logic::{Possibilities, Refusal, System, with_large_stack};
use faultnet_markov::{Control, Limits};
use faultnet_model::dependability::{CausalModel, Parameters};
use faultnet_model::diagnostics::{Diagnostic, limit};

use super::results::Heading;
use super::{Assessed, Assessment, Inquiry};
use crate::evaluation::Evaluation;
use crate::results::Caveat;

/// The most states of a module that is solved again for each of its events.
const MODULE_STATES: usize = 50_000;

pub(super) struct Work<'a> {
    pub(super) assessment: &'a Assessment,
    pub(super) causal: &'a CausalModel,
    pub(super) inquiry: &'a Inquiry,
    pub(super) parameters: &'a Parameters,
    /// The causal model with the values that it has, in which the causal model's conditions mean the same.
    pub(super) valued: &'a Evaluation,
    /// The mission time.
    pub(super) time: Option<f64>,
    pub(super) control: Control<'a>,
    possibilities: Option<Possibilities<'a>>,
    valued_system: Option<System>,
}

impl<'a> Work<'a> {
    pub(super) fn run<T: Send>(
        assessment: &Assessment,
        inquiry: &Inquiry,
        control: Control,
        job: impl FnOnce(&mut Work) -> Assessed<T> + Send,
    ) -> Assessed<T> {
        let outcome = with_large_stack(|| {
            let Assessment { evaluation, causal, .. } = assessment;
            let (valued, settings) =
                (&Evaluation { model: Arc::new(causal.valued()), ..evaluation.clone() }, &evaluation.settings);
            evaluation.check_occurrences(&settings.parameters)?;
            let (time, parameters) = (inquiry.time.or(settings.times.first().copied()), &settings.parameters);
            job(&mut Work {
                assessment,
                causal,
                inquiry,
                parameters,
                valued,
                time,
                control,
                possibilities: None,
                valued_system: None,
            })
        });
        if control.cancelled.load(std::sync::atomic::Ordering::Relaxed) { Err(Vec::new()) } else { outcome }
    }

    pub(super) fn possibilities(&mut self) -> &mut Possibilities<'a> {
        self.possibilities.get_or_insert_with(|| Possibilities::new(self.causal, self.parameters, self.control))
    }

    pub(super) fn valued_system(&mut self) -> &mut System {
        self.valued_system.get_or_insert_with(|| System::new(&self.valued.model))
    }

    pub(super) fn module_control(&self) -> Control<'a> {
        Control {
            limits: Limits { states: self.control.limits.states.min(MODULE_STATES), ..self.control.limits },
            ..self.control
        }
    }

    /// The end of a share of the time limit, from now.
    pub(super) fn deadline(&self, share: f64) -> Instant {
        Instant::now()
            + Duration::from_secs_f64(share * self.valued.settings.effort.seconds_or_default().clamp(0.0, 1e9))
    }

    pub(super) fn event_name(&self, event: usize) -> String {
        self.causal.events.get_index(event).map(|(name, _)| name.to_string()).unwrap_or_default()
    }

    /// How to get what a limit has kept back.
    pub(super) fn advice(&self) -> &'static str {
        match self.valued.settings.effort.is_unasked {
            true => "Ask with the project's limits.",
            false => "Raising `seconds`, `states` or `memory_mb` under `[limits]` in faultnet.toml may help.",
        }
    }

    /// Nothing if the work is too large.
    pub(super) fn unless_too_large<T>(&self, outcome: Result<T, Refusal>) -> Assessed<Option<T>> {
        match outcome {
            Ok(result) => Ok(Some(result)),
            Err(Refusal::TooCoupled) => Ok(None),
            Err(Refusal::Cancelled) => Err(Vec::new()),
            Err(Refusal::Diagnostic(diagnostic)) => Err(vec![diagnostic]),
            Err(Refusal::Failure(net, failure)) => {
                Err(Vec::from_iter(self.valued.explain(&net, &failure, self.control.limits)))
            }
        }
    }

    /// `what` is such as `the cut sets`.
    pub(super) fn too_large(&self, what: &str) -> Diagnostic {
        let root = &self.causal.model.root;
        limit::CODE.at(root.span, format!("`{root}` is too large for {what} within the limits. {}", self.advice()))
    }

    pub(super) fn within_limits<T>(&self, outcome: Result<T, Refusal>, what: &str) -> Assessed<T> {
        self.unless_too_large(outcome)?.ok_or_else(|| vec![self.too_large(what)])
    }

    pub(super) fn heading(&self, top: &str, caveats: Vec<Caveat>, diagnostics: Vec<Diagnostic>) -> Heading {
        let Evaluation { model, iteration, settings, .. } = self.valued;
        let (root, time_unit) = (model.root.to_string(), settings.time_unit.symbol);
        Heading { root, iteration: iteration.number, top: top.into(), time: self.time, time_unit, caveats, diagnostics }
    }
}
