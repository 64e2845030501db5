//! The measures of a system that is in parts, at one point of the values.

use faultnet_gspn::Net;

use super::combining::{Weights, evaluate};
use super::{Solved, When, condition_of};
use crate::chain::Chain;
use crate::explored::Explored;
use crate::linear::{Accuracy, METHODS};
use crate::long_run::{LongRun, long_run};
use crate::measures::{self, FirstFailure, Measures, Outages, Subject, Times};
use crate::parts::Part;
use crate::solution::{Point, Request};
use crate::{Control, Failure, Progress};

/// The whole joint chain is what solving in parts avoids, so it is built only up to this size.
const MOST_JOINT_STATES: usize = 100_000;

/// A chain, and the states in which its condition holds.
type JointChain = (Explored, Vec<bool>);

#[derive(Clone, Copy, PartialEq)]
enum Joint {
    UpToFailure,
    UpToCatastrophe,
    Whole,
}

pub(super) struct PartSolver<'a> {
    pub(super) net: &'a Net,
    pub(super) values: &'a crate::Values,
    pub(super) request: &'a Request,
    pub(super) control: Control<'a>,
    pub(super) pieces: &'a [(Vec<usize>, Vec<usize>)],
    pub(super) parts: &'a [Solved],
    /// The chains of the parts together, by `Joint`, once they are needed.
    pub(super) joint: [Option<Result<JointChain, Failure>>; 3],
}

