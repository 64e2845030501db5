//! Independent parts are solved apart, and the condition for failure is evaluated over their distributions.

use faultnet_gspn::{Condition, Net};
use indexmap::IndexMap;

use super::{Explored, Point, Reductions, Request, Solution, any_marked};
use crate::chain::Chain;
use crate::linear::{Accuracy, METHODS};
use crate::long_run::{LongRun, long_run};
use crate::measures::{self, FirstFailure, Measures, MeasuresAt, Subject, Times};
use crate::parts::{Part, split};
use crate::{Control, Failure, Progress};

/// A chain, and the states in which it ends.
type JointChain = (Explored, Vec<bool>);

/// The whole chain is preferred up to this size, since it also gives the maintainability.
const WHOLE_CHAIN: f64 = 20_000.0;
/// The most atoms in all the partly evaluated conditions that are kept at one time.
const MOST_ATOMS: usize = 20_000_000;

type When = Condition<usize>;

/// A part, with its states in classes that the observed conditions cannot tell apart.
struct Solved {
    part: Part,
    explored: Explored,
    class_of: Vec<usize>,
    /// A state of each class.
    representatives: Vec<usize>,
}

/// A weight for each class of a part, and for each move between two classes.
#[derive(Default)]
struct Weights {
    classes: Vec<f64>,
    moves: IndexMap<(usize, usize), f64>,
}

impl Solved {
    fn given(&self, condition: &When, class: usize) -> When {
        condition.given(|place| {
            self.part.local(place).map(|it| self.explored.space.is_marked(self.representatives[class], it))
        })
    }

    fn weights(&self, chain: &Chain, probabilities: &[f64]) -> Weights {
        let mut weights = Weights { classes: vec![0.0; self.representatives.len()], ..Weights::default() };
        for (state, &probability) in probabilities.iter().enumerate().filter(|(_, it)| **it > 0.0) {
            let from = self.class_of[state];
            weights.classes[from] += probability;
            for (to, rate) in
                chain.successors(state).map(|(to, rate)| (self.class_of[to], rate)).filter(|(to, _)| *to != from)
            {
                *weights.moves.entry((from, to)).or_default() += probability * rate;
            }
        }
        weights
    }
}

/// The probabilities that a condition fails and holds, and the rate at which it comes to hold. The parts are filled in
/// one by one, and equal remainders of the condition are merged, as in a decision diagram.
fn evaluate(condition: &When, parts: &[Solved], weights: &[Weights], control: Control) -> Result<[f64; 3], Failure> {
    let mut states: IndexMap<When, f64> = IndexMap::from([(condition.clone(), 1.0)]);
    let mut changes: IndexMap<(When, When), f64> = IndexMap::new();
    for (part, weights) in parts.iter().zip(weights).filter(|(part, _)| !part.representatives.is_empty()) {
        control.check()?;
        let (mut next_states, mut next_changes): (IndexMap<_, f64>, IndexMap<_, f64>) = Default::default();
        let mut change = |before: When, after: When, rate: f64| {
            if before != after && before != Condition::TRUE && !after.is_false() && rate > 0.0 {
                *next_changes.entry((before, after)).or_default() += rate;
            }
        };
        let classes = || weights.classes.iter().enumerate().filter(|(_, it)| **it > 0.0);
        for (rest, weight) in &states {
            classes().for_each(|(class, probability)| {
                *next_states.entry(part.given(rest, class)).or_default() += weight * probability
            });
            weights
                .moves
                .iter()
                .for_each(|(&(from, to), rate)| change(part.given(rest, from), part.given(rest, to), weight * rate));
        }
        for ((before, after), rate) in &changes {
            classes().for_each(|(class, probability)| {
                change(part.given(before, class), part.given(after, class), rate * probability)
            });
        }
        (states, changes) = (next_states, next_changes);
        if (states.len() + 2 * changes.len()).saturating_mul(condition.size()) > MOST_ATOMS {
            return Err(Failure::TooManyStates);
        }
    }
    let probability = |holds| states.get(&Condition::Constant(holds)).copied().unwrap_or(0.0);
    Ok([probability(false), probability(true), changes.values().sum()])
}

/// The condition, over the places of the parts, that one of some places is marked.
fn condition_of(net: &Net, places: &[usize]) -> When {
    let computed =
        net.root.zip(net.root_as_function.as_ref()).map(|(root, wins)| (net.machines[root].places.start, wins));
    any_marked(places).substitute(&mut |place, _| {
        computed
            .and_then(|(first, wins)| wins.get(place.checked_sub(first)?))
            .cloned()
            .unwrap_or(Condition::Atom(place))
    })
}

