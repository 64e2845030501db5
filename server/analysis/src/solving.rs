//! Puts a question about a model to the solver.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use faultnet_gspn::Net;
use faultnet_markov::{Control, Request, Subject, Values, solve};
use faultnet_model::dependability::{Machine, Parameters};
use faultnet_model::diagnostics::{Diagnostic, no_failed_state, not_quantified};

use crate::evaluation::Evaluation;
use crate::failed_class::FailedClass;
use crate::observer::{Observed, as_states, places};
use crate::question::Question;
use crate::results::{Measured, ModelKind, Sweep};
use crate::settings::Settings;
use crate::solved::Solved;
use crate::traces;

impl Evaluation {
    /// With the project's own parameters.
    pub(crate) fn solve_once(
        &self,
        class: &FailedClass,
        question: &Question,
        control: Control,
    ) -> Result<Measured, Vec<Diagnostic>> {
        let points = std::slice::from_ref(&self.settings.parameters);
        let Sweep { mut results, diagnostics, .. } = self.solve_for(class, points, question, control)?;
        results.pop().map(|results| Measured { results, diagnostics }).ok_or(Vec::new())
    }

    /// The measures of one condition at each point. Every figure comes from here. Points that give the same net share
    /// one exploration.
    pub(crate) fn solve_for(
        &self,
        class: &FailedClass,
        points: &[Parameters],
        question: &Question,
        control: Control,
    ) -> Result<Sweep, Vec<Diagnostic>> {
        let observed = self.observing(class);
        let groups = observed.evaluation.nets_at(points, control)?;
        let (mut results, mut diagnostics) = (BTreeMap::new(), Vec::new());
        for NetAtPoints { net, values, members } in &groups {
            let request = self.request(net, class, &observed, question);
            let solution = solve(net, values, &request, control)
                .map_err(|it| Vec::from_iter(self.explain(net, &it, control.limits)))?;
            diagnostics.extend(solution.races.iter().map(|race| traces::raced(net, race, self.model.root.span)));
            if control.cancelled.load(Ordering::Relaxed) {
                return Err(Vec::new());
            }
            for (&member, point) in members.iter().zip(&solution.points) {
                let solved = Solved::of_chain(self, net, &solution, point, &question.times);
                for diagnostic in self.answer_diagnostics(&solved, control) {
                    diagnostics.extend((!diagnostics.contains(&diagnostic)).then_some(diagnostic));
                }
                results.insert(member, self.results(&solved, class, question));
            }
        }
        if class.is_empty() {
            diagnostics.push(match &class.component {
                Some(path) => no_failed_state::of_component(&self.model, path),
                None => no_failed_state::at(&self.model),
            });
        }
        if results.values().any(|it| it.headline.kind == ModelKind::NotQuantified) {
            diagnostics.push(not_quantified::at(&self.model));
        }
        Ok(Sweep { results: results.into_values().collect(), diagnostics, explorations: groups.len() })
    }

    /// Each different net, with its values and the points that they are of.
    fn nets_at(&self, points: &[Parameters], control: Control) -> Result<Vec<NetAtPoints>, Vec<Diagnostic>> {
        let mut groups: Vec<NetAtPoints> = Vec::new();
        for (index, parameters) in points.iter().enumerate() {
            let settings = Arc::new(Settings { parameters: parameters.clone(), ..Settings::clone(&self.settings) });
            let net = Evaluation { settings, ..self.clone() }.numeric_net()?;
            let values =
                Values::new(&net, parameters).map_err(|it| Vec::from_iter(self.explain(&net, &it, control.limits)))?;
            let joined = groups.iter_mut().position(|it| it.net == net && it.values.join(&values));
            match joined {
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

    /// The places of the failed class of a question, or why a name in it means nothing. A class with an out
    /// propagation has places only in the net of [`NetView::measuring`](crate::NetView::measuring), and none here.
    pub fn failed_places(&self, net: &Net, question: &Question) -> Result<Vec<usize>, Diagnostic> {
        Ok(places(net, &as_states(&self.failed_class(question)?.condition).unwrap_or_default()))
    }
}

/// A net, with its values at the points of a sweep that give it.
struct NetAtPoints {
    net: Net,
    values: Values,
    /// Positions among all the points.
    members: Vec<usize>,
}