impl PartSolver<'_> {
    pub(super) fn point(&mut self, point: usize) -> Result<Point, Failure> {
        let (net, parts, control, request) = (self.net, self.parts, self.control, self.request);
        (control.progress)(Progress::Solving { states: parts.iter().map(|it| it.explored.space.len()).sum() });
        let chains: Vec<Chain> = parts.iter().map(|it| it.explored.space.chain(point)).collect();
        let long_runs: Vec<LongRun> =
            chains.iter().map(|chain| long_run(chain, &METHODS, control)).collect::<Result<_, _>>()?;
        let accuracy = long_runs.iter().map(|it| it.accuracy).fold(Accuracy::EXACT, Accuracy::and);
        let mut result = Point {
            places: vec![0.0; net.places.len()],
            accuracy: Some(accuracy.of(1.0)),
            subject: None,
            components: vec![None; request.components.len()],
        };
        let mut weights = Vec::new();
        for ((solved, chain), long_run) in parts.iter().zip(&chains).zip(&long_runs) {
            let Solved { part, explored, .. } = solved;
            part.places
                .iter()
                .zip(explored.place_probabilities(&part.net, long_run))
                .for_each(|(&place, it)| result.places[place] = it);
            weights.push(solved.weights(chain, &long_run.probabilities));
            for (component, slot) in
                request.components.iter().zip(&mut result.components).filter(|_| explored.is_small())
            {
                let local =
                    |places: &[usize]| places.iter().map(|&place| part.local(place)).collect::<Option<Vec<_>>>();
                if let Some((failed, catastrophic)) =
                    local(&component.failed).filter(|it| !it.is_empty()).zip(local(&component.catastrophic))
                {
                    *slot = Some(measures::of_subject(
                        &explored.space,
                        chain,
                        long_run,
                        &Subject { failed, catastrophic },
                        &request.times,
                        control,
                    )?);
                }
            }
        }
        let still: Vec<Weights> =
            weights.iter().map(|it| Weights { classes: it.classes.clone(), ..Weights::default() }).collect();
        let (computed, wins) = net.computed_places();
        for (place, wins) in computed.zip(wins) {
            result.places[place] = evaluate(wins, parts, &still, control)?[1].min(1.0);
        }
        let Some(subject) = &request.subject else { return Ok(result) };
        let failed = condition_of(net, &subject.failed);
        let [up, down, frequency] = evaluate(&failed, parts, &weights, control)?;
        let is_ergodic = long_runs.iter().all(|it| {
            it.probabilities.iter().filter(|it| **it > 0.0).count() <= it.classes.first().map_or(1, Vec::len)
        });
        let per_failure =
            |time: f64| (frequency > 0.0 && is_ergodic).then(|| accuracy.and(accuracy).of(time / frequency));
        let mut outages = Outages { mttr: per_failure(down), mtbf: per_failure(1.0), maintainability: Vec::new() };
        let mut outages_missing = None;
        // How an outage ends, and in which closed classes there are outages, does not follow from each part alone.
        if frequency > 0.0 && (!is_ergodic || !request.times.all_measures.is_empty()) {
            match self.joint_outages(point, &failed) {
                Ok(joint) if is_ergodic => outages.maintainability = joint.maintainability,
                Ok(joint) => outages = joint,
                Err(failure) => outages_missing = Some(failure),
            }
        }
        result.subject = Some(Measures {
            availability: accuracy.probability(up),
            unavailability: accuracy.probability(down),
            mttr: outages.mttr,
            mtbf: outages.mtbf,
            at: outages.beside(self.at_times(&failed, &chains, &long_runs, &request.times.all_measures)?),
            outages_missing,
            first_failure: self.first_failure(point, subject, up, &chains, &long_runs),
        });
        control.check().map(|()| result)
    }

    /// The probabilities that a condition fails and holds at each time.
    fn at_times(
        &self,
        condition: &When,
        chains: &[Chain],
        long_runs: &[LongRun],
        times: &[f64],
    ) -> Result<Vec<[crate::Estimate; 2]>, Failure> {
        let mut by_part = Vec::new();
        for ((solved, chain), long_run) in self.parts.iter().zip(chains).zip(long_runs) {
            let sets: Vec<Vec<bool>> = (0..solved.representatives.len())
                .map(|class| solved.class_of.iter().map(|&it| it == class).collect())
                .collect();
            by_part.push(measures::distributions_at(chain, Some(long_run), &sets, times, self.control)?);
        }
        let at = |time: usize| {
            let weights: Vec<Weights> = by_part
                .iter()
                .map(|it| Weights {
                    classes: it[time].iter().map(|split| split.inside).collect(),
                    ..Weights::default()
                })
                .collect();
            let accuracy = by_part.iter().map(|it| it[time][0].accuracy).fold(Accuracy::EXACT, Accuracy::and);
            let [fails, holds, _] = evaluate(condition, self.parts, &weights, self.control)?;
            Ok([fails, holds].map(|it| accuracy.probability(it)))
        };
        (0..times.len()).map(at).collect()
    }

    /// Whether a condition, once it holds, holds for ever.
    fn is_permanent(&self, condition: &When, chains: &[Chain]) -> Result<bool, Failure> {
        let possible = |(solved, chain): (&Solved, &Chain)| {
            let mut weights = solved.weights(chain, &vec![1.0; chain.len()]);
            weights.classes.iter_mut().chain(weights.moves.values_mut()).for_each(|it| *it = 1.0);
            weights
        };
        Ok(evaluate(
            &!condition.clone(),
            self.parts,
            &self.parts.iter().zip(chains).map(possible).collect::<Vec<_>>(),
            self.control,
        )?[2]
            == 0.0)
    }

    /// A repair before the first failure ties the parts together, so these measures need their joint chain, though
    /// only up to that failure. If failure is for good, reliability is availability.
    fn first_failure(
        &mut self,
        point: usize,
        subject: &Subject,
        availability: f64,
        chains: &[Chain],
        long_runs: &[LongRun],
    ) -> Result<FirstFailure, Failure> {
        let (times, control): (&Times, _) = (&self.request.times, self.control);
        let failed = condition_of(self.net, &subject.failed);
        let mut first = if availability > 0.0 && self.is_permanent(&failed, chains)? {
            FirstFailure {
                mttf: None,
                reliability: self.at_times(&failed, chains, long_runs, &times.for_reliability())?,
                safety: Vec::new(),
            }
        } else {
            let (explored, is_failed) = self.joint(Joint::UpToFailure, &failed)?;
            measures::time_to_failure(&explored.space.chain(point), is_failed, times, control)?
        };
        if !subject.catastrophic.is_empty() && !times.all_measures.is_empty() {
            let (explored, is_catastrophic) =
                self.joint(Joint::UpToCatastrophe, &condition_of(self.net, &subject.catastrophic))?;
            first.safety = measures::safety(&explored.space.chain(point), is_catastrophic, times, control)?;
        }
        Ok(first)
    }

    fn joint_outages(&mut self, point: usize, failed: &When) -> Result<Outages, Failure> {
        let (times, control) = (&self.request.times.all_measures, self.control);
        let (explored, is_failed) = self.joint(Joint::Whole, failed)?;
        let chain = explored.space.chain(point);
        measures::outages(&chain, &long_run(&chain, &METHODS, control)?, is_failed, times, control)
    }

    /// The chain of the parts that a condition reads.
    fn joint(&mut self, which: Joint, condition: &When) -> Result<&JointChain, Failure> {
        let explore = || {
            let read: rustc_hash::FxHashSet<usize> = condition.atoms().into_iter().map(|(place, _)| place).collect();
            let relevant = self.pieces.iter().filter(|(places, _)| places.iter().any(|place| read.contains(place)));
            let (mut places, transitions): (Vec<usize>, Vec<usize>) = (
                relevant.clone().flat_map(|it| it.0.clone()).collect(),
                relevant.flat_map(|it| it.1.clone()).collect(),
            );
            places.sort_unstable();
            let part = Part::new(self.net, self.values, places, transitions);
            let observed = vec![part.localised(condition)];
            let (mut stop_at, mut control) = (&observed[..], self.control);
            if which == Joint::Whole {
                stop_at = &[];
                control.limits.states = control.limits.states.min(MOST_JOINT_STATES);
            }
            let explored = Explored::new(&part.net, &part.values, Some(&observed), stop_at, control)
                .map_err(|it| part.global_failure(it))?;
            let holds = (0..explored.space.len())
                .map(|state| observed[0].holds(&|place| explored.space.is_marked(state, place)))
                .collect();
            Ok((explored, holds))
        };
        self.joint[which as usize].get_or_insert_with(explore).as_ref().map_err(Failure::clone)
    }
}