/// Nothing if the net is in one piece, or small enough to be solved whole.
pub(super) fn solve(
    net: &Net,
    values: &crate::Values,
    request: &Request,
    control: Control,
) -> Result<Option<Solution>, Failure> {
    let pieces = split(net);
    if pieces.len() < 2 {
        return Ok(None);
    }
    let asked = request.subject.iter().flat_map(|it| [&it.failed, &it.catastrophic]).map(|it| condition_of(net, it));
    let observed: Vec<When> = asked.chain(net.root_as_function.iter().flatten().cloned()).collect();
    let read: IndexMap<usize, ()> = observed.iter().flat_map(When::atoms).map(|(place, _)| (place, ())).collect();
    let mut parts = Vec::new();
    for (places, transitions) in pieces.iter().cloned() {
        let part = Part::new(net, values, places, transitions);
        let visible: Vec<usize> = (0..part.places.len()).filter(|&it| read.contains_key(&part.places[it])).collect();
        let localised = observed.iter().filter(|_| part.net.machines.len() > 1).map(|it| part.localised(it)).collect();
        let explored = Explored::new(
            &part.net,
            &part.values,
            Some(&localised).filter(|_| part.net.machines.len() > 1),
            &[],
            control,
        );
        let explored = explored.map_err(|failure| part.global_failure(failure))?;
        let mut classes: IndexMap<Vec<bool>, usize> = IndexMap::new();
        let class = |state: usize| {
            let entry = classes.entry(visible.iter().map(|&place| explored.space.is_marked(state, place)).collect());
            let index = entry.index();
            entry.or_insert(state);
            index
        };
        let class_of = (0..explored.space.len()).map(class).collect();
        parts.push(Solved { part, explored, class_of, representatives: classes.into_values().collect() });
    }
    let product: f64 = parts.iter().map(|it| it.explored.space.len() as f64).product();
    if request.reductions != Reductions::Always && product <= WHOLE_CHAIN.min(control.limits.states as f64) {
        return Ok(None);
    }
    // Parts that stand together in the condition are filled in together, which keeps its remainders few.
    parts.sort_by_cached_key(|it| it.part.places.iter().filter_map(|place| read.get_index_of(place)).min());
    let mut solver = PartSolver { net, values, request, control, pieces: &pieces, parts: &parts, joint: [None, None] };
    Ok(Some(Solution {
        states: parts.iter().map(|it| it.explored.space.len()).sum(),
        parts: parts.len(),
        lumped: parts
            .iter()
            .flat_map(|it| it.explored.lumped(|place| net.places[it.part.places[place]].role))
            .collect(),
        races: parts
            .iter()
            .flat_map(|it| it.explored.space.races.iter().map(|race| it.part.global_race(race)))
            .collect(),
        points: (0..values.points).map(|point| solver.point(point)).collect::<Result<_, _>>()?,
    }))
}

struct PartSolver<'a> {
    net: &'a Net,
    values: &'a crate::Values,
    request: &'a Request,
    control: Control<'a>,
    pieces: &'a [(Vec<usize>, Vec<usize>)],
    parts: &'a [Solved],
    /// The chains of the parts together, up to the first failure and up to the first catastrophe, with their ends.
    joint: [Option<Result<JointChain, Failure>>; 2],
}

impl PartSolver<'_> {
    fn point(&mut self, point: usize) -> Result<Point, Failure> {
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
        for (wins, place) in
            net.root_as_function.iter().flatten().zip(net.root.map_or(0..0, |root| net.machines[root].places.clone()))
        {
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
        let at = self.at_times(&failed, &chains, &long_runs, &request.times.all_measures)?;
        result.subject = Some(Measures {
            availability: accuracy.probability(up),
            unavailability: accuracy.probability(down),
            mttr: per_failure(down),
            mtbf: per_failure(1.0),
            at: at
                .into_iter()
                .map(|[availability, unavailability]| MeasuresAt {
                    availability,
                    unavailability,
                    maintainability: None,
                })
                .collect(),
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
            by_part.push(measures::distributions_at(chain, long_run, &sets, times, self.control)?);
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
            let (explored, is_failed) = self.joint(0, &failed)?;
            measures::time_to_failure(&explored.space.chain(point), is_failed, times, control)?
        };
        if !subject.catastrophic.is_empty() && !times.all_measures.is_empty() {
            let (explored, is_catastrophic) = self.joint(1, &condition_of(self.net, &subject.catastrophic))?;
            first.safety = measures::safety(&explored.space.chain(point), is_catastrophic, times, control)?;
        }
        Ok(first)
    }

    fn joint(&mut self, slot: usize, end: &When) -> Result<&JointChain, Failure> {
        let explore = || {
            let read: rustc_hash::FxHashSet<usize> = end.atoms().into_iter().map(|(place, _)| place).collect();
            let relevant = self.pieces.iter().filter(|(places, _)| places.iter().any(|place| read.contains(place)));
            let (mut places, transitions): (Vec<usize>, Vec<usize>) = (
                relevant.clone().flat_map(|it| it.0.clone()).collect(),
                relevant.flat_map(|it| it.1.clone()).collect(),
            );
            places.sort_unstable();
            let part = Part::new(self.net, self.values, places, transitions);
            let end = vec![part.localised(end)];
            let explored = Explored::new(&part.net, &part.values, Some(&end), &end, self.control)
                .map_err(|it| part.global_failure(it))?;
            let has_ended = (0..explored.space.len())
                .map(|state| end[0].holds(&|place| explored.space.is_marked(state, place)))
                .collect();
            Ok((explored, has_ended))
        };
        self.joint[slot].get_or_insert_with(explore).as_ref().map_err(Failure::clone)
    }
}
