//! The engines that work on a net: its whole chain, or bounds from its likeliest states.

use std::collections::BTreeMap;
use std::sync::Arc;

use faultnet_gspn::Net;
use faultnet_markov::{Control, Effort, Failure, Request, Subject, Values, bound, solve};
use faultnet_model::dependability::{Machine, Parameters};
use faultnet_model::diagnostics::Diagnostic;

use crate::evaluation::Evaluation;
use crate::failed_class::FailedClass;
use crate::observer::Observed;
use crate::question::Question;
use crate::settings::Settings;
use crate::solved::Solved;
use crate::traces;

/// What an engine gives for each point of the parameters.
#[derive(Default)]
pub(crate) struct Outcome {
    pub(crate) points: Vec<Solved>,
    pub(crate) diagnostics: Vec<Diagnostic>,
    pub(crate) explorations: usize,
    /// Whether points with the same net have shared an exploration.
    pub(crate) is_shared: bool,
}

/// Why an engine gives nothing.
pub(crate) enum Stopped {
    /// Another engine may still do. The diagnostic names the limit.
    TooLarge(Vec<Diagnostic>),
    /// There is no diagnostic if the work was cancelled.
    Failed(Vec<Diagnostic>),
}

impl From<Vec<Diagnostic>> for Stopped {
    fn from(diagnostics: Vec<Diagnostic>) -> Stopped {
        Stopped::Failed(diagnostics)
    }
}

/// A net, with its values at the points of a sweep that give it.
struct NetAtPoints {
    net: Net,
    values: Values,
    /// Positions among all the points.
    members: Vec<usize>,
}

impl Evaluation {
    pub(crate) fn stopped(&self, net: &Net, failure: &Failure, control: Control) -> Stopped {
        let diagnostics = Vec::from_iter(self.explain(net, failure, control.limits));
        match failure {
            Failure::TooManyStates | Failure::TooManyOutcomes | Failure::TooMuchMemory => {
                Stopped::TooLarge(diagnostics)
            }
            _ => Stopped::Failed(diagnostics),
        }
    }

    pub(crate) fn with_parameters(&self, parameters: &Parameters) -> Evaluation {
        let settings = Arc::new(Settings { parameters: parameters.clone(), ..Settings::clone(&self.settings) });
        Evaluation { settings, ..self.clone() }
    }

    /// Points that give the same net share one exploration, which holds for those `beside` them too.
    pub(crate) fn solve_chain(
        &self,
        class: &FailedClass,
        [points, beside]: [&[Parameters]; 2],
        question: &Question,
        control: Control,
    ) -> Result<Outcome, Stopped> {
        let observed = self.observing(class);
        let mut groups = observed.evaluation.nets_at(points, control)?;
        for other in observed.evaluation.nets_at(beside, control)? {
            groups
                .iter_mut()
                .filter(|it| it.net == other.net)
                .for_each(|it| _ = it.values.join_unsolved(&other.values));
        }
        let (mut solved, mut diagnostics) = (BTreeMap::new(), Vec::new());
        for NetAtPoints { net, values, members } in &groups {
            let request = self.request(net, class, &observed, question);
            let solution = solve(net, values, &request, control).map_err(|it| self.stopped(net, &it, control))?;
            diagnostics.extend(solution.races.iter().map(|race| traces::raced(net, race, self.model.root.span)));
            let each =
                solution.points.iter().map(|point| Solved::of_chain(self, net, &solution, point, &question.times));
            solved.extend(members.iter().copied().zip(each));
        }
        Ok(Outcome { points: solved.into_values().collect(), diagnostics, explorations: groups.len(), is_shared: true })
    }

    /// `is_lasting` says that what has failed is proven to stay so.
    pub(crate) fn bound_chain(
        &self,
        class: &FailedClass,
        parameters: &Parameters,
        is_lasting: bool,
        question: &Question,
        effort: Effort,
        control: Control,
    ) -> Result<(Solved, Vec<Diagnostic>), Stopped> {
        let observed = self.observing(class);
        let net = observed.evaluation.with_parameters(parameters).numeric_net()?;
        let bounded = Values::new(&net, parameters).and_then(|values| {
            bound(&net, &values, &observed.subject(&net), is_lasting, &question.times, effort, control)
        });
        let bounded = bounded.map_err(|it| self.stopped(&net, &it, control))?;
        let races = bounded.races.iter().map(|race| traces::raced(&net, race, self.model.root.span)).collect();
        Ok((Solved { states: bounded.states, parts: 1, subject: Some(bounded.answers), ..Solved::default() }, races))
    }

    /// Each different net, with its values and the points that they are of.
    fn nets_at(&self, points: &[Parameters], control: Control) -> Result<Vec<NetAtPoints>, Stopped> {
        let mut groups: Vec<NetAtPoints> = Vec::new();
        for (index, parameters) in points.iter().enumerate() {
            let net = self.with_parameters(parameters).numeric_net()?;
            let values = Values::new(&net, parameters).map_err(|it| self.stopped(&net, &it, control))?;
            match groups.iter_mut().position(|it| it.net == net && it.values.join(&values)) {
                Some(group) => groups[group].members.push(index),
                None => groups.push(NetAtPoints { net, values, members: vec![index] }),
            }
        }
        Ok(groups)
    }

    fn request(&self, net: &Net, class: &FailedClass, observed: &Observed, question: &Question) -> Request {
        let subject = |(index, machine): (usize, &Machine)| {
            let places = |states: &[usize]| states.iter().map(|it| net.machines[index].places.start + it).collect();
            Subject { failed: places(&machine.failed), catastrophic: places(&machine.catastrophic) }
        };
        Request {
            subject: (!class.is_empty()).then(|| observed.subject(net)),
            components: self.failing_components().filter(|_| !question.is_brief).map(subject).collect(),
            times: question.times.clone(),
            reductions: question.reductions,
        }
    }
}
