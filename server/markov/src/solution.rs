//! Solves a net: as it is, with interchangeable blocks lumped, or in independent parts.

mod in_parts;

use faultnet_gspn::{Condition, Net, PlaceRole};

use crate::compiled::{Compiled, Test};
use crate::linear::METHODS;
use crate::long_run::{LongRun, long_run};
use crate::markings::{clear, ones, set};
use crate::measures::{self, Measures, Subject, Times};
use crate::symmetry::Symmetry;
use crate::{Control, Failure, Progress, Race, StateSpace, Values};

/// A net whose machines have no more combinations of states than this is not worth reducing.
const SMALL: f64 = 1024.0;
/// Components get all their measures unasked only in a chain of at most this many states.
const SMALL_FOR_COMPONENTS: usize = 3000;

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
    Ok(Solution {
        states: explored.space.len(),
        parts: 1,
        lumped: explored.lumped(|place| net.places[place].role),
        races: explored.space.races.clone(),
        points: (0..values.points).map(point).collect::<Result<_, Failure>>()?,
    })
}

fn any_marked(places: &[usize]) -> Condition<usize> {
    Condition::any(places.iter().map(|&place| Condition::Atom(place)))
}

struct Explored {
    space: StateSpace,
    symmetry: Symmetry,
}

impl Explored {
    /// Lumps if it is told which conditions must stay visible.
    fn new(
        net: &Net,
        values: &Values,
        observed: Option<&Vec<Condition<usize>>>,
        stop_at: &[Condition<usize>],
        control: Control,
    ) -> Result<Explored, Failure> {
        let symmetry = observed.map(|observed| Symmetry::find(net, values, observed)).unwrap_or_default();
        let canonical = |marking: &mut [u64], scratch: &mut Vec<u64>| symmetry.canonical(marking, scratch);
        let canonical = (!symmetry.classes.is_empty()).then_some(&canonical as _);
        // A root that is a function of the rest is computed once for each state, and not after every step.
        let (places, wins) = if stop_at.is_empty() { net.computed_places() } else { Default::default() };
        let mut space = StateSpace::explore(
            &Compiled::without(net, values, places.clone()),
            canonical,
            &Condition::any(stop_at.iter().cloned()),
            control,
        )
        .complete()?;
        if !wins.is_empty() {
            let tests: Vec<Test> = wins.iter().map(Test::new).collect();
            space.markings.rewrite(|marking| {
                for (place, test) in places.clone().zip(&tests) {
                    if test.holds(marking) { set(marking, place) } else { clear(marking, place) }
                }
            });
        }
        Ok(Explored { space, symmetry })
    }

    /// In a lumped chain a single component cannot be followed.
    fn is_small(&self) -> bool {
        self.symmetry.classes.is_empty() && self.space.len() <= SMALL_FOR_COMPONENTS
    }

    fn place_probabilities(&self, net: &Net, long_run: &LongRun) -> Vec<f64> {
        let mut probabilities = vec![0.0; net.places.len()];
        for (state, &probability) in long_run.probabilities.iter().enumerate().filter(|(_, it)| **it > 0.0) {
            ones(self.space.markings.get(state).iter().copied()).for_each(|place| probabilities[place] += probability);
        }
        self.symmetry.average(&mut probabilities);
        probabilities.iter().map(|it| it.min(1.0)).collect()
    }

    fn lumped(&self, role: impl Fn(usize) -> PlaceRole) -> Vec<Vec<usize>> {
        let machine = |block: &Vec<usize>| {
            block
                .iter()
                .filter_map(|&place| if let PlaceRole::State { machine } = role(place) { Some(machine) } else { None })
                .min()
        };
        let machines = self
            .symmetry
            .classes
            .iter()
            .map(|blocks| blocks.iter().filter_map(machine).collect::<std::collections::BTreeSet<_>>());
        machines.filter(|it| it.len() > 1).map(|it| it.into_iter().collect()).collect()
    }
}
