//! Solves a net: as it is, with interchangeable blocks lumped, or in independent parts.

mod in_parts;

use faultnet_gspn::Net;
use rayon::prelude::*;

use crate::explored::{Explored, any_marked};
use crate::linear::METHODS;
use crate::long_run::long_run;
use crate::measures::{self, Measures, Subject, Times};
use crate::{Control, Failure, Progress, Race, Values};

/// A net whose machines have no more combinations of states than this is not worth reducing.
const SMALL: f64 = 1024.0;
/// Points are solved side by side while they have at most this many states together.
const STATES_AT_ONCE: usize = 400_000;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Reductions {
    #[default]
    WhenLarge,
    Always,
    Never,
}

#[derive(Clone, Debug, Default)]
pub struct Request {
    /// The system, or the component that is asked about.
    pub subject: Option<Subject>,
    /// Further subjects, which are measured where that is cheap.
    pub components: Vec<Subject>,
    pub times: Times,
    pub reductions: Reductions,
}

#[derive(Clone, Debug, Default)]
pub struct Solution {
    /// The number of tangible states that were solved, after any reductions.
    pub states: usize,
    pub parts: usize,
    /// For each set of interchangeable blocks, a machine of each block.
    pub lumped: Vec<Vec<usize>>,
    pub races: Vec<Race>,
    /// The results at each point of the values.
    pub points: Vec<Point>,
}

#[derive(Clone, Debug, Default)]
pub struct Point {
    /// The long-run probability that each place is marked.
    pub places: Vec<f64>,
    /// The method and the relative error of these.
    pub accuracy: Option<crate::Estimate>,
    pub subject: Option<Measures>,
    pub components: Vec<Option<Measures>>,
}

/// Explores the state space once, and solves it at each point of `values`.
pub fn solve(net: &Net, values: &Values, request: &Request, control: Control) -> Result<Solution, Failure> {
    let combinations: f64 =
        net.machines.iter().filter(|it| !it.is_memoryless).map(|it| it.places.len() as f64).product();
    let reduces =
        request.reductions == Reductions::Always || request.reductions == Reductions::WhenLarge && combinations > SMALL;
    if reduces && let Some(solution) = in_parts::solve(net, values, request, control)? {
        return Ok(solution);
    }
    let observed: Vec<_> =
        request.subject.iter().flat_map(|it| [&it.failed, &it.catastrophic]).map(|it| any_marked(it)).collect();
    let explored = Explored::new(net, values, reduces.then_some(&observed), &[], control)?;
    let point = |point: usize| {
        (control.progress)(Progress::Solving { states: explored.space.len() });
        let chain = explored.space.chain(point);
        let long_run = long_run(&chain, &METHODS, control)?;
        let measure =
            |subject| measures::of_subject(&explored.space, &chain, &long_run, subject, &request.times, control);
        let components = request.components.iter().map(|it| explored.is_small().then(|| measure(it)).transpose());
        Ok(Point {
            places: explored.place_probabilities(net, &long_run),
            accuracy: Some(long_run.accuracy.of(1.0)),
            subject: request.subject.as_ref().map(measure).transpose()?,
            components: components.collect::<Result<_, Failure>>()?,
        })
    };
    let mut points = Vec::new();
    for batch in Vec::from_iter(0..values.solved).chunks((STATES_AT_ONCE / explored.space.len()).max(1)) {
        let solved: Vec<Result<Point, Failure>> = match batch {
            &[only] => vec![point(only)],
            _ => batch.par_iter().map(|&it| point(it)).collect(),
        };
        points.extend(solved.into_iter().collect::<Result<Vec<_>, _>>()?);
    }
    Ok(Solution {
        states: explored.space.len(),
        parts: 1,
        lumped: explored.lumped(|place| net.places[place].role),
        races: explored.space.races.clone(),
        points,
    })
}
